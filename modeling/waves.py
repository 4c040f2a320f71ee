"""A plane wave in uniform soil. Equation numbers in this package are those of Lv (2019)."""

import numpy as np
from numpy.typing import ArrayLike

from modeling._kernels import Floats
from modeling.constants import SPEED_OF_LIGHT
from modeling.errors import InputError

__all__ = ["attenuation", "nadir_emissivity", "penetration_depth", "wavelength"]


def wavelength(frequency: float) -> float:
    """Wavelength in m, in vacuum, of a frequency in Hz."""
    if not frequency > 0:
        raise InputError(f"A frequency is positive, not {frequency}.")
    return SPEED_OF_LIGHT / frequency


def attenuation(permittivity: ArrayLike, wavelength: float) -> Floats:
    """Power attenuation in 1/m (eq. 2.3). The wavelength is in m, in vacuum."""
    if not wavelength > 0:
        raise InputError(f"A wavelength is positive, not {wavelength}.")
    epsilon = np.asarray(permittivity, dtype=np.complex128)
    return np.asarray(2 * np.pi / wavelength * epsilon.imag / np.sqrt(epsilon.real))


def penetration_depth(permittivity: ArrayLike, wavelength: float) -> Floats:
    """Depth in m at which uniform soil has attenuated the signal to 1/e (eq. 5.8).

    Lv et al. (2018), doi:10.3390/rs10040519. Infinite in soil without loss.
    """
    with np.errstate(divide="ignore"):
        return np.asarray(1 / attenuation(permittivity, wavelength))


def nadir_emissivity(permittivity: ArrayLike) -> Floats:
    """Fresnel emissivity of smooth, bare soil seen from straight above."""
    index = np.sqrt(np.asarray(permittivity, dtype=np.complex128))
    return np.asarray(1 - (np.abs(index - 1) / np.abs(index + 1)) ** 2)
