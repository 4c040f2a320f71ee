"""CSV with a row for each station and time, and two columns for each series."""

from collections.abc import Iterator, Mapping

import numpy as np

from networks.export._parts import Part
from networks.export._scratch import on_disk
from networks.export._selection import Selection, one_line
from networks.formats.own import DESCRIPTIONS, wide_names
from networks.models import Series
from networks.readings import Times, all_times, stamps
from workspace.spreadsheets import csv_fields

_CELLS_PER_PIECE = 200_000


def _names(selection: Selection, series: Series) -> tuple[str, str]:
    sensor = series.sensor
    depths = sensor.depth_from_m, sensor.depth_to_m
    return wide_names(series.variable, depths, one_line(sensor.name), selection.unit(series))


def _pieces(parts: Mapping[int, Part], most_rows: int) -> Iterator[tuple[Times, dict[int, Part]]]:
    while parts:
        times = all_times(part.times[:most_rows] for part in parts.values())[:most_rows]
        cuts = {key: np.searchsorted(part.times, times[-1], "right") for key, part in parts.items()}
        yield times, {key: part[: cuts[key]] for key, part in parts.items()}
        parts = {key: part[cuts[key] :] for key, part in parts.items() if cuts[key] < len(part)}


def write_wide_csv(selection: Selection) -> Iterator[bytes]:
    ordered = sorted(
        (series for _, series in selection.all_series()),
        key=lambda each: (each.variable, each.sensor.depth_from_m, each.sensor.depth_to_m),
    )
    names = {series: _names(selection, series) for series in ordered}
    columns = {pair: index for index, pair in enumerate(dict.fromkeys(names.values()))}
    header = ["network", "station", "time", *(name for pair in columns for name in pair)]
    yield csv_fields([*header, *DESCRIPTIONS]).encode() + b"\n"
    blank = "," * (len(DESCRIPTIONS) - 1)
    for station, own in selection.stations.items():
        place = csv_fields([selection.target.network.name, station.name])
        with on_disk(selection, own) as stored:
            curves: dict[str, list[str]] = {}
            for series in stored:
                curves.setdefault(selection.calibration(series), []).append(names[series][0])
            calibration = " | ".join(
                curve if len(curves) == 1 else f"{', '.join(of)}: {curve}"
                for curve, of in curves.items()
            )
            described = csv_fields(
                [calibration, selection.notes, selection.licence, selection.citation]
            )
            by_column = {columns[names[series]]: part for series, part in stored.items()}
            for times, parts in _pieces(by_column, _CELLS_PER_PIECE // (len(columns) + 1) + 1):
                cells = np.full((len(times), len(columns) + 1), ",", object)
                cells[:, -1] = blank
                cells[0, -1], described = described, blank
                for column, part in parts.items():
                    flags = [csv_fields([marks.in_force]) for marks in part.marks]
                    cells[np.searchsorted(times, part.times), column] = [
                        f"{value!r},{flags[code]}"
                        for value, code in zip(
                            part.values.tolist(), part.codes.tolist(), strict=True
                        )
                    ]
                rows = zip(stamps(times), cells.tolist(), strict=True)
                yield "".join(f"{place},{time},{','.join(row)}\n" for time, row in rows).encode()
