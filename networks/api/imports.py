from typing import Any

import django_filters
from django.db.models import QuerySet, prefetch_related_objects
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from networks.importing import MOISTURE_UNITS, ImportOptions, choose_values, pairs_of
from networks.jobs import queue_import, queue_undo
from networks.models import Conflict, Import, ImportedFile, ImportedSeries, Preview, Series
from networks.previews import correct_file, store_preview
from networks.variables import VARIABLES
from workspace.access import signed_in
from workspace.api.base import IdFilter, OwnedViewSet, validated
from workspace.api.views import JobSerializer, ProjectFilter, ProjectSlug
from workspace.models import Project
from workspace.tables import DATE_ORDERS


def _pairs(text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), required=False, help_text=text)


class OptionsSerializer(serializers.Serializer[Any]):
    """As the import command's."""

    station = serializers.CharField(required=False, help_text="NETWORK/STATION")
    position = serializers.CharField(required=False, help_text="LAT,LON")
    timezone = serializers.CharField(required=False)
    variable = serializers.ChoiceField(list(VARIABLES), required=False)
    moisture_unit = serializers.ChoiceField(MOISTURE_UNITS, required=False)
    network = serializers.CharField(required=False)
    logger = serializers.CharField(required=False)
    depth = _pairs("Each like 1=5cm.")
    column = _pairs("Each like COLUMN=VARIABLE:UNIT.")
    time = _pairs("Each like COLUMN=date.")
    date_order = serializers.ChoiceField(list(DATE_ORDERS), required=False)
    year = serializers.IntegerField(required=False)
    stamp = serializers.ChoiceField(Series.Stamp.choices, required=False)
    trust_clock = serializers.BooleanField(required=False)
    sheet = serializers.CharField(required=False)
    encoding = serializers.CharField(required=False)


def _options(asked: dict[str, Any]) -> ImportOptions:
    names = {"depths": "depth", "columns": "column", "time_columns": "time"}
    pairs: dict[str, Any] = {name: pairs_of(asked.pop(flag, ())) for name, flag in names.items()}
    return ImportOptions(**asked, **pairs)


class UploadSerializer(OptionsSerializer):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)
    dry_run = serializers.BooleanField(default=False, help_text="Makes a preview instead.")


class CorrectionSerializer(OptionsSerializer):
    key = serializers.CharField(help_text="Of one of the preview's files.")


class ChoiceSerializer(serializers.Serializer[Any]):
    choice = serializers.ChoiceField(Conflict.Choice.choices)


class Chosen(serializers.Serializer[Any]):
    conflicts = serializers.IntegerField()


def _choose(request: Request, conflicts: QuerySet[Conflict]) -> Response:
    choice = validated(ChoiceSerializer, request.data)["choice"]
    return Response({"conflicts": choose_values(conflicts, choice, user=signed_in(request))})


class UploadViewSet(OwnedViewSet[Project]):
    queryset = Project.objects.all()
    lookup_field = "slug"
    parser_classes = [MultiPartParser]

    @extend_schema(request=UploadSerializer, responses={202: JobSerializer})
    def upload(self, request: Request, slug: str) -> Response:
        """Starts a job that imports files or zips."""
        project, asked = self.get_object(), validated(UploadSerializer, request.data)
        job = queue_import(
            project=project,
            user=signed_in(request),
            uploads=asked.pop("files"),
            dry_run=asked.pop("dry_run"),
            options=_options(asked),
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

    @extend_schema(request=ChoiceSerializer, responses=Chosen)
    @action(detail=True, methods=["post"])
    def choose(self, request: Request, pk: str) -> Response:
        """Decides all of its conflicts."""
        return _choose(request, Conflict.objects.filter(file__part_of=self.get_object()))


class PreviewSerializer(serializers.ModelSerializer[Preview]):
    project = ProjectSlug()

    class Meta:
        model = Preview
        fields = ["id", "project", "title", "job", "is_stored", "created_at"]


class WholePreviewSerializer(PreviewSerializer):
    class Meta(PreviewSerializer.Meta):
        fields = [*PreviewSerializer.Meta.fields, "options", "file_options", "result"]


class PreviewViewSet(mixins.DestroyModelMixin, OwnedViewSet[Preview]):
    """What a dry run found. `result` is current once `job` is done."""

    queryset = Preview.objects.select_related("project").defer("result")
    filterset_class = ProjectFilter

    def get_serializer_class(self) -> type[PreviewSerializer]:
        return PreviewSerializer if self.action == "list" else WholePreviewSerializer

    @extend_schema(request=CorrectionSerializer, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def correct(self, request: Request, pk: str) -> Response:
        """Replaces one file's options, and starts a job that tries the import again."""
        preview, asked = self.get_object(), validated(CorrectionSerializer, request.data)
        job = correct_file(preview, asked.pop("key"), _options(asked), user=signed_in(request))
        return Response(JobSerializer(job).data, 202)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def store(self, request: Request, pk: str) -> Response:
        """Starts a job that imports its files."""
        return Response(
            JobSerializer(store_preview(self.get_object(), user=signed_in(request))).data, 202
        )


class ConflictSerializer(serializers.ModelSerializer[Conflict]):
    class Meta:
        model = Conflict
        fields = [
            "id",
            "series",
            "time",
            "stored_value",
            "other_value",
            "file",
            "line",
            "choice",
            "chosen_at",
        ]


class ConflictFilter(django_filters.FilterSet):  # type: ignore[misc]
    series = IdFilter()
    file = IdFilter()


class ConflictViewSet(OwnedViewSet[Conflict]):
    queryset = Conflict.objects.all()
    serializer_class = ConflictSerializer
    filterset_class = ConflictFilter

    @extend_schema(request=ChoiceSerializer, responses=Chosen)
    @action(detail=True, methods=["post"])
    def choose(self, request: Request, pk: str) -> Response:
        """Puts one of the two values in force."""
        return _choose(request, Conflict.objects.filter(pk=self.get_object().pk))
