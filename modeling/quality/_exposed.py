"""A sensor come out of the soil: its daily wave alone grows, and peaks earlier."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from modeling.quality import _evidence
from modeling.quality._context import THAWED, others, runs
from modeling.quality._site import Fault, Site
from modeling.quality._waves import Wave, hours_later
from modeling.quality.records import DAY
from modeling.quality.thresholds import Thresholds

_SIDE_DAYS = 7
_OPEN_AIR_K = 3  # the least amplitude
_CLEAR_WAVE_K = 0.1
_EARLIER_HOURS = 1


def exposed(site: Site, waves: Mapping[int, Wave], thresholds: Thresholds) -> Iterator[Fault]:
    air = [Wave.of(site.air_temperature.record)] if site.air_temperature else []
    for probe in site.temperature:
        wave = waves[probe.key].above(0)
        if len(wave) < 2 * _SIDE_DAYS:
            continue
        rest = others(site.temperature, probe)
        references = [each.above(0) for each in [*air, *(waves[other.key] for other in rest)]]
        weekly = np.median(sliding_window_view(wave.amplitudes, _SIDE_DAYS), axis=1)
        old, new = weekly[:-_SIDE_DAYS], weekly[_SIDE_DAYS:]
        end = 0
        for first, last in runs((new > thresholds.exposed_ratio * old) & (new > _OPEN_AIR_K)):
            row = (first + last) // 2
            cut = row + _SIDE_DAYS
            before, after = wave[row:cut], wave[cut : cut + _SIDE_DAYS]
            start = int(after.seconds[0]) - DAY // 2
            earlier = hours_later(before.direction, after.direction)
            # When snow goes, the wave returns just as suddenly.
            if start < end or before.means.min() < THAWED + 1 or earlier < _EARLIER_HOURS:
                continue
            if not _is_alone(before, after, references, thresholds.exposed_ratio):
                continue
            buried = np.flatnonzero(weekly[cut:] < np.sqrt(old[row] * new[row]))
            end = int(probe.record.seconds[-1])
            if len(buried):
                end = int(wave.seconds[cut + buried[0] + _SIDE_DAYS // 2])
            evidence = (
                f"The amplitude of the daily temperature wave at {_evidence.cm(probe.depth)} grows "
                f"from {old[row]:.1f} to {new[row]:.1f} K and its peak comes {earlier:.1f} hours "
                "earlier. The sensor may have come out of the soil."
            )
            curves = [
                _evidence.temperature_curve(each, start, start, margin_days=14)
                for each in [probe, *rest[:2]]
            ]
            axis = _evidence.TEMPERATURE_AXIS
            yield Fault("exposed", (probe.key,), start, end, evidence, axis, curves)


def _is_alone(before: Wave, after: Wave, references: list[Wave], least_ratio: float) -> bool:
    """Clearing skies and a harvest enlarge the other waves too; a swap shrinks one of them."""
    growth = np.median(after.amplitudes) / np.median(before.amplitudes)
    for reference in references:
        sides = [reference.between(*each.seconds[[0, -1]]) for each in (before, after)]
        if all(len(each) for each in sides):
            old, new = (np.median(each.amplitudes) for each in sides)
            is_shared = growth * old / new < least_ratio**0.75
            if old > _CLEAR_WAVE_K and (is_shared or old / new > least_ratio):
                return False
    return True
