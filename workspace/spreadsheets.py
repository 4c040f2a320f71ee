"""Text in files that spreadsheets open, where a leading = or + would make it a formula."""

import csv
import io
import re
from collections.abc import Iterable

_LIKE_A_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"-\d+(\.\d+)?(e[+-]?\d+)?")


def as_text(cell: object) -> object:
    is_risky = isinstance(cell, str) and _LIKE_A_FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if is_risky else cell


def as_typed(cell: str) -> str:
    """Undoes `as_text`."""
    return cell[1:] if cell.startswith("'") and _LIKE_A_FORMULA.match(cell) else cell


def csv_fields(fields: Iterable[object]) -> str:
    """One row, without its line end."""
    line = io.StringIO()
    csv.writer(line).writerow(map(as_text, fields))
    return line.getvalue().removesuffix("\r\n")
