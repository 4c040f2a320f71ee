"""Runs ISMN's rules on a stored series, with the station's own weather and soil."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from modeling.quality import ismn
from modeling.quality.records import Record
from networks import calibration
from networks.models import Decision, FlagRun, Series
from networks.quality._inputs import REVIEWS, Inputs, digest, in_si
from networks.readings import Readings, Times, run_starts
from networks.variables import (
    PRECIPITATION,
    SOIL_MOISTURE,
    SOIL_TEMPERATURE,
    SURFACE_TEMPERATURE,
    VARIABLES,
)

#: ISMN's, in the stored units, where it has one.
_PLAUSIBLE = {
    SOIL_TEMPERATURE: (-60, 60),
    SURFACE_TEMPERATURE: (-60, 60),
    "air_temperature": (-60, 60),
    PRECIPITATION: (0, 100),
    "soil_suction": (0, 2500),
    "snow_depth": (0, 10_000),
    "snow_water_equivalent": (0, 10_000),
}
_BESIDE_M = 0.025


@dataclass(frozen=True, eq=False)
class OwnFlags:
    """As a FlagRun keeps them."""

    starts: NDArray[np.int64]
    ends: NDArray[np.int64]
    masks: NDArray[np.int64]
    not_run: dict[str, str]

    def at(self, times: Times) -> NDArray[np.int64]:
        seconds = times.astype(np.int64)
        run = np.searchsorted(self.starts, seconds, "right")
        return np.where(seconds <= np.r_[0, self.ends][run], np.r_[0, self.masks][run], 0)


def _plausible(variable: str, readings: Readings) -> tuple[float, float]:
    low, high = _PLAUSIBLE.get(variable, VARIABLES[variable].possible)
    if variable == PRECIPITATION:  # ISMN's limit is for one hour
        high *= max(Record(readings.times, readings.values).step / 3600, 1)
    return low, high


def _companions(inputs: Inputs, series: Series) -> dict[str, list[Series]]:
    """Each from the nearest or longest on."""
    if series.variable != SOIL_MOISTURE:
        return {}
    sensor = series.sensor
    top, bottom = sensor.depth_from_m - _BESIDE_M, sensor.depth_to_m + _BESIDE_M
    beside = (each for each in inputs.of(SOIL_TEMPERATURE) if top <= each.sensor.middle_m <= bottom)
    return {
        "soil_temperature": sorted(
            beside,
            key=lambda s: (s.sensor_id != sensor.pk, abs(s.sensor.middle_m - sensor.middle_m)),
        ),
        "air_temperature": sorted(inputs.of("air_temperature"), key=lambda each: -each.count),
        "rain": sorted(inputs.of(PRECIPITATION), key=lambda each: -each.count),
    }


def _trusted(inputs: Inputs, candidates: list[Series]) -> Record:
    """One record. Each series speaks for the days on which those before it have nothing."""
    seconds, values = np.empty(0, np.int64), np.empty(0)
    for series in candidates:
        readings = calibration.read(series)
        low, high = _plausible(series.variable, readings)
        usable = readings.where_flags(lambda flags: flags.is_good_but_for_frost)
        usable &= (readings.values >= low) & (readings.values <= high)
        reviews = inputs.reviews(series, readings.times)
        usable = np.where(reviews, reviews == REVIEWS.index(Decision.Verdict.CLEARED), usable)
        record = in_si(series.variable, readings[usable])
        is_new = ~np.isin(record.seconds // 86_400, np.unique(seconds // 86_400))
        seconds = np.r_[seconds, record.seconds[is_new]]
        values = np.r_[values, record.values[is_new]]
    order = np.argsort(seconds, kind="stable")
    return Record(seconds[order], values[order])


def fingerprint(inputs: Inputs, series: Series) -> str:
    sensor, is_moisture = series.sensor, series.variable == SOIL_MOISTURE
    return digest(
        (series.revision, sensor.depth_from_m, sensor.depth_to_m),
        astuple(inputs.thresholds),
        is_moisture and inputs.saturation(sensor.middle_m),
        [inputs.states(each) for each in _companions(inputs, series).values()],
    )


def _computed(inputs: Inputs, series: Series, readings: Readings) -> OwnFlags:
    record = Record(readings.times, readings.values)
    if series.variable == SOIL_MOISTURE:
        beside = {
            name: _trusted(inputs, each) for name, each in _companions(inputs, series).items()
        }
        found = ismn.flag_moisture(
            record,
            depth=max(series.sensor.depth_from_m, 0),
            saturation=inputs.saturation(series.sensor.middle_m),
            thresholds=inputs.thresholds,
            **beside,
        )
    else:
        found = ismn.flag_range(record, *_plausible(series.variable, readings))
    if series.variable in (SOIL_MOISTURE, SOIL_TEMPERATURE):
        found.masks |= ismn.flag_unchanged(record, inputs.thresholds)
    starts = run_starts(found.masks)
    ends = np.r_[starts[1:], len(record)][: len(starts)] - 1
    starts, ends = (each[found.masks[starts] > 0] for each in (starts, ends))
    masks = found.masks[starts].astype(np.int64)
    return OwnFlags(record.seconds[starts], record.seconds[ends], masks, found.not_run)


def own_flags(inputs: Inputs, series: Series, calibrated: Readings | None = None) -> OwnFlags:
    """Computed on the spot if the stored ones are out of date, so no result waits for a worker.

    `calibrated` is the whole series, if the caller has read it already.
    """
    current = FlagRun.objects.filter(series=series, fingerprint=fingerprint(inputs, series))
    if run := current.values_list("starts", "ends", "masks", "not_run").first():
        starts, ends, masks = (np.array(each, np.int64) for each in run[:3])
        return OwnFlags(starts, ends, masks, run[3])
    return _computed(inputs, series, calibrated or calibration.read(series))
