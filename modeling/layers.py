"""Lv's multilayer scheme: each layer's weight, the residual, and T_eff.

Lv, Wen, Zeng, Tian and Su (2014), doi:10.1016/j.rse.2014.07.007.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from modeling import waves
from modeling._kernels import Floats, check_moisture, check_temperature, kernel
from modeling.constants import L_BAND
from modeling.dielectric import DEFAULT_MODEL, DielectricModel, find_model
from modeling.errors import InputError
from modeling.optics import Optics
from modeling.profile import _shaped
from modeling.soil import Soil

__all__ = ["LAYERINGS", "Layering", "layer_weights", "multilayer_teff", "residuals"]

Layering = Literal["midpoint", "at-sensor"]
LAYERINGS: tuple[Layering, ...] = get_args(Layering)

# Readings are worked through in pieces that stay in the processor's cache between passes.
_PIECE_READINGS = 36_864


def _reach(layering: Layering) -> float:
    """How far a layer reaches from its sensor toward the next one."""
    if layering not in LAYERINGS:
        raise InputError(f"Layers end at {' or '.join(LAYERINGS)}, not {layering}.")
    return 0.5 if layering == "midpoint" else 0.0


@kernel
def _weigh_step(depths: Floats, attenuation: Floats, reach: float, weights: Floats) -> None:
    weights[:] = math.nan
    if math.isnan(attenuation[0]):
        return
    layer, top, remaining = 0, 0.0, 1.0
    for below in range(1, depths.size):
        if not math.isnan(attenuation[below]):
            bottom = depths[layer] + reach * (depths[below] - depths[layer])
            weights[layer] = -remaining * math.expm1(-attenuation[layer] * (bottom - top))
            remaining -= weights[layer]
            layer, top = below, bottom
    weights[layer] = remaining


@kernel
def _weigh(depths: Floats, attenuation: Floats, reach: float) -> Floats:
    weights = np.empty_like(attenuation)
    for step in range(len(attenuation)):
        _weigh_step(depths, attenuation[step], reach, weights[step])
    return weights


def layer_weights(optics: Optics, layering: Layering = "midpoint") -> Floats:
    """Each layer's share of the signal, by step and depth (eq. 2.14). NaN for a missing layer.

    A layer ends halfway to the next working sensor (`midpoint`) or at its own (`at-sensor`).
    The deepest takes all that is left.
    """
    return _weigh(optics.profile.depths, optics.attenuation, _reach(layering))


def residuals(optics: Optics) -> Floats:
    """The share of the signal from below each sensor, by step and depth (Table 3.1).

    Layers end at their sensors. Lv et al. (2016), doi:10.3390/rs8060476.
    """
    reached = np.maximum.accumulate(np.where(optics.present, optics.profile.depths, 0), axis=1)
    thickness = np.diff(reached, axis=1, prepend=0)
    optical_depth = np.nancumsum(optics.attenuation * thickness, axis=1)
    return np.where(optics.present, np.exp(-optical_depth), np.nan)


@kernel
def _decay(x: float) -> float:
    """exp(-x) for x ≥ 0, within 1e-13. Unlike the C library's, it runs on the vector units."""
    r = -(40.0 if x > 40.0 else x) * (1 / 64)
    y = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))
    y = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * y)))
    for _ in range(6):
        y *= y
    return y


@kernel
def _sum_layers(
    depths: Floats,
    reach: float,
    wavenumber: float,
    thickness: Floats,
    temperature: Floats,
    real: Floats,
    imaginary: Floats,
    teff: Floats,
) -> None:
    """Overwrites `real` and `imaginary`. `thickness` holds for steps with every layer."""
    transmission, attenuation = real, imaginary
    for i in range(real.size):
        # Adding 0 × T makes a layer without a temperature a missing one.
        imaginary[i] = wavenumber * imaginary[i] / math.sqrt(real[i]) + 0 * temperature[i]
    for i in range(real.size):
        real[i] = _decay(imaginary[i] * thickness[i])
    count = np.uint64(depths.size)  # unsigned indices spare numba a test for negative ones
    one = np.uint64(1)
    for step in range(teff.size):
        last = np.uint64(step + 1) * count - one
        total = temperature[last] + 0 * transmission[last]
        for up in range(one, count):
            at = last - np.uint64(up)
            total = temperature[at] + (total - temperature[at]) * transmission[at]
        teff[step] = total
    weights = np.empty(depths.size)
    for step in range(teff.size):
        first = step * depths.size
        if math.isnan(teff[step]) and not math.isnan(attenuation[first]):
            _weigh_step(depths, attenuation[first : first + depths.size], reach, weights)
            teff[step] = 0.0
            for layer in range(depths.size):
                if not math.isnan(weights[layer]):
                    teff[step] += weights[layer] * temperature[first + layer]


def multilayer_teff(
    depths: ArrayLike,
    moisture: ArrayLike,
    temperature: ArrayLike,
    *,
    soil: Soil,
    dielectric: str | DielectricModel = DEFAULT_MODEL,
    frequency: float = L_BAND,
    layering: Layering = "midpoint",
    wavelength: float | None = None,
    threads: int = 1,
) -> Floats:
    """T_eff in K for each step (eq. 2.14), straight from arrays shaped as for a `Profile`.

    Needs no memory beyond its result, and does not look for frozen soil.
    """
    model = find_model(dielectric, frequency)
    levels, water, warmth = _shaped(depths, moisture, temperature)
    if threads < 1:
        raise InputError(f"At least one thread is needed, not {threads}.")
    reach = _reach(layering)
    wavenumber = 2 * math.pi / (waves.wavelength(frequency) if wavelength is None else wavelength)
    piece_steps = max(min(_PIECE_READINGS // levels.size, len(water)), 1)
    clay, sand, density = soil._spread((piece_steps, levels.size))
    bottoms = levels + reach * np.diff(levels, append=levels[-1])
    thickness = np.tile(np.diff(bottoms, prepend=0), piece_steps)
    teff = np.empty(len(water))

    # Threads take pieces as they come free, so one that starts late holds nothing up.
    starts = iter(range(0, len(water), piece_steps))

    def work_through() -> None:
        scratch = np.empty((2, thickness.size))
        for start in starts:
            piece = slice(start, start + piece_steps)
            wet, warm = water[piece].reshape(-1), warmth[piece].reshape(-1)
            check_moisture(wet)
            check_temperature(warm)
            real, imaginary = scratch[0, : wet.size], scratch[1, : wet.size]
            n = wet.size
            model._fill(
                wet, warm, clay[:n], sand[:n], density[:n], float(frequency), real, imaginary
            )
            _sum_layers(levels, reach, wavenumber, thickness, warm, real, imaginary, teff[piece])

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(work_through) for _ in range(threads - 1)]
        work_through()
        for other in others:
            other.result()
    return teff
