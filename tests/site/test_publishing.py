import json
import re
import zipfile

import psycopg
import pytest
from playwright.sync_api import expect


def test_the_export_page_keeps_its_choices_and_gives_the_file(site, page):
    listed = json.loads(page.request.get("/api/v1/stations/?name=SIM01").text())
    page.goto(f"/stations/{listed['features'][0]['id']}/")
    page.get_by_role("link", name="other exports").click()
    page.get_by_label("Format").select_option(label="ISMN archive")
    page.get_by_label("Interval").select_option(label="Daily")
    page.get_by_label("First day").fill("2999-01-01")
    page.get_by_role("button", name="Download").click()
    expect(page.get_by_text("has no readings to export")).to_be_visible()

    page.get_by_label("First day").fill("")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.suggested_filename == "MAQU-SIMULATED-SIM01-daily.zip"
    with zipfile.ZipFile(download.value.path()) as archive:
        assert "Simulated data" in archive.read("Readme.txt").decode()


def test_the_printed_connection_reads_and_cannot_write(site):
    host, user = re.search(r"-h (\S+) .*-U (\S+)", site.run("sql-role").stdout).groups()
    with psycopg.connect(host=host, port=5432, user=user, dbname="soilbook") as reader:
        found = reader.execute("SELECT simulated FROM stations WHERE station = 'SIM01'")
        assert found.fetchone() == (True,)
        with pytest.raises(psycopg.errors.ReadOnlySqlTransaction):
            reader.execute("CREATE TABLE notes (words text)")
    site.run("sql-role", "--drop")
