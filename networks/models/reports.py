from django.db import models
from django.urls import reverse

from networks.models.stations import Network
from workspace.models import Owned, User


class Report(Owned):
    """A quality report as it was written, with all that is needed to write it again."""

    project_path = "network__project"

    network = models.ForeignKey(Network, models.PROTECT, related_name="reports")
    settings = models.JSONField()
    soilbook_version = models.CharField(max_length=40)
    fingerprint = models.CharField(max_length=64, help_text="Of the stations, soil and readings.")
    findings = models.JSONField()
    stations = models.JSONField()
    #: HTML with its own styles and figures, so that later releases show it unchanged.
    body = models.TextField()
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Quality report on {self.network}"

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])
