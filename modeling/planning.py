"""Sensor depths for a site that has no station yet, from its soil and its range of moisture."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from modeling import waves
from modeling._kernels import Floats, floats
from modeling.constants import L_BAND
from modeling.depths import MountingRule, mounting_rule
from modeling.dielectric import DEFAULT_MODEL, permittivity
from modeling.errors import InputError
from modeling.soil import Soil
from modeling.two_layer import lv_weight

__all__ = ["DepthPlan", "daily_wave_error", "plan_depths"]

_MOISTURE_STEPS = 41  # odd, so that one of them is the middle of the range
_RESIDUAL = 0.05


def daily_wave_error(
    attenuation: float,
    top_depth: float,
    second_depth: ArrayLike,
    *,
    amplitude: float = 10.0,
    damping_depth: float = 0.1,
) -> Floats:
    """RMSE in K of the two-layer T_eff under a sinusoidal heat wave in uniform soil.

    The wave has an amplitude in K at the surface, and its exact T_eff is A α/(α + (1 + i)/D).
    """
    damping = (1 + 1j) / damping_depth
    weight = lv_weight(attenuation * top_depth)
    top, second = np.exp(-damping * top_depth), np.exp(-damping * floats(second_depth))
    error = weight * top + (1 - weight) * second - attenuation / (attenuation + damping)
    return np.asarray(amplitude * np.abs(error) / np.sqrt(2))


@dataclass(frozen=True, eq=False)
class DepthPlan:
    """The rule at each moisture of the range, from driest to wettest. Depths are in m."""

    top_depth: float
    moisture: tuple[float, ...]
    rules: tuple[MountingRule, ...]

    @property
    def typical(self) -> MountingRule:
        """The rule in the middle of the range."""
        return self.rules[len(self.rules) // 2]

    @property
    def deepest_depth(self) -> float:
        """Below here arises 5 % of the signal, at most."""
        return float(-np.log(_RESIDUAL) * max(rule.single_depth for rule in self.rules))

    def error_at(self, second_depth: ArrayLike) -> Floats:
        """`daily_wave_error` in the middle of the range."""
        return daily_wave_error(1 / self.typical.single_depth, self.top_depth, second_depth)


def plan_depths(
    *,
    soil: Soil,
    driest: float,
    wettest: float,
    top_depth: float = 0.05,
    frequency: float = L_BAND,
    dielectric: str = DEFAULT_MODEL,
) -> DepthPlan:
    """For uniform soil at 20 °C, with moisture in m³/m³ and the frequency in Hz."""
    if not driest <= wettest:
        raise InputError(f"The driest moisture ({driest:g}) exceeds the wettest ({wettest:g}).")
    moisture = np.linspace(driest, wettest, _MOISTURE_STEPS)
    epsilon = permittivity(moisture, soil=soil, dielectric=dielectric, frequency=frequency)
    attenuation = waves.attenuation(epsilon, waves.wavelength(frequency))
    rules = tuple(mounting_rule(alpha, top_depth) for alpha in attenuation.tolist())
    return DepthPlan(top_depth, tuple(moisture.tolist()), rules)
