"""All of ISMN's flags on ten years of hourly readings, against flagit.

The record is flagit's own sample, repeated: it is the only one with every input, and raises every
flag.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.installation import kemole_gulch
from benchmarks.timing import best_seconds
from modeling.constants import ZERO_CELSIUS
from modeling.quality.ismn import Flag, Flagged, flag_moisture
from modeling.quality.records import Record

_HOURS = 87_660
_SATURATION, _DEPTH = 0.427, 0.09
_Columns = dict[str, np.ndarray]


def _columns(hours: int) -> _Columns:
    path = kemole_gulch().parents[1] / "qc" / "flagit_test_dataframe.csv"
    table = np.genfromtxt(path, delimiter=",", names=True)
    return {name: np.resize(table[name], hours) for name in (table.dtype.names or ())[1:]}


def _ours(columns: _Columns) -> Callable[[], Flagged]:
    times = 3600 * np.arange(len(columns["soil_moisture"]))
    return lambda: flag_moisture(
        Record(times, columns["soil_moisture"] / 100),
        depth=_DEPTH,
        saturation=_SATURATION,
        soil_temperature=Record(times, columns["soil_temperature"] + ZERO_CELSIUS),
        air_temperature=Record(times, columns["air_temperature"] + ZERO_CELSIUS),
        model_temperature=Record(times, columns["gldas_soil_temperature"] + ZERO_CELSIUS),
        rain=Record(times, columns["precipitation"] / 1000),
        model_rain=Record(times, columns["gldas_precipitation"] / 1000),
    )


def _flagit(columns: _Columns) -> tuple[float, dict[str, int]]:
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder, "columns.npz"), **columns)  # type: ignore[arg-type]
        script = Path(__file__).with_name("flagit_peer.py")
        arguments = map(str, (script, path, round(100 * _SATURATION, 9), _DEPTH))
        command = [f"{sys.prefix}/flagit/bin/python", "-P", *arguments]
        seconds, counts = json.loads(
            subprocess.run(command, capture_output=True, check=True).stdout
        )
    return seconds, counts


def run() -> dict[str, float]:
    columns = _columns(_HOURS)
    masks = _ours(columns)().masks
    peer_seconds, counts = min((_flagit(columns) for _ in range(2)), key=lambda each: each[0])
    ours = best_seconds({"10": _ours(columns), "100": _ours(_columns(10 * _HOURS))}, rounds=7)
    found = {str(flag.name): int(np.count_nonzero(masks & flag)) for flag in Flag}
    return {
        "ratio": peer_seconds / ours["10"],
        "seconds": ours["10"],
        "peer_seconds": peer_seconds,
        "time_for_ten_times_the_length": ours["100"] / ours["10"],
        "flags": sum(found.values()),
        "difference_in_flag_counts": sum(abs(n - counts.get(c, 0)) for c, n in found.items()),
    }
