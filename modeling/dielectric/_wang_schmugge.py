"""Wang and Schmugge (1980), doi:10.1109/TGRS.1980.350304."""

import numpy as np

from modeling._kernels import Floats
from modeling.constants import PARTICLE_DENSITY
from modeling.dielectric._model import DielectricModel
from modeling.dielectric._water import pure_water

_ICE = 3.2 + 0.1j
_ROCK = 5.5 + 0.2j
_HIGHEST_CONDUCTING_HZ = 2.5e9


def _fill(
    moisture: Floats,
    temperature: Floats,
    clay: Floats,
    sand: Floats,
    bulk_density: Floats,
    frequency: float,
    real: Floats,
    imaginary: Floats,
) -> None:
    wilting_point = 0.06774 - 0.064 * sand + 0.478 * clay
    transition = 0.49 * wilting_point + 0.165
    gamma = -0.57 * wilting_point + 0.481
    porosity = 1 - bulk_density / PARTICLE_DENSITY
    water_real, water_imaginary = pure_water(temperature, frequency)
    water = water_real + 1j * water_imaginary
    bound = np.minimum(moisture, transition)
    absorbed = _ICE + (water - _ICE) * (gamma * bound / transition)
    mixed = (
        bound * absorbed
        + (moisture - bound) * water
        + (porosity - moisture)
        + (1 - porosity) * _ROCK
    )
    real[:] = mixed.real
    imaginary[:] = mixed.imag
    if frequency <= _HIGHEST_CONDUCTING_HZ:
        imaginary += np.minimum(100 * wilting_point, 26) * moisture**2


WANG_SCHMUGGE = DielectricModel("Wang–Schmugge 1980", (1e9, 11e9), _fill, uses_sand=True)
