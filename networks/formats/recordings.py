"""A table's rows, read once. Numbers wait in a scratch file, so that columns cost no memory."""

import re
import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import IO

import numpy as np
from numpy.typing import NDArray

from networks.flags import Flags
from networks.formats.layouts import Heading, Layout
from networks.names import name_key
from networks.spellings import LENGTH_UNIT, Depths, parse_depth
from networks.units import without_codes
from networks.variables import depth_label
from workspace.errors import FileError, UserError
from workspace.spreadsheets import as_typed
from workspace.tables import (
    Chunk,
    Oddities,
    StampReader,
    TimeColumns,
    is_no_value,
    parse_number,
)

__all__ = ["Column", "Recording", "RowSet", "read_recording", "uniquely_named"]

_Values = NDArray[np.float64]
_Codes = NDArray[np.int32]
_FLAG_ROLES = ("flags", "ismn_flags", "provider_flags")
_MOST_COLUMNS = 5000
_SAMPLE_SIZE = 2000


class _Scratch:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._pieces: dict[int, list[tuple[int, int]]] = {}
        self.read = lru_cache(maxsize=1)(self._read)

    def append(self, position: int, values: _Values) -> None:
        self._pieces.setdefault(position, []).append((self._file.tell(), values.nbytes))
        self._file.write(values.tobytes())

    def _read(self, position: int) -> _Values:
        parts = []
        for start, size in self._pieces.get(position, []):
            self._file.seek(start)
            parts.append(self._file.read(size))
        return np.frombuffer(b"".join(parts), np.float64)


class _Words:
    """Numbers each distinct combination of some columns' cells."""

    def __init__(self, positions: Sequence[int]) -> None:
        self._positions = positions
        self._known: dict[tuple[str, ...], int] = {}
        self._parts: list[_Codes] = [np.empty(0, np.int32)]

    def feed(self, chunk: Chunk) -> None:
        rows = list(zip(*map(chunk.column, self._positions), strict=True))
        codes = {
            row: self._known.setdefault(
                tuple(as_typed(c.strip()[:150]) for c in row), len(self._known)
            )
            for row in dict.fromkeys(rows)
        }
        if len(self._known) > _MOST_COLUMNS:
            raise FileError(f"it names over {_MOST_COLUMNS:,} different sensors or flags")
        self._parts.append(np.array([codes[row] for row in rows], np.int32))

    @cached_property
    def codes(self) -> _Codes:
        return np.concatenate(self._parts)

    @property
    def distinct(self) -> list[tuple[str, ...]]:
        return list(self._known)


@dataclass(frozen=True, eq=False)
class RowSet:
    """The rows that some columns share: all of a wide table, or one sensor's in a long one."""

    which: NDArray[np.intp] | slice
    network: str = ""
    station: str = ""


@dataclass(frozen=True, eq=False)
class Column:
    heading: Heading
    #: Before a number was added to tell it from a namesake.
    written_name: str
    rows: RowSet
    _whole: Callable[[], _Values]
    _flags: _Words | None
    _as_flags: Callable[[tuple[str, ...]], Flags]
    #: The cells that hold text, where numbers belong.
    oddities: Oddities

    def values(self) -> _Values:
        return self._whole()[self.rows.which]

    def flags(self) -> tuple[_Codes | None, list[Flags]]:
        if self._flags is None:
            return None, [Flags("", "")]
        return self._flags.codes[self.rows.which], list(map(self._as_flags, self._flags.distinct))

    @cached_property
    def sample(self) -> _Values:
        """Values from all over the column, to judge its unit by."""
        values = self.values()
        values = values[np.isfinite(without_codes(values))]
        return values[:: len(values) // _SAMPLE_SIZE + 1].copy()


@dataclass(eq=False)
class Recording:
    layout: Layout
    columns: list[Column] = field(default_factory=list)
    lines: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    stamps: StampReader = field(default_factory=StampReader)
    oddities: Oddities = field(default_factory=Oddities)
    #: Why the times cannot be read. The columns can still be shown.
    time_error: FileError | None = None


def _depths(keys: Mapping[str, str], title: str, every: Sequence[str]) -> Depths | None:
    top, bottom = keys.get("depth", ""), keys.get("depth_to") or keys.get("depth", "")
    numbers = [parse_number(top), parse_number(bottom)]
    try:
        stated = re.search(rf"(?<![a-z])({LENGTH_UNIT})(?![a-z])", title.lower())
        if numbers[0] is None or numbers[1] is None:
            return parse_depth(f"{top} {stated[1]}" if stated and top[-1:].isdigit() else top)
        sizes = [abs(number) for cell in every if (number := parse_number(cell))]
        if stated:
            unit = stated[1]
        elif sizes and min(sizes) < 1 and max(sizes) <= 3:
            unit = "m"
        elif any(size % 100 for size in sizes) and all(s % 5 == 0 or s == 2.5 for s in sizes):
            unit = "cm"
        else:
            return None
        return parse_depth(f"{numbers[0]:f} to {numbers[1]:f} {unit}")
    except UserError:
        return None


def _in_long_table(heading: Heading, keys: dict[str, str], depths: Depths | None) -> Heading:
    place = depth_label(*depths) if depths else keys.get("depth", "")
    what, sensor = keys.get("variable") or heading.name, keys.get("sensor", "")
    replicate = f"#{keys['replicate']}" if "replicate" in keys else ""
    sensor = f"{sensor} {replicate}".strip() if sensor else ""
    return replace(
        heading,
        name=" ".join(filter(None, [what, place, sensor or replicate])),
        port=f"{sensor} {place}".strip() if sensor else "",
        label=what,
        unit=keys.get("unit") or heading.unit,
        depths=depths,
        sensor=sensor,
    )


def _row_sets(layout: Layout, words: _Words | None) -> Iterator[tuple[RowSet, dict[str, str]]]:
    if words is None:
        yield RowSet(slice(None)), {}
        return
    roles = [role for role in layout.keys if role not in _FLAG_ROLES]
    order = np.argsort(words.codes, kind="stable")
    bounds = np.searchsorted(words.codes[order], np.arange(len(words.distinct) + 1))
    for code, cells in enumerate(words.distinct):
        keys = {r: c for r, c in zip(roles, cells, strict=True) if r == "unit" or c.strip("-")}
        rows = order[bounds[code] : bounds[code + 1]]
        yield RowSet(rows, keys.get("network", ""), keys.get("station", "")), keys


def _provider_flag(heading: Heading, cells: tuple[str, ...]) -> Flags:
    if heading.has_worded_flags:
        return Flags("", cells[0])
    words = heading.flag_words
    code = "" if (number := parse_number(cells[0])) is None or number < 0 else f"{number:g}"
    return Flags("", f"{words[code]}:{code}" if code in words else code)


def _table_flags(roles: Sequence[str], cells: tuple[str, ...]) -> Flags:
    given = dict(zip(roles, cells, strict=True))
    ismn = given.get("ismn_flags", given.get("flags", ""))
    if re.fullmatch(r"([GUM]|[CD]\d\d)(,[CD]\d\d)*|", ismn) or "ismn_flags" in given:
        return Flags(ismn, given.get("provider_flags", ""))
    return Flags("", ismn)


def uniquely_named(headings: Sequence[Heading]) -> Iterator[Heading]:
    seen: dict[str, int] = {}
    for heading in headings:
        name = heading.name[:150] or f"Column {heading.position + 1}"
        seen[name_key(name)] = count = seen.get(name_key(name), 0) + 1
        label = heading.label or heading.name
        yield replace(heading, name=f"{name} ({count})" if count > 1 else name, label=label)


def _check_header(layout: Layout, chunk: Chunk, row: int) -> bool:
    """Whether a row without a time is the header again, as in files that were joined."""
    cells = [cell.strip() for cell in chunk.rows[row]]
    above = [r.cells for r in layout.table.head if r.line < layout.header.first_line]
    if any(cells == (each + [""] * len(cells))[: len(cells)] for each in above):
        return True
    position = min(layout.time_columns.values(), default=0)
    is_header = any(cells[position] and each[position:][:1] == [cells[position]] for each in above)
    if is_header and not any(map(parse_number, cells[position + 1 :])):
        raise FileError(
            "another header begins, with other columns. Save each part as a file of its own",
            line=int(chunk.lines[row]),
        )
    return False


def _read_times(
    recording: Recording, chunk: Chunk, times: TimeColumns | None
) -> NDArray[np.bool_] | None:
    if times is None:
        return None
    cells = times.stamps(chunk)
    is_time = recording.stamps.feed(cells)
    for row in np.flatnonzero(~is_time).tolist():
        is_blank = all(map(is_no_value, chunk.rows[row]))
        if not is_blank and not _check_header(recording.layout, chunk, row):
            kind = "Rows without a time that can be read were left out"
            recording.oddities.note(kind, int(chunk.lines[row]), cells[row].removeprefix("? "))
    return is_time


def scratch_file() -> IO[bytes]:
    return tempfile.SpooledTemporaryFile(64 * 2**20)


def read_recording(
    layout: Layout,
    scratch_to: IO[bytes],
    *,
    year: int | None,
    asked_for: Collection[int],
    on_line: Callable[[int], None],
) -> Recording:
    """The columns at the positions `asked_for` are read even if the format ignores them."""
    recording, scratch, times = Recording(layout), _Scratch(scratch_to), None
    try:
        times = TimeColumns(layout.time_columns, year=year)
    except FileError as error:
        recording.time_error = error
    taken = {*layout.time_columns.values(), *layout.keys.values(), *layout.passed_over}
    written = {heading.position: heading.name for heading in layout.headings}
    headings = [h for h in uniquely_named(layout.headings) if h.position not in taken]
    wanted = {h.position: Oddities() for h in headings if not h.ignored or h.position in asked_for}
    if len(wanted) > _MOST_COLUMNS:
        raise FileError(f"it has over {_MOST_COLUMNS:,} columns")
    flag_roles = [role for role in layout.keys if role in _FLAG_ROLES]
    key_positions = [p for role, p in layout.keys.items() if role not in _FLAG_ROLES]
    keys = _Words(key_positions) if key_positions else None
    shared_flags = _Words([layout.keys[role] for role in flag_roles]) if flag_roles else None
    flags = {h.position: _Words([h.flag_position]) for h in headings if h.flag_position}

    lines = [recording.lines]
    header = layout.header
    for chunk in layout.table.chunks(header.first_line, header.width, recording.oddities):
        on_line(int(chunk.lines[0]))
        lines.append(np.array(chunk.lines, np.int64))
        is_time = _read_times(recording, chunk, times)
        for words in filter(None, [keys, shared_flags, *flags.values()]):
            words.feed(chunk)
        numbers = chunk.numbers(list(wanted), layout.table.decimal)
        for (position, oddities), (values, strange) in zip(wanted.items(), numbers, strict=True):
            scratch.append(position, values)
            if strange := [row for row in strange if is_time is None or is_time[row]]:
                kind = f"Cells of {written[position]} that are no number were left out"
                first = strange[0]
                oddities.note(
                    kind, int(chunk.lines[first]), chunk.columns[position][first], len(strange)
                )
    recording.lines = np.concatenate(lines)

    row_sets = list(_row_sets(layout, keys))
    every_depth = list({found.get("depth", "") for _, found in row_sets})
    if len(row_sets) * len(wanted) > _MOST_COLUMNS:
        raise FileError(f"it holds over {_MOST_COLUMNS:,} series. Import it in parts")
    at = layout.keys.get("depth", 0)
    for heading in headings:
        for rows, found in row_sets:
            own = heading
            if found.keys() - {"network", "station"}:
                depths = _depths(found, f"{header.names[at]} {header.units[at]}", every_depth)
                own = _in_long_table(heading, found, depths)
            recording.columns.append(
                Column(
                    own,
                    header.names[heading.position] or written[heading.position],
                    rows
                    if heading.position in wanted
                    else RowSet(slice(0), rows.network, rows.station),
                    partial(scratch.read, heading.position),
                    flags.get(heading.position, shared_flags),
                    partial(_provider_flag, heading)
                    if heading.position in flags
                    else partial(_table_flags, flag_roles),
                    wanted.get(heading.position, Oddities()),
                )
            )
    return recording
