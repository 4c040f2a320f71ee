from datetime import datetime, timedelta, tzinfo
from typing import TYPE_CHECKING, Any, Self

from django.contrib.gis.db import models as gis
from django.contrib.gis.geos import Polygon
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

from networks.names import name_key
from networks.variables import VARIABLES, depth_label
from workspace.errors import UserError
from workspace.models import Edited, OwnedQuerySet, Project
from workspace.timezones import parse_zone, zone_name

if TYPE_CHECKING:
    from networks.models.series import Series


def between(low: float, high: float) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(low), MaxValueValidator(high)]


def not_in_future(time: datetime) -> None:
    if time > timezone.now() + timedelta(days=1) or time.year < 1900:
        raise ValidationError(f"{time:%Y-%m-%d} is in the future, or far too long ago.")


def clean_zone(text: str) -> str:
    try:
        return text and zone_name(text)
    except UserError as error:
        raise ValidationError({"time_zone": str(error)}) from error


class _Named(Edited):
    name = models.CharField(max_length=200)
    #: What every spelling of the name shares.
    key = models.TextField(editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.key = name_key(self.name)
        super().save(*args, **kwargs)

    def _check_name(self, siblings: "models.QuerySet[Any]") -> None:
        if self.name and (not name_key(self.name) or "/" in self.name):
            raise ValidationError({"name": "A name needs a letter or a digit, and has no /."})
        if other := siblings.filter(key=name_key(self.name)).exclude(pk=self.pk).first():
            raise ValidationError({"name": f"That is the name of {other} already."})


class Network(_Named):
    project = models.ForeignKey(Project, models.PROTECT, related_name="networks")
    simulated = models.BooleanField(default=False)
    licence = models.CharField(
        max_length=500, blank=True, help_text="Like CC BY 4.0. Every export carries it."
    )
    citation = models.TextField("how to cite", blank=True, max_length=2000)
    thresholds = models.JSONField(
        default=dict, blank=True, help_text="Those of quality control that are not the defaults."
    )

    class Meta:
        ordering = ["key", "id"]
        constraints = [models.UniqueConstraint(fields=["project", "key"], name="network_name_once")]

    def get_absolute_url(self) -> str:
        return reverse("network", args=[self.pk])

    def clean(self) -> None:
        self._check_name(self.project.networks.all())


class StationQuerySet(OwnedQuerySet["Station"]):
    def with_details(self) -> Self:
        """With everything that a list of stations shows, in a fixed number of queries."""
        return (
            self.select_related("network__project")
            .prefetch_related("sensors__series", "soil_layers")
            .order_by("network__key", "key", "pk")
        )

    def in_box(self, west: float, south: float, east: float, north: float) -> Self:
        """A box whose west lies east of its east spans the date line."""
        spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
        inside = models.Q()
        for left, right in spans:
            inside |= models.Q(position__intersects=Polygon.from_bbox((left, south, right, north)))
        return self.filter(inside)


class Station(_Named):
    project_path = "network__project"

    network = models.ForeignKey(Network, models.PROTECT, related_name="stations")
    position = gis.PointField(srid=4326)
    elevation_m = models.FloatField(
        "elevation (m)", null=True, blank=True, validators=between(-500, 9000)
    )
    time_zone = models.CharField(
        max_length=64, blank=True, help_text="Like UTC, +08:00 or Asia/Shanghai."
    )
    land_cover = models.TextField(blank=True)
    climate = models.TextField(blank=True)

    objects = StationQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["key", "id"]
        constraints = [models.UniqueConstraint(fields=["network", "key"], name="station_name_once")]

    def get_absolute_url(self) -> str:
        return reverse("station", args=[self.pk])

    def clean(self) -> None:
        self.time_zone = clean_zone(self.time_zone)
        self._check_name(self.network.stations.all())

    @property
    def zone(self) -> tzinfo:
        """In which its visits are typed and shown."""
        return parse_zone(self.zone_name)

    @property
    def zone_name(self) -> str:
        return self.time_zone or "UTC"

    @property
    def full_name(self) -> str:
        return f"{self.network.name}/{self.name}"

    @property
    def series(self) -> list["Series"]:
        """By variable, then from the top down."""
        found = [series for sensor in self.sensors.all() for series in sensor.series.all()]
        return sorted(found, key=lambda series: list(VARIABLES).index(series.variable))

    @property
    def latitude(self) -> float:
        return float(self.position.y)

    @property
    def longitude(self) -> float:
        return float(self.position.x)


class SoilLayer(Edited):
    """What one source says about one layer. Layers of different sources overlap."""

    project_path = "station__network__project"

    class Origin(models.TextChoices):
        MEASURED = "measured"
        MAP = "map"

    station = models.ForeignKey(Station, models.CASCADE, related_name="soil_layers")
    depth_from_m = models.FloatField("from depth (m)", validators=between(0, 100))
    depth_to_m = models.FloatField("to depth (m)", validators=between(0, 100))
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.MEASURED)
    source = models.CharField(max_length=200, help_text="The sample, report or map.")
    clay_percent = models.FloatField("clay (%)", null=True, blank=True, validators=between(0, 100))
    sand_percent = models.FloatField("sand (%)", null=True, blank=True, validators=between(0, 100))
    silt_percent = models.FloatField("silt (%)", null=True, blank=True, validators=between(0, 100))
    organic_carbon_percent = models.FloatField(
        "organic carbon (%)", null=True, blank=True, validators=between(0, 100)
    )
    saturation_m3m3 = models.FloatField(
        "saturation (m³/m³)", null=True, blank=True, validators=between(0, 1)
    )
    bulk_density_g_cm3 = models.FloatField(
        "dry bulk density (g/cm³)", null=True, blank=True, validators=between(0.02, 2.6)
    )
    #: None for a layer that someone typed in.
    imported_file = models.ForeignKey(
        "networks.ImportedFile", models.PROTECT, null=True, editable=False, related_name="+"
    )
    entered_by = models.ForeignKey(
        "workspace.User", models.SET_NULL, null=True, editable=False, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-origin", "depth_from_m", "id"]

    def __str__(self) -> str:
        return f"{self.depth_label} ({self.source})"

    @property
    def depth_label(self) -> str:
        return depth_label(self.depth_from_m, self.depth_to_m)

    def clean(self) -> None:
        top, bottom = self.depth_from_m, self.depth_to_m
        if None not in (top, bottom) and top > bottom:
            raise ValidationError(f"The layer runs upward, from {top:g} to {bottom:g} m.")
        given = (self.clay_percent, self.sand_percent, self.silt_percent)
        texture = [share for share in given if share is not None]
        total = sum(texture)
        if total > 102 or (len(texture) == 3 and total < 98):
            raise ValidationError(f"Clay, sand and silt add up to {total:g} %, not to 100 %.")
        if self.clay_percent and self.sand_percent and total <= 1:
            raise ValidationError("Clay and sand are in per cent, not fractions: 40, not 0.4.")
