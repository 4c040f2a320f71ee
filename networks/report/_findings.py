"""What a network's operator should do first, in plain words."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta

from networks.analysis.assessment import Assessment
from networks.analysis.options import TeffOptions
from networks.analysis.profiles import Status
from networks.flags import Flags, meaning
from networks.quality import ACTIONS, title_of
from networks.report._sections import Section
from networks.variables import VARIABLES
from workspace.templatetags.display import cm, day, percent

_NOTABLE_RESIDUAL = 0.1
_IDEAL_SHARE_ABOVE = 0.37  # of the signal, above a top sensor that is placed by the rule
_NOTABLE_LOSS = 0.1
_NOTABLE_SUSPECT_SHARE = 0.05
_SILENT_FOR = timedelta(days=30)
_MOST_NAMED = 6
_PENDING_FAULT, _PAST_FAULT = 0.5, 0.1


@dataclass(frozen=True)
class Finding:
    #: Roughly the share of the signal or of the record that is lost, from 0 to 1.
    severity: float
    text: str
    action: str
    station: str = ""
    anchor: str = ""
    #: What it is known by in later reports, whatever its figures then.
    topic: str = ""


_Raw = tuple[float, str, str]


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def advice(found: Assessment) -> str:
    depth = cm(found.next_sensor_m)
    return f"add a sensor at {depth}" if found.next_sensor_m else "no further sensor is needed"


def _not_assessed(found: Assessment) -> _Raw:
    text, _, remedy = found.reason.partition(". ")
    missed = f", and its sensors miss {percent(found.residual)} of the signal"
    if found.residual and found.residual > _NOTABLE_RESIDUAL and not remedy:
        text += missed
    another = f", and both kinds at {cm(found.next_sensor_m)}" if found.next_sensor_m else ""
    action = {
        Status.NO_DATA: "import its readings",
        Status.NO_MOISTURE: "import its moisture, or add probes beside its thermometers",
        Status.NO_TEMPERATURE: f"import or add temperature beside each moisture probe{another}",
        Status.ONE_DEPTH: advice(found),
        Status.NO_USABLE_STEPS: "check the top sensors' flags and clocks",
    }.get(found.status) or remedy[:1].lower() + remedy[1:]
    return max(0.3, found.residual or 0), f"{found.station} {text}", action


def _depths(section: Section) -> Iterator[_Raw]:
    found, name = section.assessment, section.station.name
    if found.status != Status.OK:
        yield _not_assessed(found)
        return
    residual, labels = found.residual or 0, list(section.layers.values())
    with_all = min(each for each in found.residuals if each is not None)
    missed = f"{name}'s sensors miss {percent(residual)} of the signal"
    if found.next_sensor_role == "shallower":
        above = found.share_above_top_sensor or 0
        yield (
            above - _IDEAL_SHARE_ABOVE,
            f"{name}'s top sensor lies too deep, with {percent(above)} of the signal from above it",
            f"add one at {cm(found.next_sensor_m)}",
        )
    elif residual > _NOTABLE_RESIDUAL and with_all < residual / 2:
        yield residual, f"{missed}, since the deeper ones are often out", "repair them"
    elif residual > _NOTABLE_RESIDUAL and found.next_sensor_m:
        yield residual, missed, f"add one at {cm(found.next_sensor_m)}"
    elif found.next_sensor_role == "between":
        yield (
            _NOTABLE_RESIDUAL,
            f"{name} has no sensor near the best depth to go with its {labels[0]} one",
            f"add one at {cm(found.next_sensor_m)}",
        )


def _record(section: Section) -> Iterator[_Raw]:
    name, silent = section.station.name, {}
    for each in section.coverage:
        for gap in each.longest_gaps:
            if gap.is_open and gap.end - gap.start > _SILENT_FOR:
                silent[each] = gap
    if silent:
        depths = list({each.depth: 0 for each in silent})
        kinds = {each.variable for each in silent}
        what = VARIABLES[kinds.pop()].label.lower() if len(kinds) == 1 else "soil"
        since = max(gap.start for gap in silent.values())
        yield (
            max(0.15, len(silent) / len(section.coverage) * max(1 - each.share for each in silent)),
            f"{name} has had no {what} readings at {_listed(depths)} since {day(since)} (UTC)",
            "repair the sensor, unless it was removed on purpose",
        )
    working = [each for each in section.coverage if each not in silent and each.longest_gaps]
    if working and (worst := min(working, key=lambda each: each.share)).share < 1 - _NOTABLE_LOSS:
        gap = worst.longest_gaps[0]
        everywhere = all(each.share < 1 - _NOTABLE_LOSS for each in section.coverage)
        overall = 1 - (section.completeness or 0)
        yield (
            overall,
            f"{name} lacks {percent(overall if everywhere else 1 - worst.share)} of its readings"
            f"{'' if everywhere else f' at {worst.depth}'}, with a gap of {gap.days:.0f} days "
            f"from {day(gap.start)} (UTC)",
            "look for a download that was not imported, and check the power supply",
        )


def _flags(section: Section) -> Iterator[_Raw]:
    worst = max(section.coverage, key=lambda each: each.suspect / each.readings, default=None)
    if worst and (share := worst.suspect / worst.readings) > _NOTABLE_SUSPECT_SHARE:
        codes = (code for code in worst.flag_counts if not Flags(code, "").is_good_but_for_frost)
        code = max(codes, key=worst.flag_counts.__getitem__)
        yield (
            share,
            f"{percent(share)} of {section.station.name}'s "
            f"{VARIABLES[worst.variable].label.lower()} at {worst.depth} is flagged, "
            f"mostly as {code} ({meaning(code)})",
            "check the soil's saturation and the probe's calibration"
            if code == "C03"
            else "inspect the probe",
        )


def _whole_network(sections: Sequence[Section], options: TeffOptions) -> Iterator[_Raw]:
    if not sections:
        yield 1, "The network has no stations", "add one, or import files"
    assumed = [
        section.station.name
        for section in sections
        if any(layer.clay_origin == "assumed" for layer in section.assessment.soil)
    ]
    if assumed:
        text = f"The soil of {_listed(assumed)} is unknown, so 20 % clay is assumed"
        yield 0.08, text, "enter a soil layer on the station's page"
    if ends := {section.station.name: section.end for section in sections if section.end}:
        latest = max(ends.values())
        if ended := [name for name, end in ends.items() if latest - end > _SILENT_FOR]:
            text = (
                f"The record of {_listed(ended)} ends well before the network's ({day(latest)} UTC)"
            )
            yield 0.09, text, "import the latest readings, if there are any"
    assessed = [each.assessment for each in sections if each.assessment.status == Status.OK]
    frozen = sum(each.frozen_steps for each in assessed) / max(sum(e.steps for e in assessed), 1)
    if options.frozen == "skip" and frozen > _NOTABLE_LOSS:
        text = f"{percent(frozen)} of the time steps have frozen soil and are left out"
        yield (
            0.07,
            text,
            "to cover the winter, write a report with another treatment of frozen soil",
        )


def _faults(section: Section) -> Iterator[Finding]:
    name, health = section.station.name, section.health
    for each in health.findings:
        if each.is_current or each in health.pending:
            is_pending, title = each in health.pending, title_of(each)
            yield Finding(
                _PENDING_FAULT if is_pending else _PAST_FAULT,
                f"{name}: {title[0].lower()}{title[1:]}, from {day(each.start)} (UTC)",
                ACTIONS[each.kind] if is_pending else "review that period, and flag what is bad",
                name,
                section.anchor,
                topic=f"finding {each.pk}",
            )


def _topic(raw: _Raw) -> str:
    return re.sub(r"[\d.,]+", "", f"{raw[1]} {raw[2]}")


def list_findings(sections: Sequence[Section], options: TeffOptions) -> list[Finding]:
    """Worst first."""
    findings = [Finding(*raw, topic=_topic(raw)) for raw in _whole_network(sections, options)]
    for section in sections:
        for check in (_depths, _record, _flags):
            findings += (
                Finding(*raw, section.station.name, section.anchor, _topic(raw))
                for raw in check(section)
            )
        findings += _faults(section)
    return sorted(findings, key=lambda finding: -finding.severity)
