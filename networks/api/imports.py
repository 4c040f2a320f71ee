from typing import Any

import django_filters
from django.db.models import prefetch_related_objects
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from networks.importing import MOISTURE_UNITS, ImportOptions
from networks.jobs import queue_import, queue_undo
from networks.models import Conflict, Import, ImportedFile, ImportedSeries
from networks.variables import VARIABLES
from workspace.access import signed_in
from workspace.api.base import IdFilter, OwnedViewSet, validated
from workspace.api.views import JobSerializer, ProjectFilter, ProjectSlug
from workspace.models import Project


class UploadSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)
    station = serializers.CharField(required=False, help_text="NETWORK/STATION")
    position = serializers.CharField(required=False, help_text="LAT,LON")
    timezone = serializers.CharField(required=False)
    variable = serializers.ChoiceField(list(VARIABLES), required=False)
    moisture_unit = serializers.ChoiceField(MOISTURE_UNITS, required=False)
    dry_run = serializers.BooleanField(default=False)


class UploadViewSet(OwnedViewSet[Project]):
    queryset = Project.objects.all()
    lookup_field = "slug"
    parser_classes = [MultiPartParser]

    @extend_schema(request=UploadSerializer, responses={202: JobSerializer})
    def upload(self, request: Request, slug: str) -> Response:
        """Starts a job that imports ISMN files or zips."""
        project, asked = self.get_object(), validated(UploadSerializer, request.data)
        job = queue_import(
            project=project,
            user=signed_in(request),
            uploads=asked.pop("files"),
            dry_run=asked.pop("dry_run"),
            options=ImportOptions(**asked),
        )
        return Response(JobSerializer(job).data, 202)


class ImportedSeriesSerializer(serializers.ModelSerializer[ImportedSeries]):
    class Meta:
        model = ImportedSeries
        fields = ["series", "added", "repeated", "conflicting", "missing"]


class ImportedFileSerializer(serializers.ModelSerializer[ImportedFile]):
    counts = ImportedSeriesSerializer(many=True)

    class Meta:
        model = ImportedFile
        fields = ["id", "name", "source", "format", "status", "message", "warnings", "counts"]


class ImportSerializer(serializers.ModelSerializer[Import]):
    project = ProjectSlug()

    class Meta:
        model = Import
        fields = [
            "id",
            "project",
            "title",
            "options",
            "soilbook_version",
            "created_at",
            "undone_at",
        ]


class WholeImportSerializer(ImportSerializer):
    files = ImportedFileSerializer(many=True)

    class Meta(ImportSerializer.Meta):
        fields = [*ImportSerializer.Meta.fields, "files"]


class ImportViewSet(OwnedViewSet[Import]):
    queryset = Import.objects.select_related("project")
    serializer_class = ImportSerializer
    filterset_class = ProjectFilter

    @extend_schema(responses=WholeImportSerializer)
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """The import, with what became of each file."""
        prefetch_related_objects([record := self.get_object()], "files__counts")
        return Response(WholeImportSerializer(record).data)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Starts a job that takes out what the import stored."""
        job = queue_undo(self.get_object(), user=signed_in(request))
        return Response(JobSerializer(job).data, 202)


class ConflictSerializer(serializers.ModelSerializer[Conflict]):
    class Meta:
        model = Conflict
        fields = ["id", "series", "time", "stored_value", "other_value", "file", "line"]


class ConflictFilter(django_filters.FilterSet):  # type: ignore[misc]
    series = IdFilter()
    file = IdFilter()


class ConflictViewSet(OwnedViewSet[Conflict]):
    queryset = Conflict.objects.all()
    serializer_class = ConflictSerializer
    filterset_class = ConflictFilter
