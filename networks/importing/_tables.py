"""Storing a table: its columns become ports of a logger, and their readings go to the sensors
that the notebook has there at each time."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict, replace

from networks.formats.guessing import SKIP
from networks.formats.layouts import Layout, Origin, fingerprint
from networks.formats.recordings import Recording, RowSet
from networks.importing import _columns, _loggers, _understanding
from networks.importing._opening import NotDataError, Opened
from networks.importing._options import ImportOptions
from networks.importing._placing import Placing, doubts_in_words
from networks.importing._storing import FileStore
from networks.importing._survey import Survey, SurveyedColumn
from networks.importing._times import LoggerClock, RowTimes
from networks.importing._understanding import Understood
from networks.models import ImportedFile, Logger
from workspace.errors import FileError
from workspace.models import Project
from workspace.tables import DATE_ORDERS, Stamps
from workspace.timezones import parse_zone, zone_name

_Place = tuple[str, str]  # a network and a station, as a table's own cells or sheets name them


def _check_sheets(columns: Sequence[Understood], times: Mapping[RowSet, RowTimes]) -> None:
    """Sheets with the same columns and times are other stations, or other versions."""
    seen: dict[str, list[tuple[str, int, int]]] = defaultdict(list)
    for each in columns:
        if not (each.sheet and each.meaning.is_clear and len(times[each.column.rows].seconds)):
            continue
        seconds = times[each.column.rows].seconds
        first, last = int(seconds.min()), int(seconds.max())
        for other, start, end in seen[each.name]:
            if other != each.sheet and min(last, end) - max(first, start) >= (last - first) / 2:
                raise FileError(
                    f"its sheets {other} and {each.sheet} have the same columns and times. "
                    "Choose one (--sheet), or name each sheet after a station"
                )
        seen[each.name].append((each.sheet, first, last))


class TableLoad:
    def __init__(
        self, project: Project, opened: Opened, origin: Origin, file: ImportedFile, survey: Survey
    ) -> None:
        self._project, self._opened, self._file, self._survey = project, opened, file, survey
        self._options, self._remembered = opened.options, ImportOptions()
        self._origin = replace(origin, logger=opened.options.logger or origin.logger)
        self._fingerprint = survey.fingerprint = fingerprint(opened.layouts)
        #: What the first reading of the file settled, if this is not the first.
        self._settled = file.settled
        self._stamps: dict[Recording, Stamps] = {}
        self._loggers: dict[_Place, tuple[Logger, str]] = {}

    def run(self, progress: Callable[[float], None]) -> None:
        logger = None if self._settled else self._recall()
        with ExitStack() as scratch:
            columns = self._understand(self._layouts(), scratch, lambda share: progress(share / 2))
            surveyed = self._survey.note_columns(columns, logger)
            try:
                for recording in dict.fromkeys(each.recording for each in columns):
                    stamps = _understanding.read_stamps(recording, self._remembered, self._options)
                    self._stamps[recording] = stamps
                self._survey.has_times = True
            finally:
                self._survey.sketch(surveyed, self._stamps)
            self._store(surveyed, lambda share: progress(0.5 + share / 2))

    def _recall(self) -> Logger | None:
        logger, path = None, self._opened.member.name
        with suppress(FileError):  # raised again later, once the columns have been surveyed
            if station := _loggers.known_station(self._project, self._origin, self._options, path):
                self._survey.station = station.full_name
                logger = _loggers.known_logger(station, self._origin.logger, self._fingerprint)
        has_names = self._opened.layouts[0].has_names
        self._remembered = _loggers.recall(self._project, logger, self._fingerprint, has_names)
        return logger

    def _layouts(self) -> list[Layout]:
        stated = self._options.time_columns or self._remembered.time_columns
        layouts = [_columns.with_time_columns(each, stated) for each in self._opened.layouts]
        self._survey.note_layout(layouts[0], self._origin)
        if not any(each.header.rows for each in layouts):
            raise NotDataError(ImportedFile.Status.EMPTY, "it has a header and no values")
        if (code_page := layouts[0].table.code_page) not in ("", "cp1252", self._options.encoding):
            self._file.warnings.append(
                f"It is not Unicode, and was read as {code_page}. "
                "If names look wrong, state the encoding (--encoding)."
            )
        return layouts

    def _understand(
        self, layouts: list[Layout], scratch: ExitStack, progress: Callable[[float], None]
    ) -> list[Understood]:
        stated = {**self._remembered.columns, **self._options.columns}
        named = [name for name, text in stated.items() if text != SKIP]
        recordings = _understanding.read_rows(self._opened, layouts, named, scratch, progress)
        if self._settled:
            return _understanding.understand_as_before(recordings, self._settled["meanings"])
        return _understanding.understand(
            recordings, self._remembered, self._options, self._file.warnings
        )

    def _is_station(self, sheet: str) -> bool:
        if self._settled:
            return f"/{sheet}" in self._settled["loggers"]
        return bool(
            sheet and _loggers.stations_called(self._project, [sheet], self._options.network)
        )

    def _by_place(self, columns: Sequence[Understood]) -> dict[_Place, list[Understood]]:
        places: dict[_Place, list[Understood]] = defaultdict(list)
        named = set(filter(self._is_station, {each.sheet for each in columns}))
        for each in columns:
            rows = each.column.rows
            # A row of totals, or a comment, has no time and is no station.
            if (
                not each.recording.layout.keys
                or self._stamps[each.recording].is_valid[rows.which].any()
            ):
                places[rows.network, rows.station or each.sheet * (each.sheet in named)].append(
                    each
                )
        if len(places) > 1 and (self._options.station or self._options.position):
            names = ", ".join(station or "an unnamed one" for _, station in list(places)[:5])
            raise FileError(
                f"it is about several stations ({names}), so give it no station or position"
            )
        return places

    def _logger_and_zone(self, place: _Place) -> tuple[Logger, str]:
        if self._settled:
            logger_id, zone = self._settled["loggers"]["/".join(place)]
            return Logger.objects.get(pk=logger_id), zone
        origin, options, warnings = self._origin, self._options, self._file.warnings
        if place[1]:
            origin = replace(origin, network=place[0], station=place[1])
        station = _loggers.station_for(
            self._project, origin, options, self._opened.member.name, warnings
        )
        logger = _loggers.logger_for(station, origin, self._fingerprint, warnings)
        self._survey.station = station.full_name
        given = options.timezone and zone_name(options.timezone)
        if origin.time_zone:
            zone = zone_name(origin.time_zone)
            if given not in ("", zone):
                warnings.append(
                    f"Its times were read in the zone that it states, {zone}, not in {given}."
                )
            return logger, zone
        usual = logger.time_zone or station.time_zone
        if given not in ("", usual) and logger.serial and not logger.layouts.exists():
            logger.time_zone = given
            logger.save(update_fields=["time_zone"])
        return logger, given or self._remembered.timezone or usual

    def _check_same_zone(self, logger: Logger, zone: str) -> None:
        file = self._file
        if (
            self._settled
            or not file.source
            or all(s.has_offset.all() for s in self._stamps.values())
        ):
            return
        for earlier in logger.imported_files.filter(
            source__sha256=file.source.sha256,
            path_in_archive=file.path_in_archive,
            part_of__undone_at=None,
        ):
            was = dict(earlier.settled["loggers"].values())[logger.pk] if earlier.settled else zone
            if was != zone:
                raise FileError(
                    f"import {earlier.part_of_id} read this file in {was}, and {zone} would store "
                    "it twice. Undo that import first"
                )

    def _times(self, place: _Place, columns: Sequence[Understood]) -> dict[RowSet, RowTimes]:
        offsets = self._settled["offsets"] if self._settled else self._origin.offsets
        clock = LoggerClock(*self._loggers[place], offsets, is_trusted=self._options.trust_clock)
        row_sets = {
            each.column.rows: each.recording for each in columns if not each.meaning.ignored
        }
        return {
            rows: clock.times_of(
                rows,
                self._stamps[recording],
                recording.lines,
                recording.oddities,
                is_export=recording.layout.is_export,
            )
            for rows, recording in row_sets.items()
        }

    def _store(
        self, surveyed: dict[Understood, SurveyedColumn], progress: Callable[[float], None]
    ) -> None:
        file, storing = self._file, FileStore(self._file, is_table=True)
        stamp = self._options.stamp or self._remembered.stamp
        placing = Placing(file, storing, self._origin, stamp, lambda n: progress(n / len(surveyed)))
        for place, own in self._by_place(list(surveyed)).items():
            logger, _ = self._loggers[place] = self._logger_and_zone(place)
            self._check_same_zone(*self._loggers[place])
            times = self._times(place, own)
            if not (self._origin.logger or self._settled):
                _check_sheets(own, times)
            placing.store(logger, own, times)
            file.loggers.add(logger)
            file.stations.add(logger.station)
        for each, reason in placing.refused.items():
            surveyed[each].state, surveyed[each].note = "unclear", reason
        doubts = self._settled["doubts"] if self._settled else doubts_in_words(surveyed)
        odd = [text for each in self._stamps for text in each.oddities.in_words()]
        file.warnings = list(
            dict.fromkeys([*file.warnings, *odd, *doubts, *placing.warnings(surveyed)])
        )
        file.status = ImportedFile.Status.EMPTY
        storing.finish()
        if placing.covered and not storing.counts:
            file.status = ImportedFile.Status.UNCHANGED
        if self._settled:
            return
        # One whose rows are all set aside is kept, so that the notebook can bring them in.
        if not placing.has_placed:
            raise FileError(
                "it gives no readings" + ", for the reasons given" * bool(file.warnings)
            )
        is_empty = file.status == ImportedFile.Status.EMPTY
        file.message = "none of its rows could be placed yet" if is_empty else self._in_words()
        self._settle(list(surveyed), doubts, placing.covered)

    def _in_words(self) -> str:
        stamps, survey = next(iter(self._stamps.values())), self._survey
        zones = list(dict.fromkeys(zone for _, zone in self._loggers.values()))
        zone = " and ".join(zones)
        if self._origin.offsets or stamps.has_offset[stamps.is_valid].all():
            zone = "the zone that each row states"
        elif zones[0] and parse_zone(zones[0]).utcoffset(None) is None:
            zone += ", following any daylight saving"
        order = f", with dates as {DATE_ORDERS[stamps.date_order]}" if stamps.date_order else ""
        names = [survey.names[int(number) - 1] for number in survey.time_columns]
        text = f"{self._opened.format}. Times are from {' and '.join(names)}, in {zone}{order}."
        if ignored := [each.name for each in survey.columns if each.state == "ignored"]:
            more = f" and {len(ignored) - 8} more" if ignored[8:] else ""
            text += f" Nothing to store in {', '.join(ignored[:8])}{more}."
        return text

    def _settle(self, columns: Sequence[Understood], doubts: list[str], covered: object) -> None:
        options, remembered = self._options, self._remembered
        orders = {each.date_order for each in self._stamps.values()} - {""}
        said = ImportOptions(
            columns={
                each.name: f"{each.stated.variable}:{each.stated.unit}".removesuffix(":")
                for each in columns
                if each.stated.variable
            },
            time_columns=options.time_columns or remembered.time_columns,
            date_order=orders.pop() if len(orders) == 1 else "",
            moisture_unit=options.moisture_unit or remembered.moisture_unit,
            stamp=options.stamp or remembered.stamp,
        )
        for logger, zone in self._loggers.values():
            # Tables that name no logger may each have a clock of their own.
            is_own = not logger.serial and zone != (logger.time_zone or logger.station.time_zone)
            own_zone = zone * (is_own and not self._origin.time_zone)
            _loggers.remember(logger, self._fingerprint, replace(said, timezone=own_zone))
        exact = replace(
            said,
            time_columns=self._survey.time_columns if len(self._stamps) == 1 else said.time_columns,
            **{
                name: getattr(options, name)
                for name in ("year", "sheet", "encoding", "trust_clock")
            },
        )
        self._file.settled = {
            "options": asdict(exact),
            "meanings": {
                c.key: f"{c.meaning.variable}:{c.meaning.unit}"
                for c in columns
                if c.meaning.is_clear
            },
            "doubts": doubts,
            "covered": covered,
            "offsets": self._origin.offsets,
            "loggers": {
                "/".join(p): [logger.pk, zone] for p, (logger, zone) in self._loggers.items()
            },
        }
