"""Runs beside the peer packages: for each line of input, times ismn on the archive it names."""

import contextlib
import json
import sys
import tempfile
import time

from ismn.interface import ISMN_Interface

for line in sys.stdin:
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(sys.stderr):
        start = time.perf_counter()
        archive = ISMN_Interface(line.strip(), meta_path=folder, temp_root=folder)
        indexed = time.perf_counter()
        tables = [sensor.read_data() for *_, sensor in archive.collection.iter_sensors()]
        end = time.perf_counter()
    readings = sum(int((table.iloc[:, 0] != -9999).sum()) for table in tables)
    print(json.dumps([indexed - start, end - indexed, readings]), flush=True)
