from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from modeling._kernels import Floats, check_moisture, check_temperature, floats
from modeling.constants import ZERO_CELSIUS
from modeling.errors import InputError
from modeling.soil import Soil

__all__ = ["Profile"]


def _shaped(
    depths: ArrayLike, moisture: ArrayLike, temperature: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    levels = np.atleast_1d(floats(depths))
    if levels.ndim != 1 or not levels.size or not np.isfinite(levels).all():
        raise InputError("Depths are a list of numbers, in m.")
    if levels[0] <= 0 or np.any(np.diff(levels) <= 0):
        raise InputError(f"Depths lie below the surface and increase, unlike {levels}.")
    water, warmth = np.atleast_2d(floats(moisture)), np.atleast_2d(floats(temperature))
    if water.shape != warmth.shape or water.shape[1:] != levels.shape:
        raise InputError(
            f"Moisture {water.shape} and temperature {warmth.shape} need a row for each "
            f"time step and a column for each of the {levels.size} depths."
        )
    return levels, water, warmth


@dataclass(frozen=True, init=False, eq=False)
class Profile:
    """Moisture (m³/m³) and temperature (K): a row for each time step, a column for each depth (m).

    NaN is a missing reading, and a layer counts at a step only with both readings. `frozen` marks
    layers known to be frozen although their temperature is missing or masked.
    """

    depths: Floats
    moisture: Floats
    temperature: Floats
    soil: Soil
    skin_temperature: Floats | None
    frozen: NDArray[np.bool_]

    def __init__(
        self,
        depths: ArrayLike,
        moisture: ArrayLike,
        temperature: ArrayLike,
        *,
        soil: Soil,
        skin_temperature: ArrayLike | None = None,
        frozen: ArrayLike = False,
    ) -> None:
        levels, water, warmth = _shaped(depths, moisture, temperature)
        check_moisture(water)
        check_temperature(warmth)
        soil._spread(levels.shape)
        skin = None if skin_temperature is None else np.atleast_1d(floats(skin_temperature))
        if skin is not None:
            if skin.shape != water.shape[:1]:
                raise InputError("The skin temperature needs one value for each time step.")
            check_temperature(skin)
        vars(self).update(
            depths=levels,
            moisture=water,
            temperature=warmth,
            soil=soil,
            skin_temperature=skin,
            frozen=(warmth <= ZERO_CELSIUS) | np.asarray(frozen, dtype=bool),
        )
