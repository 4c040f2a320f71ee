"""Finding or creating the station that a file is about, and recording its soil."""

from django.contrib.gis.db.models.functions import Distance
from django.contrib.gis.geos import Point
from django.db.models import QuerySet

from networks.formats.records import Site, SiteFacts
from networks.models import ImportedFile, Network, SoilLayer, Station
from networks.names import name_key
from workspace.errors import FileError
from workspace.models import Project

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


def station_at(project: Project, site: Site, *, time_zone: str, warnings: list[str]) -> Station:
    if not (name_key(site.network) and name_key(site.station)):
        raise FileError("it names no network or no station. State them (--station)")
    network, _ = project.networks.get_or_create(
        key=name_key(site.network), defaults={"name": site.network, "simulated": site.simulated}
    )
    if network.simulated != site.simulated:
        raise FileError(
            f"simulated and measured data cannot share the network {network}. Choose another"
        )
    point = Point(site.longitude, site.latitude, srid=4326)
    station = network.stations.filter(key=name_key(site.station)).first()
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
