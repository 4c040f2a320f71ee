from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from networks.api.queries import Days
from networks.export import CHOICES, ExportOptions, export
from networks.formats.own import EXPORT_FORMATS
from networks.targets import Target
from workspace.api.base import validated
from workspace.downloads import streamed_download

_FILES = {(200, each.media_type): OpenApiTypes.BINARY for each in EXPORT_FORMATS.values()}


def _choice(name: str) -> serializers.ChoiceField:
    choices = [each for each in CHOICES[name].items() if each[0]]
    return serializers.ChoiceField(choices, required=False)


class ExportQuery(Days):
    format = _choice("format")
    variable = _choice("variable")
    flags = _choice("flags")
    flag_source = _choice("flag_source")
    raw = serializers.BooleanField(default=False, help_text="As imported, without calibrations.")
    interval = _choice("interval")
    min_coverage = serializers.FloatField(
        required=False, help_text="The share of an hour or a day that readings must cover."
    )


class ExportAction:
    def _target(self) -> Target:
        raise NotImplementedError

    @extend_schema(parameters=[ExportQuery], responses=_FILES)
    @action(detail=True)
    def export(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The readings, as the export command writes them."""
        target, asked = self._target(), validated(ExportQuery, request.query_params)
        file = export(target, ExportOptions(**asked))
        return streamed_download(file.content, name=file.file_name, media_type=file.media_type)
