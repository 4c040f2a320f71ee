"""What each column holds: as the user says, else as its format says, else as its name suggests."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from networks.formats._names import SOME_TEMPERATURE, Said, read_names
from networks.formats.recordings import Column
from networks.spellings import Depths
from networks.units import POTENTIAL, in_stored_unit, unit_label, unit_named, units_of
from networks.variables import SIGNALS, SOIL_MOISTURE, SOIL_TEMPERATURE, VARIABLES

__all__ = ["SKIP", "Meaning", "Stated", "guess_meanings"]

SKIP = "skip"
LIKE_PER_CENT = "look like per cent"
_CS616_PERIODS = (13, 55)


@dataclass(frozen=True)
class Stated:
    """What the user says of a column. `variable` may be SKIP."""

    variable: str = ""
    unit: str = ""
    depths: Depths | None = None
    #: Whether it was said of an earlier file, so that the values must still bear it out.
    is_remembered: bool = False


@dataclass(frozen=True)
class Meaning:
    variable: str = ""
    unit: str = ""
    depths: Depths | None = None
    #: Why the column cannot be stored without the user's word.
    doubt: str = ""
    #: Why there is nothing to store.
    ignored: str = ""
    is_unit_guessed: bool = False

    @property
    def is_clear(self) -> bool:
        return not (self.doubt or self.ignored)


def _fits(column: Column, variable: str, unit: str) -> bool:
    low, high = VARIABLES[variable].possible
    values = in_stored_unit(column.sample, variable, unit)
    if np.isnan(values).all():
        return not np.any(column.sample > 0)
    return bool(low <= np.nanmedian(values) <= high)


def _unit_from_values(column: Column, variable: str) -> str:
    """Empty where the values leave a choice."""
    stored = VARIABLES[variable].unit
    if variable in ("soil_suction", "snow_depth") or stored == "dS/m":
        return ""
    if variable == "relative_humidity" and np.median(column.sample) <= 1.05:
        return "1"
    if stored == "degC" and 45 < np.median(column.sample) < 150:
        return ""  # probably Fahrenheit
    others = {"degC": ["K"], "kPa": ["hPa", "Pa"], "V": ["mV"]}.get(stored, [])
    return next((unit for unit in (stored, *others) if _fits(column, variable, unit)), "")


def _settle_unit(column: Column, meaning: Meaning, written: str, has_percent: bool) -> Meaning:
    """`has_percent` is whether some moisture in the table looks like per cent."""
    variable, typical = meaning.variable, float(np.median(column.sample))
    unit = written if written in units_of(variable) else unit_named(written)
    if variable == "soil_suction" and unit in units_of(variable) and typical < 0:
        unit = POTENTIAL + unit.removeprefix(POTENTIAL)
    is_share = variable == "relative_humidity" or (variable == SOIL_MOISTURE and not has_percent)
    if is_share and unit == "%" and 0 < column.sample.max() <= 1:
        return replace(meaning, doubt="it should be in per cent, but never exceeds 1")
    if unit in units_of(variable):
        is_signal = variable == SOIL_MOISTURE and unit not in ("m3/m3", "%")
        if is_signal or _fits(column, variable, unit):
            return replace(meaning, unit=unit)
        return replace(meaning, doubt=f"values around {typical:g} cannot be {unit_label(unit)}")
    if written and unit != "1":
        return replace(meaning, doubt=f"its unit, {written}, does not fit")
    if variable == SOIL_MOISTURE and has_percent and typical <= 1:
        return replace(meaning, doubt=f"some of the table's moisture values {LIKE_PER_CENT}")
    if unit := _unit_from_values(column, variable):
        return replace(meaning, unit=unit, is_unit_guessed=len(units_of(variable)) > 1)
    in_percent = variable == SOIL_MOISTURE and 1 < typical <= 100
    looks = f"its values, around {typical:g}, {LIKE_PER_CENT}" if in_percent else ""
    return replace(meaning, doubt=looks or "its unit is not stated")


def _meaning(
    column: Column, said: Said, stated: Stated, moisture_unit: str, has_percent: bool
) -> Meaning:
    heading, typical = column.heading, np.median(column.sample) if column.sample.size else 0
    depths = heading.depths or said.depths
    if stated.variable == SKIP:
        return Meaning(ignored="left out by choice")
    if not stated.variable and (heading.ignored or not (heading.variable or said.is_measurement)):
        return Meaning(ignored=heading.ignored or "not a measurement of its own")
    written = heading.unit or said.unit
    variable = stated.variable or heading.variable or said.variable
    if not stated.variable and unit_named(written) == "cs616_period":
        variable = SOIL_MOISTURE if _CS616_PERIODS[0] < typical < _CS616_PERIODS[1] else ""
    if variable == SOME_TEMPERATURE and stated.depths:
        variable = SOIL_TEMPERATURE if stated.depths[1] > 0 else "air_temperature"
    if variable == "battery_voltage" and unit_named(written) == "%" and not stated.variable:
        variable = "battery_level"
    if not column.sample.size:
        return Meaning(ignored="it has no values")
    if variable not in VARIABLES:
        doubt = "it may be of the soil, the air or the logger" if variable else ""
        return Meaning(depths=depths, doubt=doubt or "its variable is unknown")
    meaning = Meaning(variable, stated.unit, depths)
    is_signal = written in SIGNALS or unit_named(written) in SIGNALS
    if variable == SOIL_MOISTURE and moisture_unit and not (stated.unit or is_signal):
        settled = _settle_unit(column, meaning, written, has_percent)
        # A unit that the file states, and that its values bear out, is better evidence.
        is_stated = settled.is_clear and not settled.is_unit_guessed
        return settled if is_stated else _settle_unit(column, meaning, moisture_unit, has_percent)
    if stated.unit and stated.is_remembered:
        return _settle_unit(column, replace(meaning, unit=""), stated.unit, has_percent)
    return meaning if meaning.unit else _settle_unit(column, meaning, written, has_percent)


def guess_meanings(
    columns: Sequence[Column], stated: Sequence[Stated], *, moisture_unit: str = ""
) -> list[Meaning]:
    said = read_names([each.heading.label or each.heading.name for each in columns])
    has_percent = any(
        (told.variable or column.heading.variable or name.variable) == SOIL_MOISTURE
        and unit_named(column.heading.unit or name.unit) in ("", "%")
        and name.is_measurement
        and told.unit in ("", "%")
        and np.sum((column.sample > 1.5) & (column.sample < 99)) > column.sample.size / 5
        for column, name, told in zip(columns, said, stated, strict=True)
    )
    meanings = [
        _meaning(*each, moisture_unit, has_percent)
        for each in zip(columns, said, stated, strict=True)
    ]

    def place(column: Column, meaning: Meaning) -> tuple[object, ...]:
        return id(column.rows), column.heading.port or column.written_name, meaning.variable

    pairs = list(zip(columns, meanings, stated, strict=True))
    alike = Counter(place(c, m) for c, m, s in pairs if m.is_clear and not s.variable)
    in_own_unit = {m.depths for m in meanings if m.variable == SOIL_MOISTURE and m.unit == "m3/m3"}
    for index, (column, meaning, told) in enumerate(pairs):
        if told.variable or not meaning.is_clear:
            continue
        if alike[place(column, meaning)] > 1:
            meanings[index] = replace(meaning, doubt="another column claims to be the same")
        elif meaning.unit == "cs616_period" and meaning.depths and meaning.depths in in_own_unit:
            meanings[index] = Meaning(ignored="the moisture made from it is stored")
    return meanings
