from typing import Any

from django import forms

from networks.forms.fields import DepthField, in_station_time
from networks.models import Event, Logger, Port, Visit
from networks.notebook.ports import stays_in
from networks.notebook.visits import SENSOR_EVENTS, NewEvent
from workspace.form_fields import LocalTimeField, ManyFilesField
from workspace.forms import RecordForm

_Kind = Event.Kind
_SECONDS_PER = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
_FIELDS = {
    _Kind.INSTALLED: ["ports", "model", "serial", "depths", "time"],
    _Kind.REPLACED: ["ports", "model", "serial", "depths", "time"],
    _Kind.MOVED: ["ports", "depths", "time"],
    _Kind.DEAD: ["ports", "time"],
    _Kind.REMOVED: ["ports", "time"],
    _Kind.BATTERY: ["logger"],
    _Kind.CLOCK: ["logger", "growth", "error", "error_unit", "shown", "time", "since", "was_set"],
}
EXPLANATIONS = {
    _Kind.INSTALLED: "Rows from before a port's first sensor was installed are set aside.",
    _Kind.REPLACED: "From then on, the port's readings belong to a new, uncalibrated sensor.",
    _Kind.MOVED: "From then on, the port's readings belong to the new depth. Calibrate it again.",
    _Kind.DEAD: "The port's readings are set aside from its failure until it has another sensor.",
    _Kind.REMOVED: "The port's readings are set aside from then until it has another sensor.",
    _Kind.BATTERY: "This is noted on the plots, and changes no reading.",
    _Kind.CLOCK: "The logger's times are corrected back to when the clock was last right.",
}


class VisitForm(RecordForm[Visit]):
    time = LocalTimeField(label="Date and time")
    photos = ManyFilesField(required=False, label="Add photos")

    class Meta:
        model = Visit
        fields = ["time", "people", "notes"]
        widgets = {"notes": forms.Textarea({"rows": 4})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["photos"].widget.attrs["accept"] = "image/jpeg,image/png,image/webp,image/tiff"
        in_station_time(self, self.instance.station)


class _PortsField(forms.ModelMultipleChoiceField[Port]):
    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, obj: Port) -> str:
        stays = stays_in(obj)
        held = stays[-1].sensor.described if stays and not stays[-1].end else "no sensor"
        of = f" of {obj.logger}" if obj.logger.station.loggers.count() > 1 else ""
        return f"{obj}{of}: {held}" + (f" ({obj.measures})" if obj.measures else "")


class EventForm(forms.Form):
    ports = _PortsField(
        Port.objects.none(), label="Port", help_text="Tick every column of the probe."
    )
    model = forms.CharField(max_length=200, required=False, help_text="If it is another.")
    serial = forms.CharField(max_length=200, required=False, label="Serial number")
    depths = DepthField(required=False, label="Depth", help_text="If it is another.")
    logger = forms.ModelChoiceField(Logger.objects.none(), empty_label=None)
    growth = forms.ChoiceField(
        label="The error came about",
        choices=[("jump", "at once: shift the times"), ("drift", "gradually: stretch the times")],
    )
    error = forms.FloatField(
        required=False,
        min_value=-1e9,
        max_value=1e9,
        label="Clock ahead by",
        help_text="Negative if behind.",
    )
    error_unit = forms.ChoiceField(
        choices=[(u, u) for u in _SECONDS_PER], initial="minutes", label="Unit"
    )
    shown = LocalTimeField(required=False, label="Or what the logger showed")
    time = LocalTimeField(
        required=False, label="When", help_text="If not at the time of the visit."
    )
    since = LocalTimeField(
        required=False,
        label="Last right",
        help_text="If empty, the last check of the clock, or else the start of the record.",
    )
    was_set = forms.BooleanField(required=False, initial=True, label="The clock was set right")
    note = forms.CharField(max_length=500, required=False)

    def __init__(self, data: Any, *, visit: Visit, kind: Event.Kind) -> None:
        super().__init__(data)
        self._visit, self._kind = visit, kind
        self.fields = {name: self.fields[name] for name in (*_FIELDS[kind], "note")}
        loggers = visit.station.loggers.all()
        if kind in SENSOR_EVENTS:
            self.fields["ports"].queryset = Port.objects.filter(logger__in=loggers, follows=None)  # type: ignore[attr-defined]
        else:
            self.fields["logger"].queryset = loggers  # type: ignore[attr-defined]
            self.fields["logger"].required = kind == _Kind.CLOCK
        if kind == _Kind.MOVED:
            self.fields["depths"] = DepthField(label="New depth")
        if kind == _Kind.DEAD:
            self.fields["time"].label, self.fields["time"].help_text = "Dead since", "If known."
        in_station_time(self, visit.station)

    def clean(self) -> None:
        given = [self.cleaned_data.get(name) is not None for name in ("error", "shown")]
        if self._kind == _Kind.CLOCK and not self.errors and sum(given) != 1:
            raise forms.ValidationError("Give either the clock's error or the time that it showed.")

    def new_event(self) -> NewEvent:
        asked = dict(self.cleaned_data)
        if self._kind == _Kind.CLOCK:
            error, unit, shown = (asked.pop(name) for name in ("error", "error_unit", "shown"))
            true = asked["time"] or self._visit.time
            seconds = shown.timestamp() - true.timestamp() if shown else error * _SECONDS_PER[unit]
            asked["clock_error_s"], asked["is_drift"] = (
                round(seconds),
                asked.pop("growth") == "drift",
            )
        return NewEvent(kind=self._kind, **asked)
