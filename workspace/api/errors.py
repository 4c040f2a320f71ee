from typing import Any

from rest_framework.response import Response
from rest_framework.views import exception_handler

from workspace.errors import LimitError, StaleEditError, UserError

_STATUSES: dict[type[UserError], int] = {LimitError: 413, StaleEditError: 409}


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, UserError):
        return Response({"detail": str(error)}, _STATUSES.get(type(error), 400))
    return exception_handler(error, context)
