"""Reading kept files again, which is how the notebook and an undo reach stored readings.

Stored readings always equal what the files in force give, in their order, under today's notebook.
"""

import re
from collections.abc import Sequence

from django.db import transaction
from django.db.models import Q, QuerySet

from networks import store
from networks.importing._conflicts import KeptChoices
from networks.importing._loader import Loader
from networks.importing._locking import lock_project
from networks.importing._opening import open_member
from networks.importing._options import ImportOptions
from networks.importing._survey import Survey
from networks.models import ImportedFile, Logger, Sensor, Series, SoilLayer
from workspace import archives
from workspace.errors import FileError, UserError
from workspace.progress import Progress, ignore_progress


def in_force() -> QuerySet[ImportedFile]:
    return ImportedFile.objects.filter(part_of__undone_at=None)


def series_of_files(files: Sequence[ImportedFile]) -> list[int]:
    return list(
        Series.objects.filter(imports__file__in=files).values_list("pk", flat=True).distinct()
    )


def overlapping(files: Sequence[ImportedFile]) -> list[ImportedFile]:
    """The later files that may hold readings which were not stored, since these had them first."""
    found = {file.pk: file for file in files}
    overlaps = Q(counts__repeated__gt=0) | Q(counts__conflicting__gt=0)
    while found:
        # Those files are taken out in turn, and may have come first for other series.
        later = in_force().filter(
            overlaps, counts__series__in=series_of_files(list(found.values())), pk__gt=min(found)
        )
        if not (more := {file.pk: file for file in later.exclude(pk__in=found).distinct()}):
            break
        found |= more
    return [file for file in found.values() if file not in files]


def _read_again(file: ImportedFile) -> None:
    assert file.source is not None
    options = ImportOptions(**(file.settled["options"] if file.settled else file.part_of.options))
    stations = list(file.stations.all())
    loader = Loader(file.part_of.project, expected=stations[0] if len(stations) == 1 else None)
    file.warnings = []
    with archives.members(archives.Source(file.source.path, file.source.name)) as members:
        member = next((m for m in members if m.path_in_archive == file.path_in_archive), members[0])
        try:
            loader.load(open_member(member, options), file, Survey())
        except FileError as error:
            raise UserError(
                f"No reading was changed: {file.name} could not be read again ({error})."
            ) from error
    file.save()


def replace_files(
    gone: Sequence[ImportedFile], again: Sequence[ImportedFile], progress: Progress
) -> None:
    """Takes out both lists, and reads the second in again. Choices among conflicts stay."""
    files = [*gone, *again]
    choices = KeptChoices(files)
    for series in Series.objects.filter(pk__in=series_of_files(files)):
        store.remove(series, imported_file_ids=[file.pk for file in files])
    SoilLayer.objects.filter(imported_file__in=files).delete()
    for file in files:
        file.conflicts.all().delete()
        file.counts.all().delete()
    for done, file in enumerate(sorted(again, key=lambda file: file.pk)):
        progress(done / len(again), file.name)
        _read_again(file)
    choices.apply_to(again)


@transaction.atomic
def reread_loggers(loggers: Sequence[Logger], *, progress: Progress = ignore_progress) -> list[str]:
    """Places their readings by today's ports, events and clocks. Returns what was set aside."""
    if not loggers:
        return []
    lock_project(loggers[0].station.network.project)
    files = list(in_force().filter(loggers__in=loggers).distinct())
    files += overlapping(files)
    series = series_of_files(files)
    sensors = list(Sensor.objects.filter(series__in=series).values_list("pk", flat=True))
    replace_files([], files, progress)
    Series.objects.filter(pk__in=series, count=0).delete()
    Sensor.objects.filter(pk__in=sensors).unused().delete()
    notes = ((file, text) for file in files for text in file.warnings)
    return [
        f"{file.name}: {text}" for file, text in notes if re.search("set aside|would mix", text)
    ]
