"""Readings that a logger or a script sends. They become a table, and take the same way in."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from networks.importing._files import import_files
from networks.importing._options import ImportOptions, parse_column
from networks.importing._summary import ImportSummary
from networks.models import Station
from networks.units import units_of
from networks.variables import VARIABLES, depth_label
from workspace.archives import Source
from workspace.errors import UserError
from workspace.models import User
from workspace.spreadsheets import csv_fields

_HEADER = ("time", "variable", "depth_from_m", "depth_to_m", "sensor", "value", "unit")


@dataclass(frozen=True, kw_only=True)
class PostedReading:
    #: Without a zone, it is in the logger's or the station's.
    time: datetime
    variable: str
    value: float | None
    depth_m: float | None = None
    depth_to_m: float | None = None
    sensor: str = ""
    #: The stored one, unless stated.
    unit: str = ""


def _row(reading: PostedReading) -> tuple[object, ...]:
    unit = parse_column(f"{reading.variable}:{reading.unit}").unit or units_of(reading.variable)[0]
    if reading.depth_m is None and VARIABLES[reading.variable].place == "soil":
        raise UserError(f"A reading of {reading.variable} needs its depth_m.")
    top = reading.depth_m or 0.0
    bottom = top if reading.depth_to_m is None else reading.depth_to_m
    if bottom < top:
        raise UserError(f"The depth {depth_label(top, bottom)} runs upward.")
    time, sensor = reading.time.isoformat(timespec="seconds"), reading.sensor or "Posted"
    return time, reading.variable, top, bottom, sensor, reading.value, unit


def post_readings(
    station: Station, readings: Sequence[PostedReading], *, logger: str = "", user: User | None
) -> ImportSummary:
    """An import like any other: it has a source file, and can be repeated and undone."""
    rows = [_HEADER, *map(_row, readings)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "readings.csv")
        path.write_text("".join(f"{csv_fields(row)}\n" for row in rows), encoding="utf-8")
        return import_files(
            project=station.network.project,
            sources=[Source(path, f"Posted to {station}.csv")],
            options=ImportOptions(station=station.full_name, logger=logger or "API"),
            user=user,
        )
