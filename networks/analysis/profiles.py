"""A station's records as the profile that the physics needs, or the reason why there is none."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from modeling.constants import ZERO_CELSIUS
from modeling.optics import FrozenTreatment, Optics
from modeling.profile import Profile
from networks.analysis.levels import Level, load_levels
from networks.analysis.options import TeffOptions
from networks.analysis.soil import SoilAtDepth, as_model_input, soil_at_depths
from networks.models import Station
from networks.readings import Times, all_times
from networks.variables import SOIL_MOISTURE, SOIL_TEMPERATURE, SURFACE_TEMPERATURE

__all__ = ["StationProfile", "Status", "load_profile"]

_ASSUMED_CELSIUS = 20.0


class Status(StrEnum):
    OK = "ok"
    NO_DATA = "no_data"
    NO_MOISTURE = "no_moisture"
    NO_TEMPERATURE = "no_temperature"
    ONE_DEPTH = "one_depth"
    ALL_FROZEN = "all_frozen"
    NEEDS_TOTAL_WATER = "needs_total_water"
    NO_USABLE_STEPS = "no_usable_steps"

    @property
    def words(self) -> str:
        return "" if self == Status.OK else self.replace("_", " ")


@dataclass(eq=False)
class StationProfile:
    """With a status other than `ok`, `optics` holds whatever still tells the attenuation."""

    station: Station
    moisture: list[Level]
    temperature: list[Level]
    status: Status = Status.OK
    #: Completes the sentence "The station ...".
    reason: str = ""
    #: The moisture levels that the profile is made of.
    layers: list[Level] = field(default_factory=list)
    times: Times = field(default_factory=lambda: np.empty(0, "datetime64[s]"))
    optics: Optics | None = None
    soil: list[SoilAtDepth] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def _fails(self, status: Status, reason: str) -> None:
        self.status, self.reason = status, reason


def _partner(moisture: Level, temperature: list[Level]) -> Level | None:
    beside = (
        level for level in temperature if level.depth_m > 0 and moisture.covers(level.depth_m)
    )
    return min(beside, key=lambda level: abs(level.depth_m - moisture.depth_m), default=None)


def _optics(profile: Profile, options: TeffOptions, frozen: FrozenTreatment) -> Optics:
    return Optics(
        profile,
        dielectric=options.dielectric,
        frequency=options.frequency_hz,
        frozen=frozen,
        total_water=options.total_water_m3m3,
    )


def _accepted(options: TeffOptions, frozen: FrozenTreatment) -> str:
    return "frost" if options.flags == "good" and frozen != "skip" else options.flags


def _use_layers(found: StationProfile, layers: list[Level], options: TeffOptions) -> None:
    found.layers = layers
    found.soil = soil_at_depths(found.station, [level.depth_m for level in layers], options)


def _paired(
    found: StationProfile, partners: list[Level], options: TeffOptions, frozen: FrozenTreatment
) -> Optics:
    times, accept = found.times, _accepted(options, frozen)
    moisture = np.column_stack([level.mean_at(times, accept=accept) for level in found.layers])
    celsius = np.column_stack([level.mean_at(times, accept=accept) for level in partners])
    # A flag must not hide that a layer is frozen, or the layers below would pass for the profile.
    unmasked = np.column_stack([level.mean_at(times, accept="all") for level in partners])
    surface = load_levels(found.station, SURFACE_TEMPERATURE, options) or [
        level for level in found.temperature if level.depth_m == 0
    ]
    skin = None
    if surface:
        both = all_times([times, surface[0].times])
        skin = surface[0].mean_at(both, accept=accept)[np.searchsorted(both, times)] + ZERO_CELSIUS
    profile = Profile(
        [level.depth_m for level in found.layers],
        moisture,
        celsius + ZERO_CELSIUS,
        soil=as_model_input(found.soil),
        skin_temperature=skin,
        frozen=np.where(np.isnan(celsius), unmasked, celsius) <= 0,
    )
    return _optics(profile, options, frozen)


def _from_moisture_alone(found: StationProfile, layers: list[Level], options: TeffOptions) -> None:
    _use_layers(found, layers, options)
    found.times = all_times(level.times for level in layers)
    accept = _accepted(options, options.frozen)
    moisture = np.column_stack([level.mean_at(found.times, accept=accept) for level in layers])
    profile = Profile(
        [level.depth_m for level in layers],
        moisture,
        np.full_like(moisture, _ASSUMED_CELSIUS + ZERO_CELSIUS),
        soil=as_model_input(found.soil),
    )
    if (optics := _optics(profile, options, "skip")).usable.any():
        found.optics = optics
        found.notes.append(
            f"The figures come from moisture alone, with the soil taken as thawed and at "
            f"{_ASSUMED_CELSIUS:g} °C."
        )


def _explain_no_steps(
    found: StationProfile, optics: Optics, partners: list[Level], options: TeffOptions
) -> None:
    if optics.steps_without_total_water.any():
        found._fails(
            Status.NEEDS_TOTAL_WATER,
            "has no thawed reading from before the frost, so its total water is unknown. "
            "State it (--total-water), or use the liquid water (--frozen liquid)",
        )
    liquid = _paired(found, partners, options, "liquid")
    if (
        options.frozen == "skip"
        and liquid.usable.any()
        and liquid.frozen_steps[liquid.usable].all()
    ):
        found._fails(
            Status.ALL_FROZEN,
            "has a frozen layer at every step, and frozen steps are left out. "
            "Choose a treatment for them (--frozen liquid or --frozen ice)",
        )
    if found.status == Status.OK:
        found._fails(
            Status.NO_USABLE_STEPS,
            f"never has usable moisture and temperature at {found.layers[0].label} "
            "at the same time",
        )
        _from_moisture_alone(found, found.layers, options)
    else:
        found.optics = liquid
        found.notes.append("The figures take the probes' liquid water for the frozen soil's.")


def load_profile(station: Station, options: TeffOptions) -> StationProfile:
    """Pairs moisture and temperature by depth and time, and averages replicates."""
    found = StationProfile(
        station,
        load_levels(station, SOIL_MOISTURE, options),
        load_levels(station, SOIL_TEMPERATURE, options),
    )
    buried = [level for level in found.moisture if level.depth_m > 0]
    pairs = {level: partner for level in buried if (partner := _partner(level, found.temperature))}
    within = " in this period" if options.start or options.end else ""
    within += f" down to {options.max_depth_m:g} m" if options.max_depth_m else ""
    if not buried:
        if found.temperature or found.moisture:
            found._fails(Status.NO_MOISTURE, f"has no soil moisture below the surface{within}")
        else:
            found._fails(Status.NO_DATA, f"has no soil readings{within}")
        return found
    if not pairs:
        where = " at the depths of its moisture" if found.temperature else ""
        single = ", and moisture at one depth only" if len(buried) == 1 else ""
        found._fails(Status.NO_TEMPERATURE, f"has no soil temperature{where}{within}{single}")
        _from_moisture_alone(found, buried, options)
        return found

    if unpaired := [level.label for level in buried if level not in pairs]:
        found.notes.append(
            f"Left out for lack of a temperature: moisture at {', '.join(unpaired)}."
        )
    _use_layers(found, list(pairs), options)
    found.times = all_times(level.times for pair in pairs.items() for level in pair)
    optics = _paired(found, list(pairs.values()), options, options.frozen)
    if not optics.usable.any():
        _explain_no_steps(found, optics, list(pairs.values()), options)
        return found
    found.optics = optics
    if optics.layer_counts.max() < 2:
        found._fails(
            Status.ONE_DEPTH,
            f"has working moisture and temperature at one depth only "
            f"({found.layers[0].label}){within}",
        )
    return found
