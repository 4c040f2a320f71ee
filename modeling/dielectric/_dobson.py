"""The semi-empirical mixing model, with either of its two fits of the conductivity.

Dobson, Ulaby, Hallikainen and El-Rayes (1985), doi:10.1109/TGRS.1985.289498.
Peplinski, Ulaby and Dobson (1995), doi:10.1109/36.387598.
"""

import math
from functools import partial

import numpy as np

from modeling._kernels import Floats
from modeling.constants import PARTICLE_DENSITY, VACUUM_PERMITTIVITY
from modeling.dielectric._model import DielectricModel
from modeling.dielectric._water import pure_water

_SHAPE = 0.65
_SOLIDS = (1.01 + 0.44 * PARTICLE_DENSITY / 1000) ** 2 - 0.062
_HIGHEST_CORRECTED_HZ = 1.3e9


def _fill(
    conductivity_fit: tuple[float, float, float, float],
    moisture: Floats,
    temperature: Floats,
    clay: Floats,
    sand: Floats,
    bulk_density: Floats,
    frequency: float,
    real: Floats,
    imaginary: Floats,
) -> None:
    constant, by_density, by_sand, by_clay = conductivity_fit
    conductivity = constant + by_density * bulk_density / 1000 + by_sand * sand + by_clay * clay
    solid_share = bulk_density / PARTICLE_DENSITY
    conduction = (
        np.maximum(conductivity, 0)  # either fit is negative in sand
        * (1 - solid_share)
        / (2 * math.pi * VACUUM_PERMITTIVITY * frequency)
    )
    water_real, water_imaginary = pure_water(temperature, frequency)
    beta_real = 1.2748 - 0.519 * sand - 0.152 * clay
    beta_imaginary = 1.33797 - 0.603 * sand - 0.166 * clay
    real[:] = (
        1
        + solid_share * (_SOLIDS**_SHAPE - 1)
        + moisture**beta_real * water_real**_SHAPE
        - moisture
    ) ** (1 / _SHAPE)
    # The paper divides the conduction by θ; multiplied out, dry soil is no special case.
    imaginary[:] = moisture ** np.maximum(beta_imaginary / _SHAPE - 1, 0) * (
        water_imaginary * moisture + conduction
    )
    if frequency <= _HIGHEST_CORRECTED_HZ:
        real[:] = 1.15 * real - 0.68


DOBSON = DielectricModel(
    "Dobson 1985", (1.4e9, 18e9), partial(_fill, (-1.645, 1.939, -2.25622, 1.594)), uses_sand=True
)
PEPLINSKI = DielectricModel(
    "Peplinski 1995",
    (0.3e9, 18e9),
    partial(_fill, (0.0467, 0.2204, -0.4111, 0.6614)),
    uses_sand=True,
)
