import io
import re
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from PIL import Image

from networks.importing import undo_import
from networks.models import Conflict, Event, Import, Photo, Preview, Sensor, Series, Station, Visit
from tests.ismn_files import stm
from tests.logger_files import wide, zentra
from workspace.models import Role, User
from workspace.projects import set_role

MARKUP = "<img src=x onerror=alert(1)>"


def filled(page):
    """What a browser would send for the page's forms, untouched."""
    html, fields = page.text, {}
    for tag in re.findall(r"<input[^>]*>", html):
        parts = {name: unescape(value) for name, value in re.findall(r'([\w-]+)="([^"]*)"', tag)}
        if "name" in parts and (parts["type"] != "checkbox" or " checked" in tag):
            fields[parts["name"]] = parts.get("value", "on" * (parts["type"] == "checkbox"))
    for name, options in re.findall(r'<select name="(\w+)"(.*?)</select>', html, re.DOTALL):
        chosen = re.search(r'value="([^"]*)" selected', options) or re.search(
            'value="([^"]*)"', options
        )
        fields[name] = unescape(chosen[1])
    return {name: value for name, value in fields.items() if name not in ("photos", "uploads")}


def submit(web, url, **typed):
    return web.post(url, filled(web.get(url)) | typed)


@pytest.fixture
def colleague(project):
    set_role(project=project, user=(user := User.objects.create(username="mei")), role=Role.EDITOR)
    (client := Client()).force_login(user)
    return client


def test_two_people_editing_a_station_do_not_overwrite_each_other_unawares(web, colleague, station):
    url = f"/stations/{station.pk}/edit/"
    mine = filled(web.get(url)) | {"land_cover": "Meadow"}
    assert submit(colleague, url, land_cover="Wetland").status_code == 302
    refused = web.post(url, mine)
    assert "mei set land cover to “Wetland”" in refused.text
    assert (Station.objects.get().land_cover, filled(refused)["land_cover"]) == (
        "Wetland",
        "Meadow",
    )
    assert web.post(url, filled(refused)).status_code == 302
    history = web.get(f"/stations/{station.pk}/history/").text
    assert re.search(r"by owner.*Wetland</del> Meadow.*by mei", history, re.DOTALL)


def test_the_grid_saves_only_the_rows_that_were_edited(web, colleague, put, station):
    put(zentra([0.2]), depths={"1": "5cm", "2": "10cm"})
    url = station.loggers.get().get_absolute_url()
    mine = filled(web.get(url))
    submit(colleague, url, **{"form-0-depths": "6 cm"})
    assert web.post(url, mine | {"form-1-serial": "S2"}).status_code == 302
    found = Sensor.objects.filter(depth_to_m__gt=0).values_list("depth_to_m", "serial")
    assert list(found) == [(0.06, ""), (0.1, "S2")]
    refused = web.post(url, mine | {"form-0-depths": "7 cm"})
    assert "mei set from depth (m) to “0.06”" in refused.text
    assert web.post(url, filled(refused)).status_code == 302
    assert found.all()[0] == (0.07, "")


def test_a_station_takes_degrees_as_typed_and_keeps_them_when_it_fails(web, station):
    url, typed = (
        f"/networks/{station.network_id}/stations/new/",
        {"latitude": "33°54'N", "longitude": "102 9 E"},
    )
    refused = submit(web, url, name="a-1", **typed)
    assert ("name of A1 already" in refused.text, filled(refused)["latitude"]) == (True, "33°54'N")
    submit(web, url, name="B", **typed)
    assert Station.objects.get(name="B").position.coords == (102.15, 33.9)


def test_files_find_a_station_and_a_sensor_that_were_renamed(web, load):
    load(stm([0.2]))
    submit(web, f"/stations/{Station.objects.get().pk}/edit/", name="Meadow")
    submit(web, f"/sensors/{Sensor.objects.get().pk}/edit/", name="Mine", depths="6 cm")
    assert load(stm([0.2, 0.3])).added == 1
    undo_import(Import.objects.last())
    series = Series.objects.get()
    assert (str(series.sensor), series.sensor.station.name, series.count) == (
        "Mine at 6 cm",
        "Meadow",
        2,
    )


def picture(name="pit.png"):
    Image.new("RGB", (1000, 500)).save(content := io.BytesIO(), "PNG")
    return SimpleUploadedFile(name, content.getvalue())


def test_a_visit_is_typed_in_the_stations_zone_and_keeps_its_photos(web, station):
    Station.objects.update(time_zone="+05:45")
    url, time = f"/stations/{station.pk}/visits/new/", "2020-06-01T05:45"
    page = SimpleUploadedFile("a.jpg", b"<script>")
    assert "a.jpg is damaged" in submit(web, url, time=time, photos=[picture(), page]).text
    assert not Visit.objects.exists()
    submit(web, url, time=time, photos=[picture(), picture("b.png")])
    visit = Visit.objects.get()
    assert (visit.time.isoformat(), visit.photos.count()) == ("2020-06-01T00:00:00+00:00", 2)
    assert filled(web.get(f"/visits/{visit.pk}/edit/"))["time"] == time
    small = web.get(f"/photos/{Photo.objects.first().pk}/?small")
    assert Image.open(io.BytesIO(small.content)).size == (480, 240)


@pytest.mark.parametrize(
    "typed", [{"error": "-1.5", "error_unit": "hours"}, {"shown": "2020-06-01T10:30"}]
)
def test_a_clocks_error_is_typed_or_worked_out(web, put, station, typed):
    put(zentra([0.2]))
    submit(web, f"/stations/{station.pk}/visits/new/", time="2020-06-01T12:00")
    submit(web, f"/visits/{Visit.objects.get().pk}/events/new/?kind=clock", **typed)
    assert Event.objects.get().clock_error_s == -5400


def test_typed_text_stays_text_on_every_page(web, put, station, run_jobs):
    put(
        wide(["0.2,1"], header=f"time,SM05 {MARKUP},{MARKUP}"),
        name=f"{MARKUP}.csv",
        logger=MARKUP,
        depths={f"SM05 {MARKUP}": "5cm"},
    )
    put(wide(["0.3,1"], header=f"time,SM05 {MARKUP},{MARKUP}"), logger=MARKUP)
    sensor, logger, record = Sensor.objects.get(), station.loggers.get(), Import.objects.first()
    submit(web, f"/networks/{station.network_id}/edit/", name=MARKUP)
    submit(web, f"/stations/{station.pk}/edit/", name=MARKUP, climate=MARKUP)
    submit(
        web,
        f"/stations/{station.pk}/visits/new/",
        time="2020-06-01T12:00",
        people=MARKUP,
        notes=MARKUP,
    )
    visit = Visit.objects.get()
    event = f"/visits/{visit.pk}/events/new/?kind=replaced"
    submit(web, event, ports=[logger.ports.get().pk], serial=MARKUP, note=MARKUP)
    submit(
        web,
        f"/sensors/{sensor.pk}/samples/new/",
        time="2020-06-01T00:00",
        stated_m3m3=0.2,
        note=MARKUP,
    )
    web.post(f"/imports/{record.pk}/again/")
    run_jobs()
    preview = Preview.objects.get().get_absolute_url()
    things = (station, station.network, sensor, logger, visit, record)
    others = [
        event,
        f"/stations/{station.pk}/history/",
        f"/imports/{record.pk}/conflicts/",
        preview,
        f"{preview}columns/?file=0",
    ]
    for url in [each.get_absolute_url() for each in things] + others:
        html = web.get(url).text
        assert ("&lt;img src=x" in html, "<img src=x" in html) == (True, False), url


def test_a_correction_in_the_preview_reaches_the_loggers_other_files(
    web, station, run_jobs, stored
):
    uploads = [
        SimpleUploadedFile(f"{n}.csv", zentra([0.2, 0.3], f"2020-06-01 0{n}:00").encode())
        for n in (0, 1)
    ]
    web.post("/projects/plateau/upload/", {"uploads": uploads})
    run_jobs()
    url = Preview.objects.get().get_absolute_url()
    assert web.get(url).text.count("needs you") == 2
    submit(web, f"{url}columns/?file=1", station="NET/A1", depth_0="5 cm", variable_2="skip")
    run_jobs()
    assert web.get(url).context["totals"] == {"added": 12, "repeated": 3, "conflicting": 1}
    assert (web.get(url).context["needing"], Series.objects.count()) == (0, 0)
    for _ in range(2):  # a double click
        web.post(f"{url}store/")
    run_jobs()
    assert (Import.objects.count(), stored()["soil_moisture", 0.05]["01:00"]) == (1, 0.3)
    web.post(
        f"/imports/{Import.objects.get().pk}/conflicts/",
        {"choice": f"other:{Conflict.objects.get().pk}"},
    )
    assert stored()["soil_moisture", 0.05]["01:00"] == 0.2


def test_a_calibration_and_a_fit_are_entered_on_the_sensors_page(web, put, stored):
    put(wide([0.1, 0.2, 0.3]))
    series = Series.objects.get()
    submit(
        web,
        f"/series/{series.pk}/calibrations/new/",
        coefficients="0,01 2",
        start="2020-06-01T01:00",
    )
    assert list(stored()["soil_moisture", 0.05].values()) == [0.1, 0.41, 0.61]
    page = series.sensor.get_absolute_url()
    for hour in range(3):
        submit(
            web, f"{page}samples/new/", time=f"2020-06-01T0{hour}:00", stated_m3m3=0.15 + hour / 10
        )
    assert "Moisture = 0.05 + 1 x" in web.get(page).text
    submit(web, page)
    assert list(stored()["soil_moisture", 0.05].values()) == [0.15, 0.25, 0.35]


def test_a_dropped_folder_tells_the_station_and_may_hold_other_files(web, station, run_jobs):
    files = {"June∕A1∕data.csv": wide([0.2]).encode(), "June∕pit.jpg": b"\xff\xd8\0\1"}
    uploads = [SimpleUploadedFile(*each) for each in files.items()]
    web.post("/projects/plateau/upload/", {"uploads": uploads, "skips_preview": "on"})
    run_jobs()
    found = Import.objects.get().files.values_list("name", "status")
    assert list(found) == [("June/A1/data.csv", "stored"), ("June/pit.jpg", "skipped")]
