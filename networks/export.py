"""Readings as CSV, streamed."""

import csv
import io
from collections.abc import Iterable, Iterator

from networks import store
from networks.readings import stamps
from networks.targets import Target, series_of

_COLUMNS = (
    *("network", "station", "time", "variable", "depth_from_m", "depth_to_m", "sensor"),
    *("value", "unit", "flags", "ismn_flags", "provider_flags"),
)


def csv_fields(fields: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(fields)
    return line.getvalue()


def readings_csv(
    target: Target,
    *,
    period: store.Period | None = None,
    variable: str | None = None,
    good_only: bool = False,
) -> Iterator[str]:
    """A row for each reading, by station, variable, depth, sensor and time."""
    yield ",".join(_COLUMNS) + "\n"
    for station in target.stations():
        place = csv_fields([target.network.name, station.name])
        for series in series_of(station):
            if variable not in (None, series.variable):
                continue
            sensor = series.sensor
            what = csv_fields(
                [series.variable, sensor.depth_from_m, sensor.depth_to_m, sensor.name]
            )
            for part in store.read_in_parts(series, period or store.Period()):
                part = part[part.good] if good_only else part
                ends = [csv_fields([series.unit, flags.in_force, *flags]) for flags in part.flags]
                yield "".join(
                    f"{place},{time},{what},{value!r},{ends[code]}\n"
                    for time, value, code in zip(
                        stamps(part.times),
                        part.values.tolist(),
                        part.flag_codes.tolist(),
                        strict=True,
                    )
                )
