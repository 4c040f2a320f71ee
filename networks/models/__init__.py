from networks.models.imports import Conflict, Import, ImportedFile, ImportedSeries
from networks.models.reports import Report
from networks.models.series import Sensor, Series
from networks.models.stations import Network, SoilLayer, Station

from networks.models import _months as _months  # isort: skip

__all__ = [
    "Conflict",
    "Import",
    "ImportedFile",
    "ImportedSeries",
    "Network",
    "Report",
    "Sensor",
    "Series",
    "SoilLayer",
    "Station",
]
