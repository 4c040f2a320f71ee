"""Findings, decisions, thresholds and schedules."""

from collections.abc import Iterable
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from networks import quality
from networks.forms.quality import DecisionForm, JudgementForm, ScheduleForm, ThresholdsForm
from networks.jobs import queue_check
from networks.models import Decision, Finding, Network, ReportSchedule, Station
from networks.schedules import schedule_reports
from networks.targets import Target
from networks.views.forms import form_page, place_of, posted
from workspace.access import get_visible, require_role, signed_in
from workspace.forms import showing_errors
from workspace.models import Job, Role

_PER_PAGE = 100


def _in_order(findings: QuerySet[Finding]) -> QuerySet[Finding]:
    """Open ones first."""
    found = findings.defer("plot").select_related("station").prefetch_related("series__sensor")
    return found.order_by("-is_current", "-status", "-end", "-pk")


def _titled(findings: Iterable[Finding]) -> list[tuple[Finding, str]]:
    return [(each, quality.title_of(each)) for each in findings]


def _check_now(request: HttpRequest, target: Target) -> HttpResponse:
    require_role(request, target.network, Role.EDITOR)
    return redirect(queue_check(target, user=signed_in(request)))


def of_station(request: HttpRequest, pk: int) -> HttpResponse:
    station = get_visible(request, Station, pk=pk)
    if request.method == "POST":
        return _check_now(request, Target(station.network, station))
    decisions = Decision.objects.filter(sensor__station=station)
    context = {
        **place_of(station),
        "findings": _titled(_in_order(station.findings.all())),
        "health": (health := quality.health_of(station)),
        "is_checked": not health.sensors or quality.is_checked(station),
        "decisions": decisions.select_related("sensor", "created_by", "undone_by"),
        "can_edit": station.allows(request.user, Role.EDITOR),
    }
    return render(request, "networks/station_quality.html", context)


def of_network(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_visible(request, Network, pk=pk)
    if request.method == "POST":
        return _check_now(request, Target(network))
    findings = _in_order(Finding.objects.filter(station__network=network))
    last = Job.objects.filter(kind="scheduled-report", arguments__network=pk).first()
    context = {
        **place_of(network),
        "page": (page := Paginator(findings, _PER_PAGE).get_page(request.GET.get("page"))),
        "findings": _titled(page),
        "schedule": ReportSchedule.objects.filter(network=network).first(),
        "failed": last if last and last.status == Job.Status.FAILED else None,
        "can_edit": network.allows(request.user, Role.EDITOR),
    }
    return render(request, "networks/network_quality.html", context)


def finding_page(request: HttpRequest, pk: int) -> HttpResponse:
    finding, form = get_visible(request, Finding, pk=pk), JudgementForm(posted(request))
    if request.method == "POST":
        require_role(request, finding, Role.EDITOR)
    if form.is_valid():
        with showing_errors(form):
            status = request.POST.get("status", "")
            quality.judge(finding, status, user=signed_in(request), **form.cleaned_data)
            return redirect(finding)
    flagging = {
        "series": list(finding.series.values_list("pk", flat=True)),
        "start": f"{finding.start:%Y-%m-%dT%H:%M}",
        "end": f"{finding.end:%Y-%m-%dT%H:%M}",
        "note": str(finding),
    }
    context = {
        **place_of(finding.station),
        "finding": finding,
        "title": quality.title_of(finding),
        "action": quality.ACTIONS[finding.kind],
        "judgements": finding.judgements.select_related("created_by"),
        "form": form,
        "flagging": urlencode(flagging, doseq=True),
        "can_edit": finding.allows(request.user, Role.EDITOR),
    }
    return render(request, "networks/finding.html", context)


def decide(request: HttpRequest, pk: int) -> HttpResponse:
    station, asked = get_visible(request, Station, Role.EDITOR, pk=pk), request.GET
    initial = {**asked.dict(), "series": asked.getlist("series")}
    variable = asked.get("variable", "")
    form = DecisionForm(posted(request), station=station, variable=variable, initial=initial)

    def save() -> str:
        made = quality.decide(**form.cleaned_data, user=signed_in(request))
        queue_check(Target(station.network, station), user=signed_in(request))
        messages.success(request, f"The period is {made[0].verdict}. Undo it under Quality.")
        return station.get_absolute_url()

    intro = "The values stay as they are. Your decision overrides every automatic flag."
    return form_page(request, station, form, save, title="Flag or clear a period", intro=intro)


@require_POST
def undo_decision(request: HttpRequest, pk: int) -> HttpResponse:
    decision = get_visible(request, Decision, Role.EDITOR, pk=pk)
    quality.undo_decision(decision, user=signed_in(request))
    station = decision.sensor.station
    queue_check(Target(station.network, station), user=signed_in(request))
    return redirect(reverse("station-quality", args=[station.pk]) + "#decisions")


def thresholds(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_visible(request, Network, Role.EDITOR, pk=pk)
    form = ThresholdsForm(posted(request), instance=network)

    def save() -> str:
        user = signed_in(request)
        quality.set_thresholds(network, form.values, user=user, seen_version=form.seen_version)
        return queue_check(Target(network), user=user).get_absolute_url()

    intro = "An empty field keeps its default. Saving checks the network again."
    return form_page(request, network, form, save, title=f"Thresholds of {network}", intro=intro)


def schedule(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_visible(request, Network, Role.EDITOR, pk=pk)
    now = ReportSchedule.objects.filter(network=network).first()
    initial = {"every": now.every, "recipients": now.recipients.all()} if now else {"every": "week"}
    form = ScheduleForm(posted(request), network=network, initial=initial)

    def save() -> str:
        schedule_reports(network, **form.cleaned_data)
        return reverse("network-quality", args=[pk])

    quiet_days = quality.thresholds_of(network).quiet_days
    intro = (
        "The first comes within minutes, with the settings of the latest report. Each says what "
        f"is new, and lists stations without a reading in {quiet_days:g} days."
    )
    return form_page(request, network, form, save, title=f"Reports on {network}", intro=intro)
