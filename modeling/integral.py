"""The profile as a continuum: Wilheit's integral, and depths by their optical depth.

Attenuation is linear in depth between sensors, and constant above the top one and below the
deepest. Temperature is linear in optical depth. After Wilheit (1978).
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from modeling._kernels import Floats, floats, kernel
from modeling.optics import Optics

__all__ = [
    "depth_at",
    "integral_teff",
    "linearity",
    "optical_depths",
    "penetration_depths",
    "share_above_top_sensor",
]


@kernel
def _accumulate(depths: Floats, attenuation: Floats) -> Floats:
    tau = np.full_like(attenuation, math.nan)
    for step in range(len(attenuation)):
        alpha, above = attenuation[step], 0
        tau[step, 0] = alpha[0] * depths[0]
        for layer in range(1, depths.size):
            if not math.isnan(alpha[layer]):
                mean = (alpha[above] + alpha[layer]) / 2
                tau[step, layer] = tau[step, above] + mean * (depths[layer] - depths[above])
                above = layer
    return tau


def optical_depths(optics: Optics) -> Floats:
    """The optical depth τ of each sensor, by step and depth."""
    return _accumulate(optics.profile.depths, optics.attenuation)


@kernel
def _integrate(tau: Floats, temperature: Floats, skin: Floats) -> Floats:
    teff = np.full(len(tau), math.nan)
    for step in range(len(tau)):
        if math.isnan(tau[step, 0]):
            continue
        above = temperature[step, 0] if math.isnan(skin[step]) else skin[step]
        total, tau_above = above, 0.0
        # By parts, the integral is T(0) plus each slice's slope times its share of the signal.
        for layer in range(tau.shape[1]):
            width = tau[step, layer] - tau_above
            if not math.isnan(width):
                mean_decay = -math.expm1(-width) / width if width > 0 else 1.0
                total += (temperature[step, layer] - above) * math.exp(-tau_above) * mean_decay
                above, tau_above = temperature[step, layer], tau[step, layer]
        teff[step] = total
    return teff


def integral_teff(optics: Optics) -> Floats:
    """T_eff in K by eq. 2.2. Above the top sensor it runs to the skin temperature, if known."""
    profile = optics.profile
    skin = profile.skin_temperature
    if skin is None:
        skin = np.full(len(profile.temperature), np.nan)
    return _integrate(optical_depths(optics), profile.temperature, skin)


def share_above_top_sensor(optics: Optics) -> Floats:
    """The share of the signal from soil that the integral has to extrapolate into."""
    return np.asarray(-np.expm1(-optics.attenuation[:, 0] * optics.profile.depths[0]))


@kernel
def _invert(depths: Floats, attenuation: Floats, tau: Floats, wanted: Floats) -> Floats:
    found = np.empty(len(tau))
    for step in range(len(tau)):
        alpha = attenuation[step]
        above, gradient = 0, 0.0
        if wanted[step] > tau[step, 0]:
            for layer in range(1, depths.size):
                if tau[step, layer] >= wanted[step]:
                    gradient = (alpha[layer] - alpha[above]) / (depths[layer] - depths[above])
                    break
                if not math.isnan(alpha[layer]):
                    above = layer
        # The root of rest = α d + gradient d²/2, in the form that allows a gradient of zero.
        rest = wanted[step] - tau[step, above]
        alpha_there = np.sqrt(abs(alpha[above] ** 2 + 2 * gradient * rest))
        found[step] = depths[above] + 2 * rest / (alpha[above] + alpha_there)
    return found


def depth_at(optics: Optics, optical_depth: ArrayLike) -> Floats:
    """The depth in m at which τ reaches a value: one for all steps, or one for each."""
    wanted = np.broadcast_to(floats(optical_depth), optics.usable.shape).copy()
    return _invert(optics.profile.depths, optics.attenuation, optical_depths(optics), wanted)


def penetration_depths(optics: Optics) -> Floats:
    """The depth in m at which τ = 1, for each step."""
    return depth_at(optics, 1.0)


def linearity(optics: Optics) -> Floats:
    """Correlation of temperature with τ along each profile; NaN with fewer than three layers.

    Beyond ±0.8, Lv (2019) takes the temperature at the penetration depth for T_eff (eq. 5.14).
    """
    enough = optics.layer_counts >= 3
    tau = optical_depths(optics)[enough]
    temperature = np.where(optics.present, optics.profile.temperature, np.nan)[enough]
    x, y = (each - np.nanmean(each, axis=1, keepdims=True) for each in (tau, temperature))
    correlation = np.full(len(enough), np.nan)
    with np.errstate(invalid="ignore"):
        correlation[enough] = np.nansum(x * y, axis=1) / np.sqrt(
            np.nansum(x * x, axis=1) * np.nansum(y * y, axis=1)
        )
    return correlation
