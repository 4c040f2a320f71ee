"""Sending each column's readings to the sensors that were in its port."""

import shlex
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from networks.calibration import standard_curve
from networks.formats.guessing import LIKE_PER_CENT, SKIP
from networks.formats.layouts import Origin
from networks.formats.recordings import RowSet
from networks.formats.records import Channel
from networks.importing._ports import connect, ports_of
from networks.importing._series import SignalError
from networks.importing._storing import FileStore
from networks.importing._survey import SurveyedColumn
from networks.importing._times import RowTimes, as_datetime
from networks.importing._understanding import Understood
from networks.models import ImportedFile, Logger, Port
from networks.names import port_key
from networks.notebook.ports import stays_in
from networks.readings import Readings
from networks.units import in_stored_unit, signal_of, unit_label, units_of
from networks.variables import PRECIPITATION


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
        self._notes: list[str] = []

    def store(
        self, logger: Logger, columns: Sequence[Understood], times: Mapping[RowSet, RowTimes]
    ) -> None:
        by_port: dict[str, list[Understood]] = defaultdict(list)
        for each in columns:
            if each.meaning.is_clear and len(times[each.column.rows].seconds):
                by_port[port_key(each.port_name)].append(each)
        ports = ports_of(logger)
        for own in by_port.values():
            spans = [times[each.column.rows].seconds for each in own]
            period = (
                as_datetime(min(s.min() for s in spans)),
                as_datetime(max(s.max() for s in spans)),
            )
            serial = self._origin.sensor_serials.get(own[0].port_name.partition(":")[0], "")
            port, refusal = connect(
                logger, ports, own, serial=serial, period=period, file=self._file
            )
            for each in own:
                self._done += 1
                self._on_column(self._done)
                try:
                    if not refusal:
                        self._store_column(port, each, times[each.column.rows])
                        continue
                    self.refused[each] = refusal
                except SignalError as error:
                    self.refused[each] = str(error)

    def _store_column(self, port: Port, each: Understood, times: RowTimes) -> None:
        heading, meaning = each.column.heading, each.meaning
        values = in_stored_unit(each.column.values()[times.kept], meaning.variable, meaning.unit)
        codes, flags = each.column.flags()
        codes = np.zeros(len(values), np.int32) if codes is None else codes[times.kept]
        readings = Readings(times.seconds.view("datetime64[s]"), values, codes, flags)
        has_value = np.isfinite(values)
        homeless = has_value.copy()
        for stay in stays_in(port):
            rows = times.seconds > (stay.start.timestamp() if stay.start else -np.inf)
            rows &= times.seconds <= (stay.end.timestamp() if stay.end else np.inf)
            homeless &= ~rows
            if not (known := rows & has_value).any():
                continue
            channel = Channel(
                *(
                    meaning.variable,
                    stay.sensor.depth_from_m,
                    stay.sensor.depth_to_m,
                    stay.sensor.name,
                ),
                stamp=self._stamp or heading.stamp,
                statistic=heading.statistic
                or ("sum" if meaning.variable == PRECIPITATION else "sample"),
                signal=signal_of(meaning.variable, meaning.unit),
            )
            which = slice(None) if known.all() else known
            count = self._storing.add(
                port.logger.station, channel, readings[which], times.lines[which]
            )
            count.missing += int(rows.sum() - known.sum())
            count.read_as = _read_as(each)
            if (curve := standard_curve(count.series)) and not stay.sensor.calibrations.exists():
                self._notes.append(
                    f"Raw signals are stored as they are, and read by default through the "
                    f"standard curve ({curve}). "
                    "Calibrate each sensor on its page."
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
