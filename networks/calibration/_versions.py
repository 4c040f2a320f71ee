import math

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Max
from django.utils import timezone

from modeling.probes import TOMST_SOILS
from networks.calibration._applying import methods_for, thermometers_of
from networks.models import Calibration, Series
from workspace.errors import UserError
from workspace.models import User

__all__ = ["add_calibration", "methods_for", "withdraw_calibration"]

_Method = Calibration.Method
_MOST_COEFFICIENTS = 6


def _is_coefficient(number: object) -> bool:
    return type(number) in (int, float) and abs(number) < 1e12 and math.isfinite(number)  # type: ignore[arg-type]


def _check(calibration: Calibration, series: Series) -> None:
    method, numbers = calibration.method, calibration.coefficients
    if method not in methods_for(series):
        raise UserError(
            f"{calibration.get_method_display()} does not fit this series, which is stored as "
            f"{series.get_signal_display() or series.unit}. To use it, import the raw column "
            "as soil moisture with its signal for a unit."
        )
    if calibration.start and calibration.end and calibration.start >= calibration.end:
        raise UserError("The period must start before it ends.")
    if method != _Method.POLYNOMIAL:
        calibration.coefficients = []
    elif not (
        isinstance(numbers, list)
        and 2 <= len(numbers) <= _MOST_COEFFICIENTS
        and all(map(_is_coefficient, numbers))
    ):
        raise UserError("Give two to six coefficients, from the constant up: 0.02 and 1.1, say.")
    calibration.soil = (calibration.soil or "universal") * (method == _Method.TOMST)
    if calibration.soil not in ("", *TOMST_SOILS):
        raise UserError(f"The soil is one of: {', '.join(TOMST_SOILS)}.")
    if calibration.corrects_temperature and method not in (_Method.TOMST, _Method.CS616):
        raise UserError("Only the TOMST and CS616 curves have a correction for temperature.")
    if calibration.corrects_temperature and not thermometers_of(series):
        raise UserError("The station has no soil temperature within 2 cm of this sensor.")


def _series(calibration: Calibration) -> Series | None:
    """Marks it as changed, and so locks it."""
    series = calibration.sensor.series.filter(variable=calibration.variable)
    series.update(revision=F("revision") + 1)
    return series.first()


@transaction.atomic
def add_calibration(calibration: Calibration, *, user: User | None) -> Calibration:
    """Saves it as the next version for its sensor and variable."""
    if (series := _series(calibration)) is None:
        raise UserError(f"{calibration.sensor} has no readings of {calibration.variable}.")
    try:
        calibration.clean_fields(
            exclude=["version", "fit", "created_by", "withdrawn_by", "withdrawn_at"]
        )
    except ValidationError as error:
        raise UserError(" ".join(error.messages)) from error
    _check(calibration, series)
    earlier = calibration.sensor.calibrations.filter(variable=calibration.variable)
    calibration.version = earlier.aggregate(last=Max("version", default=0))["last"] + 1
    calibration.signal, calibration.created_by = series.signal, user
    calibration.save()
    return calibration


@transaction.atomic
def withdraw_calibration(calibration: Calibration, *, user: User | None) -> None:
    """The versions before it hold again. Withdrawing twice does nothing."""
    in_force = Calibration.objects.filter(pk=calibration.pk, withdrawn_at=None)
    if in_force.update(withdrawn_at=timezone.now(), withdrawn_by=user):
        _series(calibration)
