"""A profile as a radiometer sees it: the starting point of every scheme and depth rule."""

from functools import cached_property
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from modeling import _frozen, waves
from modeling._kernels import Floats
from modeling.constants import L_BAND
from modeling.dielectric import DEFAULT_MODEL, find_model, permittivity
from modeling.errors import InputError
from modeling.profile import Profile

__all__ = ["FROZEN_TREATMENTS", "FrozenTreatment", "Optics"]

FrozenTreatment = Literal["skip", "liquid", "ice"]
FROZEN_TREATMENTS: tuple[FrozenTreatment, ...] = get_args(FrozenTreatment)


class Optics:
    """A profile with a permittivity model, a frequency in Hz and a treatment of frozen soil.

    `skip` leaves out every step with a layer at or below 0 °C. `liquid` gives the probe's reading
    to the thawed model. `ice` uses Mironov 2017 with the layer's last thawed reading as its total
    water, and `total_water` (m³/m³) where there has been none; without either, the step is left
    out. So is a step without the top sensor. Results are NaN at steps that are left out.

    `wavelength` (m) replaces c/f in the attenuation, to reproduce work that rounds it.
    """

    def __init__(
        self,
        profile: Profile,
        *,
        dielectric: str = DEFAULT_MODEL,
        frequency: float = L_BAND,
        frozen: FrozenTreatment = "skip",
        total_water: ArrayLike | None = None,
        wavelength: float | None = None,
    ) -> None:
        model = find_model(dielectric, frequency)
        if model.for_frozen_soil:
            raise InputError(f"{model.title} is for frozen soil only: use the ice treatment.")
        if frozen not in FROZEN_TREATMENTS:
            raise InputError(f"Frozen soil is treated by {', '.join(FROZEN_TREATMENTS)}.")
        self.profile = profile
        self.frequency = frequency
        self.wavelength = waves.wavelength(frequency) if wavelength is None else wavelength
        self.treatment = frozen
        #: Steps with a frozen layer, whatever their treatment.
        self.frozen_steps: NDArray[np.bool_] = np.asarray(profile.frozen.any(axis=1))
        #: Steps that `ice` left out for lack of the total water.
        self.steps_without_total_water: NDArray[np.bool_] = np.zeros_like(self.frozen_steps)

        water = profile.moisture
        present = np.isfinite(water + profile.temperature)
        usable = present[:, 0].copy()
        if frozen == "skip":
            usable &= ~self.frozen_steps
        elif frozen == "ice":
            model = _frozen.with_ice(model, frequency)
            total = _frozen.water_before_frost(profile, total_water)
            water = np.where(profile.frozen, total, water)
            self.steps_without_total_water = usable & (present & np.isnan(water)).any(axis=1)
            usable &= ~self.steps_without_total_water
        #: The layers that count at each step.
        self.present: NDArray[np.bool_] = present & usable[:, np.newaxis]
        self._model = model
        self._water = np.where(self.present, water, np.nan)

    @property
    def usable(self) -> NDArray[np.bool_]:
        """The steps that have a result."""
        return self.present[:, 0]

    @property
    def layer_counts(self) -> NDArray[np.int64]:
        return np.asarray(self.present.sum(axis=1))

    @cached_property
    def permittivity(self) -> NDArray[np.complex128]:
        return permittivity(
            self._water,
            self.profile.temperature,
            soil=self.profile.soil,
            dielectric=self._model,
            frequency=self.frequency,
        )

    @cached_property
    def attenuation(self) -> Floats:
        """In 1/m, by step and depth."""
        return waves.attenuation(self.permittivity, self.wavelength)

    def at_deepest(self, values: Floats) -> Floats:
        """From values by step and depth, those of each step's deepest working layer."""
        deepest = self.present.shape[1] - 1 - self.present[:, ::-1].argmax(axis=1)
        return np.where(self.usable, values[np.arange(len(values)), deepest], np.nan)
