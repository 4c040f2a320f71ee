import zipfile

import numpy as np
import pytest
from django.db import connection
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from networks.importing import ImportOptions, undo_import
from networks.models import Conflict, Import, Network, Series, SoilLayer, Station
from networks.names import name_key
from tests.ismn_files import static, stm, write, zipped
from workspace import text
from workspace.errors import LimitError, UserError
from workspace.models import SourceFile

((NAME, CLEAN),) = stm([0.21, 0.22, 0.23], station="Sodankylä").items()
VARIED = (0.1 + np.random.default_rng(0).random(100) / 5).round(3).tolist()


def values(rows):
    return [float(row["value"]) for row in rows]


def test_an_exported_row_says_all_about_its_reading(load, exported):
    load(stm([0.25], depth=0.0508, flags="D01,D03", start="2016-01-01T00:30"))
    assert [dict(list(row.items())[:12]) for row in exported()] == [
        {
            "network": "NET",
            "station": "A1",
            "time": "2016-01-01T00:30:00Z",
            "variable": "soil_moisture",
            "depth_from_m": "0.0508",
            "depth_to_m": "0.0508",
            "sensor": "Probe",
            "value": "0.25",
            "unit": "m3/m3",
            "flags": "D01,D03",
            "ismn_flags": "D01,D03",
            "provider_flags": "M",
        }
    ]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", " \r\n\r\n"),
        "\n\n" + CLEAN.rstrip(),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace(" 0.2", " 0,2"),
        CLEAN.replace(" M\n", "\n"),
        CLEAN + "\x1a",
        *(CLEAN.encode(code) for code in ("utf-8-sig", "latin-1", "utf-16", "utf-16-be")),
    ],
    ids=range(11),
)
def test_other_spellings_of_a_file_give_the_same_readings(load, exported, content):
    assert load({NAME: content}).succeeded
    assert values(exported("NET/sodankylä")) == [0.21, 0.22, 0.23]


@pytest.mark.parametrize("missing", ["-9999", "-9999.0", "-999.99", "NAN", "nan", "#N/A"])
def test_a_missing_value_is_never_a_number(load, exported, missing):
    summary = load(stm([0.2, missing, 0.3], flags=["G", "M", "G"]))
    assert values(exported()) == [0.2, 0.3]
    assert "2 new, 1 without a value" in summary.files[0].details[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.22", "0.2x", "line 3: “0.2x” is not a number"),
        ("0.22", "inf", "line 3: “inf” is not a number"),
        ("06/01 02", "06/31 02", "line 4: “2020/06/31” is not a date"),
        ("02:00", "25:00", "line 4: “25:00” is not a time"),
        ("0.23 G M\n", "0.2", "line 4: expected 5 fields"),
        ("0.21 G M\n", "0.21 G M ", "line 2: expected 5 fields"),
        ("0.22 G", "0.22 0.23", "line 3: “0.23” is not an ISMN flag"),
        ("0.22", "0.\0\0", "line 3: binary data"),
        ("33.9 102.1", "102.1 33.9", "line 1: latitude 102.1 and longitude 33.9"),
        ("33.9", "north", "line 1: “north” is not a number"),
        ("0.05 0.05", "0.10 0.05", "line 1: the depth runs upward"),
        (CLEAN, "<html>Please log in</html>", "line 1: it starts like none of ISMN's layouts"),
    ],
)
@pytest.mark.parametrize("block_characters", [30, 10_000])
def test_a_bad_file_names_line_and_cause_and_stores_nothing(
    load, monkeypatch, old, new, cause, block_characters
):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", block_characters)
    (file,) = load({NAME: CLEAN.replace(old, new)}).files
    assert (file.name, file.status) == (NAME, "failed")
    assert cause in file.details[0]
    assert not Network.objects.exists()


def test_each_file_of_an_archive_has_its_own_result(load, exported):
    files = {
        **stm([0.2, 0.3]),
        **stm([], depth=0.1),
        **stm([0.2, "x"], depth=0.2),
        **stm([-9999], depth=0.3, flags="M"),
        "empty.stm": "",
        "Readme.txt": "Cite the network.",
        "__MACOSX/._empty.stm": "x",
    }
    summary = load({"download.zip": zipped(files)})
    statuses = [file.status for file in summary.files]
    assert statuses == ["stored", "empty", "failed", "empty", "empty", "skipped"]
    assert not summary.succeeded
    assert values(exported()) == [0.2, 0.3]
    assert "The soil of NET/A1 is unknown" in summary.warnings[0]


def test_success_never_means_zero_readings(load):
    assert not load(stm([])).succeeded


@pytest.mark.parametrize("prefix", ["../../", "/tmp/", "..\\", "C:/"])
def test_a_path_that_leaves_the_archive_is_refused(load, prefix):
    summary = load({"download.zip": zipped({prefix + NAME: CLEAN, **stm([0.2])})})
    assert [file.status for file in summary.files] == ["failed", "stored"]
    assert "leads out of the archive" in summary.files[0].details[0]


def test_damage_to_a_zip_is_named(load, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "plain.zip", "w") as archive:
        archive.writestr(NAME, CLEAN)
    whole = path.read_bytes()
    summary = load({"cut.zip": whole[:-30], "flipped.zip": whole.replace(b"0.22", b"0.99")})
    assert all("damaged" in file.details[0] for file in summary.files)
    assert not Series.objects.exists()


@pytest.mark.parametrize("limit", ["SOILBOOK_MAX_FILES", "SOILBOOK_MAX_UNPACKED_BYTES"])
def test_limits_refuse_before_anything_is_kept(load, settings, limit):
    setattr(settings, limit, 1)
    with pytest.raises(LimitError, match="SOILBOOK_MAX"):
        load({"download.zip": zipped(stm([0.2]) | stm([0.2], depth=0.1))})
    assert (Import.objects.count(), SourceFile.objects.count()) == (0, 0)


def test_the_source_file_is_kept_whole_and_once(load):
    load({NAME: CLEAN})
    load({NAME: CLEAN})
    assert SourceFile.objects.get().path.read_text() == CLEAN


def test_a_dry_run_counts_and_keeps_nothing(load, settings):
    before = set(settings.SOILBOOK_SOURCE_FILES.rglob("*"))
    assert load(stm([0.4321, 0.3]), dry_run=True).added == 2
    assert (Network.objects.count(), Import.objects.count(), SourceFile.objects.count()) == (
        0,
        0,
        0,
    )
    assert set(settings.SOILBOOK_SOURCE_FILES.rglob("*")) == before


def test_two_values_for_one_time_are_a_conflict_that_names_both(load, exported):
    repeated = "2020/06/01 00:00 0.21 G M\n2020/06/01 01:00 0.5 G M\n"
    for _ in range(2):
        (file,) = load({NAME: CLEAN + repeated}).files
        assert (
            "line 6 has 0.5 for 2020-06-01 01:00:00 UTC, where 0.22 is stored" in file.warnings[0]
        )
    assert values(exported()) == [0.21, 0.22, 0.23]
    assert Conflict.objects.values_list("stored_value", "other_value", "line").get() == (
        0.22,
        0.5,
        6,
    )


def test_moisture_in_per_cent_is_noticed_and_then_converted(load, exported):
    assert "looks like per cent" in load(stm([21.4, 35])).files[0].details[0]
    assert not load(stm([0.2]), moisture_unit="percent").succeeded
    load(stm([21.4, 35]), moisture_unit="percent")
    assert values(exported()) == [0.214, 0.35]


def test_a_renamed_file_needs_its_variable(load, exported):
    assert "--variable" in load({"data.txt": CLEAN}).files[0].details[0]
    load({"data.txt": CLEAN}, variable="soil_moisture")
    assert load({NAME: CLEAN}).added == 0


def test_a_time_zone_never_shifts_ismn_times(load, exported):
    load(stm([0.2]), timezone="utc+5:45")
    assert exported()[0]["time"] == "2020-06-01T00:00:00Z"
    assert Station.objects.get().time_zone == "+05:45"


def test_names_match_whatever_their_spelling():
    assert name_key("CST-01") == name_key("CST_01") == name_key("cst 01") == name_key("cst01")
    assert name_key("P1-11") == name_key("P1_11") != name_key("P11-1")


def test_an_import_never_moves_a_station(load):
    load(stm([0.2], station="A-1"))
    moved = {"position": "33.91 102.1", "station": "a_1"}
    summary = load(stm([0.2], depth=0.1, **moved) | stm([0.2], depth=0.2, **moved))
    (warning,) = [warning for file in summary.files for warning in file.warnings]
    assert "1,112 m" in warning
    assert Station.objects.get().latitude == 33.9


def test_swapped_coordinates_far_from_the_network_get_a_warning(load):
    load(stm([0.2], position="48.1 11.5"))
    (file,) = load(stm([0.2], station="B", position="11.6 48.2")).files
    assert "swapped" in file.warnings[0]


def test_a_given_station_takes_one_stations_files_only(load, target):
    files = stm([0.2]) | stm([0.3], station="B") | static((0, 1, 12, "insitu"))
    summary = load(files, station="Mine/Plot 1", position="10,20")
    assert [file.status for file in summary.files] == ["stored", "failed", "stored"]
    station = target("mine/plot1").station
    assert (station.latitude, station.soil_layers.get().clay_percent) == (10, 12)


@pytest.mark.parametrize(
    "wrong",
    [{"station": "A1"}, {"position": "102,33"}, {"position": "nan,1"}, {"timezone": "Mars/Base"}],
)
def test_impossible_options_are_refused(wrong):
    with pytest.raises(UserError):
        ImportOptions(**wrong)


def test_simulated_and_measured_data_never_mix(load):
    load({NAME: CLEAN})
    (file,) = load({NAME: CLEAN.replace("NET NET", "SIMULATED NET")}).files
    assert "simulated and measured" in file.details[0]


def test_one_sensor_under_two_names_is_one_series(load):
    load(stm(VARIED[:70], sensor="n.s.", download="20200101_20200701"))
    later = stm([None] * 10 + VARIED[10:], sensor="Hydra-A", depth=0.0508)
    assert load(later).added == 30
    assert load(stm(VARIED[:5], sensor="n.s.")).added == 0
    series = Series.objects.get()
    assert (series.sensor.name, series.count, series.sensor.end) == ("Hydra-A", 100, series.end)


@pytest.mark.parametrize(
    ("first", "second"), [(VARIED, [v + 0.001 for v in VARIED]), ([0.3] * 99, [0.3] * 99)]
)
def test_replicates_stay_apart(load, first, second):
    load(stm(first, sensor="A"))
    load(stm(second, sensor="B"))
    assert Series.objects.count() == 2


def test_static_variables_find_a_station_that_is_stored(load):
    files = static((0, 0.3, 21, "HWSD"), (0.3, 1, -99.9, "insitu"), station="A-1")
    assert "matches no station" in load(files).files[0].details[0]
    load(stm([0.2], station="A_1"))
    assert [load(files).files[0].status for _ in range(2)] == ["stored", "unchanged"]
    assert SoilLayer.objects.values_list("clay_percent", "origin").get() == (21, "map")


def test_impossible_soil_is_refused(load):
    summary = load(stm([0.2]) | static((0, 0.3, 210, "HWSD")))
    assert summary.files[1].details == ["line 2: clay fraction is 210, outside 0 to 100"]


downloads = st.lists(
    st.lists(st.sampled_from([None, 0.1, 0.2, 0.3]), min_size=1, max_size=12),
    min_size=1,
    max_size=3,
)


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(downloads, st.data())
def test_imports_and_undos_leave_the_first_value_of_each_time(load, downloads, data):
    def stored():
        with connection.cursor() as cursor:
            cursor.execute("SELECT value FROM readings ORDER BY time")
            return [value for (value,) in cursor]

    def expected(lists):
        first = {}
        for download in lists:
            first = {step: v for step, v in enumerate(download) if v is not None} | first
        return [first[step] for step in sorted(first)]

    files = [stm(download, minutes=10 * 24 * 60) for download in downloads]
    records = [Import.objects.get(pk=load(each).import_id) for each in files]
    assert stored() == expected(downloads)

    state = list(Series.objects.values()), list(Conflict.objects.values())
    twice = load(files[-1])
    assert twice.added == 0
    assert (list(Series.objects.values()), list(Conflict.objects.values())) == state
    undo_import(Import.objects.get(pk=twice.import_id))

    left = dict(zip(records, downloads, strict=True))
    for record in data.draw(st.permutations(records)):
        undo_import(record)
        del left[record]
        assert stored() == expected(left.values())
    assert not Network.objects.exists()


def test_undo_keeps_the_soil_that_a_later_import_has_too(load, tmp_path):
    path = write(tmp_path / "all.zip", zipped(stm([0.2]) | static((0, 1, 12, "insitu"))))
    first, _ = load([path]), load([path])
    undo_import(Import.objects.get(pk=first.import_id))
    assert (SoilLayer.objects.get().clay_percent, Series.objects.get().count) == (12, 1)


def test_static_variables_may_stand_below_a_title(load):
    ((name, content),) = static((0, 0.3, 21, "HWSD")).items()
    load(stm([0.2]) | {name: "sep=;\n" + content.replace("clay ", "clay\N{NO-BREAK SPACE}")})
    assert SoilLayer.objects.get().clay_percent == 21


def test_soil_without_a_depth_is_named_and_not_dropped(load):
    summary = load(stm([0.2]) | static((0, "", 21, "HWSD")))
    assert summary.files[-1].details == ["line 2: clay fraction is given without its depths"]
