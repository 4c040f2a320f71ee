"""Importing and reading Kemole Gulch, against the time that the ismn package takes to read it."""

import json
import shutil
import subprocess
import sys
from collections.abc import Callable
from itertools import count
from pathlib import Path

from django.conf import settings

from benchmarks.installation import kemole_gulch
from benchmarks.timing import seconds
from networks import store
from networks.importing import import_files
from networks.models import Series
from workspace.archives import gather
from workspace.models import Project
from workspace.projects import find_project

_ROUNDS = 5
_numbers = count()


def _import() -> tuple[Project, int]:
    shutil.rmtree(settings.SOILBOOK_SOURCE_FILES)  # or later rounds would be spared the copy
    Path(settings.SOILBOOK_SOURCE_FILES).mkdir()
    project = find_project(f"round-{next(_numbers)}", create=True)
    return project, import_files(project=project, sources=gather([kemole_gulch()])).added


def _against_ismn(ours: Callable[[], int]) -> dict[str, float]:
    """`ours` returns how many readings it handled, which must be as many as ismn's."""
    command = [
        f"{sys.prefix}/peers/bin/python",
        "-P",
        str(Path(__file__).with_name("ismn_peer.py")),
    ]
    rounds, counts = [], []
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as peer:
        assert peer.stdin
        assert peer.stdout
        for _ in range(_ROUNDS):
            print(kemole_gulch(), file=peer.stdin, flush=True)
            indexing, reading, readings = json.loads(peer.stdout.readline())
            rounds.append((seconds(lambda: counts.append(ours())), reading, indexing + reading))
            assert counts[-1] == readings
    our_time, reading, with_index = map(min, zip(*rounds, strict=True))
    return {
        "ratio": reading / our_time,
        "ratio_with_peers_indexing": with_index / our_time,
        "seconds": our_time,
        "peer_seconds": reading,
        "readings": counts[-1],
    }


def _bytes_per_reading(before: int, readings: float) -> dict[str, float]:
    return {"bytes_per_reading": (store.size_on_disk() - before) / readings}


def run_import() -> dict[str, float]:
    before = store.size_on_disk()
    figures = _against_ismn(lambda: _import()[1])
    return figures | _bytes_per_reading(before, _ROUNDS * figures["readings"])


def run_read() -> dict[str, float]:
    before = store.size_on_disk()
    project, readings = _import()
    series = Series.objects.filter(sensor__station__network__project=project)
    figures = _against_ismn(lambda: sum(len(store.read(each)) for each in series.all()))
    return figures | _bytes_per_reading(before, readings)
