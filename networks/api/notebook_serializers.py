from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from networks.calibration import SHAPES, fit_is_out_of_date
from networks.models import Calibration, Event, Logger, Photo, Port, Sample, Sensor, Visit
from networks.notebook.ports import stays_in
from networks.spellings import Depths, parse_depth
from workspace.api.editing import RecordSerializer


class DepthField(serializers.CharField):
    def __init__(self) -> None:
        super().__init__(required=False, source="depths", help_text="Like 5cm, or 10-40cm.")

    def run_validation(self, data: Any = serializers.empty) -> Depths:
        return parse_depth(super().run_validation(data))


class SensorSerializer(RecordSerializer[Sensor]):
    class Meta:
        model = Sensor
        fields = [
            "id",
            "station",
            "name",
            "model",
            "serial",
            "depth_from_m",
            "depth_to_m",
            "start",
            "end",
            "version",
        ]
        read_only_fields = ["station"]


class StaySerializer(serializers.Serializer[Any]):
    sensor = serializers.IntegerField(source="sensor.pk")
    start = serializers.DateTimeField(allow_null=True)
    end = serializers.DateTimeField(allow_null=True)


class PortSerializer(serializers.ModelSerializer[Port]):
    stays = serializers.SerializerMethodField()

    class Meta:
        model = Port
        fields = ["id", "name", "stays"]

    @extend_schema_field(StaySerializer(many=True))
    def get_stays(self, port: Port) -> Any:
        return StaySerializer(stays_in(port), many=True).data


class PortRowSerializer(serializers.Serializer[Any]):
    port = serializers.CharField(max_length=400)
    model = serializers.CharField(max_length=200, required=False, allow_blank=True)
    serial = serializers.CharField(max_length=200, required=False, allow_blank=True)
    depth = DepthField()


class PortRows(serializers.Serializer[Any]):
    ports = serializers.ListField(child=PortRowSerializer(), max_length=2000)


class LoggerSerializer(RecordSerializer[Logger]):
    ports = PortSerializer(many=True, read_only=True)

    class Meta:
        model = Logger
        fields = ["id", "station", "model", "serial", "time_zone", "notes", "ports", "version"]
        read_only_fields = ["station"]


class EventSerializer(serializers.ModelSerializer[Event]):
    class Meta:
        model = Event
        fields = [
            *("id", "visit", "kind", "time", "logger", "port", "sensor", "note"),
            *("clock_error_s", "since", "is_drift", "was_set"),
        ]


class NewEventSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(Event.Kind.choices)
    time = serializers.DateTimeField(required=False, help_text="If not the visit's.")
    note = serializers.CharField(max_length=500, required=False)
    ports = serializers.ListField(
        child=serializers.IntegerField(), required=False, help_text="Their ids."
    )
    model = serializers.CharField(max_length=200, required=False)
    serial = serializers.CharField(max_length=200, required=False)
    depth = DepthField()
    logger = serializers.IntegerField(required=False)
    clock_error_s = serializers.IntegerField(required=False, help_text="Positive if it was ahead.")
    since = serializers.DateTimeField(required=False, help_text="When the clock was last right.")
    is_drift = serializers.BooleanField(required=False)
    was_set = serializers.BooleanField(required=False, default=True)


class Recorded(serializers.Serializer[Any]):
    events = EventSerializer(many=True)
    job = serializers.IntegerField(allow_null=True, help_text="Places the stored readings anew.")


class PhotoSerializer(serializers.ModelSerializer[Photo]):
    class Meta:
        model = Photo
        fields = ["id", "visit", "name", "source"]


class NewPhotos(serializers.Serializer[Any]):
    files = serializers.ListField(child=serializers.FileField(), min_length=1)


class VisitSerializer(RecordSerializer[Visit]):
    events = EventSerializer(many=True, read_only=True)
    photos = PhotoSerializer(many=True, read_only=True)

    class Meta:
        model = Visit
        fields = ["id", "station", "time", "people", "notes", "events", "photos", "version"]
        read_only_fields = ["station"]


class SampleSerializer(RecordSerializer[Sample]):
    moisture_m3m3 = serializers.FloatField(read_only=True)

    class Meta:
        model = Sample
        fields = [
            *("id", "sensor", "time", "wet_g", "dry_g", "tare_g", "volume_cm3"),
            *("bulk_density_g_cm3", "stated_m3m3", "note", "moisture_m3m3", "version"),
        ]
        read_only_fields = ["sensor"]


class CalibrationSerializer(serializers.ModelSerializer[Calibration]):
    out_of_date = serializers.SerializerMethodField()

    class Meta:
        model = Calibration
        fields = [
            *("id", "sensor", "variable", "version", "start", "end", "method", "coefficients"),
            *("input", "soil", "corrects_temperature", "note", "fit", "out_of_date"),
            *("created_at", "withdrawn_at"),
        ]
        read_only_fields = ["sensor"]
        validators: list[Any] = []

    def get_out_of_date(self, calibration: Calibration) -> bool:
        return fit_is_out_of_date(calibration)


class FitQuery(serializers.Serializer[Any]):
    shape = serializers.ChoiceField(list(SHAPES), default="linear")
    start = serializers.DateTimeField(default=None)
    end = serializers.DateTimeField(default=None)
