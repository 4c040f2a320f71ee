"""The depth planner, in the units that people type."""

from dataclasses import asdict, dataclass
from typing import Any

from modeling.errors import InputError, NoAnswerError
from modeling.planning import plan_depths
from modeling.soil import Soil
from networks.analysis.options import TeffOptions
from workspace.errors import UserError

__all__ = ["Plan", "PlanPoint", "plan_station"]


@dataclass(frozen=True)
class PlanPoint:
    moisture_m3m3: float
    penetration_depth_m: float
    top_layer_thickness_m: float
    second_depth_m: float


@dataclass(frozen=True)
class Plan:
    """Depths for the middle of the moisture range, and `curve` for the whole of it."""

    top_depth_m: float
    second_depth_m: float
    single_depth_m: float
    deepest_depth_m: float
    daily_wave_rmse_k: float
    #: Set if the top sensor lies too deep for the rule: where it should go.
    shallower_top_depth_m: float | None
    curve: list[PlanPoint]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def plan_station(
    *,
    clay_percent: float = 20,
    sand_percent: float = 40,
    driest_m3m3: float = 0.1,
    wettest_m3m3: float = 0.35,
    top_depth_m: float = 0.05,
    frequency_ghz: float = 1.4,
    dielectric: str = TeffOptions.dielectric,
) -> Plan:
    options = TeffOptions(
        clay_percent=clay_percent,
        sand_percent=sand_percent,
        frequency_ghz=frequency_ghz,
        dielectric=dielectric,
    )
    if not 0.001 <= top_depth_m <= 1:
        raise UserError(f"The top sensor's depth is in metres, 0.001 to 1, not {top_depth_m:g}.")
    try:
        plan = plan_depths(
            soil=Soil(clay=clay_percent / 100, sand=sand_percent / 100),
            driest=driest_m3m3,
            wettest=wettest_m3m3,
            top_depth=top_depth_m,
            frequency=options.frequency_hz,
            dielectric=dielectric,
        )
    except InputError as error:
        raise UserError(str(error)) from error
    except NoAnswerError as error:
        raise UserError(f"There is no plan: {error}. Start the range above zero.") from error
    typical = plan.typical
    shallower = typical.ideal_top_depth
    if plan.rules[-1].sensor_optical_depth > 20:
        raise UserError(
            f"At {frequency_ghz:g} GHz no signal comes from {100 * top_depth_m:g} cm in the "
            f"wettest soil. Put the top sensor at about {100 * shallower:.2g} cm."
        )
    return Plan(
        top_depth_m=top_depth_m,
        second_depth_m=typical.second_depth,
        single_depth_m=typical.single_depth,
        deepest_depth_m=plan.deepest_depth,
        daily_wave_rmse_k=float(plan.error_at(typical.second_depth)),
        shallower_top_depth_m=None if typical.leaves_weight_below else shallower,
        curve=[
            PlanPoint(moisture, rule.single_depth, rule.layer_thickness, rule.second_depth)
            for moisture, rule in zip(plan.moisture, plan.rules, strict=True)
        ],
    )
