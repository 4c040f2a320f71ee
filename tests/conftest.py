import json
import os
import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from hypothesis import settings as hypothesis_settings

from networks.importing import ImportOptions, import_files
from soilbook.runtime import database
from soilbook.runtime.home import Home
from tests.ismn_files import write
from workspace.archives import gather
from workspace.models import User
from workspace.projects import create_project

CHECKOUT = Path(__file__).resolve().parent.parent

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The site's tests share one installation, so one process runs them all."""
    for item in items:
        if item.path.parent.name == "site":
            item.add_marker(pytest.mark.xdist_group("site"))


def unavailable(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real files, which belong to others and are read in place."""
    folder = Path(os.environ.get("SOILBOOK_TEST_DATA", CHECKOUT.parent / "shared" / "data"))
    if not folder.is_dir():
        unavailable(f"no real data in {folder}; set SOILBOOK_TEST_DATA")
    return folder


@pytest.fixture(scope="session")
def peer():
    """Runs a script beside the peer packages, with JSON in and out."""

    def run(script, payload, environment="peers"):
        python = Path(sys.prefix) / environment / "bin" / "python"
        if not python.exists():
            unavailable("the peer packages are not installed; use ./run test")
        done = subprocess.run(
            [python, "-P", script], input=json.dumps(payload), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    home = Home.from_environment()
    database.ensure_running(home)
    yield
    database.stop(home)
    shutil.rmtree(home.sockets)


@pytest.fixture
def owner(db):
    return User.objects.create_user("owner")


@pytest.fixture
def project(owner):
    return create_project(name="Plateau", owner=owner)


@pytest.fixture
def web(client, owner):
    client.force_login(owner)
    return client


@pytest.fixture
def load(project, tmp_path):
    """Imports files given as {name: content}, or paths."""
    folders = (tmp_path / str(number) for number in count())

    def run(files, *, dry_run=False, **options):
        if isinstance(files, dict):
            (folder := next(folders)).mkdir()
            files = [write(folder / name, content) for name, content in files.items()]
        return import_files(
            project=project,
            sources=gather(files),
            options=ImportOptions(**options),
            dry_run=dry_run,
        )

    return run
