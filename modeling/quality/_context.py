"""What else was going on at a station: frost, rain, and the other sensors."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from modeling._kernels import Floats
from modeling.constants import ZERO_CELSIUS
from modeling.quality._site import Probe, Site
from modeling.quality.records import Record

#: Ice can be present up to here, given the error of a soil thermometer.
THAWED = ZERO_CELSIUS + 1


def values(record: Record, start: float, end: float) -> Floats:
    first, stop = record.seconds.searchsorted([int(start), int(end) + 1])
    return record.values[first:stop]


def runs(holds: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first and the last index of each stretch that is true."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return [(int(first), int(stop) - 1) for first, stop in edges.reshape(-1, 2)]


def others(probes: Sequence[Probe], probe: Probe) -> list[Probe]:
    """The nearest in depth come first."""
    rest = (each for each in probes if each is not probe)
    return sorted(rest, key=lambda each: abs(each.depth - probe.depth))


def may_be_frozen(site: Site, depth: float, start: float, end: float) -> bool:
    """By the nearest soil thermometer that has readings then, or else by the air."""
    nearest = sorted(site.temperature, key=lambda each: abs(each.depth - depth))
    for probe in filter(None, [*nearest, site.air_temperature]):
        if len(found := values(probe.record, start, end)):
            return bool(found.min() < THAWED)
    return False


def rainfall(site: Site, start: float, end: float) -> float | None:
    """In m; None unless a gauge covers most of the period."""
    if site.rain is None:
        return None
    fallen = values(site.rain.record, start, end)
    is_covered = len(fallen) * site.rain.record.step >= 0.75 * (end - start)
    return float(fallen.sum()) if is_covered else None
