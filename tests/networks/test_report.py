import base64
import re

import pytest
from django.contrib.gis.geos import Point

from networks.analysis.options import TeffOptions
from networks.example import load_example, write_archive
from networks.report import is_out_of_date, report_file, write_report
from tests.ismn_files import layer, static, stm


def words(report):
    return " ".join(re.sub(r"<style>.*?</style>|<[^>]+>", " ", report.body, flags=re.S).split())


def test_the_example_is_the_same_every_time(tmp_path):
    for name in "ab":
        write_archive(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_the_report_finds_what_was_planted_in_the_example(project):
    network = load_example(project)
    assert (load_example(project), project.imports.count()) == (network, 2)
    report = write_report(network)
    findings = " ".join("|".join(f"{f['text']}: {f['action']}" for f in report.findings).split())
    for planted in (
        r"SIM09's sensors miss 4\d % of the signal: add one at 2\d cm",
        r"SIM10 has working moisture and temperature at one depth only",
        r"SIM08 has no soil temperature",
        r"SIM07 has had no soil readings at 80 cm since 2022-10-18",
        r"18 % of SIM03's soil moisture at 5 cm is flagged, mostly as D09",
        r"SIM03: sudden step \(soil moisture at 5 cm\), from 2022-08-29",
        r"SIM05 lacks 13 % of its readings, with a gap of 46 days",
        r"The soil of SIM07 is unknown",
        r"have frozen soil and are left out",
    ):
        assert re.search(planted, findings)
    assert "SIM01" not in findings
    assert report.findings[0]["station"] == "SIM10"

    file = report_file(report)
    assert set(re.findall(r'(?:src|href)="(#|\w*:?)', file)) == {"#", "data:"}
    assert "<script" not in file
    assert file.count("<figure>") == file.count("<figcaption>Simulated data.") == 3 + 2 * 10 + 1
    assert not re.search(r"\b(nan|None|inf)\b", words(report))
    stations = re.search(r'download="stations.csv" href="[^,]+,([^"]+)', file)[1]
    assert "SIM01,33.9,102.15," in base64.b64decode(stations).decode()


def test_stations_without_data_and_with_odd_names_are_listed(load, target):
    load(
        layer(0.05, [0.08], [-3], station="<b>$x^$玛曲")
        | layer(0.2, [0.2], [1], station="<b>$x^$玛曲")
    )
    network = target("NET").network
    network.stations.create(name="New", position=Point(-179.5, 34))
    report = write_report(network)
    assert "New has no soil readings" in words(report)
    assert "has a frozen layer at every step" in words(report)
    assert "<b>" not in report.body


@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "smap-beta"},
        {"frequency_ghz": 26.5},
        {"frequency_ghz": 0.43, "dielectric": "peplinski"},
        {"frozen": "ice", "flags": "all", "layering": "at-sensor", "weighting": "seen"},
        {"max_depth_m": 0.01},
    ],
)
@pytest.mark.parametrize("moisture", [0, 0.3])
def test_a_report_builds_at_the_edges_of_its_settings(load, target, options, moisture):
    for name in "AB":
        load(layer(0.05, [moisture] * 30, range(30), station=name))
        load(layer(0.5, [moisture] * 30, [5] * 30, station=name))
    report = write_report(target("NET").network, TeffOptions(**options))
    report.refresh_from_db()
    assert TeffOptions.from_json(report.settings) == TeffOptions(**options)
    assert not re.search(r"\b(nan|None|inf)\b", words(report))


@pytest.mark.parametrize("change", [stm([None, 0.3]), static((0, 1, 9, "insitu"))])
def test_a_report_knows_when_its_inputs_have_changed(load, target, change):
    load(stm([0.2]))
    report = write_report(target().network)
    load(stm([0.2]))
    assert not is_out_of_date(report)
    load(change)
    assert is_out_of_date(report)
