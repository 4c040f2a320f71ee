"""Schemes of the form T_eff = T_deep + C (T_top − T_deep): each function gives its C."""

import numpy as np
from numpy.typing import ArrayLike

from modeling._kernels import Floats, floats
from modeling.errors import InputError, NoAnswerError

__all__ = [
    "choudhury_weight",
    "holmes_weight",
    "lv_weight",
    "top_layer_thickness",
    "wigneron_weight",
]

_CHOUDHURY_WAVELENGTHS = np.array([0.028, 0.06, 0.11, 0.21, 0.49])
_CHOUDHURY_WEIGHTS = np.array([0.802, 0.667, 0.48, 0.246, 0.084])
_SAME_BAND = 0.05


def top_layer_thickness(sensor_optical_depth: ArrayLike) -> Floats:
    """The optical thickness B₁ of the layer that a top sensor at B₁ₛ stands for.

    Solves (1 − e^(−B₁))/B₁ = e^(−B₁ₛ) (eq. 3.8).
    """
    sensor = floats(sensor_optical_depth)
    if np.any(sensor < 0):
        raise InputError("An optical depth is not negative.")
    # Lambert's W solves it too, but loses half its digits in thin layers.
    series = sensor * (2 + sensor * (1 / 3 + sensor * (1 / 9 + sensor * 19 / 540)))
    with np.errstate(all="ignore"):
        k = np.exp(sensor)
        thickness = np.where(sensor < 1, series, k)
        for _ in range(5):
            excess = thickness + k * np.expm1(-thickness)
            thickness = thickness - excess / (1 - k * np.exp(-thickness))
    return np.where(sensor < 1e-3, series, np.where(sensor > 4, k, thickness))


def lv_weight(sensor_optical_depth: ArrayLike) -> Floats:
    """1 − e^(−B₁) for a top sensor at that optical depth (eq. 2.8)."""
    return np.asarray(-np.expm1(-top_layer_thickness(sensor_optical_depth)))


def choudhury_weight(wavelength: float) -> float:
    """Choudhury, Schmugge and Mo (1982), doi:10.1029/JC087iC02p01301. The wavelength is in m.

    Within 5 % of one of the paper's five wavelengths it is the paper's value, and between them it
    is interpolated in the logarithm of the wavelength.
    """
    distance = np.log(_CHOUDHURY_WAVELENGTHS / wavelength)
    if np.abs(distance).min() <= _SAME_BAND:
        return float(_CHOUDHURY_WEIGHTS[np.abs(distance).argmin()])
    if not distance[0] < 0 < distance[-1]:
        raise NoAnswerError(
            "wavelength_out_of_range",
            f"Choudhury's scheme covers wavelengths of 2.8 to 49 cm, not {100 * wavelength:.1f} cm",
        )
    return float(np.interp(0, distance, _CHOUDHURY_WEIGHTS))


def wigneron_weight(moisture: ArrayLike, w0: float = 0.3, b: float = 0.3) -> Floats:
    """Wigneron et al. (2001), doi:10.1109/36.942548. The defaults are SMOS's."""
    return np.asarray(np.minimum((floats(moisture) / w0) ** b, 1))


def holmes_weight(permittivity: ArrayLike, e0: float = 0.13, b: float = 0.85) -> Floats:
    """Holmes et al. (2006), doi:10.1029/2006GL025724. The defaults were fitted at Maqu."""
    epsilon = np.asarray(permittivity, dtype=np.complex128)
    return np.asarray((epsilon.imag / epsilon.real / e0) ** b)
