"""A table of stations: a name and a position on each row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from networks.formats.records import Site
from networks.names import name_key
from networks.spellings import parse_degrees
from workspace.errors import FileError, UserError
from workspace.tables import Oddities, Row, Table, is_no_value, parse_number
from workspace.timezones import zone_name

TITLE = "Station list"
_COLUMNS = {
    "station": r"(station|site)(name|id|code)?|name|id|code",
    "latitude": r"lat(itude)?(deg(rees)?|dd|n)?",
    "longitude": r"(lon|lng|long|longitude)(deg(rees)?|dd|e)?",
    "network": r"network",
    "elevation": r"(elev(ation)?|alt(itude)?|height)(m|masl)?",
    "time_zone": r"(time)?zone|tz|utcoffset",
    "land_cover": r"land(cover|use)|vegetation",
    "climate": r"climate",
}
_NEEDED = ("station", "latitude", "longitude")
_OF_READINGS = re.compile(r"(date)?time(stamp)?|date")


@dataclass(frozen=True)
class ListedStation:
    line: int
    site: Site
    time_zone: str
    land_cover: str
    climate: str


def _positions(row: Row) -> dict[str, int]:
    plain = [re.sub("[^a-z]", "", name_key(cell)) for cell in row.cells]
    if any(map(_OF_READINGS.fullmatch, plain)):
        return {}
    found = {
        role: min(hits, key=lambda position: plain[position] in ("id", "code"))
        for role, pattern in _COLUMNS.items()
        if (hits := [p for p, name in enumerate(plain) if re.fullmatch(pattern, name)])
    }
    return found if found.keys() >= set(_NEEDED) else {}


def _station(row: Row, positions: dict[str, int], decimal: str) -> ListedStation:
    cells = dict.fromkeys(_COLUMNS, "") | {r: row.cell(p) for r, p in positions.items()}
    for role in cells.keys() - {"station", "network"}:
        cells[role] = "" if is_no_value(cells[role]) else cells[role]
    if lacking := [role for role in _NEEDED if not name_key(cells[role])]:
        raise UserError(f"the row has no {lacking[0]}")
    if max(map(len, cells.values())) > 200:
        raise UserError("a cell has more than 200 characters")
    elevation = parse_number(cells["elevation"].removesuffix("m"), decimal)
    if cells["elevation"] and (elevation is None or not -500 < elevation < 9000):
        raise UserError(f"“{cells['elevation']}” is not an elevation in metres.")
    latitude, longitude = (parse_degrees(cells[axis], axis) for axis in ("latitude", "longitude"))
    zone = re.sub(r"^(?=\d)", "+", cells["time_zone"])  # spreadsheets drop the plus
    return ListedStation(
        row.line,
        Site(cells["network"], cells["station"], latitude, longitude, elevation),
        zone and zone_name(zone),
        cells["land_cover"],
        cells["climate"],
    )


def read_station_list(tables: Sequence[Table], *, encoding: str = "") -> list[ListedStation] | None:
    """None if the first table is something else."""
    table = tables[0]
    header = next((row for row in table.head[:12] if _positions(row)), None)
    if header is None:
        return None
    if table.code_page not in ("", "cp1252", encoding):
        raise FileError(
            "it is not Unicode, so its names cannot be told for certain. "
            "Save it as UTF-8, or state its encoding (--encoding gbk, say)"
        )
    stations, oddities, positions = [], Oddities(), _positions(header)
    for row in table.rows(header.line + 1, len(header.cells), oddities):
        if not row.cell(positions["station"]) and not re.search(r"\d\d", "".join(row.cells)):
            continue  # units
        try:
            stations.append(_station(row, positions, table.decimal))
        except UserError as error:
            raise FileError(str(error).rstrip("."), line=row.line) from error
    if left_out := [text for text in oddities.in_words() if "left out" in text]:
        raise FileError(left_out[0].replace(" were left out", "").rstrip("."))
    return stations
