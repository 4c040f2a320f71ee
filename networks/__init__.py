"""Stations, sensors, readings, file formats, depth design and quality reports."""
