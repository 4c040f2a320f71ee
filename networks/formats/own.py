"""The files that soilbook writes: what the writers, the readers and the command must agree on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from networks.formats.layouts import Heading, Layout
from networks.spellings import Depths
from networks.variables import VARIABLES, depth_label


@dataclass(frozen=True)
class ExportFormat:
    title: str
    suffix: str
    media_type: str
    is_text: bool = False


EXPORT_FORMATS = {
    "csv": ExportFormat("CSV, a row for each reading", ".csv", "text/csv", is_text=True),
    "wide-csv": ExportFormat("CSV, a column for each series", ".csv", "text/csv", is_text=True),
    "xlsx": ExportFormat(
        "Excel", ".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    ),
    "ismn": ExportFormat("ISMN archive", ".zip", "application/zip"),
    "netcdf": ExportFormat("NetCDF (CF-1.8)", ".nc", "application/x-netcdf"),
    "parquet": ExportFormat("Parquet", ".parquet", "application/vnd.apache.parquet"),
    "geojson": ExportFormat(
        "GeoJSON, the stations only", ".geojson", "application/geo+json", is_text=True
    ),
}
INTERVALS = {"own": "As measured", "hourly": "Hourly", "daily": "Daily"}
DEFAULT_COVERAGE = 0.75

#: The last columns of a table, which describe it and hold no readings.
DESCRIPTIONS = ("calibration", "notes", "licence", "citation")
#: The notes of a simulated network start with this.
SIMULATED_NOTE = "Simulated data: no instrument measured them."

_WIDE_NAME = re.compile(r"(\w+) (-?[\d.]+)(?: to (-?[\d.]+))? m (.+) \[([^\[\]]+)\]")


def wide_names(variable: str, depths: Depths, sensor: str, unit: str) -> tuple[str, str]:
    """The headings of a series' values and of its flags."""
    ends = dict.fromkeys(f"{depth:z.6f}".rstrip("0").rstrip(".") for depth in depths)
    name = f"{variable} {' to '.join(ends)} m {sensor}"
    return f"{name} [{unit}]", f"{name} flags"


def _wide_heading(heading: Heading, names: Sequence[str]) -> Heading:
    match = _WIDE_NAME.fullmatch(heading.name)
    if not match or match[1] not in VARIABLES:
        return heading
    variable, top, bottom, sensor, unit = match.groups()
    try:
        depths = float(top), float(bottom or top)
    except ValueError:
        return heading
    flags = wide_names(variable, depths, sensor, unit)[1]
    return replace(
        heading,
        port=f"{sensor} {depth_label(*depths)}",
        variable=variable,
        unit=unit,
        depths=depths,
        sensor=sensor,
        flag_position=names.index(flags) if flags in names else None,
        has_worded_flags=True,
    )


def as_own(layout: Layout) -> Layout:
    """Any other table comes back as it is. Columns may have been deleted since the export."""
    names = layout.header.names
    headings = [_wide_heading(each, names) for each in layout.headings]
    is_wide = any(each.variable for each in headings)
    is_long = "variable" in layout.keys and (layout.is_export or "soilbook_flags" in names)
    if not (is_wide or is_long):
        return layout
    keys = dict(layout.keys)
    if "flags" in keys and "ismn_flags" not in keys:
        # The flags in force may be our own, and must not come back as ISMN's.
        keys.setdefault("provider_flags", keys.pop("flags"))
    described = {"flags", "soilbook_flags", "review", *DESCRIPTIONS}
    notes = [row.cell(names.index("notes")) for row in layout.header.rows[:1] if "notes" in names]
    return replace(
        layout,
        headings=headings,
        keys=keys,
        passed_over={each.position for each in headings if each.name in described}
        | {each.flag_position for each in headings if each.flag_position},
        is_wide_export=is_wide,
        origin=replace(layout.origin, simulated=any(n.startswith(SIMULATED_NOTE) for n in notes)),
    )
