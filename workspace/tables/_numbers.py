"""Numbers in any usual spelling, and the words that stand for none."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

_NO_VALUE = re.compile(
    r"[-–—*.?/\s]*|[+-]?(nan|inf(inity)?)|#?n[/.]?[ad]\.?|null|none|nil|nodata|no data|missing|m"
    r"|error|err|<na>|\\n|#(value!|div/0!|ref!|num!|null!|name\?|nv)",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_LONGEST_NUMBER = 100


def is_no_value(cell: str) -> bool:
    return bool(_NO_VALUE.fullmatch(cell.strip().strip('"')))


def _tidy(cell: str) -> str:
    if len(cell := cell.strip()) > _LONGEST_NUMBER:
        return "?"
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    return cell.strip().removeprefix("=").strip("\"'").removesuffix("%").rstrip()


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """None if it is no number. `decimal` decides 1,234 and 1.234; empty leaves the first open."""
    word = _tidy(cell)
    if (match := _EITHER_WAY.fullmatch(word)) and match[1] != (decimal or "."):
        return float(word.replace(match[1], "")) if decimal else None
    if not _PLAIN.fullmatch(word):
        if not (match := _GROUPED.fullmatch(word)):
            return None
        word = word.replace(match[1], "")
    number = float(word.replace(",", "."))
    return number if math.isfinite(number) else None


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that these cells use beyond doubt; empty if they use both or neither."""
    telling = (w for w in map(_tidy, cells) if _PLAIN.fullmatch(w) and not _EITHER_WAY.fullmatch(w))
    marks = set("".join(telling)) & {".", ","}
    return marks.pop() if len(marks) == 1 else ""


def read_numbers(cells: Sequence[str], decimal: str) -> tuple[NDArray[np.float64], list[int]]:
    """NaN where there is no value, and the positions of the cells that hold something else."""
    joined = "".join(cells)
    if "_" not in joined and (decimal != "," or "." not in joined):
        words = [cell.replace(",", ".") for cell in cells] if decimal == "," else cells
        with suppress(ValueError):
            values = np.array([w or "nan" for w in words] if "" in words else words, np.float64)
            values[np.isinf(values)] = np.nan
            return values, []
    known = {cell: parse_number(cell, decimal) for cell in set(cells)}
    strange = {cell for cell, number in known.items() if number is None and not is_no_value(cell)}
    values = np.array([known[cell] for cell in cells], np.float64)
    return values, [row for row, cell in enumerate(cells) if cell in strange] if strange else []
