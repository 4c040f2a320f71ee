"""A sensor that repeats one value while there is reason to think that the soil changed."""

from collections.abc import Iterator, Sequence

import numpy as np

from modeling.constants import ZERO_CELSIUS
from modeling.quality import _evidence
from modeling.quality._context import THAWED, may_be_frozen, others, rainfall, values
from modeling.quality._evidence import cm
from modeling.quality._site import Fault, Probe, Site
from modeling.quality.records import DAY, Record, unchanged_runs
from modeling.quality.thresholds import Thresholds

_COLDEST_CURTAIN = ZERO_CELSIUS - 1.5
_LONGEST_WINTER = 270 * DAY
_LONGEST_TURN_OF_SEASON = 60 * DAY  # down to 1 m, and in proportion below
_SIDE = 3 * DAY
_RARER = 4
_DEEPER_CHANGE_K = 0.5
_DEEPER_CHANGE_M3M3 = 0.03
_SOAKING_RAIN, _SOAKED_DEPTH = 0.03, 0.11  # m


def stuck_temperature(site: Site, thresholds: Thresholds) -> Iterator[Fault]:
    for probe in site.temperature:
        record = probe.record
        changes = np.abs(np.diff(record.values))
        resolution = float(np.percentile(changes[changes > 0], 10)) if changes.any() else 0.0
        for first, last in _unchanged(record, thresholds.stuck_temperature_days):
            if reason := _why_temperature_should_move(site, probe, first, last, resolution):
                start, end = int(record.seconds[first]), int(record.seconds[last])
                evidence = (
                    f"The temperature at {cm(probe.depth)} stays at "
                    f"{record.values[first] - ZERO_CELSIUS:.2f} °C for "
                    f"{(end - start) / DAY:.1f} days, {reason}."
                )
                curves = [
                    _evidence.temperature_curve(each, start, end, margin_days=7)
                    for each in [probe, *others(site.temperature, probe)[:2]]
                ]
                axis = _evidence.TEMPERATURE_AXIS
                yield Fault("stuck", (probe.key,), start, end, evidence, axis, curves)


def stuck_moisture(site: Site, thresholds: Thresholds) -> Iterator[Fault]:
    for probe in site.moisture:
        record = probe.record
        for first, last in _unchanged(record, thresholds.stuck_moisture_days):
            start, end = int(record.seconds[first]), int(record.seconds[last])
            if reason := _why_moisture_should_move(site, probe, start, end, thresholds):
                evidence = (
                    f"The moisture at {cm(probe.depth)} stays at {record.values[first]:.3f} m³/m³ "
                    f"for {(end - start) / DAY:.0f} days, {reason}."
                )
                curves = [
                    _evidence.moisture_curve(each, start, end, margin_days=14)
                    for each in [probe, *others(site.moisture, probe)[:2]]
                ]
                axis = _evidence.MOISTURE_AXIS
                yield Fault("stuck", (probe.key,), start, end, evidence, axis, curves)


def _unchanged(record: Record, days: float, fewest: int = 4) -> Iterator[tuple[int, int]]:
    """The first and the last index of each run of one value that lasts so long."""
    firsts, lasts, watched = unchanged_runs(record, longest_gap=max(record.step, DAY / 4))
    is_long = (watched >= days * DAY) & (lasts - firsts + 1 >= fewest)
    return zip(firsts[is_long].tolist(), lasts[is_long].tolist(), strict=True)


def _why_temperature_should_move(
    site: Site, probe: Probe, first: int, last: int, resolution: float
) -> str | None:
    """Deep soil can rest on one digit for weeks, so the length of a run proves little."""
    record = probe.record
    start, end, value = record.seconds[first], record.seconds[last], record.values[first]
    if _COLDEST_CURTAIN < value < THAWED:
        return "which is longer than a winter" if end - start > _LONGEST_WINTER else None
    if end - start > _LONGEST_TURN_OF_SEASON * max(1, probe.depth):
        return "which is longer than the seasons allow"
    after = values(record, end + 1, end + _SIDE)
    is_followed = len(after) and record.seconds[last + 1] - end <= 2 * record.step
    if is_followed and (jump := abs(after[0] - value)) > max(1.5 * resolution, 0.05):
        usual = np.abs(np.diff(after))
        if len(usual) and jump > 1.5 * np.percentile(usual, 90):
            return f"and then jumps by {jump:.2f} K"
    reach = _RARER * (end - start)
    around = [record.between(start - reach, start - 1), record.between(end + 1, end + reach)]
    if sum(len(side) for side in around) * record.step >= _SIDE and not any(
        next(_unchanged(side, (end - start) / DAY / _RARER, fewest=2), None) for side in around
    ):
        return f"over {_RARER} times its longest rest in the weeks before and after"
    if found := _deeper_change(site.temperature, probe, start, end, _DEEPER_CHANGE_K):
        return f"while that at {cm(found[0])} moves by {found[1]:.1f} K"
    return None


def _why_moisture_should_move(
    site: Site, probe: Probe, start: int, end: int, thresholds: Thresholds
) -> str | None:
    if end - start < _LONGEST_WINTER and may_be_frozen(site, probe.depth, start, end):
        return None
    if found := _deeper_change(site.moisture, probe, start, end, _DEEPER_CHANGE_M3M3):
        return f"while that at {cm(found[0])} moves by {found[1]:.3f} m³/m³"
    if probe.depth <= _SOAKED_DEPTH and (rain := rainfall(site, start, end) or 0) > _SOAKING_RAIN:
        return f"through {1000 * rain:.0f} mm of rain"
    if end - start >= thresholds.unchanged_days * DAY:
        return "without a change in its last digit"
    return None


def _deeper_change(
    probes: Sequence[Probe], probe: Probe, start: int, end: int, least: float
) -> tuple[float, float] | None:
    """The depth and the range of a sensor below: heat and water reach it through this one."""
    for other in others(probes, probe):
        if other.depth >= probe.depth and len(seen := values(other.record, start, end)):
            low, high = np.percentile(seen, [5, 95])
            if high - low > least:
                return other.depth, float(high - low)
    return None
