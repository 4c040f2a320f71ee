"""ISMN's tests on the shape of a curve (Dorigo et al. 2013, doi:10.2136/vzj2012.0097).

Each takes a regular series in vol%, with NaN in its gaps. Rounding is part of the rules.
"""

import numpy as np
from numpy.typing import NDArray

from modeling._kernels import Floats, kernel

_Marks = NDArray[np.bool_]
_NOISE = 1e-9  # differences of decimal readings that are equal, or zero, must stay so


@kernel
def derivatives(x: Floats) -> tuple[Floats, Floats]:
    first, second = np.empty((2, len(x)))
    for t in range(len(x)):
        before, after = x[max(t - 1, 0)], x[min(t + 1, len(x) - 1)]
        first[t] = np.round((after - before) / 2 + 0 * x[t], 9)
        second[t] = np.round(after - 2 * x[t] + before, 9)
    return first, second


@kernel
def _moments(x: Floats, first: int, stop: int, left_out: int) -> tuple[int, float, float]:
    """The count, mean and variance of the values that are present."""
    count, total, squares = 0, 0.0, 0.0
    for t in range(max(first, 0), min(stop, len(x))):
        if t != left_out and not np.isnan(x[t]):
            count, total = count + 1, total + x[t]
    mean = total / count if count else np.nan
    for t in range(max(first, 0), min(stop, len(x))):
        if t != left_out and not np.isnan(x[t]):
            squares += (x[t] - mean) ** 2
    return count, mean, squares / (count - 1) if count > 1 else np.nan


@kernel
def _clearly_above(value: float, limit: float) -> bool:
    return value - limit > 1e-8 + 1e-5 * abs(limit)


@kernel
def rises(x: Floats) -> _Marks:
    """The rises that need rain to explain them, for D04 and D05."""
    found = np.zeros(len(x), np.bool_)
    for t in range(24, len(x)):
        if x[t] > x[t - 1] and x[t] > x[t - 24]:
            deviation = np.sqrt(_moments(x, t - 24, t + 1, -1)[2])
            found[t] = _clearly_above(x[t] - x[t - 24], 2 * deviation)
    return found


@kernel
def spikes(x: Floats, second: Floats, least_change: float) -> _Marks:
    """D06."""
    found = np.zeros(len(x), np.bool_)
    for t in range(12, len(x) - 12):
        ratio = np.round(x[t] / x[t - 1], 3)
        if not (ratio > 1 + least_change + _NOISE or ratio < 1 - least_change - _NOISE):
            continue
        lasts_two = x[t] == x[t + 1]
        after = x[t + 2] if lasts_two else x[t + 1]
        if not (x[t] - x[t - 1]) * (x[t] - after) > 0:
            continue
        count, mean, variance = _moments(x, t - 12, t + 13, t)
        is_even = 0.8 < np.round(abs(second[t - 1] / second[t + 1]), 3) < 1.2
        if is_even and count == 24 and variance / mean < 1:
            found[t] = True
            found[t + 1] |= lasts_two
    return found


@kernel
def breaks(x: Floats, first: Floats, second: Floats, least_change: float) -> tuple[_Marks, _Marks]:
    """D07 and D08."""
    drops, jumps = np.zeros((2, len(x)), np.bool_)
    for t in range(1, len(x)):
        change = abs(x[t] - x[t - 1])
        if x[t] == 0:
            drops[t] = change > 5
        elif change > 1 and abs(change / x[t]) > least_change and t + 2 < len(x):
            count, mean, _ = _moments(first, t - 12, t + 13, -1)
            if (
                count >= 4
                and _clearly_above(abs(first[t]), 10 * abs(mean))
                and second[t] != 0
                and np.round(abs(second[t - 1] / second[t]), 1) == 1
                and abs(second[t] / second[t + 2]) > 10
            ):
                drops[t], jumps[t] = first[t] < 0, first[t] > 0
    return drops, jumps


@kernel
def low_plateaus(x: Floats, drops: _Marks) -> _Marks:
    """D09. The series has its gaps taken out."""
    found = np.zeros(len(x), np.bool_)
    is_on, before = False, np.nan
    for t in range(len(x)):
        if not (is_on or drops[t]):
            continue
        count, mean, variance = _moments(x, t, t + 13, -1)
        spread = np.round(variance, 4) / np.round(mean, 4) if count == 13 else np.nan
        if np.isnan(spread) and x[t] == 0:
            spread = 0.0
        if drops[t] and spread < 0.001:
            is_on = True
        elif spread - before >= 0.001:
            is_on = False
        if is_on:
            found[max(t, 12) : t + 13] = True
        before = spread
    return found


@kernel
def _extreme(values: Floats, first: int, stop: int, sign: float) -> float:
    found = -np.inf
    for value in values[max(first, 0) : stop]:
        if sign * value > found:
            found = sign * value
    return float(sign * np.round(found, 3))


@kernel
def _is_flat(x: Floats, t: int) -> bool:
    # Twelve values with a variance of 0.05 lie within 1.05 of each other.
    return abs(x[t] - x[t + 11]) < 1.05 and _moments(x, t, t + 12, -1)[2] <= 0.05 + _NOISE


@kernel
def high_plateaus(x: Floats, first: Floats, lowest_mean: float) -> _Marks:
    """D10. The series has its gaps taken out."""
    found = np.zeros(len(x), np.bool_)
    start = 0
    while start + 25 <= len(x):
        end = start
        while end + 12 <= len(x) and _is_flat(x, end):
            end += 1
        if end > start:
            last = min(end - 1, len(x) - 25)
            rise, fall = (
                _extreme(first, start - 12, start + 13, 1),
                _extreme(first, last, last + 25, -1),
            )
            if rise >= 0.25 and fall < 0 and np.mean(x[start : end + 11]) > lowest_mean:
                found[start : end + 11] = True
        start = end + 1
    return found
