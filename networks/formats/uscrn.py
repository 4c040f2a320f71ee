"""The US Climate Reference Network's hourly02 files: 38 fields, stamped at the hour's end."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from networks.formats.layouts import Heading, Layout, Origin, TableFormat, find_row, header_at
from networks.formats.records import InputFile
from networks.spellings import parse_position
from networks.variables import (
    PRECIPITATION,
    SOIL_MOISTURE,
    SOIL_TEMPERATURE,
    SURFACE_TEMPERATURE,
    VARIABLES,
)
from workspace.errors import UserError
from workspace.tables import Table, is_stamp

_DEPTHS_CM = (5, 10, 20, 50, 100)
_NAMES = [
    *("WBANNO", "UTC_DATE", "UTC_TIME", "LST_DATE", "LST_TIME", "CRX_VN", "LONGITUDE", "LATITUDE"),
    *("T_CALC", "T_HR_AVG", "T_MAX", "T_MIN", "P_CALC"),
    *(f"SOLARAD{kind}{flag}" for kind in ("", "_MAX", "_MIN") for flag in ("", "_FLAG")),
    "SUR_TEMP_TYPE",
    *(f"SUR_TEMP{kind}{flag}" for kind in ("", "_MAX", "_MIN") for flag in ("", "_FLAG")),
    *("RH_HR_AVG", "RH_HR_AVG_FLAG"),
    *(f"SOIL_{what}_{depth}" for what in ("MOISTURE", "TEMP") for depth in _DEPTHS_CM),
]
_MEASURED = {
    "T_HR_AVG": ("air_temperature", -1.5),
    "P_CALC": (PRECIPITATION, 0.0),
    "SOLARAD": ("shortwave_in", 0.0),
    "SUR_TEMP": (SURFACE_TEMPERATURE, 0.0),
    "RH_HR_AVG": ("relative_humidity", -1.5),
    **{f"SOIL_MOISTURE_{depth}": (SOIL_MOISTURE, depth / 100) for depth in _DEPTHS_CM},
    **{f"SOIL_TEMP_{depth}": (SOIL_TEMPERATURE, depth / 100) for depth in _DEPTHS_CM},
}


def _heading(position: int, name: str) -> Heading:
    if name not in _MEASURED:
        return Heading(position=position, name=name, ignored="not an hourly mean or total")
    variable, depth = _MEASURED[name]
    return Heading(
        position=position,
        name=name,
        variable=variable,
        unit=VARIABLES[variable].unit,
        depths=(depth, depth),
        stamp="end",
        statistic="sum" if variable == PRECIPITATION else "mean",
        flag_position=position + 1 if _NAMES[position + 1 :][:1] == [f"{name}_FLAG"] else None,
        flag_words={"3": "error"},
    )


def _fits(cells: Sequence[str]) -> bool:
    is_wide = len(cells) >= len(_NAMES) and not any(cells[len(_NAMES) :])
    return is_wide and is_stamp(cells[1]) and is_stamp(cells[3]) and cells[19] in ("R", "C", "U")


def _describe(file: InputFile, tables: Sequence[Table]) -> list[Layout]:
    table = tables[0]
    if (index := find_row(table, _fits)) is None:
        return []
    first, named = table.head[index], re.match(r"CRNH\d+-\d{4}-(.+)\.\w+", file.name)
    number = f"WBAN {first.cell(0).zfill(5)}"
    origin = Origin(
        logger=number, network="USCRN", station=named[1] if named else number, time_zone="UTC"
    )
    with suppress(UserError):
        origin = replace(origin, position=parse_position(f"{first.cell(7)};{first.cell(6)}"))
    return [
        Layout(
            table=table,
            header=header_at(table, _NAMES, index),
            headings=[_heading(position, name) for position, name in enumerate(_NAMES)],
            time_columns={"date": 1, "time": 2},
            origin=origin,
        )
    ]


HOURLY = TableFormat("USCRN hourly", _describe)
