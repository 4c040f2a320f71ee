from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.defaultfilters import filesizeformat

_Handler = Callable[[HttpRequest], HttpResponse]
_LARGEST_ANONYMOUS_BYTES = 2**20


def limit_request_size(get_response: _Handler) -> _Handler:
    """Refuses by the stated length, before a byte of the body is read or stored."""

    def middleware(request: HttpRequest) -> HttpResponse:
        stated = request.META.get("CONTENT_LENGTH") or ""
        size = int(stated) if str(stated).isdecimal() else 0
        is_api = request.path.startswith("/api/")  # reads no body until its token is checked
        if size > settings.SOILBOOK_MAX_UPLOAD_BYTES:
            message = (
                f"The upload is {filesizeformat(size)}, and the limit is "
                f"{filesizeformat(settings.SOILBOOK_MAX_UPLOAD_BYTES)}. "
                "Send it in parts, or import it on the command line."
            )
        elif size > _LARGEST_ANONYMOUS_BYTES and not is_api and not request.user.is_authenticated:
            message = "Log in before you upload."
        else:
            return get_response(request)
        if is_api:
            return JsonResponse({"detail": message}, status=413)
        return render(request, "problem.html", {"title": "Too large", "text": message}, status=413)

    return middleware
