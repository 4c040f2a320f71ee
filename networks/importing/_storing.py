"""Storing one file's readings, and counting what became of them."""

from collections.abc import Collection
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from networks import store
from networks.formats.records import Channel
from networks.importing._conflicts import record_conflicts
from networks.importing._overlaps import reconciled
from networks.importing._series import MisfitError, series_for
from networks.models import ImportedFile, ImportedSeries, Station
from networks.readings import Readings

_READINGS_AT_A_TIME = 1_000_000


class FileStore:
    def __init__(
        self, file: ImportedFile, known_distinct: Collection[int] = (), *, is_table: bool = False
    ) -> None:
        self._is_table = is_table
        self._file, self._known_distinct = file, known_distinct
        self._counts: dict[tuple[int, Channel], ImportedSeries] = {}
        self.created: set[int] = set()
        self._flagged_differently = 0
        self._first_conflict = ""

    def has(self, station: Station, channel: Channel) -> bool:
        return (station.pk, channel) in self._counts

    @property
    def counts(self) -> list[ImportedSeries]:
        return list({count.series_id: count for count in self._counts.values()}.values())

    def add(
        self, station: Station, channel: Channel, readings: Readings, lines: NDArray[np.int64]
    ) -> ImportedSeries:
        """There is at least one reading."""
        file, key = self._file, (station.pk, channel)
        if key not in self._counts:
            distinct = {*self._known_distinct, *(count.series_id for count in self.counts)}
            series = series_for(
                station, channel, readings, known_distinct=distinct, warnings=file.warnings
            )
            if not series.count:
                self.created.add(series.pk)
            same = (count for count in self.counts if count.series == series)
            self._counts[key] = next(same, ImportedSeries(file=file, series=series))
        count = self._counts[key]
        if self._is_table:
            try:
                readings = reconciled(count.series, readings)
            except MisfitError:
                if count.start is None:
                    del self._counts[key]
                raise
        for first in range(0, len(readings), _READINGS_AT_A_TIME):
            rows = slice(first, first + _READINGS_AT_A_TIME)
            self._add_part(count, readings[rows], lines[rows])
        start, end = (
            datetime.fromtimestamp(int(time.astype(np.int64)), UTC)
            for time in (readings.times.min(), readings.times.max())
        )
        count.start, count.end = min(count.start or start, start), max(count.end or end, end)
        return count

    def _add_part(
        self, count: ImportedSeries, readings: Readings, lines: NDArray[np.int64]
    ) -> None:
        addition = store.add(count.series, readings, imported_file_id=self._file.pk)
        conflicting, first = record_conflicts(count.series, readings, lines, addition, self._file)
        count.added += addition.added
        count.repeated += addition.repeated + addition.conflicts.size - conflicting
        count.conflicting += conflicting
        self._flagged_differently += addition.flagged_differently
        self._first_conflict = self._first_conflict or first

    def finish(self) -> None:
        """Sets the file's status, unless it gave no readings."""
        file, counts = self._file, self.counts
        ImportedSeries.objects.bulk_create(counts)
        if conflicting := sum(count.conflicting for count in counts):
            file.warnings.append(
                f"Conflicts with stored values: {conflicting:,}. The stored ones stay in force "
                f"until you choose, and these are kept beside them. "
                f"The first: {self._first_conflict}."
            )
        if self._flagged_differently:
            file.warnings.append(
                f"Readings that are good in one download and flagged in the other: "
                f"{self._flagged_differently:,}. The stored flags stay in force."
            )
        if counts:
            is_new = any(count.added for count in counts)
            file.status = ImportedFile.Status.STORED if is_new else ImportedFile.Status.UNCHANGED
