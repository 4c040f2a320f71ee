"""Uploaded files on their way in: tried out, corrected, tried again, and stored."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from django.db import transaction

from networks.importing import ImportOptions
from networks.importing._files import title_of
from networks.models import Import, Preview
from workspace.archives import Source
from workspace.errors import UserError
from workspace.jobs import queue_job
from workspace.models import Job, Project, SourceFile, User

__all__ = ["correct_file", "options_of", "preview_again", "start_preview", "store_preview"]


def kept_sources(project: Project, ids: Sequence[int]) -> list[Source]:
    files = project.source_files.in_bulk(ids)
    return [Source(files[pk].path, files[pk].name) for pk in ids]


def queue_storing(
    project: Project, user: User, ids: Sequence[int], options: object, file_options: object
) -> Job:
    return queue_job(
        project=project,
        user=user,
        kind="import",
        title=f"Import {title_of(kept_sources(project, ids))}",
        arguments={"source_files": ids, "options": options, "file_options": file_options},
    )


def _try_out(preview: Preview, user: User) -> Job:
    title, arguments = f"Read {preview}", {"preview": preview.pk}
    preview.job = job = queue_job(
        project=preview.project, user=user, kind="preview", title=title, arguments=arguments
    )
    preview.save()
    return job


@transaction.atomic
def start_preview(
    project: Project, files: Sequence[SourceFile], options: ImportOptions, *, user: User
) -> Job:
    ids = list(dict.fromkeys(each.pk for each in files))
    title = title_of(kept_sources(project, ids))
    preview = project.previews.create(
        title=title, source_ids=ids, options=asdict(options), created_by=user
    )
    return _try_out(preview, user)


def preview_again(record: Import, *, user: User) -> Job:
    """From its kept files: for those that failed, or to read them otherwise after an undo."""
    files = [file.source for file in record.files.select_related("source") if file.source]
    if not files:
        raise UserError("None of these files was kept, since none held data.")
    return start_preview(record.project, files, ImportOptions(**record.options), user=user)


def options_of(preview: Preview, key: str) -> ImportOptions:
    return ImportOptions(**preview.file_options.get(key, preview.options))


def _lock_unstored(preview: Preview) -> None:
    preview.refresh_from_db(from_queryset=Preview.objects.select_for_update(no_key=True))
    if preview.is_stored:
        raise UserError("These files have been stored already.")


@transaction.atomic
def correct_file(preview: Preview, key: str, options: ImportOptions, *, user: User) -> Job:
    """The same logger's other files follow, and files with the same columns read those alike."""
    _lock_unstored(preview)
    surveys = {file["key"]: file["survey"] for file in (preview.result or {"files": []})["files"]}
    if key not in surveys:
        raise UserError("The preview has no such file. Wait for its job, and use a file's key.")
    own, before = surveys.pop(key), options_of(preview, key)
    preview.file_options[key] = asdict(options)
    for other, survey in surveys.items():
        if not (own and survey):
            continue
        theirs, same_columns = (
            options_of(preview, other),
            survey["fingerprint"] == own["fingerprint"],
        )
        names = ["columns", "time_columns", "date_order", "stamp"] * (
            same_columns and not own["logger"]
        )
        if own["logger"] and survey["logger"] == own["logger"]:
            names = ["station", "position", "timezone"]
            names += ["depths", "columns", "time_columns", "date_order", "stamp"] * same_columns
        # What was said of that file in particular stays.
        shared = {n: getattr(options, n) for n in names if getattr(theirs, n) == getattr(before, n)}
        if shared:
            preview.file_options[other] = asdict(replace(theirs, **shared))
    return _try_out(preview, user)


@transaction.atomic
def store_preview(preview: Preview, *, user: User) -> Job:
    _lock_unstored(preview)
    job = queue_storing(
        preview.project, user, preview.source_ids, preview.options, preview.file_options
    )
    preview.job, preview.is_stored, preview.result = job, True, None
    preview.save()
    return job
