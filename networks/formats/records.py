"""What readers are given and what they return. No reader touches the database."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import IO

import numpy as np
from numpy.typing import NDArray

from networks.readings import Readings


@dataclass(frozen=True)
class InputFile:
    name: str  # without folders
    open: Callable[[], IO[bytes]]
    #: What the user says the file holds, for a file that does not say.
    variable: str | None = None
    #: The one sheet of a workbook that the user wants.
    sheet: str = ""


@dataclass(frozen=True)
class Site:
    network: str
    station: str
    latitude: float
    longitude: float
    elevation_m: float | None = None
    simulated: bool = False
    #: How the file's name spells the station, which is all that a companion file has to go by.
    label: str = ""


@dataclass(frozen=True)
class Channel:
    variable: str
    depth_from_m: float
    depth_to_m: float
    sensor: str
    stamp: str = "instant"
    statistic: str = "sample"
    signal: str = ""


@dataclass(frozen=True, eq=False)
class Batch:
    """Readings in the file's order, with the line of each, and how many rows had no value."""

    site: Site
    channel: Channel
    readings: Readings
    lines: NDArray[np.int64]
    missing: int


@dataclass(frozen=True)
class SoilRecord:
    depth_from_m: float
    depth_to_m: float
    measured: bool
    source: str
    #: By the name of the soil layer's field.
    properties: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class SiteFacts:
    label: str
    soil: list[SoilRecord]
    land_cover: str
    climate: str


@dataclass(frozen=True)
class Format:
    title: str
    #: Is given the first lines that are not blank.
    recognises: Callable[[list[str]], bool]
    read: Callable[[InputFile], Iterator[Batch | SiteFacts]]
    #: Whether its files add to stations that other files create, and so are read last.
    is_companion: bool = False
