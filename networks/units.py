"""The units that files use, and their conversion to the ones that are stored."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from networks.variables import SIGNALS, SOIL_MOISTURE, VARIABLES

_Values = NDArray[np.float64]

# By the stored unit: the factor of every other one.
_FACTORS: dict[str, dict[str, float]] = {
    "m3/m3": {"%": 0.01},
    "degC": {"K": 1, "degF": 5 / 9, "5tm_count": 0.1},
    "kPa": {"Pa": 0.001, "hPa": 0.1, "MPa": 1000, "bar": 100, "mmHg": 0.133322, "inHg": 3.38639},
    "dS/m": {"S/m": 10, "mS/m": 0.01, "uS/cm": 0.001},
    "mm": {"cm": 10, "m": 1000, "in": 25.4},
    "m/s": {"km/h": 1 / 3.6, "mph": 0.44704, "kn": 0.514444},
    "W/m2": {"kW/m2": 1000},
    "%": {"1": 100},
    "V": {"mV": 0.001},
}
_ZEROS = {("degC", "K"): 273.15, ("degC", "degF"): 32, ("degC", "5tm_count"): 400}
_SUCTION = {"Pa": 0.001, "hPa": 0.1, "MPa": 1000, "bar": 100, "cm": 0.0980665, "m": 9.80665}
#: Before a unit of suction, this says that the file gives matric potential, which is negative.
POTENTIAL = "potential_"

_SPELLINGS = {
    "m3/m3": r"(c?m3)(/\1|\1|c?m-3)|m/m|v/v|vol/vol|wfv|frac(tion)?",
    "%": r"%(vol|v/v|rh|vwc)?|vol-?%|percent|pct|prozent",
    "degC": r"(°|deg(rees?)?|o|º|¡|˚)?c(elsius)?",
    "K": r"(°|deg(rees?)?)?k(elvin)?",
    "degF": r"(°|deg(rees?)?|o)?f(ahrenheit)?",
    "hPa": r"hpa|mb|mbar|millibars?",
    "kPa": r"kpa|cbar|cb",
    "dS/m": r"ds/?m(-1)?|ms/?cm(-1)?",
    "uS/cm": r"[uμ]s/?cm(-1)?",
    "in": r"in|inch(es)?",
    "m/s": r"m/s(ec)?|ms-1|mps|met(er|re)s/sec(ond)?",
    "km/h": r"km/hr?|kmh(-1)?|kph",
    "kn": r"kn|kts?|knots?",
    "W/m2": r"w(atts?)?(/m2|m-?2|/meter2)",
    "kW/m2": r"kw(/m2|m-?2)?",
    "deg": r"°|deg(rees?)?|ø",
    "V": r"v|volts?|vdc",
    "1": r"1|-|unitless|none|dimensionless",
    "m2/m2": r"m2/?m-?2",
    "cs616_period": r"[uμ]s(ec(onds?)?)?|microseconds?",
    **{unit: re.escape(unit.lower()) for unit in ("Pa", "MPa", "bar", "mmHg", "inHg", "mV")},
    **{unit: re.escape(unit.lower()) for unit in ("S/m", "mS/m", "mm", "cm", "m", "mph")},
}
_ALWAYS_MISSING = [-6999, -7999, -8888, -9999, -9999.9, -9999.99, -99999, -999999, -32768]
_MISSING_IF_IMPOSSIBLE = [
    *(0, -1, -9, -9.99, -99, -99.9, -99.99, -999, -999.9, -999.99, 99.9, 99.99, 999, 999.9),
    *(999.99, 6999, 7999, 9999, 9999.9, 99999, 65535),
]


def unit_named(text: str) -> str:
    """The name under which `units_of` lists a unit; empty if it is none of them."""
    if text in _SPELLINGS:
        return text
    word = re.sub(r"[\s_^*·.()\[\]]", "", unicodedata.normalize("NFKC", text).lower())
    word = word.replace("−", "-").replace("â", "").replace("\N{COMBINING RING ABOVE}", "°")
    return next((name for name, form in _SPELLINGS.items() if re.fullmatch(form, word)), "")


def _factors(variable: str) -> dict[str, float]:
    stored = VARIABLES[variable].unit
    if variable == "soil_suction":
        suction = {"kPa": 1, **_SUCTION}
        return suction | {POTENTIAL + unit: -factor for unit, factor in suction.items()}
    signals = dict.fromkeys(SIGNALS, 1) if variable == SOIL_MOISTURE else {}
    return {stored: 1, **_FACTORS.get(stored, {}), **signals}


def units_of(variable: str) -> list[str]:
    """The stored unit comes first."""
    return list(_factors(variable))


def unit_label(unit: str) -> str:
    if unit.startswith(POTENTIAL):
        return f"−{unit.removeprefix(POTENTIAL)} (potential)"
    symbols = {each.unit: each.symbol for each in VARIABLES.values()}
    return (symbols | SIGNALS | {"degF": "°F", "in": "inches", "1": "a ratio"}).get(unit, unit)


def signal_of(variable: str, unit: str) -> str:
    return unit if variable == SOIL_MOISTURE and unit in SIGNALS else ""


def without_codes(values: _Values) -> _Values:
    """NaN for the numbers that stand for no value, whatever the variable."""
    return np.where(np.isin(values, _ALWAYS_MISSING) | (np.abs(values) > 1e30), np.nan, values)


def in_stored_unit(values: _Values, variable: str, unit: str) -> _Values:
    """NaN for the numbers that stand for no value."""
    known, stored = without_codes(values), VARIABLES[variable].unit
    low, high = (0.1, 60_000) if signal_of(variable, unit) else VARIABLES[variable].possible
    converted = known
    if unit != stored and not signal_of(variable, unit):
        if unit == "5tm_count":  # counts above 50 °C are five times as coarse
            converted = np.where(known > 900, 900 + 5 * (known - 900), known)
            converted[known == 0] = np.nan
        converted = (converted - _ZEROS.get((stored, unit), 0)) * _factors(variable)[unit]
        converted = converted.round(10) + 0.0  # 21.4 / 100 is not quite 0.214
    odd = np.flatnonzero((converted < low) | (converted > high))
    converted[odd[np.isin(values[odd], _MISSING_IF_IMPOSSIBLE)]] = np.nan
    return converted
