"""How many faults planted in real stations the checks find, and what they find with none planted.

The thresholds were set on TUNING alone. The figures are those of HELD_OUT.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from zlib import crc32

import numpy as np
from numpy.random import Generator

from benchmarks.installation import kemole_gulch
from modeling.quality.checks import Fault, Probe, Site, find_faults
from modeling.quality.records import DAY, HOUR, Record

TUNING = (
    "Kemole_Gulch",
    "Pua_Akala",
    "Pessonada",
    "Zinnwald_Georgenfeld",
    "CSIR-SARI,_Tanina",
    "Nalohou-Top",
)
HELD_OUT = (
    "Silver_Sword",
    "Waimea_Plain",
    "Clot_de_les_Peres_II",
    "Pezenas",
    "Belefoungou-Mid",
    "Nalohou-Mid",
    "Wankama",
)
_SHALLOW = 0.31  # m
_MARGIN = 14 * DAY


@dataclass(frozen=True)
class Planted:
    site: Site
    #: A finding of the right kind counts if it names just these probes,
    keys: frozenset[int] = frozenset()
    #: and starts within this period, if there is one.
    starts: tuple[int, int] | None = None
    is_deep: bool = False


def _changed(probes: Sequence[Probe], probe: Probe, record: Record) -> list[Probe]:
    return [replace(each, record=record) if each is probe else each for each in probes]


def _moment(probes: Sequence[Probe], random: Generator) -> tuple[Probe, int]:
    """Any probe, at any reading two weeks or more from its ends."""
    long = [each for each in probes if np.ptp(each.record.seconds) > 3 * _MARGIN]
    probe = long[random.integers(len(long))]
    seconds = probe.record.seconds
    inner = probe.record.between(seconds[0] + _MARGIN, seconds[-1] - _MARGIN)
    return probe, int(random.choice(inner.seconds))


def _shifted(site: Site, since: int, hours: int) -> Site:
    def shift(probe: Probe) -> Probe:
        seconds = probe.record.seconds
        # A clock set back writes some hours twice; the first readings are kept.
        seconds, rows = np.unique(seconds + hours * HOUR * (seconds >= since), return_index=True)
        return replace(probe, record=Record(seconds, probe.record.values[rows]))

    return replace(
        site,
        temperature=[shift(each) for each in site.temperature],
        moisture=[shift(each) for each in site.moisture],
        air_temperature=site.air_temperature and shift(site.air_temperature),
        rain=site.rain and shift(site.rain),
    )


def _swaps(site: Site, random: Generator, trials: int) -> Iterator[Planted]:
    depths = sorted({each.depth for each in site.temperature})
    pairs = [(upper, lower) for upper in depths for lower in depths if upper < lower]
    for row in random.permutation(len(pairs))[:trials]:
        upper, lower = pairs[row]
        other = {upper: lower, lower: upper}
        probes = [replace(p, depth=other.get(p.depth, p.depth)) for p in site.temperature]
        keys = frozenset(each.key for each in probes if each.depth in other)
        yield Planted(replace(site, temperature=probes), keys, is_deep=upper > _SHALLOW)


def _zones(site: Site, random: Generator, trials: int) -> Iterator[Planted]:
    for hours in (8, -8)[:trials]:
        yield Planted(_shifted(site, 0, hours))


def _jumps(site: Site, random: Generator, trials: int) -> Iterator[Planted]:
    for _ in range(trials):
        _, at = _moment(site.temperature, random)
        jumped = _shifted(site, at, int(random.choice([-3, 3])))
        yield Planted(jumped, starts=(at - 7 * DAY, at + 7 * DAY))


def _stuck_weeks(site: Site, random: Generator, trials: int) -> Iterator[Planted]:
    for _ in range(trials):
        probe, at = _moment(site.temperature, random)
        seconds, values = probe.record.seconds, probe.record.values
        held = np.where((at <= seconds) & (seconds <= at + 7 * DAY), values[seconds == at], values)
        stuck = replace(site, temperature=_changed(site.temperature, probe, Record(seconds, held)))
        starts = at - 7 * DAY, at + 7 * DAY
        yield Planted(stuck, frozenset([probe.key]), starts, probe.depth > _SHALLOW)


def _is_dry(site: Site, at: int) -> bool:
    """For a day on each side: by the gauge, or else as the top sensor rises by less than 0.01."""
    if site.rain and len(rain := site.rain.record.between(at - DAY, at + DAY)) > 40:
        return not rain.values.any()
    top = min(site.moisture, key=lambda each: each.depth).record.between(at - DAY, at + DAY).values
    return len(top) > 0 and bool(np.max(top - np.minimum.accumulate(top)) < 0.01)


def _steps(site: Site, random: Generator, trials: int) -> Iterator[Planted]:
    for _ in range(trials):
        probe, at = _moment(site.moisture, random)
        while not _is_dry(site, at):
            probe, at = _moment(site.moisture, random)
        seconds, values = probe.record.seconds, probe.record.values
        # Downwards only where that leaves a possible moisture.
        size = random.choice([-0.05, 0.05]) if values[seconds == at][0] > 0.06 else 0.05
        record = Record(seconds, values + size * (seconds >= at))
        stepped = replace(site, moisture=_changed(site.moisture, probe, record))
        yield Planted(stepped, frozenset([probe.key]), (at - DAY, at), probe.depth > _SHALLOW)


PLANTERS: Mapping[str, Callable[[Site, Generator, int], Iterator[Planted]]] = {
    "swapped": _swaps,
    "zone": _zones,
    "clock": _jumps,
    "stuck": _stuck_weeks,
    "step": _steps,
}


def _is_found(kind: str, planted: Planted, untouched: Sequence[Fault]) -> bool:
    known = {(each.kind, each.keys, each.start) for each in untouched}
    return any(
        fault.kind == kind
        and (fault.kind, fault.keys, fault.start) not in known
        and set(fault.keys) <= planted.keys
        and (not planted.starts or planted.starts[0] <= fault.start <= planted.starts[1])
        for fault in find_faults(planted.site)
    )


def measure(sites: Mapping[str, Site], *, trials: int) -> dict[str, float]:
    """With at most that many trials for each station and kind."""
    counts: Counter[str] = Counter()
    years = 0.0
    for name, site in sites.items():
        untouched = find_faults(site)
        counts.update(f"untouched_{each.kind}" for each in untouched)
        counts["untouched_findings"] += len(untouched)
        probes = [*site.temperature, *site.moisture]
        years += sum(len(each.record) * each.record.step for each in probes) / (365.25 * DAY)
        for kind, plant in PLANTERS.items():
            if kind != "step" and not site.temperature:
                continue
            for planted in plant(
                site, np.random.default_rng(crc32((name + kind).encode())), trials
            ):
                is_found = _is_found(kind, planted, untouched)
                for group in [kind] + [f"{kind}_below_30_cm"] * planted.is_deep:
                    counts[f"{group}_planted"] += 1
                    counts[f"{group}_found"] += is_found
    rate = 10 * counts["untouched_findings"] / years
    return {**dict(sorted(counts.items())), "sensor_years": years, "per_ten_sensor_years": rate}


def run() -> dict[str, float]:
    # Loaded by name, since the tests carry no types.
    stations = import_module("tests.real_stations").real_stations(kemole_gulch().parents[2])
    return measure({name: stations[name].site() for name in HELD_OUT}, trials=40)
