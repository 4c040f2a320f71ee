"""Visits, and the events that change how a logger's readings are placed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Min

from networks.models import Event, ImportedSeries, Logger, Port, Sensor, Visit
from networks.notebook.ports import new_sensor, pass_on_depths, placed, stays_in
from networks.notebook.rereading import queue_reread
from networks.spellings import Depths
from workspace.editing import delete_record, save_record
from workspace.errors import UserError
from workspace.models import Job, User

__all__ = ["NewEvent", "record_event", "remove_event", "remove_visit", "save_visit"]

_Kind = Event.Kind
SENSOR_EVENTS = (_Kind.INSTALLED, _Kind.REPLACED, _Kind.MOVED, _Kind.DEAD, _Kind.REMOVED)
_LARGEST_CLOCK_ERROR = timedelta(days=200 * 365)


@dataclass(frozen=True, kw_only=True)
class NewEvent:
    kind: str
    #: If not the visit's. For a dead sensor, when it failed.
    time: datetime | None = None
    note: str = ""
    #: Several if one probe has a column for each of its variables.
    ports: Sequence[Port] = ()
    #: Of the sensor afterwards. What is left out stays as it was.
    model: str = ""
    serial: str = ""
    depths: Depths | None = None
    logger: Logger | None = None
    clock_error_s: int | None = None
    since: datetime | None = None
    is_drift: bool = False
    was_set: bool = True


def _sensor_afterwards(
    port: Port, asked: NewEvent, when: datetime, user: User | None
) -> Sensor | None:
    earlier = [stay for stay in stays_in(port) if stay.start is None or stay.start <= when]
    old = earlier[-1].sensor if earlier else port.first_sensor
    if old is None and (asked.kind != _Kind.INSTALLED or asked.depths is None):
        raise UserError(f"{port} has no sensor yet. Record one as installed, with its depth.")
    if asked.kind in (_Kind.DEAD, _Kind.REMOVED):
        return None
    was = (old.depth_from_m, old.depth_to_m) if old else None
    depths = placed(asked.depths, port.seen.get("variables", ())) if asked.depths else was
    assert depths
    if asked.kind == _Kind.MOVED and asked.depths is None:
        raise UserError("State the depth that the sensor was moved to.")
    if old and asked.kind == _Kind.INSTALLED and not port.events.exists():
        is_another = old.serial and asked.serial and old.serial != asked.serial
        if depths == was and not is_another:
            old.model, old.serial = asked.model or old.model, asked.serial or old.serial
            return save_record(old, user=user)
    model = asked.model or (old.model if old else port.seen.get("model", ""))
    serial = asked.serial or (old.serial if old and asked.kind == _Kind.MOVED else "")
    return save_record(new_sensor(port, depths, model=model, serial=serial), user=user)


def _clock_event(visit: Visit, asked: NewEvent, when: datetime) -> Event:
    logger, since, error = asked.logger, asked.since, asked.clock_error_s
    if logger is None or error is None:
        raise UserError("State the logger, and how far its clock was off.")
    if abs(error) > _LARGEST_CLOCK_ERROR.total_seconds():
        raise UserError("The clock cannot have been centuries off.")
    checks = (each.when for each in logger.events.filter(kind=_Kind.CLOCK))
    last_check = max((each for each in checks if each < when), default=None)
    if asked.is_drift and not (since or last_check):
        counts = ImportedSeries.objects.filter(file__loggers=logger)
        if (since := counts.aggregate(first=Min("start"))["first"]) is None:
            raise UserError("For a drift, state when the clock was last right.")
    if since and since >= when:
        raise UserError("The clock must have been right before it was found off.")
    if (
        asked.is_drift
        and (start := since or last_check)
        and -error >= (when - start).total_seconds()
    ):
        raise UserError(
            "A clock cannot drift back by more than the time that passed. Choose a jump."
        )
    return Event(
        visit=visit,
        logger=logger,
        clock_error_s=error,
        since=since,
        is_drift=asked.is_drift,
        was_set=asked.was_set,
    )


def _take_effect(events: Sequence[Event], user: User | None) -> Job | None:
    ports = {each.port for each in events if each.port}
    for port in ports:
        pass_on_depths(port, user=user)
    loggers = {each.logger for each in events if each.logger and each.kind != _Kind.BATTERY}
    return queue_reread(loggers | set(Logger.objects.filter(ports__follows__in=ports)), user=user)


@transaction.atomic
def record_event(
    visit: Visit, asked: NewEvent, *, user: User | None
) -> tuple[list[Event], Job | None]:
    """An event for each port. The job, if any, places the stored readings anew."""
    when = asked.time or visit.time
    asked = replace(asked, ports=list({port.follows or port: 0 for port in asked.ports}))
    loggers = [port.logger for port in asked.ports] + ([asked.logger] if asked.logger else [])
    if any(logger.station_id != visit.station_id for logger in loggers):
        raise UserError(f"That logger or port is not at {visit.station}.")
    if asked.kind in SENSOR_EVENTS:
        if not asked.ports:
            raise UserError("Choose the sensor's port.")
        events = [
            Event(
                visit=visit,
                logger=port.logger,
                port=port,
                sensor=_sensor_afterwards(port, asked, when, user),
            )
            for port in asked.ports
        ]
    elif asked.kind == _Kind.CLOCK:
        events = [_clock_event(visit, asked, when)]
    else:
        events = [Event(visit=visit, logger=asked.logger)]
    for event in events:
        event.kind, event.time, event.note = asked.kind, asked.time, asked.note
        is_new = event.port and event.sensor and event.sensor != event.port.first_sensor
        event.keeps_depth = bool(is_new and asked.depths is None)
        save_record(event, user=user)
    return events, _take_effect(events, user)


def _remove(events: Sequence[Event], user: User | None) -> Job | None:
    for event in events:
        delete_record(event, user=user)
        if event.sensor:
            Sensor.objects.filter(pk=event.sensor.pk).unused().delete()
    return _take_effect(events, user)


@transaction.atomic
def remove_event(event: Event, *, user: User | None) -> Job | None:
    return _remove([event], user)


@transaction.atomic
def save_visit(visit: Visit, *, user: User | None, seen_version: int | None = None) -> Job | None:
    """Its events move with it, unless they have a time of their own."""
    is_moved = Visit.objects.filter(pk=visit.pk).exclude(time=visit.time).exists()
    save_record(visit, user=user, seen_version=seen_version)
    return _take_effect(list(visit.events.all()), user) if is_moved else None


@transaction.atomic
def remove_visit(visit: Visit, *, user: User | None) -> Job | None:
    job = _remove(list(visit.events.all()), user)
    for record in (*visit.photos.all(), visit):
        delete_record(record, user=user)
    return job
