"""Finding the series that a file's readings belong to, also under another sensor's name."""

from collections.abc import Collection

import numpy as np

from networks import store
from networks.formats.ismn import UNNAMED_SENSOR
from networks.formats.records import Channel
from networks.models import Sensor, Series, Station
from networks.names import name_key
from networks.readings import Readings
from networks.targets import series_of
from networks.variables import SAME_DEPTH_M
from workspace.errors import FileError

# Two real probes never agree this well for this long.
_FEWEST_SHARED = 48
_FEWEST_DISTINCT = 5
_SHARE_EQUAL = 0.99
_MOST_COMPARED = 500_000


class MisfitError(FileError):
    """Readings that cannot join their series, such as raw signals among moisture."""


def _identity(sensor: Sensor) -> list[str | float]:
    return [sensor.name, sensor.depth_from_m, sensor.depth_to_m]


def _equal_readings(series: Series, offered: Readings) -> int:
    """How many readings show that these are the series' own; 0 if they do not."""
    offered = offered[:_MOST_COMPARED]
    stored = store.read(series, store.Period(offered.times.min(), offered.times.max() + 1))
    _, here, there = np.intersect1d(offered.times, stored.times, return_indices=True)
    ours, theirs = offered.values[here], stored.values[there]
    telling = (ours != 0) | (theirs != 0)  # any two rain gauges agree on dry hours
    equal = ours[telling & np.isclose(ours, theirs, rtol=0, atol=1e-9)]
    convincing = (
        equal.size >= max(_FEWEST_SHARED, _SHARE_EQUAL * telling.sum())
        and np.unique(equal).size >= _FEWEST_DISTINCT
    )
    return equal.size if convincing else 0


def _sensor(station: Station, channel: Channel) -> Sensor:
    return station.sensors.get_or_create(
        name=channel.sensor, depth_from_m=channel.depth_from_m, depth_to_m=channel.depth_to_m
    )[0]


def _adopt_name(series: Series, station: Station, channel: Channel) -> None:
    unnamed = series.sensor
    series.aliases.append(_identity(unnamed))
    series.sensor = _sensor(station, channel)
    series.save(update_fields=["aliases", "sensor"])
    unnamed.decisions.filter(variable=series.variable).update(sensor=series.sensor)
    store.recount(series)
    Sensor.objects.filter(pk=unnamed.pk).unused().delete()


def _with_signal(series: Series, channel: Channel) -> Series:
    if series.signal != channel.signal:
        if series.count:
            raise MisfitError(
                f"the sensor's moisture is stored as {series.get_signal_display() or series.unit}, "
                "and one series cannot hold both. To use these values, undo the earlier import"
            )
        series.signal = channel.signal
        series.save(update_fields=["signal"])
    return series


def find_twin(
    station: Station, channel: Channel, readings: Readings, known_distinct: Collection[int]
) -> tuple[Series | None, int]:
    """The series that has these very readings under another name, and how many of them."""
    evidence = {
        series: _equal_readings(series, readings)
        for series in series_of(station).filter(variable=channel.variable, signal=channel.signal)
        if series.pk not in known_distinct
        and abs(series.sensor.depth_from_m - channel.depth_from_m) <= SAME_DEPTH_M
        and abs(series.sensor.depth_to_m - channel.depth_to_m) <= SAME_DEPTH_M
    }
    if not any(evidence.values()):
        return None, 0
    return max(evidence.items(), key=lambda item: item[1])


def twin_in_words(channel: Channel, twin: Series, shared: int) -> str:
    return (
        f"Sensor {channel.sensor} has {shared:,} readings in common with {twin}, "
        "so the two are stored as one series."
    )


def series_for(
    station: Station,
    channel: Channel,
    readings: Readings,
    *,
    known_distinct: Collection[int],
    warnings: list[str],
) -> Series:
    """`known_distinct` holds the series that other files of this very download created."""
    identity = [channel.sensor, channel.depth_from_m, channel.depth_to_m]
    others = list(series_of(station).filter(variable=channel.variable))
    for series in others:
        known = [_identity(series.sensor), *series.aliases]
        if (name_key(channel.sensor), identity[1:]) in [(name_key(str(n)), d) for n, *d in known]:
            return _with_signal(series, channel)

    twin, shared = find_twin(station, channel, readings, known_distinct)
    if twin is None:
        return _sensor(station, channel).series.create(
            variable=channel.variable,
            stamp=channel.stamp,
            statistic=channel.statistic,
            signal=channel.signal,
        )

    warnings.append(twin_in_words(channel, twin, shared))
    if twin.sensor.name == UNNAMED_SENSOR != channel.sensor:
        _adopt_name(twin, station, channel)
    else:
        twin.aliases.append(identity)
        twin.save(update_fields=["aliases"])
    return twin
