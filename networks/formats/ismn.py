"""ISMN's three layouts of readings. Times are UTC in all of them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from networks.flags import Flags
from networks.formats._columns import Columns, is_date, is_number, measurement, number
from networks.formats.records import Batch, Channel, Format, InputFile, Site
from networks.readings import Readings
from networks.variables import PRECIPITATION, SOIL_MOISTURE, SOIL_TEMPERATURE, VARIABLES
from workspace import text
from workspace.errors import FileError

#: In place of the continental-scale experiment, this marks data that no instrument measured.
SIMULATED = "SIMULATED"
UNNAMED_SENSOR = "n.s."

SHORT_NAMES = {
    "sm": SOIL_MOISTURE,
    "ts": SOIL_TEMPERATURE,
    "su": "soil_suction",
    "tsf": "surface_temperature",
    "ta": "air_temperature",
    "p": PRECIPITATION,
    "sd": "snow_depth",
    "sweq": "snow_water_equivalent",
}
_FILE_NAME = re.compile(
    r"(?P<label>.+?)_(?P<variable>[a-z]+(?:[ -][a-z]+)*)_(?P<top>-?\d+\.\d+)_(?P<bottom>-?\d+\.\d+)"
    r"(?:_(?P<sensor>.+)_\d{8}_\d{8})?",
    re.IGNORECASE,
)
_SITE = ("experiment", "network", "station", "latitude", "longitude", "elevation")
_TIMES = ("date", "time", "actual date", "actual time")
_VALUE = ("value", "ISMN flag", "provider's flag")
_FLAG_LIST = re.compile(r"[A-Za-z][A-Za-z0-9]*(,[A-Za-z][A-Za-z0-9]*)*")
_UNKNOWN_ELEVATIONS = {-99.9, -99.99}
_LONGEST_NAME = 200
_DEEPEST_M = 100


@dataclass(frozen=True)
class _FileName:
    label: str
    variable: str
    depths: tuple[float, float] | None
    sensor: str


def _read_name(file: InputFile) -> _FileName:
    """Only the name tells the variable, and only it has the depths unrounded."""
    match = _FILE_NAME.match(file.name)
    code = match["variable"].lower() if match else ""
    variable = SHORT_NAMES.get(code, re.sub("[ -]", "_", code))
    if variable not in VARIABLES:
        if file.variable is None:
            cause = f"the variable “{code}” is unknown" if match else "the file has been renamed"
            raise FileError(
                f"{cause}, and ISMN tells the variable in the name alone. "
                "Restore the name, or state the variable (--variable)"
            )
        variable = file.variable
    if match is None:
        return _FileName("", variable, None, "")
    depths = float(match["top"]), float(match["bottom"])
    return _FileName(match["label"], variable, depths, match["sensor"] or "")


def _numbers(words: Sequence[str], line: int) -> list[float]:
    try:
        return [number(word) for word in words]
    except ValueError as error:
        raise FileError(str(error), line=line) from error


def _site(words: Sequence[str], label: str, line: int) -> Site:
    experiment, network, station = words[:3]
    latitude, longitude = _numbers(words[3:5], line)
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise FileError(
            f"latitude {latitude:g} and longitude {longitude:g} are not on Earth. "
            "Are they swapped?",
            line=line,
        )
    if max(len(network), len(station)) > _LONGEST_NAME:
        raise FileError(f"a name is longer than {_LONGEST_NAME} characters", line=line)
    try:
        elevation = measurement(words[5])
    except ValueError as error:
        raise FileError(str(error), line=line) from error
    known = np.isfinite(elevation) and elevation not in _UNKNOWN_ELEVATIONS
    return Site(
        network,
        station,
        latitude,
        longitude,
        elevation_m=elevation if known else None,
        simulated=experiment == SIMULATED,
        label=label,
    )


def _channel(name: _FileName, depth_words: Sequence[str], sensor: str, line: int) -> Channel:
    top, bottom = _numbers(depth_words, line)
    if name.depths and np.allclose(name.depths, (top, bottom), rtol=0, atol=0.00501):
        top, bottom = name.depths
    if top > bottom and top > 0:
        raise FileError(f"the depth runs upward, from {top:g} to {bottom:g} m", line=line)
    if max(abs(top), abs(bottom)) > _DEEPEST_M:
        raise FileError(f"{top:g} to {bottom:g} is not a depth in metres", line=line)
    # The file's name spells the sensor the same way in every layout.
    sensor = name.sensor or sensor.strip("'\" ") or UNNAMED_SENSOR
    if len(sensor) > _LONGEST_NAME:
        raise FileError(f"the sensor's name is longer than {_LONGEST_NAME} characters", line=line)
    channel = Channel(name.variable, top + 0.0, bottom + 0.0, sensor)  # + 0.0 turns -0.0 into 0.0
    if name.variable == PRECIPITATION:
        return replace(channel, statistic="sum", stamp="unknown")
    return channel


def _readings(columns: Columns, value: str, *flag_columns: str) -> Readings:
    codes, first_rows = columns.kinds(*flag_columns)
    flags = []
    for row in first_rows:
        ismn, provider, *_ = *(columns.word(name, row) for name in flag_columns), ""
        if not _FLAG_LIST.fullmatch(ismn):
            raise FileError(
                f"“{ismn[:40]}” is not an ISMN flag like G or D01,D03", line=int(columns.lines[row])
            )
        flags.append(Flags(ismn, provider))
    times = columns.times("date", "time")
    return Readings(times, columns.converted(value, measurement), codes, flags)


def _batch(
    site: Site, channel: Channel, columns: Columns, readings: Readings, rows: np.ndarray
) -> Batch:
    kept = rows & np.isfinite(readings.values)
    return Batch(site, channel, readings[kept], columns.lines[kept], int(rows.sum() - kept.sum()))


def _read_header_and_values(file: InputFile) -> Iterator[Batch]:
    name, described = _read_name(file), None
    for block in text.blocks(file.open()):
        if described is None:
            content = block.text.lstrip()
            line = block.first_line + block.text.count("\n", 0, len(block.text) - len(content))
            header, _, rest = content.partition("\n")
            words = header.split()
            site = _site(words, name.label, line)
            described = site, _channel(name, words[6:8], " ".join(words[8:]), line)
            block = text.Block(line + 1, rest)
        columns = Columns.parse(block, ("date", "time", *_VALUE), optional=1)
        yield _batch(
            *described, columns, _readings(columns, *_VALUE), np.ones(len(columns), dtype=bool)
        )


def _places(
    columns: Columns, label: str, *depth_columns: str
) -> Iterator[tuple[Site, list[str], int, np.ndarray]]:
    """CEOP repeats the place on every row. Yields each with its depths, first line and rows."""
    codes, first_rows = columns.kinds(*_SITE, *depth_columns)
    for code, row in enumerate(first_rows):
        line = int(columns.lines[row])
        site = _site([columns.word(column, row) for column in _SITE], label, line)
        yield site, [columns.word(column, row) for column in depth_columns], line, codes == code


def _read_ceop_separate(file: InputFile) -> Iterator[Batch]:
    name = _read_name(file)
    depths = ("depth from", "depth to")
    for block in text.blocks(file.open()):
        columns = Columns.parse(block, (*_TIMES, *_SITE, *depths, *_VALUE), optional=1)
        readings = _readings(columns, *_VALUE)
        for site, depth_words, line, rows in _places(columns, name.label, *depths):
            yield _batch(site, _channel(name, depth_words, "", line), columns, readings, rows)


def _read_ceop(file: InputFile) -> Iterator[Batch]:
    values = {
        SOIL_TEMPERATURE: ("temperature", "temperature's flag"),
        SOIL_MOISTURE: ("moisture", "moisture's flag"),
    }
    label = re.sub(r"_\d{8}_\d{8}.*", "", file.name)
    for block in text.blocks(file.open()):
        # The depth is a negative height, and its sign may stand apart from its digits.
        block = replace(block, text=block.text.replace(" - ", "   "))
        names = (*_TIMES, *_SITE, "depth", *values[SOIL_TEMPERATURE], *values[SOIL_MOISTURE])
        columns = Columns.parse(block, names)
        for variable, value_columns in values.items():
            readings = _readings(columns, *value_columns)
            name = _FileName(label, variable, None, "")
            for site, (depth,), line, rows in _places(columns, label, "depth"):
                channel = _channel(name, [depth.removeprefix("-")] * 2, "", line)
                yield _batch(site, channel, columns, readings, rows)


def _is_header(lines: list[str]) -> bool:
    words = lines[0].split()
    if len(words) < 8 or is_date(words[0]) or not any(map(str.isalpha, words[1])):
        return False
    # One unreadable number is let through, so that the reader can name it.
    return sum(map(is_number, words[3:8])) >= (
        4 if lines[1:] and is_date(lines[1].split()[0]) else 5
    )


def _ceop_words(lines: list[str]) -> list[str]:
    words = lines[0].replace(" - ", " ").split()
    return words if len(words) >= 14 and is_date(words[0]) and is_date(words[2]) else []


def _is_ceop(lines: list[str]) -> bool:
    words = _ceop_words(lines)
    return len(words) == 15 and words[12][0].isalpha() and is_number(words[13])


HEADER_AND_VALUES = Format("ISMN header and values", _is_header, _read_header_and_values)
CEOP = Format("ISMN CEOP", _is_ceop, _read_ceop)
CEOP_SEPARATE = Format(
    "ISMN CEOP, a file for each variable",
    lambda lines: bool(_ceop_words(lines)) and not _is_ceop(lines),
    _read_ceop_separate,
)
