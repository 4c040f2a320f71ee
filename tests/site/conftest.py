"""A whole installation, built as a wheel and run outside the checkout with all its services."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path

import psycopg
import pytest
from playwright.sync_api import expect, sync_playwright

from soilbook.runtime.system_packages import chromium
from tests.conftest import CHECKOUT


@dataclass
class Site:
    folder: Path
    url: str = ""
    password: str = ""

    @property
    def home(self):
        return self.folder / "home"

    def python(self, *arguments):
        environment = os.environ | {
            "SOILBOOK_HOME": str(self.home),
            "PYTHONPATH": str(self.folder / "wheel"),
        }
        done = subprocess.run(
            [sys.executable, "-P", *map(str, arguments)],
            cwd=self.folder,
            env=environment,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def run(self, *arguments, status=0):
        done = self.python("-m", "soilbook", *arguments)
        assert done.returncode == status, done.stderr
        return done

    @property
    def sockets(self):
        script = "from soilbook.runtime.home import Home; print(Home.from_environment().sockets)"
        return self.python("-c", script).stdout.strip()

    def database(self):
        return psycopg.connect(
            host=self.sockets, port=5432, user="soilbook", dbname="soilbook", autocommit=True
        )

    def service_pid(self, name):
        return json.loads((self.home / "serve.json").read_text())["service_pids"][name]

    def start(self):
        printed = self.run("demo", "--background", "--port", "0").stdout
        self.url = re.search(r"http://127\.0\.0\.1:\d+", printed)[0]
        self.password = re.search(r"Password: (\S+)", printed)[1]


def eventually(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return found


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("site"))
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", site.folder]
    subprocess.run(build, cwd=CHECKOUT, check=True, capture_output=True)
    with zipfile.ZipFile(next(site.folder.glob("*.whl"))) as wheel:
        wheel.extractall(site.folder / "wheel")
    try:
        site.start()
        yield site
    finally:
        site.run("stop")
        shutil.rmtree(site.sockets, ignore_errors=True)
        shutil.rmtree(site.home, ignore_errors=True)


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
