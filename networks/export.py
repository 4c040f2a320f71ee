"""Readings as CSV or as an Excel workbook, in little memory however many there are."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from networks import calibration, store
from networks.readings import Readings, stamps
from networks.targets import Target, series_of
from workspace.spreadsheets import csv_fields

__all__ = ["readings_csv", "readings_xlsx"]

_COLUMNS = (
    *("network", "station", "time", "variable", "depth_from_m", "depth_to_m", "sensor"),
    *("value", "unit", "flags", "ismn_flags", "provider_flags"),
)
_ROWS_PER_SHEET = 1_048_576

#: The cells before the time, those before the value, the readings, and the last cells by flag.
_Part = tuple[list[str], list[str | float], Readings, list[list[str]]]


def _parts(
    target: Target, period: store.Period | None, variable: str | None, good_only: bool, raw: bool
) -> Iterator[_Part]:
    read = store.read_in_parts if raw else calibration.read_in_parts
    for station in target.stations():
        for series in series_of(station):
            if variable not in (None, series.variable):
                continue
            sensor, unit = series.sensor, (raw and series.signal) or series.unit
            what: list[str | float] = [
                series.variable,
                sensor.depth_from_m,
                sensor.depth_to_m,
                sensor.name,
            ]
            for part in read(series, period or store.Period()):
                part = part[part.good] if good_only else part
                ends = [[unit, flags.in_force, *flags] for flags in part.flags]
                yield [target.network.name, station.name], what, part, ends


def _rows(part: Readings) -> Iterator[tuple[str, float, int]]:
    return zip(stamps(part.times), part.values.tolist(), part.flag_codes.tolist(), strict=True)


def readings_csv(
    target: Target,
    *,
    period: store.Period | None = None,
    variable: str | None = None,
    good_only: bool = False,
    raw: bool = False,
) -> Iterator[str]:
    """A row for each reading, by station, variable, depth, sensor and time."""
    yield ",".join(_COLUMNS) + "\n"
    for place, what, part, ends in _parts(target, period, variable, good_only, raw):
        first, middle, last = csv_fields(place), csv_fields(what), list(map(csv_fields, ends))
        yield "".join(
            f"{first},{time},{middle},{value!r},{last[code]}\n" for time, value, code in _rows(part)
        )


def readings_xlsx(
    target: Target,
    *,
    period: store.Period | None = None,
    variable: str | None = None,
    good_only: bool = False,
    raw: bool = False,
) -> Iterator[bytes]:
    """The same rows, on as many sheets as they need. No text becomes a formula or a link."""
    from xlsxwriter import Workbook

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "readings.xlsx")
        with Workbook(
            path, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        ) as workbook:

            def new_sheet() -> Any:
                sheet = workbook.add_worksheet(f"Readings {len(workbook.worksheets()) + 1}")
                sheet.add_write_handler(str, lambda own, *cell: own.write_string(*cell))
                sheet.set_column(0, len(_COLUMNS), 20)
                sheet.freeze_panes(1, 0)
                sheet.write_row(0, 0, _COLUMNS)
                return sheet

            sheet, row = new_sheet(), 1
            for place, what, part, ends in _parts(target, period, variable, good_only, raw):
                for time, value, code in _rows(part):
                    if row == _ROWS_PER_SHEET:
                        sheet, row = new_sheet(), 1
                    sheet.write_row(row, 0, [*place, time, *what, value, *ends[code]])
                    row += 1
        with path.open("rb") as file:
            while piece := file.read(2**20):
                yield piece
