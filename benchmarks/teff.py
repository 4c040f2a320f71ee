"""Multilayer T_eff with Mironov 2013 on a million simulated six-layer profiles, against NumPy."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import best_seconds
from modeling.layers import multilayer_teff
from modeling.soil import Soil

_Array = NDArray[np.float64]
_DEPTHS = np.array([0.05, 0.1, 0.2, 0.4, 0.8, 1.6])
_CLAY = np.array([0.09, 0.10, 0.11, 0.13, 0.15, 0.16])


def _with_numpy(moisture: _Array, temperature: _Array) -> _Array:
    """Clay terms are worked out once per layer, and the deepest layer's loss is not needed."""
    c, water, t = 100 * _CLAY[:-1], moisture[:, :-1], temperature[:, :-1] - 273.15
    bound = np.minimum(water, 0.0286 + 0.00307 * c)
    free = water - bound
    n_bound = (7.86 - 0.0644 * c + 2.97e-4 * c**2) + (0.00321 + 7.96e-4 * c - 9.6e-6 * c**2) * t
    n_free = (9.3 + 6.5e-4 * c - 6.34e-6 * c**2) + (-0.0173 + 8.82e-5 * c - 6.32e-7 * c**2) * t
    k_bound = (0.738 - 0.00215 * c + 7.36e-5 * c**2) + t * (
        (-0.00903 + 1.47e-4 * c - 1.03e-6 * c**2) + t * (8.57e-5 + 1.05e-8 * c**2)
    )
    k_free = (0.7 + 0.0161 * c - 1.46e-4 * c**2) + t * (
        (-0.017 + 7.25e-4 * c - 6.03e-6 * c**2) + t * (1.78e-4 - 7.87e-9 * c**2)
    )
    n = (1.634 - 0.00539 * c + 2.75e-5 * c**2) + n_bound * bound + n_free * free
    k = (0.0395 - 4.038e-4 * c) + k_bound * bound + k_free * free
    thickness = np.diff((_DEPTHS[1:] + _DEPTHS[:-1]) / 2, prepend=0)
    scale = -4 * np.pi * 1.4e9 / 299_792_458 * thickness
    below = np.exp(np.cumsum(scale * n * k / np.sqrt(n * n - k * k), axis=1))
    return np.asarray(temperature[:, 0] + np.einsum("ij,ij->i", below, np.diff(temperature)))


def run() -> dict[str, float]:
    random = np.random.default_rng(0)
    moisture = random.uniform(0.02, 0.45, (1_000_000, 6))
    temperature = random.uniform(275, 310, (1_000_000, 6))

    def ours(threads: int) -> _Array:
        return multilayer_teff(
            _DEPTHS,
            moisture,
            temperature,
            soil=Soil(clay=_CLAY),
            dielectric="mironov2013",
            threads=threads,
        )

    def read_on_two_threads() -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(np.max, (moisture, temperature)))

    expected = _with_numpy(moisture, temperature)
    for threads in (1, 2):
        np.testing.assert_allclose(ours(threads), expected, rtol=1e-12)
    best = best_seconds(
        {
            "numpy": lambda: _with_numpy(moisture, temperature),
            "one": lambda: ours(1),
            "two": lambda: ours(2),
            "read": lambda: (moisture.max(), temperature.max()),
            "read_two": read_on_two_threads,
        },
        rounds=12,
    )
    return {
        "ratio": best["numpy"] / best["one"],
        "ratio_two_threads": best["numpy"] / best["two"],
        "two_thread_gain": best["one"] / best["two"],
        "times_reading_the_arrays": best["one"] / best["read"],
        "two_thread_gain_of_reading": best["read"] / best["read_two"],
        "seconds": best["one"],
        "peer_seconds": best["numpy"],
    }
