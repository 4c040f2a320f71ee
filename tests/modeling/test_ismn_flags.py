from pathlib import Path

import numpy as np
import pytest

from modeling.errors import InputError
from modeling.quality.ismn import Flag, flag_moisture, flag_unchanged, porosity
from modeling.quality.records import Record
from modeling.quality.thresholds import Thresholds
from tests.real_stations import real_stations

PEER = Path(__file__).with_name("flagit_flags.py")
#: For each of flagit's columns: our argument, and the scale and offset to our units.
COLUMNS = {
    "soil_moisture": ("moisture", 0.01, 0),
    "soil_temperature": ("soil_temperature", 1, 273.15),
    "air_temperature": ("air_temperature", 1, 273.15),
    "precipitation": ("rain", 0.001, 0),
    "gldas_soil_temperature": ("model_temperature", 1, 273.15),
    "gldas_precipitation": ("model_rain", 0.001, 0),
}


def record(values, minutes=60):
    return Record(60 * minutes * np.arange(len(values)), values)


def names(masks):
    return [sorted(each.name for each in Flag(mask)) for mask in masks.tolist()]


def places(found, flag):
    return np.flatnonzero(found.masks & flag).tolist()


def ours(case):
    records = {
        argument: record(np.array(case["columns"][column]) * scale + offset)
        for column, (argument, scale, offset) in COLUMNS.items()
        if column in case["columns"]
    }
    saturation = case["saturation"] and case["saturation"] / 100
    return names(flag_moisture(**records, depth=case["depth"], saturation=saturation).masks)


def test_the_same_flags_as_flagit_on_its_own_sample(shared_data, peer):
    path = shared_data / "ground" / "qc" / "flagit_test_dataframe.csv"
    table = np.genfromtxt(path, delimiter=",", names=True)
    case = {"columns": {c: table[c].tolist() for c in COLUMNS}, "saturation": 42.7, "depth": 0.09}
    (theirs,) = peer(PEER, [case], "flagit")
    assert {code for each in theirs for code in each} == {each.name for each in Flag} - {"S01"}
    assert ours(case) == theirs


def test_the_same_flags_as_flagit_on_five_real_station_years(shared_data, peer):
    cases = []
    for name in (
        *("Waimea_Plain", "Pua_Akala", "Pessonada", "Clot_de_les_Peres_II"),
        "Zinnwald_Georgenfeld",
    ):
        station = real_stations(shared_data)[name]
        depth = station.depths("soil_moisture")[0]
        hours = station.record("soil_moisture", depth).seconds[0] + 3600 * np.arange(8760)
        columns = {
            column: (station.record(column, depth if "soil" in column else None).at(hours) - offset)
            / scale
            for column, (_, scale, offset) in COLUMNS.items()
            if station.depths(column)
        }
        saturation = station.saturation(depth)
        cases.append(
            {
                "columns": {column: each.round(9).tolist() for column, each in columns.items()},
                "saturation": saturation and round(100 * saturation, 9),
                "depth": depth,
            }
        )
    theirs = peer(PEER, cases, "flagit")
    seen = {code for case in theirs for each in case for code in each}
    assert seen >= {"C02", "C03", "D01", "D02", "D04", "D06", "D08", "D10"}
    assert list(map(ours, cases)) == theirs


def test_porosity_is_saxton_and_rawls():
    assert porosity(sand=0.4, clay=0.2, organic_matter=0.025) == pytest.approx(0.4595, abs=5e-5)


@pytest.mark.parametrize("minutes", [0.25, 1, 10, 15, 20, 30, 60, 120, 180])
def test_a_spike_is_flagged_at_any_interval_and_any_place_in_the_hour(minutes):
    middle = int(100 * 60 / minutes)
    for place in range(middle, middle + 6):
        values = np.full(2 * middle, 0.2)
        values[place] = 0.3
        found = flag_moisture(record(values, minutes))
        assert len(found.masks) == len(values)
        assert places(found, Flag.D06) == [place]


def test_a_spike_is_found_in_both_parts_of_a_record_whose_interval_changed():
    seconds = np.r_[3600 * np.arange(200), 3600 * 200 + 900 * np.arange(800)]
    values = np.full(1000, 0.2)
    values[[100, 601]] = 0.3
    assert places(flag_moisture(Record(seconds, values)), Flag.D06) == [100, 601]


def test_a_rise_needs_rain_and_a_daily_total_may_come_after_it():
    wetting = record(np.r_[np.full(60, 0.2), np.full(60, 0.3)])
    assert places(flag_moisture(wetting, rain=record(np.zeros(120))), Flag.D04) == [60]
    assert places(flag_moisture(wetting, rain=record([0.0] * 6, 1440)), Flag.D04) == [60]
    assert places(flag_moisture(wetting, rain=record([0, 0, 0, 0.02, 0, 0], 1440)), Flag.D04) == []


def test_what_could_not_run_is_recorded():
    found = flag_moisture(record([0.2] * 100), soil_temperature=record([280] * 40), depth=0.2)
    assert set(found.not_run) == {"C03", "D01", "D02", "D03", "D04", "D05"}
    assert found.not_run["D01"] == "no soil temperature for 60 of 100 readings"
    daily = flag_moisture(record([0.2, 0.7, 0.2], 1440))
    assert names(daily.masks) == [[], ["C02"], []]
    assert daily.not_run["D06"] == "readings are over 3 hours apart"


def test_a_sensor_that_never_changed_is_not_good_but_a_long_gap_proves_nothing():
    assert flag_unchanged(record([0.25] * 8760)).all()
    two_days = Record(np.r_[np.arange(24), 9000 + np.arange(24)] * 3600, [0.25] * 48)
    assert not flag_unchanged(two_days).any()


@pytest.mark.parametrize("values", [[], [0.2], [0, 0], [np.nan] * 30, [0.0] * 60])
def test_short_and_empty_records_have_no_flags(values):
    assert not flag_moisture(record(values)).masks.any()


def test_a_reading_at_saturation_is_not_above_it_whatever_its_unit_was():
    found = flag_moisture(record([42.7 / 100, 0.4271]), saturation=0.427)
    assert places(found, Flag.C03) == [1]


def test_thresholds_are_obeyed_and_checked():
    assert names(flag_moisture(record([0.7]), thresholds=Thresholds(wettest_m3m3=0.8)).masks) == [
        []
    ]
    with pytest.raises(InputError, match="wettest_m3m3 is from"):
        Thresholds(wettest_m3m3=60)
    with pytest.raises(InputError, match="saturation"):
        flag_moisture(record([0.2]), saturation=42.7)
