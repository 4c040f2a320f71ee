from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from networks.models.series import Sensor
from networks.models.stations import Station, clean_zone
from networks.names import name_key, port_key
from networks.variables import VARIABLES
from workspace.models import Edited, Owned


class Logger(Edited):
    """What wrote a station's tables. One without a serial number takes those that name none."""

    project_path = "station__network__project"

    station = models.ForeignKey(Station, models.PROTECT, related_name="loggers")
    model = models.CharField(max_length=200, blank=True, help_text="Like Em50, ZL6 or CR1000.")
    serial = models.CharField(
        "serial number or name",
        max_length=200,
        blank=True,
        help_text="As its files give it. If it is empty, the first file fills it in.",
    )
    key = models.TextField(editable=False)
    time_zone = models.CharField(
        max_length=64,
        blank=True,
        help_text="Of its clock, if not the station's. For files imported from now on.",
    )
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["station", "key"], name="logger_once")]

    def __str__(self) -> str:
        return f"{self.model} {self.serial}".strip() or "Unnamed logger"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.key = name_key(self.serial)
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("logger", args=[self.pk])

    def clean(self) -> None:
        self.time_zone = clean_zone(self.time_zone)
        if (
            other := self.station.loggers.filter(key=name_key(self.serial))
            .exclude(pk=self.pk)
            .first()
        ):
            raise ValidationError(
                f"{self.station} has {other} already. Give another serial number."
            )


class Port(Edited):
    """A socket of a logger, or a column of its tables. Events change the sensor in it."""

    project_path = "logger__station__network__project"
    derived_fields = ("seen",)

    logger = models.ForeignKey(Logger, models.CASCADE, related_name="ports")
    name = models.CharField(max_length=400)
    key = models.TextField(editable=False)
    #: The one before any event. Without it, the port's readings wait in their files.
    first_sensor = models.ForeignKey(
        Sensor, models.PROTECT, null=True, blank=True, related_name="first_in"
    )
    #: For a column that turned out to be another port's sensor, whose events then hold for it.
    follows = models.ForeignKey(
        "self", models.SET_NULL, null=True, editable=False, related_name="followers"
    )
    #: What its files tell: the `variables`, and the sensor's `name`, `model` and `serial`.
    seen = models.JSONField(default=dict, editable=False)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["logger", "key"], name="port_once")]

    def __str__(self) -> str:
        return f"Port {self.name}" if self.name[:1].isdigit() else self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.key = port_key(self.name)
        super().save(*args, **kwargs)

    @property
    def measures(self) -> str:
        return ", ".join(VARIABLES[name].label.lower() for name in self.seen.get("variables", ()))


class RememberedLayout(Owned):
    """What people have said about a logger's tables with certain columns."""

    project_path = "logger__station__network__project"

    logger = models.ForeignKey(Logger, models.CASCADE, related_name="layouts")
    fingerprint = models.CharField(max_length=64, db_index=True)
    #: Some fields of `ImportOptions`.
    options = models.JSONField(default=dict)
    used_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["logger", "fingerprint"], name="layout_once")
        ]

    def __str__(self) -> str:
        return f"A layout of {self.logger}"
