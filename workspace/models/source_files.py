from pathlib import Path

from django.conf import settings
from django.db import models

from workspace.models.projects import Owned, Project


class SourceFile(Owned):
    """A file exactly as it was handed in. Equal contents share one copy on disk."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="source_files")
    name = models.TextField()
    sha256 = models.CharField(max_length=64)
    size_bytes = models.BigIntegerField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["project", "sha256", "name"], name="source_file_once")
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path:
        return Path(settings.SOILBOOK_SOURCE_FILES) / self.sha256[:2] / self.sha256
