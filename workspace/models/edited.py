from typing import Any, ClassVar

from django.db import models
from simple_history.models import HistoricalRecords

from workspace.models.projects import Owned


class Edited(Owned):
    """A record that people edit. Every state of it is kept. Save it with `workspace.editing`."""

    #: Fields that soilbook keeps up to date, and that an edit must not write back.
    derived_fields: ClassVar[tuple[str, ...]] = ()

    version = models.PositiveIntegerField(
        default=0, editable=False, help_text="Rises with every change."
    )
    #: Whether a person has entered or changed it. Undoing an import spares such records.
    is_typed = models.BooleanField(default=False, editable=False)

    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.version += 1
        if kwargs.get("update_fields"):
            kwargs["update_fields"] = {*kwargs["update_fields"], "version"}
        super().save(*args, **kwargs)
