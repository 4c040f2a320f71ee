"""How much of a station's record is there, and how much of that is flagged."""

from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from networks.analysis.levels import Level
from networks.readings import Times, run_starts

__all__ = ["Coverage", "Gap", "measure_coverage"]

_HOUR = 3600
_GAPS_KEPT = 3


@dataclass(frozen=True)
class Gap:
    """From the last reading before to the first after, or to the end of the station's record."""

    start: datetime
    end: datetime
    is_open: bool

    @property
    def days(self) -> float:
        return (self.end - self.start).total_seconds() / 86_400


@dataclass(frozen=True, eq=False)
class Coverage:
    """One variable at one depth, over the station's whole period."""

    variable: str
    depth: str
    months: Times
    monthly_share: NDArray[np.float64]
    share: float
    longest_gaps: list[Gap]
    readings: int
    good: int
    #: Flagged for nothing but frost, which is no fault of the sensor.
    frost: int
    flag_counts: Counter[str]

    @property
    def suspect(self) -> int:
        return self.readings - self.good - self.frost


def _gaps(seconds: NDArray[np.int64], first: int, last: int, step: int) -> list[Gap]:
    edges = np.r_[first, seconds, last]
    lengths = np.diff(edges)
    return [
        Gap(
            datetime.fromtimestamp(edges[index], UTC),
            datetime.fromtimestamp(edges[index + 1], UTC),
            is_open=bool(index == len(seconds)),
        )
        for index in np.argsort(-lengths, kind="stable")[:_GAPS_KEPT]
        if lengths[index] > 1.5 * step
    ]


def _coverage(level: Level, first: int, last: int) -> Coverage:
    seconds = level.times.astype(np.int64)
    # Counted in hours at the finest, so that a logger set to a faster rate leaves no false gaps.
    step = max(int(np.median(np.diff(seconds))) if len(seconds) > 1 else 0, _HOUR)
    origin = seconds[0] - (seconds[0] - first) // step * step
    slots = (seconds - origin + step // 2) // step
    filled = np.zeros(max((last - origin) // step, slots[-1]) + 1)
    filled[slots] = 1
    slot_months = (origin + step * np.arange(len(filled))).astype("M8[s]").astype("M8[M]")
    starts = run_starts(slot_months)

    flags: Counter[str] = Counter()
    good = frost = 0
    for part in level.readings:
        for kind, count in part.flag_counts().items():
            flags.update(dict.fromkeys(kind.codes, count))
            good += count * kind.is_good
            frost += count * (kind.is_good_but_for_frost and not kind.is_good)
    return Coverage(
        variable=level.variable,
        depth=level.label,
        months=slot_months[starts],
        monthly_share=np.add.reduceat(filled, starts) / np.diff(starts, append=len(filled)),
        share=float(filled.mean()),
        longest_gaps=_gaps(seconds, first, last, step),
        readings=sum(map(len, level.readings)),
        good=good,
        frost=frost,
        flag_counts=flags,
    )


def measure_coverage(levels: list[Level]) -> list[Coverage]:
    """The period runs from the first to the last reading of any of the levels."""
    if not levels:
        return []
    first = min(int(level.times[0].astype(np.int64)) for level in levels)
    last = max(int(level.times[-1].astype(np.int64)) for level in levels)
    return [_coverage(level, first, last) for level in levels]
