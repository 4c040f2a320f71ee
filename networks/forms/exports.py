from django import forms

from networks.export import CHOICES, ExportOptions
from networks.forms.fields import day_field


def _choice(name: str, label: str) -> forms.ChoiceField:
    default = getattr(ExportOptions, name)
    return forms.ChoiceField(
        choices=list(CHOICES[name].items()), initial=default, required=bool(default), label=label
    )


class ExportForm(forms.Form):
    format = _choice("format", "Format")
    variable = _choice("variable", "Variable")
    flags = _choice("flags", "Readings")
    flag_source = _choice("flag_source", "Flags in force")
    interval = _choice("interval", "Interval")
    min_coverage = forms.FloatField(
        initial=ExportOptions.min_coverage,
        min_value=0,
        max_value=1,
        label="Minimum coverage",
        help_text="The share of an hour or a day that readings must cover, from 0 to 1.",
    )
    start = day_field("First day (UTC)")
    end = day_field("Last day (UTC)")
    raw = forms.BooleanField(required=False, label="As imported, without calibrations")
