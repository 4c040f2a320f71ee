from django.db import models
from django.urls import reverse

from networks.models.loggers import Logger
from networks.models.series import Series
from networks.models.stations import Station
from workspace.models import Job, Owned, Project, SourceFile, User


class Import(Owned):
    project = models.ForeignKey(Project, models.PROTECT, related_name="imports")
    title = models.TextField()
    options = models.JSONField(default=dict)
    soilbook_version = models.CharField(max_length=40)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    undone_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])


class ImportedFile(Owned):
    """What became of one file of an import."""

    project_path = "part_of__project"

    class Status(models.TextChoices):
        STORED = "stored"
        UNCHANGED = "unchanged", "Nothing new"
        EMPTY = "empty"
        SKIPPED = "skipped"
        FAILED = "failed"

    id = models.AutoField(primary_key=True)  # every reading holds one, so it is kept small
    part_of = models.ForeignKey(Import, models.PROTECT, related_name="files")
    name = models.TextField()
    source = models.ForeignKey(SourceFile, models.PROTECT, null=True, related_name="+")
    path_in_archive = models.TextField(blank=True)
    format = models.CharField(max_length=100, blank=True)
    status = models.CharField(max_length=10, choices=Status)
    message = models.TextField(blank=True)
    warnings = models.JSONField(default=list)
    stations = models.ManyToManyField(Station, related_name="imported_files")
    loggers = models.ManyToManyField(Logger, related_name="imported_files")
    #: For a table, options that leave nothing to guess, so that it is always read the same again.
    settled = models.JSONField(null=True)
    #: Choices among its conflicts, kept for when an event that removed those is taken back.
    dormant_choices = models.JSONField(default=list)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class ImportedSeries(Owned):
    """What became of one file's rows for one series."""

    project_path = "file__part_of__project"

    file = models.ForeignKey(ImportedFile, models.CASCADE, related_name="counts")
    series = models.ForeignKey(Series, models.CASCADE, related_name="imports")
    added = models.BigIntegerField(default=0)
    repeated = models.BigIntegerField(default=0, help_text="Were stored already.")
    conflicting = models.BigIntegerField(default=0)
    missing = models.BigIntegerField(default=0, help_text="Rows without a value.")
    read_as = models.TextField(blank=True, help_text="The table's column, and its unit.")
    start = models.DateTimeField(null=True)
    end = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["file", "series"], name="counted_once")]

    def __str__(self) -> str:
        return f"{self.series} from {self.file}"


class Conflict(Owned):
    """A second, different value for a time. The first stays in force until somebody chooses."""

    project_path = "file__part_of__project"

    class Choice(models.TextChoices):
        STORED = "stored"
        OTHER = "other"

    series = models.ForeignKey(Series, models.CASCADE, related_name="conflicts", db_index=False)
    time = models.DateTimeField()
    stored_value = models.FloatField()
    other_value = models.FloatField()
    file = models.ForeignKey(ImportedFile, models.CASCADE, related_name="conflicts")
    line = models.BigIntegerField()
    choice = models.CharField(max_length=10, blank=True, choices=Choice, db_default="")
    chosen_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    chosen_at = models.DateTimeField(null=True)
    #: While the other value is in force, the file that the stored one came from.
    stored_file_id = models.IntegerField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["series", "time", "other_value"], name="conflict_once")
        ]

    def __str__(self) -> str:
        return f"{self.stored_value} or {self.other_value} at {self.time:%Y-%m-%d %H:%M} UTC"


class Preview(Owned):
    """Uploaded files and what their import would do, while somebody corrects how they are read."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="previews")
    title = models.TextField()
    source_ids = models.JSONField()
    options = models.JSONField(default=dict)
    #: Options that replace the common ones, by `Member.key`.
    file_options = models.JSONField(default=dict)
    #: The outcome of the latest trial that has ended.
    result = models.JSONField(null=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    is_stored = models.BooleanField(default=False)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("preview", args=[self.pk])
