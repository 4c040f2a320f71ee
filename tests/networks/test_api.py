import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from networks.models import Network, Series, Station
from tests.ismn_files import layer, static, stm, zipped
from workspace.jobs import run_job
from workspace.models import Job, SourceFile


def upload(web, content, **options):
    data = {"files": SimpleUploadedFile("download.zip", content), **options}
    return web.post("/api/v1/projects/plateau/imports/", data)


def finished(web, response):
    assert response.status_code == 202, response.text
    run_job(response.json()["id"])
    return web.get(f"/api/v1/jobs/{response.json()['id']}/").json()


def test_from_an_upload_to_a_report_and_back(web, project):
    content = zipped(layer(0.05, [0.2], [9]) | layer(0.1, [0.2], [8]) | {"bad.stm": "?"})
    tried = finished(web, upload(web, content, dry_run=True))
    assert "would give: 4 new readings" in tried["message"]
    assert not Network.objects.exists()

    record = f"/api/v1/imports/{finished(web, upload(web, content))['result']['import']}/"
    files = web.get(record).json()["files"]
    assert [file["status"] for file in files] == ["stored"] * 4 + ["failed"]
    assert web.get(f"/api/v1/files/{files[0]['source']}/content/").getvalue() == content

    (network,) = web.get("/api/v1/networks/?name=net&project=plateau").json()["results"]
    asked = web.post(
        f"/api/v1/networks/{network['id']}/reports/", {"clay_percent": 9}, "application/json"
    )
    report = f"/api/v1/reports/{finished(web, asked)['result']['report']}/"
    kept = web.get(report).json()
    assert (kept["settings"]["clay_percent"], kept["out_of_date"]) == (9, False)
    again = web.post(
        f"/api/v1/networks/{network['id']}/reports/", kept["settings"], "application/json"
    )
    assert again.status_code == 202

    assert finished(web, web.post(f"{record}undo/"))["status"] == "done"
    assert (Station.objects.count(), web.get(report).json()["out_of_date"]) == (0, True)
    assert b"A1" in web.get(f"{report}file/", headers={"Accept": "text/html"}).getvalue()


@pytest.mark.parametrize("limit", ["SOILBOOK_MAX_UPLOAD_BYTES", "SOILBOOK_MAX_UNPACKED_BYTES"])
def test_an_upload_past_a_limit_is_refused_at_once(web, project, settings, limit):
    setattr(settings, limit, 1000)
    response = upload(web, zipped(stm([n / 1000 for n in range(900)])))
    assert (response.status_code, "the limit is" in response.json()["detail"]) == (413, True)
    assert (Job.objects.count(), SourceFile.objects.count()) == (0, 0)


def test_a_box_across_the_date_line_finds_both_sides(web, load):
    for name, longitude in (("East", 179), ("West", -179), ("Far", 0)):
        load(stm([0.2], station=name, position=f"-17 {longitude}"))
    found = web.get("/api/v1/stations/?bbox=170,-20,-170,-10").json()
    assert found["type"] == "FeatureCollection"
    assert [each["geometry"]["coordinates"] for each in found["features"]] == [
        [179, -17],
        [-179, -17],
    ]
    assert web.get("/api/v1/stations/?bbox=1,2").status_code == 400


def test_readings_come_in_pages_and_a_zone_only_names_the_instant(web, load):
    load(stm([0.1, 0.2, 0.3, 0.4, 0.5]))
    url = f"/api/v1/series/{Series.objects.get().pk}/readings/?page_size=2"
    url += "&start=2020-06-01T09:00%2B08:00"
    pages = []
    while url:
        page = web.get(url).json()
        pages.append([each["value"] for each in page["results"]])
        url = page["next"]
    assert pages == [[0.2, 0.3], [0.4, 0.5]]


@pytest.mark.parametrize(
    ("query", "message"),
    [("clay=16", "clay_percent"), ("frequency_ghz=99", "26.5 GHz"), ("", "one depth only")],
)
def test_a_refusal_says_why(web, load, query, message):
    load(layer(0.05, [0.2], [9]))
    response = web.get(f"/api/v1/stations/{Station.objects.get().pk}/teff/?{query}")
    assert (response.status_code, message in response.text) == (400, True)


def test_the_planner_gives_the_rules_depth(web):
    url = "/api/v1/planner/?clay_percent=16&driest_m3m3=0.1025&wettest_m3m3=0.2025"
    assert web.get(url).json()["second_depth_m"] == pytest.approx(0.2307, abs=1e-4)
    assert "Put the top sensor at" in web.get(f"{url}&frequency_ghz=26&top_depth_m=1").text


@pytest.mark.parametrize(
    ("texture", "status"),
    [
        ({"clay_percent": 20, "sand_percent": 40, "silt_percent": 40}, 201),
        ({"clay_percent": 20, "sand_percent": 0.4, "silt_percent": 40}, 400),
        ({"clay_percent": 0.2, "sand_percent": 0.4}, 400),
        ({"clay_percent": "nan"}, 400),
        ({"clay_percent": 20, "depth_from_m": 0.5}, 400),
    ],
)
def test_a_soil_layer_is_checked_alike_by_page_and_api(web, load, texture, status):
    load(stm([0.2]))
    station = Station.objects.get()
    data = {"depth_from_m": 0, "depth_to_m": 0.1, "source": "Pit 1", "origin": "measured"} | texture
    assert web.post(f"/api/v1/stations/{station.pk}/soil-layers/", data).status_code == status
    page = web.post(f"/stations/{station.pk}/soil-layers/new/", data)
    assert station.soil_layers.count() == (2 if status == 201 else 0)
    assert status == 201 or 'value="Pit 1"' in page.text


@pytest.mark.parametrize(
    "route", ["/api/v1/stations/", "/api/v1/series/", "/projects/plateau/", "/networks/{}/"]
)
def test_a_lists_queries_do_not_grow_with_its_length(web, load, route):
    counts = []
    for name in "ABC":
        load(layer(0.05, [0.2], [9], station=name) | static((0, 1, 9, "HWSD"), station=name))
        with CaptureQueriesContext(connection) as queries:
            assert web.get(route.format(Network.objects.get().pk)).status_code == 200
        counts.append(len([each for each in queries if "spatial_ref_sys" not in each["sql"]]))
    assert counts[1] == counts[2]


def test_the_last_day_of_the_calendar_is_an_open_end(web, load):
    load(stm([0.2]))
    url = f"/api/v1/stations/{Station.objects.get().pk}/export/?end=9999-12-31"
    assert web.get(url).getvalue().count(b"\n") == 2
