"""AmeriFlux and FLUXNET, whose names fix the units. Times are local standard time."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from networks.formats.layouts import Heading, Layout, Origin, SideFormat, TableFormat
from networks.formats.records import InputFile
from networks.spellings import parse_position
from networks.variables import (
    PRECIPITATION,
    SOIL_MOISTURE,
    SOIL_TEMPERATURE,
    SURFACE_TEMPERATURE,
    VARIABLES,
)
from workspace.errors import UserError
from workspace.tables import Oddities, Table, find_header, parse_number
from workspace.timezones import zone_name

_VARIABLES = {
    "SWC": SOIL_MOISTURE,
    "TS": SOIL_TEMPERATURE,
    "G": "soil_heat_flux",
    "T_CANOPY": SURFACE_TEMPERATURE,
    "TA": "air_temperature",
    "P": PRECIPITATION,
    "RH": "relative_humidity",
    "PA": "air_pressure",
    "WS": "wind_speed",
    "WD": "wind_direction",
    "SW_IN": "shortwave_in",
    "SW_OUT": "shortwave_out",
    "LW_IN": "longwave_in",
    "LW_OUT": "longwave_out",
    "NETRAD": "net_radiation",
    "H": "sensible_heat_flux",
    "LE": "latent_heat_flux",
}
# The numbers count positions, and are never depths.
_NAME = re.compile(rf"({'|'.join(_VARIABLES)})(?:_PI)?(_F|_F_MDS)?((?:_\d+|_A)*)")
_OTHER = re.compile(
    r"(NEE|GPP|RECO|CO2|H2O|FC|CH4|FCH4|USTAR|ZL|MO|[UVW]_SIGMA|T_SONIC|WTD|PPFD|VPD|EBC|NIGHT|ALB"
    rf"|TIMESTAMP|{'|'.join(_VARIABLES)})(_.*)?"
)
_SITE = re.compile(r"(?<![A-Za-z])(?:AMF|FLX|Site:)[_ ]([A-Z]{2}-\w{3})")
_FILLED = dict.fromkeys("123", "filled")


def _heading(position: int, name: str, names: Sequence[str]) -> Heading:
    heading = Heading(position=position, name=name, stamp="start", statistic="mean")
    if not (match := _NAME.fullmatch(name)):
        ignored = "not one of soilbook's variables, or derived" if _OTHER.fullmatch(name) else ""
        return replace(heading, ignored=ignored)
    base, filling, place = match.groups("")
    variable = _VARIABLES[base]
    # FLUXNET gives one measurement up to three times. The fullest flags what was filled in.
    if filling != "_F" and {f"{base}_F{place}", f"{base}_F{place}_QC"} <= set(names):
        return replace(heading, ignored=f"{base}_F{place} holds the same")
    if filling and f"{name}_QC" not in names:
        return replace(heading, ignored="gap-filled, without a flag that tells where")
    return replace(
        heading,
        variable=variable,
        unit="%" if variable == SOIL_MOISTURE else VARIABLES[variable].unit,
        label=base,
        statistic="sum" if variable == PRECIPITATION else "mean",
        flag_position=names.index(f"{name}_QC") if filling else None,
        flag_words=_FILLED,
    )


def _describe(file: InputFile, tables: Sequence[Table]) -> list[Layout]:
    header = find_header(table := tables[0])
    names = [
        plain if _NAME.fullmatch(plain) or _OTHER.fullmatch(plain) else name
        for name in header.names
        for plain in [name.upper().replace(" ", "_")]
    ]
    if not {"TIMESTAMP_START", "TIMESTAMP_END"} <= set(names):
        return []
    site = _SITE.search(" ".join([*(row.cell(0) for row in header.titles), file.name]))
    network = "FLUXNET" if any("_F_MDS" in name for name in names) else "AmeriFlux"
    return [
        Layout(
            table=table,
            header=header,
            headings=[_heading(p, name, names) for p, name in enumerate(names)],
            time_columns={"date": names.index("TIMESTAMP_START")},
            origin=Origin(network=network, station=site[1]) if site else Origin(),
        )
    ]


def _read_site_facts(file: InputFile, tables: Sequence[Table]) -> dict[str, Origin]:
    first = tables[0].head[0]
    if first.cells[:5] != ["SITE_ID", "GROUP_ID", "VARIABLE_GROUP", "VARIABLE", "DATAVALUE"]:
        return {}
    sites: dict[str, dict[str, str]] = {}
    for row in tables[0].rows(first.line + 1, len(first.cells), Oddities()):
        sites.setdefault(row.cell(0), {}).setdefault(row.cell(3), row.cell(4))
    origins = {}
    for site, facts in sites.items():
        origin = Origin(station=site, elevation_m=parse_number(facts.get("LOCATION_ELEV", "")))
        with suppress(UserError):
            place = f"{facts.get('LOCATION_LAT')};{facts.get('LOCATION_LONG')}"
            origin = replace(origin, position=parse_position(place))
        if (hours := parse_number(facts.get("UTC_OFFSET", ""))) is not None and abs(hours) <= 14:
            whole, minutes = divmod(round(60 * abs(hours)), 60)
            zone = zone_name(f"{'-' if hours < 0 else '+'}{whole}:{minutes:02}")
            origin = replace(origin, time_zone=zone)
        origins[site] = origin
    return origins


HALF_HOURLY = TableFormat("AmeriFlux or FLUXNET", _describe)
SITE_FACTS = SideFormat("AmeriFlux site information", _read_site_facts)
