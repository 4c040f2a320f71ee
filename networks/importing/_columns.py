"""Matching what the user says to a table's columns."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from networks.formats.guessing import SKIP, Stated
from networks.formats.layouts import Heading, Layout
from networks.formats.recordings import Column, uniquely_named
from networks.importing._options import ImportOptions, parse_column
from networks.names import name_key, port_key
from networks.spellings import parse_depth
from workspace.errors import FileError


class _Index:
    """Finds columns by name, else by port, else by their number from 1."""

    def __init__(self, headings: Sequence[Heading], written: Sequence[str]) -> None:
        self._by_name, self._by_port, self._by_number = (
            defaultdict[str, list[int]](list) for _ in range(3)
        )
        has_ports = any(each.port[:1].isdigit() for each in headings)
        for index, (each, text) in enumerate(zip(headings, written, strict=True)):
            number = str(each.position + 1)
            self._by_name[port_key(each.name)].append(index)
            for key in set(
                map(port_key, [each.port, each.label, text, number * each.is_nameless])
            ) - {""}:
                self._by_port[key].append(index)
            if not has_ports:
                self._by_number[number].append(index)

    def find(self, reference: str, *, by_number: bool = True) -> list[int]:
        key = port_key(reference)
        return self._by_name[key] or self._by_port[key] or self._by_number[key] * by_number


def positions_of(layout: Layout, references: Iterable[str]) -> list[int]:
    index = _Index(list(uniquely_named(layout.headings)), layout.header.names)
    return [position for each in references for position in index.find(each)]


def with_time_columns(layout: Layout, stated: Mapping[str, str]) -> Layout:
    if not stated:
        return layout
    positions, numbers = {}, [str(each.position + 1) for each in layout.headings]
    for reference, role in stated.items():
        found = [int(reference) - 1] if reference in numbers else positions_of(layout, [reference])
        if not found:
            raise FileError(f"it has no column {reference} to tell the time")
        positions[role] = found[0]
    keys = {role: p for role, p in layout.keys.items() if p not in positions.values()}
    return replace(layout, time_columns=positions, keys=keys)


def match_options(
    columns: Sequence[Column],
    remembered: ImportOptions,
    options: ImportOptions,
    warnings: list[str],
) -> list[Stated]:
    headings = [each.heading for each in columns]
    index = _Index(headings, [each.written_name for each in columns])
    by_name = {
        name_key(name): replace(parse_column(text), is_remembered=True)
        for name, text in remembered.columns.items()
    }
    stated = [by_name.get(name_key(each.name), Stated()) for each in headings]
    if options.variable and len(columns) == 1:
        stated = [Stated(options.variable)]
    strange = []
    for reference, text in options.columns.items():
        found, told = index.find(reference), parse_column(text)
        strange += [reference] * (not found)
        if told.variable != SKIP and len({headings[i].label for i in found}) > 1:
            names = " and ".join(headings[i].name for i in found)
            raise FileError(f"{reference} is several columns: {names}. Name one of them")
        for place in found:
            stated[place] = told
    for reference, text in options.depths.items():
        # Whoever says 2=10cm of SM1, SM2 and SM3 does not mean the table's second column.
        found = index.find(reference, by_number=False)
        strange += [reference] * (not found)
        for place in found:
            stated[place] = replace(stated[place], depths=parse_depth(text))
    if strange:
        warnings.append(f"It has no port or column called {', '.join(dict.fromkeys(strange))}.")
    return stated
