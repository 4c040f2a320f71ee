"""Splits blank-separated text into numbered words.

pandas can do this, but takes several times as long, and holds Python's lock while the database
waits for its next statement.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modeling._kernels import kernel

_Ints = NDArray[np.int32]
_LINE_FEED, _SPACE, _TAB = b"\n \t"
_TABLE_FULL = -1


@dataclass(frozen=True, eq=False)
class Words:
    #: Each distinct word. The first is empty, and stands for a column that a row leaves out.
    distinct: list[str]
    #: By column and row, positions in `distinct`.
    codes: _Ints
    #: For each line that is not blank: its position from 0, and how many words it has.
    lines: _Ints
    widths: _Ints


@kernel
def _number_words(
    text: NDArray[np.uint8], table: _Ints, spans: _Ints, codes: _Ints, lines: _Ints, widths: _Ints
) -> tuple[int, int]:
    """Returns how many rows and distinct words there are. `table` is a hash table of codes."""
    row, line, column, start = 0, 0, 0, 0
    known, digest, mask = 1, np.uint64(0), table.size - 1
    for end in range(text.size):
        letter = text[end]
        if letter > _SPACE or (letter != _SPACE and letter != _LINE_FEED and letter != _TAB):
            digest = (digest ^ np.uint64(letter)) * np.uint64(0x9E3779B97F4A7C15)
            continue
        if end > start:
            slot = np.int64(digest >> np.uint64(36)) & mask
            while table[slot] != 0:
                other, other_end = spans[table[slot], 0], spans[table[slot], 1]
                same = other_end - other == end - start
                for offset in range(end - start if same else 0):
                    same &= text[np.uint64(other + offset)] == text[np.uint64(start + offset)]
                if same:
                    break
                slot = (slot + 1) & mask
            if table[slot] == 0:
                if known == len(spans):
                    return row, _TABLE_FULL
                table[slot], spans[known, 0], spans[known, 1] = known, start, end
                known += 1
            if column < len(codes):
                codes[column, row] = table[slot]
            column += 1
        start, digest = end + 1, np.uint64(0)
        if letter == _LINE_FEED:
            if column:
                lines[row], widths[row] = line, column
                row += 1
            line, column = line + 1, 0
    return row, known


def split_words(text: str, columns: int) -> Words:
    """The text ends in a line feed. Words beyond the columns are counted, and not kept."""
    content, most_rows = text.encode(), text.count("\n")
    codes = np.zeros((columns, most_rows), np.int32)
    lines, widths = np.empty((2, most_rows), np.int32)
    room, known = 2**11, _TABLE_FULL
    while known == _TABLE_FULL:
        room *= 8
        table, spans = np.zeros(4 * room, np.int32), np.zeros((room, 2), np.int32)
        rows, known = _number_words(
            np.frombuffer(content, np.uint8), table, spans, codes, lines, widths
        )
    distinct = [content[start:end].decode() for start, end in spans[:known].tolist()]
    return Words(distinct, codes[:, :rows], lines[:rows], widths[:rows])
