from django.http import FileResponse, HttpRequest

from workspace.access import get_visible
from workspace.downloads import source_download
from workspace.models import SourceFile


def source_file(request: HttpRequest, pk: int) -> FileResponse:
    return source_download(get_visible(request, SourceFile, pk=pk))
