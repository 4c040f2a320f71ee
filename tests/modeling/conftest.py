import numpy as np
import pytest

from modeling.optics import Optics
from modeling.profile import Profile
from modeling.soil import Soil


@pytest.fixture
def maqu_means():
    """Annual means of Maqu's centre station (Lv 2019), with the thesis's rounded wavelength."""
    profile = Profile(
        [0.05, 0.1, 0.2, 0.4, 0.8, 1.6],
        [0.138, 0.271, 0.235, 0.239, 0.178, 0.161],
        np.array([4.503, 4.289, 4.644, 5.887, 4.979, 5.450]) + 273.15,
        soil=Soil(clay=0.0938),
    )
    return Optics(profile, wavelength=0.21)


@pytest.fixture
def summer():
    """Ten simulated days: a daily heat wave over drying soil, hourly."""
    hours = np.arange(240)[:, None]
    depths = np.array([0.05, 0.1, 0.2, 0.4])
    temperature = 290 + 10 * np.exp(-depths / 0.1) * np.cos(2 * np.pi * hours / 24 - depths / 0.1)
    moisture = 0.08 + 0.25 * np.exp(-hours / 100) + 0 * depths
    skin = 290 + 10 * np.cos(2 * np.pi * hours[:, 0] / 24)
    return Profile(depths, moisture, temperature, soil=Soil(), skin_temperature=skin)
