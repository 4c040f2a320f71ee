"""Finding the station and the logger that a table belongs to, and what was said of it before."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from django.db.models import QuerySet

from networks.formats.layouts import Origin
from networks.formats.records import Site
from networks.importing._options import ImportOptions
from networks.importing._stations import station_at, station_named
from networks.models import Logger, RememberedLayout, Station
from networks.names import name_key
from workspace.errors import FileError
from workspace.models import Project
from workspace.timezones import zone_name

_REMEMBERED = ("columns", "time_columns", "date_order", "moisture_unit", "stamp", "timezone")


def _loggers_of(project: Project) -> QuerySet[Logger]:
    return Logger.objects.filter(station__network__project=project).select_related(
        "station__network"
    )


def stations_called(project: Project, names: Sequence[str], network: str = "") -> list[Station]:
    found = Station.objects.filter(network__project=project, key__in=list(map(name_key, names)))
    return list(found.filter(network__key=name_key(network)) if network else found)


def _named_in_path(project: Project, path: str, network: str) -> list[Station]:
    """The file's own name counts before its folders', and a longer match before a shorter."""
    for part in reversed(PurePosixPath(path).with_suffix("").parts):
        words = re.findall(r"[^\W_]+", part)[:30]
        phrases = [
            "-".join(words[i:j]) for i in range(len(words)) for j in range(i + 1, len(words) + 1)
        ]
        phrases = [each for each in phrases if re.search(r"[^\d-]", each)]  # not parts of a date
        found = stations_called(project, phrases, network)
        if found := [s for s in found if not any(s.key != o.key and s.key in o.key for o in found)]:
            return found
    return []


def _only(stations: Sequence[Station], why: str) -> Station | None:
    if len(stations) > 1:
        names = " and ".join(station.full_name for station in stations[:4])
        raise FileError(f"{why} {names}. Name the station (--station)")
    return stations[0] if stations else None


def known_station(
    project: Project, origin: Origin, options: ImportOptions, path: str
) -> Station | None:
    """Without creating anything."""
    if names := options._names():
        return station_named(project, *names)
    if key := name_key(origin.logger):
        models = ("", name_key(origin.logger_model))
        loggers = [
            each
            for each in _loggers_of(project).filter(key=key)
            if each.is_typed or not models[1] or name_key(each.model) in models
        ]
        if loggers:
            return _only([each.station for each in loggers], f"logger {origin.logger} has been at")
    network = options.network or origin.network
    if origin.station:
        renamed = station_named(project, network, origin.station) if network else None
        return renamed or _only(
            stations_called(project, [origin.station], network), "it may be about"
        )
    return _only(_named_in_path(project, path, network), "its name fits")


def station_for(
    project: Project, origin: Origin, options: ImportOptions, path: str, warnings: list[str]
) -> Station:
    known = known_station(project, origin, options, path)
    if known:
        network, name = known.network.name, known.name
    else:
        network, name = options._names() or (options.network or origin.network, origin.station)
    if not name:
        what = (
            f"logger {origin.logger} is at no station yet"
            if origin.logger
            else "it names no station"
        )
        raise FileError(f"{what}. Say where it is from (--station NETWORK/STATION)")
    if not network:
        raise FileError(
            f"the project has no station {name}. Add it, or name its network (--network)"
        )
    position = options._coordinates() or origin.position
    if known and not position:
        position = known.latitude, known.longitude
    if position is None:
        raise FileError(
            f"{network}/{name} is a new station. Give its position (--position LAT,LON)"
        )
    site = Site(network, name, *position, origin.elevation_m, origin.simulated)
    # A format's UTC says nothing of where the station lies.
    zone = options.timezone or origin.time_zone.removeprefix("UTC")
    return station_at(project, site, time_zone=zone and zone_name(zone), warnings=warnings)


def known_logger(station: Station, serial: str, fingerprint: str) -> Logger | None:
    loggers = list(station.loggers.all())
    by_key = {each.key: each for each in loggers}
    if serial and name_key(serial) in by_key:
        return by_key[name_key(serial)]
    alike = [each for each in loggers if each.layouts.filter(fingerprint=fingerprint).exists()]
    if not serial and len(alike) == 1:
        return alike[0]
    if not serial and len(alike) > 1 and "" not in by_key:
        names = " and ".join(each.serial for each in alike)
        raise FileError(f"it may be from {names}. Name its logger (--logger)")
    # One that was entered by hand waits for its first file.
    waiting = [each for each in loggers if each.is_typed and not each.layouts.exists()]
    waiting = [each for each in waiting if not (serial and each.key)]
    if len(waiting) == 1 and not alike:
        return waiting[0]
    return None if serial else by_key.get("")


def logger_for(station: Station, origin: Origin, fingerprint: str, warnings: list[str]) -> Logger:
    serial, model = origin.logger[:200], origin.logger_model[:200]
    logger = known_logger(station, serial, fingerprint) or Logger(station=station)
    if not logger.pk and serial:
        for other in _loggers_of(station.network.project).filter(key=name_key(serial))[:1]:
            warnings.append(f"Logger {serial} has also been at {other.station.full_name}.")
    if not logger.pk or (serial and not logger.serial) or (model and not logger.model):
        logger.serial, logger.model = logger.serial or serial, logger.model or model
        logger.save()
    return logger


def recall(
    project: Project, logger: Logger | None, fingerprint: str, has_names: bool
) -> ImportOptions:
    """What was said of this logger's tables, or else of the same columns in the project."""
    layouts = RememberedLayout.objects.filter(logger__station__network__project=project)
    layouts = layouts.exclude(options={}).order_by("-used_at")
    own = list(layouts.filter(logger=logger)) if logger else []
    same = next((each for each in own if each.fingerprint == fingerprint), None)
    if same is None and has_names:
        same = layouts.filter(fingerprint=fingerprint).first()
    options = ImportOptions(**same.options) if same else ImportOptions()
    if not has_names:
        return options
    by_name = {
        n: text for each in reversed(own) for n, text in each.options.get("columns", {}).items()
    }
    if same and same not in own:  # another logger's dead sensors and odd ports are its own
        shared = {
            n: t for n, t in options.columns.items() if t != "skip" and not n.startswith("Port ")
        }
        return replace(options, columns=shared | by_name, timezone="")
    return replace(options, columns=by_name | dict(options.columns))


def remember(logger: Logger, fingerprint: str, options: ImportOptions) -> None:
    said: dict[str, Any] = {name: getattr(options, name) for name in _REMEMBERED}
    logger.layouts.update_or_create(
        fingerprint=fingerprint,
        defaults={"options": {n: value for n, value in said.items() if value}},
    )
