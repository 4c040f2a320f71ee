"""The soil's relative permittivity, ε′ + iε″."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike, NDArray

from modeling._kernels import check_moisture, check_temperature, floats
from modeling.constants import L_BAND
from modeling.dielectric import _dobson, _mironov, _wang_schmugge
from modeling.dielectric._model import DielectricModel
from modeling.errors import InputError
from modeling.soil import Soil

__all__ = ["DEFAULT_MODEL", "MODELS", "DielectricModel", "find_model", "permittivity"]

MODELS: Mapping[str, DielectricModel] = MappingProxyType(
    {
        "mironov2009": _mironov.MIRONOV_2009,
        "mironov2013": _mironov.MIRONOV_2013,
        "mironov2017": _mironov.MIRONOV_2017,
        "dobson": _dobson.DOBSON,
        "peplinski": _dobson.PEPLINSKI,
        "wang-schmugge": _wang_schmugge.WANG_SCHMUGGE,
    }
)
DEFAULT_MODEL = "mironov2009"


def find_model(dielectric: str | DielectricModel, frequency: float) -> DielectricModel:
    """The model of that name, provided that it holds at the frequency in Hz."""
    if isinstance(dielectric, str):
        if dielectric not in MODELS:
            raise InputError(f"No permittivity model is called {dielectric}: {', '.join(MODELS)}.")
        dielectric = MODELS[dielectric]
    dielectric.check_frequency(frequency)
    return dielectric


def permittivity(
    moisture: ArrayLike,
    temperature: ArrayLike = 293.15,
    *,
    soil: Soil,
    dielectric: str | DielectricModel = DEFAULT_MODEL,
    frequency: float = L_BAND,
) -> NDArray[np.complex128]:
    """Permittivity at a moisture in m³/m³, a temperature in K and a frequency in Hz.

    Arguments broadcast, and NaN passes through. For `mironov2017` the moisture is all the water,
    ice included.
    """
    model = find_model(dielectric, frequency)
    moisture, temperature = floats(moisture), floats(temperature)
    check_moisture(moisture)
    check_temperature(temperature)
    shape = np.broadcast_shapes(
        *map(np.shape, (moisture, temperature, soil.clay, soil.sand, soil.bulk_density))
    )
    water, warmth = (np.broadcast_to(each, shape).flatten() for each in (moisture, temperature))
    real, imaginary = np.empty(water.size), np.empty(water.size)
    model._fill(water, warmth, *soil._spread(shape), float(frequency), real, imaginary)
    return (real + 1j * imaginary).reshape(shape)
