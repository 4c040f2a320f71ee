from dataclasses import fields
from datetime import UTC, datetime, timedelta
from typing import Any

from django import forms
from django.utils.text import capfirst

from modeling.quality.thresholds import Thresholds
from networks.models import Decision, Network, ReportSchedule, Series, Station
from networks.schedules import possible_recipients
from networks.targets import series_of
from workspace.form_fields import LocalTimeField
from workspace.forms import RecordForm


class DecisionForm(forms.Form):
    start = LocalTimeField(label="From")
    end = LocalTimeField(label="To", help_text="Included.")
    verdict = forms.ChoiceField(
        choices=Decision.Verdict.choices, initial=Decision.Verdict.FLAGGED, widget=forms.RadioSelect
    )
    note = forms.CharField(max_length=500, label="Why", widget=forms.Textarea({"rows": 2}))

    def __init__(self, *args: Any, station: Station, variable: str = "", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        series = series_of(station).filter(variable=variable) or series_of(station)
        field = forms.ModelMultipleChoiceField[Series](
            series, label="Readings of", widget=forms.CheckboxSelectMultiple
        )
        self.fields = {"series": field, **self.fields}
        for each in self.fields.values():
            if isinstance(each, LocalTimeField):
                each.use_zone(UTC, "UTC")  # as on the plots

    def clean_end(self) -> datetime:
        end: datetime = self.cleaned_data["end"]
        return end if end.second else end + timedelta(seconds=59)


class JudgementForm(forms.Form):
    note = forms.CharField(max_length=500, required=False)


class ThresholdsForm(RecordForm[Network]):
    class Meta:
        model = Network
        fields: list[str] = []

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for each in fields(Thresholds):
            low, high = each.metadata["range"]
            self.fields[each.name] = forms.FloatField(
                required=False,
                min_value=low,
                max_value=high,
                initial=self.instance.thresholds.get(each.name),
                label=capfirst(
                    each.name.replace("_m3m3", " (m³/m³)")
                    .replace("_celsius", " (°C)")
                    .replace("_", " ")
                ),
                help_text=f"{each.metadata['meaning']}.",
                widget=forms.NumberInput({"placeholder": f"{each.default:g}"}),
            )

    @property
    def values(self) -> dict[str, float]:
        given = ((each.name, self.cleaned_data[each.name]) for each in fields(Thresholds))
        return {name: value for name, value in given if value is not None}


class ScheduleForm(forms.Form):
    every = forms.ChoiceField(
        choices=[("", "Never"), *ReportSchedule.Every.choices],
        required=False,
        label="A report every",
    )

    def __init__(self, *args: Any, network: Network, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["recipients"] = forms.ModelMultipleChoiceField(
            possible_recipients(network),
            required=False,
            label="Mail it to",
            widget=forms.CheckboxSelectMultiple,
            help_text="Members appear here once they enter an address on their account's page.",
        )
