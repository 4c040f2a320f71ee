from datetime import datetime
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from networks.importing import PostedReading, post_readings
from networks.jobs import queue_check
from networks.models import Station
from networks.targets import Target
from networks.variables import VARIABLES
from workspace.access import signed_in
from workspace.api.base import OwnedViewSet, validated
from workspace.templatetags.display import without_flags

MOST_READINGS = 10_000


class _StampField(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        """A time without a zone is never taken for UTC."""
        return value


class PostedReadingSerializer(serializers.Serializer[Any]):
    time = _StampField(help_text="Without a zone, it is in the logger's or the station's.")
    variable = serializers.ChoiceField(list(VARIABLES))
    value = serializers.FloatField(allow_null=True)
    depth_m = serializers.FloatField(required=False, min_value=-100, max_value=100)
    depth_to_m = serializers.FloatField(required=False, min_value=-100, max_value=100)
    sensor = serializers.CharField(required=False, max_length=100)
    unit = serializers.CharField(required=False, help_text="If not the stored one.")


class PostedReadings(serializers.Serializer[Any]):
    logger = serializers.CharField(required=False, max_length=200)
    readings = serializers.ListField(
        child=PostedReadingSerializer(), min_length=1, max_length=MOST_READINGS
    )


class PostingOutcome(serializers.Serializer[Any]):
    import_id = serializers.IntegerField()
    added = serializers.IntegerField()
    repeated = serializers.IntegerField()
    conflicting = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())


class PostingViewSet(OwnedViewSet[Station]):
    queryset = Station.objects.all()

    @extend_schema(request=PostedReadings, responses={201: PostingOutcome})
    def add(self, request: Request, pk: int) -> Response:
        """Stores readings at once. Sending them again changes nothing, so a logger may retry."""
        station, asked = self.get_object(), validated(PostedReadings, request.data)
        readings = [PostedReading(**each) for each in asked["readings"]]
        summary = post_readings(
            station, readings, logger=asked.get("logger", ""), user=signed_in(request)
        )
        (file,) = summary.files
        warnings = list(map(without_flags, file.warnings))
        if not summary.found_data:
            return Response(
                {
                    "detail": f"Nothing was stored: {without_flags(file.details[0])}.",
                    "warnings": warnings,
                },
                400,
            )
        if file.added:
            queue_check(Target(station.network, station), user=signed_in(request))
        return Response(
            PostingOutcome(
                {**vars(file), "import_id": summary.import_id, "warnings": warnings}
            ).data,
            201,
        )
