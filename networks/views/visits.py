from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from networks.forms.visits import EXPLANATIONS, EventForm, VisitForm
from networks.models import Event, Photo, Port, Station, Visit
from networks.notebook.photos import add_photos, as_jpeg
from networks.notebook.rereading import latest_reread
from networks.notebook.visits import record_event, remove_event, remove_visit, save_visit
from networks.views.forms import form_page, place_of, posted
from workspace.access import get_visible, signed_in
from workspace.archives import uploaded
from workspace.editing import delete_record
from workspace.errors import UserError
from workspace.models import Role


def visit_page(request: HttpRequest, pk: int) -> HttpResponse:
    visit = get_visible(request, Visit, pk=pk)
    context = {
        **place_of(visit.station),
        "visit": visit,
        "events": visit.events.select_related("logger", "port", "sensor"),
        "kinds": Event.Kind.choices,
        "has_ports": Port.objects.filter(logger__station=visit.station).exists(),
        "reread": latest_reread(visit.station),
        "can_edit": visit.allows(request.user, Role.EDITOR),
    }
    return render(request, "networks/visit.html", context)


def _visit_form(request: HttpRequest, visit: Visit, **context: str) -> HttpResponse:
    form = VisitForm(posted(request), request.FILES or None, instance=visit)

    @transaction.atomic
    def save() -> str:
        save_visit(visit, user=signed_in(request), seen_version=form.seen_version)
        add_photos(visit, uploaded(form.cleaned_data["photos"]), user=signed_in(request))
        return visit.get_absolute_url()

    return form_page(request, visit.station, form, save, **context)


def add_visit(request: HttpRequest, pk: int) -> HttpResponse:
    station = get_visible(request, Station, Role.EDITOR, pk=pk)
    intro = "Once it is saved, add what was done to sensors, batteries and clocks."
    return _visit_form(request, Visit(station=station), title="Record a visit", intro=intro)


def edit_visit(request: HttpRequest, pk: int) -> HttpResponse:
    visit = get_visible(request, Visit, Role.EDITOR, pk=pk)
    return _visit_form(
        request,
        visit,
        title="Edit the visit",
        remove_url=reverse("delete-visit", args=[pk]),
        remove_question="Remove the visit and its photos, and take back its events?",
    )


@require_POST
def delete_visit(request: HttpRequest, pk: int) -> HttpResponse:
    visit = get_visible(request, Visit, Role.EDITOR, pk=pk)
    remove_visit(visit, user=signed_in(request))
    return redirect(visit.station)


def add_event(request: HttpRequest, pk: int) -> HttpResponse:
    visit = get_visible(request, Visit, Role.EDITOR, pk=pk)
    if request.GET.get("kind") not in Event.Kind.values:
        return redirect(visit)
    kind = Event.Kind(request.GET["kind"])
    form = EventForm(posted(request), visit=visit, kind=kind)

    def save() -> str:
        record_event(visit, form.new_event(), user=signed_in(request))
        return visit.get_absolute_url()

    intro = f"{EXPLANATIONS[kind]} Removing the event takes that back."
    return form_page(request, visit.station, form, save, title=kind.label, intro=intro)


@require_POST
def delete_event(request: HttpRequest, pk: int) -> HttpResponse:
    event = get_visible(request, Event, Role.EDITOR, pk=pk)
    remove_event(event, user=signed_in(request))
    return redirect(event.visit)


def photo(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_visible(request, Photo, pk=pk)
    try:
        content = as_jpeg(found, pixels=480 if "small" in request.GET else 2400)
    except UserError as error:
        raise Http404(str(error)) from error
    return HttpResponse(content, "image/jpeg", headers={"Cache-Control": "private, max-age=86400"})


@require_POST
def delete_photo(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_visible(request, Photo, Role.EDITOR, pk=pk)
    delete_record(found, user=signed_in(request))
    return redirect(found.visit)
