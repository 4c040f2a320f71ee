"""What every endpoint on a project's data inherits."""

from typing import Any, TypeVar

import django_filters
from django import forms
from django.db.models import QuerySet
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.serializers import BaseSerializer
from rest_framework.viewsets import ReadOnlyModelViewSet

from workspace.access import require_role
from workspace.models import Owned, OwnedQuerySet, Role

_Model = TypeVar("_Model", bound=Owned)


class _TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "workspace.api.access.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class _AnyAccept(DefaultContentNegotiation):
    """Each route has one format, so `Accept: text/csv` is no reason to refuse a download."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class IdFilter(django_filters.NumberFilter):  # type: ignore[misc]
    """Unlike a choice of rows, it does not tell whether a row exists."""

    field_class = forms.IntegerField


class OwnedViewSet(ReadOnlyModelViewSet[_Model]):
    """Members read, and `role_to_change` writes. Things are created under their parent's route."""

    role_to_change = Role.EDITOR
    content_negotiation_class = _AnyAccept

    def get_queryset(self) -> QuerySet[_Model]:
        queryset = super().get_queryset()
        assert isinstance(queryset, OwnedQuerySet)
        return queryset.visible(self.request.user)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return super().filter_queryset(queryset) if self.action == "list" else queryset

    def check_object_permissions(self, request: Request, obj: _Model) -> None:
        if request.method not in SAFE_METHODS:
            require_role(request, obj, self.role_to_change)


def validated(serializer: type[BaseSerializer[Any]], data: Any) -> dict[str, Any]:
    checked = serializer(data=data)
    checked.is_valid(raise_exception=True)
    return dict(checked.validated_data)
