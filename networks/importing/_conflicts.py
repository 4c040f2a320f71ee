"""Two values for one time: keeping both, and putting the chosen one in force."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import groupby
from typing import Any

import numpy as np
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone
from numpy.typing import NDArray

from networks import store
from networks.importing._locking import lock_project
from networks.models import Conflict, ImportedFile, Series
from networks.readings import Readings, instant
from workspace.errors import UserError
from workspace.models import User

_Choice = Conflict.Choice


def record_conflicts(
    series: Series,
    offered: Readings,
    lines: NDArray[np.int64],
    addition: store.Addition,
    file: ImportedFile,
) -> tuple[int, str]:
    """Returns how many there are, and the first in words."""
    if not addition.conflicts.size:
        return 0, ""
    others, lines, stored = (
        offered[addition.conflicts],
        lines[addition.conflicts],
        addition.stored_values,
    )
    # A first value that has been chosen against comes back with every overlapping download.
    overruled = series.conflicts.filter(choice=_Choice.OTHER).values_list("time", "stored_value")
    if known := {(instant(time), value) for time, value in overruled}:
        is_new = np.array(
            [pair not in known for pair in zip(others.times, others.values, strict=True)]
        )
        others, lines, stored = others[is_new], lines[is_new], stored[is_new]
    if not len(others):
        return 0, ""
    columns = (others.times.astype(np.int64), stored, others.values, lines)
    with connection.cursor() as cursor:
        cursor.execute(
            f"""INSERT INTO {Conflict._meta.db_table}
                    (series_id, file_id, time, stored_value, other_value, line)
                SELECT %s, %s, to_timestamp(seconds), stored, other, line
                FROM unnest(%s::int8[], %s::float8[], %s::float8[], %s::int8[])
                    AS conflict (seconds, stored, other, line)
                ON CONFLICT DO NOTHING""",
            [series.pk, file.pk, *(column.tolist() for column in columns)],
        )
    time = str(others.times[0]).replace("T", " ")
    words = f"line {lines[0]} has {others.values[0]} for {time} UTC, where {stored[0]} is stored"
    return len(others), words


def _by_series(conflicts: Iterable[Conflict]) -> Iterable[list[Conflict]]:
    ordered = sorted(conflicts, key=lambda each: (each.series_id, each.pk))
    return [list(group) for _, group in groupby(ordered, key=lambda each: each.series_id)]


def _put(
    group: list[Conflict], values: list[float], files: list[int | None]
) -> tuple[list[float], list[int]]:
    times = np.array([instant(each.time) for each in group])
    before = store.replace(group[0].series, times, np.array(values), np.array(files, np.int32))
    return before[0].tolist(), before[1].tolist()


def restore_first_values(conflicts: QuerySet[Conflict]) -> None:
    chosen = conflicts.filter(choice=_Choice.OTHER)
    for group in _by_series(chosen):
        _put(group, [each.stored_value for each in group], [each.stored_file_id for each in group])
    chosen.update(choice=_Choice.STORED, stored_file_id=None)


def apply_choices(conflicts: list[Conflict]) -> None:
    """Saves each one's `choice`. Of several other values for one time, the last is taken."""
    for group in _by_series(conflicts):
        rivals = Conflict.objects.filter(
            series=group[0].series_id, time__in=[c.time for c in group]
        )
        restore_first_values(rivals)
        taken = {each.time: each for each in group if each.choice == _Choice.OTHER}
        for each in group:
            each.stored_file_id = None
            if taken.get(each.time) is not each:
                each.choice = _Choice.STORED
        if others := list(taken.values()):
            before = _put(others, [c.other_value for c in others], [c.file_id for c in others])
            for each, value, file_id in zip(others, *before, strict=True):
                each.stored_value, each.stored_file_id = value, file_id
    fields = ["choice", "chosen_by", "chosen_at", "stored_value", "stored_file_id"]
    Conflict.objects.bulk_create(
        conflicts, 5000, update_conflicts=True, update_fields=fields, unique_fields=["id"]
    )


@transaction.atomic
def choose_values(conflicts: QuerySet[Conflict], choice: str, *, user: User | None) -> int:
    """Puts the `stored` or the `other` values in force. Both stay on record. Returns how many."""
    if choice not in _Choice.values:
        raise UserError(f"The choice is {' or '.join(_Choice.values)}.")
    if first := conflicts.first():
        lock_project(first.file.part_of.project)
    found, now = list(conflicts), timezone.now()
    for each in found:
        each.choice, each.chosen_by, each.chosen_at = choice, user, now
    apply_choices(found)
    return len(found)


class KeptChoices:
    """Carries people's choices over while files are taken out and read again."""

    def __init__(self, files: Sequence[ImportedFile]) -> None:
        """Puts the first values back in force."""
        self._conflicts = Conflict.objects.filter(file__in=files).select_related("series")
        # A row keeps its line when a clock correction changes its time.
        self._by_row: dict[tuple[Any, ...], list[Any]] = {
            (file.pk, *each[:3]): each[3:] for file in files for each in file.dormant_choices
        }
        self._overruled: dict[tuple[Any, ...], list[Any]] = {}
        for each in self._conflicts.exclude(chosen_at=None):
            assert each.chosen_at
            decision = [each.chosen_by_id, each.chosen_at.isoformat()]
            self._by_row[self._row(each)] = [each.choice, *decision]
            if each.choice == _Choice.STORED:
                swapped = each.series_id, each.time, each.other_value, each.stored_value
                self._overruled[swapped] = [_Choice.OTHER, *decision]
        restore_first_values(self._conflicts)

    @staticmethod
    def _row(conflict: Conflict) -> tuple[Any, ...]:
        return conflict.file_id, conflict.line, conflict.series.variable, conflict.other_value

    def apply_to(self, files: Sequence[ImportedFile]) -> None:
        """A value that was chosen against stays out, even where it has become the first."""
        found, users = [], set(User.objects.values_list("pk", flat=True))
        for each in self._conflicts.all() if self._by_row else ():
            values = each.series_id, each.time, each.stored_value, each.other_value
            if kept := self._by_row.pop(self._row(each), None) or self._overruled.get(values):
                each.choice, each.chosen_at = kept[0], datetime.fromisoformat(kept[2])
                each.chosen_by_id = kept[1] if kept[1] in users else None
                found.append(each)
        apply_choices(found)
        for file in files:
            own = [[*row[1:], *kept] for row, kept in self._by_row.items() if row[0] == file.pk]
            if own != file.dormant_choices:
                file.dormant_choices = own
                file.save(update_fields=["dormant_choices"])
