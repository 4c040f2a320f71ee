"""Blank-separated text as columns. Each distinct word is converted once, for speed."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from networks.formats._words import split_words
from networks.readings import Times, run_starts
from workspace.errors import FileError
from workspace.text import Block

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_DATE = re.compile(r"(\d{4})[/-](\d\d?)[/-](\d\d?)", re.ASCII)
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_NO_VALUE = {"nan", "-nan", "na", "n/a", "#n/a", "null", "none", "*", "***"}
_NO_VALUE_NUMBERS = {-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0}
_EPOCH = date(1970, 1, 1)


def is_number(word: str) -> bool:
    return len(word) < 100 and bool(_NUMBER.fullmatch(word))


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


@dataclass(frozen=True, eq=False)
class Columns:
    _codes: dict[str, NDArray[np.int32]]
    _words: list[str]
    lines: NDArray[np.int64]

    @classmethod
    def parse(cls, block: Block, names: Sequence[str], *, optional: int = 0) -> Self:
        """Blank lines are passed over. The last `optional` columns may be left out."""
        words = split_words(block.text, len(names))
        lines = block.first_line + words.lines.astype(np.int64)
        wrong = (words.widths > len(names)) | (words.widths < len(names) - optional)
        if wrong.any():
            raise FileError(
                f"expected {len(names)} fields ({', '.join(names)}) "
                f"but found {words.widths[wrong.argmax()]}",
                line=int(lines[wrong.argmax()]),
            )
        return cls(dict(zip(names, words.codes, strict=True)), words.distinct, lines)

    def __len__(self) -> int:
        return len(self.lines)

    def word(self, name: str, row: int) -> str:
        return self._words[int(self._codes[name][row])]

    def converted(self, name: str, convert: Callable[[str], float]) -> NDArray[np.float64]:
        """`convert` raises ValueError with the cause, which gets the first line at fault."""
        codes, words = self._codes[name], self._words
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
        columns = [self._codes[name] for name in names]
        # Rows mostly repeat the one before, so only the changes are compared.
        changes = np.unique(np.concatenate([run_starts(column) for column in columns]))
        known: dict[tuple[int, ...], int] = {}
        combinations = zip(*(column[changes].tolist() for column in columns), strict=True)
        codes = np.array([known.setdefault(each, len(known)) for each in combinations], np.int32)
        first_rows = changes[np.unique(codes, return_index=True)[1]]
        return np.repeat(codes, np.diff(changes, append=len(self))), first_rows.tolist()
