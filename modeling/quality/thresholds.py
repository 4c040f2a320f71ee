from dataclasses import dataclass, field, fields
from typing import Any

from modeling.errors import InputError

__all__ = ["Thresholds"]


def _setting(default: float, low: float, high: float, meaning: str) -> Any:
    return field(default=default, metadata={"range": (low, high), "meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """The defaults of the flags are ISMN's. Each field's metadata has its range and its meaning."""

    wettest_m3m3: float = _setting(0.6, 0.1, 1, "C02: moisture above this is implausible")
    frost_celsius: float = _setting(0, -10, 10, "D01 to D03: a temperature below this is frost")
    spike_share: float = _setting(
        0.15, 0.01, 10, "D06: a spike differs by this share of the value before"
    )
    break_share: float = _setting(
        0.1, 0.01, 10, "D07, D08: a break changes the value by this share"
    )
    plateau_share: float = _setting(
        0.95, 0.5, 2, "D10: a plateau lies above this share of the highest value"
    )
    unchanged_days: float = _setting(
        180, 1, 10_000, "S01: a soil sensor has not changed for this long"
    )
    stuck_temperature_days: float = _setting(
        4, 0.25, 10_000, "Stuck: temperature unchanged for this long"
    )
    stuck_moisture_days: float = _setting(45, 1, 10_000, "Stuck: moisture unchanged for this long")
    swapped_ratio: float = _setting(
        1.03, 1, 100, "Swapped: the deeper wave is this many times the upper"
    )
    offset_hours: float = _setting(
        1.5, 0.25, 12, "Time zone: the day's peak lies this far outside its usual hours"
    )
    jump_hours: float = _setting(2, 0.25, 12, "Clock jump: the daily wave moves by this much")
    exposed_ratio: float = _setting(
        2.5, 1.1, 100, "Out of the soil: the daily wave grows this many times"
    )
    step_m3m3: float = _setting(
        0.035, 0.005, 1, "Step: moisture changes by this much at once, and stays"
    )
    drift_m3m3: float = _setting(
        0.08, 0.005, 1, "Drift: moisture parts from all its references by this much"
    )
    battery_share: float = _setting(
        0.9, 0.1, 1, "Battery: empty at this share of its usual voltage"
    )
    battery_level: float = _setting(0.2, 0, 1, "Battery: empty at this share of its charge")
    quiet_days: float = _setting(
        14, 0.1, 10_000, "Quiet: a scheduled report finds no reading this recent"
    )

    def __post_init__(self) -> None:
        for each in fields(self):
            low, high = each.metadata["range"]
            if not low <= getattr(self, each.name) <= high:
                raise InputError(f"{each.name} is from {low:g} to {high:g}.")
