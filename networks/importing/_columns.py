"""Matching what the user says to a table's columns, and telling what would settle a doubt."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace

from networks.formats.guessing import SKIP, Stated
from networks.formats.layouts import Heading, Layout
from networks.formats.recordings import Column
from networks.importing._options import ImportOptions, parse_column
from networks.importing._ports import Understood
from networks.names import name_key, port_key
from networks.spellings import parse_depth
from networks.units import units_of
from networks.variables import SOIL_MOISTURE
from workspace.errors import FileError


def _is_nameless(heading: Heading) -> bool:
    return heading.name == f"Column {heading.position + 1}"


def _matching(
    reference: str, headings: Sequence[Heading], written: Sequence[str], *, by_number: bool = True
) -> list[int]:
    """By name, else by port, else by the column's number from 1."""
    has_ports = any(each.port[:1].isdigit() for each in headings)
    for names in (
        [[each.name] for each in headings],
        [[each.port, each.label, name] for each, name in zip(headings, written, strict=True)],
        [
            [str(each.position + 1)] if _is_nameless(each) or (by_number and not has_ports) else []
            for each in headings
        ],
    ):
        found = [i for i, own in enumerate(names) if port_key(reference) in map(port_key, own)]
        if found and port_key(reference):
            return found
    return []


def with_time_columns(layout: Layout, stated: Mapping[str, str]) -> Layout:
    if not stated:
        return layout
    positions = {}
    for reference, role in stated.items():
        found = _matching(reference, layout.headings, layout.header.names)
        number = int(reference) if reference.isdecimal() and len(reference) < 5 else 0
        if not found and not 0 < number <= layout.header.width:
            raise FileError(f"it has no column {reference} to tell the time")
        positions[role] = number - 1 if 0 < number <= layout.header.width else found[0]
    keys = {role: p for role, p in layout.keys.items() if p not in positions.values()}
    return replace(layout, time_columns=positions, keys=keys)


def is_named(heading: Heading, layout: Layout, options: ImportOptions) -> bool:
    found = (_matching(each, layout.headings, layout.header.names) for each in options.columns)
    return (
        any(heading.position in positions for positions in found) or heading.name in options.columns
    )


def match_options(
    columns: Sequence[Column],
    remembered: ImportOptions,
    options: ImportOptions,
    warnings: list[str],
) -> list[Stated]:
    headings = [each.heading for each in columns]
    written = [each.written_name for each in columns]
    by_name = {name_key(name): parse_column(text) for name, text in remembered.columns.items()}
    stated = [by_name.get(name_key(each.name), Stated()) for each in headings]
    if options.variable and len(columns) == 1:
        stated = [Stated(options.variable)]
    for reference, text in options.columns.items():
        found, told = _matching(reference, headings, written), parse_column(text)
        if told.variable != SKIP and len({headings[i].label for i in found}) > 1:
            names = " and ".join(headings[index].name for index in found)
            raise FileError(f"{reference} is several columns: {names}. Name one of them")
        for index in found:
            stated[index] = told
    strange = [each for each in options.columns if not _matching(each, headings, written)]
    for reference, text in options.depths.items():
        # Whoever says 2=10cm of SM1, SM2 and SM3 does not mean the table's second column.
        found = _matching(reference, headings, written, by_number=False)
        strange += [] if found else [reference]
        for index in found:
            stated[index] = replace(stated[index], depths=parse_depth(text))
    if strange:
        warnings.append(f"It has no port or column called {', '.join(dict.fromkeys(strange))}.")
    return stated


def way_out(each: Understood, *, has_depth: bool) -> str:
    """The flags that would settle a column."""
    heading, meaning = each.column.heading, each.meaning
    name = str(heading.position + 1) if _is_nameless(heading) else heading.name
    flags = []
    if meaning.variable == SOIL_MOISTURE and "look like per cent" in meaning.doubt:
        flags.append("--moisture-unit percent")
    elif meaning.doubt:
        needs_unit = meaning.variable and not meaning.unit
        text = (
            f"{meaning.variable}:{'|'.join(units_of(meaning.variable)[:4])}"
            if needs_unit
            else "VARIABLE"
        )
        flags.append(f"--column {shlex.quote(f'{name}={text}')}")
    if meaning.variable and each.needs_depth and not has_depth:
        port = heading.port if heading.port.isdigit() else name
        flags.append(f"--depth {shlex.quote(f'{port}=5cm')}")
    return " ".join(flags)
