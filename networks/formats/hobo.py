"""HOBOware's CSV. Its headers hold the zone, the unit, serial numbers and the user's label."""

import re
from collections.abc import Sequence

from networks.formats.layouts import (
    Heading,
    Layout,
    Origin,
    TableFormat,
    find_row,
    header_at,
    used_cells,
)
from networks.formats.records import InputFile
from workspace.tables import Table, find_time_columns

_COLUMN = re.compile(r"([^,(]*)(?:, ?([^(]*?))? ?\((LGR S/N.*)\)")
_ZONE = re.compile(r"GMT ?([+-]\d\d:?\d\d)")


def _fact(name: str, details: str) -> str:
    return (
        match[1].strip()
        if (match := re.search(rf"{name}: (.*?)(,? [A-Z/ ]+: |$)", details))
        else ""
    )


def _heading(position: int, text: str) -> Heading:
    if not (match := _COLUMN.fullmatch(text)):
        return Heading(position=position, name=text)
    quantity, unit, details = match.groups("")
    serial, label = _fact("SEN S/N", details), _fact("LBL", details)
    # Sensors built into the logger all have its serial number.
    is_built_in = serial == _fact("LGR S/N", details)
    name = f"{quantity.strip()} {label or serial}".strip()
    return Heading(
        position=position,
        name=name,
        port=name if is_built_in else serial,
        label=f"{quantity} {label}",
        unit=unit,
        serial=serial,
        stamp="instant",
        ignored="" if unit else "a logger event",
    )


def _describe(file: InputFile, tables: Sequence[Table]) -> list[Layout]:
    table = tables[0]
    index = find_row(table, lambda cells: any(map(_COLUMN.fullmatch, cells)))
    if index is None:
        return []
    names = used_cells(table.head[index].cells)
    header, zone = header_at(table, names, index + 1), _ZONE.search(" ".join(names))
    logger = re.search(r"LGR S/N: (\w+)", " ".join(names))
    return [
        Layout(
            table=table,
            header=header,
            headings=[_heading(position, name) for position, name in enumerate(names)],
            time_columns=find_time_columns(names, header.rows),
            origin=Origin(
                logger=logger[1] if logger else "",
                logger_model="HOBO",
                time_zone=zone[1] if zone else "",
            ),
        )
    ]


HOBOWARE = TableFormat("HOBO", _describe)
