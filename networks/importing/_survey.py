"""How a table was understood, for the page on which people correct it. Filled in as far as the
import got, since a table that fails needs that page most."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from networks.formats.layouts import Layout, Origin
from networks.formats.recordings import Recording
from networks.importing._ports import find_port, ports_of, sensor_at
from networks.importing._understanding import Understood
from networks.models import Logger
from networks.readings import run_starts
from networks.units import without_codes
from networks.variables import depth_label
from workspace.tables import Stamps

_PLOT_BINS = 120
_MOST_SKETCHES = 80


@dataclass
class SurveyedColumn:
    name: str
    port: str
    variable: str = ""
    unit: str = ""
    depth: str = ""
    needs_depth: bool = True
    #: Whether the depth is that of the sensor which the notebook has in its port.
    is_in_notebook: bool = False
    #: `stored`, `unclear` or `ignored`.
    state: str = "ignored"
    note: str = ""
    #: As written in the file: seconds by its clock, or line numbers, and values. None is a gap.
    x: list[int] = field(default_factory=list)
    y: list[float | None] = field(default_factory=list)

    def sketch(self, x: NDArray[np.int64], values: NDArray[np.float64]) -> None:
        """Keeps the extremes of each stretch of rows."""
        order = np.argsort(x, kind="stable")
        x, values = x[order], without_codes(values[order])
        starts = run_starts(np.arange(len(x)) * _PLOT_BINS // max(len(x), 1))
        for first, part in zip(starts.tolist(), np.split(values, starts[1:]), strict=False):
            is_gap = np.isnan(part).all()
            for row in [0] if is_gap else sorted({np.nanargmin(part), np.nanargmax(part)}):
                self.x.append(int(x[first + row]))
                self.y.append(None if is_gap else float(f"{part[row]:.5g}"))


@dataclass
class Survey:
    wants_plots: bool = False
    fingerprint: str = ""
    logger: str = ""
    station: str = ""
    position: str = ""
    stated_zone: str = ""
    names: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    #: The roles of columns, by their numbers from 1.
    time_columns: dict[str, str] = field(default_factory=dict)
    has_times: bool = False
    columns: list[SurveyedColumn] = field(default_factory=list)

    def note_layout(self, layout: Layout, origin: Origin) -> None:
        self.logger, self.stated_zone = origin.logger, origin.time_zone
        self.position = "{:.5f}, {:.5f}".format(*origin.position) if origin.position else ""
        self.names = [each.name for each in layout.headings]
        self.rows = [
            [row.cell(p)[:40] for p in range(len(self.names))] for row in layout.header.rows[:5]
        ]
        self.time_columns = {str(p + 1): role for role, p in layout.time_columns.items()}

    def note_columns(
        self, columns: Sequence[Understood], logger: Logger | None
    ) -> dict[Understood, SurveyedColumn]:
        """Columns that share a name, on several sheets or at several stations, are listed once."""
        ports = ports_of(logger) if logger else {}
        surveyed, by_name = {}, dict[str, SurveyedColumn]()
        by_port = {each.port_name: each.depths() for each in columns if each.stated.depths}
        for each in columns:
            meaning, depths = each.meaning, by_port.get(each.port_name) or each.depths()
            surveyed[each] = shown = SurveyedColumn(
                each.name, each.port_name, needs_depth=each.needs_depth
            )
            if not (meaning.doubt and meaning.unit):
                shown.variable, shown.unit = meaning.variable, meaning.unit
            shown.depth = depth_label(*depths) if depths else ""
            port = None if meaning.ignored or each.port_name in by_port else find_port(ports, each)
            if port and (sensor := sensor_at(port, None)):
                shown.is_in_notebook = bool(sensor.middle_m or each.needs_depth)
                shown.depth = sensor.depth_label * shown.is_in_notebook
            shown.note = meaning.ignored or meaning.doubt
            if not shown.note and each.needs_depth and not shown.depth:
                shown.note = "its depth is unknown"
            shown.state = "ignored" if meaning.ignored else "unclear" if shown.note else "stored"
            if each.name not in by_name or by_name[each.name].state == "ignored":
                by_name[each.name] = shown
        self.columns = list(by_name.values())
        return surveyed

    def sketch(
        self, surveyed: Mapping[Understood, SurveyedColumn], stamps: Mapping[Recording, Stamps]
    ) -> None:
        wanted = [each for each in surveyed if self.wants_plots and each.column.sample.size]
        for each in sorted(wanted, key=lambda each: bool(each.meaning.ignored))[:_MOST_SKETCHES]:
            rows, values = each.column.rows.which, each.column.values()
            if self.has_times:
                is_valid = stamps[each.recording].is_valid[rows]
                surveyed[each].sketch(
                    stamps[each.recording].seconds[rows][is_valid], values[is_valid]
                )
            else:
                surveyed[each].sketch(each.recording.lines[rows], values)
