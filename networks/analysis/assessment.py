"""How much of the signal a station's sensors miss, and where the next one belongs."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from modeling import depths, integral
from modeling.errors import NoAnswerError
from modeling.layers import residuals
from modeling.network import Weighting, station_credits
from modeling.optics import Optics
from networks.analysis.options import CHOICES, TeffOptions
from networks.analysis.profiles import StationProfile, Status, load_profile
from networks.analysis.soil import SoilAtDepth
from networks.targets import Target
from workspace.progress import Progress, ignore_progress
from workspace.version import __version__

__all__ = [
    "Assessment",
    "DepthReview",
    "PairError",
    "assess_profile",
    "review_depths",
    "weigh_stations",
]

#: A residual below this calls for no deeper sensor.
NEGLIGIBLE_RESIDUAL = 0.05
#: A sensor within this factor of the rule's depth serves for it.
_NEAR = 1.5


@dataclass(frozen=True)
class PairError:
    depths_m: tuple[float, float]
    rmse_k: float | None
    steps: int
    excluded_because: str


@dataclass
class Assessment:
    """None stands for what cannot be said of this station; `status` and `reason` say why."""

    station: str
    status: Status
    reason: str
    residual: float | None = None
    weight: float | None = None
    credit: float | None = None
    optimal_second_depth_m: float | None = None
    best_pair_m: tuple[float, float] | None = None
    least_error_pair_m: tuple[float, float] | None = None
    next_sensor_m: float | None = None
    #: `shallower`, `second`, `deeper` or `between`: why the next sensor is needed.
    next_sensor_role: str | None = None
    depths_m: list[float] = field(default_factory=list)
    residuals: list[float | None] = field(default_factory=list)
    top_moisture_m3m3: float | None = None
    top_layer_thickness_m: float | None = None
    penetration_depth_m: float | None = None
    share_above_top_sensor: float | None = None
    steps: int = 0
    usable_steps: int = 0
    frozen_steps: int = 0
    steps_with_fewer_layers: int = 0
    pairs: list[PairError] = field(default_factory=list)
    soil: list[SoilAtDepth] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _finite(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None


def _place_next_sensor(found: Assessment, optics: Optics, rule: depths.MountingRule) -> None:
    working = [
        (z, r) for z, r in zip(found.depths_m, found.residuals, strict=True) if r is not None
    ]
    deepest, residual = working[-1]
    second = rule.second_depth
    if not rule.leaves_weight_below:
        found.next_sensor_m, found.next_sensor_role = rule.ideal_top_depth, "shallower"
    elif residual > NEGLIGIBLE_RESIDUAL and second > deepest * _NEAR:
        found.next_sensor_m, found.next_sensor_role = second, "second"
    elif residual > NEGLIGIBLE_RESIDUAL:
        enough = depths.depth_for_residual(optics, NEGLIGIBLE_RESIDUAL)
        found.next_sensor_m, found.next_sensor_role = max(enough, deepest * _NEAR), "deeper"
    elif not any(second / _NEAR <= depth <= second * _NEAR for depth, _ in working[1:]):
        found.next_sensor_m, found.next_sensor_role = second, "between"


def _judge_pairs(found: Assessment, optics: Optics) -> None:
    pairs = depths.sensor_pairs(optics)
    found.pairs = [PairError((p.upper, p.lower), p.rmse, p.steps, p.objection) for p in pairs]
    if by_rule := depths.pair_by_rule(pairs):
        found.best_pair_m = by_rule.upper, by_rule.lower
    if by_error := depths.pair_by_error(pairs):
        found.least_error_pair_m = by_error.upper, by_error.lower


def assess_profile(profile: StationProfile) -> Assessment:
    """All but the weight, which depends on the other stations."""
    found = Assessment(
        profile.station.name,
        profile.status,
        profile.reason,
        depths_m=[level.depth_m for level in profile.layers],
        steps=len(profile.times),
        soil=profile.soil,
        notes=list(profile.notes),
    )
    if (optics := profile.optics) is None:
        return found
    usable, below = optics.usable, residuals(optics)
    found.usable_steps = int(usable.sum())
    found.frozen_steps = int(optics.frozen_steps.sum())
    found.steps_with_fewer_layers = int(np.sum(optics.layer_counts[usable] < len(found.depths_m)))
    found.residual = float(optics.at_deepest(below)[usable].mean())
    with np.errstate(invalid="ignore"):
        found.residuals = list(map(_finite, np.nansum(below, axis=0) / optics.present.sum(axis=0)))
    found.penetration_depth_m = _finite(np.median(integral.penetration_depths(optics)[usable]))
    found.share_above_top_sensor = float(integral.share_above_top_sensor(optics)[usable].mean())
    mean = depths.mean_optics(optics)
    found.top_moisture_m3m3 = float(mean.profile.moisture[0, 0])
    try:
        rule = depths.mounting_rule(float(mean.attenuation[0, 0]), found.depths_m[0])
        found.top_layer_thickness_m = _finite(rule.layer_thickness)
        found.optimal_second_depth_m = _finite(rule.second_depth)
        _place_next_sensor(found, optics, rule)
        if profile.status in (Status.OK, Status.ALL_FROZEN, Status.NEEDS_TOTAL_WATER):
            _judge_pairs(found, optics)
    except NoAnswerError as error:
        found.notes.append(f"The depth rule does not apply: {error}.")
    if found.next_sensor_role == "shallower":
        found.notes.append(
            "The top sensor lies too deep for the rule, whose second depth then means little."
        )
    if lost := int(optics.steps_without_total_water.sum()):
        found.notes.append(f"{lost:,} frozen steps are left out: their total water is unknown.")
    return found


def weigh_stations(stations: Sequence[Assessment], weighting: Weighting) -> str:
    """Gives each station that has a T_eff its weight, and says in words how."""
    counted = [each for each in stations if each.status == Status.OK]
    if not counted:
        return "No station can be assessed, so there are no weights."
    credits = station_credits([each.residual or 0 for each in counted], weighting)
    for each, credit, weight in zip(counted, credits.values, credits.weights, strict=True):
        each.credit, each.weight = float(credit), float(weight)
    if len(counted) == 1:
        return f"{counted[0].station} is the only station that can be assessed."
    if credits.weighting != weighting:
        return "The stations get equal weights, since their residuals differ by less than 0.05."
    return f"Station weights: {CHOICES['weighting'][weighting]}."


@dataclass(frozen=True)
class DepthReview:
    network: str
    simulated: bool
    weighting: str
    stations: list[Assessment]
    settings: dict[str, Any]
    soilbook_version: str = __version__

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def review_depths(
    target: Target, options: TeffOptions, *, progress: Progress = ignore_progress
) -> DepthReview:
    """A single station is assessed beside the rest of its network, to give it its weight there."""
    stations, found = list(target.network.stations.all()), {}
    for done, station in enumerate(stations):
        progress(done / len(stations), station.name)
        found[station] = assess_profile(load_profile(station, options))
    weighting = weigh_stations(list(found.values()), options.weighting)
    return DepthReview(
        target.network.name,
        target.network.simulated,
        weighting,
        [found[station] for station in target.stations() if station in found],
        options.to_json(),
    )
