"""Going through what was handed in, file by file. Each is stored whole or not at all."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import asdict
from functools import cache

from django.db import transaction

from networks import formats
from networks.formats.records import Format
from networks.importing._loader import Loader
from networks.importing._options import ImportOptions
from networks.importing._summary import ImportSummary, summarise
from networks.models import Import, ImportedFile
from workspace import archives, text
from workspace.archives import Member, Source
from workspace.errors import FileError
from workspace.models import Project, SourceFile, User
from workspace.progress import Progress, ignore_progress
from workspace.source_files import keep_file
from workspace.version import __version__

_Status = ImportedFile.Status
_DATA_ENDINGS = (".stm", "_static_variables.csv")


class _NotData(Exception):
    def __init__(self, status: ImportedFile.Status, reason: str) -> None:
        super().__init__(reason)
        self.status = status


def format_of(member: Member) -> Format:
    with archives.explaining_damage():
        lines = text.first_lines(member.open())
    if found := formats.recognise(lines):
        return found
    name = member.name.lower()
    came_along = member.path_in_archive or member.source.found_in_folder
    if came_along and name.endswith(".zip"):
        raise FileError("it is a zip inside a zip. Unpack the outer one, and import the folder")
    if came_along and not name.endswith(_DATA_ENDINGS):
        raise _NotData(_Status.SKIPPED, "not a data file")
    if not lines:
        raise _NotData(_Status.EMPTY, "the file is empty")
    start = "".join(letter if letter.isprintable() else " " for letter in lines[0][:60]).strip()
    raise FileError(
        "it starts like none of ISMN's layouts (header and values, CEOP, static variables): "
        f"“{start}”",
        line=1,
    )


def title_of(sources: Sequence[Source]) -> str:
    names = list(dict.fromkeys(source.name.partition("/")[0] for source in sources))
    return names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"


def _run(record: Import, sources: Sequence[Source], dry_run: bool, progress: Progress) -> None:
    total_bytes, done_bytes = max(archives.check_limits(sources), 1), 0
    record.save()
    loader = Loader(record.project, ImportOptions(**record.options))

    @cache
    def kept(source: Source) -> SourceFile:
        return keep_file(
            project=record.project, path=source.path, name=source.name, dry_run=dry_run
        )

    def handle(member: Member, *, companions: bool) -> bool:
        """Returns False for a companion file that has to wait for its station."""
        file = ImportedFile(
            part_of=record, name=member.name, path_in_archive=member.path_in_archive
        )
        try:
            format = format_of(member)
            if format.is_companion and not companions:
                return False
            file.format, file.source = format.title, kept(member.source)
            with transaction.atomic():
                file.save()
                loader.load(member, format, file)
        except (FileError, _NotData) as error:
            file.pk, file.warnings, file.message = None, [], str(error)
            file.status = error.status if isinstance(error, _NotData) else _Status.FAILED
            file.save()
        return True

    waiting: dict[Source, set[int]] = {}
    for companions in (False, True):
        for source in list(waiting) if companions else sources:
            with archives.members(source) as members:
                for index, member in enumerate(members):
                    if companions and index not in waiting[source]:
                        continue
                    progress(done_bytes / total_bytes, member.name)
                    if handle(member, companions=companions):
                        done_bytes += member.size_bytes
                    else:
                        waiting.setdefault(source, set()).add(index)


def import_files(
    *,
    project: Project,
    sources: Sequence[Source],
    options: ImportOptions | None = None,
    user: User | None = None,
    dry_run: bool = False,
    progress: Progress = ignore_progress,
) -> ImportSummary:
    """Imports files and zips. A bad file is reported in the summary, and the others still load.

    A dry run does all the work and keeps none of it. Raises LimitError before reading anything.
    """
    record = Import(
        project=project,
        title=title_of(sources),
        options=asdict(options or ImportOptions()),
        soilbook_version=__version__,
        created_by=user,
    )
    with transaction.atomic() if dry_run else nullcontext():
        _run(record, sources, dry_run, progress)
        summary = summarise(record)
        if dry_run:
            transaction.set_rollback(True)
    return summary
