"""How a table was understood, for the page on which people correct it. Filled in as far as the
import got, since a table that fails needs that page most."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from networks.readings import run_starts
from networks.units import without_codes

_PLOT_BINS = 100


@dataclass
class SurveyedColumn:
    name: str
    port: str
    variable: str = ""
    unit: str = ""
    depth: str = ""
    #: Whether a port has a sensor in the notebook, whose depth is corrected there.
    is_in_notebook: bool = False
    #: `stored`, `unclear` or `ignored`.
    state: str = "ignored"
    note: str = ""
    #: As written in the file: seconds by its clock, or row numbers, and values.
    x: list[int] = field(default_factory=list)
    y: list[float] = field(default_factory=list)

    def sketch(self, x: NDArray[np.int64], values: NDArray[np.float64]) -> None:
        """Keeps the extremes of each stretch of rows."""
        known = np.flatnonzero(np.isfinite(without_codes(values)))
        known = known[np.argsort(x[known], kind="stable")]
        starts = run_starts(np.arange(len(known)) * _PLOT_BINS // max(len(known), 1))
        parts = np.split(known, starts[1:]) if len(known) else []
        rows = [
            row
            for part in parts
            for row in {part[values[part].argmin()], part[values[part].argmax()]}
        ]
        rows.sort(key=lambda row: x[row])
        self.x, self.y = x[rows].tolist(), [float(f"{value:.5g}") for value in values[rows]]


@dataclass
class Survey:
    wants_plots: bool = False
    fingerprint: str = ""
    logger: str = ""
    station: str = ""
    position: str = ""
    sheets: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    #: The roles of columns, by their numbers from 1.
    time_columns: dict[str, str] = field(default_factory=dict)
    has_times: bool = False
    stated_zone: str = ""
    columns: list[SurveyedColumn] = field(default_factory=list)
