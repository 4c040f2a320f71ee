from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from networks.models.stations import Station, between
from networks.variables import SIGNALS, VARIABLES, depth_label
from workspace.models import Edited, Owned, OwnedQuerySet


class SensorQuerySet(OwnedQuerySet["Sensor"]):
    def unused(self) -> Self:
        return self.filter(
            series=None, first_in=None, events=None, calibrations=None, samples=None, decisions=None
        )


class Sensor(Edited):
    """An instrument at one depth. Its period runs from its first reading to its last."""

    project_path = "station__network__project"
    derived_fields = ("start", "end")

    station = models.ForeignKey(Station, models.PROTECT, related_name="sensors")
    name = models.CharField(max_length=200)
    model = models.CharField(max_length=200, blank=True)
    serial = models.CharField("serial number", max_length=200, blank=True)
    depth_from_m = models.FloatField(
        "from depth (m)",
        validators=between(-100, 100),
        help_text="Positive down; a height is negative.",
    )
    depth_to_m = models.FloatField("to depth (m)", validators=between(-100, 100))
    start = models.DateTimeField(null=True, editable=False)
    end = models.DateTimeField(null=True, editable=False)

    objects = SensorQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["depth_from_m", "depth_to_m", "name"]
        constraints = [
            models.UniqueConstraint(
                fields=["station", "name", "depth_from_m", "depth_to_m"],
                name="sensor_once",
                violation_error_message="Another sensor has that name and depth.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} at {self.depth_label}"

    def get_absolute_url(self) -> str:
        return reverse("sensor", args=[self.pk])

    def clean(self) -> None:
        top, bottom = self.depth_from_m, self.depth_to_m
        if None not in (top, bottom) and top > bottom and top > 0:
            raise ValidationError(f"The depth runs upward, from {top:g} to {bottom:g} m.")

    @property
    def described(self) -> str:
        what = f"{self.model} {self.serial}".strip() or "a sensor"
        return f"{what} at {self.depth_label}" if self.middle_m else what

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
    signal = models.CharField(
        max_length=20,
        blank=True,
        choices=SIGNALS,
        help_text="What is stored, if it is not in the variable's unit and needs a curve.",
    )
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
        place = f" at {self.depth_label}" if self.depth_label else ""
        return f"{self.label.lower()}{place} ({self.sensor.name})"

    @property
    def depth_label(self) -> str:
        """Empty for weather at a height that nobody has stated, which is stored as 0."""
        is_placed = self.sensor.middle_m or VARIABLES[self.variable].place == "soil"
        return self.sensor.depth_label if is_placed else ""

    @property
    def label(self) -> str:
        return VARIABLES[self.variable].label

    @property
    def unit(self) -> str:
        return VARIABLES[self.variable].unit

    @property
    def good_share(self) -> float | None:
        return self.good_count / self.count if self.count else None
