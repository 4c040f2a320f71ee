from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from networks.forms.imports import UploadForm
from networks.importing import choose_values, summarise
from networks.jobs import queue_import, queue_undo
from networks.models import Conflict, Finding, Import
from networks.previews import preview_again
from networks.views.forms import posted
from workspace.access import get_visible, require_role, signed_in
from workspace.errors import UserError
from workspace.forms import showing_errors
from workspace.models import Project, Role

_ROWS_PER_PAGE = 100
_WORST_FIRST = ("failed", "empty", "stored", "unchanged", "skipped")


def upload(request: HttpRequest, slug: str) -> HttpResponse:
    project = get_visible(request, Project, Role.EDITOR, slug=slug)
    form = UploadForm(
        posted(request), request.FILES or None, project=project, initial=request.GET.dict()
    )
    if form.is_valid():
        with showing_errors(form):
            job = queue_import(
                project=project,
                user=signed_in(request),
                uploads=form.cleaned_data["uploads"],
                dry_run=not form.cleaned_data["skips_preview"],
                options=form.options(),
            )
            go = HttpResponseClientRedirect if "HX-Request" in request.headers else redirect
            return go(job.get_absolute_url())
    context = {
        "project": project,
        "form": form,
        "most_bytes": settings.SOILBOOK_MAX_UPLOAD_BYTES,
        "most_uploads": settings.DATA_UPLOAD_MAX_NUMBER_FILES,
        "most_unpacked_bytes": settings.SOILBOOK_MAX_UNPACKED_BYTES,
        "most_files": settings.SOILBOOK_MAX_FILES,
    }
    return render(request, "networks/upload.html", context)


def import_list(request: HttpRequest, slug: str) -> HttpResponse:
    project = get_visible(request, Project, slug=slug)
    pages = Paginator(project.imports.select_related("created_by"), _ROWS_PER_PAGE)
    context = {"project": project, "page": pages.get_page(request.GET.get("page"))}
    return render(request, "networks/imports.html", context)


def import_page(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_visible(request, Import, pk=pk)
    summary = summarise(record)
    files = sorted(summary.files, key=lambda f: (_WORST_FIRST.index(f.status), not f.warnings))
    context = {
        "project": record.project,
        "record": record,
        "summary": summary,
        "networks": list({station.network: 0 for station in summary.stations}),
        "page": Paginator(files, _ROWS_PER_PAGE).get_page(request.GET.get("page")),
        "to_review": Finding.objects.to_review()
        .filter(station__in=summary.stations)
        .values_list("station", "station__name")
        .annotate(Count("pk"))
        .order_by("station__name"),
        "conflicts": Conflict.objects.filter(file__part_of=record).count(),
        "can_edit": record.allows(request.user, Role.EDITOR),
    }
    return render(request, "networks/import.html", context)


def conflicts(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_visible(request, Import, pk=pk)
    rows = Conflict.objects.filter(file__part_of=record).select_related("series__sensor__station")
    if request.method == "POST":
        require_role(request, record, Role.EDITOR)
        choice, _, one = request.POST.get("choice", "").partition(":")
        if choice in Conflict.Choice.values:
            chosen = rows.filter(pk=one) if one.isdecimal() else rows
            choose_values(chosen, choice, user=signed_in(request))
        return redirect(request.get_full_path())
    page = Paginator(rows.select_related("chosen_by"), _ROWS_PER_PAGE).get_page(
        request.GET.get("page")
    )
    can_edit = record.allows(request.user, Role.EDITOR)
    context = {"project": record.project, "record": record, "page": page, "can_edit": can_edit}
    return render(request, "networks/conflicts.html", context)


@require_POST
def again(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_visible(request, Import, Role.EDITOR, pk=pk)
    try:
        return redirect(preview_again(record, user=signed_in(request)))
    except UserError as error:
        messages.error(request, str(error))
        return redirect(record)


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_visible(request, Import, Role.EDITOR, pk=pk)
    return redirect(queue_undo(record, user=signed_in(request)))
