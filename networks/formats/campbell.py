"""Campbell Scientific's TOA5: a row about the logger, then names, units and processing."""

import re
from collections.abc import Sequence

from networks.formats.ismn import SIMULATED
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
from workspace.errors import FileError
from workspace.tables import Row, Table, find_time_columns, is_stamp

_STATISTICS = {"avg": "mean", "tot": "sum", "smp": "sample", "": "sample"}


def _heading(position: int, name: str, unit: str, processing: str, table_name: str) -> Heading:
    statistic = _STATISTICS.get(processing.lower(), "")
    return Heading(
        position=position,
        name=name,
        # An hourly and a daily table often share their names, and must not share a series.
        port=f"{table_name}.{name}" if table_name else "",
        label=re.sub(r"_(Avg|Tot|Smp)\b", "", name, flags=re.IGNORECASE),
        unit=unit,
        stamp="instant" if statistic == "sample" else "end",
        statistic=statistic,
        ignored="" if statistic else "not a sample, mean or total",
    )


def _describe(file: InputFile, tables: Sequence[Table]) -> list[Layout]:
    table = tables[0]
    index = find_row(table, lambda cells: cells[0].upper() == "TOA5")
    if index is None:
        # People often delete the first row, and the row of units still tells the format.
        units_at = find_row(table, lambda cells: cells[0] == "TS")
        if not units_at or table.head[units_at - 1].cell(0) != "TIMESTAMP":
            return []
        index = units_at - 2
    about = table.head[index] if index >= 0 else Row(0, [])
    rows = table.head[index + 1 : index + 4]
    rows = [row for row in rows if not is_stamp(row.cell(0))]
    if len(rows) < 2:
        raise FileError("the TOA5 header lacks its names or its units", line=about.line + 1)
    names, units, processing = used_cells(rows[0].cells), rows[1], rows[-1]
    header = header_at(table, names, index + 1 + len(rows))
    headings = [
        _heading(p, name, units.cell(p), processing.cell(p) * (len(rows) > 2), about.cell(7))
        for p, name in enumerate(names)
    ]
    return [
        Layout(
            table=table,
            header=header,
            headings=headings,
            time_columns=find_time_columns(names, header.rows),
            origin=Origin(
                logger=about.cell(3),
                logger_model=about.cell(2),
                simulated=about.cell(1) == SIMULATED,
            ),
        )
    ]


TOA5 = TableFormat("Campbell TOA5", _describe)
