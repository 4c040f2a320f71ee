"""Mironov's refractive mixing models. Their coefficients take clay in per cent and T in °C.

2009: Mironov, Kosolapova and Fomin, doi:10.1109/TGRS.2008.2011631.
2013: Mironov, Kerr, Wigneron, Kosolapova and Demontoux, doi:10.1109/LGRS.2012.2207878.
2017: Mironov, Kosolapova, Lukin, Karavaysky and Molostov, doi:10.1016/j.rse.2017.08.007.
"""

import math

from modeling._kernels import Floats, kernel
from modeling.constants import VACUUM_PERMITTIVITY, ZERO_CELSIUS
from modeling.dielectric._model import DielectricModel

_PROTECTED_BAND = (1.4e9, 1.427e9)


@kernel
def _water_index(
    static: float, relaxation_s: float, conductivity: float, angular_frequency: float
) -> tuple[float, float]:
    """Refractive index and extinction of a Debye medium."""
    x = angular_frequency * relaxation_s
    relaxing = (static - 4.9) / (1 + x * x)
    real = 4.9 + relaxing
    imaginary = relaxing * x + conductivity / (angular_frequency * VACUUM_PERMITTIVITY)
    size = math.sqrt(real * real + imaginary * imaginary)
    return math.sqrt((size + real) / 2), math.sqrt((size - real) / 2)


@kernel
def _split_water(water: float, most_bound: float) -> tuple[float, float]:
    bound = most_bound if water > most_bound else water
    return bound, water - bound


@kernel
def _fill_2009(
    moisture: Floats,
    temperature: Floats,
    clay: Floats,
    sand: Floats,
    bulk_density: Floats,
    frequency: float,
    real: Floats,
    imaginary: Floats,
) -> None:
    omega = 2 * math.pi * frequency
    for i in range(moisture.size):
        c = 100 * clay[i]
        n_bound, k_bound = _water_index(
            79.8 - 85.4e-2 * c + 32.7e-4 * c * c,
            1.062e-11 + 3.450e-14 * c,
            0.3112 + 0.467e-2 * c,
            omega,
        )
        n_free, k_free = _water_index(100.0, 8.5e-12, 0.3631 + 1.217e-2 * c, omega)
        bound, free = _split_water(moisture[i], 0.02863 + 0.30673e-2 * c)
        n_dry = 1.634 - 0.539e-2 * c + 0.2748e-4 * c * c
        k_dry = max(0.03952 - 0.04038e-2 * c, 0.0)  # the fit crosses zero at 98 % clay
        n = n_dry + (n_bound - 1) * bound + (n_free - 1) * free
        k = k_dry + k_bound * bound + k_free * free
        real[i] = n * n - k * k
        imaginary[i] = 2 * n * k


@kernel
def _fill_2013(
    moisture: Floats,
    temperature: Floats,
    clay: Floats,
    sand: Floats,
    bulk_density: Floats,
    frequency: float,
    real: Floats,
    imaginary: Floats,
) -> None:
    for i in range(moisture.size):
        c = 100 * clay[i]
        t = temperature[i] - ZERO_CELSIUS
        n_bound = (8.86 + 0.00321 * t) + c * ((-0.0644 + 7.96e-4 * t) + c * (2.97e-4 - 9.6e-6 * t))
        k_bound = (0.738 + t * (-0.00903 + 8.57e-5 * t)) + c * (
            (-0.00215 + 1.47e-4 * t) + c * (7.36e-5 + t * (-1.03e-6 + 1.05e-8 * t))
        )
        n_free = (10.3 - 0.0173 * t) + c * ((6.5e-4 + 8.82e-5 * t) + c * (-6.34e-6 - 6.32e-7 * t))
        k_free = (0.7 + t * (-0.017 + 1.78e-4 * t)) + c * (
            (0.0161 + 7.25e-4 * t) + c * (-1.46e-4 + t * (-6.03e-6 - 7.87e-9 * t))
        )
        bound, free = _split_water(moisture[i], 0.0286 + 0.00307 * c)
        n = 1.634 + c * (-0.00539 + 2.75e-5 * c) + (n_bound - 1) * bound + (n_free - 1) * free
        k = max(0.0395 - 4.038e-4 * c, 0.0) + k_bound * bound + k_free * free
        k = 0.0 if k < 0 else k  # far below the fitted temperatures, the loss would be a gain
        real[i] = n * n - k * k
        imaginary[i] = 2 * n * k


@kernel
def _fill_2017(
    total_water: Floats,
    temperature: Floats,
    clay: Floats,
    sand: Floats,
    bulk_density: Floats,
    frequency: float,
    real: Floats,
    imaginary: Floats,
) -> None:
    for i in range(total_water.size):
        t = temperature[i] - ZERO_CELSIUS
        t = -1.0 if t > -1 else -30.0 if t < -30 else t
        density = bulk_density[i] / 1000
        most_unfrozen = 0.0019 * 100 * clay[i] * (1 + 1.056 * math.exp(t / 6.77))
        unfrozen, ice = _split_water(total_water[i] / density, most_unfrozen)
        n = 1 + density * (
            0.415
            - 0.0256 * math.exp(t / 3.57)
            + (8.042 + 0.0921 * t) * unfrozen
            + (1.305 + 1.022 * math.exp(t / 4.02)) * ice
        )
        k = density * (
            (1.654 - 0.258 * math.exp(t / 4.07)) * unfrozen + (0.204 + 0.00354 * t) * ice
        )
        real[i] = n * n - k * k
        imaginary[i] = 2 * n * k


MIRONOV_2009 = DielectricModel("Mironov 2009", (0.045e9, 26.5e9), _fill_2009)
MIRONOV_2013 = DielectricModel("Mironov 2013", _PROTECTED_BAND, _fill_2013)
MIRONOV_2017 = DielectricModel("Mironov 2017", _PROTECTED_BAND, _fill_2017, for_frozen_soil=True)
