"""Loggers, visits, sensors and their calibrations."""

from dataclasses import asdict

import django_filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from networks import calibration
from networks.api import notebook_serializers as serializers
from networks.api.filters import SensorFilter, StationIdFilter
from networks.models import Calibration, Event, Logger, Photo, Port, Sample, Sensor, Visit
from networks.notebook import visits
from networks.notebook.photos import add_photos
from networks.notebook.ports import PortRow, save_ports, save_sensor
from networks.notebook.stations import remove_logger
from workspace.access import signed_in
from workspace.api.base import IdFilter, OwnedViewSet, validated
from workspace.api.editing import EditedViewSet, entered
from workspace.archives import uploaded
from workspace.editing import delete_record, save_record
from workspace.errors import UserError
from workspace.models import User


class LoggerViewSet(mixins.DestroyModelMixin, EditedViewSet[Logger]):
    queryset = Logger.objects.prefetch_related("ports")
    serializer_class = serializers.LoggerSerializer
    filterset_class = StationIdFilter

    def perform_destroy(self, instance: Logger) -> None:
        remove_logger(instance, user=signed_in(self.request))

    @extend_schema(request=serializers.PortRows, responses=serializers.LoggerSerializer)
    @action(detail=True, methods=["post"])
    def ports(self, request: Request, pk: str) -> Response:
        """Gives ports their first sensors. A job brings in readings that waited for a depth."""
        logger, asked = self.get_object(), validated(serializers.PortRows, request.data)
        save_ports(logger, [PortRow(**row) for row in asked["ports"]], user=signed_in(request))
        return Response(serializers.LoggerSerializer(self.get_object()).data)


class VisitViewSet(mixins.DestroyModelMixin, EditedViewSet[Visit]):
    queryset = Visit.objects.prefetch_related("events", "photos")
    serializer_class = serializers.VisitSerializer
    filterset_class = StationIdFilter

    def save(self, record: Visit, user: User, seen_version: int | None) -> None:
        visits.save_visit(record, user=user, seen_version=seen_version)

    def perform_destroy(self, instance: Visit) -> None:
        visits.remove_visit(instance, user=signed_in(self.request))

    @extend_schema(request=serializers.NewEventSerializer, responses={201: serializers.Recorded})
    @action(detail=True, methods=["post"])
    def events(self, request: Request, pk: str) -> Response:
        """Records what was done or found, with an event for each port."""
        visit, asked = self.get_object(), validated(serializers.NewEventSerializer, request.data)
        loggers, ids = visit.station.loggers, set(asked.pop("ports", ()))
        ports = [each for each in Port.objects.filter(logger__in=loggers.all()) if each.pk in ids]
        logger = loggers.filter(pk=asked.get("logger", 0)).first()
        if len(ports) < len(ids) or (asked.pop("logger", None) is not None and not logger):
            raise UserError(f"That logger or port is not at {visit.station}.")
        new = visits.NewEvent(ports=ports, logger=logger, **asked)
        events, job = visits.record_event(visit, new, user=signed_in(request))
        return Response(serializers.Recorded({"events": events, "job": job and job.pk}).data, 201)

    @extend_schema(request=serializers.NewPhotos, responses={201: serializers.VisitSerializer})
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def photos(self, request: Request, pk: str) -> Response:
        """Adds photos."""
        visit, asked = self.get_object(), validated(serializers.NewPhotos, request.data)
        add_photos(visit, uploaded(asked["files"]), user=signed_in(request))
        return Response(serializers.VisitSerializer(self.get_object()).data, 201)


class VisitFilter(django_filters.FilterSet):  # type: ignore[misc]
    station = IdFilter("visit__station")
    visit = IdFilter()


class EventViewSet(mixins.DestroyModelMixin, OwnedViewSet[Event]):
    queryset = Event.objects.all()
    serializer_class = serializers.EventSerializer
    filterset_class = VisitFilter

    def perform_destroy(self, instance: Event) -> None:
        visits.remove_event(instance, user=signed_in(self.request))


class PhotoViewSet(mixins.DestroyModelMixin, OwnedViewSet[Photo]):
    queryset = Photo.objects.all()
    serializer_class = serializers.PhotoSerializer
    filterset_class = VisitFilter

    def perform_destroy(self, instance: Photo) -> None:
        delete_record(instance, user=signed_in(self.request))


class SensorViewSet(EditedViewSet[Sensor]):
    queryset = Sensor.objects.order_by("pk")
    serializer_class = serializers.SensorSerializer
    filterset_class = StationIdFilter

    def save(self, record: Sensor, user: User, seen_version: int | None) -> None:
        save_sensor(record, user=user, seen_version=seen_version)

    @extend_schema(
        request=serializers.SampleSerializer, responses={201: serializers.SampleSerializer}
    )
    @action(detail=True, methods=["post"])
    def samples(self, request: Request, pk: str) -> Response:
        """Adds a gravimetric sample."""
        sample = Sample(sensor=self.get_object(), **entered(serializers.SampleSerializer, request))
        return Response(
            serializers.SampleSerializer(save_record(sample, user=signed_in(request))).data, 201
        )

    def _calibrated(self, new: Calibration) -> Response:
        added = calibration.add_calibration(new, user=signed_in(self.request))
        return Response(serializers.CalibrationSerializer(added).data, 201)

    @extend_schema(
        request=serializers.CalibrationSerializer,
        responses={201: serializers.CalibrationSerializer},
    )
    @action(detail=True, methods=["post"])
    def calibrations(self, request: Request, pk: str) -> Response:
        """Adds the next version of its calibration."""
        sensor = self.get_object()
        return self._calibrated(
            Calibration(sensor=sensor, **entered(serializers.CalibrationSerializer, request))
        )

    @extend_schema(parameters=[serializers.FitQuery], responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def fit(self, request: Request, pk: str) -> Response:
        """A fit to its samples, with the leave-one-out error. Nothing is stored."""
        sensor, asked = self.get_object(), validated(serializers.FitQuery, request.query_params)
        return Response(asdict(calibration.fit_samples(sensor, **asked)))

    @extend_schema(request=serializers.FitQuery, responses={201: serializers.CalibrationSerializer})
    @fit.mapping.post
    def use_fit(self, request: Request, pk: str) -> Response:
        """Puts that fit in force."""
        sensor, asked = self.get_object(), validated(serializers.FitQuery, request.data)
        fit = calibration.fit_samples(sensor, **asked)
        return self._calibrated(fit.as_calibration(sensor, asked["start"], asked["end"]))


class SampleViewSet(mixins.DestroyModelMixin, EditedViewSet[Sample]):
    queryset = Sample.objects.all()
    serializer_class = serializers.SampleSerializer
    filterset_class = SensorFilter

    def perform_destroy(self, instance: Sample) -> None:
        delete_record(instance, user=signed_in(self.request))


class CalibrationViewSet(OwnedViewSet[Calibration]):
    queryset = Calibration.objects.select_related("sensor")
    serializer_class = serializers.CalibrationSerializer
    filterset_class = SensorFilter

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Earlier versions hold again."""
        calibration.withdraw_calibration(self.get_object(), user=signed_in(request))
        return Response(serializers.CalibrationSerializer(self.get_object()).data)
