"""Each format, from a small file whose values can be read off by eye."""

import pytest

from networks.formats._names import read_names
from networks.models import Sensor, Series, Station
from tests import logger_files as files
from tests.ismn_files import zipped

SM, ST = "soil_moisture", "soil_temperature"


def test_toa5(put, stored):
    put(files.TOA5, timezone="-01:00")
    assert stored() == {
        (SM, 0.1): {"01:00": 0.21},
        (ST, 0.1): {"01:00": 11.5},
        ("logger_temperature", 0): {"01:00": 31, "02:00": 32},
        ("precipitation", 0): {"01:00": 0, "02:00": 0.4},
    }
    kinds = Series.objects.values_list("stamp", "statistic")
    assert kinds.get(variable=SM) == ("end", "mean")
    assert kinds.get(variable="precipitation") == ("end", "sum")


def test_a_loggers_daily_table_stays_out_of_its_hourly_series(put):
    put(files.TOA5)
    daily = put(files.TOA5.replace("Hourly", "Daily").replace("0.21", "0.25"))
    assert (daily.conflicting, Series.objects.filter(variable=SM).count()) == (0, 2)


def test_em50_text(put, stored, station):
    put(files.EM50_TEXT, "EM77 1Jun20-0900.txt", depths={"1": "5cm"})
    assert stored() == {
        (SM, 0.05): {"2020-05-31T23:00": 0.21},
        (ST, 0.05): {"2020-05-31T23:00": 11.5, "00:00": 11.6},
    }
    assert (station.loggers.get().serial, station.sensors.get().model) == ("EM77", "5TM")


def test_a_loggers_own_temperature_is_not_the_soils(put, stored):
    put(files.zentra([0.2]), depths={"1": "5cm", "8": "5cm"})
    assert stored()[ST, 0.05] == {"00:00": 11.5}
    assert stored()["battery_voltage", 0] == {"00:00": 7.5}
    assert Series.objects.filter(variable=ST).count() == 1


def test_a_zentra_workbook_tells_its_zone_position_and_depths(load, stored):
    load({"a.xlsx": files.ZENTRA_WORKBOOK}, station="NET/New", depths={"Port 1": "20 cm"})
    assert stored() == {
        ("soil_suction", 0.2): {"00:00": 33},
        (SM, 0.15): {"00:00": 0.21},
        (SM, 0.3): {"00:00": 0.31},
    }
    assert (Station.objects.get().latitude, Station.objects.get().time_zone) == (33.5, "+08:00")
    assert Sensor.objects.get(depth_to_m=0.2).serial == "T21-5"


def test_a_zentra_folder_follows_the_offsets_of_its_raw_file(load, station, stored):
    clock = [("12:30", 4), ("01:30", 4), ("01:30", 5), ("02:30", 5)]
    head = "z6-1,{0}Port1{1}\n# Records: 4,{0}5TM{1}\nTimestamps,"
    processed = head.format("", "") + " m3/m3 Water Content\n"
    raw = head.format(",", ",") + "Device RID,raw  Water Content,UTC Offset\n"
    for number, (time, behind) in enumerate(clock):
        processed += f"11/01/2020 {time}:00 AM,0.2{number}\n"
        raw += f"11/01/2020 {time}:00 AM,{number},1800,UTC-0{behind}:00\n"
    folder = {"z6-1-Configuration 1.csv": processed, "z6-1-Raw-Configuration 1.csv": raw}
    assert load({"a.zip": zipped(folder)}, station="NET/A1", depths={"1": "5cm"}).succeeded
    assert stored()[SM, 0.05] == {f"2020-11-01T0{4 + n}:30": float(f"0.2{n}") for n in range(4)}


def test_hobo_keeps_the_zone_that_it_states(put, stored):
    file = put(files.HOBO, timezone="+08:00", date_order="mdy")
    assert stored() == {
        (SM, 0.3): {"2020-05-31T21:00": 0.21, "00:00": 0.22},
        (ST, 1): {"2020-05-31T21:00": 10, "00:00": 15},
    }
    assert "+02:00, not in +08:00" in file.warnings[0]


def test_tomst_is_in_utc_and_keeps_its_counts(put, stored):
    put(files.TOMST, "data_94000001_0.csv", timezone="+02:00")
    assert stored(raw=True)[SM, 0.14] == {"00:00": 2000, "00:15": 1000}
    assert stored()[ST, 0.06] == {"00:00": 10.5, "00:15": 11}
    # -1.34e-8 x 2000² + 2.49622e-4 x 2000 - 0.157888813
    assert stored()[SM, 0.14]["00:00"] == pytest.approx(0.287755187)


def test_two_tomst_loggers_at_a_station_stay_apart(put):
    put(files.TOMST, "data_94000001_0.csv")
    assert put(files.TOMST.replace("2000", "2100"), "data_94000002_0.csv").added == 8


def test_uscrn_needs_nothing_said(load, stored, exported):
    load({"CRNH0203-2020-CO_Somewhere.txt": files.USCRN})
    found = {key: values["01:00"] for key, values in stored("USCRN/CO_Somewhere").items()}
    assert [found.get((SM, depth)) for depth in (0.05, 0.1, 1)] == [None, 0.15, 0.3]
    assert [found.get((ST, depth)) for depth in (0.05, 0.5, 1)] == [9, 6, None]
    assert (found["air_temperature", -1.5], found["precipitation", 0]) == (12, 0.5)
    assert exported("USCRN", variable="shortwave_in")[0]["flags"] == "P02"


def test_flux_files_flag_what_was_filled_in(load, stored, exported):
    load({"a.csv": files.AMERIFLUX}, position="41,-83", timezone="UTC", depths={"SWC_1_1_1": "5cm"})
    assert stored("AmeriFlux/US-Abc", flags="good") == {
        (SM, 0.05): {"00:00": 0.215},
        ("air_temperature", 0): {"00:00": 11},
        ("air_pressure", 0): {"00:00": 98.5, "00:30": 98.6},
    }
    assert [row["flags"] for row in exported("AmeriFlux", variable="air_temperature")] == [
        "G",
        "P01",
    ]


def test_a_long_table_finds_its_stations(load, station, stored):
    station.network.stations.create(name="B", position=station.position)
    assert load({"a.csv": files.LONG + "B;2020-06-01T00:00Z;VWC;5;0,41\n"}).added == 5
    assert stored("NET/A1") == {
        (SM, 0.05): {"00:00": 0.21, "01:00": 0.22},
        (SM, 0.1): {"00:00": 0.31},
        (ST, 0.05): {"00:00": 11.5},
    }
    assert stored("NET/B") == {(SM, 0.05): {"00:00": 0.41}}


def test_a_table_with_a_row_for_each_depth(put, stored):
    put(files.table("date,hour,depth_m,sm,ts", "2020-06-01,3,0.05,0.2,9", "2020-06-01,3,0.1,0.3,8"))
    assert stored()[ST, 0.1] == {"03:00": 8}
    assert len(stored()) == 4


def test_sheets_go_to_the_stations_that_they_are_named_after(load, station, stored):
    def sheet(value):
        return [["time", "SM05"], [files.hours(1)[0], value]]

    book = files.workbook(A1=sheet(0.2), B=sheet(0.3), Notes=[["Read me"]])
    assert "it names no station" in load({"a.xlsx": book}).files[0].details[0]
    station.network.stations.create(name="B", position=station.position, time_zone="UTC")
    assert load({"a.xlsx": book}).succeeded
    assert stored("NET/B") == {(SM, 0.05): {"00:00": 0.3}}
    versions = files.workbook(Raw=sheet(0.2), Cleaned=sheet(0.3))
    assert "--sheet" in load({"a.xlsx": versions}, station="NET/A1").files[0].details[0]


def test_a_station_list_is_read_before_the_files_that_need_it(load, stored):
    summary = load({"b2_june.csv": files.wide([0.2]), "stations.csv": files.STATION_LIST})
    assert summary.succeeded
    found = [(s.name, s.latitude, s.longitude, s.elevation_m) for s in Station.objects.all()]
    assert found == [("B 2", -33.5, -70.5, None), ("Sodankylä", 67.36, 26.63, 179)]
    assert stored("NET/B2") == {(SM, 0.05): {"04:00": 0.2}}


def test_a_station_list_with_a_bad_row_adds_nothing(load):
    (file,) = load({"a.csv": files.STATION_LIST + "NET,C,102.1,33.9,,\n"}).files
    assert file.details[0].startswith("line 4: The latitude 102.1 is not on Earth")
    assert not Station.objects.exists()


@pytest.mark.parametrize(
    ("names", "variable", "depths_m"),
    [
        ("SM05 SM10 SM160", SM, [0.05, 0.1, 1.6]),
        ("ST2_5_1 ST2_5_2 ST05", ST, [0.025, 0.025, 0.05]),
        (
            "VWC_10cm_Avg SWC_CF1_0x05_1 SoilMoisture_2in theta_2p5cm",
            SM,
            [0.1, 0.05, 0.0508, 0.025],
        ),
        ("Tsoil_-0.05m soil_temp_50mm TS_1meter", ST, [0.05, 0.05, 1]),
        ("SM1 SM2 SM3 SM4 SM5", SM, [None] * 5),
        ("SM01 SM02", SM, [None] * 2),
        ("SMS2 SMS4 SMS8 SMS20 SMS40", SM, [None] * 5),
        ("VWC_1_2_1 SM_2_5cm VWC(m3/m3)", SM, [None] * 3),
        ("T_Panel PTemp_C LoggerTemperature", "logger_temperature", [None] * 3),
        ("gldas_soil_temperature T_sonic dew_point_temperature rain_cumulative", "", [None] * 4),
    ],
)
def test_what_names_say(names, variable, depths_m):
    said = read_names(names.split())
    assert [(s.variable, s.depths and s.depths[1]) for s in said] == [
        (variable, d) for d in depths_m
    ]


def test_toa5_without_its_first_row(put):
    assert put(files.TOA5.partition("\n")[2]).added == 6


@pytest.mark.parametrize(
    ("name", "encoding"), [("玛曲站", "gbk"), ("スクザジ", "cp932"), ("Якутск", "cp1251")]
)
def test_names_in_another_script_are_not_guessed(load, name, encoding):
    content = f"station;lat;lon;elevation\n{name};33,9;102,1;3.476\n".encode(encoding)
    assert "--encoding" in load({"a.csv": content}, network="N").files[0].details[0]
    load({"a.csv": content}, network="N", encoding=encoding)
    assert Station.objects.values_list("name", "elevation_m").get() == (name, 3476)


@pytest.mark.parametrize(
    "header",
    ["time,Port1 VWC,Port2 VWC", "measurement time,port 1 5tm m³/m³ vwc,port 2 5tm m³/m³ vwc"],
)
def test_a_port_is_never_taken_for_a_columns_number(put, stored, header):
    assert not put(files.wide(["0.1,0.2"], header="time,SM1,SM2"), depths={"2": "10cm"}).added
    put(files.wide(["0.1,0.2"], header=header), depths={"2": "10cm"})
    assert stored() == {(SM, 0.1): {"00:00": 0.2}}


def test_tomst_with_tabs_is_not_taken_for_ismn(put):
    assert put(files.TOMST.replace(";", "\t")).added == 8


@pytest.mark.parametrize(
    ("name", "cell", "variable", "depths", "value"),
    [
        ("suction_10cm_kPa", 33, "soil_suction", (0.1, 0.1), 33),
        ("tension_30cm_hPa", 330, "soil_suction", (0.3, 0.3), 33),
        ("BP_kPa", 67, "air_pressure", (0, 0), 67),
        ("wind_speed_kmh", 36, "wind_speed", (0, 0), 10),
        ("WindSpeed_knots_Avg", 10, "wind_speed", (0, 0), 5.14444),
        ("Precip_cm", 0.1, "precipitation", (0, 0), 1),
        ("SlrkW", 0.5, "shortwave_in", (0, 0), 500),
        ("SW_IN", 5, "shortwave_in", (0, 0), 5),
        ("Soil temp 20cm Fahrenheit", 41, ST, (0.2, 0.2), 5),
        ("Soil Temp 30cm (ºF)", 41, ST, (0.3, 0.3), 5),
        ("sm_0_10cm", 0.2, SM, (0, 0.1), 0.2),
        ("sm_30_60cm", 0.2, SM, (0.3, 0.6), 0.2),
        ("sm_2_60cm", 0.2, SM, (0.6, 0.6), 0.2),
        ("sm_0_05m", 0.2, SM, (0.05, 0.05), 0.2),
        ("EC-5 VWC 20cm (m3/m3)", 0.2, SM, (0.2, 0.2), 0.2),
        ("VWC 20cm", "25.3%", SM, (0.2, 0.2), 0.253),
    ],
)
def test_a_unit_and_a_depth_in_a_name_are_obeyed(
    put, exported, name, cell, variable, depths, value
):
    put(files.wide([cell], header=f"time,{name}"))
    (row,) = exported()
    found = [float(row[column]) for column in ("depth_from_m", "depth_to_m", "value")]
    assert (row["variable"], found) == (variable, pytest.approx([*depths, value]))


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("Solar Radiation (lux),Rain (tips),wind_u", "300,1,2"),
        ("5TM_VWC,10HS VWC,Plot5_VWC,VWC_plot10", "0.2,0.2,0.2,0.2"),
        ("SM100,SM200,SM300", "0.2,0.2,0.2"),
        ("VWC_5cm_err,SM_20cm_cv,fuel moisture 10cm,sm_5_10cm", "0.2,0.2,0.2,0.2"),
        ("SM_5cm,SM_50cm,Snow temp 5cm,RH (%)", "0.8,12.5,-1,0.65"),
    ],
)
def test_a_doubtful_column_is_asked_about(put, names, cells):
    file = put(files.wide([cells], header=f"time,{names}"))
    assert (file.added, len(file.warnings)) == (0, names.count(",") + 1)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Time,AMPM,SM05", "2020-06-01,{}:00,PM,0.2"),
        ("download_date,timestamp,SM05", "2020-09-09,2020-06-01 1{2}:00,0.2"),
        ("Time (GMT/BST),SM05", "2020-06-01 1{2}:00,0.2"),
        ("time_utc_plus_1,SM05", "2020-06-01 1{2}:00,0.2"),
        ("time,SM05", "2020-06-01 1{3}:00:00 CEST,0.2"),
        ('"time" "SM05"', '"{}" 2020-06-01 1{2}:00:00 0.2'),
        ("time,name,value", "2020-06-01 1{2}:00,SM05,0.2"),
        ("time,depth_cm,vwc", "2020-06-01 1{2}:00,0-5,0.2"),
        ("time,upper_depth_cm,lower_depth_cm,vwc", "2020-06-01 1{2}:00,0,5,0.2"),
    ],
)
def test_tables_as_r_and_spreadsheets_write_them(put, stored, header, row):
    rows = (row.replace("{}", "{0}").format(n, 0, n + 2, n + 3) for n in (1, 2))
    put(files.table(header, *rows), timezone="Europe/London")
    assert stored() == {(SM, 0.05): {"12:00": 0.2, "13:00": 0.2}}


def test_plots_in_a_long_table_are_replicates(put):
    rows = (f"2020-06-01,{plot},5,0.{plot}" for plot in (1, 2))
    assert put(files.table("date,plot,depth_cm,vwc", *rows)).added == 2


def test_dates_that_a_spreadsheet_half_converted_are_refused(put):
    cells = [files.hours(1, "2020-11-06")[0], files.hours(1, "2020-12-06")[0], "13/06/2020 00:00"]
    file = put(files.workbook(Data=[["time", "SM05"], *([cell, 0.2] for cell in cells)]), "a.xlsx")
    assert "swapped days and months" in file.details[0]


def test_an_impossible_zone_in_a_file_fails_that_file_alone(load, station):
    both = {"a.csv": files.HOBO.replace("+02:00", "+99:99"), "b.csv": files.TOA5}
    assert [file.status for file in load(both, station="NET/A1").files] == ["failed", "stored"]
