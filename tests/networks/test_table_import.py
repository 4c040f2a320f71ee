"""What holds for every table: times, values, conflicts and what is remembered."""

import io

import numpy as np
import pytest
from openpyxl import load_workbook

from networks.export import ExportOptions, export
from networks.importing import ImportOptions, choose_values, import_files, undo_import
from networks.models import Conflict, Import, Logger, Network, Sensor, Series
from networks.spellings import parse_degrees, parse_depth
from tests.ismn_files import stm, write
from tests.logger_files import hours, table, wide, workbook, zentra
from workspace.archives import gather
from workspace.errors import UserError

TOP = "soil_moisture", 0.05
VARIED = (0.1 + np.random.default_rng(0).random(100) / 5).round(3).tolist()


def test_the_same_instants_in_two_zones_are_the_same_readings(put):
    put(wide([0.2, 0.3]), timezone="UTC")
    again = put(wide([0.2, 0.3], "2020-06-01 08:00"), timezone="+08:00")
    assert (again.added, again.repeated) == (0, 2)


def test_an_export_of_a_file_in_an_odd_zone_imports_to_the_same_instants(
    put, load, written, exported
):
    put(wide([0.2, 0.3], "2020-06-01 05:45", "time,SM05"), timezone="+05:45")
    load(stm([0.4], depth=0.1, flags="D01,D03"))
    content = written("NET/A1")
    assert exported()[0]["time"] == "2020-06-01T00:00:00Z"
    assert (again := put(content, timezone="+05:45")).added == again.conflicting == 0
    load({"a.csv": content}, station="NET/Copy", position="27,85", timezone="+05:45")
    assert exported("NET/Copy") == [row | {"station": "Copy"} for row in exported("NET/A1")]


def test_a_zone_is_never_assumed(load):
    (file,) = load({"a.csv": wide([0.2])}, station="N/S", position="1,2").files
    assert "no time zone. Pass --timezone" in file.details[0]
    assert not Network.objects.exists()


def berlin(*clocks, day="2020-10-25"):
    return table("time,SM05", *(f"{day} {clock},0.2{n}" for n, clock in enumerate(clocks)))


def test_both_repeated_hours_are_kept_in_order(put, stored):
    put(berlin("01:30", "02:00", "02:30", "02:00", "02:30", "03:00"), timezone="Europe/Berlin")
    times = ["24T23:30", "25T00:00", "25T00:30", "25T01:00", "25T01:30", "25T02:00"]
    assert stored()[TOP] == {f"2020-10-{t}": float(f"0.2{n}") for n, t in enumerate(times)}


def test_a_repeated_hour_that_comes_once_is_named(put):
    file = put(berlin("01:00", "02:00", "03:00"), timezone="Europe/Berlin")
    assert file.added == 2
    assert "ambiguous, and were set aside: line 3" in file.warnings[0]


def test_a_clock_that_keeps_no_daylight_saving_is_noticed(put):
    file = put(berlin("01:00", "02:00", day="2020-03-29"), timezone="Europe/Berlin")
    assert file.details[0].startswith("line 3: clocks in Europe/Berlin skipped")


@pytest.mark.parametrize(
    "start", ["2000-01-01 00:00", "1970-01-01 00:00", "2009-05-05 00:00", "2049-01-01 00:00"]
)
@pytest.mark.parametrize("at", [0, 3, 7])
def test_rows_from_a_lost_clock_are_named_and_the_others_stored(put, start, at):
    times = hours(7)
    times[at:at] = hours(3, start)
    file = put(zentra([0.2] * 10, times=times), depths={"1": "5cm", "2": "9cm"})
    assert Series.objects.filter(variable="soil_moisture").first().count == 7
    assert f"--trust-clock): line {at + 4} (“{start}”) and 2 more" in file.warnings[0]


def test_two_campaigns_years_apart_are_both_kept(put):
    rows = [f"{time},0.2" for year in (2012, 2020) for time in hours(90, f"{year}-05-01", 1440)]
    assert put(table("time,SM05", *rows)).added == 180


def test_early_rows_can_be_trusted(put):
    content = table("time,SM05", *(f"{time},0.2" for time in hours(1, "2000-01-01") + hours(9)))
    assert put(content, trust_clock=True).added == 10


def test_an_unclear_date_is_asked_once(put, stored):
    content = table("time,SM05", "03/04/2018 10:00,0.2", "03/04/2018 11:00,0.2")
    assert "--date-order" in put(content).details[0]
    put(content, date_order="dmy")
    put(content.replace("03/04", "05/04"))
    assert [time[:10] for time in stored()[TOP]][::2] == ["2018-04-03", "2018-04-05"]


def test_a_hole_between_two_downloads_is_reported(put, load):
    put(wide([0.2] * 6))
    summary = load({"b.csv": wide([0.2] * 6, "2020-06-01 11:00")}, station="NET/A1")
    assert "hole: 6 h between 2020-06-01 05:00 and 2020-06-01 11:00 UTC" in summary.warnings[0]
    assert "hole" not in load({"c.csv": wide([0.2] * 9)}, station="NET/A1").warnings[-1]
    filled = load({"d.csv": wide([0.2] * 12)}, station="NET/A1")
    assert "hole" not in " ".join(filled.warnings)


def test_one_time_twice_is_stored_once_or_is_a_conflict(put, stored):
    file = put(
        wide([0.2, 0.3]) + "2020-06-01 00:00,0.2\n2020-06-01 01:00,0.4\n2020-06-01 02:00,0.5\n"
    )
    assert (file.added, file.repeated, file.conflicting) == (3, 1, 1)
    assert "line 5 has 0.4 for 2020-06-01 01:00:00 UTC, where 0.3 is stored" in file.warnings[-1]
    assert stored()[TOP] == {"00:00": 0.2, "01:00": 0.3, "02:00": 0.5}


def test_a_choice_in_a_conflict_holds_and_can_be_taken_back(put, stored):
    for value in (0.2, 0.3, 0.4):
        put(wide([value]))
    second, third = (Conflict.objects.filter(other_value=value) for value in (0.3, 0.4))
    for conflicts, choice, value in (
        (second, "other", 0.3),
        (third, "other", 0.4),
        (third, "stored", 0.2),
        (second, "other", 0.3),
    ):
        choose_values(conflicts, choice, user=None)
        assert stored()[TOP] == {"00:00": value}
    assert put(wide([0.2])).conflicting == 0
    undo_import(third.get().file.part_of)
    assert stored()[TOP] == {"00:00": 0.3}
    undo_import(second.get().file.part_of)
    assert stored()[TOP] == {"00:00": 0.2}


def test_the_same_download_with_fewer_decimals_is_no_conflict(put):
    exact = [value + 0.00031 for value in VARIED]
    put(wide(exact))
    assert put(wide(VARIED)).repeated == 100
    assert put(wide([round(value + 0.002, 3) for value in VARIED])).conflicting == 100


def test_each_column_has_its_count_and_each_unclear_one_its_flag(put):
    file = put(wide(["0.2,0.3,9,,5,0.1"] * 2, header="time,SM05,SM10,ST05,ST10,Xyz,VWC"))
    assert [detail.split(": ")[1][:5] for detail in file.details] == ["2 new"] * 3
    assert "ST10" in file.reading
    assert file.warnings == [
        "Left out Xyz: its variable is unknown (--column Xyz=VARIABLE).",
        "Left out VWC: its depth is unknown (--depth VWC=5cm).",
    ]


def test_success_never_means_zero_readings(load, station):
    files = {
        "good.csv": wide([0.2]),
        "header.csv": "time,SM05\n",
        "empty.csv": "",
        "blank.csv": wide(["NAN"]),
        "unclear.csv": wide([1], header="time,x"),
    }
    statuses = [file.status for file in load(files, station="NET/A1").files]
    assert statuses == ["stored", "empty", "empty", "failed", "failed"]


@pytest.mark.parametrize(
    "cell", ["-9999", "NAN", "#N/A", "* * *", "", "-6999", "-99.000", "-999", "INF"]
)
def test_no_data_is_never_a_number(put, stored, cell):
    assert put(wide([0.2, cell, 0.3])).warnings == []
    assert stored()[TOP] == {"00:00": 0.2, "02:00": 0.3}


CLEAN = table(
    "time,VWC 5 cm (m³/m³),Soil temperature 5 cm (°C)",
    "2020-06-01 00:00,0.25,9.5",
    "2020-06-01 01:00,0.26,-1.25",
)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", "|").encode("utf-8-sig"),
        CLEAN.encode("latin-1"),
        CLEAN.replace("\n", "\r"),
        "Sodankylä, June\n\n" + CLEAN.replace("\n", "\n\n").replace(",", " , "),
        CLEAN + CLEAN,
        table(
            "Date;Time;VWC 5cm;Tsoil 5cm",
            ";;%;K",
            "01.06.2020;1:00;26;271,9",
            "01.06.2020;0:00;25;282,65",
        ),
        table("Year Month Day Hour SM05 ST05", "2020 6 1 0 0.25 9.5", "2020 6 1 1 0.26 -1.25"),
        table("时间,土壤水分5cm,土壤温度5cm(℃)", *CLEAN.splitlines()[1:]).encode("gbk"),
        workbook(
            Data=[
                ["Title"],
                [],
                ["", "Moisture", "Soil temperature"],
                ["Time", "5 cm", "5 cm"],
                [hours(2)[0], 0.25, 9.5],
                [hours(2)[1], "0,26", -1.25],
            ]
        ),
    ],
    ids=range(11),
)
def test_other_spellings_give_the_same_readings(put, stored, content):
    put(content)
    assert stored() == {
        TOP: {"00:00": 0.25, "01:00": 0.26},
        ("soil_temperature", 0.05): {"00:00": 9.5, "01:00": -1.25},
    }


def test_bad_cells_and_rows_are_named_and_cost_only_themselves(put, stored):
    rows = [
        "2020-06-01 00:00,0.2,9",
        "2020-06-01 01:00,0.2x,9",
        "2020-06-31 02:00,0.2,9",
        "2020-06-01 03:00,0,2,9",
        "2020-06-01 04:00,0.2,9",
        "2020-06-01 05:00,0.",
    ]
    file = put(table("time,SM05,ST05", *rows).rstrip())
    assert stored()[TOP] == {"00:00": 0.2, "04:00": 0.2}
    assert sorted(warning.split(": line ")[1][0] for warning in file.warnings) == list("3457")


def test_joined_files_with_other_columns_are_refused(put):
    file = put(
        wide(["0.2,0.3"] * 3, header="time,SM05,SM10")
        + wide(["0.3,0.2"], "2020-06-02", "time,SM10,SM05")
    )
    assert file.details[0].startswith("line 5: another header begins")


def test_per_cent_is_converted_if_stated_and_else_asked(put, stored):
    assert "look like per cent (--moisture-unit percent)" in put(wide([21.4])).warnings[0]
    put(wide([21.4]), moisture_unit="percent")
    put(wide([22.4], "2020-06-01 01:00"))
    put(wide([23.4], "2020-06-01 02:00", "time,SM05 [%]"))
    assert [value for (variable, _), series in stored().items() for value in series.values()] == [
        0.214,
        0.224,
        0.234,
    ]


def test_depths_and_heights_follow_one_convention(put, stored):
    depths = {"SM_a": "-0.05 m", "ST_a": "5 cm", "RH": "2m"}
    put(wide(["0.2,9,50,12"], header="time,SM_a,ST_a,RH,air temperature at 2m"), depths=depths)
    assert set(stored()) == {
        TOP,
        ("soil_temperature", 0.05),
        ("relative_humidity", -2),
        ("air_temperature", -2),
    }


@pytest.mark.parametrize("text", ["0.1-0.05 m", "5", "five cm", "500 m"])
def test_an_impossible_depth_is_an_error(text):
    with pytest.raises(UserError):
        parse_depth(text)


@pytest.mark.parametrize(
    "text",
    [
        "-33.51",
        "33,51 s",
        "S33.51",
        "33°30'36\"S",
        "33º 30′ 36″ S",
        "-33 30 36",
        "33°30.6'S",
        "−33:30:36",
        "33d30m36sS",
    ],
)
def test_every_usual_spelling_of_degrees(text):
    assert parse_degrees(text, "latitude") == -33.51


@pytest.mark.parametrize("text", ["33 E", "91", "33°61'", "-33 N", "33.5 30", "nan"])
def test_impossible_degrees_are_refused(text):
    with pytest.raises(UserError):
        parse_degrees(text, "latitude")


def test_a_table_without_names_or_years_is_described_once(put, stored):
    content = table("365 2330 7.5 0.21", "366 0 7.6 0.22", "1 30 7.7 0.23")
    assert "--year" in put(content).details[0]
    put(content, year=2016, columns={"4": "soil_moisture"}, depths={"4": "5cm"})
    put(table("2 100 7.5 0.24"), year=2017)
    times = ["2016-12-30T23:30", "2016-12-31T00:00", "2017-01-01T00:30", "2017-01-02T01:00"]
    assert stored() == {TOP: dict(zip(times, (0.21, 0.22, 0.23, 0.24), strict=True))}


def test_next_seasons_file_needs_only_be_dropped_in(put, load, stored):
    put(
        zentra([0.2], "2020-06-01 08:00"),
        timezone="+08:00",
        depths={"1": "5cm"},
        columns={"Port 2 Water Content": "skip"},
    )
    (file,) = load({"whatever.csv": zentra([0.3], "2021-06-01 08:00")}).files
    assert (stored()[TOP], file.warnings) == ({"00:00": 0.2, "2021-06-01T00:00": 0.3}, [])
    assert (
        "is at no station yet" in load({"a.csv": zentra([0.3], logger="z6-2")}).files[0].details[0]
    )


def test_a_layout_is_remembered_for_other_stations_but_its_depths_are_not(put, load):
    content = wide(["21,9"], header="time,a,b")
    put(content, columns={"a": "soil_moisture:%", "b": "air_temperature"}, depths={"a": "5cm"})
    (file,) = load({"a.csv": content}, station="NET/B", position="34,102", timezone="UTC").files
    assert (file.added, file.warnings) == (1, ["Left out a: its depth is unknown (--depth a=5cm)."])


def test_a_new_depth_for_later_readings_is_a_move_that_undo_takes_back(put, stored, station):
    put(zentra([0.2]), depths={"1": "5cm"})
    assert "the notebook has it at 5 cm" in put(zentra([0.2]), depths={"1": "10cm"}).warnings[0]
    assert (
        "recorded as moved"
        in put(zentra([0.3], "2020-06-01 05:00"), depths={"1": "10cm"}).warnings[0]
    )
    assert (stored()[TOP], stored()["soil_moisture", 0.1]) == ({"00:00": 0.2}, {"05:00": 0.3})
    undo_import(Import.objects.first())
    put(zentra([0.3], "2020-06-01 05:00"))
    assert (stored()[TOP], station.visits.count()) == ({"00:00": 0.2, "05:00": 0.3}, 0)


def test_undo_leaves_nothing_of_a_mistaken_import(load):
    load(
        {"a.csv": zentra([0.2])}, station="N/S", position="1,2", timezone="UTC", depths={"1": "5cm"}
    )
    undo_import(Import.objects.get())
    assert [model.objects.count() for model in (Network, Logger, Sensor)] == [0, 0, 0]


def test_a_table_of_readings_that_came_from_ismn_too_is_one_series(put, load):
    load(stm(VARIED[:70]))
    assert put(wide(VARIED)).added == 30
    assert Series.objects.count() == 1


@pytest.mark.parametrize(
    "wrong",
    [
        {"depths": {"1": "5"}},
        {"columns": {"a": "mud"}},
        {"columns": {"a": "soil_moisture:K"}},
        {"encoding": "hex"},
        {"year": 98},
    ],
)
def test_impossible_options_are_refused(wrong):
    with pytest.raises(UserError):
        ImportOptions(**wrong)


def test_typed_text_stays_text_in_exports(put, station, written, exported):
    put(wide([-1.5], header="time,ST05"))
    Sensor.objects.update(name='=HYPERLINK("a")')
    station.name = "+A1"
    station.save()
    (row,) = exported()
    assert (row["station"], row["sensor"], row["value"]) == ("'+A1", '\'=HYPERLINK("a")', "-1.5")
    sheet = load_workbook(io.BytesIO(written(format="xlsx"))).active
    cells = {
        name.value: (cell.value, cell.data_type) for name, cell in zip(*sheet.rows, strict=True)
    }
    assert (cells["sensor"], cells["value"]) == (('=HYPERLINK("a")', "s"), (-1.5, "n"))


def test_a_formula_that_was_never_calculated_is_not_zero(put, stored):
    cells = zip(hours(4), [0.2, "=#N/A", "=B2*2", 0], strict=True)
    file = put(workbook(Data=[["time", "SM05"], *cells]), "a.xlsx")
    assert stored()[TOP] == {"00:00": 0.2, "03:00": 0}
    assert "line 4 (“a formula that was never calculated”)." in file.warnings[0]


def test_a_days_value_is_not_taken_for_its_time(put, stored):
    put(table("date,solar radiation", "2020-06-01,130", "2020-06-02,245"))
    assert stored() == {("shortwave_in", 0): {"00:00": 130, "2020-06-02T00:00": 245}}


def test_one_tables_odd_zone_is_not_taken_for_anothers(put, stored):
    put(wide([0.2], "2020-06-01 08:00"), timezone="+08:00")
    put(wide([0.3], "2020-06-01 09:00"))
    put(wide([9], header="time,ST05"))
    assert stored() == {TOP: {"00:00": 0.2, "01:00": 0.3}, ("soil_temperature", 0.05): {"00:00": 9}}


def test_a_remembered_unit_must_still_fit_the_values(put):
    put(wide([21]), columns={"SM05": "soil_moisture:%"})
    assert "never exceeds 1" in put(wide([0.21], "2020-06-02")).warnings[0]


@pytest.mark.parametrize("order", [1, -1])
def test_a_copy_that_lost_its_seconds_is_not_stored_twice(put, order):
    cut = wide(VARIED)
    first, second = [cut, cut.replace(":00,", ":00:01,")][::order]
    put(first)
    assert put(second).repeated == 100


def test_the_same_file_in_another_zone_is_refused(put):
    put(wide([0.2, 0.3]))
    assert "Undo that import first" in put(wide([0.2, 0.3]), timezone="+08:00").details[0]


def test_daily_sums_do_not_join_hourly_ones(put):
    put(wide([0] * 72, header="time,rain_mm"))
    daily = wide([0, 0, 0], header="time,rain_mm", minutes=1440)
    assert "at another interval" in put(daily).warnings[0]
    assert put(daily, logger="daily").added == 3


def test_impossible_values_are_stored_and_named(put):
    file = put(wide([0.2] * 9 + [21]))
    assert (file.added, "cannot be m³/m³" in file.warnings[0]) == (10, True)


def test_a_value_that_was_chosen_against_stays_out_when_the_first_import_is_undone(put, stored):
    for value in (0.2, 0.3, 0.2):
        put(wide([value]))
    choose_values(Conflict.objects.all(), "stored", user=None)
    undo_import(Import.objects.last())
    assert stored()[TOP] == {"00:00": 0.2}


def test_a_long_table_tells_its_progress_and_is_exported_in_pieces(
    project, station, target, tmp_path
):
    path, shares = write(tmp_path / "A1.csv", wide(VARIED * 2500, "2010-01-01", minutes=20)), []
    import_files(project=project, sources=gather([path]), progress=lambda s, _: shares.append(s))
    assert (shares == sorted(shares), len(set(shares)) > 10, shares[-1]) == (True, True, 1)
    rows = [piece.count(b"\n") for piece in export(target(), ExportOptions()).content]
    assert (sum(rows), max(rows) < 110_000) == (250_001, True)
