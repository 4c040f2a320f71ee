"""Soil physics at microwave frequencies: arrays in, arrays out, no database.

Units are SI, with temperatures in K and texture as mass fractions. See docs/library.md.
"""
