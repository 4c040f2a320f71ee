"""Hourly and daily values, each stamped at the start of its interval."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from networks.export._parts import Marks, Part
from networks.models import Series
from networks.readings import Readings, run_starts
from networks.variables import PRECIPITATION

WIND_DIRECTION = "wind_direction"
_NEIGHBOURS = 12
_CLOCK_JITTER = 1.1

_Values = NDArray[np.float64]


def is_summed(series: Series) -> bool:
    return series.variable == PRECIPITATION or series.statistic == Series.Statistic.SUM


def _steps(seconds: NDArray[np.int64]) -> _Values:
    """The logger's interval at each reading: a median, which follows a change and no gap."""
    gaps = np.diff(seconds).astype(np.float64)
    if not len(gaps):
        return np.ones(len(seconds))
    around = sliding_window_view(np.pad(gaps, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    steps = np.median(around, axis=1)
    return np.append(steps, steps[-1])


def _united(lists: Iterable[str]) -> str:
    codes = {code for each in lists for code in each.split(",") if code}
    return ",".join(sorted(codes - {"G", "U"})) or max(codes, default="")


def _marks_by_interval(
    part: Part, which: NDArray[np.intp], count: int
) -> tuple[NDArray[np.int32], list[Marks]]:
    """An interval has every objection to any reading in it."""
    present = np.zeros((count, len(part.marks)), bool)
    present[which, part.codes] = True
    mixtures, codes = np.unique(present, axis=0, return_inverse=True)

    def united(marks: Sequence[Marks]) -> Marks:
        in_force, ismn, _, soilbook, _ = map(_united, zip(*marks, strict=True))
        return Marks(in_force, ismn, "", soilbook, "")

    marks = [united([part.marks[i] for i in np.flatnonzero(each).tolist()]) for each in mixtures]
    return codes.reshape(-1).astype(np.int32), marks


def _combined(
    series: Series, values: _Values, shares: _Values, starts: NDArray[np.intp]
) -> _Values:
    if is_summed(series):
        return np.add.reduceat(values, starts).round(12)
    weights = np.add.reduceat(shares, starts)
    if series.variable != WIND_DIRECTION:
        return (np.add.reduceat(values * shares, starts) / weights).round(12)
    vector = np.add.reduceat(shares * np.exp(1j * np.radians(values)), starts) / weights
    degrees = (np.angle(vector, deg=True) % 360).round(9) % 360
    return np.where(np.abs(vector) > 1e-9, degrees, np.nan)  # opposite winds have no direction


def _interval_numbers(series: Series, readings: Readings, interval_s: int) -> NDArray[np.int64]:
    # A total stamped at midnight, at its end, belongs to the day before.
    return (readings.times.astype(np.int64) - int(series.stamp == Series.Stamp.END)) // interval_s


def resampled(
    series: Series,
    parts: Iterable[Readings],
    *,
    interval_s: int,
    min_coverage: float,
    good_only: bool,
) -> Iterator[Part]:
    def summarised(readings: Readings, steps: _Values) -> Iterator[Part]:
        usable = np.isfinite(readings.values) & (readings.good | (not good_only))
        if is_summed(series) or series.statistic == Series.Statistic.MEAN:
            usable &= steps <= interval_s * _CLOCK_JITTER  # a day's rain fell in no one hour
        if not usable.any():
            return
        readings, shares = readings[usable], np.minimum(steps[usable] / interval_s, 1)
        numbers = _interval_numbers(series, readings, interval_s)
        starts = run_starts(numbers)
        part = Part(
            (numbers[starts] * interval_s).astype("datetime64[s]"),
            _combined(series, readings.values, shares, starts),
            *_marks_by_interval(
                Part.of(readings), np.searchsorted(numbers[starts], numbers), len(starts)
            ),
        )
        yield part[np.add.reduceat(shares, starts) >= min_coverage - 1e-9]

    # The last interval of a part may go on in the next one.
    waiting, steps, cut = Readings.joined([]), np.empty(0), 0
    for each in filter(len, parts):
        readings = Readings.joined([waiting, each])
        steps = _steps(readings.times.astype(np.int64))
        numbers = _interval_numbers(series, readings, interval_s)
        cut = int(np.searchsorted(numbers, numbers[-1]))
        yield from summarised(readings[:cut], steps[:cut])
        waiting = readings[cut:]
    yield from summarised(waiting, steps[cut:])
