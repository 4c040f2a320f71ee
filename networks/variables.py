import math
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Variable:
    label: str
    unit: str  # in plain letters, for files
    symbol: str  # for people
    #: In the `soil` it needs a depth. It may have one in the `ground`, and a height in the `air`.
    place: Literal["soil", "ground", "air"] = "air"
    #: What nature and instruments can give. Outside it, 999.99 or 0 is a code for no value.
    possible: tuple[float, float] = (-math.inf, math.inf)


SOIL_MOISTURE = "soil_moisture"
SOIL_TEMPERATURE = "soil_temperature"
SURFACE_TEMPERATURE = "surface_temperature"
PRECIPITATION = "precipitation"

_CELSIUS = (-90, 95)
_FLUX = (-900, 1800)

VARIABLES = {
    SOIL_MOISTURE: Variable("Soil moisture", "m3/m3", "m³/m³", "soil", (-0.9, 1.5)),
    SOIL_TEMPERATURE: Variable("Soil temperature", "degC", "°C", "soil", _CELSIUS),
    "soil_suction": Variable("Soil suction", "kPa", "kPa", "soil"),
    "permittivity": Variable("Permittivity", "1", "relative", "soil", (0, 98)),
    "soil_conductivity": Variable("Bulk conductivity", "dS/m", "dS/m", "soil", (-1, 98)),
    "extract_conductivity": Variable("Extract conductivity", "dS/m", "dS/m", "soil", (-1, 500)),
    "pore_conductivity": Variable("Pore water conductivity", "dS/m", "dS/m", "soil", (-1, 500)),
    "soil_heat_flux": Variable("Soil heat flux", "W/m2", "W/m²", "ground", _FLUX),
    SURFACE_TEMPERATURE: Variable("Surface temperature", "degC", "°C", possible=_CELSIUS),
    "air_temperature": Variable("Air temperature", "degC", "°C", possible=_CELSIUS),
    PRECIPITATION: Variable("Precipitation", "mm", "mm", possible=(-1, 990)),
    "relative_humidity": Variable("Relative humidity", "%", "%", possible=(-1, 120)),
    "air_pressure": Variable("Air pressure", "kPa", "kPa", possible=(30, 115)),
    "wind_speed": Variable("Wind speed", "m/s", "m/s", possible=(-1, 98)),
    "wind_direction": Variable("Wind direction", "deg", "°", possible=(-1, 361)),
    "shortwave_in": Variable("Downward shortwave radiation", "W/m2", "W/m²", possible=(-90, 1800)),
    "shortwave_out": Variable("Upward shortwave radiation", "W/m2", "W/m²", possible=(-90, 1800)),
    "longwave_in": Variable("Downward longwave radiation", "W/m2", "W/m²", possible=(30, 900)),
    "longwave_out": Variable("Upward longwave radiation", "W/m2", "W/m²", possible=(30, 900)),
    "net_radiation": Variable("Net radiation", "W/m2", "W/m²", possible=_FLUX),
    "sensible_heat_flux": Variable("Sensible heat flux", "W/m2", "W/m²", possible=_FLUX),
    "latent_heat_flux": Variable("Latent heat flux", "W/m2", "W/m²", possible=_FLUX),
    "leaf_area_index": Variable("Leaf area index", "m2/m2", "m²/m²", possible=(0, 20)),
    "snow_depth": Variable("Snow depth", "mm", "mm"),
    "snow_water_equivalent": Variable("Snow water equivalent", "mm", "mm"),
    "battery_voltage": Variable("Battery voltage", "V", "V", possible=(0, 60)),
    "battery_level": Variable("Battery level", "%", "%", possible=(0, 100)),
    "logger_temperature": Variable("Logger temperature", "degC", "°C", possible=_CELSIUS),
}

#: What a probe gives in place of moisture. It is stored as it is, and calibrated when it is read.
SIGNALS = {
    "permittivity": "permittivity",
    "5tm_count": "5TM raw count",
    "tomst_count": "TOMST raw count",
    "cs616_period": "CS616 period (µs)",
}

#: Depths this close are one depth: downloads give 2 inches as 0.05 m and as 0.0508 m.
SAME_DEPTH_M = 0.005


def depth_label(depth_from_m: float, depth_to_m: float) -> str:
    above_ground = min(depth_from_m, depth_to_m) < 0 and max(depth_from_m, depth_to_m) <= 0
    scale, unit = (-1, "m above ground") if above_ground else (100, "cm")
    ends = dict.fromkeys(f"{scale * depth:z.4g}" for depth in (depth_from_m, depth_to_m))
    return f"{'–'.join(ends)} {unit}"
