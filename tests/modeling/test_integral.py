import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from modeling import integral
from modeling.errors import NoAnswerError
from modeling.optics import Optics
from modeling.profile import Profile
from modeling.sensing_depth import normalised_teff, sensing_depth, sensing_optical_depth
from modeling.soil import Soil


def test_closed_forms_match_quadrature(maqu_means):
    depths, z = maqu_means.profile.depths, np.linspace(0, 4, 400_001)
    tau = cumulative_trapezoid(np.interp(z, depths, maqu_means.attenuation[0]), z, initial=0)
    temperature = np.interp(tau, np.interp(depths, z, tau), maqu_means.profile.temperature[0])
    assert integral.integral_teff(maqu_means)[0] == pytest.approx(
        np.trapezoid(temperature * np.exp(-tau), tau), abs=1e-5
    )
    for wanted in (0.1, 1, 3, 20):
        assert integral.depth_at(maqu_means, wanted)[0] == pytest.approx(np.interp(wanted, tau, z))
    assert integral.share_above_top_sensor(maqu_means)[0] == pytest.approx(1 - 0.6855, abs=5e-5)


def uniform(depths, temperature, skin=None):
    moisture = np.full(np.shape(temperature), 0.2)
    return Optics(Profile(depths, moisture, temperature, soil=Soil(), skin_temperature=skin))


def test_a_linear_profile_has_its_teff_at_the_penetration_depth():
    depths = np.array([0.05, 0.3, 3])
    optics = uniform(depths, 300 - 5 * depths, skin=300)
    depth = integral.penetration_depths(optics)[0]
    assert integral.integral_teff(optics)[0] == pytest.approx(300 - 5 * depth)
    assert integral.linearity(optics)[0] == pytest.approx(-1)


def test_sensing_depth_reference_values():
    b = [1, 1.5, 2, 4]
    np.testing.assert_allclose(normalised_teff(b), [0.25, 0.44, 0.555556, 0.76], atol=5e-7)
    np.testing.assert_allclose(
        sensing_optical_depth(b), [0.961279, 0.765503, 0.658388, 0.449601], atol=5e-7
    )
    assert np.isnan(sensing_optical_depth([0.618, 0.3, -1])).all()


@pytest.mark.parametrize("b", [0.9, 2, 4])
def test_the_temperature_at_the_sensing_depth_is_teff(b):
    alpha = uniform([0.05], [290]).attenuation[0, 0]

    def temperature(depth):
        return 305 - 20 * (1 - np.exp(-b * alpha * depth) * (1 + alpha * depth))

    depths, z = np.array([0.05, 5]), np.linspace(0, 5, 200_001)
    found = sensing_depth(uniform(depths, temperature(depths), skin=305))
    exact = np.trapezoid(temperature(z) * alpha * np.exp(-alpha * z), z)
    assert found.teff[0] == pytest.approx(exact, abs=1e-4)
    assert temperature(found.depth[0]) == pytest.approx(exact, abs=1e-4)


def test_an_undefined_sensing_depth_says_why():
    temperature = [[295, 300], [301, 290], [np.nan, 290]]
    found = sensing_depth(uniform([0.05, 1], temperature, skin=[300] * 3))
    assert found.status.tolist() == ["isothermal", "not_monotonic", "missing"]
    assert np.isnan(found.depth).all()
    gradual = sensing_depth(uniform([0.5, 1], [299, 290], skin=300))
    assert gradual.status.tolist() == ["too_gradual"]
    with pytest.raises(NoAnswerError, match="skin"):
        sensing_depth(uniform([0.05, 1], [295, 290]))
