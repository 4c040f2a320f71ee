"""Faults that show only against soil physics, the sun, or a station's other sensors.

They are findings for a person to judge. docs/checks.md has the rules and how well they do.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modeling.constants import ZERO_CELSIUS
from modeling.errors import InputError
from modeling.quality._battery import batteries
from modeling.quality._clock import wrong_times
from modeling.quality._drift import drifts
from modeling.quality._exposed import exposed
from modeling.quality._site import Curve, Fault, Probe, Site
from modeling.quality._steps import steps
from modeling.quality._stuck import stuck_moisture, stuck_temperature
from modeling.quality._swapped import swapped
from modeling.quality._waves import Wave
from modeling.quality.records import Record
from modeling.quality.thresholds import Thresholds

__all__ = ["Curve", "Fault", "Probe", "Site", "find_faults"]

_PLAUSIBLE_K = ZERO_CELSIUS - 60, ZERO_CELSIUS + 80


def find_faults(site: Site, thresholds: Thresholds | None = None) -> list[Fault]:
    """In order of their start. A check that lacks the readings it needs finds nothing."""
    if not -180 <= site.longitude <= 360:
        raise InputError(f"The longitude is in degrees east, which {site.longitude} cannot be.")
    if len({each.key for each in site.temperature}) < len(site.temperature):
        raise InputError("Each temperature probe needs a key of its own.")
    thresholds = thresholds or Thresholds()
    site = _plausible(site)
    stuck = [*stuck_temperature(site, thresholds), *stuck_moisture(site, thresholds)]
    # A stuck sensor would also pass for a swapped, a stepping or a drifting one.
    site = replace(
        site, temperature=_without(stuck, site.temperature), moisture=_without(stuck, site.moisture)
    )
    waves = {each.key: Wave.of(each.record) for each in site.temperature}
    in_the_open = list(exposed(site, waves, thresholds))
    if in_the_open:
        site = replace(site, temperature=_without(in_the_open, site.temperature))
        waves = {each.key: Wave.of(each.record) for each in site.temperature}
    faults = [
        *stuck,
        *in_the_open,
        *swapped(site, waves, thresholds),
        *wrong_times(site, waves, thresholds),
        *steps(site, thresholds),
        *drifts(site, thresholds),
        *batteries(site, thresholds),
    ]
    return [
        replace(fault, curves=[each for each in fault.curves if len(each.record)])
        for fault in sorted(faults, key=lambda each: (each.start, each.kind, each.keys))
    ]


def _plausible(site: Site) -> Site:
    """Every probe that is left has a reading."""

    def within(probes: Sequence[Probe | None], low: float, high: float) -> list[Probe]:
        kept = []
        for probe in filter(None, probes):
            seconds, values = probe.record.seconds, probe.record.values
            if (rows := (low <= values) & (values <= high)).any():
                kept.append(replace(probe, record=Record(seconds[rows], values[rows])))
        return kept

    return Site(
        longitude=site.longitude,
        temperature=within(site.temperature, *_PLAUSIBLE_K),
        moisture=within(site.moisture, 0, 1),
        air_temperature=next(iter(within([site.air_temperature], *_PLAUSIBLE_K)), None),
        radiation=next(iter(within([site.radiation], -50, 1600)), None),
        rain=next(iter(within([site.rain], 0, 0.5)), None),
        battery_voltage=within(site.battery_voltage, 0.1, 60),
        battery_level=within(site.battery_level, 0, 1),
        neighbours=within(site.neighbours, 0, 1),
    )


def _without(faults: Sequence[Fault], probes: Sequence[Probe]) -> list[Probe]:
    kept = []
    for probe in probes:
        seconds = probe.record.seconds
        rows = np.ones(len(seconds), bool)
        for fault in faults:
            if probe.key in fault.keys:
                rows &= (seconds < fault.start) | (seconds > fault.end)
        if rows.any():
            kept.append(replace(probe, record=Record(seconds[rows], probe.record.values[rows])))
    return kept
