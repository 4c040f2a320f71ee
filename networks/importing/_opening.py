"""Recognising and starting to read the files of an import. Nothing here touches the database."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import PurePosixPath

from networks import formats
from networks.formats import station_list
from networks.formats.layouts import Layout, Origin
from networks.formats.records import Batch, InputFile, SiteFacts
from networks.formats.station_list import ListedStation
from networks.importing._options import ImportOptions
from networks.models import ImportedFile
from workspace import archives, text
from workspace.archives import Member, Source
from workspace.errors import FileError, UserError
from workspace.tables import Table, open_tables

_ISMN_ENDINGS = (".stm", "_static_variables.csv")
_TABLE_ENDINGS = (".csv", ".tsv", ".dat", ".xls", ".xlsx", ".ods")
_LARGEST_SIDE_FILE_BYTES = 2**18
_Status = ImportedFile.Status


class NotDataError(FileError):
    """A file that holds nothing to import, which is no failure."""

    def __init__(self, status: ImportedFile.Status, reason: str) -> None:
        super().__init__(reason)
        self.status = status


@dataclass
class Opened:
    """It has `records`, `layouts`, `stations` or `origins`, or else an `error`."""

    member: Member
    options: ImportOptions
    format: str = ""
    records: Iterable[Batch | SiteFacts] = ()
    is_companion: bool = False
    layouts: list[Layout] = field(default_factory=list)
    stations: list[ListedStation] | None = None
    origins: dict[str, Origin] = field(default_factory=dict)
    error: UserError | None = None


def _came_along(member: Member) -> bool:
    return bool(member.path_in_archive or member.source.found_in_folder)


def _not_recognised(member: Member, lines: list[str]) -> FileError:
    name = member.name.lower()
    should_hold_data = name.endswith(_ISMN_ENDINGS) or (name.endswith(_TABLE_ENDINGS) and not lines)
    if _came_along(member) and not should_hold_data:
        return NotDataError(_Status.SKIPPED, "not a data file")
    if not lines:
        return NotDataError(_Status.EMPTY, "the file is empty")
    start = "".join(letter if letter.isprintable() else " " for letter in lines[0][:60]).strip()
    cause = "it is neither a table of times and numbers nor a list of stations. It starts"
    if name.endswith(_ISMN_ENDINGS):
        cause = "it starts like none of ISMN's layouts (header and values, CEOP, static variables)"
    return FileError(f"{cause}: “{start}”", line=1)


def _tables_of(opened: Opened) -> list[Table]:
    member, name = opened.member, opened.member.name.lower()
    if _came_along(member) and name.endswith(".zip"):
        raise FileError("it is a zip inside a zip. Unpack the outer one, and import the folder")
    # The ismn package leaves its index in the folders that it has read.
    if name.endswith(_ISMN_ENDINGS) or "python_metadata/" in name:
        return []
    try:
        tables = open_tables(member.open, encoding=opened.options.encoding)
    except FileError:
        if _came_along(member) and not name.endswith(_TABLE_ENDINGS):
            return []
        raise
    sheets = [table.sheet for table in tables if table.sheet]
    if sheets and opened.options.sheet not in ("", *sheets):
        raise FileError(f"it has no sheet {opened.options.sheet}. It has: {', '.join(sheets)}")
    return tables


def _describe(opened: Opened, file: InputFile, tables: Sequence[Table]) -> None:
    for side in formats.SIDE_FORMATS:
        if origins := side.read(file, tables):
            opened.format, opened.origins = side.title, origins
            return
    try:
        opened.stations = station_list.read_station_list(tables, encoding=opened.options.encoding)
    except FileError:
        opened.format = station_list.TITLE
        raise
    if opened.stations is not None:
        opened.format = station_list.TITLE
        return
    for each in formats.TABLE_FORMATS:
        if layouts := each.describe(file, tables):
            opened.format, opened.layouts = each.title, layouts
            return


def _recognise(opened: Opened) -> None:
    member, options = opened.member, opened.options
    name = PurePosixPath(member.name).name
    file = InputFile(name, member.open, options.variable or None, options.sheet)
    lines = text.first_lines(member.open())
    if found := formats.recognise(lines):
        opened.format, opened.is_companion = found.title, found.is_companion
        records = found.read(file)
        opened.records = chain(list(records if found.is_companion else islice(records, 1)), records)
    elif tables := _tables_of(opened):
        _describe(opened, file if tables[0].sheet else replace(file, sheet=""), tables)
    is_loose = _came_along(member) and not name.lower().endswith(_TABLE_ENDINGS)
    if is_loose and opened.layouts and not opened.layouts[0].time_columns:
        opened.format, opened.layouts = "", []
    if not opened.format:
        raise _not_recognised(member, lines)


def open_member(member: Member, options: ImportOptions) -> Opened:
    """Reads an ISMN file as far as its first records, and a table as far as its first rows."""
    opened = Opened(member, options)
    try:
        with archives.explaining_damage():
            _recognise(opened)
    except UserError as error:
        opened.error = error
    return opened


def _may_tell_of_others(member: Member) -> bool:
    is_small = member.size_bytes <= _LARGEST_SIDE_FILE_BYTES
    return not member.name.endswith(_ISMN_ENDINGS) and (is_small or "Raw-Config" in member.name)


def _read_first(
    sources: Iterable[Source], options_for: Callable[[Member], ImportOptions]
) -> dict[str, Opened]:
    """Lists of stations and the files about loggers, since the others may need them."""
    found = {}
    for source in sources:
        with archives.members(source) as members:
            for member in filter(_may_tell_of_others, members):
                opened = open_member(member, options_for(member))
                if opened.origins or opened.stations is not None:
                    found[member.key] = opened
    return found


def open_all(
    sources: Sequence[Source], options_for: Callable[[Member], ImportOptions]
) -> Iterator[Opened]:
    """Each file is opened while the one before is being stored. Companion files come last."""
    first = _read_first(sources, options_for)

    def one_by_one() -> Iterator[Opened]:
        yield from first.values()
        companions = []
        for source in sources:
            with archives.members(source) as members:
                for member in (each for each in members if each.key not in first):
                    if (opened := open_member(member, options_for(member))).is_companion:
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
