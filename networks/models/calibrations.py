from django.core.exceptions import ValidationError
from django.db import models

from networks.models.series import Sensor
from networks.models.stations import between, not_in_future
from networks.variables import SOIL_MOISTURE, VARIABLES
from workspace.models import Edited, Owned, User


class Calibration(Owned):
    """Never changed, only withdrawn. Where two periods overlap, the higher version holds."""

    project_path = "sensor__station__network__project"

    class Method(models.TextChoices):
        POLYNOMIAL = "polynomial", "Linear or polynomial"
        TOPP = "topp", "Topp's equation"
        TOMST = "tomst", "TOMST curve"
        CS616 = "cs616", "CS616 standard curve"

    class Input(models.TextChoices):
        STANDARD = "standard", "The value by the probe's standard curve"
        RAW = "raw", "The value as imported"

    sensor = models.ForeignKey(Sensor, models.PROTECT, related_name="calibrations")
    variable = models.CharField(max_length=50, default=SOIL_MOISTURE)
    version = models.PositiveIntegerField(editable=False)
    #: The series' signal, for which alone it has a meaning.
    signal = models.CharField(max_length=20, blank=True, editable=False)
    start = models.DateTimeField(null=True, blank=True)
    end = models.DateTimeField(null=True, blank=True, help_text="Not included.")
    method = models.CharField(max_length=20, choices=Method)
    coefficients = models.JSONField(default=list, blank=True, help_text="From the constant up.")
    input = models.CharField(max_length=10, choices=Input, default=Input.STANDARD)
    soil = models.CharField(max_length=50, blank=True, help_text="For a TOMST curve.")
    corrects_temperature = models.BooleanField(default=False)
    note = models.CharField(max_length=500, blank=True)
    #: For one that was fitted: the pairs of reading and sample, and the errors.
    fit = models.JSONField(null=True, editable=False)
    created_by = models.ForeignKey(
        User, models.SET_NULL, null=True, editable=False, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)
    withdrawn_by = models.ForeignKey(
        User, models.SET_NULL, null=True, editable=False, related_name="+"
    )
    withdrawn_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["-version", "id"]
        constraints = [
            models.UniqueConstraint(fields=["sensor", "variable", "version"], name="version_once")
        ]

    def __str__(self) -> str:
        if self.method != self.Method.POLYNOMIAL:
            text = self.get_method_display() + (f", {self.soil}" if self.soil else "")
            return text + ", corrected for temperature" * self.corrects_temperature
        x = "raw" if self.input == self.Input.RAW else "x"
        powers = ["", f" {x}", *(f" {x}{power}" for power in "²³⁴⁵")]
        terms = (f"{c:.5g}{power}" for c, power in zip(self.coefficients, powers, strict=False))
        return " + ".join(terms).replace("+ -", "− ").replace("-", "−")

    @property
    def variable_label(self) -> str:
        return VARIABLES[self.variable].label


class Sample(Edited):
    """Soil that was taken beside a sensor, weighed, dried and weighed again."""

    project_path = "sensor__station__network__project"

    sensor = models.ForeignKey(Sensor, models.PROTECT, related_name="samples")
    time = models.DateTimeField(validators=[not_in_future])
    wet_g = models.FloatField("wet (g)", null=True, blank=True, validators=between(0, 1e6))
    dry_g = models.FloatField("dry (g)", null=True, blank=True, validators=between(0, 1e6))
    tare_g = models.FloatField(
        "container (g)",
        null=True,
        blank=True,
        validators=between(0, 1e6),
        help_text="If weighed too.",
    )
    volume_cm3 = models.FloatField(
        "volume (cm³)", null=True, blank=True, validators=between(1, 1e6)
    )
    bulk_density_g_cm3 = models.FloatField(
        "dry bulk density (g/cm³)",
        null=True,
        blank=True,
        validators=between(0.02, 2.6),
        help_text="If the volume is unknown.",
    )
    stated_m3m3 = models.FloatField(
        "moisture (m³/m³)",
        null=True,
        blank=True,
        validators=between(0, 1),
        help_text="Instead of the masses.",
    )
    note = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["time", "id"]

    def __str__(self) -> str:
        return f"Sample beside {self.sensor}"

    @property
    def moisture_m3m3(self) -> float:
        """With water at 1 g/cm³."""
        if self.wet_g is None or self.dry_g is None:
            return self.stated_m3m3 or 0.0
        water, soil = self.wet_g - self.dry_g, self.dry_g - (self.tare_g or 0)
        return water / (self.volume_cm3 or soil / (self.bulk_density_g_cm3 or 1))

    def clean(self) -> None:
        if self.stated_m3m3 is not None and self.wet_g is None and self.dry_g is None:
            return
        if self.wet_g is None or self.dry_g is None or self.stated_m3m3 is not None:
            raise ValidationError("Give either the wet and the dry mass, or the moisture.")
        if not self.wet_g >= self.dry_g > (self.tare_g or 0):
            raise ValidationError("The masses must fall from wet to dry to the container alone.")
        if not (self.volume_cm3 or self.bulk_density_g_cm3):
            raise ValidationError("Give the sample's volume, or the soil's dry bulk density.")
        if self.moisture_m3m3 > 1:
            raise ValidationError(f"That is {self.moisture_m3m3:.2f} m³/m³: more than pure water.")
