"""What the checks are given, and what they answer."""

from collections.abc import Sequence
from dataclasses import dataclass

from modeling.quality.records import Record


@dataclass(frozen=True)
class Probe:
    """One sensor's series. Successive sensors and replicates at one depth are separate probes."""

    key: int
    #: In m, downwards.
    depth: float
    record: Record


@dataclass(frozen=True, kw_only=True)
class Site:
    """All readings of a station, flagged or not. Temperatures are in K, moisture in m³/m³."""

    #: In degrees east.
    longitude: float
    temperature: Sequence[Probe] = ()
    moisture: Sequence[Probe] = ()
    air_temperature: Probe | None = None
    #: Shortwave down, in W/m².
    radiation: Probe | None = None
    #: In m since the reading before.
    rain: Probe | None = None
    battery_voltage: Sequence[Probe] = ()
    #: From 0 to 1.
    battery_level: Sequence[Probe] = ()
    #: Daily mean moisture at nearby stations.
    neighbours: Sequence[Probe] = ()


@dataclass(frozen=True)
class Curve:
    name: str
    #: In the units of the fault's axis.
    record: Record


@dataclass(frozen=True)
class Fault:
    #: stuck, swapped, zone, clock, exposed, step, drift or battery.
    kind: str
    #: The probes concerned; none if it is the whole station.
    keys: tuple[int, ...]
    start: int
    end: int
    evidence: str
    axis: str
    curves: Sequence[Curve]
