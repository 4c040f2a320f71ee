"""Flags, findings and people's decisions. They lie on top of the readings, and change none."""

from networks.quality._reading import daily_means, read, read_in_parts

__all__ = ["daily_means", "read", "read_in_parts"]
