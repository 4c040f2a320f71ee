from itertools import product
from pathlib import Path

import numpy as np
import pytest

from modeling import waves
from modeling.dielectric import MODELS, permittivity
from modeling.errors import InputError
from modeling.soil import Soil

THAWED = [name for name, model in MODELS.items() if not model.for_frozen_soil]


@pytest.mark.parametrize(
    ("moisture", "clay", "expected"),
    [
        (0.02, 0.10, (2.9969 + 0.1679j, 2.9970 + 0.1648j, 3.0856 + 0.1128j)),
        (0.138, 0.0938, (7.4924 + 0.6909j, 7.4836 + 0.6921j, 7.6072 + 0.6115j)),
        (0.30, 0.10, (17.5001 + 1.9613j, 17.4573 + 2.0282j, 16.7489 + 1.4958j)),
        (0.30, 0.40, (13.8493 + 2.0560j, 13.8473 + 2.3407j, 17.8556 + 2.2501j)),
    ],
)
def test_reference_permittivities(moisture, clay, expected):
    soil = Soil(clay=clay, sand=0.35)
    found = [
        permittivity(moisture, soil=soil, dielectric=name)
        for name in ("mironov2009", "mironov2013", "peplinski")
    ]
    np.testing.assert_allclose(np.real(found), np.real(expected), atol=6e-5)
    np.testing.assert_allclose(np.imag(found), np.imag(expected), atol=6e-5)


def test_dobson_and_peplinski_agree_with_smrt(peer):
    cases = [
        (name, frequency, temperature, moisture, sand, clay)
        for name, frequency, temperature, moisture, (sand, clay) in product(
            ["dobson", "peplinski"],
            [1.4e9, 6.9e9, 10.65e9, 18e9],
            [274.0, 293.15, 310.0],
            [0.03, 0.2, 0.45],
            [(0.1, 0.5), (0.35, 0.1), (0.4, 0.2)],
        )
    ]
    theirs = np.array(peer(Path(__file__).with_name("smrt_permittivity.py"), cases))
    ours = np.array(
        [
            permittivity(m, t, soil=Soil(clay=clay, sand=sand), dielectric=name, frequency=f)
            for name, f, t, m, sand, clay in cases
        ]
    )
    # smrt rounds the solids' permittivity to 4.7.
    np.testing.assert_allclose(np.c_[ours.real, ours.imag], theirs, rtol=1e-4)


def test_peplinski_corrects_the_real_part_up_to_1_3_ghz():
    at, above = (
        permittivity(0.2, soil=Soil(), dielectric="peplinski", frequency=frequency)
        for frequency in (1.3e9, 1.3e9 + 1)
    )
    assert at.real == pytest.approx(1.15 * above.real - 0.68)


def test_frozen_soil_by_hand():
    # 20 % clay, 1.3 g/cm³, −10 °C, 0.26 m³/m³: m = 0.2, of which 0.047161 is unfrozen.
    n = 1 + 1.3 * (0.413445 + 7.121 * 0.047161 + 1.389942 * 0.152839)
    k = 1.3 * (1.631892 * 0.047161 + 0.1686 * 0.152839)
    found = permittivity(0.26, 263.15, soil=Soil(), dielectric="mironov2017")
    assert found == pytest.approx((n + 1j * k) ** 2, rel=2e-5)


def test_wang_schmugge_by_hand():
    # For a loam at 20 °C: WP = 0.13774, θt = 0.232493, γ = 0.402488 and P = 0.512012.
    water, ice = 79.6272 + 6.0977j, 3.2 + 0.1j
    dry = 0.512012 + 0.487988 * (5.5 + 0.2j)
    damp = dry + 0.1 * (ice + (water - ice) * 0.402488 * 0.1 / 0.232493 - 1)
    wet = dry + 0.232493 * (ice + (water - ice) * 0.402488) + 0.167507 * water - 0.4
    found = permittivity([0, 0.1, 0.4], soil=Soil(), dielectric="wang-schmugge")
    np.testing.assert_allclose(found, [dry, damp + 0.13774j, wet + 13.774j * 0.16], rtol=1e-5)


@pytest.mark.parametrize("name", THAWED)
@pytest.mark.parametrize("soil", [Soil(clay=0, sand=1), Soil(), Soil(clay=1, sand=0)])
def test_soil_never_amplifies_and_water_raises_permittivity(name, soil):
    moisture = np.linspace(0, 0.6, 61)[:, None]
    for frequency in MODELS[name].frequencies:
        epsilon = permittivity(
            moisture, [253.15, 293.15, 333.15], soil=soil, dielectric=name, frequency=frequency
        )
        assert (epsilon.imag >= 0).all()
        assert (np.diff(epsilon.real[5:, 1]) > 0).all()


@pytest.mark.parametrize("name", MODELS)
def test_a_missing_reading_stays_missing(name):
    moisture = np.ma.array([0.2, np.nan, 0.2], mask=[False, False, True])
    found = permittivity(moisture, soil=Soil(), dielectric=name)
    assert np.isnan(found).tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"moisture": 25}, "m³/m³"),
        ({"moisture": 0.2, "temperature": 20}, "in K"),
        ({"moisture": 0.2, "frequency": 1.4}, "holds from 0.045 to 26.5 GHz"),
        ({"moisture": 0.2, "frequency": 6.9e9, "dielectric": "mironov2013"}, "not at 6.9 GHz"),
        ({"moisture": 0.2, "dielectric": "topp"}, "mironov2009"),
    ],
)
def test_wrong_units_and_names_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        permittivity(**arguments, soil=Soil())


@pytest.mark.parametrize("wrong", [{"clay": 20}, {"sand": np.nan}, {"bulk_density": 1.3}])
def test_soil_in_other_units_is_refused(wrong):
    with pytest.raises(InputError):
        Soil(**wrong)


def test_penetration_depth_and_emissivity_of_known_media():
    assert waves.penetration_depth(16 + 2j, 0.21) == pytest.approx(0.21 * 4 / (4 * np.pi))
    assert waves.penetration_depth(4, 0.21) == np.inf
    assert waves.nadir_emissivity([1, 9]).tolist() == [1, 0.75]
