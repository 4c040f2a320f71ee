from django.db import models

from networks.models.stations import Station
from networks.variables import VARIABLES, depth_label
from workspace.models import Owned


class Sensor(Owned):
    """An instrument at one depth. Its period runs from its first reading to its last."""

    project_path = "station__network__project"

    station = models.ForeignKey(Station, models.PROTECT, related_name="sensors")
    name = models.CharField(max_length=200)
    depth_from_m = models.FloatField(help_text="Positive down; a height is negative.")
    depth_to_m = models.FloatField()
    start = models.DateTimeField(null=True)
    end = models.DateTimeField(null=True)

    class Meta:
        ordering = ["depth_from_m", "depth_to_m", "name"]
        constraints = [
            models.UniqueConstraint(
                fields=["station", "name", "depth_from_m", "depth_to_m"], name="sensor_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} at {self.depth_label}"

    @property
    def depth_label(self) -> str:
        return depth_label(self.depth_from_m, self.depth_to_m)

    @property
    def middle_m(self) -> float:
        return (self.depth_from_m + self.depth_to_m) / 2


class Series(Owned):
    """One variable of one sensor. `networks.store` holds its readings and keeps its counts."""

    project_path = "sensor__station__network__project"

    class Stamp(models.TextChoices):
        INSTANT = "instant"
        START = "start"
        END = "end"
        UNKNOWN = "unknown"

    class Statistic(models.TextChoices):
        SAMPLE = "sample"
        MEAN = "mean"
        SUM = "sum"

    sensor = models.ForeignKey(Sensor, models.PROTECT, related_name="series")
    variable = models.CharField(max_length=50)
    stamp = models.CharField(
        max_length=10, choices=Stamp, help_text="Which moment of its interval a time stands for."
    )
    statistic = models.CharField(max_length=10, choices=Statistic)
    aliases = models.JSONField(
        default=list, help_text="[sensor, depth from, depth to] as other files have them."
    )
    count = models.BigIntegerField(default=0)
    good_count = models.BigIntegerField(default=0)
    start = models.DateTimeField(null=True)
    end = models.DateTimeField(null=True)
    revision = models.PositiveIntegerField(default=0, help_text="Rises when readings change.")

    class Meta:
        verbose_name_plural = "series"
        ordering = ["variable", "sensor__depth_from_m", "sensor__depth_to_m", "start", "id"]
        constraints = [models.UniqueConstraint(fields=["sensor", "variable"], name="series_once")]

    def __str__(self) -> str:
        return f"{self.label.lower()} at {self.sensor.depth_label} ({self.sensor.name})"

    @property
    def label(self) -> str:
        return VARIABLES[self.variable].label

    @property
    def unit(self) -> str:
        return VARIABLES[self.variable].unit

    @property
    def good_share(self) -> float | None:
        return self.good_count / self.count if self.count else None
