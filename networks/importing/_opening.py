"""Recognising and starting to read the files of an import. Nothing here touches the database."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import PurePosixPath

from networks import formats
from networks.formats.records import Batch, Format, InputFile, SiteFacts
from networks.importing._options import ImportOptions
from networks.models import ImportedFile
from workspace import archives, text
from workspace.archives import Member, Source
from workspace.errors import FileError

_DATA_ENDINGS = (".stm", "_static_variables.csv")


class NotDataError(FileError):
    """A file that holds nothing to import, which is no failure."""

    def __init__(self, status: ImportedFile.Status, reason: str) -> None:
        super().__init__(reason)
        self.status = status


@dataclass
class Opened:
    member: Member
    format: Format | None = None
    _records: Iterable[Batch | SiteFacts] = ()
    _error: FileError | None = None

    def records(self) -> Iterator[Batch | SiteFacts]:
        if self._error:
            raise self._error
        with archives.explaining_damage():
            yield from self._records


def _format_of(member: Member) -> Format:
    lines = text.first_lines(member.open())
    if found := formats.recognise(lines):
        return found
    name = member.name.lower()
    came_along = member.path_in_archive or member.source.found_in_folder
    if came_along and name.endswith(".zip"):
        raise FileError("it is a zip inside a zip. Unpack the outer one, and import the folder")
    if came_along and not name.endswith(_DATA_ENDINGS):
        raise NotDataError(ImportedFile.Status.SKIPPED, "not a data file")
    if not lines:
        raise NotDataError(ImportedFile.Status.EMPTY, "the file is empty")
    start = "".join(letter if letter.isprintable() else " " for letter in lines[0][:60]).strip()
    raise FileError(
        "it starts like none of ISMN's layouts (header and values, CEOP, static variables): "
        f"“{start}”",
        line=1,
    )


def open_member(member: Member, options: ImportOptions) -> Opened:
    """Reads as far as the first records, which for most files is to the end."""
    opened = Opened(member)
    file = InputFile(PurePosixPath(member.name).name, member.open, options.variable or None)
    try:
        with archives.explaining_damage():
            opened.format = _format_of(member)
            records = opened.format.read(file)
            first = list(records if opened.format.is_companion else islice(records, 1))
            opened._records = chain(first, records)
    except FileError as error:
        opened._error = error
    return opened


def open_all(sources: Iterable[Source], options: ImportOptions) -> Iterator[Opened]:
    """Each file is parsed while the one before is being stored. Companion files come last."""

    def one_by_one() -> Iterator[Opened]:
        companions = []
        for source in sources:
            with archives.members(source) as members:
                for opened in (open_member(member, options) for member in members):
                    if opened.format and opened.format.is_companion:
                        companions.append(opened)
                    else:
                        yield opened
        yield from companions

    files = one_by_one()
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, files, None)
        while opened := coming.result():
            coming = reader.submit(next, files, None)
            yield opened
