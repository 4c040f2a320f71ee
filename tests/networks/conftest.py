import csv

import pytest

from networks.export import readings_csv
from networks.targets import find_target


@pytest.fixture
def target(project):
    return lambda name="NET/A1": find_target(project, name)


@pytest.fixture
def exported(target):
    def rows(name="NET", **options):
        return list(csv.DictReader("".join(readings_csv(target(name), **options)).splitlines()))

    return rows
