"""How a table's format describes it. Reading its rows is the same for every format."""

import hashlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from networks.formats.records import InputFile
from networks.names import name_key
from networks.spellings import Depths
from workspace.tables import Header, Table


@dataclass(frozen=True, kw_only=True)
class Heading:
    """One column, as far as its file tells. What is left empty is guessed from `label`."""

    position: int
    name: str
    #: What the columns of one sensor share, if not the name.
    port: str = ""
    #: The words that tell the variable, if not the name.
    label: str = ""
    variable: str = ""
    unit: str = ""
    depths: Depths | None = None
    #: Where the depths come from, if not from the file.
    depths_origin: str = ""
    #: The sensor's name, where the file has one.
    sensor: str = ""
    model: str = ""
    serial: str = ""
    stamp: str = "unknown"
    statistic: str = ""
    #: Why the column is no measurement to store.
    ignored: str = ""
    #: The column with the provider's flag, and the word for each value of it that is an objection.
    flag_position: int | None = None
    flag_words: Mapping[str, str] = field(default_factory=dict)
    #: Whether that column holds text to keep as it is, and not numbers.
    has_worded_flags: bool = False

    @property
    def is_nameless(self) -> bool:
        return self.name == f"Column {self.position + 1}"


@dataclass(frozen=True, kw_only=True)
class Origin:
    """What is known of where a table was written."""

    logger: str = ""
    logger_model: str = ""
    network: str = ""
    station: str = ""
    position: tuple[float, float] | None = None
    elevation_m: float | None = None
    time_zone: str = ""
    simulated: bool = False
    #: By port.
    sensor_serials: Mapping[str, str] = field(default_factory=dict)
    #: For a logger that changes its zone: from which of its times, in seconds, each offset holds.
    offsets: Sequence[tuple[int, int]] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    table: Table
    header: Header
    #: Every column, those of the time included.
    headings: Sequence[Heading]
    #: Positions by the roles of `workspace.tables.TIME_ROLES`.
    time_columns: Mapping[str, int]
    #: In a long table, the positions of station, variable, depth and so on.
    keys: Mapping[str, int] = field(default_factory=dict)
    origin: Origin = Origin()
    likely_date_order: str = ""
    #: Positions that hold no readings, and are not worth a mention.
    passed_over: Collection[int] = ()
    is_wide_export: bool = False

    @property
    def has_names(self) -> bool:
        return any(self.header.names)

    @property
    def is_export(self) -> bool:
        """Whether soilbook wrote it."""
        long_keys = {"sensor", "flags", "ismn_flags", "provider_flags"}
        return self.is_wide_export or long_keys <= self.keys.keys()


def fingerprint(layouts: Sequence[Layout]) -> str:
    """Equal for files with the same columns."""
    names = [name_key(heading.name) for layout in layouts for heading in layout.headings]
    return hashlib.sha256(repr(names).encode()).hexdigest()


@dataclass(frozen=True)
class TableFormat:
    title: str
    #: Gives nothing for another format's tables.
    describe: Callable[[InputFile, Sequence[Table]], list[Layout]]


@dataclass(frozen=True)
class SideFormat:
    """A file that holds no readings, and tells about the files that came with it."""

    title: str
    #: Gives nothing for another format's tables. The key is the logger's or the station's name.
    read: Callable[[InputFile, Sequence[Table]], dict[str, Origin]]


def header_at(table: Table, names: Sequence[str], rows_above: int) -> Header:
    """For a format that knows how many rows its header has."""
    rows = table.head[rows_above:]
    first_line = table.head[rows_above - 1].line + 1 if rows_above else 1
    return Header(list(names), [""] * len(names), table.head[:rows_above], rows, first_line)


def find_row(table: Table, test: Callable[[list[str]], object]) -> int | None:
    """Among the first rows, since somebody may have typed a title above a logger's header."""
    return next((index for index, row in enumerate(table.head[:12]) if test(row.cells)), None)


def used_cells(cells: Sequence[str]) -> list[str]:
    return list(cells[: max((p + 1 for p, cell in enumerate(cells) if cell), default=0)])
