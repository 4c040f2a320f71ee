"""METER's (Decagon's) loggers: ECH2O Utility's text and workbooks, ZENTRA Utility and Cloud."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from networks.formats.layouts import (
    Heading,
    Layout,
    Origin,
    SideFormat,
    TableFormat,
    find_row,
    header_at,
    used_cells,
)
from networks.formats.records import InputFile
from networks.readings import run_starts
from networks.spellings import parse_depth, parse_position
from networks.units import POTENTIAL, unit_named
from networks.variables import SOIL_MOISTURE, SOIL_TEMPERATURE
from workspace.errors import FileError, UserError
from workspace.tables import TIME_WORD, Oddities, StampReader, Table, find_time_columns, is_stamp
from workspace.timezones import parse_zone, zone_name

_PORT = re.compile(r"Port ?(\d+)( \(raw\))?", re.IGNORECASE)
_ONE_ROW = re.compile(r"Port (\d+) (.+?) (\S+ \S+)", re.IGNORECASE)
_QUANTITY = re.compile(r"(?:(\d+ ?cm) )?(\S*[%/°_]\S*|[kMh]Pa|mV|mm|raw|.?[CF](?= ))? ?(.*)")
_VARIABLES = {
    r"vwc|water content": SOIL_MOISTURE,
    r"soil temperature": SOIL_TEMPERATURE,
    r"(matric|water)? ?potential": "soil_suction",
    r"(apparent )?(dielectric )?permittivity|dielectric": "permittivity",
    r"saturation extract ec": "extract_conductivity",
    r"pore water ec": "pore_conductivity",
    r"(bulk )?ec( bulk)?": "soil_conductivity",
    r"battery percent": "battery_level",
    r"battery voltage": "battery_voltage",
    r"(reference|atmospheric) pressure": "air_pressure",
    r"logger temperature": "logger_temperature",
    r"solar( radiation)?": "shortwave_in",
    r"target temperature": "surface_temperature",
}
_IGNORED = (
    r"none|.*\b(oxygen|internal|body|sensor output|gust|max|lightning|axis|vapor|vpd|rh sensor).*"
)
_BURIED = re.compile(r"5T[ME]|EC-?T[ME]|GS3|MPS|TEROS", re.IGNORECASE)
_SAME_COUNTS_AS_5TM = re.compile(r"5T[ME]")


def _heading(position: int, port: str, model: str, quantity: str, *, is_raw: bool) -> Heading:
    match = _QUANTITY.fullmatch(" ".join(quantity.split()))
    assert match
    depth, unit, what = match.groups("")
    model = "" if model in ("Battery", "Barometer") else model  # the logger's own
    model = re.sub(r"(?i) (Moisture|Soil|Water|Temp|Profile|Humidity|Precip).*", "", model)
    named = (name for form, name in _VARIABLES.items() if re.fullmatch(form, what.lower()))
    variable = next(
        named, SOIL_TEMPERATURE if what.lower() == "temp" and _BURIED.match(model) else ""
    )
    if variable == "soil_suction" and unit_named(unit):
        unit = POTENTIAL + unit_named(unit)
    ignored = "not one of soilbook's variables" * bool(
        re.fullmatch(_IGNORED, what.lower() or "none")
    )
    if (
        is_raw
        and _SAME_COUNTS_AS_5TM.match(model)
        and variable in (SOIL_MOISTURE, SOIL_TEMPERATURE)
    ):
        unit = "5tm_count"
    elif is_raw:
        ignored = ignored or "raw counts that soilbook has no curve for"
    port = f"{port}:{depth.replace(' ', '')}" if depth else port
    return Heading(
        position=position,
        name=f"Port {port} {what}".strip(),
        port=port,
        label=what,
        variable=variable,
        unit=unit,
        depths=parse_depth(depth) if depth else None,
        model=model,
        stamp="end",
        ignored=ignored,
    )


def _metadata(table: Table) -> Origin | None:
    facts: dict[str, str] = {}
    serials, port = {}, ""
    for row in table.head:
        name, value = row.cell(1), row.cell(2)
        if name == "Port #":
            port = value
        elif port and name.startswith("Serial Num"):
            serials[port] = value
        facts.setdefault(name.removeprefix("Current "), value)
    if "Device Name" not in facts or "Device Type" not in facts:
        return None
    origin = Origin(
        logger=facts["Device Name"],
        logger_model="" if facts["Device Type"].isdigit() else facts["Device Type"],
        sensor_serials=serials,
    )
    with suppress(UserError):
        origin = replace(origin, time_zone=zone_name(facts.get("Time Zone", "")))
    with suppress(UserError):
        position = parse_position(f"{facts.get('Latitude')};{facts.get('Longitude')}")
        origin = replace(origin, position=position if any(position) else None)  # 0, 0 is no fix
    return origin


def _ports_row(table: Table) -> int | None:
    index = find_row(table, lambda cells: any(map(_PORT.fullmatch, cells[1:3])))
    if index is None or len(table.head) < index + 3:
        return None
    return None if any(map(is_stamp, table.head[index + 2].cells)) else index


def _is_raw(table: Table, index: int) -> bool:
    ports, _, quantities = table.head[index : index + 3]
    return (
        table.sheet.startswith("Raw")
        or "(raw)" in ports.cell(1)
        or any(cell.startswith("raw ") for cell in quantities.cells)
    )


def _three_rows(table: Table, index: int, origin: Origin) -> Layout:
    ports, models, quantities = table.head[index : index + 3]
    # ZENTRA's counts are on other scales than the Em50's.
    is_raw, is_em50 = _is_raw(table, index), "(raw)" in ports.cell(1)
    headings = []
    for position in range(len(used_cells(quantities.cells))):
        if match := _PORT.fullmatch(ports.cell(position)):
            model, quantity = models.cell(position), quantities.cell(position)
            heading = _heading(position, match[1], model, quantity, is_raw=is_raw)
            if is_raw and not is_em50:
                heading = replace(heading, ignored="raw counts that soilbook has no curve for")
        else:
            heading = Heading(position=position, name=quantities.cell(position))
        headings.append(heading)
    header = header_at(table, [each.name for each in headings], index + 3)
    time_columns = find_time_columns(header.names, header.rows)
    corner = time_columns.get("date", 0)
    return Layout(
        table=table,
        header=header,
        headings=headings,
        time_columns=time_columns,
        origin=replace(origin, logger=ports.cell(corner)),
        likely_date_order="mdy" if models.cell(corner).startswith("# Records") else "",
    )


def _describe_sheets(file: InputFile, tables: Sequence[Table]) -> list[Layout]:
    origin = next(filter(None, map(_metadata, tables)), Origin())
    found = [(table, index) for table in tables if (index := _ports_row(table)) is not None]
    asked = [each for each in found if each[0].sheet == file.sheet] if file.sheet else []
    processed = [each for each in found if not _is_raw(*each)]
    return [_three_rows(*each, origin) for each in asked or processed or found]


def _is_header_of_text(cells: Sequence[str]) -> bool:
    return any(_ONE_ROW.fullmatch(cell) for cell in cells) and any(map(TIME_WORD.search, cells))


def _describe_text(file: InputFile, tables: Sequence[Table]) -> list[Layout]:
    if (index := find_row(table := tables[0], _is_header_of_text)) is None:
        return []
    names = used_cells(table.head[index].cells)
    header = header_at(table, names, index + 1)
    time_columns = find_time_columns(names, header.rows)
    has_us_clock = table.head[-1].cell(time_columns.get("date", 0)).endswith("M")
    # Only the name that ECH2O Utility gives the file tells the logger.
    named = re.match(r"(.+) \d\d?[A-Za-z]{3}\d\d-\d{4}", file.name)
    return [
        Layout(
            table=table,
            header=header,
            headings=[
                _heading(position, *match.groups(), is_raw=False)
                if (match := _ONE_ROW.fullmatch(name))
                else Heading(position=position, name=name)
                for position, name in enumerate(names)
            ],
            time_columns=time_columns,
            origin=Origin(logger=named[1] if named else "", logger_model="Em50"),
            likely_date_order="mdy" if has_us_clock else "",
        )
    ]


def _offsets(table: Table, index: int) -> list[tuple[int, int]]:
    names = table.head[index + 2].cells
    reader = StampReader()
    zones: list[str] = []
    for chunk in table.chunks(table.head[index + 2].line + 1, len(names), Oddities()):
        reader.feed(chunk.columns[0])
        zones += chunk.columns[names.index("UTC Offset")]
    stamps = reader.finish(likely_order="mdy")
    texts, seconds = np.array(zones, np.str_)[stamps.is_valid], stamps.seconds[stamps.is_valid]
    try:
        offsets = {row: parse_zone(texts[row]).utcoffset(None) for row in run_starts(texts)}
    except UserError as error:
        raise FileError(str(error)) from error
    return [(int(seconds[r]), int(o.total_seconds())) for r, o in offsets.items() if o is not None]


def _read_side_file(file: InputFile, tables: Sequence[Table]) -> dict[str, Origin]:
    table = tables[0]
    if len(tables) > 1:
        return {}
    if origin := _metadata(table):
        return {origin.logger: origin}
    index = _ports_row(table)
    if index is None or not _is_raw(table, index):
        return {}
    if "UTC Offset" not in table.head[index + 2].cells:
        return {}
    logger = table.head[index].cell(0)
    return {logger: Origin(logger=logger, offsets=_offsets(table, index))}


SHEETS = TableFormat("METER (ECH2O or ZENTRA)", _describe_sheets)
EM50_TEXT = TableFormat("METER Em50 text", _describe_text)
CLOUD_SIDE_FILES = SideFormat("ZENTRA Cloud metadata or raw counts", _read_side_file)
