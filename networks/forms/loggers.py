from typing import Any

from django import forms

from networks.forms.fields import DepthField
from networks.models import Logger, Sensor
from networks.notebook.ports import PortRow
from workspace.forms import RecordForm


class LoggerForm(RecordForm[Logger]):
    class Meta:
        model = Logger
        fields = ["model", "serial", "time_zone", "notes"]
        widgets = {"notes": forms.Textarea({"rows": 2})}


class PortForm(forms.Form):
    port = forms.CharField(max_length=400)
    model = forms.CharField(
        max_length=200, required=False, widget=forms.TextInput({"list": "models"})
    )
    serial = forms.CharField(max_length=200, required=False, label="Serial number")
    depths = DepthField(required=False, label="Depth")
    sensor_id = forms.IntegerField(required=False, widget=forms.HiddenInput)
    seen_version = forms.IntegerField(required=False, widget=forms.HiddenInput)
    #: What the row showed. Only rows that differ from it are saved.
    shown = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)

    def edited_row(self) -> PortRow | None:
        if not (asked := dict(self.cleaned_data)):
            return None
        typed = (self[name].data or "" for name in ("port", "model", "serial", "depths"))
        return None if asked.pop("shown") == "|".join(typed) else PortRow(**asked)


PortGrid = forms.formset_factory(PortForm, extra=3, max_num=2000, absolute_max=2000)


class SensorForm(RecordForm[Sensor]):
    depths = DepthField(
        label="Depth",
        help_text="A correction for all its readings. If it was moved, record the visit instead.",
    )

    class Meta:
        model = Sensor
        fields = ["name", "model", "serial"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["depths"].initial = self.instance.depth_from_m, self.instance.depth_to_m

    def clean(self) -> None:
        if "depths" in self.changed_data and (depths := self.cleaned_data.get("depths")):
            self.instance.depth_from_m, self.instance.depth_to_m = depths
