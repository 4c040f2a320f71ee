"""Which columns tell the time, and joining them into stamps."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta

from workspace.errors import FileError
from workspace.tables._chunks import Chunk
from workspace.tables._numbers import parse_number
from workspace.tables._stamps import is_stamp
from workspace.tables._table import Row

TIME_ROLES = {
    "date": "Date, with or without the time",
    "time": "Time of day, like 13:30 or 1330",
    "year": "Year",
    "month": "Month",
    "day": "Day of the month",
    "day_of_year": "Day of the year",
    "hour": "Hour",
    "minute": "Minute",
    "second": "Second",
    "half": "AM or PM",
}
TIME_WORD = re.compile(
    r"dat[eu]|time|zeit|fecha|heure|hora|^(utc|gmt|dt|day|year|epoch|unix)|时间|日期", re.IGNORECASE
)
_NAMED = {
    "year": r"year|yr|yyyy|jahr|annee",
    "month": r"month|mon?|mm|monat|mois",
    "day_of_year": r"doy|dayofyear|jday|julian(day)?|yday",
    "day": r"day|dd?|dy|tag|jour",
    "time": r"hhmm(ss)?|hourminute|hrmin|(utc|local|lst)?(time|zeit|heure|hora)(utc|local)?"
    r"|uhrzeit",
    "hour": r"hour|hr|hh|stunde",
    "minute": r"minute|min|mi|mn",
    "second": r"seconds?|sec|ss",
}
_CLOCK = re.compile(r"\d\d?[:h]\d\d\b.{0,20}|\d\d? ?[AP]M", re.ASCII | re.IGNORECASE)
_HALF = re.compile(r"[ap]\.?m\.?", re.IGNORECASE)


def _mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    filled = [cell for cell in cells if cell]
    return bool(filled) and sum(bool(test(cell)) for cell in filled) > len(filled) / 2


def _whole_numbers(cells: Sequence[str]) -> list[int]:
    usable = all(cell.isascii() and cell.isdigit() and len(cell) < 5 for cell in cells)
    return list(map(int, cells)) if usable else []


def _are_clock_numbers(cells: Sequence[str]) -> bool:
    """Like 30, 100 and 1330."""
    values = _whole_numbers(cells)
    return bool(values) and 100 <= max(values) <= 2400 and all(v % 100 < 60 for v in values)


def _from_values(columns: Sequence[Sequence[str]]) -> dict[str, int]:
    """Without names, only the usual order of the leading columns is trusted."""
    limits = {"year": (1950, 2100), "month": (1, 12), "day": (1, 31), "day_of_year": (1, 366)}
    limits |= {"hour": (0, 24), "minute": (0, 59)}

    def fits(role: str, cells: Sequence[str]) -> bool:
        if role == "time":
            return _are_clock_numbers(cells)
        values, (low, high) = _whole_numbers(cells), limits[role]
        return bool(values) and low <= min(values) and max(values) <= high

    for layout in (
        *("year month day hour minute", "year month day time", "year month day hour"),
        *("year day_of_year time", "day_of_year time"),
    ):
        roles = layout.split()
        if len(roles) < len(columns) and all(map(fits, roles, columns)):
            return {role: position for position, role in enumerate(roles)}
    return {}


def find_time_columns(names: Sequence[str], rows: Sequence[Row]) -> dict[str, int]:
    """Positions by role. Empty if nothing looks like a time."""
    columns = [[row.cell(position) for row in rows[:60]] for position in range(len(names))]
    found = _by_names_and_cells(names, columns)
    halves = [p for p, cells in enumerate(columns) if _mostly(cells, _HALF.fullmatch)]
    return found | {"half": halves[0]} if found and halves else found


def _by_names_and_cells(names: Sequence[str], columns: list[list[str]]) -> dict[str, int]:
    width = len(names)
    plain = [re.sub(r"\(.*|\[.*|[^a-z]", "", name.lower()) for name in names]
    named = {
        role: position
        for role, pattern in _NAMED.items()
        for position in reversed(range(width))
        if re.fullmatch(pattern, plain[position])
    }

    def holds_stamps(position: int) -> bool:
        counts = bool(TIME_WORD.search(names[position]))
        return _mostly(columns[position], lambda cell: is_stamp(cell, counts=counts))

    if dated := [position for position in range(width) if holds_stamps(position)]:
        # A date that never changes, beside one that does, is the download's.
        changing = [position for position in dated if len(set(columns[position])) > 1] or dated
        first = min(changing, key=lambda p: ("utc" not in plain[p], not TIME_WORD.search(names[p])))
        found = {"date": first}
        if any(re.search(r":[1-5]|:0[1-9]|[1-9]:|[12]0:|\d{10}", c) for c in columns[first]):
            return found
        beside = [p for p in (first + 1, first - 1, *range(width)) if 0 <= p < width and p != first]
        for position in beside:
            # Numbers such as 530 may as well be a day's measurements.
            days_repeat = len(set(columns[first])) < len(columns[first])
            is_numbered = position == named.get("time") or (
                position == first + 1
                and days_repeat
                and (not names[position] or position == named.get("hour"))
                and _are_clock_numbers(columns[position])
            )
            if _mostly(columns[position], _CLOCK.fullmatch) or is_numbered:
                return found | {"time": position}
        return found | {r: named[r] for r in ("hour", "minute", "second") if r in named}
    if "day" in named and "month" not in named:
        named.setdefault("day_of_year", named.pop("day"))
    if "day" in named:
        named.pop("day_of_year", None)
    elif "day_of_year" in named:
        named.pop("month", None)
    else:
        return {} if any(names) else _from_values(columns)
    if "hour" in named and "time" not in named and _are_clock_numbers(columns[named["hour"]]):
        named["time"] = named.pop("hour")
    if "hour" in named and "minute" not in named and plain.count("mm") == 2:
        named["minute"] = plain.index("mm", named["month"] + 1)
    return named


class TimeColumns:
    """Turns the time columns of one chunk after another into a stamp for each row."""

    def __init__(self, positions: Mapping[str, int], *, year: int | None = None) -> None:
        self._positions, self._year, self._last_day = positions, year, 0.0
        has_day = "day_of_year" in positions or {"month", "day"} <= positions.keys()
        if "date" not in positions and not has_day:
            raise FileError(
                "no column holds dates that can be read. Name the columns that tell the time "
                "(--time COLUMN=date, or year, month, day, day_of_year, time, hour, minute)"
            )
        if not ({"date", "year"} & positions.keys() or year):
            raise FileError("its dates have no year. State the year of its first row (--year)")

    def _day(self, cells: dict[str, str]) -> tuple[str, float]:
        """The date, and the seconds that a fraction of a day adds."""
        if "date" in cells:
            return re.sub(r"[ T]0?0:00(:00)?$", "", cells["date"]), 0
        month, day = _number(cells.get("month", "1")), _number(cells.get("day", "1"))
        ordinal = _number(cells.get("day_of_year", "1"))
        if "year" in cells:
            year = int(_number(cells["year"]))
            year += 0 if year > 99 else 1900 if year >= 69 else 2000
        else:
            assert self._year
            roughly = 30 * (month - 1) + day + ordinal
            self._year += roughly < self._last_day - 300
            year, self._last_day = self._year, roughly
        found = date(year, int(month), int(day)) + timedelta(int(ordinal) - 1)
        if found.year != year and ordinal > 366:
            raise ValueError
        return found.isoformat(), ordinal % 1 * 86_400

    def _stamp(self, cells: dict[str, str]) -> str:
        if half := cells.pop("half", ""):
            return f"{cells['date'] if cells.keys() == {'date'} else self._stamp(cells)} {half}"
        try:
            day, seconds = self._day(cells)
            if clock := cells.get("time"):
                # Spreadsheets give a bare time a date in 1899.
                clock = re.sub(r"^(1899|1900)-\d\d-\d\d ", "", clock)
                if not re.fullmatch(r"0[.,]\d{3,}", clock):
                    digits = 4 if len(clock) <= 4 else 6
                    return (
                        f"{day} {_with_colons(clock.zfill(digits)) if clock.isdigit() else clock}"
                    )
                seconds = 86_400 * _number(clock)
            elif "time" in cells:
                raise ValueError
            elif "hour" in cells:
                scales = {"hour": 3600, "minute": 60, "second": 1}
                seconds = sum(scale * _number(cells.get(r, "0")) for r, scale in scales.items())
            if "second" not in cells:
                seconds = 60 * round(seconds / 60)
        except (ValueError, OverflowError):
            return "? " + " ".join(cells.values())
        minutes, second = divmod(round(seconds), 60)
        return f"{day} {minutes // 60:02}:{minutes % 60:02}:{second:02}"

    def stamps(self, chunk: Chunk) -> Sequence[str]:
        if self._positions.keys() == {"date"}:
            return chunk.column(self._positions["date"])
        rows = zip(*map(chunk.column, self._positions.values()), strict=True)
        return [
            self._stamp(dict(zip(self._positions, map(str.strip, r), strict=True))) for r in rows
        ]


def _with_colons(digits: str) -> str:
    return ":".join(digits[start : start + 2] for start in range(0, len(digits), 2))


def _number(cell: str) -> float:
    if (number := parse_number(cell, "," if "," in cell else ".")) is None or number < 0:
        raise ValueError
    return number
