"""Depths in the wrong order: heat from the surface must arrive weaker and later further down."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from modeling.quality import _evidence
from modeling.quality._context import THAWED, runs
from modeling.quality._evidence import cm
from modeling.quality._site import Fault, Probe, Site
from modeling.quality._waves import Wave, hours_later
from modeling.quality.records import DAY
from modeling.quality.thresholds import Thresholds

_WINDOW_DAYS = 30
_FEWEST_DAYS, _FEWEST_SLOW_DAYS = 5, 20
_CLEAR_WAVE_K = 0.2
_CLEAR_LEAD = 0.3  # a correlation
_LEAST_SPACING = 0.02  # m


@dataclass(frozen=True)
class _Verdict:
    """On one window."""

    start: int
    end: int
    is_reversed: bool
    is_daily: bool
    #: Of the lower probe's wave to the upper's.
    ratio: float


def swapped(site: Site, waves: Mapping[int, Wave], thresholds: Thresholds) -> Iterator[Fault]:
    pairs = [
        (upper, lower)
        for upper, lower in permutations(site.temperature, 2)
        if lower.depth - upper.depth >= _LEAST_SPACING
    ]
    found: list[tuple[Probe, Probe, Fault]] = []
    # Swapping two distant depths also reverses each against those between; the widest pair is it.
    for upper, lower in sorted(pairs, key=lambda pair: pair[0].depth - pair[1].depth):
        verdicts = list(_verdicts(waves[upper.key], waves[lower.key], thresholds.swapped_ratio))
        for first, last in runs(np.array([each.is_reversed for each in verdicts], bool)):
            spell = verdicts[first : last + 1]
            is_explained = any(
                top.depth <= upper.depth
                and lower.depth <= bottom.depth
                and fault.start <= spell[-1].end
                and spell[0].start <= fault.end
                for top, bottom, fault in found
            )
            if not is_explained and _is_convincing(spell):
                found.append((upper, lower, _fault(upper, lower, spell)))
    return (fault for _, _, fault in found)


def _is_convincing(spell: list[_Verdict]) -> bool:
    """Deep down, rounding can turn a month or two among many that show no order."""
    is_dense = 2 * len(spell) * _WINDOW_DAYS * DAY >= spell[-1].end - spell[0].start
    return any(each.is_daily for each in spell) or len(spell) >= (2 if is_dense else 4)


def _verdicts(upper: Wave, lower: Wave, least_ratio: float) -> Iterator[_Verdict]:
    _, above, below = np.intersect1d(upper.seconds, lower.seconds, True, return_indices=True)
    # Latent heat holds freezing soil still while the soil below it goes on changing.
    is_thawed = np.minimum(upper.means[above], lower.means[below]) > THAWED
    upper, lower = upper[above[is_thawed]], lower[below[is_thawed]]
    for first in range(0, len(upper), _WINDOW_DAYS):
        days = slice(first, first + _WINDOW_DAYS)
        if verdict := _verdict(upper[days], lower[days], least_ratio):
            yield verdict


def _verdict(upper: Wave, lower: Wave, least_ratio: float) -> _Verdict | None:
    """None unless size and timing agree on the order."""
    has_wave = np.isfinite(upper.phasors + lower.phasors)
    top = bottom = 0j
    if has_wave.sum() >= _FEWEST_DAYS:
        top, bottom = (complex(each.phasors[has_wave].mean()) for each in (upper, lower))
    if is_daily := max(abs(top), abs(bottom)) > _CLEAR_WAVE_K:
        ratio = max(abs(bottom), 1e-3) / max(abs(top), 1e-3)
        # A wave damped this much may lag by over half a day, or be noise: its size must do.
        lag = np.log(1 / ratio) if max(ratio, 1 / ratio) > 4 else hours_later(bottom, top)
    elif slow := _slow_ratio_and_lag(upper, lower):
        ratio, lag = slow
    else:
        return None
    is_reversed = ratio > least_ratio and lag < 0
    if not is_reversed and not (ratio < 1 and lag > 0):
        return None
    start, end = int(upper.seconds[0]) - DAY // 2, int(upper.seconds[-1]) + DAY // 2
    return _Verdict(start, end, bool(is_reversed), is_daily, ratio)


def _slow_ratio_and_lag(upper: Wave, lower: Wave) -> tuple[float, float] | None:
    """From daily means. The lag is a correlation, positive if the lower probe follows."""
    is_next = np.diff(upper.seconds) == DAY
    if is_next.sum() < _FEWEST_SLOW_DAYS:
        return None
    top, bottom = np.diff(upper.means)[is_next], np.diff(lower.means)[is_next]
    # While both warm, the one that leads is ahead, whatever the offset between the sensors.
    ahead = upper.means - lower.means
    ahead, warming = (ahead[1:] + ahead[:-1])[is_next], top + bottom
    if min(ahead.std(), warming.std(), top.std(), bottom.std()) < 1e-6:
        return None
    lag = float(np.corrcoef(ahead, warming)[0, 1])
    ratio = float(np.linalg.norm(bottom) / np.linalg.norm(top))
    return (ratio, lag) if abs(lag) > _CLEAR_LEAD else None


def _fault(upper: Probe, lower: Probe, spell: list[_Verdict]) -> Fault:
    daily = [each for each in spell if each.is_daily]
    ratio = np.median([each.ratio for each in daily or spell])
    what = "The daily temperature wave" if daily else "The change of temperature from day to day"
    evidence = (
        f"{what} at {cm(lower.depth)} is {ratio:.2f} times that at {cm(upper.depth)}. "
        "It should shrink and lag with depth, so the depths may be swapped or mislabelled."
    )
    start, end = spell[0].start, spell[-1].end
    middle = spell[len(spell) // 2]
    curves = [
        _evidence.temperature_curve(each, middle.start, middle.end, margin_days=0 if daily else 90)
        for each in (upper, lower)
    ]
    keys = upper.key, lower.key
    return Fault("swapped", keys, start, end, evidence, _evidence.TEMPERATURE_AXIS, curves)
