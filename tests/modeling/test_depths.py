import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeling import depths, waves
from modeling.dielectric import permittivity
from modeling.errors import InputError
from modeling.integral import depth_at
from modeling.network import network_mean, station_credits
from modeling.optics import Optics
from modeling.planning import daily_wave_error, plan_depths
from modeling.profile import Profile
from modeling.soil import Soil
from modeling.two_layer import top_layer_thickness


def test_top_layer_reference_values():
    np.testing.assert_allclose(
        top_layer_thickness([0.01, 0.1, 0.267, 1, 1.268, 3]),
        [0.020033, 0.203448, 0.560072, 2.493754, 3.439761, 20.085537],
        atol=5e-7,
    )
    assert top_layer_thickness(0.4587) == pytest.approx(1, abs=1e-4)
    assert top_layer_thickness(1e-12) == pytest.approx(2e-12, rel=1e-9, abs=0)


@given(st.floats(1e-5, 30))
def test_the_top_layer_solves_its_equation(sensor):
    layer = top_layer_thickness(sensor)
    assert -np.log(-np.expm1(-layer) / layer) == pytest.approx(sensor, rel=1e-9)


def test_the_rule_at_maqu(maqu_means):
    rule = depths.mounting_rule(maqu_means.attenuation[0, 0], 0.05)
    found = (
        rule.sensor_optical_depth,
        rule.layer_optical_thickness,
        rule.layer_thickness,
        rule.second_depth,
    )
    assert found == pytest.approx((0.3776, 0.8095, 0.1072, 0.2396), abs=5e-5)
    pairs = {(pair.upper, pair.lower): pair for pair in depths.sensor_pairs(maqu_means)}
    assert len(pairs) == 15
    assert depths.pair_by_rule(list(pairs.values())) == pairs[0.05, 0.2]
    assert "within" in pairs[0.05, 0.1].objection
    assert "no weight" in pairs[0.1, 0.4].objection


@pytest.mark.parametrize("dielectric", ["mironov2013", "dobson", "peplinski", "wang-schmugge"])
def test_the_rule_at_maqu_hardly_depends_on_the_model(dielectric):
    soil = Soil(clay=0.0938, sand=0.3428, bulk_density=1264)
    epsilon = permittivity(0.138, 277.653, soil=soil, dielectric=dielectric)
    second = depths.mounting_rule(float(waves.attenuation(epsilon, 0.21)), 0.05).second_depth
    assert 0.228 <= round(second, 3) <= 0.249


@pytest.mark.parametrize(
    ("moisture", "second", "at_rule", "at_10_cm", "least", "best_depth"),
    [
        (0.05, 0.349, 0.364, 1.456, 0.263, 0.68),
        (0.138, 0.240, 0.420, 0.908, 0.263, 0.62),
        (0.30, 0.187, 0.685, 0.656, 0.526, 0.52),
    ],
)
def test_errors_under_a_daily_wave(moisture, second, at_rule, at_10_cm, least, best_depth):
    alpha = float(waves.attenuation(permittivity(moisture, soil=Soil(clay=0.0938)), 0.21))
    rule = depths.mounting_rule(alpha, 0.05)
    assert rule.second_depth == pytest.approx(second, abs=5e-4)
    errors = daily_wave_error(alpha, 0.05, [rule.second_depth, 0.1, best_depth])
    assert errors == pytest.approx([at_rule, at_10_cm, least], abs=6e-4)


def test_exhaustion_measures_the_error_that_the_closed_form_predicts():
    levels, phase = np.arange(1, 61) / 100, 2 * np.pi * np.arange(24)[:, None] / 24
    temperature = 290 + 10 * np.exp(-levels / 0.1) * np.cos(phase - levels / 0.1)
    profile = Profile(
        levels,
        np.full_like(temperature, 0.138),
        temperature,
        soil=Soil(clay=0.0938),
        skin_temperature=290 + 10 * np.cos(phase[:, 0]),
    )
    pairs = depths.sensor_pairs(Optics(profile, wavelength=0.21))
    rmse = {(pair.upper, pair.lower): pair.rmse for pair in pairs}
    assert (rmse[0.05, 0.1], rmse[0.05, 0.24]) == pytest.approx((0.908, 0.420), abs=0.01)
    assert depths.pair_by_error(pairs).rmse == min(rmse.values())


def test_depths_in_uniform_soil_follow_from_the_attenuation():
    optics = Optics(Profile([0.05, 0.1], [0.2, 0.2], [290, 290], soil=Soil()))
    alpha = optics.attenuation[0, 0]
    rule = depths.mounting_rule(alpha, 0.05)
    assert depth_at(optics, rule.layer_optical_thickness + 1)[0] == pytest.approx(rule.second_depth)
    assert depths.depth_for_residual(optics, 0.05) == pytest.approx(np.log(20) / alpha)


def test_a_plan_is_for_the_middle_of_the_range():
    plan = plan_depths(soil=Soil(clay=0.16), driest=0.1025, wettest=0.2025)
    assert plan.typical.second_depth == pytest.approx(0.2307, abs=1e-4)  # Pessonada's
    assert plan.rules[0].second_depth > plan.typical.second_depth > plan.rules[-1].second_depth
    assert np.exp(-plan.deepest_depth / plan.rules[0].single_depth) == pytest.approx(0.05)
    with pytest.raises(InputError, match="exceeds"):
        plan_depths(soil=Soil(), driest=0.3, wettest=0.1)


def test_credits_run_from_the_best_station_to_the_worst():
    assert station_credits([0.1, 0.2, 0.5]).values == pytest.approx([1, 0.75, 0])
    assert station_credits([0.1, 0.2, 0.5], "seen").weights == pytest.approx(
        np.array([9, 8, 5]) / 22
    )
    assert station_credits([0.1, 0.5], "equal").weights.tolist() == [0.5, 0.5]


def test_residuals_that_barely_differ_get_equal_credits():
    credits = station_credits([0.0003, 0.0004, 0.04])
    assert (credits.weighting, credits.values.tolist()) == ("equal", [1, 1, 1])


def test_the_network_mean_renormalises_over_the_stations_present():
    teff = [[280, 290, 300], [np.nan, 290, 300], [np.nan, np.nan, 300]]
    mean, stations = network_mean(teff, [1, 0.25, 0])
    np.testing.assert_allclose(mean, [282, 290, np.nan])
    assert stations.tolist() == [2, 1, 0]
