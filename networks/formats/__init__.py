"""File formats. A new one is a module, and a line in one of the lists here."""

from networks.formats import campbell, flux, hobo, ismn, ismn_static, meter, plain, tomst, uscrn
from networks.formats.records import Format

__all__ = ["FORMATS", "SIDE_FORMATS", "TABLE_FORMATS", "recognise"]

#: Files that tell their station, depth, unit and zone themselves.
FORMATS = [
    ismn.HEADER_AND_VALUES,
    ismn.CEOP_SEPARATE,
    ismn.CEOP,
    ismn_static.STATIC_VARIABLES,
]
#: Tables, tried in this order.
TABLE_FORMATS = [
    campbell.TOA5,
    meter.SHEETS,
    meter.EM50_TEXT,
    hobo.HOBOWARE,
    uscrn.HOURLY,
    flux.HALF_HOURLY,
    tomst.TMS,
    plain.ANY_TABLE,
]
SIDE_FORMATS = [meter.CLOUD_SIDE_FILES, flux.SITE_FACTS]


def recognise(first_lines: list[str]) -> Format | None:
    return next((each for each in FORMATS if first_lines and each.recognises(first_lines)), None)
