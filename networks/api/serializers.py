import math
from typing import Any

from django.contrib.gis.geos import Point
from rest_framework import serializers
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from networks.models import Network, Report, Series, SoilLayer, Station
from networks.report import is_out_of_date
from workspace.api.editing import RecordSerializer
from workspace.api.views import ProjectSlug


class NetworkSerializer(RecordSerializer[Network]):
    project = ProjectSlug()

    class Meta:
        model = Network
        fields = ["id", "project", "name", "simulated", "licence", "citation", "version"]
        read_only_fields = ["simulated"]


class SeriesSerializer(serializers.ModelSerializer[Series]):
    station = serializers.IntegerField(source="sensor.station_id")
    sensor = serializers.CharField(source="sensor.name")
    depth_from_m = serializers.FloatField(source="sensor.depth_from_m")
    depth_to_m = serializers.FloatField(source="sensor.depth_to_m")
    unit = serializers.CharField()
    sensor_id = serializers.IntegerField()

    class Meta:
        model = Series
        fields = [
            *("id", "station", "variable", "depth_from_m", "depth_to_m", "sensor", "unit"),
            *("start", "end", "count", "good_count", "stamp", "statistic", "aliases"),
            *("sensor_id", "signal"),
        ]


class SoilLayerSerializer(RecordSerializer[SoilLayer]):
    class Meta:
        model = SoilLayer
        fields = [
            *("id", "station", "depth_from_m", "depth_to_m", "origin", "source", "clay_percent"),
            *("sand_percent", "silt_percent", "organic_carbon_percent", "saturation_m3m3"),
            *("bulk_density_g_cm3", "imported_file", "version"),
        ]
        read_only_fields = ["station"]


class StationFeature(GeoFeatureModelSerializer):  # type: ignore[misc]
    network_name = serializers.CharField(source="network.name", read_only=True)
    simulated = serializers.BooleanField(source="network.simulated", read_only=True)
    series = SeriesSerializer(many=True, read_only=True)
    soil_layers = SoilLayerSerializer(many=True, read_only=True)

    class Meta:
        model = Station
        geo_field = "position"
        fields = [
            *("id", "name", "network", "network_name", "simulated", "elevation_m", "time_zone"),
            *("land_cover", "climate", "series", "soil_layers", "version"),
        ]


class StationFields(RecordSerializer[Station]):
    latitude = serializers.FloatField(min_value=-90, max_value=90)
    longitude = serializers.FloatField(min_value=-180, max_value=180)

    class Meta:
        model = Station
        fields = [
            *("id", "name", "latitude", "longitude", "elevation_m", "time_zone", "land_cover"),
            *("climate", "version"),
        ]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if {"latitude", "longitude"} & attrs.keys():
            x, y = (
                attrs.pop(axis, getattr(self.instance, axis, 0))
                for axis in ("longitude", "latitude")
            )
            if not math.isfinite(x + y):
                raise serializers.ValidationError("The position is not a number.")
            attrs["position"] = Point(x, y, srid=4326)
        return attrs


class StationListing(serializers.ModelSerializer[Station]):
    """What the stations command prints."""

    network = serializers.CharField(source="network.name")
    station = serializers.CharField(source="name")
    simulated = serializers.BooleanField(source="network.simulated")
    series = SeriesSerializer(many=True)
    soil_layers = SoilLayerSerializer(many=True)

    class Meta:
        model = Station
        fields = [
            *("id", "network", "station", "simulated", "latitude", "longitude", "elevation_m"),
            *("time_zone", "land_cover", "climate", "series", "soil_layers"),
        ]


class ReportSerializer(serializers.ModelSerializer[Report]):
    class Meta:
        model = Report
        fields = ["id", "network", "created_at", "soilbook_version", "settings", "fingerprint"]


class WholeReportSerializer(ReportSerializer):
    out_of_date = serializers.SerializerMethodField()

    class Meta(ReportSerializer.Meta):
        fields = [*ReportSerializer.Meta.fields, "out_of_date", "findings", "stations"]

    def get_out_of_date(self, report: Report) -> bool:
        return is_out_of_date(report)


class ReadingSerializer(serializers.Serializer[Any]):
    time = serializers.CharField()
    value = serializers.FloatField()
    flags = serializers.CharField()
    ismn_flags = serializers.CharField()
    provider_flags = serializers.CharField()
    soilbook_flags = serializers.CharField()
    review = serializers.CharField()


class ReadingsPage(serializers.Serializer[Any]):
    next = serializers.URLField(allow_null=True)
    results = ReadingSerializer(many=True)
