"""What an export holds, and what it says about itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from networks import quality
from networks.calibration import standard_curve
from networks.export._options import CHOICES, ExportOptions
from networks.export._parts import Part
from networks.export._resampling import resampled
from networks.formats.own import SIMULATED_NOTE
from networks.models import Calibration, Series, Station
from networks.store import Period
from networks.targets import Target, series_of
from workspace.errors import UserError
from workspace.version import __version__

#: Read beyond each end of a period, to learn the logger's interval and to complete a total.
_MARGIN = np.timedelta64(1, "D")
_EARLIEST = np.datetime64("1000-01-01", "s")


def one_line(text: str) -> str:
    return " ".join(text.split())


def _version_in_words(each: Calibration) -> str:
    words = f"version {each.version}: {each}"
    if each.method == Calibration.Method.POLYNOMIAL and each.input != Calibration.Input.RAW:
        words += ", where x is the standard value"
    for word, time in (("from", each.start), ("before", each.end)):
        words += f", {word} {time:%Y-%m-%dT%H:%M:%SZ}" if time else ""
    return words + (f" ({one_line(each.note)})" if each.note else "")


@dataclass(frozen=True)
class Selection:
    target: Target
    options: ExportOptions

    @cached_property
    def stations(self) -> dict[Station, list[Series]]:
        wanted = self.options.variable
        return {
            station: [each for each in series_of(station) if wanted in ("", each.variable)]
            for station in self.target.stations()
        }

    def all_series(self) -> Iterator[tuple[Station, Series]]:
        return ((station, each) for station, own in self.stations.items() for each in own)

    def parts(self, series: Series) -> Iterator[Part]:
        """None is empty."""
        for part in self._parts(series):
            if len(part := part[np.isfinite(part.values)]):
                yield part

    def _parts(self, series: Series) -> Iterator[Part]:
        options, asked = self.options, self.options.period
        wider = Period(
            None if asked.start is None else max(asked.start - _MARGIN, _EARLIEST),
            None if asked.end is None else asked.end + _MARGIN,
        )
        stored = quality.read_in_parts(
            series,
            wider if options.interval_s else asked,
            raw=options.raw,
            flag_source=options.flag_source,
        )
        good_only = options.flags == "good"
        if options.interval_s is None:
            yield from (Part.of(each[each.good] if good_only else each) for each in stored)
            return
        for part in resampled(
            series,
            stored,
            interval_s=options.interval_s,
            min_coverage=options.min_coverage,
            good_only=good_only,
        ):
            first = 0 if asked.start is None else np.searchsorted(part.times, asked.start)
            yield part[
                first : None if asked.end is None else np.searchsorted(part.times, asked.end)
            ]

    def signal(self, series: Series) -> str:
        """Empty where the values are in the variable's unit."""
        return series.signal if self.options.raw else ""

    def unit(self, series: Series) -> str:
        return self.signal(series) or series.unit

    def calibration(self, series: Series) -> str:
        if self.options.raw:
            return "none: as imported"
        versions = series.sensor.calibrations.filter(
            variable=series.variable, signal=series.signal, withdrawn_at=None
        )
        curves = [_version_in_words(each) for each in versions.order_by("-version")]
        if standard := standard_curve(series):
            curves.append(f"the standard curve ({standard})")
        return "; else ".join(curves) or "none: as imported"

    @property
    def title(self) -> str:
        return self.target.name + " (simulated data)" * self.target.network.simulated

    @property
    def licence(self) -> str:
        return one_line(self.target.network.licence) or "not stated"

    @property
    def citation(self) -> str:
        return one_line(self.target.network.citation) or "not stated"

    @cached_property
    def notes(self) -> str:
        """How the values were chosen and made."""
        options = self.options
        resampling = (
            f"{CHOICES['interval'][options.interval]} means (sums of precipitation, vector means "
            "of wind direction), stamped at their start, where readings cover at least "
            f"{100 * options.min_coverage:g} % of the time."
        )
        source = CHOICES["flag_source"][options.flag_source].rstrip(".")
        sentences = [
            SIMULATED_NOTE * self.target.network.simulated,
            f"{CHOICES['flags'][options.flags]}, {'as imported' if options.raw else 'calibrated'}.",
            resampling * bool(options.interval_s),
            f"Flags in force: {source}.",
            "Times are UTC, and depths are positive down.",
            f"Written by soilbook {__version__}.",
        ]
        return " ".join(filter(None, sentences))

    def is_empty_error(self) -> UserError:
        return UserError(
            f"{self.target.name} has no readings to export with these options. "
            "Widen the period, the variable or the flags, or lower the minimum coverage."
        )
