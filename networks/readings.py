import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from networks.flags import Flags

Times = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class Readings:
    """Readings of one series, with times in UTC to the second.

    Few kinds of flag occur, so each reading holds only a position in `flags`.
    """

    times: Times
    values: NDArray[np.float64]
    flag_codes: NDArray[np.int32]
    flags: Sequence[Flags]

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, which: slice | NDArray[Any]) -> Self:
        return type(self)(self.times[which], self.values[which], self.flag_codes[which], self.flags)

    @classmethod
    def joined(cls, parts: Sequence["Readings"]) -> Self:
        codes = {flags: code for code, flags in enumerate({f: 0 for p in parts for f in p.flags})}
        recoded = (
            np.array([codes[flags] for flags in part.flags], np.int32)[part.flag_codes]
            for part in parts
        )
        return cls(
            np.concatenate([np.empty(0, "datetime64[s]"), *(part.times for part in parts)]),
            np.concatenate([np.empty(0), *(part.values for part in parts)]),
            np.concatenate([np.empty(0, np.int32), *recoded]),
            list(codes),
        )

    def where_flags(self, test: Callable[[Flags], bool]) -> NDArray[np.bool_]:
        return np.array([test(flags) for flags in self.flags], dtype=bool)[self.flag_codes]

    @property
    def good(self) -> NDArray[np.bool_]:
        return self.where_flags(lambda flags: flags.is_good)

    def daily_means(self) -> tuple[Times, NDArray[np.float64]]:
        """For the UTC days that have readings."""
        starts = run_starts(days := self.times.astype("datetime64[D]"))
        return days[starts], np.add.reduceat(self.values, starts) / np.diff(
            starts, append=len(days)
        )

    def flag_counts(self) -> dict[Flags, int]:
        counts = np.bincount(self.flag_codes, minlength=len(self.flags)).tolist()
        return {flags: count for flags, count in zip(self.flags, counts, strict=True) if count}


def stamps(times: Times) -> list[str]:
    """Times as files and the API give them: 2016-01-01T00:30:00Z."""
    return list(np.datetime_as_string(times, unit="s", timezone="UTC").tolist())


def stamp(time: datetime) -> str:
    """Like `stamps`, for one time."""
    return f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def instant(time: datetime) -> np.datetime64:
    return np.datetime64(math.floor(time.timestamp()), "s")


def run_starts(labels: NDArray[Any]) -> NDArray[np.intp]:
    """Where each run of equal labels begins."""
    return np.flatnonzero(np.r_[len(labels) > 0, labels[1:] != labels[:-1]])


def all_times(parts: Iterable[Times]) -> Times:
    times = np.sort(np.concatenate([np.empty(0, "datetime64[s]"), *parts]), kind="stable")
    return times[run_starts(times)]
