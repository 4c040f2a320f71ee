"""What a column's name says about its variable, unit and depth."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from networks.spellings import LENGTH_UNIT, Depths, metres
from networks.units import unit_named
from networks.variables import (
    PRECIPITATION,
    SOIL_MOISTURE,
    SOIL_TEMPERATURE,
    SURFACE_TEMPERATURE,
    VARIABLES,
)

#: A temperature whose name does not say of what.
SOME_TEMPERATURE = "temperature"

_T = r"(t|temp|tmp|temperature|temperatur)"
_DOWN, _UP = r"(in|inc|incoming|down|dn|downward|downwelling)", r"(out|outgoing|up\w*|reflected)"
_SHORT, _LONG = r"(sw|short ?wave|solar)( rad\w*)?", r"(lw|long ?wave)( rad\w*)?"
# The first that matches whole words decides.
_WORDS = {
    "logger_temperature": rf"(logger|panel|internal|box|cpu|board) ?{_T}|p ?temp"
    rf"|{_T} (logger|panel|int|internal|box|i dl)",
    "battery_level": r"batt(ery)? (percent|level|pct)",
    "battery_voltage": r"batt?(ery)? ?(v|volt\w*)?|bv|v ?batt?",
    "leaf_area_index": r"lai|leaf area( index)?",
    "snow_water_equivalent": r"swe|snow water( equivalent)?",
    "snow_depth": r"snow (depth|height)",
    "soil_heat_flux": r"(soil|ground) heat( flux)?|shf|ghf|^g",
    "sensible_heat_flux": r"sensible( heat)?|^h$",
    "latent_heat_flux": r"latent( heat)?|^le",
    "net_radiation": r"net ?rad\w*|rn|rnet",
    "shortwave_out": rf"{_SHORT} ?{_UP}|{_UP} {_SHORT}|rsu",
    "shortwave_in": rf"{_SHORT} ?{_DOWN}|{_DOWN} {_SHORT}|(solar|global) ?(rad\w*)?|rsd|slr",
    "longwave_out": rf"{_LONG} ?{_UP}|{_UP} {_LONG}|rlu",
    "longwave_in": rf"{_LONG} ?{_DOWN}|{_DOWN} {_LONG}|rld",
    "wind_direction": r"wind ?dir\w*|wd|wdir",
    "wind_speed": r"wind ?(speed|spd|velocity)?|ws|wspd",
    "relative_humidity": r"(relative|rel|air) ?hum\w*|rh|^humidity|相对湿度",
    "air_pressure": r"(air|atm\w*|baro\w*|station) ?press?\w*|^press?(ure)?|baro\w*|bp|^pa|气压",
    PRECIPITATION: r"precip\w*|prec?|prcp|rain\w*|ppt|pluie|niederschlag|降[水雨]量?",
    "soil_suction": r"suction|tension|(matric|water) ?potential|psi|swp",
    "extract_conductivity": r"extract (ec|cond\w*)",
    "pore_conductivity": r"pore( water)? (ec|cond\w*)",
    "soil_conductivity": r"(bulk ?)?ec|(electrical|bulk) cond\w*",
    "permittivity": r"ka|perm\w*|dielectric|epsilon|sdp",
    SOIL_MOISTURE: r"sm|sms|swc|vwc|vw|vsm|vsw|vmc|smc|theta|θ|(soil ?)?moist\w*|water ?content"
    r"|soil ?water|bodenfeuchte|humidite( du)? sol|土壤(水分|湿度|含水[量率])",
    SOIL_TEMPERATURE: rf"st|ts|sto|stemp|t ?soil?|soil ?{_T}|{_T} (soil|sol)"
    r"|bodentemp\w*|土壤温度|地温",
    SURFACE_TEMPERATURE: rf"(surface|surf|skin|canopy|ir) ?{_T}|{_T} ?(surface|surf|skin|canopy)"
    r"|lst",
    "air_temperature": rf"air ?({_T}|tc)|{_T} ?air|ta|lufttemp\w*|气温|空气温度",
    SOME_TEMPERATURE: _T,
}
_PATTERNS = {name: re.compile(rf"(?<!\S)(?:{form})(?!\S)") for name, form in _WORDS.items()}
_NO_MEASUREMENT = re.compile(
    r"(?<!\S)(std|stdev|sd|se|sigma|max|maximum|min|minimum|qc|flags?|gust)(?!\S)"
    r"|^(record|rec|index|row|no|nr|id|unnamed.*|lat\w*|lon\w*|comments?|notes?|remarks?|)$"
)
_SOMETHING_ELSE = re.compile(
    r"(?<!\S)(gldas|era|model\w*|sim\w*|pred\w*|smap|smos|raw|counts?|pot|cum\w*|accum\w*|rate"
    r"|intensity|dew|sonic|body|gravimetric|grav|anomaly|diff\w*|deficit|storage|vapou?r|imag\w*"
    r"|sea level|msl|err\w*|unc\w*|var|variance|cv|n|ci|range|u|v|fuel|leaf wet\w*|stem|sap)(?!\S)"
)
_SENSOR_MODEL = re.compile(
    r"(?<![a-z\d])(ec-?5|5t[me]|10hs|gs[13]|teros ?\d\d|cs ?6\d\d|ml[23]x?|pr2|mps-?\d)"
    r"(?![a-z\d])"
)
_COUNTED = re.compile(
    r"(plot|site|station|rep\w*|sensor|probe|port|tube|pit|block|node|no|nr)[ _#.-]*\d"
)
_OF_NO_SOIL = re.compile(r"snow|water|leaf|stream|river|lake|canopy|tree")
_NUMBER = r"\d+(?:[.,p]\d+)?"
_DEPTH = re.compile(
    rf"(?<![\d.,^])({_NUMBER})(?: ?(?:cm)? ?(?:-|to) ?({_NUMBER}))?[ _]?({LENGTH_UNIT})"
    r"(?![a-z/^]|-?[123](?!\d))"
)
_IN_METRES = re.compile(r"(?<![a-z\d])(\d)x(\d+)(?![a-z\d])")
_UNIT_IN_NAME = re.compile(
    r"[(\[]([^)\]]*)[)\]]|c?m\^?3[ _/]?c?m\^?-?3|vol[ ._-]?%|%|(?:°|deg(?:rees)?[ _]?)[cfk]\b"
    r"|(?<![a-z\d])[a-z]+\d?/[a-z]+\d?|(?<=[ _])(?:[kcfm]|m?v|us|m_?s|in)$"
    r"|(?<=[ _,])([a-z]{2,}\d?)(?![a-z\d])"
)
# Not soilbook's, so a column in one of them must not pass for one without a unit.
_OTHER_UNITS = re.compile(r"[mk]j(m2)?|j|lux|lx|[uμ]mol|atm|ft|feet|kg|bft|pf|ppm|ohms?|hz")
_NO_UNIT = re.compile(
    r".*\d.*|avg|mean|tot(al)?|smp|soil|air|top|bottom|left|right|[a-z]?|north|east|south|west"
)


@dataclass(frozen=True)
class Said:
    variable: str = ""
    unit: str = ""
    depths: Depths | None = None
    #: The numbers in the name that are no depth for certain.
    numbers: tuple[str, ...] = ()
    is_measurement: bool = True
    #: Whether they follow the variable's name, and nothing says that they count plots or probes.
    may_be_depth: bool = False


def _take_depth(text: str) -> tuple[Depths | None, str]:
    if match := _IN_METRES.search(text):
        depths = (float(f"{match[1]}.{match[2]}"),) * 2
    elif match := _DEPTH.search(text):
        first, second, unit = match[1], match[2] or match[1], match[3]
        before = re.search(r"(\d+)_$", text[: match.start()])
        if before and not match[2]:
            if unit == "m" and before[1] in "012" and len(first) == 2:  # 0_05m
                first = second = f"{before[1]}.{first}"
            elif re.fullmatch("0|[1-9]\\d?[05]", before[1]):  # 10_30cm
                first = before[1]
            elif len(first) == 1 or before[1] == "5":  # 2.5 cm, 2 to 5 cm, or sensor 2 at 5 cm
                return None, f"{text[: match.start()]} ? ? {text[match.end() :]}"
        depths = metres(first.replace("p", "."), unit), metres(second.replace("p", "."), unit)
    else:
        return None, text
    rest = f"{text[: match.start()]} {text[match.end() :]}".strip(" _")
    return (depths[0], depths[1]) if depths[0] <= depths[1] <= 100 else None, rest


def _take_unit(text: str) -> tuple[str, str]:
    for match in _UNIT_IN_NAME.finditer(text):
        word = match[0] if match[1] is None else match[1].strip(" ,")
        rest = f"{text[: match.start()]} {text[match.end() :]}"
        unit = unit_named("m/s" if word in ("ms", "m_s") else word)
        # Short words are units only where they must be: SW_IN is no length, and TS_CM no depth.
        is_length = unit in ("in", "cm", "m") and match[1] is None
        if word.isdigit() or (is_length and not re.search("rain|prec|ppt|snow|suct|tens", text)):
            continue
        if unit and not (match[2] and unit in ("1", "deg", "cs616_period")):
            return unit, rest
        is_strange = match[1] is not None and ("/" in word or not _NO_UNIT.fullmatch(word))
        if is_strange or _OTHER_UNITS.fullmatch(word):
            return word, rest
    return "", text


def _read_name(name: str) -> Said:
    if name.strip() in VARIABLES:
        return Said(name.strip())
    text = unicodedata.normalize("NFKC", name.replace("º", "°"))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|kW)", " ", text).lower()
    text = _SENSOR_MODEL.sub(" ", text.replace("–", "-").replace("é", "e")).strip(" _")
    depths, text = _take_depth(text)
    unit, text = _take_unit(text)
    words = " ".join(re.findall(r"[^\W\d_]+", text))
    numbers = tuple(re.findall(r"\d+(?:\.\d+)?|\?", text))
    if _NO_MEASUREMENT.search(words) and (words or not (depths or numbers)):
        return Said(is_measurement=False)
    words = re.sub(r"^(avg|mean) | (avg|mean|tot|total)$", "", words)
    found = (variable for variable, pattern in _PATTERNS.items() if pattern.search(words))
    variable = next(found, "")
    is_foreign = variable == SOME_TEMPERATURE and _OF_NO_SOIL.search(words)
    if is_foreign or (_SOMETHING_ELSE.search(words) and not variable.startswith("battery")):
        variable = ""
    if words == "p" and unit:
        variable = PRECIPITATION if unit in ("mm", "in") else "air_pressure"
    is_last = not re.search(r"\d[\W_]*(?!avg|mean)[^\W\d_]", text)
    return Said(variable, unit, depths, numbers, may_be_depth=is_last and not _COUNTED.search(text))


def _are_centimetres(numbers: Sequence[float]) -> bool:
    """SM05 and SM10 are depths, but SM1 and SM2 are counted, and 2, 4, 8, 20, 40 may be inches."""
    counted = any(b - a == 1 for a, b in pairwise(sorted(set(numbers))))
    inches = set(numbers) <= {2, 4, 8, 12, 20, 40} and min(numbers) < 12
    usual = all(n < 10 or n % 5 == 0 or n in (16, 32, 64, 128) for n in numbers)
    telling = max(numbers) >= 10 or 5 in numbers
    millimetres = max(numbers) > 400 or (len(numbers) > 1 and not any(n % 100 for n in numbers))
    return usual and telling and not (counted or inches or millimetres)


def _with_bare_depths(said: list[Said]) -> list[Said]:
    groups = defaultdict(list)
    for index, each in enumerate(said):
        in_soil = each.variable in VARIABLES and VARIABLES[each.variable].place == "soil"
        if in_soil and each.depths is None and len(each.numbers) == 1 and each.may_be_depth:
            groups[each.variable].append(index)
    for variable, indices in groups.items():
        if not _are_centimetres([float(said[index].numbers[0]) for index in indices]):
            continue
        for index, each in enumerate(said):
            # Tibet-Obs writes its two probes at 2.5 cm as SM2_5_1 and SM2_5_2.
            is_shallowest = each.variable == variable and each.numbers[:2] == ("2", "5")
            if index in indices or (is_shallowest and each.depths is None):
                depth = metres(".".join(each.numbers[:2]), "cm")
                said[index] = replace(each, depths=(depth, depth))
    return said


def read_names(names: Sequence[str]) -> list[Said]:
    """The columns of one table together, since each helps to read the others."""
    said = list(map(_read_name, names))
    probes = {(each.depths, each.numbers) for each in said if each.variable == SOIL_MOISTURE}
    for index, each in enumerate(said):
        place = each.depths, each.numbers
        if each.variable == SOME_TEMPERATURE and any(place) and place in probes:
            said[index] = replace(each, variable=SOIL_TEMPERATURE)
    return _with_bare_depths(said)
