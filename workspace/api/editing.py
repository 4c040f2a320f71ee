"""Changing records through the API, with the same history and the same guard as the pages."""

from dataclasses import asdict
from typing import Any, TypeVar

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from workspace.access import signed_in
from workspace.api.base import OwnedViewSet, validated
from workspace.editing import Change, save_record
from workspace.models import Edited, User

_Record = TypeVar("_Record", bound=Edited)


class RecordSerializer(serializers.ModelSerializer[_Record]):
    version = serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=2**31 - 1,
        help_text="Send back the one that you read: a change by someone else then answers 409.",
    )

    def get_validators(self) -> list[Any]:
        return []  # saving checks the model's constraints


class ChangeSerializer(serializers.Serializer[Any]):
    time = serializers.DateTimeField()
    by = serializers.CharField()
    kind = serializers.CharField()
    record = serializers.IntegerField()
    action = serializers.CharField()
    changes = serializers.ListField(
        source="fields",
        child=serializers.ListField(child=serializers.CharField()),
        help_text="Each is a field, what it was, and what it became.",
    )


def history_response(changes: list[Change]) -> Response:
    return Response(ChangeSerializer(list(map(asdict, changes)), many=True).data)


def entered(serializer: type[serializers.BaseSerializer[Any]], request: Request) -> dict[str, Any]:
    """The fields of a new record."""
    asked = validated(serializer, request.data)
    asked.pop("version", None)
    return asked


class EditedViewSet(OwnedViewSet[_Record]):
    def save(self, record: _Record, user: User, seen_version: int | None) -> None:
        save_record(record, user=user, seen_version=seen_version)

    @extend_schema(description="Changes the fields that are sent.")
    def partial_update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        record = self.get_object()
        serializer = self.get_serializer(record, data=request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        asked = dict(serializer.validated_data)
        seen_version = asked.pop("version", None)
        for name, value in asked.items():
            setattr(record, name, value)
        self.save(record, signed_in(request), seen_version)
        return Response(self.get_serializer(record).data)
