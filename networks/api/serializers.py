from typing import Any

from django.core.exceptions import ValidationError
from rest_framework import serializers
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from networks.models import Network, Report, Series, SoilLayer, Station
from networks.report import is_out_of_date
from workspace.api.views import ProjectSlug
from workspace.timezones import zone_name


class NetworkSerializer(serializers.ModelSerializer[Network]):
    project = ProjectSlug()

    class Meta:
        model = Network
        fields = ["id", "project", "name", "simulated"]


class SeriesSerializer(serializers.ModelSerializer[Series]):
    station = serializers.IntegerField(source="sensor.station_id")
    sensor = serializers.CharField(source="sensor.name")
    depth_from_m = serializers.FloatField(source="sensor.depth_from_m")
    depth_to_m = serializers.FloatField(source="sensor.depth_to_m")
    unit = serializers.CharField()

    class Meta:
        model = Series
        fields = [
            *("id", "station", "variable", "depth_from_m", "depth_to_m", "sensor", "unit"),
            *("start", "end", "count", "good_count", "stamp", "statistic", "aliases"),
        ]


class SoilLayerSerializer(serializers.ModelSerializer[SoilLayer]):
    class Meta:
        model = SoilLayer
        fields = [
            *("id", "station", "depth_from_m", "depth_to_m", "origin", "source", "clay_percent"),
            *("sand_percent", "silt_percent", "organic_carbon_percent", "saturation_m3m3"),
            *("bulk_density_g_cm3", "imported_file"),
        ]
        read_only_fields = ["station"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        try:
            SoilLayer(**attrs).clean()
        except ValidationError as error:
            raise serializers.ValidationError(error.messages) from error
        return attrs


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
            *("land_cover", "climate", "series", "soil_layers"),
        ]


class StationChanges(serializers.ModelSerializer[Station]):
    class Meta:
        model = Station
        fields = ["elevation_m", "time_zone", "land_cover", "climate"]

    def validate_time_zone(self, text: str) -> str:
        return text and zone_name(text)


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


class ReadingsPage(serializers.Serializer[Any]):
    next = serializers.URLField(allow_null=True)
    results = ReadingSerializer(many=True)
