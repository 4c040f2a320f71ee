"""Every scheme against Wilheit's integral at one station."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from modeling.comparison import Agreement, at_solar_hour, compare_teff
from modeling.errors import NoAnswerError
from modeling.integral import integral_teff
from modeling.layers import Layering
from modeling.schemes import SCHEMES, effective_temperature
from modeling.waves import nadir_emissivity
from networks.analysis.profiles import StationProfile

__all__ = ["SchemeScore", "compare_schemes"]

_OVERPASS_HOURS = (6, 18)


@dataclass(frozen=True)
class SchemeScore:
    title: str
    #: Over all steps, at 06:00 and at 18:00 solar time. Empty if the scheme has no answer.
    agreements: list[Agreement] = field(default_factory=list)
    parameters: Mapping[str, float] = field(default_factory=dict)
    reason: str = ""


def compare_schemes(profile: StationProfile, layering: Layering) -> list[SchemeScore]:
    """Emissivities are those of smooth, bare soil seen from above."""
    optics, longitude = profile.optics, profile.station.longitude
    if optics is None:
        return []

    def samples(values: NDArray[np.float64]) -> list[NDArray[np.float64]]:
        overpasses = (
            at_solar_hour(profile.times, values, longitude=longitude, hour=hour)
            for hour in _OVERPASS_HOURS
        )
        return [values, *overpasses]

    # With one layer every scheme returns that layer's temperature, and would seem perfect.
    reference = np.where(optics.layer_counts >= 2, integral_teff(optics), np.nan)
    references = samples(reference)
    brightness = samples(reference * nadir_emissivity(optics.permittivity[:, 0]))
    scores = []
    for name, scheme in SCHEMES.items():
        if name == "wilheit":
            continue
        try:
            teff = effective_temperature(optics, name, layering=layering)
        except NoAnswerError as error:
            scores.append(SchemeScore(scheme.title, reason=str(error)))
        else:
            agreements = list(map(compare_teff, samples(teff.values), references, brightness))
            scores.append(SchemeScore(scheme.title, agreements, teff.parameters))
    return scores
