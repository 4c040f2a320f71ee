"""ISMN's quality flags (Dorigo et al. 2013, doi:10.2136/vzj2012.0097), as flagit 0.3 applies them.

The rules are written for hourly readings. A quarter-hourly record is four hourly ones that take
turns, so every reading is tested, with the thresholds that ISMN chose.
"""

from dataclasses import dataclass, field
from enum import IntFlag

import numpy as np
from numpy.typing import NDArray

from modeling._kernels import Floats
from modeling.constants import ZERO_CELSIUS
from modeling.errors import InputError
from modeling.quality import _shapes
from modeling.quality.records import DAY, HOUR, Record, Seconds, unchanged_runs
from modeling.quality.thresholds import Thresholds

__all__ = ["Flag", "Flagged", "flag_moisture", "flag_range", "flag_unchanged", "porosity"]

Masks = NDArray[np.uint16]
_COARSEST_STEP = 3 * HOUR
_LONGEST_WINDOW = 50  # samples; a longer gap need not be laid out
_DEEPEST_FOR_RAIN = 0.1
_NOISE = 1e-12  # 42.7 / 100 must not exceed 0.427


class Flag(IntFlag):
    C01 = 1 << 0
    C02 = 1 << 1
    C03 = 1 << 2
    D01 = 1 << 3
    D02 = 1 << 4
    D03 = 1 << 5
    D04 = 1 << 6
    D05 = 1 << 7
    D06 = 1 << 8
    D07 = 1 << 9
    D08 = 1 << 10
    D09 = 1 << 11
    D10 = 1 << 12
    #: Not ISMN's, which calls a sensor good that has been stuck from the start.
    S01 = 1 << 13


@dataclass(eq=False)
class Flagged:
    #: A sum of `Flag`s for each reading.
    masks: Masks
    #: By flag, why its test could not run, or for how many readings it could not.
    not_run: dict[str, str] = field(default_factory=dict)

    def _mark(self, flag: Flag, where: NDArray[np.bool_]) -> None:
        self.masks |= where * np.uint16(flag)

    def _lacks(self, flag: Flag, beside: Floats, what: str) -> None:
        if missing := int(np.isnan(beside).sum()):
            some = f" for {missing:,} of {len(beside):,} readings" * (missing < len(beside))
            self.not_run[str(flag.name)] = f"no {what}{some}"


def porosity(*, sand: float, clay: float, organic_matter: float) -> float:
    """The moisture at saturation by Saxton and Rawls (2006). All are mass fractions."""
    s, c, o = sand, clay, 100 * organic_matter
    a = -0.251 * s + 0.195 * c + 0.011 * o + 0.006 * s * o - 0.027 * c * o + 0.452 * s * c + 0.299
    b = 0.278 * s + 0.034 * c + 0.022 * o - 0.018 * s * o - 0.027 * c * o - 0.584 * s * c + 0.078
    return (a + 1.283 * a**2 - 0.374 * a - 0.015) + (1.636 * b - 0.107) - 0.097 * s + 0.043


def flag_range(record: Record, low: float, high: float) -> Flagged:
    """C01 and C02, for any variable."""
    found = Flagged(np.zeros(len(record), np.uint16))
    found._mark(Flag.C01, record.values < low - _NOISE)
    found._mark(Flag.C02, record.values > high + _NOISE)
    return found


def flag_unchanged(record: Record, thresholds: Thresholds | None = None) -> Masks:
    """S01."""
    starts, ends, seconds = unchanged_runs(record, longest_gap=2 * record.step)
    is_stuck = seconds >= (thresholds or Thresholds()).unchanged_days * DAY
    return np.repeat(is_stuck * np.uint16(Flag.S01), ends - starts + 1)


def _grid(seconds: Seconds) -> tuple[NDArray[np.int64], int, float]:
    """Each reading's place on a regular grid, how many places make an hour, and their spacing."""
    gaps = np.diff(seconds)
    # The fastest rate that the logger kept up. Hourly stretches then fill one place in several.
    fastest, median = np.percentile(gaps if len(gaps) else [HOUR], [2, 50], method="higher")
    finest = min(float(median), 60)  # or a burst of seconds would blow up the grid
    step = max(float(fastest), finest)
    usual = gaps[gaps < 1.4 * step]
    step = max(float(usual.mean()), finest) if len(usual) else step
    turns = max(round(HOUR / step), 1)
    strides = np.round(gaps / step).astype(np.int64)
    strides = np.where(
        strides > _LONGEST_WINDOW * turns, _LONGEST_WINDOW * turns + strides % turns, strides
    )
    return np.r_[0, np.cumsum(strides)][: len(seconds)], turns, step


def _shapes_of(x: Floats, highest: float, thresholds: Thresholds) -> Masks:
    """D04 stands for any rise here, whatever the rain."""
    first, second = _shapes.derivatives(x)
    drops, jumps = _shapes.breaks(x, first, second, thresholds.break_share)
    whole, known = Flagged(np.zeros(len(x), np.uint16)), np.isfinite(x)
    whole._mark(Flag.D04, _shapes.rises(x))
    whole._mark(Flag.D06, _shapes.spikes(x, second, thresholds.spike_share))
    whole._mark(Flag.D07, drops)
    whole._mark(Flag.D08, jumps)
    closed = Flagged(whole.masks[known])
    closed._mark(Flag.D09, _shapes.low_plateaus(x[known], drops[known]))
    closed._mark(
        Flag.D10, _shapes.high_plateaus(x[known], first[known], thresholds.plateau_share * highest)
    )
    whole.masks[known] = closed.masks
    return whole.masks


def _by_turns(
    percent: Floats, places: NDArray[np.int64], turns: int, thresholds: Thresholds
) -> Masks:
    highest = float(np.max(percent, initial=-np.inf, where=percent < 100 * thresholds.wettest_m3m3))
    grid, masks = np.full(places[-1] + 1, np.nan), np.zeros(places[-1] + 1, np.uint16)
    grid[places] = percent
    for turn in range(turns):
        x = np.ascontiguousarray(grid[turn::turns])
        masks[turn::turns] = _shapes_of(x, highest if highest > -np.inf else np.inf, thresholds)
    return masks[places]


def flag_moisture(
    moisture: Record,
    *,
    depth: float = 0,
    saturation: float | None = None,
    soil_temperature: Record | None = None,
    air_temperature: Record | None = None,
    rain: Record | None = None,
    model_temperature: Record | None = None,
    model_rain: Record | None = None,
    thresholds: Thresholds | None = None,
) -> Flagged:
    """C01 to D10. Moisture is in m³/m³, temperatures in K, the top depth and rain in m."""
    limits, seconds = thresholds or Thresholds(), moisture.seconds
    if not len(moisture):
        return Flagged(np.zeros(0, np.uint16))
    if depth < 0 or (saturation is not None and not 0 < saturation <= 1):
        raise InputError("The depth is in m below the surface, and the saturation in m³/m³.")
    found = flag_range(moisture, 0, limits.wettest_m3m3)
    if saturation is None:
        found.not_run["C03"] = "the soil's saturation is unknown"
    else:
        found._mark(Flag.C03, moisture.values > saturation + _NOISE)
    for flag, record, what in (
        (Flag.D01, soil_temperature, "soil temperature"),
        (Flag.D02, air_temperature, "air temperature"),
        (Flag.D03, model_temperature, "modelled soil temperature"),
    ):
        kelvin = (record or Record([], [])).at(seconds)
        found._mark(flag, kelvin < ZERO_CELSIUS + limits.frost_celsius)
        found._lacks(flag, kelvin, what)

    places, turns, step = _grid(seconds)
    if step > _COARSEST_STEP * 1.1:
        shapes = (Flag.D04, Flag.D05, Flag.D06, Flag.D07, Flag.D08, Flag.D09, Flag.D10)
        found.not_run |= {str(each.name): "readings are over 3 hours apart" for each in shapes}
        return found
    masks = _by_turns((100 * moisture.values).round(9), places, turns, limits)
    found.masks |= masks & ~np.uint16(Flag.D04)
    least_mm, window = 25 * depth or 0.2, round(24 * turns * step / HOUR) * HOUR
    for flag, record, what in ((Flag.D04, rain, "rain"), (Flag.D05, model_rain, "modelled rain")):
        if depth >= _DEEPEST_FOR_RAIN:
            found.not_run[str(flag.name)] = "it is for sensors above 10 cm"
            continue
        gauge = record or Record([], [])
        # A daily total may be stamped at either end of its day.
        slack = int(gauge.step) if gauge.step > HOUR else 0
        millimetres = 1000 * gauge.sums(seconds - window - slack, seconds + slack)
        millimetres = millimetres.round(1 if flag == Flag.D04 else 9)
        found._mark(flag, (masks & Flag.D04 > 0) & (millimetres < least_mm))
        found._lacks(flag, millimetres, what)
    return found
