"""Importing a simulated TOA5 file, against the time that pandas takes to read it."""

import json
import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from itertools import count
from pathlib import Path

import numpy as np
from django.conf import settings

from benchmarks.import_scale import measure
from benchmarks.timing import seconds
from networks.export import ExportOptions, export
from networks.importing import ImportOptions, import_files
from networks.quality import check_stations
from networks.targets import find_target
from workspace.archives import gather
from workspace.models import Project
from workspace.projects import find_project

_ROWS, _DEPTHS_CM, _ROUNDS = 200_000, (5, 10, 20, 30, 40, 50, 60, 75, 90, 100), 3
_FIRST = np.datetime64("2002-01-01T00:00:00")
_OPTIONS = {"station": "SIMULATED/A", "position": "0,0", "timezone": "+08:00"}
_PANDAS = """
import sys, time, pandas
start = time.perf_counter()
table = pandas.read_csv(sys.argv[1], skiprows=[0, 2, 3], parse_dates=["TIMESTAMP"], na_values="NAN")
print([time.perf_counter() - start, int(table.iloc[:, 2:].count().sum())])
"""
_numbers = count()


def _write(path: Path, rows: int, minutes: int) -> None:
    random = np.random.default_rng(0)
    names = [f"{what}_{depth}cm_Avg" for depth in _DEPTHS_CM for what in ("VWC", "T")]
    header = (
        ["TOA5", "SIMULATED", "CR1000", "1", "OS", "program", "1", "Table"],
        ["TIMESTAMP", "RECORD", *names],
        ["TS", "RN", *["m^3/m^3", "Deg C"] * len(_DEPTHS_CM)],
        ["", "", *["Avg"] * len(names)],
    )
    pattern = '"%s",%d' + ",%.4f,%.3f" * len(_DEPTHS_CM) + "\r\n"
    with path.open("w", newline="") as file:
        file.writelines(",".join(f'"{cell}"' for cell in row) + "\r\n" for row in header)
        for first in range(0, rows, 20_000):
            numbers = np.arange(first, min(first + 20_000, rows))
            stamps = (str(time).replace("T", " ") for time in _FIRST + 60 * minutes * numbers)
            low, high = np.tile([[0.05, -5], [0.45, 35]], len(_DEPTHS_CM))
            values = random.uniform(low, high, (len(numbers), len(names))).tolist()
            file.writelines(
                pattern % (t, n, *v) for t, n, v in zip(stamps, numbers, values, strict=True)
            )


def _import(path: Path) -> tuple[Project, int]:
    shutil.rmtree(settings.SOILBOOK_SOURCE_FILES)  # or later rounds would be spared the copy
    Path(settings.SOILBOOK_SOURCE_FILES).mkdir()
    project = find_project(f"toa5-{next(_numbers)}", create=True)
    options = ImportOptions(**_OPTIONS)  # type: ignore[arg-type]
    return project, import_files(project=project, sources=gather([path]), options=options).added


def _export_peak_mb(project: Project, years: int) -> float:
    last_day = (_FIRST + np.timedelta64(365 * years - 1, "D")).astype("datetime64[D]").item()
    options = ExportOptions(variable="soil_moisture", end=last_day)
    tracemalloc.start()
    for _ in export(find_target(project, "SIMULATED"), options).content:
        pass
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def run() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        _write(path := Path(folder, "once.dat"), _ROWS, minutes=30)
        command = [f"{sys.prefix}/peers/bin/python", "-P", "-c", _PANDAS, str(path)]
        rounds, results = [], []
        for _ in range(_ROUNDS):
            peer_time, readings = json.loads(subprocess.check_output(command))
            rounds.append((seconds(lambda: results.append(_import(path))), peer_time))
            assert results[-1][1] == readings
        our_time, peer_time = map(min, zip(*rounds, strict=True))
        _write(large := Path(folder, "tenfold.dat"), 10 * _ROWS, minutes=5)
        tenfold, megabytes, stored = measure(large, _OPTIONS)
        assert stored == 10 * readings
    check_stations(find_target(results[-1][0], "SIMULATED").stations())
    return {
        "ratio": peer_time / our_time,
        "times_pandas": our_time / peer_time,
        "seconds": our_time,
        "peer_seconds": peer_time,
        "readings": readings,
        "tenfold_time_over_single": tenfold / our_time,
        "tenfold_peak_mb": megabytes,
        "export_peak_mb_five_years": _export_peak_mb(results[-1][0], 5),
        "export_peak_mb_ten_years": _export_peak_mb(results[-1][0], 10),
    }
