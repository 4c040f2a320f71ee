from typing import Any

from django import forms
from django.contrib.gis.geos import Point

from networks.forms.fields import DegreesField
from networks.models import Network, SoilLayer, Station
from workspace.forms import RecordForm


class NetworkForm(RecordForm[Network]):
    class Meta:
        model = Network
        fields = ["name", "licence", "citation"]
        widgets = {"citation": forms.Textarea({"rows": 3})}


class StationForm(RecordForm[Station]):
    field_order = ["name", "time_zone", "latitude", "longitude"]

    latitude = DegreesField("latitude", help_text="Like 33.9, 33°54'N or N33 54 0.")
    longitude = DegreesField("longitude", help_text="Or click the map.")

    class Meta:
        model = Station
        fields = ["name", "time_zone", "elevation_m", "land_cover", "climate"]
        widgets = {"land_cover": forms.TextInput, "climate": forms.TextInput}
        help_texts = {"time_zone": "Of its loggers' clocks: UTC, +08:00 or Asia/Shanghai."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial = {
                **self.initial,
                "latitude": self.instance.latitude,
                "longitude": self.instance.longitude,
            }

    def clean(self) -> None:
        longitude, latitude = (self.cleaned_data.get(axis) for axis in ("longitude", "latitude"))
        if longitude is not None and latitude is not None:
            self.instance.position = Point(longitude, latitude, srid=4326)


class SoilLayerForm(RecordForm[SoilLayer]):
    class Meta:
        model = SoilLayer
        fields = [
            *("depth_from_m", "depth_to_m", "source", "clay_percent", "sand_percent"),
            *("silt_percent", "bulk_density_g_cm3", "saturation_m3m3", "organic_carbon_percent"),
            "origin",
        ]
