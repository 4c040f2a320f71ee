"""The words and curves in which a fault is shown."""

import numpy as np

from modeling.constants import ZERO_CELSIUS
from modeling.quality._site import Curve, Probe
from modeling.quality.records import DAY, Record

MOISTURE_AXIS = "Soil moisture (m³/m³)"
TEMPERATURE_AXIS = "Soil temperature (°C)"
_MOST_POINTS = 1500


def cm(depth: float) -> str:
    return f"{round(100 * depth, 1):g} cm"


def curve(name: str, record: Record, start: float, end: float, *, margin_days: float = 0) -> Curve:
    shown = record.between(start - margin_days * DAY, end + margin_days * DAY)
    if len(shown) > _MOST_POINTS:
        shown = shown.means(int(np.ptp(shown.seconds)) // (_MOST_POINTS - 2) + 1)
    return Curve(name, shown)


def moisture_curve(probe: Probe, start: float, end: float, *, margin_days: float) -> Curve:
    return curve(cm(probe.depth), probe.record, start, end, margin_days=margin_days)


def temperature_curve(probe: Probe, start: float, end: float, *, margin_days: float) -> Curve:
    celsius = Record(probe.record.seconds, probe.record.values - ZERO_CELSIUS)
    return curve(cm(probe.depth), celsius, start, end, margin_days=margin_days)
