import csv
import io
import json
import zipfile
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest
from django.db import ProgrammingError, connection, transaction
from openpyxl import load_workbook
from pyarrow import parquet

from modeling.quality.ismn import Flag
from networks import store
from networks.export import SQL_VIEWS, ExportOptions, create_sql_role, drop_sql_role
from networks.formats.own import EXPORT_FORMATS
from networks.models import Decision, FlagRun, Network, Series, Station
from networks.variables import VARIABLES
from tests.ismn_files import layer, static, stm, write
from workspace.errors import UserError
from workspace.projects import create_project

HERE = Path(__file__).parent
START = datetime(2020, 6, 1, tzinfo=UTC)
CITATION = 'Plateau network (2020): "Readings"; version 2, doi:10.0000/example'
WHAT = ("station", "time", "variable", "depth_from_m", "depth_to_m", "sensor", "value", "unit")


def cells(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def values(rows):
    return {row["time"][5:16]: float(row["value"]) for row in rows}


def flag_ourselves(series, masks):
    """Each mask goes to one of the first hours."""
    seconds = [int(START.timestamp()) + 3600 * hour for hour in range(len(masks))]
    runs = [(time, int(mask)) for time, mask in zip(seconds, masks, strict=True) if mask]
    times, masks = map(list, zip(*runs, strict=True))
    FlagRun.objects.filter(series=series).delete()
    no_summary = {"not_run": {}, "counts": {}, "revision": 0, "days": [], "daily_means": []}
    FlagRun.objects.create(series=series, starts=times, ends=times, masks=masks, **no_summary)


def reject(series, hour, **more):
    time = START + timedelta(hours=hour)
    Decision.objects.create(
        sensor=series.sensor,
        variable=series.variable,
        start=time,
        end=time,
        verdict="flagged",
        note="Dug up",
        **more,
    )


@pytest.fixture
def network(load):
    """Two stations whose sensors and times differ."""
    load(
        layer(
            0.0508,
            [0.2, 0.21, None, 0.7],
            [-1.5, 0, 1, 2],
            moisture_flags=["G", "D01,D03", "G", "C02"],
        )
        | stm([0.31, 0.123456789], depth=0.0508, sensor="Other-probe")
        | stm([0, 1.5], variable="p", depth=-2, sensor="Gauge")
        | stm([0.3, 0.4], station="B2", position="-34 -70.5", depth=0, depth_to=0.3, minutes=45)
        | static((0, 0.3, 12.5, "insitu"), (0.3, 1, 20, "HWSD"))
    )
    Network.objects.update(licence="CC BY 4.0", citation=CITATION)
    return Network.objects.get()


@pytest.fixture
def copy_of(load, project, owner):
    """Imports an export once its network has left the project, and only empty stations remain."""

    def run(content, file_format):
        old = list(Station.objects.select_related("network"))
        Network.objects.update(project=create_project(name="Old", owner=owner))
        for each in old if file_format != "ismn" else []:
            network = project.networks.get_or_create(name=each.network.name)[0]
            network.stations.create(name=each.name, position=each.position)
        files = load({f"export{EXPORT_FORMATS[file_format].suffix}": content}).files
        assert {each.status for each in files} <= {"stored", "skipped", "empty"}, files
        return files

    return run


@pytest.mark.parametrize("file_format", ["csv", "wide-csv", "xlsx", "ismn"])
def test_an_export_imports_to_the_same_readings(network, written, exported, copy_of, file_format):
    old = exported()
    files = copy_of(written(format=file_format), file_format)
    assert [warning for each in files for warning in each.warnings] == []
    new = exported()
    assert (len(new), sorted(cells(new, *WHAT))) == (13, sorted(cells(old, *WHAT)))
    kept_in = "provider_flags" if file_format == "wide-csv" else "ismn_flags"
    assert sorted(cells(new, *WHAT, kept_in)) == sorted(cells(old, *WHAT, "flags"))


@pytest.mark.parametrize("file_format", ["csv", "wide-csv", "ismn"])
def test_a_real_download_imports_back_the_same(
    load, shared_data, written, exported, copy_of, file_format
):
    load([shared_data / "ground/ismn/amma_catch_header_2017_2018.zip"])
    name, period = "AMMA-CATCH", {"end": date(2017, 1, 20)}
    old = sorted(cells(exported(name, **period), *WHAT))
    copy_of(written(name, format=file_format, **period), file_format)
    assert (len(old) > 1000, sorted(cells(exported(name), *WHAT))) == (True, old)


@pytest.mark.parametrize("file_format", ["csv", "wide-csv", "xlsx", "ismn"])
def test_every_variable_imports_back_and_stays_simulated(put, load, written, exported, file_format):
    rows = [
        f"2020-06-01T00:00:{second}Z,{name},0.1,S,{max(each.possible[0], 0) + 1.25},{each.unit}"
        for name, each in VARIABLES.items()
        for second in ("00", "30")
    ]
    put("\n".join(["time,variable,depth_m,sensor,value,unit", *rows]))
    Network.objects.update(simulated=True)
    name, content = f"export{EXPORT_FORMATS[file_format].suffix}", written(format=file_format)
    load({name: content}, station="COPY/A1", position="33.9,102.1")
    assert len(exported("COPY")) == 2 * len(VARIABLES)
    assert cells(exported("COPY"), *WHAT) == cells(exported(), *WHAT)
    assert Network.objects.get(name="COPY").simulated


@pytest.mark.parametrize("file_format", ["csv", "wide-csv", "ismn"])
def test_an_export_that_returns_to_its_network_adds_nothing(
    network, load, written, exported, file_format
):
    before = cells(exported(), *WHAT, "flags")
    load({f"export{EXPORT_FORMATS[file_format].suffix}": written(format=file_format)})
    assert cells(exported(), *WHAT, "flags") == before


def test_a_workbook_goes_on_in_another_sheet(network, written, exported, copy_of, monkeypatch):
    monkeypatch.setattr("networks.export._long._ROWS_PER_SHEET", 6)
    old, content = cells(exported(), *WHAT), written(format="xlsx")
    assert len(load_workbook(io.BytesIO(content)).sheetnames) == 4
    copy_of(content, "xlsx")
    assert sorted(cells(exported(), *WHAT)) == sorted(old)


@pytest.mark.parametrize("file_format", ["csv", "wide-csv", "xlsx"])
def test_a_raw_signal_comes_back_as_one(put, written, exported, copy_of, file_format):
    put("time,SM05\n2020-06-01 00:00,20\n", columns={"SM05": "soil_moisture:permittivity"})
    copy_of(written(format=file_format, raw=True), file_format)
    assert cells(exported(raw=True), "value", "unit") == [("20.0", "permittivity")]


def test_our_own_flags_never_come_back_as_ismns(put, load, written, exported):
    put("time,SM05\n2020-06-01 00:00,0.7\n2020-06-01 01:00,0.3\n")
    assert cells(exported(), "flags", "soilbook_flags")[0] == ("C02", "C02")
    rows = list(csv.reader(written().decode().splitlines()))
    trimmed = io.StringIO()
    csv.writer(trimmed).writerows(row[:10] + row[12:] for row in rows)
    for index, content in enumerate([written(), written(format="wide-csv"), trimmed.getvalue()]):
        load({"a.csv": content}, station=f"NET/Copy{index}", position=f"{index},0")
        assert cells(exported(f"NET/Copy{index}"), "value", "ismn_flags") == [
            ("0.7", ""),
            ("0.3", ""),
        ]


def text_of(content, file_format):
    if file_format == "xlsx":
        return " ".join(map(" ".join, load_workbook(io.BytesIO(content))["About"].values))
    if file_format == "ismn":
        return zipfile.ZipFile(io.BytesIO(content)).read("Readme.txt").decode()
    if file_format == "parquet":
        return str(parquet.read_table(io.BytesIO(content)).to_pylist())
    return content.decode(errors="replace")


@pytest.mark.parametrize("file_format", EXPORT_FORMATS)
def test_every_format_says_what_it_holds(network, written, file_format):
    Network.objects.update(simulated=True)
    sensor = Series.objects.get(sensor__name="Other-probe").sensor
    sensor.calibrations.create(version=1, method="polynomial", coefficients=[0.01, 0.9])
    text = text_of(written(format=file_format), file_format)
    for words in ("CC BY 4.0", "doi:10.0000/example", "imulated data", "0.01 + 0.9 x", "m3/m3"):
        assert words in text
    assert "0.9 x" not in text_of(written(format=file_format, raw=True), file_format)


def test_parquet_has_the_rows_of_the_csv_with_their_types(network, written, exported):
    rows = parquet.read_table(io.BytesIO(written(format="parquet"))).to_pylist()
    assert rows[0]["time"] == START
    as_text = [
        {k: f"{v:%Y-%m-%dT%H:%M:%SZ}" if k == "time" else str(v) for k, v in row.items()}
        for row in rows
    ]
    assert cells(as_text, *WHAT, "flags") == cells(exported(), *WHAT, "flags")
    assert {row["citation"] for row in rows} == {CITATION}


def test_geojson_has_the_longitude_first(network, written):
    first, second = json.loads(written(format="geojson"))["features"]
    assert second["geometry"] == {"type": "Point", "coordinates": [-70.5, -34]}
    assert (first["properties"]["station"], len(first["properties"]["series"])) == ("A1", 4)


def test_the_ismn_package_finds_in_our_archive_what_it_finds_in_ismns(
    load, shared_data, written, peer, tmp_path
):
    load([original := shared_data / "ground/ismn/maqu_cst01_header_2008_2010.zip"])
    ours = write(tmp_path / "ours.zip", written("MAQU", format="ismn"))
    theirs, found = (peer(HERE / "ismn_readings.py", str(each)) for each in (original, ours))
    assert (sorted(found), theirs[0][2] > 1000) == (sorted(theirs), True)


def test_the_ismn_archive_keeps_soil_and_speaks_ismns_vocabulary(
    network, project, written, copy_of
):
    series = Series.objects.get(sensor__name="Other-probe")
    reject(series, 1)
    content = written(format="ismn")
    name = "NET/A1/NET_NET_A1_sm_0.050800_0.050800_Other-probe_20200601_20200601.stm"
    assert zipfile.ZipFile(io.BytesIO(content)).read(name).decode().splitlines()[1:] == [
        "2020/06/01 00:00 0.31 G M",
        "2020/06/01 01:00 0.123456789 D M;R01",
    ]
    copy_of(content, "ismn")
    layers = Station.objects.get(network__project=project, name="A1").soil_layers
    assert list(layers.values_list("origin", "depth_to_m", "clay_percent")) == [
        ("measured", 0.3, 12.5),
        ("map", 1, 20),
    ]


def test_names_that_ismn_cannot_spell_stay_apart(network, written, copy_of, exported):
    for station, name in zip(Station.objects.all(), ["Sodankylä 1", "Sodankyla_1"], strict=True):
        station.name = name
        station.save()
    copy_of(written(format="ismn"), "ismn")
    assert {row["station"] for row in exported()} == {"Sodankyla-1", "Sodankyla-1(2)"}
    assert len(exported()) == 13


def test_a_raw_signal_is_not_passed_off_as_ismn_moisture(put, written):
    put("time,SM05\n2020-06-01 00:00,20\n", columns={"SM05": "soil_moisture:permittivity"})
    with pytest.raises(UserError, match="raw signal"):
        written(format="ismn", raw=True)


def test_xarray_reads_the_netcdf_and_the_cf_checker_passes_it(
    network, load, written, peer, tmp_path
):
    rows = [
        f"2020-06-01T0{hour}:00Z,{name},0.1,S,{max(each.possible[0], 0) + 1.25},{each.unit}"
        for name, each in VARIABLES.items()
        for hour in range(3)
    ]
    rows.append("2020-06-01T00:00Z,soil_moisture,0.2,T,1500,tomst_count")
    table = "\n".join(["time,variable,depth_m,sensor,value,unit", *rows])
    load({"a.csv": table}, station="ALL/C", position="1,2")
    files = [
        written(format="netcdf"),
        written("ALL", format="netcdf", raw=True, interval="daily", min_coverage=0),
    ]
    paths = [str(write(tmp_path / f"{index}.nc", each)) for index, each in enumerate(files)]
    own, daily = found = peer(HERE / "netcdf_contents.py", paths)
    for each in found:
        assert each["complaints"] == []
        assert each["points"][0] == each["points"][1] > 0
    assert sorted(own["readings"]["soil_moisture"]) == [
        ["A1", 0.0508, "2020-06-01T00:00:00Z", 0.2, []],
        ["A1", 0.0508, "2020-06-01T00:00:00Z", 0.31, []],
        ["A1", 0.0508, "2020-06-01T01:00:00Z", 0.123456789, []],
        ["A1", 0.0508, "2020-06-01T01:00:00Z", 0.21, ["D01", "D03"]],
        ["A1", 0.0508, "2020-06-01T03:00:00Z", 0.7, ["C02"]],
        ["B2", 0.15, "2020-06-01T00:00:00Z", 0.3, []],
        ["B2", 0.15, "2020-06-01T00:45:00Z", 0.4, []],
    ]
    assert (own["attributes"]["references"], own["units"]["soil_temperature"]) == (CITATION, "degC")
    assert set(daily["readings"]) == {*VARIABLES, "soil_moisture_tomst_count"}
    assert daily["readings"]["precipitation"][0][2:4] == ["2020-06-01T00:00:00Z", 3.75]


def test_a_mean_needs_its_coverage_and_has_the_flags_of_its_readings(load, exported):
    flags = ["G"] * 5 + ["D06"] + ["G"] * 6
    load(stm([0.1, 0.2, 0.3, 0.4] * 2 + [0.1, None, None, 0.2], minutes=15, flags=flags))
    hourly = exported(interval="hourly")
    assert cells(hourly, "value", "flags") == [("0.25", "G"), ("0.25", "D06")]
    assert values(exported(interval="hourly", flags="good", min_coverage=0.5)) == pytest.approx(
        {"06-01T00:00": 0.25, "06-01T01:00": 0.8 / 3, "06-01T02:00": 0.15}
    )
    assert list(values(exported(interval="hourly", flags="good", min_coverage=1))) == [
        "06-01T00:00"
    ]


@pytest.mark.parametrize(("stamp", "totals"), [("start", [24, 33]), ("end", [33, 23])])
def test_rain_is_summed_into_the_day_in_which_it_fell(load, exported, stamp, totals):
    load(stm([1] * 24 + [10] + [1] * 23, variable="p"))
    Series.objects.update(stamp=stamp)
    assert list(values(exported(interval="daily")).values()) == totals
    first_day = {"start": START.date(), "end": START.date()}
    assert values(exported(interval="daily", **first_day)) == {"06-01T00:00": totals[0]}


def test_a_days_rain_is_put_in_no_one_hour(load, exported):
    load(stm([5, 6, 7], variable="p", minutes=1440))
    assert exported(interval="hourly") == []
    assert list(values(exported(interval="daily")).values()) == [5, 6, 7]


def test_wind_directions_are_averaged_as_vectors(load, exported):
    load(stm([350, 10, 340, 0, 90, 270], variable="wind-direction", minutes=30))
    assert values(exported(interval="hourly")) == {"06-01T00:00": 0, "06-01T01:00": 350}


def test_a_change_of_the_loggers_interval_loses_no_hour(load, exported):
    load(
        stm([0.2] * 48)
        | stm([0.3] * 192, start="2020-06-03T00:00", minutes=15, download="20200101_20211231")
    )
    assert (
        list(values(exported(interval="hourly", min_coverage=1)).values())
        == [0.2] * 48 + [0.3] * 48
    )


def test_a_total_that_spans_two_parts_is_written_once(load, exported, monkeypatch):
    load(stm([1] * 72, variable="p", start="2020-05-31T01:00"))
    Series.objects.update(stamp="end")
    monkeypatch.setattr(store, "_READINGS_PER_PART", 1)
    assert cells(exported(interval="daily", min_coverage=1), "value") == [("24.0",)] * 3


@pytest.mark.parametrize(
    "wrong",
    [
        {"format": "pdf"},
        {"min_coverage": 75},
        {"min_coverage": float("nan")},
        {"interval": "weekly"},
    ],
)
def test_a_wrong_option_is_named(wrong):
    with pytest.raises(UserError, match=str(*wrong.values())):
        ExportOptions(**wrong)


def test_the_page_and_the_api_give_the_same_file_or_the_same_cause(network, web):
    asked = {"format": "wide-csv", "interval": "daily", "min_coverage": 0, "flags": "good"}
    asked["flag_source"] = "both"
    urls = [f"{root}/networks/{network.pk}/export/" for root in ("", "/api/v1")]
    page, api = (web.get(url, asked) for url in urls)
    assert "NET-daily.csv" in page["Content-Disposition"]
    content = page.getvalue()
    assert (content.count(b"\n"), api.getvalue()) == (3, content)
    page, api = (web.get(url, asked | {"format": "netcdf", "start": "2030-01-01"}) for url in urls)
    assert api.status_code == 400
    assert all(b"no readings to export" in each.content for each in (page, api))


def query(text):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(text)
        return cursor.fetchall() if cursor.description else None


def test_the_views_show_stations_flags_and_decisions(network):
    series = Series.objects.get(sensor__name="Other-probe")
    flag_ourselves(series, [*Flag, Flag.D04 | Flag.D06])
    reject(series, 1)
    reject(series, 0, undone_at=START)
    found = query(
        f"SELECT first_time, soilbook_flags FROM flagged_periods WHERE series_id = {series.pk}"
    )
    assert found[0][0] == START
    assert [row[1] for row in found] == [*(each.name for each in Flag), "D04,D06"]
    assert query("SELECT series_id, last_time, verdict FROM decisions") == [
        (series.pk, START + timedelta(hours=1), "flagged")
    ]
    assert query("SELECT station FROM stations WHERE longitude < 0") == [("B2",)]
    assert query("SELECT type, srid FROM geometry_columns WHERE f_table_name = 'stations'") == [
        ("POINT", 4326)
    ]


def test_the_sql_role_reads_the_views_and_nothing_else(network):
    assert create_sql_role("reader") != create_sql_role("reader")
    readable = query(
        """SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace
        AND has_table_privilege('reader', oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE')"""
    )
    postgis = {"spatial_ref_sys", "geometry_columns", "geography_columns"}
    assert {name for (name,) in readable} - postgis == set(SQL_VIEWS)
    query("SET ROLE reader")
    assert query("SELECT count(*) FROM readings") == [(13,)]
    for refused in ("SELECT password FROM workspace_user", "DELETE FROM networks_series"):
        with pytest.raises(ProgrammingError, match="permission denied"):
            query(refused)
    query("RESET ROLE")
    drop_sql_role("reader")
    assert query("SELECT 1 FROM pg_roles WHERE rolname = 'reader'") == []


def test_another_role_is_never_taken_over(db):
    ((own,),) = query("SELECT current_user")
    for change in (create_sql_role, drop_sql_role):
        with pytest.raises(UserError, match="for another purpose"):
            change(own)
    with pytest.raises(UserError, match="cannot name a role"):
        create_sql_role("two words")
