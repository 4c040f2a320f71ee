"""Which sensor is in a logger's port, and when."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count

from django.db import transaction
from django.db.models import Q

from networks.models import Event, Logger, Port, Sensor, Station
from networks.names import name_key, port_key
from networks.notebook.rereading import queue_reread
from networks.spellings import Depths
from networks.variables import VARIABLES
from workspace.editing import check_version, save_record
from workspace.errors import UserError
from workspace.models import Job, User

__all__ = ["PortRow", "Stay", "save_ports", "save_sensor", "stays_in"]


@dataclass(frozen=True)
class Stay:
    """A sensor's time in a port: after `start`, up to and including `end`. None is open."""

    sensor: Sensor
    start: datetime | None
    end: datetime | None


def events_in(port: Port) -> list[Event]:
    """In order. On one visit, the old sensor was found dead before the new one went in."""
    events = port.events.select_related("visit", "sensor")
    return sorted(events, key=lambda each: (each.when, each.sensor is not None, each.pk))


def port_of(sensor: Sensor) -> Port | None:
    ports = Port.objects.filter(Q(first_sensor=sensor) | Q(events__sensor=sensor), follows=None)
    return ports.first()


def pass_on_depths(port: Port, *, user: User | None) -> None:
    """So that the order in which events are entered, removed or corrected does not matter."""
    before = Sensor.objects.filter(first_in=port).first()
    for event in events_in(port):
        if before and (sensor := event.sensor) and event.keeps_depth:
            depths = before.depth_from_m, before.depth_to_m
            if (sensor.depth_from_m, sensor.depth_to_m) != depths:
                sensor.depth_from_m, sensor.depth_to_m = depths
                save_record(sensor, user=user)
        before = event.sensor or before


def stays_in(port: Port) -> list[Stay]:
    port = port.follows or port
    events = events_in(port)
    stays, sensor, start = [], port.first_sensor, None
    for event in events:
        was_in_place = event.kind != Event.Kind.INSTALLED or event.sensor != sensor or start
        if sensor and was_in_place:
            stays.append(Stay(sensor, start, event.when))
        sensor, start = event.sensor, event.when
    return [*stays, Stay(sensor, start, None)] if sensor else stays


def placed(depths: Depths, variables: Collection[str]) -> Depths:
    """The variable decides the sign: soil at -5 cm is 5 cm deep, and air at 2 m is 2 m high."""
    places = {VARIABLES[variable].place for variable in variables}
    if not places or depths[0] < 0 < depths[1]:
        return depths
    top, bottom = sorted((-1 if places == {"air"} else 1) * abs(depth) + 0.0 for depth in depths)
    return top, bottom


def needs_depth(port: Port) -> bool:
    places = {VARIABLES[name].place for name in port.seen.get("variables", ())}
    return not places or "soil" in places


def new_sensor(port: Port, depths: Depths, *, model: str = "", serial: str = "") -> Sensor:
    """Not yet saved, and named so that it is no other sensor of the station."""
    station: Station = port.logger.station
    name = port.seen.get("name") or port.name
    if name[:1].isdigit() and not port.seen.get("name"):
        name = f"{model} port {name}" if model else f"Port {name}"
    taken = {name_key(each) for each in station.sensors.values_list("name", flat=True)}
    names = (name[:190] + (f" ({number})" if number > 1 else "") for number in count(1))
    return Sensor(
        station=station,
        name=next(each for each in names if name_key(each) not in taken),
        model=model[:200],
        serial=serial[:200],
        depth_from_m=depths[0],
        depth_to_m=depths[1],
    )


@transaction.atomic
def save_sensor(sensor: Sensor, *, user: User | None, seen_version: int | None = None) -> Sensor:
    """A correction, which holds for all its readings. A sensor that was moved needs an event."""
    before = Sensor.objects.values_list("name", "depth_from_m", "depth_to_m").get(pk=sensor.pk)
    if variables := list(sensor.series.values_list("variable", flat=True)):
        given = sensor.depth_from_m, sensor.depth_to_m
        if given != before[1:] and not given[0] > given[1] > 0:
            sensor.depth_from_m, sensor.depth_to_m = placed(given, variables)
    save_record(sensor, user=user, seen_version=seen_version)
    if before[1:] != (sensor.depth_from_m, sensor.depth_to_m) and (port := port_of(sensor)):
        sensor.events.update(keeps_depth=False)
        pass_on_depths(port, user=user)
    is_renamed = before != (sensor.name, sensor.depth_from_m, sensor.depth_to_m)
    # ISMN's files know a sensor by name and depth alone.
    for series in (
        sensor.series.filter(imports__file__settled__isnull=True).distinct() if is_renamed else ()
    ):
        series.aliases.append(list(before))
        series.save(update_fields=["aliases"])
    return sensor


@dataclass(frozen=True, kw_only=True)
class PortRow:
    """A row of a logger's grid."""

    port: str
    model: str = ""
    serial: str = ""
    depths: Depths | None = None
    #: The sensor that the row showed, if any, and its version then.
    sensor_id: int | None = None
    seen_version: int | None = None


def _save_row(logger: Logger, row: PortRow, user: User | None) -> bool:
    """Returns whether the port has gained its first sensor."""
    if not port_key(row.port):
        raise UserError("Each row needs its port: a number, or the name of a column.")
    port = logger.ports.filter(key=port_key(row.port)).first()
    if port is None:
        name = port_key(row.port) if port_key(row.port).isdigit() else row.port
        port = save_record(Port(logger=logger, name=name), user=user)
    sensors = {stay.sensor.pk: stay.sensor for stay in stays_in(port)}
    if row.sensor_id not in sensors and sensors:
        raise UserError(f"{port} has a sensor already. Correct that, or record a visit.")
    if sensors and row.depths is None and not needs_depth(port):
        row = replace(row, depths=(0.0, 0.0))
    if row.depths is None:
        if sensors or (not port.seen and (row.model or row.serial)):
            raise UserError(f"The sensor in {port} needs its depth.")
        return False
    depths = placed(row.depths, port.seen.get("variables", ()))
    if row.sensor_id is not None and (sensor := sensors.get(row.sensor_id)):
        sensor.model, sensor.serial = row.model, row.serial
        sensor.depth_from_m, sensor.depth_to_m = depths
        save_sensor(sensor, user=user, seen_version=row.seen_version)
        return False
    sensor = new_sensor(port, depths, model=row.model, serial=row.serial)
    port.first_sensor = save_record(sensor, user=user)
    save_record(port, user=user)
    return True


@transaction.atomic
def save_ports(logger: Logger, rows: Sequence[PortRow], *, user: User | None) -> Job | None:
    """Saves all the rows or none. The job, if any, brings in readings that waited for a depth."""
    logger.refresh_from_db()
    check_version(logger, None)
    # The latest first, or a depth that is passed on would make the next row look stale.
    gained = [
        _save_row(logger, row, user) for row in sorted(rows, key=lambda r: -(r.sensor_id or 0))
    ]
    return queue_reread([logger], user=user) if any(gained) else None
