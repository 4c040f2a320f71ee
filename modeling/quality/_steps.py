"""Moisture that changes at once and stays, with neither water nor frost to explain it."""

from collections.abc import Iterator

import numpy as np

from modeling.quality import _evidence
from modeling.quality._context import may_be_frozen, others, rainfall, values
from modeling.quality._evidence import cm
from modeling.quality._site import Fault, Probe, Site
from modeling.quality.records import DAY, HOUR, Record
from modeling.quality.thresholds import Thresholds

_WETTING_RAIN = 0.001  # m
_WETTING_M3M3 = 0.01
_LONGEST_CHANGEOVER = 3 * DAY
#: How far the level may move on each side, as a share of the step.
_LEVEL = 0.5
_SHOWER = 0.1


def steps(site: Site, thresholds: Thresholds) -> Iterator[Fault]:
    for probe in site.moisture:
        yield from _within(site, probe, thresholds.step_m3m3)
        for successor in others(site.moisture, probe):
            if successor.depth == probe.depth:
                yield from _at_change(site, probe, successor, thresholds.step_m3m3)


def _within(site: Site, probe: Probe, least: float) -> Iterator[Fault]:
    record = probe.record
    interval = record.step
    side = max(DAY, 3 * interval)
    changes = np.diff(record.values)
    is_sudden = np.diff(record.seconds) <= max(6 * HOUR, min(1.5 * interval, DAY))
    is_sudden &= np.abs(changes) >= least
    # A noisy sensor has thousands of these, and they are cheaply told by their company.
    rows = np.flatnonzero(is_sudden)
    times = record.seconds[rows]
    company = times.searchsorted(times + side) - times.searchsorted(times - side)
    for row in rows[company <= 3]:
        start, end, change = int(record.seconds[row]), int(record.seconds[row + 1]), changes[row]
        before, after = values(record, start - side, start), values(record, end, end + side)
        if min(len(before), len(after)) < 3:
            continue
        size = float(np.median(after[:3]) - np.median(before[-3:]))
        lasting = np.median(after) - np.median(before)
        if size * np.sign(change) < least or lasting / size < 0.5 or abs(change / size - 1) > 0.2:
            continue
        # Wetting and drainage take hours, before or after their steepest part.
        if max(np.ptp(np.percentile(s, [2, 98])) for s in (before, after)) > _LEVEL * abs(size):
            continue
        # A shower can wet one sensor alone, but then the soil drains faster than it did before.
        draining = (before[-1] - before[0]) - (after[-1] - after[0])
        is_like_rain = size > 0 and max(draining, abs(change - size)) > _SHOWER * size
        if is_like_rain and _gauged(site, start, end) is None:
            continue
        if reason := _unexplained(site, probe, start, end, size):
            evidence = (
                f"The moisture at {cm(probe.depth)} {_moves(size)} from one reading to the next "
                f"and stays there, {reason}."
            )
            yield _fault(site, [probe], start, end, evidence)


def _at_change(site: Site, old: Probe, new: Probe, least: float) -> Iterator[Fault]:
    start, end = int(old.record.seconds[-1]), int(new.record.seconds[0])
    if not 0 <= end - start <= _LONGEST_CHANGEOVER or old.record.seconds[0] >= end:
        return
    size = _level(new.record, end, end + 6 * HOUR) - _level(old.record, start - 6 * HOUR, start)
    if abs(size) >= least and (reason := _unexplained(site, old, start, end, size)):
        evidence = (
            f"The moisture at {cm(old.depth)} {_moves(size)} where one sensor takes over from "
            f"another, {reason}."
        )
        yield _fault(site, [new, old], start, end, evidence)


def _unexplained(site: Site, probe: Probe, start: int, end: int, size: float) -> str | None:
    if may_be_frozen(site, probe.depth, start - DAY, end + DAY):
        return None
    if size < 0:
        return "faster than soil dries"
    if (rain := _gauged(site, start, end)) is not None:
        is_dry = rain < _WETTING_RAIN
        return f"with {1000 * rain:.1f} mm of rain in the day before" if is_dry else None
    rises = [
        np.max(seen - np.minimum.accumulate(seen))
        for other in others(site.moisture, probe)
        if len(seen := values(other.record, start - 6 * HOUR, end + 6 * HOUR)) > 1
    ]
    return "while no other depth gets wetter" if rises and max(rises) < _WETTING_M3M3 else None


def _gauged(site: Site, start: int, end: int) -> float | None:
    """The water that came in the day before; None if that is unknown."""
    rain = rainfall(site, start - DAY, end + 2 * HOUR)
    # Melting snow wets the soil with a dry gauge.
    is_dry = rain is not None and rain < _WETTING_RAIN
    return None if is_dry and may_be_frozen(site, 0, start - DAY, end) else rain


def _level(record: Record, start: int, end: int) -> float:
    return float(np.median(values(record, start, end)))


def _moves(size: float) -> str:
    return f"{'rises' if size > 0 else 'falls'} by {abs(size):.3f} m³/m³"


def _fault(site: Site, probes: list[Probe], start: int, end: int, evidence: str) -> Fault:
    shown = [probes[0], *others(site.moisture, probes[0])[:3]]
    curves = [_evidence.moisture_curve(each, start, end, margin_days=7) for each in shown]
    keys = tuple(each.key for each in probes)
    return Fault("step", keys, start, end, evidence, _evidence.MOISTURE_AXIS, curves)
