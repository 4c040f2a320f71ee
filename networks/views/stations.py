from typing import Any

from django.contrib import messages
from django.db.models import Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from networks.analysis.assessment import assess_profile
from networks.analysis.options import TeffOptions
from networks.analysis.profiles import load_profile
from networks.flags import MEANINGS
from networks.forms import SoilLayerForm, StationForm
from networks.models import SoilLayer, Station
from networks.soil_layers import remove_soil_layer
from networks.variables import SOIL_MOISTURE, SOIL_TEMPERATURE
from workspace.access import get_visible, signed_in
from workspace.errors import UserError
from workspace.models import Role


def _context(station: Station, **more: Any) -> dict[str, Any]:
    network = station.network
    return {"project": network.project, "network": network, "station": station, **more}


def station_page(request: HttpRequest, pk: int) -> HttpResponse:
    get_visible(request, Station, pk=pk)
    station = Station.objects.with_details().get(pk=pk)
    plots = {series.variable: series.label for series in station.series}
    if SOIL_MOISTURE in plots and SOIL_TEMPERATURE in plots:
        soil = {name: plots[name] for name in (SOIL_MOISTURE, SOIL_TEMPERATURE)}
        plots = {**soil, "teff": "Effective temperature at 1.4 GHz", **plots}
    can_edit = station.allows(request.user, Role.EDITOR)
    period = station.sensors.aggregate(start=Min("start"), end=Max("end"))
    context = _context(station, plots=plots, flag_meanings=MEANINGS, can_edit=can_edit, **period)
    return render(request, "networks/station.html", context)


def station_depths(request: HttpRequest, pk: int) -> HttpResponse:
    """A part of the station's page that follows it, since it reads the whole record."""
    found = assess_profile(load_profile(get_visible(request, Station, pk=pk), TeffOptions()))
    assumed = any(layer.clay_origin == "assumed" for layer in found.soil)
    return render(request, "networks/station_depths.html", {"found": found, "assumed": assumed})


def edit_station(request: HttpRequest, pk: int) -> HttpResponse:
    station = get_visible(request, Station, Role.EDITOR, pk=pk)
    form = StationForm(request.POST if request.method == "POST" else None, instance=station)
    if form.is_valid():
        return redirect(form.save())
    return render(request, "networks/station_form.html", _context(station, form=form, title="Edit"))


def add_soil_layer(request: HttpRequest, pk: int) -> HttpResponse:
    station = get_visible(request, Station, Role.EDITOR, pk=pk)
    layer = SoilLayer(station=station, entered_by=signed_in(request))
    form = SoilLayerForm(request.POST if request.method == "POST" else None, instance=layer)
    if form.is_valid():
        messages.success(request, f"The soil layer at {form.save()} is added.")
        return redirect(station)
    context = _context(station, form=form, title="Add a soil layer")
    return render(request, "networks/station_form.html", context)


@require_POST
def delete_soil_layer(request: HttpRequest, pk: int) -> HttpResponse:
    layer = get_visible(request, SoilLayer, Role.EDITOR, pk=pk)
    try:
        remove_soil_layer(layer)
    except UserError as error:
        messages.error(request, str(error))
    return redirect(layer.station)
