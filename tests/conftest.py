import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings as hypothesis_settings

CHECKOUT = Path(__file__).resolve().parent.parent

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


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
    python = Path(sys.prefix) / "peers" / "bin" / "python"
    if not python.exists():
        unavailable("the peer packages are not installed; use ./run test")

    def run(script, payload):
        done = subprocess.run(
            [python, "-P", script], input=json.dumps(payload), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run
