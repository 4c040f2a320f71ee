"""Bringing files into a project, and taking them out again."""

from networks.importing._files import import_files
from networks.importing._options import MOISTURE_UNITS, ImportOptions
from networks.importing._summary import FileResult, ImportSummary, summarise
from networks.importing._undo import undo_import

__all__ = [
    "MOISTURE_UNITS",
    "FileResult",
    "ImportOptions",
    "ImportSummary",
    "import_files",
    "summarise",
    "undo_import",
]
