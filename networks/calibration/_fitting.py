"""A calibration from gravimetric samples."""

from dataclasses import asdict, dataclass
from datetime import datetime

import numpy as np

from modeling.errors import NoAnswerError
from modeling.probes import fit_curve
from networks import store
from networks.calibration._applying import by_standard_curve
from networks.models import Calibration, Sample, Sensor
from networks.readings import instant
from networks.variables import SOIL_MOISTURE
from workspace.errors import UserError

#: By the name of each shape: its degree, and its words.
SHAPES = {"offset": (0, "Offset"), "linear": (1, "Line"), "quadratic": (2, "Parabola")}
_NEAREST_WITHIN = np.timedelta64(2, "h")


@dataclass(frozen=True)
class Pair:
    sample: Sample
    #: By the standard curve, from the nearest good reading. None if there is none in reach.
    reading_m3m3: float | None


@dataclass(frozen=True)
class Fit:
    """Moisture is in m³/m³, and the readings are before any calibration of the user's."""

    shape: str
    coefficients: list[float]
    readings: list[float]
    samples: list[float]
    left_out: list[float]
    rmse_before: float
    rmse: float
    leave_one_out_rmse: float

    def as_calibration(
        self, sensor: Sensor, start: datetime | None, end: datetime | None
    ) -> Calibration:
        return Calibration(
            sensor=sensor,
            start=start,
            end=end,
            method=Calibration.Method.POLYNOMIAL,
            coefficients=self.coefficients,
            fit=asdict(self),
        )


def pair_samples(
    sensor: Sensor, start: datetime | None = None, end: datetime | None = None
) -> list[Pair]:
    series, pairs = sensor.series.filter(variable=SOIL_MOISTURE).first(), []
    for sample in sensor.samples.all():
        if (start and sample.time < start) or (end and sample.time >= end):
            continue
        time, value = instant(sample.time), None
        if series:
            near = store.read(
                series, store.Period(time - _NEAREST_WITHIN, time + _NEAREST_WITHIN + 1)
            )
            if len(near := near[near.good]):
                value = float(by_standard_curve(series, near)[np.abs(near.times - time).argmin()])
        pairs.append(Pair(sample, value))
    return pairs


def _columns(
    sensor: Sensor, start: datetime | None, end: datetime | None
) -> tuple[list[float], list[float]]:
    pairs = pair_samples(sensor, start, end)
    return (
        [each.reading_m3m3 for each in pairs if each.reading_m3m3 is not None],
        [each.sample.moisture_m3m3 for each in pairs if each.reading_m3m3 is not None],
    )


def fit_samples(
    sensor: Sensor,
    *,
    shape: str = "linear",
    start: datetime | None = None,
    end: datetime | None = None,
) -> Fit:
    """Raises UserError, with the reason, if the period's samples cannot fix that shape."""
    if shape not in SHAPES:
        raise UserError(f"The shape is one of: {', '.join(SHAPES)}.")
    readings, samples = _columns(sensor, start, end)
    try:
        found = fit_curve(readings, samples, degree=SHAPES[shape][0])
    except NoAnswerError as error:
        raise UserError(
            f"{error} Samples with a reading within 2 hours: {len(samples)}."
        ) from error
    return Fit(
        shape=shape,
        coefficients=found.coefficients.tolist(),
        readings=readings,
        samples=samples,
        left_out=found.left_out.tolist(),
        rmse_before=float(np.sqrt(np.mean(np.subtract(readings, samples) ** 2))),
        rmse=found.rmse,
        leave_one_out_rmse=found.leave_one_out_rmse,
    )


def fit_is_out_of_date(calibration: Calibration) -> bool:
    """Whether its period's samples, or their readings, are no longer those of the fit."""
    if not calibration.fit or calibration.withdrawn_at:
        return False
    now = _columns(calibration.sensor, calibration.start, calibration.end)
    return now != (calibration.fit["readings"], calibration.fit["samples"])
