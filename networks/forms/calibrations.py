import re
from typing import Any

from django import forms

from modeling.probes import TOMST_SOILS
from networks.calibration import SHAPES, methods_for
from networks.forms.fields import in_station_time
from networks.models import Calibration, Sample, Series
from workspace.form_fields import LocalTimeField
from workspace.forms import RecordForm
from workspace.tables import parse_number


class _Period(forms.Form):
    start = LocalTimeField(required=False, label="From", help_text="If not from the beginning.")
    end = LocalTimeField(required=False, label="Until", help_text="If not for good.")


class CalibrationForm(_Period):
    field_order = ["method", "coefficients", "input", "soil", "corrects_temperature"]

    method = forms.ChoiceField()
    coefficients = forms.CharField(
        required=False,
        help_text="For a line or a polynomial, from the constant up: 0.02 1.1 means 0.02 + 1.1 x.",
    )
    input = forms.ChoiceField(choices=Calibration.Input.choices, label="Its x is")
    soil = forms.ChoiceField(
        choices=[(name, name) for name in TOMST_SOILS], label="Soil of the curve"
    )
    corrects_temperature = forms.BooleanField(
        required=False, label="Correct the curve for temperature"
    )
    note = forms.CharField(max_length=500, required=False, label="Source or reason")

    def __init__(self, data: Any, *, series: Series) -> None:
        super().__init__(data)
        methods = methods_for(series)
        self.fields["method"] = forms.ChoiceField(
            choices=[(m, Calibration.Method(m).label) for m in methods]
        )
        for name, is_needed in (
            ("input", series.signal),
            ("soil", "tomst" in methods),
            ("corrects_temperature", {"tomst", "cs616"} & set(methods)),
        ):
            if not is_needed:
                del self.fields[name]
        in_station_time(self, series.sensor.station)

    def clean_coefficients(self) -> list[float | None]:
        text = self.cleaned_data["coefficients"]
        words = re.split(r"[,;]?\s+|;" if re.search(r"[\s;]", text) else ",", text) if text else []
        numbers = [parse_number(word, "," if "," in word else ".") for word in words]
        if None in numbers or (len(words) > 1 and "," in text and not re.search(r"[\s;.]", text)):
            raise forms.ValidationError("Write numbers with blanks between them, like 0.02 1.1.")
        return numbers


class FitForm(_Period):
    field_order = ["shape"]

    shape = forms.ChoiceField(choices=[(name, words) for name, (_, words) in SHAPES.items()])


class SampleForm(RecordForm[Sample]):
    time = LocalTimeField(label="Taken")

    class Meta:
        model = Sample
        fields = [
            "time",
            "wet_g",
            "dry_g",
            "tare_g",
            "volume_cm3",
            "bulk_density_g_cm3",
            "stated_m3m3",
            "note",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        in_station_time(self, self.instance.sensor.station)
