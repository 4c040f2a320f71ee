"""Runs beside flagit. Each case is hourly columns, with moisture in vol%."""

import json
import sys
import warnings

import pandas as pd
from flagit.flagit import Interface

warnings.simplefilter("ignore")


def flags(case):
    table = pd.DataFrame(case["columns"], dtype=float)
    table.index = pd.date_range("2020-01-01", periods=len(table), freq="h")
    known = table.index[table["soil_moisture"].notna()]
    found = Interface(table, case["saturation"], case["depth"]).run()["qflag"]
    return [sorted(each - {"G"}) for each in found[known]]


print(json.dumps([flags(case) for case in json.load(sys.stdin)]))
