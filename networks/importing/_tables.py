"""Storing a table: its columns become ports of a logger, and their readings go to the sensors
that the notebook has there at each time."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from networks.formats.guessing import SKIP, guess_meanings
from networks.formats.layouts import Origin, fingerprint
from networks.formats.recordings import Recording, RowSet, read_recording, scratch_file
from networks.importing import _columns, _loggers
from networks.importing._opening import NotDataError, Opened
from networks.importing._options import ImportOptions
from networks.importing._placing import Placing
from networks.importing._ports import Understood, find_port, sensor_at
from networks.importing._storing import FileStore
from networks.importing._survey import Survey, SurveyedColumn
from networks.importing._times import LoggerClock, RowTimes
from networks.models import ImportedFile, Logger
from networks.variables import depth_label
from workspace.errors import FileError
from workspace.models import Project
from workspace.tables import DATE_ORDERS, Stamps
from workspace.timezones import parse_zone, zone_name

_MOST_SKETCHES = 80
_Place = tuple[str, str]  # a network and a station, as a table's own cells or sheets name them


class TableLoad:
    def __init__(
        self, project: Project, opened: Opened, origin: Origin, file: ImportedFile, survey: Survey
    ) -> None:
        self._project, self._opened, self._file, self._survey = project, opened, file, survey
        self._options = opened.options
        self._origin = replace(origin, logger=opened.options.logger or origin.logger)
        self._fingerprint = fingerprint(opened.layouts)
        #: What the first reading of the file settled, if this is not the first.
        self._settled = file.settled
        self._stamps: dict[Recording, Stamps] = {}
        self._recording_of: dict[Understood, Recording] = {}
        self._surveyed: dict[Understood, SurveyedColumn] = {}

    def run(self, progress: Callable[[float], None]) -> None:
        logger, remembered = self._recall()
        with ExitStack() as stack:
            recordings = self._read(stack, remembered, progress)
            columns = self._understand(recordings, remembered)
            self._describe(columns, logger)
            try:
                self._read_stamps(recordings, remembered)
            finally:
                self._sketch(columns)
            self._store(columns, remembered, progress)

    def _recall(self) -> tuple[Logger | None, ImportOptions]:
        if self._settled:
            return None, ImportOptions()
        logger, path = None, self._opened.member.name
        with suppress(FileError):  # raised again later, once the columns have been surveyed
            if station := _loggers.known_station(self._project, self._origin, self._options, path):
                self._survey.station = station.full_name
                logger = _loggers.known_logger(station, self._origin.logger, self._fingerprint)
        has_names = self._opened.layouts[0].has_names
        return logger, _loggers.recall(
            self._project, logger, self._fingerprint, has_names=has_names
        )

    def _read(
        self, stack: ExitStack, remembered: ImportOptions, progress: Callable[[float], None]
    ) -> list[Recording]:
        options, survey, origin = self._options, self._survey, self._origin
        stated = options.time_columns or remembered.time_columns
        layouts = [_columns.with_time_columns(each, stated) for each in self._opened.layouts]
        first = layouts[0]
        survey.fingerprint, survey.logger = self._fingerprint, origin.logger
        survey.stated_zone = origin.time_zone
        survey.position = "{}, {}".format(*origin.position) if origin.position else ""
        survey.sheets = [each.table.sheet for each in layouts if each.table.sheet]
        survey.names = [each.name for each in first.headings]
        survey.rows = [
            [row.cell(p)[:40] for p in range(first.header.width)] for row in first.header.rows[:5]
        ]
        survey.time_columns = {str(p + 1): role for role, p in first.time_columns.items()}
        if not any(each.header.rows for each in layouts):
            raise NotDataError(ImportedFile.Status.EMPTY, "it has a header and no values")
        if first.table.code_page not in ("", "cp1252", options.encoding):
            self._file.warnings.append(
                f"It is not Unicode, and was read as {first.table.code_page}. "
                "If names look wrong, state the encoding (--encoding)."
            )
        line_bytes = max(len(",".join(first.table.head[-1].cells)), 1)
        lines = max(self._opened.member.size_bytes / line_bytes, 1)
        both = replace(options, columns={**remembered.columns, **options.columns})
        return [
            read_recording(
                layout,
                stack.enter_context(scratch_file()),
                year=options.year,
                is_wanted=partial(_columns.is_named, layout=layout, options=both),
                on_line=lambda line: progress(0.5 * min(line / lines, 1)),
            )
            for layout in layouts
        ]

    def _understand(
        self, recordings: Sequence[Recording], remembered: ImportOptions
    ) -> list[Understood]:
        every = [column for each in recordings for column in each.columns]
        stated = iter(_columns.match_options(every, remembered, self._options, self._file.warnings))
        unit = self._options.moisture_unit or remembered.moisture_unit
        for recording in recordings:
            own = [next(stated) for _ in recording.columns]
            meanings = guess_meanings(recording.columns, own, moisture_unit=unit)
            for parts in zip(recording.columns, own, meanings, strict=True):
                self._recording_of[Understood(*parts)] = recording
        return list(self._recording_of)

    def _describe(self, columns: Sequence[Understood], logger: Logger | None) -> None:
        by_name: dict[str, SurveyedColumn] = {}
        for each in columns:
            meaning, depths = each.meaning, each.depths()
            shown = SurveyedColumn(each.column.heading.name, each.port_name)
            if not (meaning.doubt and meaning.unit):
                shown.variable, shown.unit = meaning.variable, meaning.unit
            shown.depth = depth_label(*depths) if depths else ""
            port = find_port(logger, each) if logger and not meaning.ignored else None
            if port and (sensor := sensor_at(port, None)) and not each.stated.depths:
                shown.is_in_notebook = bool(sensor.middle_m or each.needs_depth)
                shown.depth = sensor.depth_label * shown.is_in_notebook
            shown.note = meaning.ignored or meaning.doubt
            if not shown.note and each.needs_depth and not shown.depth:
                shown.note = "its depth is unknown"
            shown.state = "ignored" if meaning.ignored else "unclear" if shown.note else "stored"
            if shown.name not in by_name or by_name[shown.name].state == "ignored":
                by_name[shown.name] = shown
            self._surveyed[each] = shown
        self._survey.columns = list(by_name.values())

    def _read_stamps(self, recordings: Sequence[Recording], remembered: ImportOptions) -> None:
        for recording in recordings:
            if recording.time_error:
                raise recording.time_error
            likely = remembered.date_order or recording.layout.likely_date_order
            stamps = recording.stamps.finish(order=self._options.date_order, likely_order=likely)
            if stamps.is_valid.sum() < len(stamps.is_valid) / 2:
                raise FileError(
                    " ".join(
                        ["most of its times cannot be read.", *recording.oddities.in_words()]
                    ).rstrip(".")
                )
            self._stamps[recording] = stamps
        self._survey.has_times = True

    def _sketch(self, columns: Sequence[Understood]) -> None:
        wanted = [each for each in columns if self._survey.wants_plots and each.column.sample.size]
        for each in sorted(wanted, key=lambda each: bool(each.meaning.ignored))[:_MOST_SKETCHES]:
            recording, rows = self._recording_of[each], each.column.rows.which
            x, values = recording.lines[rows], each.column.values()
            if self._survey.has_times:
                stamps = self._stamps[recording]
                x, values = stamps.seconds[rows], np.where(stamps.is_valid[rows], values, np.nan)
            self._surveyed[each].sketch(x, values)

    def _by_place(self, columns: Sequence[Understood]) -> dict[_Place, list[Understood]]:
        places: dict[_Place, list[Understood]] = defaultdict(list)
        sheets = {sheet: self._is_station(sheet) for sheet in self._survey.sheets}
        for each in columns:
            rows, sheet = each.column.rows, self._recording_of[each].layout.table.sheet
            if (
                self._stamps[self._recording_of[each]].is_valid[rows.which].any()
                or not rows.station
            ):
                places[rows.network, rows.station or sheet * sheets.get(sheet, False)].append(each)
        if len(places) > 1 and (self._options.station or self._options.position):
            names = ", ".join(station or "an unnamed one" for _, station in list(places)[:5])
            raise FileError(
                f"it is about several stations ({names}), so give it no station or position"
            )
        return places

    def _is_station(self, sheet: str) -> bool:
        if self._settled:
            return f"/{sheet}" in self._settled["loggers"]
        return bool(_loggers.stations_called(self._project, [sheet], self._options.network))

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
            if given not in ("", zone) and zone != "UTC":
                warnings.append(
                    f"Its times were read in the zone that it states, {zone}, not in {given}."
                )
            return logger, zone
        if (
            given
            and given != (logger.time_zone or station.time_zone)
            and not logger.layouts.exists()
        ):
            logger.time_zone = given
            logger.save(update_fields=["time_zone"])
        return logger, given or logger.time_zone or station.time_zone

    def _check_sheets(self, columns: Sequence[Understood], times: dict[RowSet, RowTimes]) -> None:
        """Sheets with the same columns and times are other stations, or other versions."""
        seen: dict[str, list[tuple[str, int, int]]] = defaultdict(list)
        for each in columns:
            sheet, seconds = (
                self._recording_of[each].layout.table.sheet,
                times[each.column.rows].seconds,
            )
            if not (sheet and len(seconds)) or self._origin.logger or self._settled:
                continue
            first, last = int(seconds.min()), int(seconds.max())
            for other, start, end in seen[each.column.heading.name]:
                if other != sheet and min(last, end) - max(first, start) >= (last - first) / 2:
                    raise FileError(
                        f"its sheets {other} and {sheet} have the same columns and times. "
                        "Choose one (--sheet), or name each sheet after a station"
                    )
            seen[each.column.heading.name].append((sheet, first, last))

    def _store(
        self,
        columns: Sequence[Understood],
        remembered: ImportOptions,
        progress: Callable[[float], None],
    ) -> None:
        file, options = self._file, self._options
        stamp = options.stamp or remembered.stamp
        storing, loggers = FileStore(file), {}
        offsets = self._settled["offsets"] if self._settled else self._origin.offsets
        done = iter(np.linspace(0.5, 1, len(columns)).tolist())
        placing = Placing(
            file, storing, self._origin, stamp, on_column=lambda: progress(next(done))
        )
        for place, own in self._by_place(columns).items():
            logger, zone = self._logger_and_zone(place)
            clock = LoggerClock(logger, zone, offsets, is_trusted=options.trust_clock)
            times = {}
            for each in own:
                rows, recording = each.column.rows, self._recording_of[each]
                if rows not in times and not each.meaning.ignored:
                    times[rows] = clock.times_of(
                        rows, self._stamps[recording], recording.lines, recording.oddities
                    )
            self._check_sheets([each for each in own if not each.meaning.ignored], times)
            placing.store(logger, own, times)
            loggers["/".join(place)] = logger, zone
            file.loggers.add(logger)
            file.stations.add(logger.station)
        for each, reason in placing.refused.items():
            self._surveyed[each].state, self._surveyed[each].note = "unclear", reason
        file.warnings += [text for each in self._stamps for text in each.oddities.in_words()]
        file.warnings += placing.warnings(columns, self._surveyed)
        file.warnings = list(dict.fromkeys(file.warnings))
        file.status = ImportedFile.Status.EMPTY
        storing.finish()
        if not (storing.counts or self._settled):
            raise FileError(
                "it gives no readings" + (", for the reasons given" if file.warnings else "")
            )
        file.message = self._in_words(
            [zone for _, zone in loggers.values()], bool(offsets), columns
        )
        if not self._settled:
            self._settle(columns, loggers, remembered)

    def _in_words(
        self, zones: Sequence[str], has_offsets: bool, columns: Sequence[Understood]
    ) -> str:
        stamps = next(iter(self._stamps.values()))
        zone = " and ".join(dict.fromkeys(zones))
        if has_offsets or stamps.has_offset[stamps.is_valid].all():
            zone = "the zone that each row states"
        elif zones and zones[0] and parse_zone(zones[0]).utcoffset(None) is None:
            zone += ", following any daylight saving"
        order = f", with dates as {DATE_ORDERS[stamps.date_order]}" if stamps.date_order else ""
        names = [self._survey.names[int(number) - 1] for number in self._survey.time_columns]
        text = f"{self._opened.format}. Times are from {' and '.join(names)}, in {zone}{order}."
        if ignored := [each.name for each in self._survey.columns if each.state == "ignored"]:
            more = f" and {len(ignored) - 8} more" if ignored[8:] else ""
            text += f" Empty, derived or not soilbook's: {', '.join(ignored[:8])}{more}."
        return text

    def _settle(
        self,
        columns: Sequence[Understood],
        loggers: dict[str, tuple[Logger, str]],
        remembered: ImportOptions,
    ) -> None:
        options = self._options
        order = next((each.date_order for each in self._stamps.values() if each.date_order), "")
        said = replace(
            options,
            columns={
                each.column.heading.name: ":".join(
                    filter(None, [each.stated.variable, each.stated.unit])
                )
                for each in columns
                if each.stated.variable
            },
            time_columns=options.time_columns or remembered.time_columns,
            date_order=order,
            moisture_unit=options.moisture_unit or remembered.moisture_unit,
            stamp=options.stamp or remembered.stamp,
        )
        for logger, _ in loggers.values():
            _loggers.remember(logger, self._fingerprint, said)
        meanings = {each.column.heading.name: SKIP for each in columns}
        for each in columns:
            if each.meaning.is_clear:
                meanings[each.column.heading.name] = f"{each.meaning.variable}:{each.meaning.unit}"
        exact = replace(said, columns=meanings, depths={}, station="", position="", variable="")
        if len(self._stamps) == 1:
            exact = replace(exact, time_columns=self._survey.time_columns)
        self._file.settled = {
            "options": asdict(exact),
            "offsets": self._origin.offsets,
            "loggers": {place: [logger.pk, zone] for place, (logger, zone) in loggers.items()},
        }
