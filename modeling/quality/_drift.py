"""Moisture that parts from the other depths and from the neighbours, and stays apart."""

from collections.abc import Iterator

import numpy as np

from modeling._kernels import Floats
from modeling.quality import _evidence
from modeling.quality._context import others, runs
from modeling.quality._site import Fault, Site
from modeling.quality.records import DAY, Record, Seconds
from modeling.quality.thresholds import Thresholds

_MONTH = int(365.25 * DAY / 12)
_FEWEST_DAYS, _FEWEST_MONTHS, _FEWEST_REFERENCES = 15, 6, 2


def drifts(site: Site, thresholds: Thresholds) -> Iterator[Fault]:
    monthly = {
        probe: probe.record.means(DAY).means(_MONTH, fewest=_FEWEST_DAYS)
        for probe in [*site.moisture, *site.neighbours]
    }
    for probe in site.moisture:
        own = monthly[probe]
        rest = others(site.moisture, probe)
        if len(own) <= 12 or len(references := [*rest, *site.neighbours]) < _FEWEST_REFERENCES:
            continue
        apart = np.array(
            [
                _since_first_year(own.seconds, own.values - monthly[each].at(own.seconds))
                for each in references
            ]
        )
        is_judged = np.isfinite(apart).sum(axis=0) >= _FEWEST_REFERENCES
        moved = _since_first_year(own.seconds, own.values)
        for sign, word in ((1, "wetter"), (-1, "drier")):
            least = np.fmin.reduce(sign * apart, axis=0)
            # If this sensor reads as it always did, it is the others that have changed.
            is_apart = (least > thresholds.drift_m3m3) & (sign * moved > thresholds.drift_m3m3 / 2)
            for first, last in runs(is_judged & is_apart):
                if last - first + 1 < _FEWEST_MONTHS:
                    continue
                start = int(own.seconds[first]) - _MONTH // 2
                end = min(int(own.seconds[last]) + _MONTH // 2, int(probe.record.seconds[-1]))
                evidence = (
                    f"For {last - first + 1} months the moisture at {_evidence.cm(probe.depth)} is "
                    f"{np.median(least[first : last + 1]):.3f} m³/m³ {word} than in the same "
                    "months of its first year, even against the closest of the "
                    f"{np.isfinite(apart[:, first : last + 1]).any(axis=1).sum()} sensors compared."
                )
                named = [(_evidence.cm(each.depth), each) for each in [probe, *rest[:3]]]
                named += [(f"Neighbour {n}", p) for n, p in enumerate(site.neighbours[:2], 1)]
                curves = [
                    _evidence.curve(name, monthly[each], own.seconds[0], end, margin_days=365)
                    for name, each in named
                ]
                axis = _evidence.MOISTURE_AXIS
                yield Fault("drift", (probe.key,), start, end, evidence, axis, curves)


def _since_first_year(seconds: Seconds, values: Floats) -> Floats:
    """Less the first value of the same month of the year, since depths differ with the season."""
    known = Record(seconds, values)
    months, firsts = np.unique(known.seconds // _MONTH % 12, return_index=True)
    baseline = np.full(12, np.nan)
    baseline[months] = known.values[firsts]
    return np.asarray(values - baseline[seconds // _MONTH % 12])
