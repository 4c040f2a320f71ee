from dataclasses import dataclass, replace

from networks.formats.records import Site
from networks.names import name_key
from networks.variables import VARIABLES
from workspace.errors import UserError
from workspace.timezones import parse_zone

MOISTURE_UNITS = ("m3/m3", "percent")


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """What the user says about the files, as typed. Empty means that the files are to tell."""

    station: str = ""  # NETWORK/STATION
    position: str = ""  # LAT,LON
    timezone: str = ""
    variable: str = ""
    moisture_unit: str = ""

    def __post_init__(self) -> None:
        self._names()
        self._coordinates()
        if self.timezone:
            parse_zone(self.timezone)
        if self.variable and self.variable not in VARIABLES:
            raise UserError(f"{self.variable} is not one of: {', '.join(VARIABLES)}.")
        if self.moisture_unit and self.moisture_unit not in MOISTURE_UNITS:
            raise UserError(f"The unit of moisture is {' or '.join(MOISTURE_UNITS)}.")

    def _names(self) -> tuple[str, str] | None:
        if not self.station:
            return None
        network, _, station = (part.strip() for part in self.station.partition("/"))
        if not all(name_key(name) and len(name) <= 200 for name in (network, station)):
            raise UserError(f"Write the station like MAQU/NST05, not {self.station}.")
        return network, station

    def _coordinates(self) -> tuple[float, float] | None:
        if not self.position:
            return None
        try:
            latitude, longitude = map(float, self.position.split(","))
        except ValueError:
            raise UserError(
                f"Write the position in degrees, like 33.9,102.15, not {self.position}."
            ) from None
        if not (abs(latitude) <= 90 and abs(longitude) <= 180):
            raise UserError(f"{self.position} is not on Earth. The latitude comes first.")
        return latitude, longitude

    def _applied_to(self, site: Site) -> Site:
        network, station = self._names() or (site.network, site.station)
        latitude, longitude = self._coordinates() or (site.latitude, site.longitude)
        return replace(
            site, network=network, station=station, latitude=latitude, longitude=longitude
        )
