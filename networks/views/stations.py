from datetime import timedelta

from django.db.models import Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django_htmx.http import HttpResponseClientRefresh

from networks.analysis.assessment import assess_profile
from networks.analysis.options import TeffOptions
from networks.analysis.profiles import load_profile
from networks.flags import MEANINGS
from networks.models import Calibration, Finding, Station
from networks.notebook.rereading import latest_reread, queue_reread
from networks.variables import SOIL_MOISTURE, SOIL_TEMPERATURE
from networks.views.forms import place_of
from workspace.access import get_visible, require_role, signed_in
from workspace.models import Role

_NEAR = timedelta(days=30)


def station_page(request: HttpRequest, pk: int) -> HttpResponse:
    get_visible(request, Station, pk=pk)
    station = Station.objects.with_details().get(pk=pk)
    plots = {series.variable: series.label for series in station.series}
    if SOIL_MOISTURE in plots and SOIL_TEMPERATURE in plots:
        soil = {name: plots[name] for name in (SOIL_MOISTURE, SOIL_TEMPERATURE)}
        plots = {**soil, "teff": "Effective temperature at 1.4 GHz", **plots}
    visits = list(
        station.visits.prefetch_related("events__port", "events__sensor", "events__logger")
    )
    start, end = station.sensors.aggregate(start=Min("start"), end=Max("end")).values()
    # The visit at which a logger was read out comes just after its last reading.
    if start and (near := [v.time for v in visits if start - _NEAR < v.time < end + _NEAR]):
        margin = (end - start) / 100
        start, end = min(start, min(near) - margin), max(end, max(near) + margin)
    in_force = Calibration.objects.filter(sensor__station=station, withdrawn_at=None)
    calibrated = set(in_force.values_list("sensor", "variable"))
    context = {
        **place_of(station),
        "plots": plots,
        "start": start,
        "end": end,
        "series": [
            (each, (each.sensor_id, each.variable) in calibrated) for each in station.series
        ],
        "visits": visits,
        "loggers": station.loggers.prefetch_related("ports"),
        "reread": latest_reread(station),
        "open_findings": Finding.objects.to_review().filter(station=station).count(),
        "flag_meanings": MEANINGS,
        "can_edit": station.allows(request.user, Role.EDITOR),
    }
    return render(request, "networks/station.html", context)


def station_depths(request: HttpRequest, pk: int) -> HttpResponse:
    """A part of the station's page that follows it, since it reads the whole record."""
    found = assess_profile(load_profile(get_visible(request, Station, pk=pk), TeffOptions()))
    assumed = any(layer.clay_origin == "assumed" for layer in found.soil)
    return render(request, "networks/station_depths.html", {"found": found, "assumed": assumed})


def rereading(request: HttpRequest, pk: int) -> HttpResponse:
    """A part of a page that tells how far the readings follow the notebook."""
    station = get_visible(request, Station, pk=pk)
    if request.method == "POST":
        require_role(request, station, Role.EDITOR)
        queue_reread(station.loggers.all(), user=signed_in(request))
        return redirect(station)
    job, refreshes = latest_reread(station), "refresh" in request.GET
    if refreshes and (job is None or job.is_finished):
        return HttpResponseClientRefresh()
    context = {"station": station, "reread": job, "refreshes": refreshes}
    return render(
        request,
        "parts/rereading.html",
        context | {"can_edit": station.allows(request.user, Role.EDITOR)},
    )
