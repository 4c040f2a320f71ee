from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from django.template.defaultfilters import pluralize

from networks.importing._holes import holes_in
from networks.importing._survey import Survey
from networks.models import Import, ImportedFile, ImportedSeries, Logger, Station
from networks.variables import SOIL_MOISTURE

_Status = ImportedFile.Status


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{pluralize(count)}"


def _in_words(count: ImportedSeries) -> str:
    parts = {
        "stored already": count.repeated,
        "in conflict": count.conflicting,
        "without a value": count.missing,
    }
    rest = "".join(f", {number:,} {what}" for what, number in parts.items() if number)
    return f"{count.series.sensor.station}, {count.series}: {count.added:,} new{rest}" + (
        f" ({count.read_as})" if count.read_as else ""
    )


@dataclass(frozen=True)
class FileResult:
    name: str
    status: str
    #: The cause of a failure, or a line for each series.
    details: list[str]
    warnings: list[str]
    source_id: int | None
    #: For a table, how its times were read and which columns hold nothing to store.
    reading: str = ""
    added: int = 0
    repeated: int = 0
    conflicting: int = 0
    #: These two are known only to the import itself.
    key: str = ""
    survey: Survey | None = None


@dataclass(frozen=True)
class ImportSummary:
    import_id: int
    files: list[FileResult]
    stations: list[Station]
    added: int
    repeated: int
    warnings: list[str]

    def _count(self, *statuses: str) -> int:
        return sum(file.status in statuses for file in self.files)

    @property
    def found_data(self) -> bool:
        return self._count(_Status.STORED, _Status.UNCHANGED) > 0

    @property
    def succeeded(self) -> bool:
        return self.found_data and not self._count(_Status.FAILED)

    @property
    def headline(self) -> str:
        if self.found_data:
            text = (
                f"{counted(self.added, 'new reading')} at {counted(len(self.stations), 'station')}"
            )
            text += f"; {self.repeated:,} were stored already." if self.repeated else "."
        else:
            text = "Nothing was stored: no file held data that could be read."
        statuses = Counter(file.status for file in self.files)
        for status, what in ((_Status.FAILED, "failed"), (_Status.EMPTY, "held no values")):
            if statuses[status]:
                text += f" {counted(statuses[status], 'file')} {what}."
        return text


def _result(
    file: ImportedFile, counts: list[ImportedSeries], key: str, survey: Survey | None
) -> FileResult:
    return FileResult(
        file.name,
        file.status,
        list(map(_in_words, counts)) or [file.message] * bool(file.message),
        file.warnings,
        file.source_id,
        reading=file.message if counts else "",
        added=sum(count.added for count in counts),
        repeated=sum(count.repeated for count in counts),
        conflicting=sum(count.conflicting for count in counts),
        key=key,
        survey=survey if survey and survey.names else None,
    )


def _holes(record: Import) -> Iterator[str]:
    for logger in Logger.objects.filter(imported_files__part_of=record).distinct():
        counts = ImportedSeries.objects.filter(
            file__part_of=record, file__loggers=logger, series__sensor__station=logger.station_id
        )
        if counts and (holes := holes_in(list(counts.select_related("series")))):
            yield f"The record of {logger.station} has a hole: {holes}."


def summarise(
    record: Import, surveys: Mapping[int, tuple[str, Survey]] | None = None
) -> ImportSummary:
    counts = ImportedSeries.objects.filter(file__part_of=record).select_related(
        "series__sensor__station"
    )
    by_file: dict[int, list[ImportedSeries]] = {}
    for count in counts:
        by_file.setdefault(count.file_id, []).append(count)
    stations = Station.objects.filter(imported_files__part_of=record).select_related("network")
    without_soil = (
        stations.filter(sensors__series__variable=SOIL_MOISTURE)
        .exclude(soil_layers__clay_percent__gte=0)
        .distinct()
    )
    return ImportSummary(
        import_id=record.pk,
        files=[
            _result(file, by_file.get(file.pk, []), *(surveys or {}).get(file.pk, ("", None)))
            for file in record.files.all()
        ],
        stations=list(stations.distinct()),
        added=sum(count.added for count in counts),
        repeated=sum(count.repeated for count in counts),
        warnings=list(dict.fromkeys(_holes(record)))
        + [
            f"The soil of {station.full_name} is unknown, so 20 % clay and 40 % sand are assumed. "
            "Enter a soil layer on its page, or import its static variables."
            for station in without_soil
        ],
    )
