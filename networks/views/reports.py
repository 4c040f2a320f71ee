from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from networks.analysis.options import TeffOptions
from networks.forms.analysis import TeffForm
from networks.jobs import queue_report
from networks.models import Network, Report
from networks.report import is_out_of_date
from workspace.access import get_visible, signed_in
from workspace.forms import showing_errors
from workspace.models import Role


def new_report(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_visible(request, Network, Role.EDITOR, pk=pk)
    like = request.GET.get("like", "")
    earlier = network.reports.filter(pk=like) if like.isdecimal() else network.reports.none()
    form = TeffForm(
        request.POST if request.method == "POST" else None,
        initial=earlier.values_list("settings", flat=True).first(),
    )
    if form.is_valid():
        with showing_errors(form):
            options = TeffOptions(**form.cleaned_data)
            return redirect(queue_report(network, user=signed_in(request), options=options))
    context = {"project": network.project, "network": network, "form": form}
    return render(request, "networks/new_report.html", context)


def report_page(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_visible(request, Report, pk=pk)
    context = {
        "project": report.network.project,
        "network": report.network,
        "report": report,
        "out_of_date": is_out_of_date(report),
        "can_edit": report.allows(request.user, Role.EDITOR),
    }
    return render(request, "networks/report.html", context)
