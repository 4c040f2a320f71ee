from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from networks.export import _geojson, _ismn, _long, _netcdf, _wide
from networks.export._options import ExportOptions
from networks.export._selection import Selection
from networks.formats.own import EXPORT_FORMATS
from networks.targets import Target

_WRITERS: dict[str, Callable[[Selection], Iterator[bytes]]] = {
    "csv": _long.write_csv,
    "wide-csv": _wide.write_wide_csv,
    "xlsx": _long.write_xlsx,
    "ismn": _ismn.write_ismn,
    "netcdf": _netcdf.write_netcdf,
    "parquet": _long.write_parquet,
    "geojson": _geojson.write_geojson,
}


@dataclass(frozen=True)
class Export:
    file_name: str
    media_type: str
    content: Iterator[bytes]


def export(target: Target, options: ExportOptions) -> Export:
    """What cannot be exported is refused here, before any of the content has been sent."""
    kind = EXPORT_FORMATS[options.format]
    content = _WRITERS[options.format](Selection(target, options))
    name = target.name.replace("/", "-") + f"-{options.interval}" * bool(options.interval_s)
    return Export(name + kind.suffix, kind.media_type, chain(list(islice(content, 1)), content))
