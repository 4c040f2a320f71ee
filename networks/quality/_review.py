"""What people decide. Everything is logged, and can be taken back."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from modeling.errors import InputError
from modeling.quality.thresholds import Thresholds
from networks.models import Decision, Finding, Network, Series
from networks.quality._refreshing import refresh_flags
from workspace.editing import save_record
from workspace.errors import UserError
from workspace.models import User

_LONGEST_NOTE = 500


def _checked(note: str) -> str:
    if len(note.strip()) > _LONGEST_NOTE:
        raise UserError(f"A note has at most {_LONGEST_NOTE} characters.")
    return note.strip()


def decide(
    series: Sequence[Series],
    *,
    start: datetime,
    end: datetime,
    verdict: str,
    note: str,
    user: User | None,
) -> list[Decision]:
    """Flags or clears a period, both ends included, also for readings that come later."""
    if verdict not in Decision.Verdict.values:
        raise UserError(f"The verdict is one of: {', '.join(Decision.Verdict.values)}.")
    if start > end:
        raise UserError("The period must start before it ends.")
    if not (note := _checked(note)):
        raise UserError("Say why, in a note.")
    common = {"start": start, "end": end, "verdict": verdict, "note": note, "created_by": user}
    made = Decision.objects.bulk_create(
        Decision(sensor=each.sensor, variable=each.variable, **common) for each in series
    )
    for station in {each.sensor.station for each in series}:
        refresh_flags(station)
    return made


def undo_decision(decision: Decision, *, user: User | None) -> None:
    """It stays in the log. Undoing twice does nothing."""
    in_force = Decision.objects.filter(pk=decision.pk, undone_at=None)
    in_force.update(undone_at=timezone.now(), undone_by=user)
    refresh_flags(decision.sensor.station)


@transaction.atomic
def judge(finding: Finding, status: str, *, note: str = "", user: User | None) -> None:
    """Accepts, dismisses or reopens it. No reading changes."""
    if status not in Finding.Status.values:
        raise UserError(f"The status is one of: {', '.join(Finding.Status.values)}.")
    if not Finding.objects.filter(pk=finding.pk).update(status=status):
        raise UserError("The checks no longer find this.")
    finding.status = status
    finding.judgements.create(status=status, note=_checked(note), created_by=user)


def set_thresholds(
    network: Network,
    values: Mapping[str, float],
    *,
    user: User | None,
    seen_version: int | None = None,
) -> None:
    """Those that are not given return to their defaults."""
    defaults = asdict(Thresholds())
    if unknown := sorted(set(values) - set(defaults)):
        raise UserError(f"{unknown[0]} is no threshold. They are: {', '.join(defaults)}.")
    try:
        Thresholds(**values)
    except InputError as error:
        raise UserError(str(error)) from error
    network.thresholds = {name: value for name, value in values.items() if value != defaults[name]}
    save_record(network, user=user, seen_version=seen_version)
