from dataclasses import dataclass


@dataclass(frozen=True)
class Variable:
    label: str
    unit: str  # in plain letters, for files
    symbol: str  # for people


SOIL_MOISTURE = "soil_moisture"
SOIL_TEMPERATURE = "soil_temperature"
SURFACE_TEMPERATURE = "surface_temperature"
PRECIPITATION = "precipitation"

VARIABLES = {
    SOIL_MOISTURE: Variable("Soil moisture", "m3/m3", "m³/m³"),
    SOIL_TEMPERATURE: Variable("Soil temperature", "degC", "°C"),
    "soil_suction": Variable("Soil suction", "kPa", "kPa"),
    SURFACE_TEMPERATURE: Variable("Surface temperature", "degC", "°C"),
    "air_temperature": Variable("Air temperature", "degC", "°C"),
    PRECIPITATION: Variable("Precipitation", "mm", "mm"),
    "snow_depth": Variable("Snow depth", "mm", "mm"),
    "snow_water_equivalent": Variable("Snow water equivalent", "mm", "mm"),
}

#: Depths this close are one depth: downloads give 2 inches as 0.05 m and as 0.0508 m.
SAME_DEPTH_M = 0.005


def depth_label(depth_from_m: float, depth_to_m: float) -> str:
    above_ground = min(depth_from_m, depth_to_m) < 0 and max(depth_from_m, depth_to_m) <= 0
    scale, unit = (-1, "m above ground") if above_ground else (100, "cm")
    ends = dict.fromkeys(f"{scale * depth:z.4g}" for depth in (depth_from_m, depth_to_m))
    return f"{'–'.join(ends)} {unit}"
