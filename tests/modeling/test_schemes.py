import numpy as np
import pytest

from modeling import two_layer
from modeling.comparison import at_solar_hour, compare_teff
from modeling.errors import NoAnswerError
from modeling.optics import Optics
from modeling.profile import Profile
from modeling.schemes import SCHEMES, effective_temperature
from modeling.soil import Soil


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        ("lv2", 280 + 20 * (1 - np.exp(-0.8095))),
        ("choudhury", 280 + 20 * 0.246),
        ("wigneron", 280 + 20 * (0.138 / 0.3) ** 0.3),
        ("holmes", 280 + 20 * (0.6909 / 7.4924 / 0.13) ** 0.85),
        ("smap-beta", 305),
    ],
)
def test_two_layer_schemes_by_hand(scheme, expected):
    profile = Profile(
        [0.05, 0.2, 0.8, 1.6],
        [0.138, 0.2, 0.2, np.nan],
        [300, 290, 280, 275],
        soil=Soil(clay=0.0938),
        skin_temperature=310,
    )
    teff = effective_temperature(Optics(profile, wavelength=0.21), scheme)
    assert teff.values[0] == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("scheme", [name for name in SCHEMES if not name.endswith("-fit")])
def test_isothermal_soil_has_its_own_temperature_as_teff(scheme):
    profile = Profile([0.05, 0.2], [0.1, 0.3], [285, 285], soil=Soil(), skin_temperature=285)
    assert effective_temperature(Optics(profile), scheme).values[0] == pytest.approx(285)


@pytest.mark.parametrize("scheme", ["wigneron", "holmes"])
def test_a_site_fit_is_the_best_of_its_family(summer, scheme):
    optics = Optics(summer)
    reference = effective_temperature(optics, "wilheit").values
    fitted = compare_teff(effective_temperature(optics, f"{scheme}-fit").values, reference).rmsd
    top, deep = summer.temperature[:, 0], summer.temperature[:, -1]
    weight = getattr(two_layer, f"{scheme}_weight")
    surface = summer.moisture[:, 0] if scheme == "wigneron" else optics.permittivity[:, 0]
    searched = min(
        compare_teff(deep + weight(surface, scale, b) * (top - deep), reference).rmsd
        for scale in np.geomspace(0.05, 5, 40)
        for b in np.linspace(0.05, 2, 40)
    )
    assert searched * 0.9 < fitted <= searched + 1e-9


def test_choudhury_uses_the_papers_value_for_each_band():
    assert two_layer.choudhury_weight(0.2141) == 0.246
    assert two_layer.choudhury_weight(0.0281) == 0.802
    assert two_layer.choudhury_weight(np.sqrt(0.06 * 0.11)) == pytest.approx((0.667 + 0.48) / 2)


@pytest.mark.parametrize(
    ("scheme", "moisture", "frequency", "status"),
    [
        ("smap-beta", [0.2, 0.2], 1.4e9, "no_skin_temperature"),
        ("lv2", [0.2, np.nan], 1.4e9, "one_depth"),
        ("choudhury", [0.2, 0.2], 0.43e9, "wavelength_out_of_range"),
        ("holmes-fit", [0.2, 0.2], 1.4e9, "too_few_steps"),
    ],
)
def test_a_scheme_that_lacks_its_input_says_so(scheme, moisture, frequency, status):
    optics = Optics(Profile([0.05, 0.2], moisture, [290, 285], soil=Soil()), frequency=frequency)
    with pytest.raises(NoAnswerError) as caught:
        effective_temperature(optics, scheme)
    assert caught.value.status == status


def test_agreement_by_hand():
    found = compare_teff([301, 252, 203, np.nan], [300, 250, 200, 280], 150)
    assert (found.n, found.bias, found.r) == (3, 2, pytest.approx(1))
    assert found.rmsd == pytest.approx(np.sqrt(14 / 3))
    assert found.emissivity_difference == pytest.approx(
        50 * (1 / 301 + 1 / 252 + 1 / 203) - 1.85 / 3
    )
    assert compare_teff([np.nan], [1]).bias is None
    assert compare_teff([1, 1, 1], [1, 2, 3]).r is None


@pytest.mark.parametrize(("longitude", "utc_hour"), [(0, 6), (102, 23.2), (-155.25, 16.35)])
def test_six_in_the_morning_follows_the_longitude(longitude, utc_hour):
    hours = np.arange(49)
    times = np.datetime64("2020-01-01T00") + hours
    found = at_solar_hour(times, hours, longitude=longitude, hour=6)
    np.testing.assert_allclose(found, [utc_hour, utc_hour + 24])


def test_an_overpass_inside_a_gap_has_no_value():
    hours = np.array([0, 12, 29, 31])
    found = at_solar_hour(np.datetime64("2020-01-01T00") + hours, hours, longitude=0, hour=6)
    np.testing.assert_array_equal(found, [np.nan, 30])
