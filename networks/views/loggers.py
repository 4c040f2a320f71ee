from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from networks.forms.loggers import LoggerForm, PortGrid
from networks.models import Logger, Port, Station
from networks.notebook.ports import Stay, needs_depth, save_ports, stays_in
from networks.notebook.rereading import latest_reread
from networks.notebook.stations import remove_logger
from networks.views.forms import form_page, place_of, posted, removed
from workspace.access import get_visible, require_role, signed_in
from workspace.editing import save_record
from workspace.errors import StaleEditError, UserError
from workspace.models import Role

_USUAL_MODELS = (
    "5TM",
    "5TE",
    "EC-5",
    "TEROS 11",
    "TEROS 12",
    "TEROS 21",
    "CS616",
    "CS655",
    "HydraProbe",
)


@dataclass(frozen=True)
class _Row:
    port: Port
    stay: Stay | None

    def initial(self) -> dict[str, Any]:
        seen, sensor = self.port.seen, self.stay and self.stay.sensor
        cells = {
            "port": self.port.name,
            "model": seen.get("model", ""),
            "serial": seen.get("serial", ""),
            "depths": "",
        }
        if sensor:
            depth = sensor.depth_label if sensor.middle_m or needs_depth(self.port) else ""
            cells |= {"model": sensor.model, "serial": sensor.serial, "depths": depth}
        shown = "|".join(cells.values())
        return {
            **cells,
            "shown": shown,
            "sensor_id": sensor and sensor.pk,
            "seen_version": sensor and sensor.version,
        }


def _with_current_versions(data: Any, station: Station) -> Any:
    """So that saving again overwrites knowingly."""
    data = data.copy()
    for name in [name for name in data if name.endswith("-sensor_id") and data[name].isdecimal()]:
        version = station.sensors.filter(pk=data[name]).values_list("version", flat=True).first()
        data[name.replace("sensor_id", "seen_version")] = version
    return data


def logger_page(request: HttpRequest, pk: int) -> HttpResponse:
    logger = get_visible(request, Logger, pk=pk)
    ports = sorted(
        logger.ports.filter(follows=None),
        key=lambda port: int(port.key) if port.key.isdecimal() else 0,
    )
    rows = [_Row(port, stay) for port in ports for stay in stays_in(port) or [None]]  # type: ignore[list-item]
    grid, problem = PortGrid(initial=[row.initial() for row in rows]), ""
    grid.extra = 3 if rows else 6
    if request.method == "POST":
        require_role(request, logger, Role.EDITOR)
        grid = PortGrid(request.POST)
        try:
            if grid.is_valid():
                edited = list(filter(None, (form.edited_row() for form in grid)))
                save_ports(logger, edited, user=signed_in(request))
                messages.success(request, "The sensors are saved.")
                return redirect(logger)
        except StaleEditError as error:
            grid = PortGrid(_with_current_versions(request.POST, logger.station))
            problem = f"{error} Nothing was saved. To replace that with yours, save again."
        except UserError as error:
            problem = str(error)
    context = {
        **place_of(logger.station),
        "logger": logger,
        "grid": grid,
        "rows": list(zip_longest(grid, rows[: grid.initial_form_count()])),
        "problem": problem,
        "models": _USUAL_MODELS,
        "reread": latest_reread(logger.station),
        "can_edit": logger.allows(request.user, Role.EDITOR),
    }
    return render(request, "networks/logger.html", context)


def _logger_form(request: HttpRequest, logger: Logger, **context: str) -> HttpResponse:
    form = LoggerForm(posted(request), instance=logger)

    def save() -> str:
        return save_record(
            logger, user=signed_in(request), seen_version=form.seen_version
        ).get_absolute_url()

    return form_page(request, logger.station, form, save, **context)


def add_logger(request: HttpRequest, pk: int) -> HttpResponse:
    station = get_visible(request, Station, Role.EDITOR, pk=pk)
    intro = "Importing a logger's first file adds it too, with its ports."
    return _logger_form(request, Logger(station=station), title="Add a logger", intro=intro)


def edit_logger(request: HttpRequest, pk: int) -> HttpResponse:
    logger = get_visible(request, Logger, Role.EDITOR, pk=pk)
    return _logger_form(
        request, logger, title=f"Edit {logger}", remove_url=reverse("delete-logger", args=[pk])
    )


@require_POST
def delete_logger(request: HttpRequest, pk: int) -> HttpResponse:
    logger = get_visible(request, Logger, Role.EDITOR, pk=pk)
    remove = partial(remove_logger, logger, user=signed_in(request))
    return removed(request, remove, then=logger.station, otherwise=logger)
