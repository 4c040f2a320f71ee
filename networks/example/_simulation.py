"""A year of hourly weather and soil on a cold plateau. Plausible, and no model of any real site."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

HOURS = np.arange(365 * 24)
TIMES = np.datetime64("2022-07-01T00:00") + HOURS.astype("timedelta64[h]")
_WARMEST_HOUR = 24 * 20
_DIFFUSIVITY_M2_H = 0.0015  # damps the daily wave within 0.11 m
_SEASON = np.cos(2 * np.pi * (HOURS - _WARMEST_HOUR) / len(HOURS))


@dataclass(frozen=True)
class Weather:
    rain_mm: Array
    air_celsius: Array
    surface_celsius: Array


def _smoothed(values: Array, hours: float) -> Array:
    """Each value's effect dies away over that time. The year wraps around."""
    kernel = np.exp(-HOURS / hours)
    return np.fft.irfft(np.fft.rfft(values) * np.fft.rfft(kernel / kernel.sum()))


def regional_weather(random: np.random.Generator, longitude: float) -> Weather:
    chance = 0.016 * np.clip(_SEASON + 0.35, 0, None)
    storms = (random.random(len(HOURS)) < chance) * random.gamma(1.2, 7, len(HOURS))
    rain = _smoothed(storms, 2)
    spells = _smoothed(random.normal(size=len(HOURS)), 70)
    spells *= 2.2 / spells.std()
    for day in (33, 331):  # two heat waves, which are dry
        wave = np.exp(-(((HOURS / 24 - day) / 5) ** 2))
        spells += 6 * wave
        rain *= wave < 0.1
    clear = 1 / (1 + 3 * _smoothed(rain, 8))
    daily = clear * np.cos(2 * np.pi * (HOURS + longitude / 15 - 13) / 24)
    return Weather(
        rain_mm=rain,
        air_celsius=2 + 10.5 * _SEASON + spells + 6 * np.roll(daily, 2),
        surface_celsius=4 + 12.5 * _SEASON + spells + (8 + 2 * _SEASON) * daily,
    )


def soil_temperature(surface_celsius: Array, depth_m: float) -> Array:
    """Conduction in uniform soil: each harmonic is damped and delayed with depth."""
    angular = 2 * np.pi * np.fft.rfftfreq(len(HOURS))
    damping = np.exp(-(1 + 1j) * depth_m * np.sqrt(angular / (2 * _DIFFUSIVITY_M2_H)))
    celsius = np.fft.irfft(np.fft.rfft(surface_celsius) * damping)
    return np.where(celsius < 0, 0.7 * celsius, celsius)  # freezing water holds the cold back


def soil_moisture(
    rain_mm: Array, celsius: Array, *, depth_m: float, driest: float, wettest: float
) -> Array:
    """Liquid water: rain arrives later and weaker with depth, dries out, and freezes."""
    arrived = _smoothed(_smoothed(rain_mm, 1 + 250 * depth_m**1.5), 130 + 900 * depth_m)
    water = driest + (wettest - driest) * -np.expm1(-(0.25 + 6 * arrived) / (1 + depth_m))
    frost = np.clip(-celsius, 0, None)
    unfrozen = np.minimum(water, 0.06)
    return np.asarray(unfrozen + (water - unfrozen) * np.exp(-frost / 0.9))
