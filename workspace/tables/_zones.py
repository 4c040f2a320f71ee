"""A clock's times in UTC, through the changes of daylight saving."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

_DAY = 86_400


@dataclass(frozen=True, eq=False)
class Converted:
    """Seconds since 1970 in UTC, and which of the clock's times had no single meaning."""

    seconds: NDArray[np.int64]
    #: In the hour that the clocks skip in spring.
    is_impossible: NDArray[np.bool_]
    #: In the hour that they repeat in autumn, where the order of the rows does not tell which.
    is_ambiguous: NDArray[np.bool_]


def _offsets(zone: tzinfo, seconds: NDArray[np.int64], fold: int) -> NDArray[np.int64]:
    times = (datetime.fromtimestamp(each, UTC).replace(fold=fold) for each in seconds.tolist())
    found = (time.replace(tzinfo=zone).utcoffset() or timedelta() for time in times)
    return np.array([each.total_seconds() for each in found], np.int64)


def to_utc(seconds: NDArray[np.int64], zone: tzinfo) -> Converted:
    """From a clock's times in the order they were written, oldest or newest first."""
    days, day_of_row = np.unique(seconds // _DAY, return_inverse=True)
    first = _offsets(zone, days * _DAY, 0)[day_of_row]
    second = _offsets(zone, (days + 1) * _DAY, 1)[day_of_row]
    changing = np.flatnonzero(first != second)
    first[changing], second[changing] = (_offsets(zone, seconds[changing], f) for f in (0, 1))
    is_impossible, is_ambiguous = first < second, first > second
    is_newest_first = len(seconds) > 1 and np.median(np.diff(seconds)) < 0
    for day in np.unique(day_of_row[is_ambiguous]):
        rows = np.flatnonzero(is_ambiguous & (day_of_row == day))[:: -1 if is_newest_first else 1]
        turns = np.flatnonzero(np.diff(seconds[rows]) <= 0)
        if len(turns) == 1:
            first[rows[turns[0] + 1 :]] = second[rows[turns[0] + 1 :]]
            is_ambiguous[rows] = False
    return Converted(seconds - first, is_impossible, is_ambiguous)
