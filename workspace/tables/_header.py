"""Telling a table's titles, names and units from its data."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from workspace.tables._numbers import is_no_value, parse_number
from workspace.tables._stamps import is_stamp
from workspace.tables._table import Row, Table
from workspace.tables._time_columns import TIME_WORD

_UNIT = re.compile(r"[\[(].*[\])]|.{0,4}[%°³/].{0,7}|deg.{0,6}|[KCVm-]|[cm]m|[hk]?Pa|UTC|m3.*|W .*")
_DEPTH = re.compile(r"-?\d[\d.,–-]* ?(cm|mm|m|in)?")


@dataclass(frozen=True)
class Header:
    #: One for each column; all empty if the table has no header.
    names: list[str]
    #: What stands between the names and the data, usually units.
    units: list[str]
    #: The rows above the names.
    titles: list[Row]
    #: The first rows of data.
    rows: list[Row]
    first_line: int

    @property
    def width(self) -> int:
        return len(self.names)


def _is_number(cell: str) -> bool:
    return parse_number(cell) is not None


def _used_width(row: Row) -> int:
    return max((position + 1 for position, cell in enumerate(row.cells) if cell), default=0)


def _columns_of(rows: Sequence[Row], test: Callable[[str], bool]) -> list[int]:
    hits = Counter(p for row in rows for p, cell in enumerate(row.cells) if test(cell))
    return sorted(position for position, count in hits.items() if count >= len(rows) / 2)


def _start_of_data(head: Sequence[Row]) -> int:
    late = head[len(head) // 2 :][-20:]
    late = [r for r in late if any(is_stamp(c) or _is_number(c) for c in r.cells)]
    dates, numbers = _columns_of(late, is_stamp)[:1], _columns_of(late, _is_number)

    def is_numeric(row: Row) -> bool:
        cells = [row.cell(position) for position in numbers]
        fitting = sum(_is_number(cell) or is_no_value(cell) for cell in cells)
        return any(map(_is_number, cells)) and fitting > 0.8 * len(cells)

    def is_data(row: Row) -> bool:
        return is_stamp(row.cell(dates[0])) if dates else is_numeric(row)

    def goes_on(index: int) -> bool:
        """A title may hold a date or a number too, but names follow it."""
        named = (not is_data(row) and not is_numeric(row) for row in head[index + 1 : index + 2])
        return not any(named) or (index > 0 and _used_width(head[index]) > 2 and bool(dates))

    found = (index for index, row in enumerate(head) if is_data(row) and goes_on(index))
    start = next(found, len(head))
    # A first row whose date is damaged is still no header.
    while dates and start > 1 and is_numeric(above := head[start - 1]):
        if not re.search(r"\d", above.cell(dates[0])):
            break
        start -= 1
    return start


def _is_like(row: Row, pattern: re.Pattern[str]) -> bool:
    cells = [cell for cell in row.cells[1:] if cell]
    return bool(cells) and sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells) / 2


def _filled_rightward(cells: list[str], beside: list[str]) -> list[str]:
    """A merged cell keeps its text in its first column."""
    filled = list(cells)
    for position in range(2, len(filled)):
        if beside[position] and not filled[position]:
            filled[position] = filled[position - 1]
    return filled


def find_header(table: Table) -> Header:
    start = _start_of_data(table.head)
    above, rows = table.head[:start], table.head[start:]
    width = Counter(len(row.cells) for row in rows or above).most_common(1)[0][0]
    used = max(min(_used_width(row), width) for row in rows or above)
    wide = [
        index
        for index, row in enumerate(above)
        if sum(map(bool, row.cells)) >= max(used / 3, min(2, used - 1), 1)
        and _used_width(row) > used / 2 - 1
        and index >= start - 4
    ]
    first_line = rows[0].line if rows else table.head[-1].line + 1
    if not wide:
        return Header([""] * used, [""] * used, above, rows, first_line)

    def rank(index: int) -> tuple[bool, bool, int]:
        row = above[index]
        return not _is_like(row, _UNIT), any(map(TIME_WORD.search, row.cells[:3])), index

    chosen = max(wide, key=rank)
    cells = list(above[chosen].cells)
    cells[0] = cells[0].lstrip("#% ") or cells[0]
    if above[chosen].cells[0] == "#" and len(cells) == width + 1:
        del cells[0]
    elif len(cells) == width - 1 and rows and rows[0].cells[-1] and rows[0].cells[0].isdigit():
        cells.insert(0, "")  # R names no column for its row numbers
    header = Row(0, cells)
    width = max(min(used, len(cells)), _used_width(header))
    names = [header.cell(position) for position in range(width)]
    below = [above[index] for index in wide if index > chosen]
    units = [" ".join(row.cell(position) for row in below).strip() for position in range(width)]
    if chosen and _is_like(header, _DEPTH) and _used_width(group := above[chosen - 1]) > 1:
        groups = _filled_rightward([group.cell(position) for position in range(width)], names)
        names = [f"{group} {name}".strip() for group, name in zip(groups, names, strict=True)]
    elif below and _is_like(below[0], _DEPTH):
        pairs = zip(_filled_rightward(names, units), range(width), strict=True)
        names = [f"{name} {below[0].cell(position)}".strip() for name, position in pairs]
        units = [" ".join(row.cell(p) for row in below[1:]).strip() for p in range(width)]
    return Header(names, units, above[:chosen], rows, first_line)
