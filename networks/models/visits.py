from datetime import datetime

from django.db import models
from django.urls import reverse

from networks.models.loggers import Logger, Port
from networks.models.series import Sensor
from networks.models.stations import Station, not_in_future
from workspace.models import Edited, SourceFile


class Visit(Edited):
    project_path = "station__network__project"

    station = models.ForeignKey(Station, models.PROTECT, related_name="visits")
    time = models.DateTimeField(validators=[not_in_future])
    people = models.CharField(max_length=500, blank=True)
    notes = models.TextField(blank=True)
    #: For a move that an import inferred from a new depth, and that its undoing takes back.
    imported_file = models.ForeignKey(
        "networks.ImportedFile", models.PROTECT, null=True, editable=False, related_name="+"
    )

    class Meta:
        ordering = ["-time", "-id"]

    def __str__(self) -> str:
        return f"Visit to {self.station}"

    def get_absolute_url(self) -> str:
        return reverse("visit", args=[self.pk])


class Photo(Edited):
    project_path = "visit__station__network__project"

    visit = models.ForeignKey(Visit, models.CASCADE, related_name="photos")
    name = models.TextField()
    source = models.ForeignKey(SourceFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class Event(Edited):
    """Something done or found on a visit. Removing it takes back what it did to the data."""

    project_path = "visit__station__network__project"

    class Kind(models.TextChoices):
        INSTALLED = "installed", "Sensor installed"
        REPLACED = "replaced", "Sensor replaced"
        MOVED = "moved", "Sensor moved"
        DEAD = "dead", "Sensor found dead"
        REMOVED = "removed", "Sensor removed"
        BATTERY = "battery", "Battery changed"
        CLOCK = "clock", "Clock found off"

    visit = models.ForeignKey(Visit, models.CASCADE, related_name="events")
    kind = models.CharField(max_length=20, choices=Kind)
    time = models.DateTimeField(
        null=True, blank=True, validators=[not_in_future], help_text="If not the visit's."
    )
    logger = models.ForeignKey(Logger, models.PROTECT, null=True, blank=True, related_name="events")
    port = models.ForeignKey(Port, models.PROTECT, null=True, blank=True, related_name="events")
    #: What is in the port afterwards.
    sensor = models.ForeignKey(Sensor, models.PROTECT, null=True, blank=True, related_name="events")
    #: Whether that sensor is at the depth of the one before it, whichever that turns out to be.
    keeps_depth = models.BooleanField(default=False, editable=False)
    clock_error_s = models.BigIntegerField(
        "clock error (s)", null=True, blank=True, help_text="Positive if the logger was ahead."
    )
    since = models.DateTimeField(null=True, blank=True, help_text="When the clock was last right.")
    is_drift = models.BooleanField("grew gradually", default=False)
    was_set = models.BooleanField("set right", default=True)
    note = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        text = self.get_kind_display()
        if self.port:
            return f"{text}: {self.port}" + (
                f", now {self.sensor.described}" if self.sensor else ""
            )
        if self.clock_error_s is None:
            return f"{text}: {self.logger}" if self.logger else text
        days, seconds = divmod(abs(self.clock_error_s), 86_400)
        parts = {"d": days, "h": seconds // 3600, "min": seconds // 60 % 60, "s": seconds % 60}
        size = " ".join(f"{count} {unit}" for unit, count in parts.items() if count)
        error = f"{size} {'ahead' if self.clock_error_s > 0 else 'behind'}" if size else "right"
        return f"Clock of {self.logger} found {error}" + ", not set" * (not self.was_set)

    @property
    def when(self) -> datetime:
        return self.time or self.visit.time
