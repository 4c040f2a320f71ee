"""What people enter about a station: its loggers, sensors and visits, and their effect on data."""
