"""Sending each column's readings to the sensors that were in its port."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from networks.calibration import standard_curve
from networks.formats.layouts import Origin
from networks.formats.recordings import RowSet
from networks.formats.records import Channel
from networks.importing._columns import way_out
from networks.importing._ports import Understood, connect
from networks.importing._series import SignalError
from networks.importing._storing import FileStore
from networks.importing._survey import SurveyedColumn
from networks.importing._times import RowTimes, as_datetime
from networks.models import ImportedFile, Logger, Port
from networks.names import port_key
from networks.notebook.ports import stays_in
from networks.readings import Readings
from networks.units import in_stored_unit, signal_of, unit_label
from networks.variables import PRECIPITATION


def _read_as(each: Understood) -> str:
    heading, meaning = each.column.heading, each.meaning
    text = f"{heading.name} read as {unit_label(meaning.unit)}"
    text += ", a guess" if meaning.is_unit_guessed else ""
    if heading.depths_origin and not each.stated.depths:
        text += f"; by default at the depth of {heading.depths_origin}"
    return text


class Placing:
    def __init__(
        self,
        file: ImportedFile,
        storing: FileStore,
        origin: Origin,
        stamp: str,
        on_column: Callable[[], None],
    ) -> None:
        self._file, self._storing, self._origin = file, storing, origin
        self._stamp, self._on_column = stamp, on_column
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
        for own in by_port.values():
            spans = [times[each.column.rows].seconds for each in own]
            period = (
                as_datetime(min(s.min() for s in spans)),
                as_datetime(max(s.max() for s in spans)),
            )
            serial = self._origin.sensor_serials.get(own[0].port_name.partition(":")[0], "")
            port, refusal = connect(logger, own, serial=serial, period=period, file=self._file)
            for each in own:
                self._on_column()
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

    def warnings(
        self, columns: Sequence[Understood], surveyed: Mapping[Understood, SurveyedColumn]
    ) -> list[str]:
        found = list(self._notes)
        for each in columns:
            if each.meaning.is_clear and each not in self.refused:
                found += each.column.oddities.in_words()
            elif not each.meaning.ignored:
                reason = self.refused.get(each) or each.meaning.doubt
                flags = way_out(each, has_depth=bool(surveyed[each].depth))
                found.append(
                    f"Left out {each.column.heading.name}: {reason}"
                    + (f" ({flags})." if flags else ".")
                )
            elif each.meaning.ignored == "it has no values":
                found += each.column.oddities.in_words()
        return found
