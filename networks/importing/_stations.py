"""Finding or creating the station that a file is about, and recording its soil."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from django.contrib.gis.db.models.functions import Distance
from django.contrib.gis.geos import Point
from django.db.models import QuerySet

from networks.formats.records import Site, SiteFacts
from networks.formats.station_list import ListedStation
from networks.importing._options import ImportOptions
from networks.models import ImportedFile, Network, SoilLayer, Station
from networks.names import name_key
from workspace.errors import FileError
from workspace.models import Project
from workspace.timezones import zone_name

_Named = TypeVar("_Named", Network, Station)
_SAME_PLACE_M = 15  # downloads round to four or five decimals
_FAR_M = 1_000_000
_NEAR_M = 300_000


def _nearest_m(stations: QuerySet[Station], point: Point) -> float | None:
    distances = stations.annotate(distance=Distance("position", point)).order_by("distance")
    nearest = distances.values_list("distance", flat=True).first()
    return None if nearest is None else float(nearest.m)


def _looks_swapped(network: Network, site: Site) -> bool:
    if abs(site.longitude) > 90:
        return False
    as_given, swapped = (
        _nearest_m(network.stations.all(), Point(x, y, srid=4326))
        for x, y in ((site.longitude, site.latitude), (site.latitude, site.longitude))
    )
    return as_given is not None and swapped is not None and as_given > _FAR_M > _NEAR_M > swapped


def _called(among: QuerySet[_Named], name: str) -> _Named | None:
    """Files go on using the name that a network or a station had before it was renamed."""
    once = among.model.history.filter(key=name_key(name)).values("id")
    return among.filter(key=name_key(name)).first() or among.filter(pk__in=once).first()


def station_named(project: Project, network_name: str, name: str) -> Station | None:
    network = _called(project.networks.all(), network_name)
    return _called(network.stations.all(), name) if network else None


def station_at(project: Project, site: Site, *, time_zone: str, warnings: list[str]) -> Station:
    if not (name_key(site.network) and name_key(site.station)):
        raise FileError("it names no network or no station. State them (--station)")
    if max(len(site.network), len(site.station)) > 200:
        raise FileError("a name is longer than 200 characters")
    network = _called(project.networks.all(), site.network) or project.networks.create(
        name=site.network, simulated=site.simulated
    )
    if network.simulated != site.simulated:
        raise FileError(
            f"simulated and measured data cannot share the network {network}. Choose another"
        )
    point = Point(site.longitude, site.latitude, srid=4326)
    station = _called(network.stations.all(), site.station)
    if station is None:
        if _looks_swapped(network, site):
            warnings.append(
                f"{site.station} lies far from the rest of {network}. "
                "Its latitude and longitude look swapped."
            )
        return network.stations.create(
            name=site.station, position=point, elevation_m=site.elevation_m, time_zone=time_zone
        )
    moved = station.position.coords != point.coords
    distance = _nearest_m(network.stations.filter(pk=station.pk), point) if moved else None
    if distance and distance > _SAME_PLACE_M:
        warnings.append(
            f"The position {site.latitude}, {site.longitude} is {distance:,.0f} m from "
            f"{station}'s, which stays at {station.latitude}, {station.longitude}."
        )
    if time_zone and not station.time_zone:
        station.time_zone = time_zone
        station.save(update_fields=["time_zone"])
    return station


def station_labelled(project: Project, label: str) -> Station | None:
    """From `EXPERIMENT_NETWORK_STATION`, whose parts may hold `_` themselves."""
    parts = label.split("_")
    for middle in range(1, len(parts)):
        networks = [name_key("_".join(parts[start:middle])) for start in range(middle)]
        found = Station.objects.filter(
            network__project=project,
            network__key__in=networks,
            key=name_key("_".join(parts[middle:])),
        ).first()
        if found:
            return found
    return None


def record_facts(station: Station, facts: SiteFacts, file: ImportedFile) -> int:
    """Returns how many facts were new. What the station already has, stays."""
    new = 0
    for name in ("land_cover", "climate"):
        if getattr(facts, name) and not getattr(station, name):
            setattr(station, name, getattr(facts, name))
            station.save(update_fields=[name])
            new += 1
    for soil in facts.soil:
        same_layer = station.soil_layers.filter(
            depth_from_m=soil.depth_from_m, depth_to_m=soil.depth_to_m, source=soil.source
        )
        if same_layer.filter(**soil.properties).exists():
            continue
        differs = same_layer.exists()
        layer = station.soil_layers.create(
            depth_from_m=soil.depth_from_m,
            depth_to_m=soil.depth_to_m,
            origin=SoilLayer.Origin.MEASURED if soil.measured else SoilLayer.Origin.MAP,
            source=soil.source,
            imported_file=file,
            **soil.properties,
        )
        if differs:
            file.warnings.append(
                f"The soil at {layer} differs from an earlier file's. "
                "Both are kept, and the earlier is used."
            )
        new += 1
    return new


def record_station_list(
    project: Project, listed: Sequence[ListedStation], options: ImportOptions, file: ImportedFile
) -> None:
    """Adds the stations that are new, and fills in what the others lack."""
    names, networks = options._names(), list(project.networks.filter(simulated=False)[:2])
    default = options.network or (names and names[0]) or (len(networks) == 1 and networks[0].name)
    lines: dict[int, int] = {}
    new = 0
    for each in listed:
        site = replace(each.site, network=each.site.network or default or "")
        if not site.network:
            raise FileError("it names no network. State one (--network)", line=each.line)
        new += station_named(project, site.network, site.station) is None
        zone = each.time_zone or (options.timezone and zone_name(options.timezone))
        station = station_at(project, site, time_zone=zone, warnings=file.warnings)
        if lines.setdefault(station.pk, each.line) != each.line:
            raise FileError(f"{station} is on line {lines[station.pk]} too", line=each.line)
        if station.elevation_m is None and site.elevation_m is not None:
            station.elevation_m = site.elevation_m
            station.save(update_fields=["elevation_m"])
        record_facts(station, SiteFacts("", [], each.land_cover, each.climate), file)
    file.stations.add(*lines)
    status = ImportedFile.Status
    file.status = status.STORED if new else status.UNCHANGED if lines else status.EMPTY
    file.message = f"a list of stations: {new:,} new, {len(lines) - new:,} known already"
