from dataclasses import dataclass
from datetime import date

from networks.analysis.options import check_choices, day_period
from networks.flags import FLAG_SOURCES
from networks.formats.own import DEFAULT_COVERAGE, EXPORT_FORMATS, INTERVALS
from networks.store import Period
from networks.variables import VARIABLES
from workspace.errors import UserError

#: For each option that is a choice: its values, and each in words.
CHOICES: dict[str, dict[str, str]] = {
    "format": {name: each.title for name, each in EXPORT_FORMATS.items()},
    "variable": {"": "All variables"} | {name: each.label for name, each in VARIABLES.items()},
    "flags": {"all": "All readings", "good": "Good readings only"},
    "flag_source": dict(FLAG_SOURCES),
    "interval": INTERVALS,
}
_SECONDS = {"hourly": 3600, "daily": 86_400}


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    format: str = "csv"
    variable: str = ""
    flags: str = "all"
    flag_source: str = "file"
    raw: bool = False
    interval: str = "own"
    #: The share of an hour or a day that its readings must cover.
    min_coverage: float = DEFAULT_COVERAGE
    start: date | None = None
    end: date | None = None

    def __post_init__(self) -> None:
        check_choices(self, CHOICES)
        if not 0 <= self.min_coverage <= 1:
            raise UserError(
                f"The minimum coverage is a share from 0 to 1, not {self.min_coverage:g}."
            )
        day_period(self.start, self.end)

    @property
    def period(self) -> Period:
        return day_period(self.start, self.end)

    @property
    def interval_s(self) -> int | None:
        return _SECONDS.get(self.interval)
