from networks.models.calibrations import Calibration, Sample
from networks.models.imports import Conflict, Import, ImportedFile, ImportedSeries, Preview
from networks.models.loggers import Logger, Port, RememberedLayout
from networks.models.reports import Report
from networks.models.series import Sensor, Series
from networks.models.stations import Network, SoilLayer, Station
from networks.models.visits import Event, Photo, Visit

from networks.models import _months as _months  # isort: skip

__all__ = [
    "Calibration",
    "Conflict",
    "Event",
    "Import",
    "ImportedFile",
    "ImportedSeries",
    "Logger",
    "Network",
    "Photo",
    "Port",
    "Preview",
    "RememberedLayout",
    "Report",
    "Sample",
    "Sensor",
    "Series",
    "SoilLayer",
    "Station",
    "Visit",
]
