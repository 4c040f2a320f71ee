"""The holes that a logger's record has in and around the period of an import."""

from collections.abc import Sequence

import numpy as np

from networks import store
from networks.models import ImportedSeries
from networks.readings import all_times, instant

_MOST_NAMED = 3
_MARGIN = np.timedelta64(5 * 365, "D")


def _in_words(before: np.datetime64, after: np.datetime64) -> str:
    hours = (after - before) / np.timedelta64(1, "h")
    size = f"{hours / 24:.0f} days" if hours > 72 else f"{hours:.3g} h"
    first, last = (str(time)[:16].replace("T", " ") for time in (before, after))
    return f"{size} between {first} and {last} UTC"


def holes_in(counts: Sequence[ImportedSeries]) -> str:
    """The counts are one logger's. Only the times at which none of its fullest series has a
    reading are holes, so that a sensor's own dropouts and replacements are not."""
    start = min(instant(each.start) for each in counts if each.start)
    end = max(instant(each.end) for each in counts if each.end)
    fullest = sorted({each.series for each in counts}, key=lambda each: -each.count)
    chosen = [
        *fullest[:2],
        *(e for e in fullest[2:] if e.end != fullest[0].end or e.start != fullest[0].start),
    ]
    period = store.Period(start - _MARGIN, end + _MARGIN)
    times = all_times(store.read(each, period).times for each in chosen[:12])
    first, stop = np.searchsorted(times, start), np.searchsorted(times, end, "right")
    times = times[max(first - 1, 0) : stop + 1]
    steps = np.diff(times).astype(np.int64)
    if len(steps) < 2:
        return ""
    # Against the steps on both sides too, so that a logger set to a slower rate has no holes.
    neighbours = np.minimum(np.r_[steps[1:], steps[-2]], np.r_[steps[1], steps[:-1]])
    slower = (steps == np.r_[steps[1:], 0]) | (steps == np.r_[0, steps[:-1]])
    holes = np.flatnonzero((steps > 1.9 * np.maximum(np.median(steps), neighbours)) & ~slower)
    longest = holes[np.argsort(-steps[holes], kind="stable")][:_MOST_NAMED]
    more = f", and {len(holes) - _MOST_NAMED:,} shorter" if len(holes) > _MOST_NAMED else ""
    return "; ".join(_in_words(times[index], times[index + 1]) for index in longest) + more
