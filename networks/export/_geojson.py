"""The stations, with what each measures (RFC 7946)."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from networks.export._selection import Selection
from networks.models import Series, Station
from networks.readings import stamp


def _stamp(time: datetime | None) -> str | None:
    return stamp(time) if time else None


def _feature(selection: Selection, station: Station, own: list[Series]) -> dict[str, Any]:
    network = selection.target.network
    return {
        "type": "Feature",
        "id": station.pk,
        "geometry": {"type": "Point", "coordinates": [station.longitude, station.latitude]},
        # On each feature, since a GIS shows nothing of the collection's own members.
        "properties": {
            "network": network.name,
            "station": station.name,
            "elevation_m": station.elevation_m,
            "time_zone": station.time_zone,
            "land_cover": station.land_cover,
            "climate": station.climate,
            "start": _stamp(min((each.start for each in own if each.start), default=None)),
            "end": _stamp(max((each.end for each in own if each.end), default=None)),
            "simulated": network.simulated,
            "licence": selection.licence,
            "citation": selection.citation,
            "series": [
                {
                    "variable": each.variable,
                    "depth_from_m": each.sensor.depth_from_m,
                    "depth_to_m": each.sensor.depth_to_m,
                    "sensor": each.sensor.name,
                    "unit": selection.unit(each),
                    "calibration": selection.calibration(each),
                    "start": _stamp(each.start),
                    "end": _stamp(each.end),
                    "count": each.count,
                    "good_count": each.good_count,
                }
                for each in own
            ],
        },
    }


def write_geojson(selection: Selection) -> Iterator[bytes]:
    collection = {
        "type": "FeatureCollection",
        "name": selection.title,
        "features": [_feature(selection, *each) for each in selection.stations.items()],
    }
    yield json.dumps(collection, indent=1, ensure_ascii=False).encode() + b"\n"
