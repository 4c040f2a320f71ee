import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from modeling.errors import InputError
from modeling.integral import integral_teff
from modeling.layers import LAYERINGS, layer_weights, multilayer_teff, residuals
from modeling.optics import Optics
from modeling.profile import Profile
from modeling.schemes import effective_temperature
from modeling.soil import Soil

from .test_dielectric import THAWED


@st.composite
def profiles(draw):
    layers = draw(st.integers(1, 7))
    depths = np.cumsum(draw(arrays(float, layers, elements=st.floats(0.005, 0.6))))
    gaps = st.just(np.nan)
    wet, warm = st.floats(0, 0.6), st.floats(274, 330)
    moisture = draw(arrays(float, (4, layers), elements=st.one_of(wet, wet, gaps)))
    temperature = draw(arrays(float, (4, layers), elements=st.one_of(warm, warm, gaps)))
    moisture[0, 0], temperature[0, 0] = draw(wet), draw(warm)
    clay = draw(arrays(float, layers, elements=st.floats(0, 0.6)))
    profile = Profile(depths, moisture, temperature, soil=Soil(clay=clay))
    return Optics(profile, dielectric=draw(st.sampled_from(THAWED)))


def test_maqu_reference_values(maqu_means):
    np.testing.assert_allclose(
        maqu_means.attenuation[0], [7.552, 12.818, 11.392, 11.550, 9.135, 8.462], atol=5e-4
    )
    np.testing.assert_allclose(
        residuals(maqu_means)[0, :5], [0.6855, 0.3611, 0.1156, 0.0115, 0.0003], atol=5e-5
    )
    np.testing.assert_allclose(
        layer_weights(maqu_means)[0, :5], [0.4324, 0.3505, 0.1777, 0.0381, 0.0012], atol=5e-5
    )
    for layering, celsius in (("at-sensor", 4.6179), ("midpoint", 4.5063)):
        teff = effective_temperature(maqu_means, layering=layering).values[0]
        assert teff - 273.15 == pytest.approx(celsius, abs=5e-5)


@given(profiles(), st.sampled_from(LAYERINGS))
def test_weights_sum_to_one_and_give_teff(optics, layering):
    weights = layer_weights(optics, layering)[optics.usable]
    np.testing.assert_allclose(np.nansum(weights, axis=1), 1)
    assert np.nanmin(weights) >= 0
    teff = effective_temperature(optics, layering=layering).values
    weighted = np.nansum(weights * optics.profile.temperature[optics.usable], axis=1)
    np.testing.assert_allclose(teff[optics.usable], weighted, atol=1e-10, rtol=0)
    assert np.isnan(teff[~optics.usable]).all()


@given(profiles(), st.sampled_from(["lv", "wilheit"]))
def test_teff_lies_within_the_profiles_range(optics, scheme):
    teff = effective_temperature(optics, scheme).values[optics.usable]
    temperature = np.where(optics.present, optics.profile.temperature, np.nan)[optics.usable]
    assert (teff >= np.nanmin(temperature, axis=1) - 1e-9).all()
    assert (teff <= np.nanmax(temperature, axis=1) + 1e-9).all()


@given(st.floats(0.05, 0.45), st.floats(0, 2 * np.pi), st.floats(0.05, 0.3))
def test_more_layers_converge_on_the_closed_form_of_a_heat_wave(moisture, phase, damping_depth):
    damping = (1 + 1j) / damping_depth
    errors = []
    for layers in (40, 160, 640):
        depths = (np.arange(layers) + 0.5) * 4 / layers
        waves = 10 * np.exp(1j * np.array([[phase], [phase + np.pi / 2]]))
        temperature = 290 + (waves * np.exp(-damping * depths)).real
        profile = Profile(
            depths,
            np.full_like(temperature, moisture),
            temperature,
            soil=Soil(),
            skin_temperature=290 + waves.real[:, 0],
        )
        optics = Optics(profile)
        alpha = optics.attenuation[0, 0]
        exact = 290 + (waves[:, 0] * alpha / (alpha + damping)).real
        schemes = (effective_temperature(optics).values, integral_teff(optics))
        errors.append([np.hypot(*(teff - exact)) for teff in schemes])
    errors = np.array(errors)
    assert (errors[1:] < errors[:-1] / 4).all()
    assert errors[-1].max() < 0.02


def test_a_missing_sensor_leaves_the_profile_without_it(summer):
    moisture = summer.moisture.copy()
    moisture[:, 1] = np.nan
    gappy = Optics(Profile(summer.depths, moisture, summer.temperature, soil=summer.soil))
    keep = [0, 2, 3]
    without = Optics(
        Profile(summer.depths[keep], moisture[:, keep], summer.temperature[:, keep], soil=Soil())
    )
    assert set(gappy.layer_counts) == {3}
    np.testing.assert_allclose(residuals(gappy)[:, keep], residuals(without))
    for scheme in ("lv", "wilheit"):
        np.testing.assert_allclose(
            effective_temperature(gappy, scheme).values,
            effective_temperature(without, scheme).values,
            rtol=1e-13,
        )


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_long_records_give_each_step_its_own_teff(threads):
    random = np.random.default_rng(1)
    depths, soil = [0.02, 0.1, 0.3, 0.5, 1], Soil(clay=[0.1, 0.2, 0.3, 0.4, 0.5])
    moisture, temperature = random.uniform(0, 0.5, (9001, 5)), random.uniform(275, 310, (9001, 5))
    temperature[random.random((9001, 5)) < 0.1] = np.nan
    weights = layer_weights(Optics(Profile(depths, moisture, temperature, soil=soil)))
    expected = np.where(np.isnan(weights[:, 0]), np.nan, np.nansum(weights * temperature, axis=1))
    found = multilayer_teff(depths, moisture, temperature, soil=soil, threads=threads)
    np.testing.assert_allclose(found, expected, rtol=1e-13)


def test_no_steps_give_no_teff():
    assert multilayer_teff([0.05], np.empty((0, 1)), np.empty((0, 1)), soil=Soil()).size == 0


@pytest.mark.parametrize(
    ("depths", "moisture", "temperature", "message"),
    [
        ([0.1, 0.05], [0.2, 0.2], [290, 290], "increase"),
        ([0, 0.05], [0.2, 0.2], [290, 290], "below the surface"),
        ([0.05, 0.1], [0.2], [290, 290], "a column for each"),
        ([0.05, 0.1], [0.2, 20], [290, 290], "m³/m³"),
        ([0.05, 0.1], [0.2, 0.2], [290, 17], "in K"),
    ],
)
@pytest.mark.parametrize("build", [Profile, multilayer_teff])
def test_impossible_profiles_are_refused(build, depths, moisture, temperature, message):
    with pytest.raises(InputError, match=message):
        build(depths, moisture, temperature, soil=Soil())
