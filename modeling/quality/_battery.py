"""A battery that is empty, or soon will be."""

from collections.abc import Iterator

import numpy as np

from modeling.quality._context import runs
from modeling.quality._evidence import curve
from modeling.quality._site import Fault, Probe, Site
from modeling.quality.records import DAY, Record
from modeling.quality.thresholds import Thresholds

_FEWEST_DAYS = 3
_RECOVERED = 14 * DAY
_TREND_DAYS, _WARNING_DAYS = 21, 30


def batteries(site: Site, thresholds: Thresholds) -> Iterator[Fault]:
    for probe in site.battery_voltage:
        lows = _daily_lows(probe.record)
        # The upper quartile still stands for a sound battery if it was low most of the time.
        empty = thresholds.battery_share * float(np.percentile(lows.values, 75))
        yield from _faults(probe, lows, empty, "V")
    for probe in site.battery_level:
        lows = _daily_lows(probe.record)
        percent = Record(lows.seconds, 100 * lows.values)
        yield from _faults(probe, percent, 100 * thresholds.battery_level, "%")


def _daily_lows(record: Record) -> Record:
    """A solar panel hides a weak battery by day."""
    _, starts = np.unique(record.seconds // DAY, return_index=True)
    order = np.lexsort((record.values, record.seconds // DAY))[starts]
    return Record(record.seconds[order], record.values[order])


def _faults(probe: Probe, lows: Record, empty: float, unit: str) -> Iterator[Fault]:
    def fault(start: int, end: int, evidence: str) -> Fault:
        curves = [curve("Lowest of the day", lows, start, end, margin_days=60)]
        return Fault("battery", (probe.key,), start, end, evidence, f"Battery ({unit})", curves)

    spells: list[tuple[int, int]] = []
    for first, last in runs(lows.values < empty):
        if spells and lows.seconds[first] - lows.seconds[spells[-1][1]] < _RECOVERED:
            first = spells.pop()[0]
        spells.append((first, last))
    latest, is_reported = int(probe.record.seconds[-1]), False
    for first, last in spells:
        spell = lows.values[first : last + 1]
        if (days := int((spell < empty).sum())) >= _FEWEST_DAYS:
            is_reported = latest - lows.seconds[last] < _RECOVERED
            yield fault(
                int(lows.seconds[first]),
                min(int(lows.seconds[last]) + DAY, latest),
                f"The battery is below {empty:.3g} {unit} on {days} days, and as low as "
                f"{spell.min():.3g} {unit}.",
            )
    recent = lows.between(latest - _TREND_DAYS * DAY, latest)
    if is_reported or len(recent) < _TREND_DAYS / 2 or np.ptp(recent.values) < 1e-6:
        return
    ago = (recent.seconds - latest) / DAY
    slope, now = np.polyfit(ago, recent.values, 1)
    if np.corrcoef(ago, recent.values)[0, 1] < -0.9 and now + _WARNING_DAYS * slope < empty:
        yield fault(
            int(recent.seconds[0]),
            latest,
            f"The battery is at {now:.3g} {unit} and loses {-7 * slope:.2g} {unit} a week. At that "
            f"rate it has {max((empty - now) / slope, 0):.0f} days left to {empty:.3g} {unit}.",
        )
