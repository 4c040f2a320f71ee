"""Runs beside flagit: times it on the hourly columns in a file, and counts its flags."""

import json
import sys
import time
from collections import Counter

import numpy as np
import pandas as pd
from flagit.flagit import Interface

table = pd.DataFrame(dict(np.load(sys.argv[1])))
table.index = pd.date_range("2010-01-01", periods=len(table), freq="h")
start = time.perf_counter()
flags = Interface(table, float(sys.argv[2]), float(sys.argv[3])).run()["qflag"]
seconds = time.perf_counter() - start
print(json.dumps([seconds, Counter(code for each in flags for code in each)]))
