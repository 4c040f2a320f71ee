from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse

from networks.models.reports import Report
from networks.models.series import Sensor, Series
from networks.models.stations import Network, Station
from networks.variables import VARIABLES
from workspace.models import Owned, OwnedQuerySet, User


class FlagRun(models.Model):
    """soilbook's own flags on a series. All of it can be computed again."""

    series = models.OneToOneField(Series, models.CASCADE, primary_key=True, related_name="flag_run")
    #: Of all that the flags depend on; `tallied` adds the series' own decisions.
    fingerprint = models.CharField(max_length=64)
    tallied = models.CharField(max_length=64)
    #: Runs of readings with the same flags, in seconds since 1970. Both ends are included.
    starts = ArrayField(models.BigIntegerField())
    ends = ArrayField(models.BigIntegerField())
    masks = ArrayField(models.IntegerField())
    #: By flag, why its test could not run.
    not_run = models.JSONField()
    #: By flag in force, how many readings have it.
    counts = models.JSONField()
    #: Of the good readings at this revision of the series, by days since 1970.
    revision = models.PositiveIntegerField()
    days = ArrayField(models.IntegerField())
    daily_means = ArrayField(models.FloatField())
    ran_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return f"Flags of {self.series}"


class CheckRun(models.Model):
    station = models.OneToOneField(
        Station, models.CASCADE, primary_key=True, related_name="check_run"
    )
    fingerprint = models.CharField(max_length=64)
    ran_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return f"Checks of {self.station}"


class Decision(Owned):
    """A person's word on a period. Never changed, only undone. Of two, the later holds."""

    project_path = "sensor__station__network__project"

    class Verdict(models.TextChoices):
        FLAGGED = "flagged", "Flag: the readings are not to be used"
        CLEARED = "cleared", "Clear: the readings are good, whatever their flags"

    sensor = models.ForeignKey(Sensor, models.PROTECT, related_name="decisions")
    variable = models.CharField(max_length=50)
    start = models.DateTimeField()
    end = models.DateTimeField(help_text="Included.")
    verdict = models.CharField(max_length=10, choices=Verdict)
    note = models.CharField(max_length=500)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    undone_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{VARIABLES[self.variable].label}, {self.sensor}"


class FindingQuerySet(OwnedQuerySet["Finding"]):
    def to_review(self) -> Self:
        return self.filter(status=Finding.Status.OPEN, is_current=True)


class Finding(Owned):
    """What a check suspects. It changes no reading."""

    project_path = "station__network__project"

    class Kind(models.TextChoices):
        STUCK = "stuck", "Stuck sensor"
        SWAPPED = "swapped", "Depths swapped or mislabelled"
        ZONE = "zone", "Wrong time zone"
        CLOCK = "clock", "Clock jump"
        EXPOSED = "exposed", "Sensor out of the soil"
        STEP = "step", "Sudden step"
        DRIFT = "drift", "Drift"
        BATTERY = "battery", "Dying battery"
        QUIET = "quiet", "Station gone quiet"

    class Status(models.TextChoices):
        OPEN = "open"
        ACCEPTED = "accepted"
        DISMISSED = "dismissed"

    station = models.ForeignKey(Station, models.CASCADE, related_name="findings")
    kind = models.CharField(max_length=20, choices=Kind)
    series = models.ManyToManyField(
        Series, related_name="findings", help_text="Empty if it concerns the whole station."
    )
    start = models.DateTimeField()
    end = models.DateTimeField()
    evidence = models.TextField()
    plot = models.JSONField()
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    is_current = models.BooleanField(default=True, help_text="Whether the checks still find it.")
    found_at = models.DateTimeField(auto_now_add=True)

    objects = FindingQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-end", "-id"]

    def __str__(self) -> str:
        return self.get_kind_display()

    def get_absolute_url(self) -> str:
        return reverse("finding", args=[self.pk])


class Judgement(models.Model):
    """The log of who accepted, dismissed or reopened a finding."""

    finding = models.ForeignKey(Finding, models.CASCADE, related_name="judgements")
    status = models.CharField(max_length=10, choices=Finding.Status)
    note = models.CharField(max_length=500, blank=True)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.finding}: {self.status}"


class ReportSchedule(Owned):
    project_path = "network__project"

    class Every(models.TextChoices):
        DAY = "day"
        WEEK = "week"
        MONTH = "month"

    network = models.OneToOneField(Network, models.CASCADE, related_name="report_schedule")
    every = models.CharField(max_length=10, choices=Every)
    recipients = models.ManyToManyField(User, blank=True, related_name="+")
    next_at = models.DateTimeField()
    #: The last one that reached its readers, against which the next says what is new.
    last_report = models.ForeignKey(Report, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return f"A report on {self.network} every {self.every}"
