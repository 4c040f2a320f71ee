from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from networks.analysis.options import TeffOptions
from networks.analysis.teff import target_teff
from networks.forms.analysis import TeffForm
from networks.models import Network, Station
from networks.targets import Target
from workspace.access import get_visible
from workspace.downloads import streamed_download
from workspace.forms import showing_errors


def _download(request: HttpRequest, target: Target) -> HttpResponseBase:
    form = TeffForm(request.GET or None)
    if target.station:
        del form.fields["weighting"]
    if form.is_valid():
        with showing_errors(form):
            rows = target_teff(target, TeffOptions(**form.cleaned_data)).to_csv()
            return streamed_download(rows, name=f"{target.name}-teff.csv", media_type="text/csv")
    context = {"project": target.network.project, "target": target, "form": form, **vars(target)}
    return render(request, "networks/teff.html", context)


def of_network(request: HttpRequest, pk: int) -> HttpResponseBase:
    return _download(request, Target(get_visible(request, Network, pk=pk)))


def of_station(request: HttpRequest, pk: int) -> HttpResponseBase:
    station = get_visible(request, Station, pk=pk)
    return _download(request, Target(station.network, station))
