"""What the `ice` treatment needs: the total water of frozen layers, and a model for both states."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from modeling._kernels import Floats, check_moisture, floats
from modeling.constants import ZERO_CELSIUS
from modeling.dielectric import DielectricModel, find_model
from modeling.errors import InputError
from modeling.profile import Profile


def water_before_frost(profile: Profile, fallback: ArrayLike | None) -> Floats:
    """Each layer's latest thawed reading; `fallback` or NaN until it has had one."""
    thawed = ~profile.frozen & np.isfinite(profile.moisture + profile.temperature)
    steps = np.arange(len(thawed))[:, np.newaxis]
    latest = np.maximum.accumulate(np.where(thawed, steps, -1), axis=0)
    given = floats(np.nan if fallback is None else fallback)
    check_moisture(given)
    if given.ndim and given.shape != profile.depths.shape:
        raise InputError("Total water is one value, or one for each depth.")
    return np.where(latest >= 0, np.take_along_axis(profile.moisture, latest, axis=0), given)


def with_ice(thawed: DielectricModel, frequency: float) -> DielectricModel:
    icy = find_model("mironov2017", frequency)

    def fill(
        water: Floats,
        temperature: Floats,
        clay: Floats,
        sand: Floats,
        bulk_density: Floats,
        frequency: float,
        real: Floats,
        imaginary: Floats,
    ) -> None:
        thawed._fill(water, temperature, clay, sand, bulk_density, frequency, real, imaginary)
        cold = temperature <= ZERO_CELSIUS
        cold_real, cold_imaginary = np.empty((2, np.count_nonzero(cold)))
        icy._fill(
            *(water[cold], temperature[cold], clay[cold], sand[cold], bulk_density[cold]),
            *(frequency, cold_real, cold_imaginary),
        )
        real[cold], imaginary[cold] = cold_real, cold_imaginary

    return replace(thawed, title=f"{thawed.title} with {icy.title}", _fill=fill)
