"""From a table's stamps to true times in UTC, and the rows for which there are none."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from django.db.models import Min
from numpy.typing import NDArray

from networks.formats.recordings import RowSet
from networks.models import ImportedSeries, Logger
from networks.notebook import clocks
from workspace.errors import FileError
from workspace.tables import Oddities, Stamps, to_utc
from workspace.timezones import parse_zone

_Seconds = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class RowTimes:
    """`kept` holds positions among the row set's rows, and the others have an element for each."""

    kept: NDArray[np.intp]
    seconds: _Seconds
    lines: NDArray[np.int64]


def as_datetime(seconds: int | np.int64) -> datetime:
    return datetime.fromtimestamp(int(seconds), UTC)


def _changing_offsets(local: _Seconds, offsets: Sequence[Sequence[int]]) -> _Seconds:
    found, before = np.full(len(local), offsets[0][1]), offsets[0][1]
    for start, offset in offsets[1:]:
        is_later = local >= start
        twice = np.flatnonzero(is_later & (local < start + before - offset))
        if (turns := np.flatnonzero(np.diff(local[twice]) <= 0)).size:
            is_later[twice[: turns[0] + 1]] = False
        found[is_later], before = offset, offset
    return found


class LoggerClock:
    def __init__(
        self, logger: Logger, zone: str, offsets: Sequence[Sequence[int]], *, is_trusted: bool
    ) -> None:
        self._logger, self.zone, self._offsets, self._is_trusted = logger, zone, offsets, is_trusted
        self._corrections = clocks.corrections_of(logger)
        counts = ImportedSeries.objects.filter(file__loggers=logger)
        first = counts.aggregate(first=Min("start"))["first"]
        self._deployed = first.timestamp() if first else None

    def _in_utc(self, local: _Seconds, lines: _Seconds) -> tuple[_Seconds, NDArray[np.bool_]]:
        """Also which of them are ambiguous."""
        if self._offsets:
            return local - _changing_offsets(local, self._offsets), np.zeros(len(local), bool)
        if not self.zone:
            raise FileError(
                "it has no time zone. Pass --timezone (for example +08:00), "
                f"or set one on station {self._logger.station.full_name}"
            )
        converted = to_utc(local, parse_zone(self.zone))
        if converted.is_impossible.any():
            row = int(converted.is_impossible.argmax())
            raise FileError(
                f"clocks in {self.zone} skipped {as_datetime(local[row]):%Y-%m-%d %H:%M}, so this "
                "one keeps no daylight saving. State its fixed offset (--timezone +01:00, say)",
                line=int(lines[row]),
            )
        return converted.seconds, converted.is_ambiguous

    def times_of(
        self,
        rows: RowSet,
        stamps: Stamps,
        lines: NDArray[np.int64],
        oddities: Oddities,
        *,
        is_export: bool,
    ) -> RowTimes:
        """soilbook's own export has been corrected already."""
        kept = np.flatnonzero(stamps.is_valid[rows.which])
        local, lines = stamps.seconds[rows.which][kept], lines[rows.which][kept]
        is_local = ~stamps.has_offset[rows.which][kept]
        seconds, is_ambiguous = local - stamps.offsets[rows.which][kept], np.zeros(len(kept), bool)
        if is_local.any():
            seconds[is_local], is_ambiguous[is_local] = self._in_utc(
                local[is_local], lines[is_local]
            )
        if not is_export:
            seconds = clocks.corrected(seconds, self._corrections)
        is_stray = np.zeros(len(kept), bool)
        if not self._is_trusted:
            is_stray = clocks.strays(seconds, deployed=self._deployed)
        for which, kind in (
            (
                is_ambiguous,
                "Rows in the hour that daylight saving repeats are ambiguous, and were set aside",
            ),
            (
                is_stray,
                "Rows stamped years before the others, or in the future, were set aside until a "
                "visit records the clock's error (or, if they are right, --trust-clock)",
            ),
        ):
            if which.any():
                row = int(which.argmax())
                stamp = f"{as_datetime(local[row]):%Y-%m-%d %H:%M}"
                oddities.note(kind, int(lines[row]), stamp, int(which.sum()))
        good = ~(is_ambiguous | is_stray)
        back = np.flatnonzero(np.diff(seconds[good]) < 0) + 1
        if 0 < len(back) < good.sum() / 20:
            kind = "The times step back, as when a clock is set or two files were joined"
            stamp = f"{as_datetime(local[good][back[0]]):%Y-%m-%d %H:%M}"
            oddities.note(kind, int(lines[good][back[0]]), stamp, len(back))
        if self._logger.serial and good.any() and clocks.starts_afresh(seconds[good][0]):
            kind = "It starts where a clock does that has lost the time. If so, record the visit"
            oddities.note(kind, int(lines[good][0]))
        return RowTimes(kept[good], seconds[good], lines[good])
