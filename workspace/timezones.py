import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from workspace.errors import UserError

_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)


@cache
def _zones_by_lowercase_name() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime"}}


def parse_zone(text: str) -> tzinfo:
    """`UTC`, an offset such as `+08:00`, or a name such as `Asia/Shanghai`."""
    text = text.strip().replace("−", "-")
    if text.upper() in ("UTC", "Z"):
        return UTC
    if match := _OFFSET.fullmatch(text):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        if offset <= timedelta(hours=14):
            return timezone(-offset if match[1] == "-" else offset)
    elif name := _zones_by_lowercase_name().get(text.lower()):
        return ZoneInfo(name)
    raise UserError(f"{text} is not a time zone. Write it like UTC, +08:00 or Asia/Shanghai.")


def zone_name(text: str) -> str:
    """The one spelling under which a zone is stored."""
    name = str(parse_zone(text))
    return name.removeprefix("UTC") or name
