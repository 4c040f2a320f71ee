"""Only stations that the thresholds were set on: the others are kept for the benchmark."""

from benchmarks.planted_faults import HELD_OUT, PLANTERS, TUNING, measure
from modeling.quality.checks import find_faults
from tests.real_stations import real_stations


def test_each_station_is_either_for_tuning_or_held_out(shared_data):
    assert sorted(TUNING + HELD_OUT) == sorted(real_stations(shared_data))


def test_nine_in_ten_planted_faults_are_found_at_pessonada(shared_data):
    figures = measure({"Pessonada": real_stations(shared_data)["Pessonada"].site()}, trials=20)
    assert figures["untouched_findings"] == 0
    for kind in PLANTERS:
        assert figures[f"{kind}_found"] >= 0.9 * figures[f"{kind}_planted"] > 0


def test_a_winter_under_snow_is_no_fault(shared_data):
    assert find_faults(real_stations(shared_data)["Zinnwald_Georgenfeld"].site()) == []
