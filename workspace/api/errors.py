from typing import Any

from rest_framework.response import Response
from rest_framework.views import exception_handler

from workspace.errors import LimitError, UserError


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, UserError):
        return Response({"detail": str(error)}, 413 if isinstance(error, LimitError) else 400)
    return exception_handler(error, context)
