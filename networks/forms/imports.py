from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from django import forms

from networks.formats.guessing import SKIP
from networks.forms.fields import DepthField
from networks.importing import ImportOptions
from networks.models import Station
from networks.units import unit_label, units_of
from networks.variables import VARIABLES
from workspace.errors import UserError
from workspace.form_fields import ManyFilesField
from workspace.models import Project
from workspace.tables import DATE_ORDERS, TIME_ROLES

_VARIABLES = [(name, each.label) for name, each in VARIABLES.items()]


def _choice(label: str, blank: str, choices: Any, help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(
        required=False, label=label, choices=[("", blank), *choices], help_text=help_text
    )


class _OptionsForm(forms.Form):
    station = forms.ChoiceField(required=False)
    timezone = forms.CharField(
        required=False,
        label="Logger's time zone",
        help_text="Like +08:00, if not the station's.",
    )
    new_station = forms.CharField(
        required=False, label="Or a new station", help_text="Like MAQU/NST05."
    )
    position = forms.CharField(required=False, label="Its position", help_text="Like 33.9, 102.15.")
    encoding = forms.CharField(required=False, help_text="Like gbk, if names look wrong.")

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stations = Station.objects.filter(network__project=project).select_related("network")
        names = sorted(each.full_name for each in stations)
        self.fields["station"] = _choice(
            "Station", "As the file tells", zip(names, names, strict=True)
        )
        if self.initial.get("station", "") not in ("", *names):
            self.initial = {**self.initial, "station": "", "new_station": self.initial["station"]}

    def _place(self) -> dict[str, Any]:
        asked = self.cleaned_data
        if asked["station"] and asked["new_station"]:
            raise UserError("Choose a station or name a new one, not both.")
        station = asked["station"] or asked["new_station"]
        return {"station": station, "position": asked["position"], "timezone": asked["timezone"]}


class UploadForm(_OptionsForm):
    uploads = ManyFilesField(allow_empty_file=True, label="Files")
    network = forms.CharField(required=False, help_text="For a station list that names none.")
    variable = _choice("Variable", "As the file tells", _VARIABLES, "For a renamed ISMN file.")
    moisture_unit = _choice(
        "Unit of moisture", "Not stated", [("m3/m3", "m³/m³"), ("percent", "Per cent")]
    )
    skips_preview = forms.BooleanField(required=False, label="Store at once, without a preview")

    def options(self) -> ImportOptions:
        others = {
            name: self.cleaned_data[name]
            for name in ("network", "variable", "moisture_unit", "encoding")
        }
        return ImportOptions(**self._place(), **others)


@dataclass(frozen=True)
class ColumnRow:
    column: dict[str, Any]
    variable: forms.BoundField
    unit: forms.BoundField
    depth: forms.BoundField

    @property
    def sparkline(self) -> str:
        """A path within 100 by 24."""
        x, y = self.column["x"], self.column["y"]
        if not (known := [value for value in y if value is not None]):
            return ""
        width, low, height = max(x[-1] - x[0], 1), min(known), (max(known) - min(known)) or 1
        return "".join(
            f"{'M' if before is None else 'L'}{100 * (a - x[0]) / width:.1f},"
            f"{23 - 22 * (b - low) / height:.1f}"
            for a, b, before in zip(x, y, [None, *y], strict=False)
            if b is not None
        )

    @property
    def span(self) -> str:
        known = [value for value in self.column["y"] if value is not None] or [0]
        ends = (f"{v:,.0f}" if abs(v) >= 100 else f"{v:.3g}" for v in (min(known), max(known)))
        return " to ".join(ends).replace("-", "−")


class MappingForm(_OptionsForm):
    """What differs from the guesses that it showed becomes the file's options."""

    date_order = _choice("Order of dates", "As the dates tell", DATE_ORDERS.items())
    year = forms.IntegerField(
        required=False, label="Year of the first row", help_text="If none is given."
    )
    stamp = _choice(
        "A time marks",
        "what the format says",
        [
            ("instant", "an instant"),
            ("start", "the start of its interval"),
            ("end", "the end of its interval"),
        ],
    )
    logger = forms.CharField(required=False, help_text="To tell it from the station's others.")
    sheet = forms.CharField(required=False, help_text="To read one sheet of a workbook.")
    trust_clock = forms.BooleanField(
        required=False, label="Keep rows that lie years before the others"
    )

    _PLAIN = ("date_order", "year", "stamp", "logger", "sheet", "encoding", "trust_clock")

    def __init__(
        self, data: Any, *, project: Project, survey: dict[str, Any], options: ImportOptions
    ) -> None:
        initial = {
            name: getattr(options, name)
            for name in ("station", "position", "timezone", *self._PLAIN)
        }
        super().__init__(data, project=project, initial=initial)
        self._survey, self._options = survey, options
        numbered = [(str(number), name) for number, name in enumerate(survey["names"], 1)]
        roles = {role: number for number, role in survey["time_columns"].items()}
        for role, label in TIME_ROLES.items():
            self.fields[f"time_{role}"] = field = _choice(label, "–", numbered)
            field.initial = roles.get(role, "")
        units = {unit: unit_label(unit) for name in VARIABLES for unit in units_of(name)}
        for index, column in enumerate(survey["columns"]):
            is_skipped = options.columns.get(column["name"]) == SKIP
            own = {
                "variable": _choice("Variable", "–", [(SKIP, "Leave out"), *_VARIABLES]),
                "unit": _choice("Unit", "–", units.items()),
                "depth": DepthField(required=False, label="Depth"),
            }
            if not column["needs_depth"]:
                own["depth"].widget.attrs["placeholder"] = "optional"
            for name, each in own.items():
                each.initial = SKIP if is_skipped and name == "variable" else column[name]
                each.widget.attrs |= {
                    "aria-label": f"{each.label} of {column['name']}",
                    "data-role": name,
                }
                self.fields[f"{name}_{index}"] = each

    def place_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("station", "new_station", "position", "timezone")]

    def time_fields(self) -> list[forms.BoundField]:
        return [
            self[name] for name in ("date_order", "year", *(f"time_{role}" for role in TIME_ROLES))
        ]

    def other_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("stamp", "logger", "sheet", "encoding", "trust_clock")]

    def rows(self) -> Iterator[ColumnRow]:
        for index, column in enumerate(self._survey["columns"]):
            yield ColumnRow(
                column, *(self[f"{name}_{index}"] for name in ("variable", "unit", "depth"))
            )

    def options(self) -> ImportOptions:
        asked, changed = self.cleaned_data, set(self.changed_data)
        columns, depths = dict(self._options.columns), dict(self._options.depths)
        for index, column in enumerate(self._survey["columns"]):
            name, variable, unit = (
                column["name"],
                asked[f"variable_{index}"],
                asked[f"unit_{index}"],
            )
            if changed & {f"variable_{index}", f"unit_{index}"}:
                fits = variable in VARIABLES and unit in units_of(variable)
                columns[name] = f"{variable}:{unit}" if fits else variable or SKIP
            if f"depth_{index}" in changed:
                depths[name] = self[f"depth_{index}"].data.strip()
        time_columns = self._options.time_columns
        if changed & {f"time_{role}" for role in TIME_ROLES}:
            time_columns = {
                asked[f"time_{role}"]: role for role in TIME_ROLES if asked[f"time_{role}"]
            }
        return replace(
            self._options,
            **self._place(),
            **{name: asked[name] for name in self._PLAIN},
            columns=columns,
            depths={name: text for name, text in depths.items() if text},
            time_columns=time_columns,
        )
