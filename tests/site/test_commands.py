import csv
import json
import re

import pytest
from openpyxl import load_workbook

from tests.ismn_files import layer, stm, write, zipped
from tests.logger_files import zentra


def test_the_site_runs_from_the_wheel_alone(site):
    script = (
        "import modeling, networks, workspace, soilbook.settings as s;"
        "print(modeling.__file__, networks.__file__, workspace.__file__,"
        "s.TEMPLATES[0]['DIRS'][0], s.STATICFILES_DIRS[0], sep='\\n')"
    )
    paths = site.python("-c", script).stdout.splitlines()
    assert [path.startswith(str(site.folder)) for path in paths] == [True] * 5
    assert "Simulated data" in (site.home / "example-report.html").read_text()
    assert site.run("status").stdout.count("running") == 6


def test_from_a_download_to_a_report(site):
    files = layer(0.05, [0.1525] * 3, [20] * 3) | layer(0.1, [0.1525] * 3, [20] * 3)
    path = write(site.folder / "download.zip", zipped(files))
    field = ("--project", "Field work")
    assert "nothing is stored" in site.run("import", path, "--dry-run", *field).stdout
    assert "no project Field work" in site.run("stations", *field, status=1).stderr
    assert "12 new readings at 1 station" in site.run("import", path, *field).stdout

    (station,) = json.loads(site.run(*field, "stations", "net", "--json").stdout)["stations"]
    assert (station["station"], [each["count"] for each in station["series"]]) == ("A1", [3] * 4)
    exported = site.run("export", "NET", *field).stdout.splitlines()
    header = "network,station,time,variable,depth_from_m,depth_to_m,sensor,value,unit,flags"
    assert (exported[0].startswith(header), len(exported)) == (True, 13)
    teff = list(csv.reader(site.run("teff", "net/a-1", *field).stdout.splitlines()))
    assert teff[:2] == [["time", "teff_K", "layers"], ["2020-06-01T00:00:00Z", "293.150000", "2"]]
    depths = json.loads(site.run("depths", "NET", "--clay", 16, "--json", *field).stdout)
    assert depths["stations"][0]["optimal_second_depth_m"] == pytest.approx(0.2307, abs=1e-4)
    site.run("report", "NET", "-o", "report.html", "--clay", 16, *field)
    assert "add one at 23\N{NO-BREAK SPACE}cm" in (site.folder / "report.html").read_text()

    number = site.run("imports", *field).stdout.splitlines()[-1].split()[0]
    site.run("undo", number, *field)
    assert "no stations yet" in site.run("stations", *field).stderr


def test_from_logger_files_to_a_workbook(site):
    first = write(site.folder / "first.csv", zentra([0.2, 0.3]))
    second = write(site.folder / "second.csv", zentra([0.4, 0.5], "2020-06-01 01:00"))
    field, place = ("--project", "loggers"), ("--station", "N/S", "--position", "33.9,102.1")
    assert "no time zone" in site.run("import", first, *place, *field, status=1).stderr
    done = site.run("import", first, *place, "--timezone", "+08:00", "--depth", "1=5cm", *field)
    assert "soil moisture at 5 cm (5TM port 1): 2 new" in done.stdout
    assert "Port 2 Water Content: its depth is unknown (--depth 2=5cm)" in done.stderr
    number = re.search(r"Import (\d+)", site.run("import", second, *field).stdout)[1]
    assert "0.3     0.4" in site.run("conflicts", number, *field).stdout
    site.run("conflicts", number, "--use", "other", *field)
    site.run("export", "N", "--variable", "soil_moisture", "-o", "out.xlsx", *field)
    rows = list(load_workbook(site.folder / "out.xlsx").active.values)[1:]
    assert [row[7] for row in rows] == [0.2, 0.4, 0.5]
    assert rows[0][2] == "2020-05-31T16:00:00Z"


def test_a_bad_file_fails_the_command_and_spares_the_others(site):
    path = write(site.folder / "mixed.zip", zipped(stm([0.2]) | stm([0.2, "x"], depth=0.1)))
    done = site.run("import", path, "--project", "mixed", status=1)
    assert "0.100000_Probe_20200101_20201231.stm: line 3: “x” is not a number" in done.stderr
    assert "1 new reading at 1 station. 1 file failed." in done.stdout


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("import nowhere.zip", 1, "nowhere.zip is not a file"),
        ("teff MAQU", 1, "It has: MAQU-SIMULATED"),
        ("teff maqu-simulated/SIM08", 1, "has no soil temperature"),
        ("depths maqu-simulated --frequency 1400", 1, "not at 1400 GHz"),
        ("export maqu-simulated -o no/such/folder.csv", 1, "cannot be written"),
        ("report maqu-simulated", 2, "Missing option"),
        ("serve --port 1", 1, "already running"),
    ],
)
def test_a_mistake_gets_one_clear_message(site, arguments, status, message):
    done = site.run(*arguments.split(), status=status)
    assert (done.stdout, message in done.stderr) == ("", True)


def test_everything_stops_and_starts_again_with_its_data(site):
    password = site.password
    site.run("stop")
    assert "running" not in site.run("status").stdout
    site.start()
    assert site.password == password
    assert site.run("imports").stdout.count("simulated-maqu.zip") == 1
