import re

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from soilbook.runtime.system_packages import chromium
from tests.ismn_files import layer, write, zipped

QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]


@pytest.fixture
def page(site):
    """Logged in. Fails on a script's error, and on any request that is not for the site."""
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=QUIET)
        page, faults = browser.new_page(base_url=site.url), []

        def refuse(route):
            faults.append(route.request.url)
            route.abort()

        page.route(lambda url: url.startswith("http") and not url.startswith(site.url), refuse)
        page.on("pageerror", lambda error: faults.append(error))
        page.goto("/")
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(site.password)
        page.get_by_role("button", name="Log in").click()
        yield page
        browser.close()
    assert faults == []


def test_from_an_upload_to_a_report(site, page, tmp_path):
    hours = np.arange(20_000)
    celsius = (15 + 5 * np.sin(hours * np.pi / 12)).round(1).tolist()
    moisture = [0.2] * len(hours)
    moisture[12_345] = 0.55
    files = layer(0.05, moisture, celsius) | layer(0.1, [0.2] * len(hours), celsius)
    download = write(tmp_path / "download.zip", zipped(files | {"broken.stm": "?"}))

    page.get_by_label("Name").fill("Browser")
    page.get_by_role("button", name="Create project").click()
    page.get_by_role("link", name="Import an ISMN download").click()
    page.get_by_label("ISMN zip or files").set_input_files(download)
    page.get_by_text("Options, for files").click()
    page.get_by_label("time zone").fill("Mars")
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("alert")).to_contain_text("Mars is not a time zone")
    page.get_by_label("time zone").fill("+08:00")  # the chosen file is still there
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("80,000 new readings at 1 station. 1 file failed.")).to_be_visible()

    page.get_by_role("link", name="Open NET").click()
    expect(page.locator(".leaflet-control-scale")).to_be_visible()
    expect(page.locator("#map .degrees").first).to_contain_text("° E")
    page.locator("#map path.station").click()
    expect(page.get_by_text("Signal that the sensors miss")).to_be_visible()

    plot, other = page.locator("#plot-soil_moisture"), page.locator("#plot-soil_temperature")
    for each in (plot, other):
        expect(each).to_have_attribute("data-thinned", "true")
    assert plot.evaluate("plot => Math.max(...plot.data[0].y)") == 0.55
    box = plot.locator(".nsewdrag").bounding_box()
    page.mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(x + 35, y, steps=5)
    page.mouse.up()
    expect(other).to_have_attribute("data-thinned", "false")
    page.wait_for_timeout(500)  # or the drag counts as the first click
    page.mouse.dblclick(x, y, delay=50)
    expect(other).to_have_attribute("data-thinned", "true")

    page.get_by_role("link", name="NET", exact=True).click()
    page.get_by_role("link", name="Write a quality report").click()
    page.get_by_role("button", name="Write the report").click()
    finding = re.compile(r"A1's sensors miss \d\d\s% of the signal: add one at \d\d\scm")
    expect(page.locator(".findings li").first).to_contain_text(finding)
    with page.expect_download() as saved:
        page.get_by_role("link", name="Download as one file").click()
    saved.value.save_as(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    drawn = page.evaluate("[...document.images].map(image => image.naturalWidth > 0)")
    assert drawn == [True] * 4


def test_the_planner_answers_with_depths_and_a_plot(page):
    page.get_by_role("link", name="Depth planner").click()
    for label, value in (("Clay", "16"), ("Driest", "0.1025"), ("Wettest", "0.2025")):
        page.get_by_label(label).fill(value)
    page.get_by_role("button", name="Plan").click()
    expect(page.locator("#second-depth")).to_have_text("23 cm")
    expect(page.locator("#plan-plot .scatterlayer .trace")).to_have_count(3)


def test_no_page_is_wider_than_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    for path in (
        *("/", "/projects/default/", "/projects/default/members/", "/projects/default/upload/"),
        *("/imports/1/", "/networks/1/", "/networks/1/reports/new/", "/stations/1/", "/reports/1/"),
        *("/planner/", "/account/", "/api/v1/docs/"),
    ):
        assert page.goto(path, wait_until="networkidle").ok, path
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
