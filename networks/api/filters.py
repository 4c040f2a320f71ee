import django_filters

from workspace.api.base import IdFilter


class StationIdFilter(django_filters.FilterSet):  # type: ignore[misc]
    station = IdFilter()


class SensorFilter(django_filters.FilterSet):  # type: ignore[misc]
    station = IdFilter("sensor__station")
    sensor = IdFilter()
