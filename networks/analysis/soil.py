"""Which soil holds at a sensor's depth."""

from collections.abc import Sequence
from dataclasses import dataclass

from modeling.soil import Soil
from networks.analysis.options import TeffOptions
from networks.models import SoilLayer, Station

__all__ = ["SoilAtDepth", "as_model_input", "look_up", "soil_at_depths"]

_ASSUMED = {"clay_percent": 20.0, "sand_percent": 40.0, "bulk_density_g_cm3": 1.3}
#: A sample further than this from a sensor no longer outweighs a map of that depth.
_REACH_OF_A_SAMPLE_M = 0.3


@dataclass(frozen=True)
class SoilAtDepth:
    """Each origin is `given`, `measured`, `map` or `assumed`."""

    depth_m: float
    clay_percent: float
    clay_origin: str
    sand_percent: float
    sand_origin: str
    bulk_density_g_cm3: float
    bulk_density_origin: str


def look_up(layers: Sequence[SoilLayer], name: str, depth_m: float) -> tuple[float, str] | None:
    """A property's value and origin, if any layer has it."""

    def rank(layer: SoilLayer) -> tuple[bool, float, bool, float, int]:
        distance = max(layer.depth_from_m - depth_m, depth_m - layer.depth_to_m, 0)
        is_sample = layer.origin == SoilLayer.Origin.MEASURED and distance <= _REACH_OF_A_SAMPLE_M
        is_typed = layer.imported_file_id is None
        # What was typed corrects what was imported, and the latest correction holds.
        age = -layer.pk if is_typed else layer.pk
        return (
            not is_sample,
            round(distance, 6),
            not is_typed,
            layer.depth_from_m * (not is_typed),
            age,
        )

    best = min((each for each in layers if getattr(each, name) is not None), key=rank, default=None)
    return (getattr(best, name), best.origin) if best else None


def soil_at_depths(
    station: Station, depths_m: Sequence[float], options: TeffOptions
) -> list[SoilAtDepth]:
    """For each property: the user's value, else a sample, else a map, else an assumption."""
    layers, found = list(station.soil_layers.all()), []
    for depth in depths_m:
        clay, sand, density = (
            (look_up(layers, name, depth) or (_ASSUMED[name], "assumed"))
            if given is None
            else (given, "given")
            for name, given in zip(
                _ASSUMED, (options.clay_percent, options.sand_percent, None), strict=True
            )
        )
        found.append(SoilAtDepth(depth, *clay, min(sand[0], 100 - clay[0]), sand[1], *density))
    return found


def as_model_input(soil: Sequence[SoilAtDepth]) -> Soil:
    return Soil(
        clay=[layer.clay_percent / 100 for layer in soil],
        sand=[layer.sand_percent / 100 for layer in soil],
        bulk_density=[layer.bulk_density_g_cm3 * 1000 for layer in soil],
    )
