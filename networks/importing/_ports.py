"""Giving a table's columns their ports, and new ports their sensors."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from networks.importing._understanding import Understood
from networks.models import Event, ImportedFile, Logger, Port, Sensor
from networks.names import port_key
from networks.notebook.ports import new_sensor, port_of, stays_in
from networks.spellings import Depths
from networks.variables import VARIABLES, depth_label


def ports_of(logger: Logger) -> dict[str, Port]:
    return {port.key: port for port in logger.ports.all()}


def find_port(ports: Mapping[str, Port], each: Understood) -> Port | None:
    """One that was typed in knows a Campbell column by its name alone."""
    typed = ports.get(port_key(each.name))
    return ports.get(port_key(each.port_name)) or (typed if typed and typed.is_typed else None)


def sensor_at(port: Port, time: datetime | None) -> Sensor | None:
    """The last one that was put in by then."""
    stays = stays_in(port)
    begun = [s for s in stays if time is None or s.start is None or s.start < time] or stays[:1]
    return begun[-1].sensor if begun else None


def _first_sensor(port: Port, depths: Depths, name: str, *, is_export: bool) -> Sensor:
    seen, station = port.seen, port.logger.station
    # A table that names its sensors may be an export of ones that the station has.
    named = station.sensors.filter(name=name, depth_from_m=depths[0], depth_to_m=depths[1])
    sensor = named.first() or new_sensor(port, depths, model=seen["model"], serial=seen["serial"])
    if sensor.pk:
        port.follows = port_of(sensor)
    else:
        if is_export and name:  # sensors at several depths may share it
            sensor.name = name
        sensor.save()
    return sensor


def _record_move(
    port: Port, old: Sensor, depths: Depths, start: datetime, file: ImportedFile
) -> None:
    sensor = new_sensor(port, depths, model=old.model, serial=old.serial)
    sensor.save()
    visit = old.station.visits.get_or_create(
        imported_file=file,
        time=start - timedelta(seconds=1),
        defaults={"notes": f"Inferred from the depths that were given with {file.name}."},
    )[0]
    visit.events.create(kind=Event.Kind.MOVED, logger=port.logger, port=port, sensor=sensor)
    file.warnings.append(
        f"{port} was at {old.depth_label}, so it is recorded as moved to {sensor.depth_label} just "
        "before this file. If the earlier depth was wrong, undo this and correct the logger's page."
    )


def _check_against_notebook(
    port: Port, sensor: Sensor, stated: Depths | None, start: datetime, file: ImportedFile
) -> str:
    since = (stay.sensor for stay in stays_in(port) if stay.end is None or stay.end >= start)
    if stated in (None, *((each.depth_from_m, each.depth_to_m) for each in (sensor, *since))):
        for name in ("model", "serial"):
            known, seen = getattr(sensor, name), port.seen[name]
            if known and seen and port_key(known) != port_key(seen) and not sensor.is_typed:
                file.warnings.append(
                    f"{port} has {known} in the notebook, and {seen} in the file. "
                    "If the sensor was replaced, record the visit."
                )
        return ""
    assert stated
    if (
        not port.follows
        and sensor.end
        and sensor.end < start
        and stays_in(port)[-1].sensor == sensor
    ):
        _record_move(port, sensor, stated, start, file)
        return ""
    return (
        f"the notebook has it at {sensor.depth_label}, not at {depth_label(*stated)}. "
        "Correct the depth on the logger's page, or record the visit at which it was moved"
    )


def connect(
    logger: Logger,
    ports: Mapping[str, Port],
    columns: Sequence[Understood],
    *,
    serial: str,
    period: tuple[datetime, datetime],
    file: ImportedFile,
) -> tuple[Port, str]:
    """For the columns of one port. The text, if any, is why they cannot be stored."""
    first = columns[0]
    heading = first.column.heading
    port = find_port(ports, first) or Port(logger=logger, name=first.port_name)
    variables = {*port.seen.get("variables", ()), *(each.meaning.variable for each in columns)}
    seen = {
        "variables": [name for name in VARIABLES if name in variables],
        "name": heading.sensor or ("" if heading.name.startswith("Port ") else heading.name),
        "model": heading.model,
        "serial": heading.serial or serial,
    }
    stated = next((each.depths() for each in columns if each.stated.depths), None)
    is_changed, port.seen = not port.pk or port.seen != seen, seen
    sensor = sensor_at(port, period[1]) if port.pk else None
    depths = stated or next(filter(None, (each.depths() for each in columns)), None)
    if depths is None and not any(each.needs_depth for each in columns):
        depths = (0.0, 0.0)
    if sensor is None and depths:
        is_export, is_changed = first.recording.layout.is_export, True
        port.first_sensor = _first_sensor(port, depths, heading.sensor, is_export=is_export)
    if is_changed:
        port.save()
    if sensor:
        return port, _check_against_notebook(port, sensor, stated, period[0], file)
    return port, "" if depths else "its depth is unknown"
