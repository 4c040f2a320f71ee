"""Any other table: wide, with a column for each sensor, or long, with a row for each reading."""

import re
from collections.abc import Sequence

from networks.formats.layouts import Heading, Layout, Origin, TableFormat
from networks.formats.own import as_own
from networks.formats.records import InputFile
from workspace.tables import (
    Header,
    Row,
    Table,
    find_header,
    find_time_columns,
    is_no_value,
    parse_number,
)

_LENGTH = r"(mm|cm|m|in|inch|inches|ft)?"
_KEYS = {
    "network": r"network",
    "station": r"(station|site)(id|name|code)?",
    "variable": r"variable(name)?|var|parameter|param|quantity|measurement(type)?",
    "depth": rf"(sensor|soil)?(depth|tiefe|profondeur)(from|top|upper)?{_LENGTH}"
    rf"|(upper|top)depth{_LENGTH}",
    "depth_to": rf"(depth(to|bottom|lower)|(lower|bottom)depth){_LENGTH}",
    "sensor": r"(sensor|probe|port)(id|name)?",
    "replicate": r"(plot|rep|replicate|profile|pit|treatment)(id|name|no)?",
    "unit": r"units?",
    "flags": r"flags",
    "ismn_flags": r"ismnflags?",
    "provider_flags": r"providerflags?|flag|qc|quality",
}
_ZONE = re.compile(
    r"(?<![a-z])(?:UTC|GMT)(?: ?([+-]\d\d?(?::?\d\d)?))?(?![a-z/]|[\W_]*(\d|plus|minus))",
    re.IGNORECASE,
)


def _keys(header: Header, time_columns: Sequence[int]) -> dict[str, int]:
    plain = [
        re.sub("[^a-z]", "", f"{name}{unit * ('depth' in name.lower())}".lower())
        for name, unit in zip(header.names, header.units, strict=True)
    ]
    keys = {
        role: position
        for role, pattern in _KEYS.items()
        for position in reversed(range(header.width))
        if re.fullmatch(pattern, plain[position]) and position not in time_columns
    }
    if {"name", "value"} <= set(plain):  # as R's pivot_longer names them
        keys.setdefault("variable", plain.index("name"))
    # A column of numbers is no variable's name, and a wide table has no one flag or unit.
    if "variable" in keys and any(parse_number(r.cell(keys["variable"])) for r in header.rows):
        del keys["variable"]
    if "variable" not in keys and header.width - len(keys) - len(time_columns) > 1:
        keys = {role: p for role, p in keys.items() if "flags" not in role and role != "unit"}
    return keys


def _has_numbers(header: Header) -> bool:
    cells = [cell for row in header.rows[:50] for cell in row.cells if not is_no_value(cell)]
    return sum(parse_number(cell) is not None for cell in cells) >= max(len(cells) / 2, 1)


def _heading(position: int, name: str, unit: str, rows: Sequence[Row]) -> Heading:
    unit = unit or "%" * any(row.cell(position).endswith("%") for row in rows)
    port = re.match(r"port[ _]?(\d+)", name, re.IGNORECASE)
    name = name or f"Column {position + 1}"
    return Heading(position=position, name=name, unit=unit, port=port[1] if port else "")


def _layout(table: Table) -> Layout:
    header = find_header(table)
    time_columns = find_time_columns(header.names, header.rows)
    about_time = " ".join(f"{header.names[p]} {header.units[p]}" for p in time_columns.values())
    zone = _ZONE.search(about_time)
    return Layout(
        table=table,
        header=header,
        headings=[
            _heading(position, name, unit, header.rows)
            for position, (name, unit) in enumerate(zip(header.names, header.units, strict=True))
        ],
        time_columns=time_columns,
        keys=_keys(header, list(time_columns.values())),
        origin=Origin(time_zone=(zone[1] or "UTC") if zone else ""),
    )


def _describe(file: InputFile, tables: Sequence[Table]) -> list[Layout]:
    layouts = [as_own(_layout(table)) for table in tables if file.sheet in ("", table.sheet)]
    layouts = [each for each in layouts if each.header.width > 1]
    if timed := [each for each in layouts if each.time_columns]:
        return timed
    named = (
        each for each in layouts if any(re.search("(?i)time|date", n) for n in each.header.names)
    )
    return [each for each in layouts if _has_numbers(each.header)][:1] or [
        each for each in named if not each.header.rows and len(each.table.head) < 3
    ][:1]


ANY_TABLE = TableFormat("Table", _describe)
