"""Where sensors belong: the optimal mounting depth by the rule, and by trying every pair.

Lv et al. (2016), doi:10.3390/rs8060476.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from modeling.errors import InputError, NoAnswerError
from modeling.integral import depth_at, integral_teff, optical_depths
from modeling.optics import Optics
from modeling.profile import Profile
from modeling.two_layer import lv_weight, top_layer_thickness

__all__ = [
    "MountingRule",
    "SensorPair",
    "depth_for_residual",
    "mean_optics",
    "mounting_rule",
    "pair_by_error",
    "pair_by_rule",
    "sensor_pairs",
]

_LEAST_WEIGHT_BELOW = 0.05
_ENOUGH_COMPLETE_STEPS = 0.1


@dataclass(frozen=True)
class MountingRule:
    """Eq. 3.7 and 3.8 in uniform soil. Depths are in m."""

    sensor_optical_depth: float  # B₁ₛ
    layer_optical_thickness: float  # B₁
    layer_thickness: float  # Δx: the top sensor stands for the soil down to here
    second_depth: float
    single_depth: float  # where a lone sensor belongs

    @property
    def ideal_top_depth(self) -> float:
        """Where a top sensor stands for exactly one optical depth of soil (B₁ = 1)."""
        return -math.log(1 - 1 / math.e) * self.single_depth

    @property
    def leaves_weight_below(self) -> bool:
        """False if the top sensor lies so deep that a second would hardly count."""
        return math.exp(-self.layer_optical_thickness) >= _LEAST_WEIGHT_BELOW


def mounting_rule(attenuation: float, top_depth: float) -> MountingRule:
    """The rule for soil of an attenuation in 1/m, with the top sensor at a depth in m."""
    if not top_depth > 0:
        raise InputError(f"The top sensor lies below the surface, not at {top_depth} m.")
    if not attenuation > 0:
        raise NoAnswerError("no_attenuation", "the model gives this soil no loss at all")
    sensor = attenuation * top_depth
    layer = float(top_layer_thickness(sensor))
    return MountingRule(
        sensor, layer, layer / attenuation, (layer + 1) / attenuation, 1 / attenuation
    )


def mean_optics(optics: Optics) -> Optics:
    """One step: each layer's mean moisture and temperature over the steps at which it counts."""
    if not optics.usable.any():
        raise NoAnswerError("no_usable_steps", "no time step has a working top sensor")
    profile = optics.profile
    with np.errstate(invalid="ignore"):
        moisture, temperature = (
            np.where(optics.present, values, 0).sum(axis=0) / optics.present.sum(axis=0)
            for values in (profile.moisture, profile.temperature)
        )
    mean = Optics(
        Profile(profile.depths, moisture, temperature, soil=profile.soil),
        frequency=optics.frequency,
        frozen="liquid",
        wavelength=optics.wavelength,
    )
    mean._model = optics._model
    if optics.treatment == "ice":
        # Ice and water have no common mean, but their permittivities do.
        with np.errstate(invalid="ignore"):
            total = np.where(optics.present, optics.permittivity, 0).sum(axis=0, keepdims=True)
            mean.permittivity = total / optics.present.sum(axis=0)
    return mean


def depth_for_residual(optics: Optics, residual: float) -> float:
    """The depth in m below which that share of the mean profile's signal arises."""
    if not 0 < residual < 1:
        raise InputError(f"A residual lies between 0 and 1, not at {residual}.")
    return float(depth_at(mean_optics(optics), -math.log(residual))[0])


@dataclass(frozen=True)
class SensorPair:
    """Two installed depths in m, judged by the rule and by their measured error."""

    upper: float
    lower: float
    #: B₂ₛ − B₁ on the mean profile, which the rule wants at 1.
    optical_gap: float
    #: Why the rule excludes the pair; empty if it does not.
    objection: str
    #: Of the pair's two-layer T_eff against the integral, in K. None without common steps.
    rmse: float | None
    steps: int


def sensor_pairs(optics: Optics) -> list[SensorPair]:
    """Every pair of working depths.

    Errors are measured on the steps that have every layer, so that pairs are compared on the same
    weather, unless those are under a tenth of the record.
    """
    mean = mean_optics(optics)
    depths, temperature = optics.profile.depths, optics.profile.temperature
    working = np.flatnonzero(mean.present[0])
    tau, reference = optical_depths(mean)[0], integral_teff(optics)
    complete = optics.layer_counts == working.size
    if complete.sum() >= _ENOUGH_COMPLETE_STEPS * optics.usable.sum():
        reference = np.where(complete, reference, np.nan)
    weights = lv_weight(optics.attenuation * depths)
    pairs = []
    for upper, lower in combinations(working, 2):
        rule = mounting_rule(float(mean.attenuation[0, upper]), float(depths[upper]))
        objection = ""
        if not rule.leaves_weight_below:
            objection = "the upper sensor leaves no weight for the lower"
        elif depths[lower] <= rule.layer_thickness:
            objection = "the lower sensor lies within the upper one's layer"
        deep = temperature[:, lower]
        error = deep + weights[:, upper] * (temperature[:, upper] - deep) - reference
        error = error[np.isfinite(error) & optics.present[:, lower]]
        pairs.append(
            SensorPair(
                upper=float(depths[upper]),
                lower=float(depths[lower]),
                optical_gap=float(tau[lower] - rule.layer_optical_thickness),
                objection=objection,
                rmse=float(np.sqrt(np.mean(error**2))) if error.size else None,
                steps=error.size,
            )
        )
    return pairs


def pair_by_rule(pairs: list[SensorPair]) -> SensorPair | None:
    allowed = (pair for pair in pairs if not pair.objection)
    return min(allowed, key=lambda pair: abs(pair.optical_gap - 1), default=None)


def pair_by_error(pairs: list[SensorPair]) -> SensorPair | None:
    measured = (pair for pair in pairs if pair.rmse is not None)
    return min(measured, key=lambda pair: pair.rmse or 0.0, default=None)
