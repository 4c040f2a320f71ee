"""The description that goes with a workbook or an archive."""

from collections.abc import Iterator

from networks.export._selection import Selection
from networks.flags import MEANINGS


def about(selection: Selection) -> Iterator[tuple[str, str]]:
    """Topics, each with its text."""
    yield "Title", selection.title
    yield "Licence", selection.licence
    yield "Citation", selection.citation
    yield "Notes", selection.notes
    for code, meaning in MEANINGS.items():
        yield f"Flag {code}", meaning
    for station, own in selection.stations.items():
        height = "" if station.elevation_m is None else f", elevation {station.elevation_m:g} m"
        yield (
            f"Station {station.name}",
            f"latitude {station.latitude}, longitude {station.longitude}{height}",
        )
        for series in own:
            yield (
                f"{station.name}, {series}",
                f"in {selection.unit(series)}; calibration: {selection.calibration(series)}",
            )
