"""Wrong times: the daily wave against the sun, and against the station's own past."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from modeling.quality._evidence import cm, curve
from modeling.quality._site import Curve, Fault, Site
from modeling.quality._waves import HOURS_PER_RADIAN, Wave, hours_later, solar_hour
from modeling.quality.records import DAY, Record
from modeling.quality.thresholds import Thresholds

_AXIS = "Daily peak (hours, solar time)"
_SIDE_DAYS, _FEWEST_DAYS = 20, 5
_STEADY = 0.8  # the least modulus of a mean unit phasor
_DEEPEST_FOR_JUMP, _DEEPEST_FOR_ZONE = 0.21, 0.11  # m
_CLEAR_SOIL_K, _CLEAR_AIR_K, _CLEAR_RADIATION = 0.2, 1, 20


@dataclass(frozen=True)
class _Witness:
    name: str
    keys: tuple[int, ...]
    #: Only the days with a clear wave.
    wave: Wave
    #: In solar time; None if it varies too much between sites.
    usual_hours: tuple[float, float] | None
    is_soil: bool = False


@dataclass(frozen=True)
class _Jump:
    seconds: int
    hours: float
    seen_in: Sequence[_Witness]


def wrong_times(site: Site, waves: Mapping[int, Wave], thresholds: Thresholds) -> Iterator[Fault]:
    witnesses = [each for each in _witnesses(site, waves) if len(each.wave) >= _FEWEST_DAYS]
    if not witnesses:
        return
    probes = list(filter(None, [*site.temperature, site.air_temperature, site.radiation]))
    start = min(int(each.record.seconds[0]) for each in probes)
    end = max(int(each.record.seconds[-1]) for each in probes)
    jumps = _jumps(witnesses, thresholds.jump_hours)
    for first, last in pairwise([start, *(each.seconds for each in jumps), end]):
        if fault := _wrong_zone(witnesses, site.longitude, first, last, thresholds.offset_hours):
            yield fault
    while jumps:
        jump = jumps.pop(0)
        until = jumps[0].seconds if jumps else end
        is_undone = bool(jumps) and abs(jump.hours + jumps[0].hours) < thresholds.jump_hours / 2
        if is_undone:
            jumps.pop(0)
        evidence = (
            f"The daily peak of {', '.join(each.name for each in jump.seen_in)} comes "
            f"{abs(jump.hours):.1f} hours {'later' if jump.hours > 0 else 'earlier'} than before"
            f"{', and returns at the end of this period' * is_undone}. "
            f"The logger's clock or time zone may have changed{_when(jump)}."
        )
        shown = jump.seconds - 30 * DAY, (until if is_undone else jump.seconds) + 30 * DAY
        curves = [_peaks(each, site.longitude, *shown) for each in jump.seen_in]
        yield Fault("clock", (), jump.seconds, until, evidence, _AXIS, curves)


def _when(jump: _Jump) -> str:
    """Under snow or across a gap, the day of the jump is unknown."""
    seconds = min(each.wave.between(jump.seconds, 2**62).seconds[0] for each in jump.seen_in)
    days = (seconds - jump.seconds) // DAY
    return f", at some time in the first {days} days, which show no wave" if days > 2 else ""


def _witnesses(site: Site, waves: Mapping[int, Wave]) -> Iterator[_Witness]:
    """Those that follow the sun most closely come first."""
    if sun := site.radiation:
        wave = Wave.of(sun.record).above(_CLEAR_RADIATION)
        yield _Witness("the radiation", (sun.key,), wave, (12, 12))
    if air := site.air_temperature:
        wave = Wave.of(air.record).above(_CLEAR_AIR_K)
        yield _Witness("the air temperature", (air.key,), wave, (12, 16))
    depths = sorted({each.depth for each in site.temperature if each.depth <= _DEEPEST_FOR_JUMP})
    for depth in depths:
        keys = tuple(each.key for each in site.temperature if each.depth == depth)
        wave = Wave.joined([waves[key] for key in keys]).above(_CLEAR_SOIL_K)
        # 15 to 20.5 h at 5 cm, and 0.3 to 0.5 h later for each cm, as in wet and in dry soil.
        usual = 13.5 + 30 * max(depth, 0), 18 + 50 * max(depth, 0)
        is_telling = depth == depths[0] and depth <= _DEEPEST_FOR_ZONE
        yield _Witness(f"the soil at {cm(depth)}", keys, wave, usual if is_telling else None, True)


def _wrong_zone(
    witnesses: Sequence[_Witness], longitude: float, start: int, end: int, tolerance: float
) -> Fault | None:
    on_time: _Witness | None = None
    for witness in witnesses:
        wave = witness.wave.between(start, end)
        if not witness.usual_hours or len(wave) < _FEWEST_DAYS or abs(wave.direction) < 0.6:
            continue
        early, late = witness.usual_hours
        peak = float(solar_hour(wave.direction, longitude))
        offset = (peak - (early + late) / 2 + 12) % 24 - 12
        if abs(offset) <= (late - early) / 2 + tolerance:
            on_time = on_time or witness
            continue
        usual = f"{early:.1f}" + f" to {late:.1f}" * (late > early)
        cause = (
            f"As {on_time.name} is on time, this sensor's times or its depth may be wrong."
            if on_time
            else f"The times may be about {abs(offset):.0f} hours "
            f"{'ahead' if offset > 0 else 'behind'}, or the longitude wrong."
        )
        evidence = (
            f"The daily peak of {witness.name} is at {peak:.1f} h solar time, "
            f"where {usual} h is usual. {cause}"
        )
        curves = [_peaks(witness, longitude, start, end)] + [
            Curve(f"Usual: {hour:.1f} h", Record(wave.seconds[[0, -1]], [hour, hour]))
            for hour in sorted({early, late})
        ]
        return Fault("zone", witness.keys if on_time else (), start, end, evidence, _AXIS, curves)
    return None


def _jumps(witnesses: Sequence[_Witness], least_hours: float) -> list[_Jump]:
    candidates = [each for one in witnesses for each in _candidates(one.wave, least_hours)]
    tried: list[int] = []
    jumps = []
    for _, seconds, span in sorted(candidates, reverse=True):
        if all(abs(seconds - each) > _SIDE_DAYS * DAY + span for each in tried):
            tried.append(seconds)
            if jump := _confirmed(witnesses, seconds, least_hours):
                jumps.append(jump)
    return sorted(jumps, key=lambda each: each.seconds)


def _candidates(wave: Wave, least_hours: float) -> Iterator[tuple[float, int, int]]:
    """How sharply the phase turns after a day, when that day ends, and the wait for the next."""
    totals = np.r_[0, np.cumsum(wave.phasors / wave.amplitudes)]
    cuts = np.arange(_FEWEST_DAYS, len(wave) - _FEWEST_DAYS + 1)
    days_before, days_after = np.minimum(cuts, _SIDE_DAYS), np.minimum(len(wave) - cuts, _SIDE_DAYS)
    before = (totals[cuts] - totals[cuts - days_before]) / days_before
    after = (totals[cuts + days_after] - totals[cuts]) / days_after
    sharpness = np.abs(after - before) / np.sqrt(1 / days_before + 1 / days_after)
    is_large = np.abs(np.angle(after * before.conj())) * HOURS_PER_RADIAN >= least_hours
    for row in np.flatnonzero(is_large):
        if sharpness[row] == sharpness[max(row - _SIDE_DAYS, 0) : row + _SIDE_DAYS].max():
            last, following = wave.seconds[cuts[row] - 1 : cuts[row] + 1].tolist()
            yield float(sharpness[row]), last + DAY // 2, following - last


def _confirmed(witnesses: Sequence[_Witness], seconds: int, least_hours: float) -> _Jump | None:
    """A clock moves every series alike, and leaves the size of the waves alone."""
    seen_in, shifts, damping = [], [], []
    for witness in witnesses:
        cut = int(witness.wave.seconds.searchsorted(seconds))
        before = witness.wave[max(cut - _SIDE_DAYS, 0) : cut]
        after = witness.wave[cut : cut + _SIDE_DAYS]
        if min(len(before), len(after)) < _FEWEST_DAYS:
            continue
        if min(abs(before.direction), abs(after.direction)) >= _STEADY:
            seen_in.append(witness)
            shifts.append(hours_later(after.direction, before.direction))
            damping.append(np.log(np.median(before.amplitudes) / np.median(after.amplitudes)))
    if not shifts:
        return None
    turns = np.exp(1j * np.array(shifts) / HOURS_PER_RADIAN)
    hours = hours_later(complex(turns.mean()), 1)
    if abs(hours) < least_hours or any(
        abs(hours_later(turn, complex(turns.mean()))) > abs(hours) / 2 for turn in turns
    ):
        return None
    # Soil, mulch or snow that delays the wave by a radian also damps it by a factor of e.
    is_cover = np.mean(damping) * HOURS_PER_RADIAN / hours > 0.75
    if is_cover and all(each.is_soil for each in seen_in):
        return None
    return _Jump(seconds, hours, seen_in)


def _peaks(witness: _Witness, longitude: float, start: int, end: int) -> Curve:
    wave = witness.wave.between(start, end)
    # Within half a day of their mean, so that peaks on both sides of midnight stay together.
    middle = solar_hour(wave.direction, longitude) if len(wave) else 12
    hours = (solar_hour(wave.phasors, longitude) - middle + 12) % 24 - 12 + middle
    return curve(
        witness.name.removeprefix("the ").capitalize(), Record(wave.seconds, hours), start, end
    )
