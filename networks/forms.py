from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from networks.analysis.options import CHOICES, TeffOptions
from networks.models import SoilLayer, Station
from networks.variables import VARIABLES
from workspace.errors import UserError
from workspace.timezones import zone_name


class _ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class _ManyFilesField(forms.FileField):
    widget = _ManyFilesInput

    def clean(self, data: Any, initial: Any = None) -> list["UploadedFile[Any]"]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UploadForm(forms.Form):
    uploads = _ManyFilesField(allow_empty_file=True, label="ISMN zip or files")
    station = forms.CharField(required=False, help_text="Instead of the file's, like MAQU/NST05.")
    position = forms.CharField(required=False, help_text="For a new station, like 33.9,102.15.")
    timezone = forms.CharField(
        required=False,
        label="Station's time zone",
        help_text="Like +08:00. ISMN's times are UTC regardless.",
    )
    variable = forms.ChoiceField(
        required=False,
        choices=[("", "As the file's name says"), *((k, v.label) for k, v in VARIABLES.items())],
    )
    moisture_unit = forms.ChoiceField(
        required=False, choices=[("", "Not stated"), ("m3/m3", "m³/m³"), ("percent", "Per cent")]
    )
    dry_run = forms.BooleanField(required=False, label="Only tell what would be stored")


def _choice(name: str, label: str, help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(
        choices=list(CHOICES[name].items()),
        initial=getattr(TeffOptions, name),
        label=label,
        help_text=help_text,
    )


def _optional(label: str, help_text: str) -> forms.FloatField:
    return forms.FloatField(required=False, label=label, help_text=help_text)


def _day(label: str) -> forms.DateField:
    return forms.DateField(required=False, label=label, widget=forms.DateInput({"type": "date"}))


class TeffForm(forms.Form):
    frequency_ghz = forms.FloatField(
        initial=TeffOptions.frequency_ghz, label="Frequency (GHz)", help_text="SMOS and SMAP: 1.4."
    )
    dielectric = _choice("dielectric", "Permittivity model")
    scheme = _choice("scheme", "Scheme")
    frozen = _choice("frozen", "Frozen soil")
    weighting = _choice("weighting", "Station weights")
    flags = _choice("flags", "Readings")
    start = _day("First day (UTC)")
    end = _day("Last day (UTC)")
    max_depth_m = _optional("Depth limit (m)", "To compare stations on the same depths.")
    clay_percent = _optional("Clay (%)", "Instead of each station's soil.")
    sand_percent = _optional("Sand (%)", "Instead of each station's soil.")
    total_water_m3m3 = _optional("Total water (m³/m³)", "For ice, if a record starts frozen.")
    layering = _choice("layering", "Layers end")


class PlanForm(forms.Form):
    clay_percent = forms.FloatField(label="Clay (%)")
    sand_percent = forms.FloatField(label="Sand (%)")
    driest_m3m3 = forms.FloatField(label="Driest (m³/m³)")
    wettest_m3m3 = forms.FloatField(label="Wettest (m³/m³)")
    top_depth_m = forms.FloatField(label="Top sensor (m)")
    frequency_ghz = forms.FloatField(label="Frequency (GHz)")
    dielectric = _choice("dielectric", "Permittivity model")


class StationForm(forms.ModelForm[Station]):
    class Meta:
        model = Station
        fields = ["time_zone", "elevation_m", "land_cover", "climate"]
        widgets = {"land_cover": forms.TextInput, "climate": forms.TextInput}

    def clean_time_zone(self) -> str:
        text: str = self.cleaned_data["time_zone"]
        try:
            return text and zone_name(text)
        except UserError as error:
            raise forms.ValidationError(str(error)) from error


class SoilLayerForm(forms.ModelForm[SoilLayer]):
    class Meta:
        model = SoilLayer
        fields = [
            *("depth_from_m", "depth_to_m", "source", "clay_percent", "sand_percent"),
            *("silt_percent", "bulk_density_g_cm3", "saturation_m3m3", "organic_carbon_percent"),
            "origin",
        ]
