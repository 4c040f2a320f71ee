"""From a logger's clock to true time. All times here are seconds since 1970, in UTC."""

import math
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from networks.models import Event, Logger

_Seconds = NDArray[np.int64]
_DAY = 86_400
_YEAR = 365 * _DAY
#: Where loggers start counting when they have lost the time.
_FRESH_STARTS = np.array(["1900", "1904", "1970", "1980", "1990", "2000", "2001"], "M8[s]").astype(
    int
)


@dataclass(frozen=True)
class Correction:
    """Between two true times, the clock's error went steadily from one value to another."""

    start: float
    end: float
    error_at_start: float
    error_at_end: float


def corrections_of(logger: Logger) -> list[Correction]:
    events = logger.events.filter(kind=Event.Kind.CLOCK).select_related("visit")
    corrections, checked, error_left = [], -math.inf, 0.0
    for event in sorted(events, key=lambda each: (each.when, each.pk)):
        start, error = checked, float(event.clock_error_s or 0)
        if event.since and event.since.timestamp() > checked:
            start = event.since.timestamp()
            corrections.append(Correction(checked, start, error_left, error_left))
        checked = event.when.timestamp()
        drifts = event.is_drift and -math.inf < start < checked
        corrections.append(Correction(start, checked, error_left if drifts else error, error))
        error_left = 0 if event.was_set else error
    corrections.append(Correction(checked, math.inf, error_left, error_left))
    return [each for each in corrections if each.error_at_start or each.error_at_end]


def _concerned(stamps: _Seconds, correction: Correction) -> NDArray[np.bool_]:
    """A clock that is set back gives some stamps twice. The order of the rows tells them apart."""
    first, last = (
        correction.start + correction.error_at_start,
        correction.end + correction.error_at_end,
    )
    steps = np.diff(stamps)
    starts = np.flatnonzero(np.r_[True, (steps < 0) | (steps > _YEAR)])
    sizes = np.diff(starts, append=len(stamps))
    began = np.repeat(stamps[starts], sizes)
    concerned = (stamps > first) & (stamps <= last)
    concerned &= (
        (stamps <= correction.end) | (began <= correction.end) | (began > correction.end + _YEAR)
    )
    if correction.error_at_start < 0:
        concerned &= (stamps > correction.start) | (began >= first)
    if (error := correction.error_at_end) > _YEAR:
        concerned &= stamps > correction.end
    if abs(error) > _YEAR:
        # After two resets, each run of rows belongs where it fits between the sound ones.
        sound = np.where(strays(stamps) | concerned, np.nan, stamps)
        before, after = np.fmax.accumulate(sound), np.fmin.accumulate(sound[::-1])[::-1]
        misfits = (stamps - error < before - _DAY) | (stamps - error > after + _DAY)
        concerned &= np.repeat(~np.logical_or.reduceat(misfits, starts), sizes)
    return concerned


def corrected(stamps: _Seconds, corrections: list[Correction]) -> _Seconds:
    """The stamps are in the order of their file, which may run newest first."""
    if not corrections or not len(stamps):
        return stamps
    if len(stamps) > 1 and np.median(np.diff(stamps)) < 0:
        return corrected(stamps[::-1], corrections)[::-1]
    true, is_done = stamps.copy(), np.zeros(len(stamps), bool)
    for each in corrections:
        rows = _concerned(stamps, each) & ~is_done
        errors = np.float64(each.error_at_end)
        if each.error_at_start != each.error_at_end:
            shown = each.start + each.error_at_start, each.end + each.error_at_end
            errors = np.interp(stamps[rows], shown, (each.error_at_start, each.error_at_end))  # type: ignore[assignment]
        true[rows] -= np.round(errors).astype(np.int64)
        is_done |= rows
    return true


def starts_afresh(stamp: int) -> bool:
    return bool(np.any(np.abs(stamp - _FRESH_STARTS) < 2 * _DAY))


def strays(stamps: _Seconds, *, deployed: float | None = None) -> NDArray[np.bool_]:
    """The rows that a clock stamped while it had lost the time, or that lie in the future."""
    is_stray = stamps > time.time() + 2 * _DAY
    ordered = np.sort(stamps[~is_stray])
    if not len(ordered):
        return is_stray
    steps = np.diff(ordered)
    breaks = np.flatnonzero(steps > max(2 * _YEAR, 100 * np.median(steps) if len(steps) > 2 else 0))
    for first, last in zip(ordered[np.r_[0, breaks + 1]], ordered[np.r_[breaks, -1]], strict=True):
        rows = (stamps >= first) & (stamps <= last)
        if last == ordered[-1]:
            is_early = deployed is not None and last < deployed - 2 * _YEAR
            is_stray |= rows & (starts_afresh(first) and (is_early or last < _YEAR // 2))
        else:
            later, own = np.flatnonzero(stamps > last), np.flatnonzero(rows)
            interrupts = later[0] < own[0] and own[-1] < later[-1]
            is_brief = rows.mean() < 0.2 or (rows.mean() <= 0.5 and last - first < 30 * _DAY)
            is_stray |= rows & (starts_afresh(first) or interrupts or is_brief)
    return is_stray
