from networks.models.calibrations import Calibration, Sample
from networks.models.imports import Conflict, Import, ImportedFile, ImportedSeries, Preview
from networks.models.loggers import Logger, Port, RememberedLayout
from networks.models.quality import CheckRun, Decision, Finding, FlagRun, Judgement, ReportSchedule
from networks.models.reports import Report
from networks.models.series import Sensor, Series
from networks.models.stations import Network, SoilLayer, Station
from networks.models.visits import Event, Photo, Visit

from networks.models import _months as _months  # isort: skip

__all__ = [
    "Calibration",
    "CheckRun",
    "Conflict",
    "Decision",
    "Event",
    "Finding",
    "FlagRun",
    "Import",
    "ImportedFile",
    "ImportedSeries",
    "Judgement",
    "Logger",
    "Network",
    "Photo",
    "Port",
    "Preview",
    "RememberedLayout",
    "Report",
    "ReportSchedule",
    "Sample",
    "Sensor",
    "Series",
    "SoilLayer",
    "Station",
    "Visit",
]
