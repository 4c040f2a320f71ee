from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from networks.export import ExportOptions, export
from networks.forms.exports import ExportForm
from networks.models import Network, Station
from networks.targets import Target
from workspace.access import get_visible
from workspace.downloads import streamed_download
from workspace.forms import showing_errors
from workspace.models import Role


def _download(request: HttpRequest, target: Target) -> HttpResponseBase:
    form = ExportForm(request.GET or None)
    if form.is_valid():
        with showing_errors(form):
            file = export(target, ExportOptions(**form.cleaned_data))
            return streamed_download(file.content, name=file.file_name, media_type=file.media_type)
    context = {
        "project": target.network.project,
        "target": target,
        "form": form,
        "can_edit": target.network.allows(request.user, Role.EDITOR),
        **vars(target),
    }
    return render(request, "networks/export.html", context)


def of_network(request: HttpRequest, pk: int) -> HttpResponseBase:
    return _download(request, Target(get_visible(request, Network, pk=pk)))


def of_station(request: HttpRequest, pk: int) -> HttpResponseBase:
    station = get_visible(request, Station, pk=pk)
    return _download(request, Target(station.network, station))
