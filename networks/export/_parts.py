"""A stretch of one series, as the writers get it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from networks.readings import Readings, Times


class Marks(NamedTuple):
    """Flags as text. A mean of several readings has these too, but no `Flags`."""

    in_force: str
    ismn: str
    provider: str
    soilbook: str
    review: str


@dataclass(frozen=True, eq=False)
class Part:
    times: Times
    values: NDArray[np.float64]
    #: Positions in `marks`.
    codes: NDArray[np.int32]
    marks: Sequence[Marks]

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, which: slice | NDArray[Any]) -> Self:
        return type(self)(self.times[which], self.values[which], self.codes[which], self.marks)

    @classmethod
    def of(cls, readings: Readings) -> Self:
        marks = [
            Marks(f.in_force, f.ismn, f.provider, f.soilbook, f.review) for f in readings.flags
        ]
        return cls(readings.times, readings.values, readings.flag_codes, marks)
