"""The long work that pages and the API hand to a worker."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.files.uploadedfile import TemporaryUploadedFile, UploadedFile
from django.urls import reverse

from networks.analysis.options import TeffOptions
from networks.importing import ImportOptions, import_files, undo_import
from networks.importing._files import title_of
from networks.models import Import, Network
from networks.report import write_report
from workspace.archives import Source, check_limits
from workspace.jobs import Outcome, queue_job
from workspace.models import Job, Project, User
from workspace.progress import Progress
from workspace.source_files import keep_file

__all__ = ["queue_import", "queue_report", "queue_undo"]


def queue_import(
    *,
    project: Project,
    user: User,
    uploads: Sequence["UploadedFile[Any]"],
    options: ImportOptions,
    dry_run: bool = False,
) -> Job:
    """Raises LimitError, and keeps nothing, if the uploads unpack to too much."""
    sources = []
    for upload in uploads:
        assert isinstance(upload, TemporaryUploadedFile)
        sources.append(Source(Path(upload.temporary_file_path()), upload.name or "upload"))
    check_limits(sources)
    kept = [keep_file(project=project, path=each.path, name=each.name) for each in sources]
    return queue_job(
        project=project,
        user=user,
        kind="import",
        title=f"{'Try out' if dry_run else 'Import'} {title_of(sources)}",
        arguments={
            "source_files": [each.pk for each in kept],
            "options": asdict(options),
            "dry_run": dry_run,
        },
    )


def run_import(job: Job, progress: Progress) -> Outcome:
    files = (job.project.source_files.get(pk=pk) for pk in job.arguments["source_files"])
    summary = import_files(
        project=job.project,
        sources=[Source(file.path, file.name) for file in files],
        options=ImportOptions(**job.arguments["options"]),
        user=job.created_by,
        dry_run=job.arguments["dry_run"],
        progress=progress,
    )
    if job.arguments["dry_run"]:
        lines = [f"Nothing is stored. The import would give: {summary.headline}", *summary.warnings]
        for file in summary.files:
            lines += (
                f"{file.status}: {file.name}: {text}" for text in file.details + file.warnings
            )
        return Outcome("\n".join(lines), {}, "", summary.found_data)
    page = reverse("import", args=[summary.import_id])
    return Outcome(summary.headline, {"import": summary.import_id}, page, summary.found_data)


def queue_undo(record: Import, *, user: User) -> Job:
    title, arguments = f"Undo the import of {record}", {"import": record.pk}
    return queue_job(
        project=record.project, user=user, kind="undo", title=title, arguments=arguments
    )


def run_undo(job: Job, progress: Progress) -> Outcome:
    record = job.project.imports.get(pk=job.arguments["import"])
    undo_import(record, user=job.created_by, progress=progress)
    return Outcome("The import is undone.", {"import": record.pk}, record.get_absolute_url())


def queue_report(network: Network, *, user: User, options: TeffOptions) -> Job:
    return queue_job(
        project=network.project,
        user=user,
        kind="report",
        title=f"Quality report on {network}",
        arguments={"network": network.pk, "options": options.to_json()},
    )


def run_report(job: Job, progress: Progress) -> Outcome:
    network = job.project.networks.get(pk=job.arguments["network"])
    options = TeffOptions.from_json(job.arguments["options"])
    report = write_report(network, options, user=job.created_by, progress=progress)
    return Outcome("The report is ready.", {"report": report.pk}, report.get_absolute_url())
