"""A table's column against the stored readings of the same period, before it joins them."""

from dataclasses import replace

import numpy as np

from networks import store
from networks.importing._series import MisfitError
from networks.models import Series
from networks.readings import Readings, Times

_MINUTE = np.timedelta64(60, "s")


def _usual_step(times: Times) -> float:
    steps = np.diff(np.sort(times)).astype(np.int64)
    return float(np.median(steps[steps > 0])) if np.sum(steps > 0) >= 2 else 0


def _with_stored_seconds(offered: Readings, stored: Readings) -> Readings:
    """A spreadsheet that saves a logger's file again drops the seconds."""
    minutes, wanted = stored.times.astype("datetime64[m]"), offered.times.astype("datetime64[m]")
    if np.any(minutes[1:] == minutes[:-1]):
        return offered
    places = np.minimum(np.searchsorted(minutes, wanted), len(stored) - 1)
    is_cut = (offered.times == wanted) | (stored.times[places] == wanted)
    is_same = (
        (minutes[places] == wanted)
        & is_cut
        & np.isclose(stored.values[places], offered.values, atol=1e-3)
    )
    if _usual_step(offered.times) < 60:
        return offered
    return replace(offered, times=np.where(is_same, stored.times[places], offered.times))


def reconciled(series: Series, offered: Readings) -> Readings:
    """Raises MisfitError for readings of another kind, such as daily means among hourly ones."""
    if not series.count:
        return offered
    first, last = offered.times.min(), offered.times.max()
    if not len(stored := store.read(series, store.Period(first - _MINUTE, last + _MINUTE))):
        return offered
    offered = _with_stored_seconds(offered, stored)
    within = offered[(offered.times >= stored.times[0]) & (offered.times <= stored.times[-1])]
    finer, coarser = sorted((_usual_step(within.times), _usual_step(stored.times)))
    _, here, there = np.intersect1d(within.times, stored.times, return_indices=True)
    agree = (
        len(here)
        and np.mean(np.isclose(within.values[here], stored.values[there], atol=1e-3)) > 0.9
    )
    if finer and coarser > 1.9 * finer and (series.statistic == Series.Statistic.SUM or not agree):
        raise MisfitError(
            "the same column is stored for this period at another interval, and the two would mix. "
            "To keep both, name this table's logger (--logger daily, say)"
        )
    return offered
