"""The real ISMN stations as plain arrays, read without a database."""

import zipfile
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from modeling.quality.checks import Probe, Site
from modeling.quality.records import Record
from networks import formats
from networks.formats.records import InputFile, SiteFacts
from networks.readings import Readings
from workspace import text

ARCHIVES = (
    "hawaii_kemolegulch_header_2005_2020",
    "hawaii_scan_header_2017_2018",
    "europe_header_2024_2025",
    "amma_catch_header_2017_2018",
)


@dataclass
class RealStation:
    longitude: float
    #: By variable, top depth and sensor.
    series: dict = field(default_factory=dict)
    soil: list = field(default_factory=list)

    def record(self, variable, depth=None):
        """The sensors of one depth as one record, in SI units."""
        parts = [r for (v, d, _), r in self.series.items() if v == variable and depth in (None, d)]
        joined = Readings.joined(parts)
        seconds, rows = np.unique(joined.times, return_index=True)
        values = joined.values[rows]
        if variable.endswith("temperature"):
            return Record(seconds, values + 273.15)
        return Record(seconds, values / 1000 if variable == "precipitation" else values)

    def site(self):
        """For the checks, with a probe for each sensor."""
        probes = {}
        for key, (name, readings) in enumerate(sorted(self.series.items())):
            variable, depth, _ = name
            record = RealStation(self.longitude, {name: readings}).record(variable)
            probes.setdefault(variable, []).append(Probe(key, depth, record))
        return Site(
            longitude=self.longitude,
            temperature=probes.get("soil_temperature", []),
            moisture=probes.get("soil_moisture", []),
            air_temperature=probes.get("air_temperature", [None])[0],
            rain=probes.get("precipitation", [None])[0],
        )

    def depths(self, variable):
        return sorted({depth for each, depth, _ in self.series if each == variable})

    def saturation(self, depth):
        layers = (each for each in self.soil if each.depth_from_m <= depth < each.depth_to_m + 1e-9)
        return next((s for e in layers if (s := e.properties.get("saturation_m3m3"))), None)


@cache
def real_stations(shared_data):
    stations, by_label, facts = {}, {}, []
    for name in ARCHIVES:
        archive = zipfile.ZipFile(shared_data / "ground" / "ismn" / f"{name}.zip")
        for path in archive.namelist():
            if not (found := formats.recognise(text.first_lines(archive.open(path)))):
                continue
            file = InputFile(path.rpartition("/")[2], lambda a=archive, p=path: a.open(p))
            for each in found.read(file):
                if isinstance(each, SiteFacts):
                    facts.append(each)
                    continue
                station = stations.setdefault(each.site.station, RealStation(each.site.longitude))
                by_label[each.site.label] = station
                key = each.channel.variable, each.channel.depth_from_m, each.channel.sensor
                station.series[key] = Readings.joined(
                    [*filter(None, [station.series.get(key)]), each.readings]
                )
    for each in facts:
        by_label[each.label].soil = each.soil
    return stations
