"""Going through what was handed in, file by file. Each is stored whole or not at all."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import asdict
from functools import cache

from django.db import transaction

from networks.importing._loader import Loader
from networks.importing._opening import NotDataError, open_all
from networks.importing._options import ImportOptions
from networks.importing._summary import ImportSummary, summarise
from networks.models import Import, ImportedFile
from workspace import archives
from workspace.archives import Source
from workspace.errors import FileError
from workspace.models import Project, SourceFile, User
from workspace.progress import Progress, ignore_progress
from workspace.source_files import keep_file
from workspace.version import __version__


def title_of(sources: Sequence[Source]) -> str:
    names = list(dict.fromkeys(source.name.partition("/")[0] for source in sources))
    return names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"


def _run(record: Import, sources: Sequence[Source], dry_run: bool, progress: Progress) -> None:
    total_bytes, done_bytes = max(archives.check_limits(sources), 1), 0
    record.save()
    options = ImportOptions(**record.options)
    loader = Loader(record.project, options)

    @cache
    def kept(source: Source) -> SourceFile:
        return keep_file(
            project=record.project, path=source.path, name=source.name, dry_run=dry_run
        )

    for opened in open_all(sources, options):
        member = opened.member
        progress(done_bytes / total_bytes, member.name)
        done_bytes += member.size_bytes
        file = ImportedFile(
            part_of=record, name=member.name, path_in_archive=member.path_in_archive
        )
        if opened.format:
            file.format, file.source = opened.format.title, kept(member.source)
        try:
            with transaction.atomic():
                file.save()
                loader.load(opened, file)
        except FileError as error:
            file.pk, file.warnings, file.message = None, [], str(error)
            file.status = (
                error.status if isinstance(error, NotDataError) else ImportedFile.Status.FAILED
            )
            file.save()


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
