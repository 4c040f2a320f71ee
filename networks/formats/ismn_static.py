"""ISMN's static variables: a station's soil, land cover and climate."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import dropwhile

from networks.formats._columns import measurement
from networks.formats.records import Format, InputFile, SiteFacts, SoilRecord
from workspace import text
from workspace.errors import FileError

# The soil layer's field, and the largest value that it can have.
_SOIL = {
    "clay fraction": ("clay_percent", 100),
    "sand fraction": ("sand_percent", 100),
    "silt fraction": ("silt_percent", 100),
    "organic carbon": ("organic_carbon_percent", 100),
    "saturation": ("saturation_m3m3", 1),
}
_NEEDED = ("quantity_name", "depth_from[m]", "depth_to[m]", "value", "quantity_source_name")
_UNKNOWN = {-99.9, -99.99}
_LARGEST_CHARACTERS = 2**20


def _fields(line: str, delimiter: str) -> list[str]:
    # Line by line, since a bare " for arcseconds must not open a field that swallows the next.
    return [field.strip() for field in next(csv.reader([line], delimiter=delimiter))]


def _is_header(line: str) -> bool:
    return "quantity_name" in line.lower()


def _rows(file: InputFile) -> Iterator[tuple[int, dict[str, str]]]:
    content = unicodedata.normalize("NFKC", next(text.blocks(file.open())).text)
    if len(content) > _LARGEST_CHARACTERS:
        raise FileError("it is far too long for a file of static variables")
    lines = [(n, line) for n, line in enumerate(content.split("\n"), 1) if line.strip(" \t;,")]
    lines = list(dropwhile(lambda line: not _is_header(line[1]), lines))
    delimiter = max(";,\t", key=lines[0][1].count)
    names = [name.lower() for name in _fields(lines[0][1], delimiter)]
    if absent := [name for name in _NEEDED if name not in names]:
        raise FileError(f"the column {absent[0]} is missing", line=lines[0][0])
    for line, content in lines[1:]:
        try:
            row = dict(zip(names, _fields(content, delimiter), strict=False))
        except csv.Error as error:
            raise FileError(str(error), line=line) from error
        if absent := [name for name in _NEEDED if name not in row]:
            raise FileError(f"the row ends before the column {absent[0]}", line=line)
        yield line, row


def _known(word: str, line: int) -> float | None:
    try:
        value = measurement(word) if word else math.nan
    except ValueError as error:
        raise FileError(str(error), line=line) from error
    return None if math.isnan(value) or value in _UNKNOWN else value


def _read(file: InputFile) -> Iterator[SiteFacts]:
    layers: dict[tuple[float, float, str], SoilRecord] = {}
    classes: dict[str, list[tuple[str, str]]] = {}
    for line, row in _rows(file):
        quantity, source = row["quantity_name"].lower(), row["quantity_source_name"]
        measured = source.lower().startswith("insitu")
        if quantity in _SOIL:
            top, bottom, value = (_known(row[name], line) for name in _NEEDED[1:4])
            if value is None or row["depth_from[m]"].startswith("-99.9"):
                continue
            if top is None or bottom is None:
                raise FileError(f"{quantity} is given without its depths", line=line)
            name, largest = _SOIL[quantity]
            if not 0 <= value <= largest:
                raise FileError(f"{quantity} is {value:g}, outside 0 to {largest}", line=line)
            if not 0 <= top <= bottom:
                raise FileError(f"{top:g} to {bottom:g} m is not a layer of soil", line=line)
            source = "ISMN, in situ" if measured else source[:200] or "ISMN"
            layer = SoilRecord(top, bottom, measured, source)
            layers.setdefault((top, bottom, source), layer).properties.setdefault(name, value)
        else:
            words = row.get("description", "")
            if quantity.startswith("climate") and not measured:
                words = f"{row['value']}: {words}".strip(": ")
            if words not in ("", "None"):
                # Sorts what was seen on site last, after the maps in the order of their years.
                classes.setdefault(quantity, []).append(("~" if measured else source, words))
    land_cover, climate = (
        max(classes.get(f"{kind} classification", [("", "")]))[1]
        for kind in ("land cover", "climate")
    )
    label = re.sub(r"(_static_variables.*|\.csv)$", "", file.name, flags=re.IGNORECASE)
    yield SiteFacts(label, list(layers.values()), land_cover, climate)


STATIC_VARIABLES = Format(
    "ISMN static variables",
    lambda lines: any(map(_is_header, lines[:5])),
    _read,
    is_companion=True,
)
