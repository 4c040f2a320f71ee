"""The product's settings, in a home of the tests' own. No user's data is within reach."""

import atexit
import os
import shutil
import tempfile

for name in list(os.environ):
    kept = ("SOILBOOK_TEST_DATA", "SOILBOOK_POSTGRES_BIN")
    if name.startswith(("SOILBOOK_", "DATABASE_URL", "CELERY_")) and name not in kept:
        del os.environ[name]
os.environ["SOILBOOK_HOME"] = tempfile.mkdtemp(prefix="soilbook-")
os.environ["SOILBOOK_MAP_TILES"] = ""
atexit.register(shutil.rmtree, os.environ["SOILBOOK_HOME"], ignore_errors=True)

from soilbook.runtime.home import Home  # noqa: E402

Home.from_environment().create()

from soilbook.celery import app  # noqa: E402, F401
from soilbook.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # spares each test client a scan of the static files
