"""File formats. A new one is a module with a `Format`, and a line in `FORMATS`."""

from networks.formats import ismn, ismn_static
from networks.formats.records import Format

__all__ = ["FORMATS", "recognise"]

FORMATS = [
    ismn.HEADER_AND_VALUES,
    ismn.CEOP_SEPARATE,
    ismn.CEOP,
    ismn_static.STATIC_VARIABLES,
]


def recognise(first_lines: list[str]) -> Format | None:
    return next((each for each in FORMATS if first_lines and each.recognises(first_lines)), None)
