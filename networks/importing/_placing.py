"""Sending each column's readings to the sensors that were in its port."""

import shlex
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from django.db.models import Max, Min
from numpy.typing import NDArray

from networks.calibration import standard_curve
from networks.formats.guessing import LIKE_PER_CENT, SKIP
from networks.formats.layouts import Origin
from networks.formats.recordings import RowSet
from networks.formats.records import Channel
from networks.importing._ports import connect, find_port, ports_of
from networks.importing._series import MisfitError, find_twin, twin_in_words
from networks.importing._storing import FileStore
from networks.importing._survey import SurveyedColumn
from networks.importing._times import RowTimes, as_datetime
from networks.importing._understanding import Understood
from networks.models import ImportedFile, Logger, Port, Sensor, Series
from networks.names import port_key
from networks.notebook.ports import port_of, stays_in
from networks.readings import Readings
from networks.targets import series_of
from networks.units import in_stored_unit, signal_of, unit_label, units_of
from networks.variables import PRECIPITATION, VARIABLES


def _read_as(each: Understood) -> str:
    heading, meaning = each.column.heading, each.meaning
    text = f"{heading.name} read as {unit_label(meaning.unit)}"
    text += ", a guess" if meaning.is_unit_guessed else ""
    if heading.depths_origin and not each.stated.depths:
        text += f"; by default at the depth of {heading.depths_origin}"
    return text


def _left_out(each: Understood, reason: str, shown: SurveyedColumn) -> str:
    """With the flags that would settle it."""
    heading, meaning, flags = each.column.heading, each.meaning, []
    name = str(heading.position + 1) if heading.is_nameless else heading.name
    if meaning.doubt.endswith(LIKE_PER_CENT):
        flags.append("--moisture-unit percent")
    elif meaning.doubt:
        text = "VARIABLE"
        if meaning.variable and not meaning.unit:
            text = f"{meaning.variable}:{'|'.join(units_of(meaning.variable)[:4])}"
        flags.append(f"--column {shlex.quote(f'{name}={text}')}")
    if meaning.variable and each.needs_depth and not shown.depth:
        port = heading.port if heading.port.isdigit() else name
        flags.append(f"--depth {shlex.quote(f'{port}=5cm')}")
    return f"Left out {heading.name}: {reason}" + (f" ({' '.join(flags)})." if flags else ".")


def doubts_in_words(surveyed: Mapping[Understood, SurveyedColumn]) -> list[str]:
    return [
        _left_out(c, c.meaning.doubt, shown) for c, shown in surveyed.items() if c.meaning.doubt
    ]


def _readings(each: Understood, times: RowTimes) -> Readings:
    """With NaN for the rows without a value."""
    values = in_stored_unit(
        each.column.values()[times.kept], each.meaning.variable, each.meaning.unit
    )
    codes, flags = each.column.flags()
    codes = np.zeros(len(values), np.int32) if codes is None else codes[times.kept]
    return Readings(times.seconds.view("datetime64[s]"), values, codes, flags)


def _impossible_in_words(each: Understood, readings: Readings, times: RowTimes) -> list[str]:
    low, high = VARIABLES[each.meaning.variable].possible
    is_odd = (readings.values < low) | (readings.values > high)
    if not is_odd.any() or signal_of(each.meaning.variable, each.meaning.unit):
        return []
    return [
        f"{each.name} has values that cannot be {unit_label(each.meaning.unit)}, which were stored "
        f"as they are: {is_odd.sum():,}, from line {times.lines[is_odd.argmax()]}."
    ]


class Placing:
    def __init__(
        self,
        file: ImportedFile,
        storing: FileStore,
        origin: Origin,
        stamp: str,
        on_column: Callable[[int], None],
    ) -> None:
        self._file, self._storing, self._origin = file, storing, origin
        self._stamp, self._on_column = stamp, on_column
        self._done = 0
        #: Why columns that were understood could not be stored.
        self.refused: dict[Understood, str] = {}
        #: Whether some column has its sensor, even if no row could go to it.
        self.has_placed = False
        #: For columns of soilbook's own export, the period that their logger's files cover.
        self.covered: dict[str, list[float]] = file.settled["covered"] if file.settled else {}
        self._notes: list[str] = []

    def store(
        self, logger: Logger, columns: Sequence[Understood], times: Mapping[RowSet, RowTimes]
    ) -> None:
        by_port: dict[str, list[Understood]] = defaultdict(list)
        for each in columns:
            if each.meaning.is_clear:
                by_port[port_key(each.port_name)].append(each)
        ports = ports_of(logger)
        for own in by_port.values():
            spans = [s for each in own if len(s := times[each.column.rows].seconds)]
            first = min((s.min() for s in spans), default=0)
            period = as_datetime(first), as_datetime(max((s.max() for s in spans), default=0))
            serial = self._origin.sensor_serials.get(own[0].port_name.partition(":")[0], "")
            is_new = find_port(ports, own[0]) is None
            port, refusal = connect(
                logger, ports, own, serial=serial, period=period, file=self._file
            )
            if is_new and not refusal:
                self._follow_twin(port, own[0], times[own[0].column.rows])
            for each in own:
                self._done += 1
                self._on_column(self._done)
                try:
                    if refusal:
                        raise MisfitError(refusal)
                    self._store_column(port, each, times[each.column.rows])
                    self.has_placed = True
                except MisfitError as error:
                    self.refused[each] = str(error)

    def _channel(self, each: Understood, sensor: Sensor) -> Channel:
        heading, variable = each.column.heading, each.meaning.variable
        return Channel(
            variable=variable,
            depth_from_m=sensor.depth_from_m,
            depth_to_m=sensor.depth_to_m,
            sensor=sensor.name,
            stamp=self._stamp or heading.stamp,
            statistic=heading.statistic or ("sum" if variable == PRECIPITATION else "sample"),
            signal=signal_of(variable, each.meaning.unit),
        )

    def _follow_twin(self, port: Port, each: Understood, times: RowTimes) -> None:
        """A column that was renamed is still the same sensor, and shares its events."""
        sensor, own = port.first_sensor, [count.series_id for count in self._storing.counts]
        others = (
            series_of(port.logger.station)
            .filter(variable=each.meaning.variable)
            .exclude(pk__in=own)
        )
        if sensor is None or port.follows or not others.exists() or sensor.series.exists():
            return
        readings, channel = _readings(each, times), self._channel(each, sensor)
        if not len(readings := readings[np.isfinite(readings.values)]):
            return
        twin, shared = find_twin(sensor.station, channel, readings, own)
        if twin and (home := port_of(twin.sensor)):
            self._file.warnings.append(twin_in_words(channel, twin, shared))
            port.follows, port.first_sensor = home, twin.sensor
            port.save()
            Sensor.objects.filter(pk=sensor.pk).unused().delete()

    def _rows_to_store(self, port: Port, each: Understood, times: RowTimes) -> NDArray[np.bool_]:
        """An export is calibrated and corrected, so it cannot be compared with its sources."""
        if port.follows and each.recording.layout.is_export and not self._file.settled:
            sensors = [stay.sensor for stay in stays_in(port)]
            series = Series.objects.filter(sensor__in=sensors, variable=each.meaning.variable)
            if all(period := series.aggregate(Min("start"), Max("end")).values()):
                self.covered[each.key] = [time.timestamp() for time in period]
        if each.key not in self.covered:
            return np.ones(len(times.seconds), bool)
        self._notes.append(
            "It is an export of this station. For the period that a logger's own files cover, "
            "those stay the source, and its rows were passed over."
        )
        first, last = self.covered[each.key]
        return (times.seconds < first) | (times.seconds > last)

    def _store_column(self, port: Port, each: Understood, times: RowTimes) -> None:
        readings, wanted = _readings(each, times), self._rows_to_store(port, each, times)
        has_value = np.isfinite(readings.values)
        homeless = has_value & wanted
        self._notes += _impossible_in_words(each, readings, times)
        for stay in stays_in(port):
            rows = wanted & (times.seconds > (stay.start.timestamp() if stay.start else -np.inf))
            rows &= times.seconds <= (stay.end.timestamp() if stay.end else np.inf)
            homeless &= ~rows
            if not (known := rows & has_value).any():
                continue
            which, channel = slice(None) if known.all() else known, self._channel(each, stay.sensor)
            count = self._storing.add(
                port.logger.station, channel, readings[which], times.lines[which]
            )
            count.missing += int(rows.sum() - known.sum())
            count.read_as = _read_as(each)
            if (curve := standard_curve(count.series)) and not stay.sensor.calibrations.exists():
                self._notes.append(
                    "Raw signals are stored as they are, and read by default through the "
                    f"standard curve ({curve}). Calibrate each sensor on its page."
                )
        if homeless.any():
            self._notes.append(
                f"{port} had no working sensor at the time of {homeless.sum():,} rows, by the "
                f"visits' events. Those were set aside, from line {times.lines[homeless.argmax()]}."
            )

    def warnings(self, surveyed: Mapping[Understood, SurveyedColumn]) -> list[str]:
        found = list(self._notes)
        for each, shown in surveyed.items():
            if each in self.refused:
                found.append(_left_out(each, self.refused[each], shown))
            elif not each.meaning.doubt and each.stated.variable != SKIP:
                found += each.column.oddities.in_words()
        return found
