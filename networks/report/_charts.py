"""What the report's figures share: their style, their time axis, and a download of their data."""

import base64
import io
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from networks.readings import Times, stamps
from workspace.spreadsheets import csv_fields

Values = NDArray[np.float64]

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#5c6670"  # of Okabe and Ito's palette
NO_DATA = "#e9ebee"
_WIDTH_INCHES = 9
_MOST_BINS = 750
_STYLE: Any = {
    "font.size": 9,
    "svg.fonttype": "none",  # the browser draws the text, in whatever script it is
    "svg.hashsalt": "soilbook",
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "legend.frameon": False,
    "lines.linewidth": 1,
}


@dataclass(frozen=True)
class Chart:
    """The picture and its data, both as addresses that hold their content."""

    caption: str
    picture: str
    data: str
    file_name: str


def _address(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def csv_address(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    def cell(value: object) -> object:
        if isinstance(value, float):
            return f"{value:.6g}" if math.isfinite(value) else ""
        return value

    lines = [csv_fields(header), *(csv_fields(map(cell, row)) for row in rows)]
    return _address("text/csv;charset=utf-8", "\n".join([*lines, ""]).encode())


@contextmanager
def canvas(height_inches: float) -> Iterator[Figure]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield Figure((_WIDTH_INCHES, height_inches), layout="constrained")


def chart(figure: Figure, *, caption: str, data: str, name: str) -> Chart:
    picture = io.BytesIO()
    figure.savefig(picture, format="svg", dpi=130, metadata={"Date": None, "Creator": None})
    return Chart(caption, _address("image/svg+xml", picture.getvalue()), data, f"{name}.csv")


def label_time_axis(axes: Axes, edges: Times, most_ticks: int = 9) -> None:
    locator = dates.AutoDateLocator(UTC, minticks=3, maxticks=most_ticks)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, UTC))
    axes.set_xlim(edges[0], edges[-1])
    axes.set_xlabel("Time (UTC)")


class TimeBins:
    """Hours for a short record, days for a longer one, and several days for a long one."""

    def __init__(self, times: Times) -> None:
        span = int((times[-1] - times[0]).astype(np.int64))
        days = span // 86_400 // _MOST_BINS + 1
        self._seconds = 3600 if span < _MOST_BINS * 3600 else 86_400 * days
        self.words = "Hourly" if self._seconds == 3600 else "Daily" if days == 1 else f"{days}-day"
        first = times[0].astype("M8[h]" if self._seconds == 3600 else "M8[D]").astype("M8[s]")
        self._count = int((times[-1] - first).astype(np.int64)) // self._seconds + 1
        self.edges: Times = first + self._seconds * np.arange(self._count + 1)
        self.middles: Times = self.edges[:-1] + self._seconds // 2

    def _known(self, times: Times, values: Values) -> tuple[NDArray[np.int64], Values]:
        known = np.isfinite(values)
        return (times[known] - self.edges[0]).astype(np.int64) // self._seconds, values[known]

    def mean(self, times: Times, values: Values) -> Values:
        bins, values = self._known(times, values)
        with np.errstate(invalid="ignore"):
            return np.bincount(bins, values, self._count) / np.bincount(bins, None, self._count)

    def extremes(self, times: Times, values: Values) -> tuple[Values, Values]:
        lowest, highest = np.full((2, self._count), np.nan)
        np.fmin.at(lowest, *self._known(times, values))
        np.fmax.at(highest, *self._known(times, values))
        return lowest, highest

    def csv(self, columns: Mapping[str, Values]) -> str:
        rows = zip(stamps(self.edges[:-1]), *(c.tolist() for c in columns.values()), strict=True)
        return csv_address(["start", *columns], rows)
