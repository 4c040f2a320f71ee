"""Some thousands of a table's rows, as columns."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workspace.tables._numbers import read_numbers

#: A column's values, and the positions of its cells that hold neither a number nor no value.
Numbers = tuple[NDArray[np.float64], list[int]]


class Chunk:
    def __init__(self, lines: Sequence[int], rows: Sequence[Sequence[str]]) -> None:
        self.lines, self.rows = lines, rows

    @cached_property
    def columns(self) -> Sequence[Sequence[str]]:
        return list(zip(*self.rows, strict=True))

    def column(self, position: int) -> Sequence[str]:
        return self.columns[position]

    def numbers(self, positions: Sequence[int], decimal: str) -> list[Numbers]:
        return [read_numbers(self.column(position), decimal) for position in positions]


class EvenChunk(Chunk):
    """Lines that all have the same fields and no quotes. Most cells never become Python objects."""

    def __init__(self, first_line: int, texts: list[str], delimiter: str) -> None:
        self.lines = range(first_line, first_line + len(texts))
        self.width = texts[0].count(delimiter) + 1
        self._texts, self._delimiter = texts, delimiter

    @cached_property
    def rows(self) -> list[list[str]]:  # type: ignore[override]
        return [text.split(self._delimiter) for text in self._texts]

    @cached_property
    def columns(self) -> Sequence[Sequence[str]]:
        cells = self._delimiter.join(self._texts).split(self._delimiter)
        return [cells[position :: self.width] for position in range(self.width)]

    def column(self, position: int) -> Sequence[str]:
        if position > 2 or "columns" in vars(self):
            return self.columns[position]
        return [text.split(self._delimiter, position + 1)[position] for text in self._texts]

    def numbers(self, positions: Sequence[int], decimal: str) -> list[Numbers]:
        if positions and decimal != ",":
            with suppress(ValueError):
                table = np.loadtxt(
                    self._texts,
                    comments=None,
                    delimiter=self._delimiter,
                    usecols=positions,
                    ndmin=2,
                )
                table[np.isinf(table)] = np.nan
                return [(values, []) for values in table.T]
        return [read_numbers(self.columns[position], decimal) for position in positions]
