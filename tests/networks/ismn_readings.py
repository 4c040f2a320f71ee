"""Runs beside the peer packages: a digest of each series, as the ismn package reads it."""

import contextlib
import hashlib
import json
import sys
import tempfile

from ismn.interface import ISMN_Interface

found = []
with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(sys.stderr):
    archive = ISMN_Interface(json.load(sys.stdin), meta_path=folder, temp_root=folder)
    for _, _, sensor in archive.collection.iter_sensors():
        table = sensor.read_data()
        table = table[table[sensor.variable] != -9999]
        rows = zip(
            table.index.strftime("%Y-%m-%dT%H:%M:%SZ"),
            table[sensor.variable].round(9).astype(float),
            table[f"{sensor.variable}_flag"],
            strict=True,
        )
        digest = hashlib.sha256(repr(list(rows)).encode()).hexdigest()
        found.append([sensor.variable, round(sensor.depth.start, 4), len(table), digest])
json.dump(found, sys.stdout)
