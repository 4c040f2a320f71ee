"""From what a probe measures to volumetric soil moisture in m³/m³."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike, NDArray

from modeling.constants import ZERO_CELSIUS
from modeling.errors import InputError, NoAnswerError

__all__ = ["TOMST_SOILS", "CurveFit", "cs616", "fit_curve", "tomst", "topp"]

_Array = NDArray[np.float64]

#: Coefficients from the constant up. The first is of Kopecký et al. (2021),
#: doi:10.1016/j.scitotenv.2020.143785, and the others of Wild et al. (2019),
#: doi:10.1016/j.agrformet.2018.12.018, all as the myClim package lists them.
TOMST_SOILS = {
    "universal": (-0.157888813, 2.49622e-4, -1.34e-8),
    "sand": (-0.109956505, 1.61192e-4, -3e-9),
    "loamy sand A": (-0.154089291, 2.6561e-4, -1.9e-8),
    "loamy sand B": (-0.167211156, 2.82473e-4, -2.3e-8),
    "sandy loam A": (-0.214921782, 3.39449e-4, -3.8e-8),
    "sandy loam B": (-0.158618303, 2.61847e-4, -9e-10),
    "loam": (-0.291046437, 3.97984e-4, -5.1e-8),
    "silt loam": (-0.101168511, 1.18119e-4, 1.7e-8),
    "peat": (0.202927906, -1.44644e-4, 1.23e-7),
}
_TOMST_COUNTS_PER_KELVIN_IN_AIR = 1.91132689118083
_TOMST_COUNTS_PER_KELVIN_IN_WATER = 0.64108


def _curve(x: ArrayLike, coefficients: ArrayLike) -> _Array:
    return np.asarray(
        polynomial.polyval(np.asarray(x, np.float64), np.asarray(coefficients, float))
    )


def _kelvin_below(celsius: float, temperature: ArrayLike | None) -> _Array:
    """Zero, and so no correction, where the temperature is unknown."""
    given = np.nan if temperature is None else np.asarray(temperature, np.float64)
    return np.asarray(np.nan_to_num(celsius + ZERO_CELSIUS - given))


def topp(permittivity: ArrayLike) -> _Array:
    """For mineral soil. Topp et al. (1980), doi:10.1029/WR016i003p00574."""
    return _curve(permittivity, [-0.053, 0.0292, -5.5e-4, 4.3e-6])


def cs616(period: ArrayLike, temperature: ArrayLike | None = None) -> _Array:
    """Campbell's standard quadratic. The period is in s, and corrected to 20 °C if K are given."""
    microseconds = 1e6 * np.asarray(period, np.float64)
    per_kelvin = _curve(microseconds, [0.526, -0.052, 0.00136])
    corrected = microseconds + _kelvin_below(20, temperature) * per_kelvin
    return _curve(corrected, [-0.0663, -0.0063, 0.0007])


def tomst(
    count: ArrayLike, temperature: ArrayLike | None = None, *, soil: str = "universal"
) -> _Array:
    """From a TMS's raw count, which is corrected to 24 °C if temperatures in K are given."""
    if soil not in TOMST_SOILS:
        raise InputError(f"The soil is one of: {', '.join(TOMST_SOILS)}.")
    air, water = _TOMST_COUNTS_PER_KELVIN_IN_AIR, _TOMST_COUNTS_PER_KELVIN_IN_WATER
    per_kelvin = air + (water - air) * _curve(count, TOMST_SOILS[soil])
    corrected = np.asarray(count, np.float64) + _kelvin_below(24, temperature) * per_kelvin
    return _curve(corrected, TOMST_SOILS[soil])


@dataclass(frozen=True, eq=False)
class CurveFit:
    #: From the constant up.
    coefficients: _Array
    rmse: float
    #: Each sample, as predicted by a fit to all the others.
    left_out: _Array
    leave_one_out_rmse: float


def _least_squares(readings: _Array, samples: _Array, degree: int) -> _Array:
    if degree == 0:
        return np.array([np.mean(samples - readings), 1.0])
    if len(np.unique(readings)) <= degree:
        raise NoAnswerError("too_alike", "The sensor read nearly the same at every sample.")
    found = np.polynomial.Polynomial.fit(readings, samples, degree).convert().coef
    return np.pad(np.asarray(found, np.float64), (0, degree + 1 - len(found)))


def fit_curve(readings: ArrayLike, samples: ArrayLike, *, degree: int = 1) -> CurveFit:
    """Least squares of the samples on the readings. Degree 0 adds an offset to the readings."""
    x, y = np.asarray(readings, np.float64), np.asarray(samples, np.float64)
    if x.ndim != 1 or x.shape != y.shape or not np.isfinite([x, y]).all() or not 0 <= degree <= 3:
        raise InputError("Give one finite reading for each sample, and a degree from 0 to 3.")
    if len(x) < degree + 2:
        raise NoAnswerError(
            "too_few_samples", f"This fit needs {degree + 2} samples, so that one can be left out."
        )
    coefficients = _least_squares(x, y, degree)
    left_out = np.array(
        [
            _curve(x[index], _least_squares(np.delete(x, index), np.delete(y, index), degree))
            for index in range(len(x))
        ]
    )
    errors = (_curve(x, coefficients) - y, left_out - y)
    rmse, left_out_rmse = (float(np.sqrt(np.mean(each**2))) for each in errors)
    return CurveFit(coefficients, rmse, left_out, left_out_rmse)
