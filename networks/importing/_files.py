"""Going through what was handed in, file by file. Each is stored whole or not at all."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import asdict
from functools import cache

from django.db import transaction

from networks.importing._loader import Loader
from networks.importing._opening import NotDataError, open_all
from networks.importing._options import ImportOptions
from networks.importing._summary import ImportSummary, summarise
from networks.importing._survey import Survey
from networks.models import Import, ImportedFile
from workspace import archives
from workspace.archives import Member, Source
from workspace.errors import UserError
from workspace.models import Project, SourceFile, User
from workspace.progress import Progress, ignore_progress
from workspace.source_files import keep_file
from workspace.version import __version__


def title_of(sources: Sequence[Source]) -> str:
    names = list(dict.fromkeys(source.name.partition("/")[0] for source in sources))
    return names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"


def _run(
    record: Import,
    sources: Sequence[Source],
    file_options: Mapping[str, ImportOptions],
    dry_run: bool,
    progress: Progress,
) -> dict[int, tuple[str, Survey]]:
    """Returns each file's key and survey."""
    total_bytes, done_bytes = max(archives.check_limits(sources), 1), 0
    record.save()
    options = ImportOptions(**record.options)
    loader, surveys = Loader(record.project), {}

    @cache
    def kept(source: Source) -> SourceFile:
        return keep_file(
            project=record.project, path=source.path, name=source.name, dry_run=dry_run
        )

    for opened in open_all(sources, lambda member: file_options.get(member.key, options)):
        member = opened.member

        def report(share: float, member: Member = member, before: int = done_bytes) -> None:
            progress((before + share * member.size_bytes) / total_bytes, member.name)

        report(0)
        done_bytes += member.size_bytes
        survey = Survey(wants_plots=dry_run)
        file = ImportedFile(
            part_of=record, name=member.name, path_in_archive=member.path_in_archive
        )
        if opened.format:
            file.format, file.source = opened.format, kept(member.source)
        try:
            with transaction.atomic():
                file.save()
                loader.load(opened, file, survey, report)
                file.save()
        except UserError as error:
            file.pk, file.settled, file.message = None, None, str(error)
            file.warnings = file.warnings if opened.layouts else []
            file.status = (
                error.status if isinstance(error, NotDataError) else ImportedFile.Status.FAILED
            )
            file.save()
        surveys[file.pk] = member.key, survey
    return surveys


def import_files(
    *,
    project: Project,
    sources: Sequence[Source],
    options: ImportOptions | None = None,
    file_options: Mapping[str, ImportOptions] | None = None,
    user: User | None = None,
    dry_run: bool = False,
    progress: Progress = ignore_progress,
) -> ImportSummary:
    """Imports files and zips. A bad file is reported in the summary, and the others still load.

    `file_options` replace `options` for the files with those keys.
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
        summary = summarise(record, _run(record, sources, file_options or {}, dry_run, progress))
        if dry_run:
            transaction.set_rollback(True)
    return summary
