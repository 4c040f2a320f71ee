"""A sensor, its calibrations, and the samples that they are fitted on."""

from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from networks import calibration
from networks.forms.calibrations import CalibrationForm, FitForm, SampleForm
from networks.forms.fields import in_station_time
from networks.forms.loggers import SensorForm
from networks.models import Calibration, Sample, Sensor, Series
from networks.notebook.ports import save_sensor
from networks.variables import SOIL_MOISTURE
from networks.views.forms import form_page, place_of, posted
from workspace.access import get_visible, require_role, signed_in
from workspace.editing import delete_record, save_record
from workspace.errors import UserError
from workspace.models import Role


def _fitting(request: HttpRequest, sensor: Sensor) -> dict[str, Any]:
    form = FitForm({"shape": "linear", **(posted(request) or request.GET).dict()})
    in_station_time(form, sensor.station)
    if not form.is_valid() or not sensor.samples.exists():
        return {"fit_form": form}
    try:
        fit = calibration.fit_samples(sensor, **form.cleaned_data)
    except UserError as error:
        return {"fit_form": form, "no_fit": str(error)}
    curve = fit.as_calibration(sensor, form.cleaned_data["start"], form.cleaned_data["end"])
    return {"fit_form": form, "fit": asdict(fit), "curve": curve}


def sensor_page(request: HttpRequest, pk: int) -> HttpResponse:
    sensor = get_visible(request, Sensor, pk=pk)
    if request.method == "POST":
        require_role(request, sensor, Role.EDITOR)
    fitting = _fitting(request, sensor)
    if request.method == "POST" and "curve" in fitting:
        added = calibration.add_calibration(fitting["curve"], user=signed_in(request))
        messages.success(request, f"The fit is in force, as version {added.version}.")
        return redirect(sensor)
    series = list(sensor.series.all())
    versions = sensor.calibrations.select_related("created_by", "withdrawn_by")
    context = {
        **place_of(sensor.station),
        **fitting,
        "sensor": sensor,
        "series": [(each, calibration.standard_curve(each)) for each in series],
        "calibrations": [(each, calibration.fit_is_out_of_date(each)) for each in versions],
        "has_moisture": any(each.variable == SOIL_MOISTURE for each in series)
        or sensor.samples.exists(),
        "pairs": calibration.pair_samples(sensor),
        "can_edit": sensor.allows(request.user, Role.EDITOR),
    }
    return render(request, "networks/sensor.html", context)


def edit_sensor(request: HttpRequest, pk: int) -> HttpResponse:
    sensor = get_visible(request, Sensor, Role.EDITOR, pk=pk)
    title, form = f"Edit {sensor}", SensorForm(posted(request), instance=sensor)

    def save() -> str:
        return save_sensor(
            sensor, user=signed_in(request), seen_version=form.seen_version
        ).get_absolute_url()

    return form_page(request, sensor.station, form, save, title=title)


def add_calibration(request: HttpRequest, pk: int) -> HttpResponse:
    series = get_visible(request, Series, Role.EDITOR, pk=pk)
    form = CalibrationForm(posted(request), series=series)

    def save() -> str:
        new = Calibration(sensor=series.sensor, variable=series.variable, **form.cleaned_data)
        calibration.add_calibration(new, user=signed_in(request))
        return series.sensor.get_absolute_url()

    intro = "Within its period it replaces earlier versions. The imported values stay as they are."
    return form_page(
        request, series.sensor.station, form, save, title=f"Calibrate {series}", intro=intro
    )


@require_POST
def withdraw_calibration(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_visible(request, Calibration, Role.EDITOR, pk=pk)
    calibration.withdraw_calibration(found, user=signed_in(request))
    return redirect(found.sensor)


def _sample_form(request: HttpRequest, sample: Sample, **context: Any) -> HttpResponse:
    form = SampleForm(posted(request), instance=sample)

    def save() -> str:
        save_record(sample, user=signed_in(request), seen_version=form.seen_version)
        messages.success(request, f"The sample is saved: {sample.moisture_m3m3:.3f} m³/m³.")
        return request.path if "another" in request.POST else sample.sensor.get_absolute_url()

    return form_page(request, sample.sensor.station, form, save, **context)


def add_sample(request: HttpRequest, pk: int) -> HttpResponse:
    sensor = get_visible(request, Sensor, Role.EDITOR, pk=pk)
    sample = Sample(sensor=sensor)
    if last := sensor.samples.order_by("pk").last():
        sample.volume_cm3 = last.volume_cm3
    return _sample_form(request, sample, title=f"Add a sample beside {sensor}", offers_another=True)


def edit_sample(request: HttpRequest, pk: int) -> HttpResponse:
    sample = get_visible(request, Sample, Role.EDITOR, pk=pk)
    return _sample_form(
        request, sample, title="Edit a sample", remove_url=reverse("delete-sample", args=[pk])
    )


@require_POST
def delete_sample(request: HttpRequest, pk: int) -> HttpResponse:
    sample = get_visible(request, Sample, Role.EDITOR, pk=pk)
    delete_record(sample, user=signed_in(request))
    return redirect(sample.sensor)
