"""Blank-separated text as columns. Each distinct word is converted once, for speed."""

import csv
import io
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from networks.readings import Times
from workspace.errors import FileError
from workspace.text import Block

_WORD = re.compile(r"[^ \t]+")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_DATE = re.compile(r"(\d{4})[/-](\d\d?)[/-](\d\d?)", re.ASCII)
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_NO_VALUE = {"nan", "-nan", "na", "n/a", "#n/a", "null", "none", "*", "***"}
_NO_VALUE_NUMBERS = {-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0}
_EPOCH = date(1970, 1, 1)


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def is_date(word: str) -> bool:
    return bool(_DATE.fullmatch(word))


def number(word: str) -> float:
    if not is_number(word) or not math.isfinite(found := float(word.replace(",", "."))):
        raise ValueError(f"“{word[:40]}” is not a number")
    return found


def measurement(word: str) -> float:
    """NaN for any of the ways to write that there is no value."""
    if word.strip('"').lower() in _NO_VALUE:
        return math.nan
    return math.nan if (found := number(word)) in _NO_VALUE_NUMBERS else found


@lru_cache(maxsize=2**15)  # a station's files share their days
def _day_seconds(word: str) -> int:
    try:
        if (match := _DATE.fullmatch(word)) and 1800 <= int(match[1]) <= 2200:
            return (date(*map(int, match.groups())) - _EPOCH).days * 86_400
    except ValueError:
        pass
    raise ValueError(f"“{word[:40]}” is not a date like 2016/01/31")


def _clock_seconds(word: str) -> int:
    if match := _CLOCK.fullmatch(word):
        seconds = 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)
        if seconds <= 86_400:
            return seconds
    raise ValueError(f"“{word[:40]}” is not a time like 13:30")


def _wrong_width(found: int, names: Sequence[str], line: int) -> FileError:
    return FileError(
        f"expected {len(names)} fields ({', '.join(names)}) but found {found}", line=line
    )


@dataclass(frozen=True, eq=False)
class Columns:
    _codes: dict[str, NDArray[np.integer]]
    _words: dict[str, list[str]]
    lines: NDArray[np.int64]

    @classmethod
    def parse(cls, block: Block, names: Sequence[str], *, optional: int = 0) -> Self:
        """Blank lines are passed over. The last `optional` columns may be left out."""
        # pandas takes the width from the first row, so it gets one of the right width.
        padded = f"{' '.join('.' * len(names))}\n{block.text}"
        try:
            table = pd.read_csv(
                io.BytesIO(padded.encode()),
                sep=r"\s+",
                names=names,
                dtype="category",
                na_filter=False,
                skip_blank_lines=False,
                quoting=csv.QUOTE_NONE,
                low_memory=False,
            ).iloc[1:]
        except pd.errors.ParserError as error:
            for line, text in enumerate(block.text.split("\n"), block.first_line):
                if len(words := _WORD.findall(text)) > len(names):
                    raise _wrong_width(len(words), names, line) from error
            raise FileError(f"it is not a table of {len(names)} columns") from error
        filled = (table[names[0]] != "").to_numpy()
        lines = block.first_line + np.flatnonzero(filled)
        table = table if filled.all() else table[filled]
        if (short := (table[names[-1 - optional]] == "").to_numpy()).any():
            found = int((table.iloc[short.argmax()] != "").sum())
            raise _wrong_width(found, names, int(lines[short.argmax()]))
        return cls(
            {name: table[name].cat.codes.to_numpy() for name in names},
            {name: table[name].cat.categories.tolist() for name in names},
            lines,
        )

    def __len__(self) -> int:
        return len(self.lines)

    def word(self, name: str, row: int) -> str:
        return self._words[name][int(self._codes[name][row])]

    def converted(self, name: str, convert: Callable[[str], float]) -> NDArray[np.float64]:
        """`convert` raises ValueError with the cause, which gets the first line at fault."""
        codes, words = self._codes[name], self._words[name]
        values, faults = np.zeros(len(words)), {}
        for code in np.flatnonzero(np.bincount(codes, minlength=len(words))).tolist():
            try:
                values[code] = convert(words[code])
            except ValueError as error:
                faults[code] = str(error)
        if faults:
            row = int(np.isin(codes, list(faults)).argmax())
            raise FileError(faults[int(codes[row])], line=int(self.lines[row]))
        return values.take(codes)

    def times(self, day: str, clock: str) -> Times:
        seconds = self.converted(day, _day_seconds) + self.converted(clock, _clock_seconds)
        return seconds.astype(np.int64).astype("datetime64[s]")

    def kinds(self, *names: str) -> tuple[NDArray[np.int32], list[int]]:
        """A code for each distinct combination of these columns, and the first row of each."""
        codes = np.zeros(len(self), np.int64)
        for name in names:
            codes = pd.factorize(codes * len(self._words[name]) + self._codes[name])[0]
        first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        return codes.astype(np.int32), first_rows.tolist()
