from django import forms

from networks.analysis.options import CHOICES, TeffOptions
from networks.forms.fields import day_field


def _choice(name: str, label: str, help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(
        choices=list(CHOICES[name].items()),
        initial=getattr(TeffOptions, name),
        label=label,
        help_text=help_text,
    )


def _optional(label: str, help_text: str) -> forms.FloatField:
    return forms.FloatField(required=False, label=label, help_text=help_text)


class TeffForm(forms.Form):
    frequency_ghz = forms.FloatField(
        initial=TeffOptions.frequency_ghz, label="Frequency (GHz)", help_text="SMOS and SMAP: 1.4."
    )
    dielectric = _choice("dielectric", "Permittivity model")
    scheme = _choice("scheme", "Scheme")
    frozen = _choice("frozen", "Frozen soil")
    weighting = _choice("weighting", "Station weights")
    flags = _choice("flags", "Readings")
    flag_source = _choice("flag_source", "Flags in force")
    start = day_field("First day (UTC)")
    end = day_field("Last day (UTC)")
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
