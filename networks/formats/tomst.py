"""TOMST's TMS: no header, times in UTC, three temperatures and a raw moisture count."""

import re
from collections.abc import Sequence

from networks.formats.layouts import Heading, Layout, Origin, TableFormat, header_at, used_cells
from networks.formats.records import InputFile
from networks.variables import SOIL_MOISTURE, SOIL_TEMPERATURE, SURFACE_TEMPERATURE
from workspace.tables import Table, find_header, is_stamp, parse_number

# Wild et al. (2019), doi:10.1016/j.agrformet.2018.12.018.
_SENSORS = {
    "T1": (SOIL_TEMPERATURE, "degC", (0.06, 0.06)),
    "T2": (SURFACE_TEMPERATURE, "degC", (-0.02, -0.02)),
    "T3": ("air_temperature", "degC", (-0.15, -0.15)),
    "moisture": (SOIL_MOISTURE, "tomst_count", (0.0, 0.14)),
}
_NAMES = ["index", "time", "zone", *_SENSORS, "shake", "error", "status"]


def _fits(cells: Sequence[str]) -> bool:
    if not (9 <= len(cells) <= 10 and is_stamp(cells[1])):
        return False
    index, zone, count = (parse_number(cells[position]) for position in (0, 2, 6))
    if index is None or zone is None or count is None:
        return False
    return index % 1 == zone % 1 == count % 1 == 0 and abs(zone) <= 56 and count >= 100


def _heading(position: int, name: str) -> Heading:
    if name not in _SENSORS:
        return Heading(position=position, name=name, ignored="the logger's own record")
    variable, unit, depths = _SENSORS[name]
    return Heading(
        position=position,
        name=name,
        variable=variable,
        unit=unit,
        depths=depths,
        depths_origin="the standard installation",
        model="TMS",
        stamp="instant",
    )


def _describe(file: InputFile, tables: Sequence[Table]) -> list[Layout]:
    table = tables[0]
    fitting = [index for index, row in enumerate(table.head) if _fits(used_cells(row.cells))]
    if len(fitting) < len(table.head) / 2 or any(find_header(table).names):
        return []
    names = _NAMES[: len(used_cells(table.head[fitting[0]].cells))]
    serial = re.match(r"data_(\d{6,})", file.name)
    return [
        Layout(
            table=table,
            header=header_at(table, names, 0),
            headings=[_heading(position, name) for position, name in enumerate(names)],
            time_columns={"date": 1},
            origin=Origin(logger=serial[1] if serial else "", logger_model="TMS", time_zone="UTC"),
        )
    ]


TMS = TableFormat("TOMST TMS", _describe)
