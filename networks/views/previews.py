"""Looking at uploaded files, and correcting how they are read, before anything is stored."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from networks.forms.imports import MappingForm
from networks.models import Preview
from networks.previews import correct_file, options_of, store_preview
from networks.units import units_of
from networks.variables import VARIABLES
from networks.views.forms import posted
from workspace.access import get_visible, signed_in
from workspace.errors import UserError
from workspace.forms import showing_errors
from workspace.models import Job, Role

_MOST_SHOWN = 500
_WORST_FIRST = ("failed", "empty", "stored", "unchanged", "skipped")


def _elsewhere(preview: Preview) -> HttpResponse | None:
    """The job's page, while there is no current result to show."""
    if preview.job and (preview.is_stored or preview.job.status != Job.Status.DONE):
        return redirect(preview.job)
    return None if preview.result else redirect(preview.project)


def preview_page(request: HttpRequest, pk: int) -> HttpResponse:
    preview = get_visible(request, Preview, Role.EDITOR, pk=pk)
    if response := _elsewhere(preview):
        return response
    assert preview.result
    files = [{**file, "number": number} for number, file in enumerate(preview.result["files"])]
    for file in files:
        columns = file["survey"]["columns"] if file["survey"] else []
        file["unclear"] = [each["name"] for each in columns if each["state"] == "unclear"]
    files.sort(key=lambda f: (_WORST_FIRST.index(f["status"]), not (f["warnings"] or f["unclear"])))
    context = {
        "project": preview.project,
        "preview": preview,
        "files": files[:_MOST_SHOWN],
        "not_shown": len(files[_MOST_SHOWN:]),
        "totals": {
            name: sum(file[name] for file in files) for name in ("added", "repeated", "conflicting")
        },
        "needing": sum(bool(file["status"] == "failed" or file["unclear"]) for file in files),
    }
    return render(request, "networks/preview.html", context)


def mapping_page(request: HttpRequest, pk: int) -> HttpResponse:
    preview = get_visible(request, Preview, Role.EDITOR, pk=pk)
    if response := _elsewhere(preview):
        return response
    assert preview.result
    by_number = {str(n): file for n, file in enumerate(preview.result["files"]) if file["survey"]}
    if (file := by_number.get(request.GET.get("file", ""))) is None:
        return redirect(preview)
    survey, options = file["survey"], options_of(preview, file["key"])
    form = MappingForm(posted(request), project=preview.project, survey=survey, options=options)
    if form.is_valid():
        with showing_errors(form):
            return redirect(
                correct_file(preview, file["key"], form.options(), user=signed_in(request))
            )
    rows = list(form.rows())
    context = {
        "project": preview.project,
        "preview": preview,
        "file": file,
        "survey": survey,
        "form": form,
        "rows": [row for row in rows if row.column["state"] != "ignored"],
        "ignored_rows": [row for row in rows if row.column["state"] == "ignored"],
        "mapping": {
            "units": {name: units_of(name) for name in VARIABLES},
            "labels": {name: each.label for name, each in VARIABLES.items()},
            "columns": [each for each in survey["columns"] if each["y"]],
            "has_times": survey["has_times"],
        },
    }
    return render(request, "networks/mapping.html", context)


@require_POST
def store(request: HttpRequest, pk: int) -> HttpResponse:
    preview = get_visible(request, Preview, Role.EDITOR, pk=pk)
    try:
        return redirect(store_preview(preview, user=signed_in(request)))
    except UserError as error:
        messages.info(request, str(error))
        return redirect(preview)


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    preview = get_visible(request, Preview, Role.EDITOR, pk=pk)
    preview.delete()
    return redirect(preview.project)
