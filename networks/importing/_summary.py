from collections import Counter
from dataclasses import dataclass

from django.template.defaultfilters import pluralize

from networks.models import Import, ImportedFile, ImportedSeries, Station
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
    return f"{count.series.sensor.station}, {count.series}: {count.added:,} new{rest}"


@dataclass(frozen=True)
class FileResult:
    name: str
    status: str
    #: The cause of a failure, or a line for each series.
    details: list[str]
    warnings: list[str]
    source_id: int | None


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


def summarise(record: Import) -> ImportSummary:
    counts = ImportedSeries.objects.filter(file__part_of=record).select_related(
        "series__sensor__station"
    )
    details: dict[int, list[str]] = {}
    for count in counts:
        details.setdefault(count.file_id, []).append(_in_words(count))
    stations = Station.objects.filter(imported_files__part_of=record).select_related("network")
    without_soil = (
        stations.filter(sensors__series__variable=SOIL_MOISTURE)
        .exclude(soil_layers__clay_percent__gte=0)
        .distinct()
    )
    return ImportSummary(
        import_id=record.pk,
        files=[
            FileResult(
                file.name,
                file.status,
                details.get(file.pk) or [file.message] * bool(file.message),
                file.warnings,
                file.source_id,
            )
            for file in record.files.all()
        ],
        stations=list(stations.distinct()),
        added=sum(count.added for count in counts),
        repeated=sum(count.repeated for count in counts),
        warnings=[
            f"The soil of {station.full_name} is unknown, so 20 % clay and 40 % sand are assumed. "
            "Import its static variables, or enter a soil layer on its page."
            for station in without_soil
        ],
    )
