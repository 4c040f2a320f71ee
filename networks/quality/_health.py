"""A line on each sensor, and what to do at the next visit."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Max

from networks.flags import Flags, meaning
from networks.models import Finding, FlagRun, Series, Station
from networks.notebook.ports import port_of, stays_in
from networks.targets import series_of
from networks.variables import SAME_DEPTH_M, VARIABLES
from workspace.templatetags.display import day, percent

_Kind = Finding.Kind
ACTIONS: dict[str, str] = {
    _Kind.STUCK: "check its plug and cable, and take a spare",
    _Kind.SWAPPED: "follow each cable to its port, and correct the sensors' depths",
    _Kind.ZONE: "compare the logger's clock with yours, and correct its time zone",
    _Kind.CLOCK: "note the logger's clock against yours in the visit",
    _Kind.EXPOSED: "bury it again, and note the date",
    _Kind.STEP: "take a soil sample beside it",
    _Kind.DRIFT: "take soil samples beside it, and calibrate it anew",
    _Kind.BATTERY: "change the battery, and check the solar panel",
    _Kind.QUIET: "download the logger, and check its power",
}
_LATELY = timedelta(days=60)
_STEPS_LAST = timedelta(days=365)  # a step is a moment, but its offset stays
_SILENT = timedelta(days=30)
_NOTABLE_SHARE = 0.05


@dataclass(frozen=True)
class SensorHealth:
    series: Series
    #: `good`, `suspect`, `silent`, `retired` or `unchecked`.
    state: str
    remarks: list[str]
    #: By reason, the flags whose tests could not run.
    not_run: dict[str, list[str]]


@dataclass(frozen=True)
class Health:
    #: Those that are open or accepted, the latest first.
    findings: list[Finding]
    #: Of these, the ones that reach the end of the record, and that no visit has followed.
    pending: list[Finding]
    sensors: list[SensorHealth]

    @property
    def to_do(self) -> list[str]:
        silent = (each.series for each in self.sensors if each.state == "silent")
        lines = (
            *(f"{title_of(each)}: {ACTIONS[each.kind]}." for each in self.pending),
            *(f"Nothing from {s} since {day(s.end)}: {ACTIONS[_Kind.STUCK]}." for s in silent),
        )
        return list(dict.fromkeys(lines))


def title_of(finding: Finding) -> str:
    places: dict[str, dict[str, None]] = defaultdict(dict)
    for each in finding.series.all():
        places[each.label.lower()][each.depth_label] = None
    where = "; ".join(
        " at ".join(filter(None, [label, " and ".join(filter(None, depths))]))
        for label, depths in places.items()
    )
    return f"{finding} ({where})" if where else str(finding)


def _is_removed(series: Series) -> bool:
    stays = stays_in(port) if (port := port_of(series.sensor)) else []
    own = [each for each in stays if each.sensor == series.sensor]
    return bool(own and own[-1].end)


def _is_replaced(series: Series, others: list[Series]) -> bool:
    return any(
        each.variable == series.variable
        and abs(each.sensor.middle_m - series.sensor.middle_m) <= SAME_DEPTH_M
        and each.start
        and series.end
        and each.start > series.end - _SILENT
        and each != series
        for each in others
    )


def _line(
    series: Series, run: FlagRun | None, findings: list[Finding], others: list[Series]
) -> SensorHealth:
    own = (each for each in findings if series in each.series.all())
    remarks = [f"{each} from {day(each.start)}" for each in own]
    counts = run.counts if run else {}
    suspect = {c: n for c, n in counts.items() if not Flags(c, "").is_good_but_for_frost}
    if suspect:
        code = max(suspect, key=suspect.__getitem__)
        if (share := suspect[code] / series.count) > _NOTABLE_SHARE:
            remarks.append(f"{percent(share)} {meaning(code)} ({code})")
    state = "suspect" if remarks else "good" if run else "unchecked"
    frost = max((n for code, n in counts.items() if code not in suspect), default=0)
    if frost > _NOTABLE_SHARE * series.count:
        remarks.append(f"{percent(frost / series.count)} flagged for frost")
    if series.end and any(each.end and each.end - series.end > _SILENT for each in others):
        state = "retired" if _is_removed(series) or _is_replaced(series, others) else "silent"
    not_run = defaultdict(list)
    for code, reason in sorted(run.not_run.items() if run else ()):
        not_run[reason].append(code)
    return SensorHealth(series, state, remarks, dict(not_run))


def health_of(station: Station) -> Health:
    """As of its last check."""
    order = list(VARIABLES)
    series = sorted(series_of(station).exclude(count=0), key=lambda s: order.index(s.variable))
    runs = FlagRun.objects.only("counts", "not_run").in_bulk([each.pk for each in series])
    findings = [
        each
        for each in station.findings.defer("plot").prefetch_related("series__sensor")
        if each.status == Finding.Status.ACCEPTED
        or (each.is_current and each.status == Finding.Status.OPEN)
    ]
    last = max((each.end for each in series if each.end), default=None)
    visited = station.visits.aggregate(last=Max("time"))["last"]
    pending = [
        each
        for each in findings
        if last
        and each.end > last - (_STEPS_LAST if each.kind == _Kind.STEP else _LATELY)
        and (each.is_current or each.kind != _Kind.QUIET)
        # The visit that fetched the readings knew nothing of the finding.
        and not (visited and visited > each.found_at and each.kind != _Kind.QUIET)
    ]
    live = [each for each in findings if each.status == Finding.Status.OPEN or each in pending]
    return Health(findings, pending, [_line(s, runs.get(s.pk), live, series) for s in series])
