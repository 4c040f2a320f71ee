"""How pages find what a person asks for."""

from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from workspace.models import Owned, OwnedQuerySet, Role, User

_Model = TypeVar("_Model", bound=Owned)


def require_role(request: HttpRequest, found: Owned, role: Role) -> None:
    if not found.allows(request.user, role):
        raise PermissionDenied(f"This needs the {role.value} role. Ask an owner of the project.")


def get_visible(
    request: HttpRequest, model: type[_Model], role: Role = Role.VIEWER, **lookup: Any
) -> _Model:
    """Answers 404 to a stranger, who is not to learn what exists, and 403 to a lesser member."""
    visible: QuerySet[_Model] = OwnedQuerySet(model).visible(request.user)
    found = get_object_or_404(visible, **lookup)
    if role != Role.VIEWER:
        require_role(request, found, role)
    return found


def signed_in(request: HttpRequest) -> User:
    assert isinstance(request.user, User)
    return request.user
