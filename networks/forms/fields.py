from collections.abc import Callable
from typing import Any

from django import forms

from networks.models import Station
from networks.spellings import parse_degrees, parse_depth
from networks.variables import depth_label
from workspace.errors import UserError
from workspace.form_fields import LocalTimeField


def _parsed(text: str, parse: Callable[[str], Any]) -> Any:
    try:
        return parse(text) if text else None
    except UserError as error:
        raise forms.ValidationError(str(error)) from error


class DepthField(forms.CharField):
    """Gives the top and the bottom in metres."""

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"placeholder": "like 5 cm", "autocapitalize": "none"}

    def prepare_value(self, value: Any) -> Any:
        return depth_label(*value) if isinstance(value, tuple) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool((self.prepare_value(initial) or "") != (data or "").strip())

    def clean(self, value: Any) -> Any:
        return _parsed(super().clean(value), parse_depth)


class DegreesField(forms.CharField):
    def __init__(self, axis: str, **options: Any) -> None:
        super().__init__(**options)
        self._axis = axis

    def clean(self, value: Any) -> Any:
        return _parsed(super().clean(value), lambda text: parse_degrees(text, self._axis))


def day_field(label: str) -> forms.DateField:
    return forms.DateField(required=False, label=label, widget=forms.DateInput({"type": "date"}))


def in_station_time(form: forms.BaseForm, station: Station) -> None:
    for field in form.fields.values():
        if isinstance(field, LocalTimeField):
            field.use_zone(station.zone, station.zone_name)
