"""The daily wave of a series: its first harmonic, day by day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modeling._kernels import Floats
from modeling.quality.records import DAY, HOUR, Record, Seconds

Phasors = NDArray[np.complex128]
HOURS_PER_RADIAN = 12 / np.pi
_COARSEST_STEP = 6 * HOUR
_HOURS = np.arange(24)


@dataclass(frozen=True, eq=False)
class Wave:
    #: The middle of each day that has enough readings.
    seconds: Seconds
    means: Floats
    #: The modulus is the amplitude, and the angle is the time of the peak in UTC. NaN where the
    #: readings are too far apart to show a wave.
    phasors: Phasors

    @classmethod
    def of(cls, record: Record) -> "Wave":
        # Each day is held to its own interval, since a logger's can change over the years.
        gaps = np.diff(record.seconds, append=record.seconds[-1:] + int(record.step))
        _, starts, counts = np.unique(record.seconds // DAY, return_index=True, return_counts=True)
        covered = np.add.reduceat(np.where(gaps <= _COARSEST_STEP, gaps, 0), starts)
        has_wave = (covered >= 0.9 * DAY) & (counts >= DAY / _COARSEST_STEP)
        days = record.means(DAY)
        grid = days.seconds[:, None] + (_HOURS - 12) * HOUR
        hourly = np.interp(grid, record.seconds, record.values)
        means = np.where(has_wave, hourly.mean(axis=1), days.values)
        # A warming or cooling spell would otherwise pass for a wave.
        swing = hourly - np.interp(grid, days.seconds, means)
        phasors = (swing * np.exp(1j * _HOURS / HOURS_PER_RADIAN)).sum(axis=1) / 12
        kept = has_wave | (record.step > _COARSEST_STEP)
        return cls(days.seconds, means, np.where(has_wave, phasors, np.nan))[kept]

    @classmethod
    def joined(cls, waves: Sequence["Wave"]) -> "Wave":
        """The first that has a day supplies it."""
        seconds, rows = np.unique(np.concatenate([w.seconds for w in waves]), return_index=True)
        means = np.concatenate([each.means for each in waves])
        return cls(seconds, means[rows], np.concatenate([w.phasors for w in waves])[rows])

    def __len__(self) -> int:
        return len(self.seconds)

    def __getitem__(self, rows: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "Wave":
        return Wave(self.seconds[rows], self.means[rows], self.phasors[rows])

    def between(self, start: float, end: float) -> "Wave":
        return self[slice(*self.seconds.searchsorted([int(start), int(end) + 1]))]

    def above(self, amplitude: float) -> "Wave":
        return self[self.amplitudes > amplitude]

    @property
    def amplitudes(self) -> Floats:
        return np.abs(self.phasors)

    @property
    def direction(self) -> complex:
        """The mean of the unit phasors: its modulus is 1 if all days peak at the same hour."""
        return complex(np.mean(self.phasors / self.amplitudes))


def solar_hour(phasors: complex | Phasors, longitude: float) -> Floats:
    """When the wave peaks, in mean solar time."""
    return np.asarray((np.angle(phasors) * HOURS_PER_RADIAN + longitude / 15) % 24)


def hours_later(after: complex, before: complex) -> float:
    """From −12 to 12."""
    return float(np.angle(after * before.conjugate()) * HOURS_PER_RADIAN)
