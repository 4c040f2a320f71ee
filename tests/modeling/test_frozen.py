import numpy as np
import pytest

from modeling.depths import mean_optics
from modeling.dielectric import permittivity
from modeling.errors import InputError
from modeling.integral import penetration_depths
from modeling.optics import Optics
from modeling.profile import Profile
from modeling.schemes import effective_temperature
from modeling.soil import Soil


@pytest.fixture
def first_frost():
    moisture = [[0.35, 0.3], [0.31, 0.3], [0.08, 0.3], [0.07, 0.3]]
    temperature = np.array([[3, 5], [1, 5], [0, 4], [-6, 4]]) + 273.15
    return Profile([0.05, 0.2], moisture, temperature, soil=Soil())


def test_skip_leaves_out_steps_at_or_below_zero(first_frost):
    optics = Optics(first_frost)
    assert np.isnan(effective_temperature(optics).values).tolist() == [False, False, True, True]
    assert optics.frozen_steps.sum() == 2


def test_liquid_gives_the_probes_reading_to_the_thawed_model(first_frost):
    found = Optics(first_frost, frozen="liquid").permittivity[3, 0]
    assert found == pytest.approx(permittivity(0.07, soil=Soil()))


def test_ice_takes_the_last_thawed_reading_as_the_total_water(first_frost):
    optics = Optics(first_frost, frozen="ice", total_water=0.5)
    expected = permittivity(0.31, [272.15, 267.15], soil=Soil(), dielectric="mironov2017")
    np.testing.assert_allclose(optics.permittivity[2:, 0], expected)
    np.testing.assert_allclose(optics.permittivity[:, 1], permittivity(0.3, soil=Soil()))
    top_weight = 1 - np.exp(-optics.attenuation[3, 0] * 0.125)
    assert effective_temperature(optics).values[3] == pytest.approx(277.15 - 10 * top_weight)
    np.testing.assert_allclose(
        mean_optics(optics).permittivity[0], optics.permittivity.mean(axis=0)
    )


def test_a_layer_known_to_be_frozen_counts_although_it_is_masked():
    profile = Profile([0.05, 0.2], [0.1, np.nan], [275, np.nan], soil=Soil(), frozen=[False, True])
    assert not Optics(profile).usable.any()


def test_ice_is_for_l_band_only(first_frost):
    with pytest.raises(InputError, match="Mironov 2017"):
        Optics(first_frost, frozen="ice", frequency=6.9e9)


def test_the_maqu_winter_profile_under_each_treatment(shared_data):
    path = shared_data / "ground/maqu_elbara/ELBARA-III dataset-2016-2017SMST_Z.csv"
    table = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 13))
    temperature = table[:, :6] + 273.15
    depths = [0.05, 0.1, 0.2, 0.4, 0.8, 1.6]
    profile = Profile(depths, table[:, 6:], temperature, soil=Soil(clay=0.0938))

    skipped = Optics(profile)
    assert (skipped.frozen_steps.sum(), skipped.usable.sum()) == (3600, 0)
    assert Optics(profile, frozen="ice").steps_without_total_water.all()
    liquid, ice = Optics(profile, frozen="liquid"), Optics(profile, frozen="ice", total_water=0.25)
    for optics in (liquid, ice):
        teff = effective_temperature(optics).values
        assert ((temperature.min(axis=1) <= teff) & (teff <= temperature.max(axis=1))).all()
        # Frozen soil is more transparent than the 6–10 cm of the thawed season (Lv 2019).
        assert np.median(penetration_depths(optics)) > 0.15
