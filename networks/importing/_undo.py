from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from networks import store
from networks.importing._loader import Loader, lock_project
from networks.importing._opening import open_member
from networks.importing._options import ImportOptions
from networks.models import (
    Import,
    ImportedFile,
    ImportedSeries,
    Network,
    Sensor,
    Series,
    SoilLayer,
    Station,
)
from workspace import archives
from workspace.errors import FileError, UserError
from workspace.models import User
from workspace.progress import Progress, ignore_progress


def _take_out(files: list[ImportedFile]) -> None:
    ids = [file.pk for file in files]
    for series in Series.objects.filter(imports__file__in=ids).distinct():
        store.remove(series, imported_file_ids=ids)
    SoilLayer.objects.filter(imported_file__in=ids).delete()
    for file in files:
        file.conflicts.all().delete()
        file.counts.all().delete()


def _read_again(file: ImportedFile) -> None:
    assert file.source is not None
    options = ImportOptions(**file.part_of.options)
    loader = Loader(file.part_of.project, options)
    loader.expect_at(file.stations.all()[0])
    file.warnings = []
    with archives.members(archives.Source(file.source.path, file.source.name)) as members:
        member = next((m for m in members if m.path_in_archive == file.path_in_archive), members[0])
        try:
            loader.load(open_member(member, options), file)
        except FileError as error:
            raise UserError(
                f"Nothing was undone: {file.name}, which overlaps this import, "
                f"could not be read again ({error})."
            ) from error


def _drop_what_is_left_empty(stations: list[Station], series: list[int]) -> None:
    Series.objects.filter(pk__in=series, count=0).delete()
    Sensor.objects.filter(station__in=stations, series=None).delete()
    ids = [station.pk for station in stations]
    Station.objects.filter(pk__in=ids, sensors=None, soil_layers=None).delete()
    networks = [station.network_id for station in stations]
    Network.objects.filter(pk__in=networks, stations=None, reports=None).delete()


@transaction.atomic
def undo_import(
    record: Import, *, user: User | None = None, progress: Progress = ignore_progress
) -> None:
    """Takes out what an import stored. Its source files are kept. Undoing twice does nothing.

    A later file may hold readings that were not stored because this import had them first, so
    those files are read again.
    """
    lock_project(record.project)
    record.refresh_from_db()
    if record.undone_at:
        return
    stations = list(Station.objects.filter(imported_files__part_of=record).distinct())
    counts = ImportedSeries.objects.filter(file__part_of=record)
    series = list(counts.values_list("series", flat=True))
    later = list(
        ImportedFile.objects.filter(stations__in=stations, part_of__undone_at=None)
        .exclude(part_of=record)
        .filter(
            Q(counts__series__in=series)
            & (Q(counts__repeated__gt=0) | Q(counts__conflicting__gt=0))
            | Q(counts=None),
            pk__gt=min(record.files.values_list("pk", flat=True), default=0),
        )
        .distinct()
    )
    _take_out([*record.files.all(), *later])
    for done, file in enumerate(later):
        progress(done / len(later), file.name)
        _read_again(file)
    record.undone_at, record.undone_by = timezone.now(), user
    record.save()
    _drop_what_is_left_empty(stations, series)
