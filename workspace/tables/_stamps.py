"""Dates and times in any usual spelling. Whether the day or the month comes first is decided
from the whole column."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import lru_cache
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from workspace.errors import FileError

DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
NO_OFFSET = np.iinfo(np.int32).min

_DAY = 86_400
_LONGEST_STAMP = 50
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = -25_569
_MONTHS = {
    start: number
    for number, starts in enumerate(
        (
            *("jan ene", "feb fev", "mar mrz", "apr avr abr", "may mai", "jun juin", "jul juil"),
            *("aug aou ago", "sep", "oct okt", "nov", "dec dez dic"),
        ),
        1,
    )
    for start in starts.split()
}
_ZONES = {
    name: offset
    for offset, names in {
        **{"+0": "wet", "+1": "cet west wat mez", "+2": "cest eet sast cat mesz", "+3": "eest eat"},
        **{"+9": "jst kst", "+10": "aest", "+11": "aedt", "+12": "nzst", "+13": "nzdt"},
        **{"-4": "edt", "-5": "est cdt", "-6": "mdt", "-7": "mst pdt", "-8": "pst", "-10": "hst"},
        "": "cst ist bst",  # each stands for several zones, so the user must tell
    }.items()
    for name in names.split()
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[,. ]+")
_DATE = re.compile(r"(\d{1,4}|[a-z]{3,9})([-/. ]+)(\d\d?|[a-z]{3,9})[-/., ]+(\d{4}|\d\d?)", re.A)
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.h]?([0-5]\d)(?:[:.]?([0-5]\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?m\.?)?\s*"
    r"(z|utc|gmt)?\s*(?:([+-])(\d\d?)(?::?([0-5]\d))?)?",
    re.ASCII,
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[ T_-]?(\d\d(?:\d\d){0,2}Z?)?(?:\.0+)?", re.ASCII)
_WITHOUT_COLON = re.compile(r"(.{6,})[ T](\d\d?[.h]\d\d(?:\.\d\d)?|\d\d? ?[AaPp][Mm]|\d\d)")
_YEAR_LAST = re.compile(r"(.*:\d\d) ((?:19|20)\d\d)")

_Days = dict[str, int]  # since 1970, by each order of the parts that gives a date


def _day_number(year: int, month: int, day: int) -> int | None:
    try:
        return date(year, month, day).toordinal() - _EPOCH if 1899 <= year <= 2200 else None
    except ValueError:
        return None


def _plain(text: str) -> str:
    if len(text := text.strip()) > _LONGEST_STAMP:
        return "?"
    text = unicodedata.normalize("NFKD", re.sub("[年月]", "-", text).replace("日", ""))
    text = re.sub("[−–]", "-", text).encode("ascii", "ignore").decode().lower()
    return text.strip(" \t,_'\"@=")


@lru_cache(maxsize=2**14)
def _days(text: str) -> _Days:
    word = re.sub(r"(?<=\d)(t|st|nd|rd|th)\b|[ .-]+$", "", _WEEKDAY.sub("", _plain(text)))
    word = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", word)
    word = re.sub(r"^(\d\d?)([a-z]{3})(\d+)$", r"\1 \2 \3", word)
    if not (match := _DATE.fullmatch(word)):
        return {}
    parts, found = (match[1], match[3], match[4]), {}
    for order in DATE_ORDERS:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if not (year.isdigit() and day.isdigit() and len(year) in (2, 4) and len(day) <= 2):
            continue
        # Nobody writes the month first with dots, or a short year before a month's name.
        if month.isdigit() and (len(month) > 2 or (order == "mdy" and match[2] == ".")):
            continue
        if not month.isdigit() and order == "ymd" and len(year) == 2:
            continue
        number = int(month) if month.isdigit() else _MONTHS.get(month[:4]) or _MONTHS.get(month[:3])
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        if (days := _day_number(century + int(year), number or 0, int(day))) is not None:
            if not month.isdigit() or len(parts[0]) == 4:
                return dict.fromkeys(DATE_ORDERS, days)
            found[order] = days
    return found


@lru_cache(maxsize=2**17)
def _clock(text: str) -> tuple[int, int]:
    """Seconds since midnight, or -1 if it is no time, and the offset from UTC that it states."""
    if not text.strip():
        return 0, NO_OFFSET
    word = _plain(text).removeprefix("t")
    before, _, zone = word.rpartition(" ")
    if zone in _ZONES:
        word = f"{before} {_ZONES[zone]}"
    if not (match := _CLOCK.fullmatch(word)):
        return -1, NO_OFFSET
    hour, minute, second, half, utc, sign, offset_hours, offset_minutes = match.groups("")
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute or 0) + round(float(second.replace(",", ".") or 0))
    offset = int(f"{sign}1") * (3600 * int(offset_hours or 0) + 60 * int(offset_minutes or 0))
    if seconds > _DAY or (half == "a" and int(hour) > 12) or int(hour) > 24 or abs(offset) > 50_400:
        return -1, NO_OFFSET
    return seconds, offset if utc or sign else NO_OFFSET


def _from_count(cell: str) -> tuple[str, str]:
    """Unix time, and the days that spreadsheets count."""
    if re.fullmatch(r"1\d{9}(\d{3}|\.\d+)?", cell, re.ASCII):
        seconds, zone = int(cell[:10]), "Z"
    elif re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", cell, re.ASCII):
        seconds, zone = round((float(cell.replace(",", ".")) + _EXCEL_EPOCH) * _DAY), ""
        # Five decimals of a day are good to a second only.
        seconds = seconds if 1 < seconds % 60 < 59 else 60 * round(seconds / 60)
    else:
        return cell, ""
    time = datetime.fromtimestamp(seconds, UTC)
    return f"{time:%Y-%m-%d}", f"{time:%H:%M:%S}{zone}"


def _parted(cell: str) -> tuple[str, str]:
    """The date and the time of day."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    if (colon := cell.find(":")) > 6:
        if cell[-5:-4] == " " and (match := _YEAR_LAST.fullmatch(cell, colon - 2)):
            return f"{cell[: colon - 2]} {match[2]}", match[1]
        return cell[: colon - 2], cell[colon - 2 :]
    cell = cell.strip()
    if match := _COMPACT.fullmatch(cell):
        return match[1], match[2] or ""
    if (match := _WITHOUT_COLON.fullmatch(cell)) and _days(match[1]):
        return match[1], match[2]
    return _from_count(cell)


def _all_parted(cells: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    cut, joined = cells[0].find(":") - 2, "".join(cells)
    if cut > 4 and joined.isascii() and set(map(str.find, cells, repeat(":"))) == {cut + 2}:
        clocks = [cell[cut:] for cell in cells]
        if not any(map(_YEAR_LAST.fullmatch, set(clocks))):
            return [cell[:cut] for cell in cells], clocks
    days, times = zip(*map(_parted, cells), strict=True)
    return days, times


def is_stamp(cell: str, *, counts: bool = False) -> bool:
    """`counts` admits Unix times and spreadsheet days, which look like any other number."""
    if not 6 <= len(cell) + counts <= _LONGEST_STAMP:
        return False
    day, clock = _parted(cell.strip())
    is_count = _from_count(cell.strip())[1]
    return bool(_days(day)) and _clock(clock)[0] >= 0 and (counts or not is_count or day.isdigit())


@dataclass(frozen=True, eq=False)
class Stamps:
    """For each row: whether it has a time, that time by its own clock, and any offset it states."""

    is_valid: NDArray[np.bool_]
    seconds: NDArray[np.int64]
    offsets: NDArray[np.int32]
    #: Empty unless the dates could be read in several ways.
    date_order: str

    @property
    def has_offset(self) -> NDArray[np.bool_]:
        return np.asarray(self.offsets != NO_OFFSET)


class StampReader:
    """Is fed a column piece by piece, and decides when it has seen all of it."""

    def __init__(self) -> None:
        self._codes: dict[str, int] = {}
        self._is_date: list[bool] = []
        self._parts: list[NDArray[np.int32]] = [np.empty((0, 3), np.int32)]

    def _code(self, day: str) -> int:
        if not _days(day):
            day = ""
        if day not in self._codes:
            self._codes[day] = len(self._codes)
            self._is_date.append(bool(day))
        return self._codes[day]

    def feed(self, cells: Sequence[str]) -> NDArray[np.bool_]:
        """Returns which of the cells can be a time."""
        days, clocks = _all_parted(cells)
        codes = {day: self._code(day) for day in dict.fromkeys(days)}
        part = np.empty((len(cells), 3), np.int32)
        part[:, 0] = list(map(codes.__getitem__, days))
        places = {clock: place for place, clock in enumerate(dict.fromkeys(clocks))}
        part[:, 1:] = np.array(list(map(_clock, places)))[list(map(places.__getitem__, clocks))]
        self._parts.append(part)
        return np.asarray(np.array(self._is_date)[part[:, 0]] & (part[:, 1] >= 0))

    def _read_as(self, order: str, rows: NDArray[np.int32]) -> Stamps:
        days = np.array([_days(day).get(order, np.nan) for day in self._codes])[rows[:, 0]]
        is_valid = np.isfinite(days) & (rows[:, 1] >= 0)
        seconds = np.nan_to_num(days).astype(np.int64) * _DAY + rows[:, 1]
        return Stamps(is_valid, seconds, rows[:, 2].copy(), order)

    def finish(self, *, order: str = "", likely_order: str = "") -> Stamps:
        """`order` is obeyed; `likely_order` only settles what the column leaves open."""
        rows, dates = np.concatenate(self._parts), [_days(day) for day in self._codes if day]
        if all(len(each) == 3 and len(set(each.values())) == 1 for each in dates):
            stamps = self._read_as("ymd", rows)
            return Stamps(stamps.is_valid, stamps.seconds, stamps.offsets, "")
        _check_not_swapped([day for day in self._codes if day])
        fitting = {each: sum(each in days for days in dates) for each in DATE_ORDERS}
        orders = [order] if order else [o for o in fitting if fitting[o] == max(fitting.values())]
        if misfits := [day for day in self._codes if _days(day) and orders[0] not in _days(day)]:
            cause = "is not" if order else "is not, like the other dates,"
            raise FileError(f"“{misfits[0].strip()}” {cause} {DATE_ORDERS[orders[0]]}")
        readings = _likeliest([self._read_as(each, rows) for each in orders])
        if any(not np.array_equal(each.seconds, readings[0].seconds) for each in readings):
            readings = [each for each in readings if each.date_order == likely_order]
            if not readings:
                example = next(d for d in self._codes if len(set(_days(d).values())) > 1).strip()
                raise FileError(
                    f"“{example}” may be {' or '.join(DATE_ORDERS[each] for each in orders)}, "
                    f"and no other date tells. State the order (--date-order {'|'.join(orders)})"
                )
        return readings[0]


def _check_not_swapped(dates: list[str]) -> None:
    """A spreadsheet set for the other order swaps the dates that it can, and leaves the rest."""
    converted = [each for each in dates if re.match(r"\d{4}-\d\d-(0\d|1[012])", each)]
    left = [each for each in dates if len(_days(each)) == 1]
    if converted and left and len(converted) + len(left) == len(dates):
        raise FileError(
            f"some dates are like “{converted[0].strip()}” and all after the 12th like "
            f"“{left[0].strip()}”, so a spreadsheet may have swapped days and months. "
            "Import the logger's own file"
        )


def _likeliest(readings: list[Stamps]) -> list[Stamps]:
    """A logger that runs through midnight reaches the next day, not the next month."""

    def step_between_dates(stamps: Stamps) -> tuple[float, bool]:
        seconds = np.unique(stamps.seconds[stamps.is_valid])
        steps, is_new_day = np.diff(seconds), np.diff(seconds // _DAY) > 0
        if not is_new_day.any():
            return 0, False
        step = float(np.median(steps[is_new_day]))
        within = steps[~is_new_day]
        return step, bool(within.size) and step < _DAY and step <= 2 * float(np.median(within))

    if len(readings) == 1:
        return readings
    judged = [(each, *step_between_dates(each)) for each in readings]
    return (
        [each for each, _, runs_on in judged if runs_on]
        or [each for each, step, _ in judged if step < 360 * _DAY]
        or readings
    )
