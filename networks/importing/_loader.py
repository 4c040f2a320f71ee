"""Storing the records of one file after another."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
from django.db import connection

from networks import store
from networks.formats.records import Batch, Channel, Site, SiteFacts
from networks.importing._opening import Opened
from networks.importing._options import ImportOptions
from networks.importing._series import series_for
from networks.importing._stations import record_facts, station_at, station_labelled
from networks.models import Conflict, ImportedFile, ImportedSeries, Series, Station
from networks.names import name_key
from networks.variables import SOIL_MOISTURE
from workspace.errors import FileError
from workspace.models import Project
from workspace.timezones import zone_name

_IMPORT_LOCKS = 1


def lock_project(project: Project) -> None:
    """Until the transaction ends, so that two imports never both create one station."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", [_IMPORT_LOCKS, project.pk])


def _record_conflicts(
    series: Series, batch: Batch, addition: store.Addition, file: ImportedFile
) -> str:
    """Returns the first in words."""
    others, lines = batch.readings[addition.conflicts], batch.lines[addition.conflicts]
    columns = (others.times.astype(np.int64), addition.stored_values, others.values, lines)
    with connection.cursor() as cursor:
        cursor.execute(
            f"""INSERT INTO {Conflict._meta.db_table}
                    (series_id, file_id, time, stored_value, other_value, line)
                SELECT %s, %s, to_timestamp(seconds), stored, other, line
                FROM unnest(%s::int8[], %s::float8[], %s::float8[], %s::int8[])
                    AS conflict (seconds, stored, other, line)
                ON CONFLICT DO NOTHING""",
            [series.pk, file.pk, *(column.tolist() for column in columns)],
        )
    time = str(others.times[0]).replace("T", " ")
    return (
        f"line {lines[0]} has {others.values[0]} for {time} UTC, "
        f"where {addition.stored_values[0]} is stored"
    )


class Loader:
    """Loads the files of one import, and remembers what they tell about each other."""

    def __init__(self, project: Project, options: ImportOptions) -> None:
        self._project = project
        self._options = options
        self._labelled: dict[str, int] = {}
        self._series_by_download: defaultdict[tuple[object, ...], set[int]] = defaultdict(set)
        self._only_site: Site | None = None
        self._said: set[str] = set()
        self._expected: Station | None = None

    def expect_at(self, station: Station) -> None:
        """For a companion file that is read again, without the files that told its station."""
        self._expected = station

    def load(self, opened: Opened, file: ImportedFile) -> None:
        """Must run in a transaction. Sets the file's status, message and warnings."""
        lock_project(self._project)
        member = opened.member
        path = PurePosixPath(member.name)
        # Files of one download lie side by side, and their names end in the same period.
        archive = member.source.path if member.path_in_archive else None
        download = (archive, path.parent, *re.findall(r"\d{8}_\d{8}", path.name))
        one = _FileLoad(self, file, self._series_by_download[download])
        for record in opened.records():
            if isinstance(record, SiteFacts):
                one.add_facts(self._station_of(record), record)
            else:
                one.add_batch(record)
        # Every file of a station would repeat the warning about its position.
        file.warnings = [text for text in file.warnings if text not in self._said]
        self._said.update(file.warnings)
        one.finish()
        for site, station in one.stations.items():
            self._labelled[site.label] = station.pk
            self._only_site = self._only_site or site
        self._series_by_download[download].update(one.created)

    def _station_of(self, facts: SiteFacts) -> Station:
        stations = Station.objects.filter(network__project=self._project)
        if self._expected:
            return self._expected
        if facts.label in self._labelled:
            return stations.get(pk=self._labelled[facts.label])
        if names := self._options._names():
            if self._only_site and self._only_site.label:
                raise FileError(f"it is not about {self._only_site.station}")
            station = stations.filter(
                network__key=name_key(names[0]), key=name_key(names[1])
            ).first()
        else:
            station = station_labelled(self._project, facts.label)
        if station is None:
            raise FileError(
                "its name matches no station. Import it with the station's readings, "
                "or name a stored station (--station)"
            )
        return station

    def _station_at(self, site: Site, first_site: Site, warnings: list[str]) -> Station:
        options, first = self._options, self._only_site or first_site
        same = name_key(f"{site.network}/{site.station}") == name_key(
            f"{first.network}/{first.station}"
        )
        if not same and (options.station or options.position):
            raise FileError(
                f"it is about {site.station}, but the station or position that was given "
                f"already went to {first.station}. Import one station at a time"
            )
        zone = zone_name(options.timezone) if options.timezone else ""
        return station_at(
            self._project, options._applied_to(site), time_zone=zone, warnings=warnings
        )

    def _in_stored_units(self, batch: Batch, *, is_first: bool) -> Batch:
        if batch.channel.variable != SOIL_MOISTURE or self._options.moisture_unit == "m3/m3":
            return batch
        readings = batch.readings
        if self._options.moisture_unit == "percent":
            if is_first and readings.values.max() <= 1:
                raise FileError("its moisture never exceeds 1, so it is not in per cent")
            values = np.round(readings.values / 100, 12)  # 21.4 / 100 is not quite 0.214
            return replace(batch, readings=replace(readings, values=values))
        # Flagged values say nothing of the unit: a broken probe can read anything.
        trusted = readings.values[readings.good]
        if is_first and trusted.size and (typical := np.median(trusted)) > 1:
            raise FileError(
                f"its moisture is typically {typical:g}, which looks like per cent. "
                "State the unit (--moisture-unit percent)"
            )
        return batch


class _FileLoad:
    def __init__(self, loader: Loader, file: ImportedFile, neighbours: set[int]) -> None:
        self._loader, self._file, self._neighbours = loader, file, neighbours
        self.stations: dict[Site, Station] = {}
        self.counts: dict[tuple[int, Channel], ImportedSeries] = {}
        self.created: set[int] = set()
        self._new_facts: int | None = None
        self._missing = self._flagged_differently = 0
        self._first_conflict = ""

    def add_facts(self, station: Station, facts: SiteFacts) -> None:
        if facts.soil or facts.land_cover or facts.climate:
            self._new_facts = record_facts(station, facts, self._file)
            self._file.stations.add(station)

    def add_batch(self, batch: Batch) -> None:
        file = self._file
        self._missing += batch.missing
        if not len(batch.readings):
            return
        if batch.site not in self.stations:
            first = next(iter(self.stations), batch.site)
            self.stations[batch.site] = self._loader._station_at(batch.site, first, file.warnings)
        station = self.stations[batch.site]
        key = station.pk, batch.channel
        batch = self._loader._in_stored_units(batch, is_first=key not in self.counts)
        if key not in self.counts:
            series = series_for(
                station, batch, known_distinct=self._neighbours, warnings=file.warnings
            )
            if not series.count:
                self.created.add(series.pk)
            same = (count for count in self.counts.values() if count.series == series)
            self.counts[key] = next(same, ImportedSeries(file=file, series=series))
        count = self.counts[key]
        addition = store.add(count.series, batch.readings, imported_file_id=file.pk)
        count.added += addition.added
        count.repeated += addition.repeated
        count.conflicting += addition.conflicts.size
        count.missing += batch.missing
        self._flagged_differently += addition.flagged_differently
        if addition.conflicts.size:
            conflict = _record_conflicts(count.series, batch, addition, file)
            self._first_conflict = self._first_conflict or conflict

    def finish(self) -> None:
        file, status = self._file, ImportedFile.Status
        counts = list({count.series_id: count for count in self.counts.values()}.values())
        ImportedSeries.objects.bulk_create(counts)
        file.stations.add(*self.stations.values())
        if conflicting := sum(count.conflicting for count in counts):
            file.warnings.append(
                f"Conflicts with stored values: {conflicting:,}. The stored ones stay in force, "
                f"and these are kept beside them. The first: {self._first_conflict}."
            )
        if self._flagged_differently:
            file.warnings.append(
                f"Readings that are good in one download and flagged in the other: "
                f"{self._flagged_differently:,}. The stored flags stay in force."
            )
        if self._new_facts is not None:
            file.status = status.STORED if self._new_facts else status.UNCHANGED
            file.message = f"{file.stations.get()}, soil, land cover and climate"
        elif counts:
            file.status = status.STORED if any(c.added for c in counts) else status.UNCHANGED
            file.message = ""
        else:
            file.status = status.EMPTY
            file.message = (
                f"none of its {self._missing:,} rows has a value"
                if self._missing
                else "it has a header and no values"
            )
        file.save()
