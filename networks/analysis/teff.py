"""The effective temperature of a station, or the weighted mean of a network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from modeling.errors import NoAnswerError
from modeling.network import network_mean
from modeling.schemes import effective_temperature
from networks.analysis.assessment import Assessment, assess_profile, weigh_stations
from networks.analysis.options import CHOICES, TeffOptions
from networks.analysis.profiles import StationProfile, Status, load_profile
from networks.models import Network, Station
from networks.readings import Times, all_times, stamps
from networks.targets import Target
from workspace.errors import UserError
from workspace.progress import Progress, ignore_progress

__all__ = ["TeffSeries", "profile_teff", "target_teff", "weighted_teff"]

_STEPS_PER_PART = 20_000


@dataclass(frozen=True, eq=False)
class TeffSeries:
    """The steps that have a T_eff, with how many layers or stations went into each."""

    times: Times
    teff_k: NDArray[np.float64]
    counts: NDArray[np.int64]
    counted: str  # `layers` or `stations`
    notes: list[str] = field(default_factory=list)

    def to_csv(self) -> Iterator[str]:
        yield f"time,teff_K,{self.counted}\n"
        for start in range(0, len(self.times), _STEPS_PER_PART):
            part = slice(start, start + _STEPS_PER_PART)
            columns = (
                stamps(self.times[part]),
                self.teff_k[part].tolist(),
                self.counts[part].tolist(),
            )
            yield "".join(f"{t},{k:.6f},{n}\n" for t, k, n in zip(*columns, strict=True))


def profile_teff(profile: StationProfile, options: TeffOptions) -> TeffSeries:
    """Raises UserError, with the reason, if the station has no T_eff."""
    name, optics = profile.station.full_name, profile.optics
    if optics is None or profile.status != Status.OK:
        raise UserError(f"{name} {profile.reason}.")
    try:
        teff = effective_temperature(optics, options.scheme, layering=options.layering)
    except NoAnswerError as error:
        title = CHOICES["scheme"][options.scheme]
        raise UserError(f"{name} has no T_eff by the scheme “{title}”: {error}.") from error
    known = np.isfinite(teff.values)
    notes = [f"{known.sum():,} of {known.size:,} steps have a T_eff.", *profile.notes]
    if frozen := int(optics.frozen_steps.sum()):
        used = int(np.sum(optics.frozen_steps & known))
        notes.append(f"{frozen:,} steps are frozen; treatment “{options.frozen}” uses {used:,}.")
    if fewer := int(np.sum(optics.layer_counts[known] < len(profile.layers))):
        notes.append(f"{fewer:,} steps have fewer than the {len(profile.layers)} layers.")
    if any(layer.clay_origin == "assumed" for layer in profile.soil):
        notes.append("The soil is unknown: 20 % clay is assumed.")
    if teff.parameters:
        listed = ", ".join(f"{name} = {value:.4g}" for name, value in teff.parameters.items())
        notes.append(f"Parameters: {listed}.")
    counts = optics.layer_counts[known]
    return TeffSeries(profile.times[known], teff.values[known], counts, "layers", notes)


def weighted_teff(stations: Sequence[TeffSeries], credits: Sequence[float]) -> TeffSeries:
    """At each step, the mean over the stations that have a T_eff and a credit."""
    times = all_times(station.times for station in stations)
    mean, counts = np.empty(len(times)), np.empty(len(times), np.int64)
    for start in range(0, len(times), _STEPS_PER_PART):
        part = slice(start, start + _STEPS_PER_PART)
        steps = times[part]
        table = np.full((len(steps), len(stations)), np.nan)
        for column, station in enumerate(stations):
            own = slice(*np.searchsorted(station.times, [steps[0], steps[-1] + 1]))
            table[np.searchsorted(steps, station.times[own]), column] = station.teff_k[own]
        mean[part], counts[part] = network_mean(table, credits)
    return TeffSeries(times[counts > 0], mean[counts > 0], counts[counts > 0], "stations")


def _network_teff(network: Network, options: TeffOptions, progress: Progress) -> TeffSeries:
    stations: list[Station] = list(network.stations.all())
    assessments: list[Assessment] = []
    series, left_out = [], []
    for done, station in enumerate(stations):
        progress(done / len(stations), station.name)
        profile = load_profile(station, options)
        try:
            series.append(profile_teff(profile, options))
        except UserError as error:
            left_out.append(str(error))
        else:
            assessments.append(assess_profile(profile))
    if not series:
        raise UserError("\n".join([f"No station of {network} has a T_eff.", *left_out[:10]]))
    weighting = weigh_stations(assessments, options.weighting)
    mean = weighted_teff(series, [each.credit or 0 for each in assessments])
    mean.notes.extend([weighting, *(f"Left out: {reason}" for reason in left_out)])
    for each, own in zip(assessments, series, strict=True):
        mean.notes.append(f"{each.station}, weight {each.weight:.3f}: {' '.join(own.notes)}")
    return mean


def target_teff(
    target: Target, options: TeffOptions, *, progress: Progress = ignore_progress
) -> TeffSeries:
    if target.station:
        found = profile_teff(load_profile(target.station, options), options)
    else:
        found = _network_teff(target.network, options, progress)
    if target.network.simulated:
        found.notes.insert(0, "These data are simulated.")
    return found
