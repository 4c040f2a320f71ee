from datetime import date

import numpy as np
import pytest

from modeling.dielectric import permittivity
from modeling.soil import Soil
from modeling.waves import attenuation, wavelength
from networks.analysis.assessment import review_depths
from networks.analysis.completeness import measure_coverage
from networks.analysis.options import TeffOptions
from networks.analysis.profiles import load_profile
from networks.analysis.teff import target_teff
from tests.ismn_files import layer, static, stm
from workspace.errors import UserError


def alpha(moisture, clay=0.2):
    return float(attenuation(permittivity(moisture, soil=Soil(clay=clay)), wavelength(1.4e9)))


@pytest.fixture
def teff(target):
    return lambda name="NET/A1", **options: target_teff(target(name), TeffOptions(**options))


@pytest.fixture
def depths(target):
    return lambda name="NET", **options: (
        review_depths(target(name), TeffOptions(**options)).stations
    )


def test_replicates_are_averaged_and_paired_by_depth_and_time(load, teff):
    load(
        stm([0.1, 0.1], sensor="A")
        | stm([0.3, 0.9], sensor="B", depth=0.0508, flags=["G", "D06"])
        | stm([20, None], variable="ts", sensor="Old")
        | stm([None, 20], variable="ts", sensor="New")
        | layer(0.25, [0.2, 0.2], [10, 10])
    )
    expected = [293.15 - 10 * np.exp(-alpha(moisture) * 0.15) for moisture in (0.2, 0.1)]
    assert teff().teff_k == pytest.approx(expected)


def test_a_probe_that_spans_a_layer_counts_at_its_middle(load, target):
    load(stm([0.2], depth=0, depth_to=0.05) | stm([15], variable="ts") | stm([0.2], depth=0.3))
    profile = load_profile(target().station, TeffOptions())
    assert profile.optics.profile.depths.tolist() == [0.025]
    assert "moisture at 30 cm" in profile.notes[0]


def test_missing_sensors_leave_fewer_layers_and_no_top_leaves_no_teff(load, teff, depths):
    load(
        layer(0.05, [0.2, 0.2, None], [20] * 3)
        | layer(0.1, [0.2] * 3, [15] * 3)
        | layer(0.4, [0.2] * 3, [10, None, 10])
    )
    assert teff().counts.tolist() == [3, 2]
    (found,) = depths()
    assert (found.steps, found.usable_steps, found.steps_with_fewer_layers) == (3, 2, 1)
    assert found.residual == pytest.approx(np.mean(np.exp(-alpha(0.2) * np.array([0.4, 0.1]))))
    assert depths(max_depth_m=0.1)[0].residual == pytest.approx(np.exp(-alpha(0.2) * 0.1))


@pytest.fixture
def frost(load):
    load(
        layer(
            0.05,
            [0.3, 0.3, 0.08, 0.07],
            [4, 4, -3, -3],
            moisture_flags=["G", "G", "D01,D03", "D01,D06"],
        )
        | layer(0.1, [0.3, 0.1, 0.3, 0.3], [4, -0.5, 1, 1], moisture_flags=["G", "D01", "G", "G"])
        | layer(0.4, [0.3] * 4, [5] * 4)
    )


@pytest.mark.parametrize(("frozen", "steps"), [("skip", 1), ("liquid", 3), ("ice", 3)])
def test_frost_is_decided_before_flags_mask_it(frost, teff, frozen, steps):
    found = teff(frozen=frozen)
    assert found.counts.tolist() == [3] * steps
    assert f"3 steps are frozen; treatment “{frozen}” uses {steps - 1}." in found.notes


def test_a_record_that_starts_frozen(load, teff, depths):
    load(layer(0.05, [0.08], [-3], moisture_flags="D01") | layer(0.2, [0.2], [1]))
    (found,) = depths()
    assert (found.status, found.weight) == ("all_frozen", None)
    assert found.residual == pytest.approx(np.exp(-alpha(0.08) * 0.05 - alpha(0.2) * 0.15))
    with pytest.raises(UserError, match="--frozen liquid"):
        teff()
    with pytest.raises(UserError, match="--total-water"):
        teff(frozen="ice")
    assert 270.15 < teff(frozen="ice", total_water_m3m3=0.3).teff_k[0] < 274.15


@pytest.mark.parametrize(
    ("files", "status", "residual_depth"),
    [
        (stm([0.2]) | stm([0.2], depth=0.1), "no_temperature", 0.1),
        (layer(0.05, [0.2], [10]), "one_depth", 0.05),
        (
            layer(0.05, [0.2], [10]) | layer(0.2, [0.2], [10], moisture_flags="D09"),
            "one_depth",
            0.05,
        ),
        (layer(0.05, [0.2, None], [None, 10]), "no_usable_steps", 0.05),
        (stm([10], variable="ts"), "no_moisture", None),
        (stm([1], variable="p", depth=-2), "no_data", None),
    ],
)
def test_a_station_that_cannot_be_assessed_says_why_and_what_it_can(
    load, teff, depths, files, status, residual_depth
):
    load(files)
    (found,) = depths()
    assert found.status == status
    assert found.residual == (
        residual_depth and pytest.approx(np.exp(-alpha(0.2) * residual_depth))
    )
    for name in ("NET", "NET/A1"):
        with pytest.raises(UserError) as caught:
            teff(name)
        assert found.reason in str(caught.value)


def test_measured_soil_comes_before_the_map_layer_by_layer(load, target, owner):
    soil = static((0, 0.3, 30, "HWSD"), (0.3, 1, 40, "HWSD"), (0, 0.1, 10, "insitu"))
    load(stm([0.2]) | stm([0.2], depth=0.2) | stm([0.2], depth=0.8) | soil)
    station = target().station

    def clay(**options):
        found = load_profile(station, TeffOptions(**options)).soil
        return [(each.clay_percent, each.clay_origin) for each in found]

    assert clay() == [(10, "measured"), (10, "measured"), (40, "map")]
    assert clay(clay_percent=0) == [(0, "given")] * 3
    station.soil_layers.create(depth_from_m=0, depth_to_m=0.1, clay_percent=12, source="Pit 1")
    assert clay()[0] == (12, "measured")


def test_the_network_mean_is_weighted_by_credit(load, teff, depths):
    for name, deepest, celsius in (("A", 0.4, 10), ("B", 0.2, 20), ("C", 0.1, 30)):
        moisture = [0.2, None if name == "A" else 0.2]
        load(
            layer(0.05, moisture, [celsius] * 2, station=name)
            | layer(deepest, moisture, [celsius] * 2, station=name)
        )
    a, b, c = np.exp(-alpha(0.2) * np.array([0.4, 0.2, 0.1]))
    credit = 1 - (b - a) / (c - a)
    assert [each.weight for each in depths()] == pytest.approx(
        np.array([1, credit, 0]) / (1 + credit)
    )
    assert depths("NET/B")[0].credit == pytest.approx(credit)
    found = teff("NET")
    assert found.teff_k - 273.15 == pytest.approx([(10 + 20 * credit) / (1 + credit), 20])
    assert found.counts.tolist() == [2, 1]
    assert teff("NET", weighting="equal").teff_k - 273.15 == pytest.approx([20, 25])


@pytest.mark.parametrize(
    ("installed", "role", "depth"),
    [
        ((0.05, 0.1), "second", 0.2307),
        ((0.05, 0.2), "deeper", np.log(20) / alpha(0.1525, 0.16)),
        ((0.05, 1), "between", 0.2307),
        ((0.3, 1), "shallower", 0.4587 / alpha(0.1525, 0.16)),
        ((0.05, 0.2, 0.5), None, None),
    ],
)
def test_where_the_next_sensor_belongs(load, depths, installed, role, depth):
    for each in installed:
        load(layer(each, [0.1525], [15]))
    (found,) = depths(clay_percent=16)
    assert (found.next_sensor_role, found.next_sensor_m) == (role, pytest.approx(depth, abs=1e-4))


def test_skin_temperature_enables_the_smap_mean(load, teff):
    load(layer(0.05, [0.2] * 2, [20] * 2) | layer(0.2, [0.2] * 2, [10] * 2))
    with pytest.raises(UserError, match="skin"):
        teff(scheme="smap-beta")
    load(stm([30, 99, None], variable="tsf", depth=0, minutes=30))
    assert teff(scheme="smap-beta").teff_k.tolist() == [pytest.approx(298.15)]


def test_the_last_day_is_included_whole(load, teff):
    load(layer(0.05, [0.2] * 72, [20] * 72) | layer(0.2, [0.2] * 72, [10] * 72))
    assert len(teff(start=date(2020, 6, 2), end=date(2020, 6, 2)).times) == 24


@pytest.mark.parametrize(
    "wrong",
    [
        {"scheme": "best"},
        {"dielectric": "mironov2017"},
        {"dielectric": "mironov2013", "frequency_ghz": 6.9},
        {"frozen": "ice", "frequency_ghz": 6.9},
        {"frequency_ghz": float("nan")},
        {"clay_percent": 70, "sand_percent": 70},
        {"start": date(2021, 1, 1), "end": date(2020, 1, 1)},
    ],
)
def test_impossible_options_are_refused(wrong):
    with pytest.raises(UserError):
        TeffOptions(**wrong)


def test_completeness_and_gaps_by_hand(load, target):
    hours = 24 * 61  # June and July
    holed = [0.2] * 100 + [None] * 72 + [0.2] * (hours - 172)
    load(
        stm(holed) | stm([0.2] * 720, depth=0.1, flags=["G"] * 700 + ["D01"] * 15 + ["D01,D06"] * 5)
    )
    top, dead = measure_coverage(load_profile(target().station, TeffOptions()).moisture)
    assert top.monthly_share.tolist() == [0.9, 1]
    assert [(gap.days * 24, gap.is_open) for gap in top.longest_gaps] == [
        (pytest.approx(73), False)
    ]
    assert dead.monthly_share.tolist() == [1, 0]
    assert [(gap.days, gap.is_open) for gap in dead.longest_gaps] == [(31, True)]
    assert (dead.good, dead.frost, dead.suspect, dead.flag_counts["D01"]) == (700, 15, 5, 20)
