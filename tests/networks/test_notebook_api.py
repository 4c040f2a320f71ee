import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from networks.models import Series, Station
from tests.logger_files import zentra
from workspace.accounts import create_token

TOP = "soil_moisture", 0.05


@pytest.fixture
def api(owner, project):
    client = Client(headers={"Authorization": f"Bearer {create_token(owner, 'logger')}"})

    def call(method, path, data=None, status=None):
        options = (
            {"content_type": "application/json"}
            if method != "get" and "files" not in (data or {})
            else {}
        )
        response = getattr(client, method)(f"/api/v1/{path}/", data, **options)
        assert response.status_code in ([status] if status else range(200, 300)), response.text
        return response.json() if response.content else None

    return call


def reading(time="2020-06-01T08:00:00+08:00", **more):
    return {"time": time, "variable": "soil_moisture", "depth_m": 0.05, "value": 0.2, **more}


def test_a_logger_posts_readings_and_may_retry(api, station, stored):
    url = f"stations/{station.pk}/readings"
    readings = [
        reading(),
        reading("2020-06-01T01:00Z", value=30, unit="%"),
        reading(variable="battery_voltage", value=12.5, depth_m=0),
    ]
    assert api("post", url, {"readings": readings})["added"] == 3
    again = api("post", url, {"readings": [reading(), reading(value=0.4)]})
    assert (again["added"], again["repeated"], again["conflicting"]) == (0, 1, 1)
    assert stored() == {TOP: {"00:00": 0.2, "01:00": 0.3}, ("battery_voltage", 0): {"00:00": 12.5}}


def test_a_posted_time_without_a_zone_is_the_stations_or_is_refused(api, station, stored):
    url, local = f"stations/{station.pk}/readings", {"readings": [reading("2020-06-01T08:00")]}
    Station.objects.update(time_zone="")
    assert "no time zone" in api("post", url, local, 400)["detail"]
    Station.objects.update(time_zone="+08:00")
    api("post", url, local)
    assert stored() == {TOP: {"00:00": 0.2}}


@pytest.mark.parametrize(
    "wrong",
    [{"value": 25}, {"unit": "K"}, {"depth_to_m": 0.01}, {"value": "nan"}, {"depth_m": "nan"}],
)
def test_a_posted_reading_that_cannot_be_right_is_refused(api, station, wrong):
    api("post", f"stations/{station.pk}/readings", {"readings": [reading(**wrong)]}, 400)
    assert not Series.objects.exists()


def test_a_stale_change_answers_409(api, station):
    url = f"stations/{station.pk}"
    version = api("get", url)["properties"]["version"]
    api("patch", url, {"latitude": 34, "version": version})
    assert (
        "owner set position to “34.0, 102.1”"
        in api("patch", url, {"name": "B", "version": version}, 409)["detail"]
    )
    assert api("get", f"{url}/history")[0]["changes"] == [
        ["Position", "33.9, 102.1", "34.0, 102.1"]
    ]


def test_the_whole_notebook(api, run_jobs, stored):
    network = api("post", "projects/plateau/networks", {"name": "NET"})["id"]
    place = {"name": "A1", "latitude": 33.9, "longitude": 102.1, "time_zone": "utc"}
    station = api("post", f"networks/{network}/stations", place)["id"]
    logger = api("post", f"stations/{station}/loggers", {"serial": "z6-1"})["id"]
    (port,) = api("post", f"loggers/{logger}/ports", {"ports": [{"port": "1", "depth": "5cm"}]})[
        "ports"
    ]

    file = SimpleUploadedFile("a.csv", zentra([0.1, 0.2, 0.3, 0.4]).encode())
    job = api("post", "projects/plateau/imports", {"files": file, "dry_run": True})["id"]
    run_jobs()
    preview = f"previews/{api('get', f'jobs/{job}')['result']['preview']}"
    (tried,) = api("get", preview)["result"]["files"]
    api("post", f"{preview}/correct", {"key": tried["key"], "depth": ["2=20cm"]})
    api("post", f"{preview}/store")
    run_jobs()
    assert len(stored()["soil_moisture", 0.2]) == 4

    visit = api("post", f"stations/{station}/visits", {"time": "2020-06-01T02:30Z"})["id"]
    api("post", f"visits/{visit}/events", {"kind": "dead", "ports": [port["id"] + 99]}, 400)
    (event,) = api("post", f"visits/{visit}/events", {"kind": "dead", "ports": [port["id"]]})[
        "events"
    ]
    run_jobs()
    sensor = f"sensors/{port['stays'][0]['sensor']}"
    for hour in range(3):
        api(
            "post",
            f"{sensor}/samples",
            {"time": f"2020-06-01T0{hour}:00Z", "stated_m3m3": 0.2 + hour / 10},
        )
    assert api("get", f"{sensor}/fit")["coefficients"] == pytest.approx([0.1, 1])
    fitted = api("post", f"{sensor}/fit", {})["id"]
    assert list(stored()[TOP].values()) == [0.2, 0.3, 0.4]
    api("post", f"calibrations/{fitted}/withdraw")
    api("delete", f"events/{event['id']}")
    run_jobs()
    assert list(stored()[TOP].values()) == [0.1, 0.2, 0.3, 0.4]
    api("delete", f"stations/{station}", status=400)
