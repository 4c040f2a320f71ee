from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from modeling._kernels import Floats, floats
from modeling.constants import PARTICLE_DENSITY
from modeling.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Soil:
    """Clay and sand as mass fractions, and dry bulk density in kg/m³.

    Each is one number, or one for each depth of a profile. The defaults describe a loam.
    """

    clay: ArrayLike = 0.2
    sand: ArrayLike = 0.4
    bulk_density: ArrayLike = 1300.0

    def __post_init__(self) -> None:
        for name, fraction in (("Clay", floats(self.clay)), ("Sand", floats(self.sand))):
            if not np.all((fraction >= 0) & (fraction <= 1)):
                raise InputError(f"{name} is a fraction from 0 to 1, not {fraction}.")
        density = floats(self.bulk_density)
        if not np.all((density >= 20) & (density < PARTICLE_DENSITY)):
            raise InputError(f"Bulk density is in kg/m³, about 1300, not {density}.")

    def _spread(self, shape: tuple[int, ...]) -> tuple[Floats, Floats, Floats]:
        """Clay, sand and bulk density as flat arrays, one value for each element of `shape`."""
        try:
            clay, sand, density = (
                np.broadcast_to(floats(values), shape).flatten()
                for values in (self.clay, self.sand, self.bulk_density)
            )
        except ValueError:
            raise InputError("The soil needs one value, or one for each depth.") from None
        return clay, sand, density
