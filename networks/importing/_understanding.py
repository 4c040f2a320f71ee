"""Reading a table's rows, and working out what its columns and its times are."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

from networks.formats.guessing import SKIP, Meaning, Stated, guess_meanings
from networks.formats.layouts import Layout
from networks.formats.recordings import Column, Recording, read_recording, scratch_file
from networks.importing import _columns
from networks.importing._opening import Opened
from networks.importing._options import ImportOptions, parse_column
from networks.notebook.ports import placed
from networks.spellings import Depths
from networks.variables import VARIABLES
from workspace.errors import FileError
from workspace.tables import Stamps


def _key(recording: Recording, column: Column) -> str:
    rows, heading = column.rows, column.heading
    return "|".join(
        [recording.layout.table.sheet, rows.network, rows.station, heading.name, heading.unit]
    )


@dataclass(frozen=True, eq=False)
class Understood:
    recording: Recording
    column: Column
    stated: Stated
    meaning: Meaning

    @property
    def key(self) -> str:
        """Tells it from every other column of its file."""
        return _key(self.recording, self.column)

    @property
    def name(self) -> str:
        return self.column.heading.name

    @property
    def sheet(self) -> str:
        return self.recording.layout.table.sheet

    @property
    def port_name(self) -> str:
        return (self.column.heading.port or self.name)[:400]

    @property
    def needs_depth(self) -> bool:
        variable = VARIABLES.get(self.meaning.variable)
        return variable is None or variable.place == "soil"

    def depths(self) -> Depths | None:
        """As the user or the file gives them."""
        depths, variable = self.stated.depths or self.meaning.depths, self.meaning.variable
        if self.recording.layout.is_export and not self.stated.depths:
            return depths  # signed already, and a buried sensor may tell its battery's voltage
        return placed(depths, [variable]) if depths and variable else depths


def read_rows(
    opened: Opened,
    layouts: Sequence[Layout],
    named: Sequence[str],
    scratch: ExitStack,
    progress: Callable[[float], None],
) -> list[Recording]:
    """`named` are the columns that somebody asks for, even if their format ignores them."""
    line_bytes = len(",".join(layouts[0].table.head[-1].cells)) + 1
    lines = max(opened.member.size_bytes / line_bytes, 1)
    return [
        read_recording(
            layout,
            scratch.enter_context(scratch_file()),
            year=opened.options.year,
            asked_for=_columns.positions_of(layout, named),
            on_line=lambda line: progress(min(line / lines, 1)),
        )
        for layout in layouts
    ]


def _understood(
    recording: Recording, stated: Sequence[Stated], moisture_unit: str
) -> list[Understood]:
    meanings = guess_meanings(recording.columns, stated, moisture_unit=moisture_unit)
    return [
        Understood(recording, *each)
        for each in zip(recording.columns, stated, meanings, strict=True)
    ]


def understand(
    recordings: Sequence[Recording],
    remembered: ImportOptions,
    options: ImportOptions,
    warnings: list[str],
) -> list[Understood]:
    every = [column for each in recordings for column in each.columns]
    stated = iter(_columns.match_options(every, remembered, options, warnings))
    unit = options.moisture_unit or remembered.moisture_unit
    return [
        each
        for recording in recordings
        for each in _understood(recording, [next(stated) for _ in recording.columns], unit)
    ]


def understand_as_before(
    recordings: Sequence[Recording], meanings: dict[str, str]
) -> list[Understood]:
    """`meanings` holds VARIABLE:UNIT by `Understood.key`, so nothing is guessed anew."""
    found = []
    for recording in recordings:
        keys = (_key(recording, column) for column in recording.columns)
        found += _understood(recording, [parse_column(meanings.get(key, SKIP)) for key in keys], "")
    if lost := meanings.keys() - {each.key for each in found}:
        raise FileError(f"its column {min(lost).strip('|')} is no longer found")
    return found


def read_stamps(recording: Recording, remembered: ImportOptions, options: ImportOptions) -> Stamps:
    if recording.time_error:
        raise recording.time_error
    likely = remembered.date_order or recording.layout.likely_date_order
    stamps = recording.stamps.finish(order=options.date_order, likely_order=likely)
    if stamps.is_valid.sum() < len(stamps.is_valid) / 2:
        causes = " ".join(recording.oddities.in_words()).rstrip(".")
        raise FileError(f"most of its times cannot be read. {causes}")
    return stamps
