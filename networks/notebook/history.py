from django.db.models import QuerySet

from networks.models import (
    Event,
    Logger,
    Network,
    Photo,
    Port,
    Sample,
    Sensor,
    SoilLayer,
    Station,
    Visit,
)
from workspace.editing import Change, changes_in

__all__ = ["network_history", "station_history"]


def station_history(station: Station) -> list[Change]:
    """Of the station and all that belongs to it, or once did."""
    sensors, loggers, visits, soil = (
        model.history.filter(station_id=station.pk) for model in (Sensor, Logger, Visit, SoilLayer)
    )
    histories: list[QuerySet[Station]] = [station.history.all(), sensors, loggers, visits, soil]
    histories += [
        Port.history.filter(logger_id__in=loggers.values("id"), is_typed=True),
        Event.history.filter(visit_id__in=visits.values("id")),
        Photo.history.filter(visit_id__in=visits.values("id")),
        Sample.history.filter(sensor_id__in=sensors.values("id")),
    ]
    return changes_in(histories)


def network_history(network: Network) -> list[Change]:
    return changes_in([network.history.all(), Station.history.filter(network_id=network.pk)])
