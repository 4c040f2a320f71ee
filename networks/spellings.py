"""Depths and positions as people type them."""

import re
import unicodedata

from workspace.errors import UserError

Depths = tuple[float, float]

METRES_PER = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
LENGTH_UNIT = r"mm|cm|centimet(?:er|re)s?|met(?:er|re)s?|m|inch(?:es)?|in|\"|ft|feet"
_NUMBER = r"\d*[.,]?\d+"
_DEPTH = re.compile(
    rf"(-?{_NUMBER}) ?(?:({LENGTH_UNIT})? ?(?:-|to|\.\.) ?(-?{_NUMBER}) ?)?({LENGTH_UNIT})"
    r" ?(deep|depth|below(?: ground)?|above(?: ground)?|high|height)?"
)
_DEGREES = re.compile(
    rf"([NSEW]?) ?([+-]?) ?({_NUMBER})"
    rf"(?:(?: ?[°d:] ?| )({_NUMBER})(?:(?: ?['m:] ?| )({_NUMBER}))?)?"
    r" ?(?:''|[°'\"dms])? ?([NSEW]?)"
)
_DEEPEST_M = 100


def _plain(text: str) -> str:
    if len(text) > 100:
        return "?"
    marks = {"º": "°", "˚": "°", "’": "'", "′": "'", "´": "'", "”": '"', "″": '"', "−": "-"}
    text = text.translate(str.maketrans(marks | {"–": "-"}))
    return " ".join(unicodedata.normalize("NFKC", text).split())


def metres(number: str, unit: str) -> float:
    short = {"ce": "cm", "me": "m", '"': "in", "fe": "ft"}.get(unit[:2], unit[:2])
    return round(float(number.replace(",", ".")) * METRES_PER[short], 6) + 0.0


def parse_depth(text: str) -> Depths:
    """In metres, positive down, from `5cm`, `10-40 cm`, `2 in` or `2 m above`."""
    if (word := _plain(text).lower()) in ("0", "surface"):
        return 0.0, 0.0
    if not (match := _DEPTH.fullmatch(word)):
        raise UserError(
            f"“{text[:40]}” is not a depth with its unit, like 5 cm, 10-40 cm or 2 m above ground."
        )
    first, first_unit, second, unit, side = match.groups("")
    top, bottom = metres(first, first_unit or unit), metres(second or first, unit)
    if side.startswith(("above", "h")):
        top, bottom = -abs(top) + 0.0, -abs(bottom) + 0.0
    if abs(top) > abs(bottom) and top > 0:
        raise UserError(f"The depth {text} runs upward. Write its top first.")
    if max(abs(top), abs(bottom)) > _DEEPEST_M:
        raise UserError(f"{text} is over {_DEEPEST_M} m. Is the unit right?")
    return min(top, bottom), max(top, bottom)


def parse_degrees(text: str, axis: str) -> float:
    """`axis` is latitude or longitude. Takes `-33.9`, `33°54'S`, `S33 54 0` and the like."""
    sides, limit = ("NS", 90) if axis == "latitude" else ("EW", 180)
    word = _plain(text)
    if re.fullmatch(r"[+-]?\d\.\d+[eE][+-]\d\d", word):
        word = f"{float(word):.9f}"
    word = (
        word if re.search(r"\dm ?[\d.]+s", word) else re.sub("[nsew]", lambda m: m[0].upper(), word)
    )
    if not (match := _DEGREES.fullmatch(word)):
        raise UserError(f"“{text[:40]}” is not a {axis} like 33.9, 33°54'{sides[0]} or -33 54 0.")
    before, sign, *numbers, after = match.groups("")
    degrees, minutes, seconds = (float(each.replace(",", ".") or 0) for each in numbers)
    side = before + after
    if side not in ("", *sides):
        raise UserError(f"The {axis} {text} needs {' or '.join(sides)}. Are the two swapped?")
    fractions_inside = (numbers[1] and degrees % 1) or (numbers[2] and minutes % 1)
    if max(minutes, seconds) >= 60 or fractions_inside or (sign == "-" and side == sides[0]):
        raise UserError(f"The parts of the {axis} {text} contradict each other.")
    size = degrees + minutes / 60 + seconds / 3600
    if size > limit:
        raise UserError(f"The {axis} {text} is not on Earth. The latitude comes first, in degrees.")
    return round(-size if sign == "-" or side == sides[1] else size, 9) + 0.0


def parse_position(text: str) -> tuple[float, float]:
    """Latitude and longitude, parted by a comma, a semicolon or a blank."""
    word = _plain(text)
    for parting in (";", ", ", ",", r"(?<=[\d°'\" ][NS]) ", r" (?=[EW])", " "):
        if len(parts := re.split(parting, word)) == 2:
            return parse_degrees(parts[0], "latitude"), parse_degrees(parts[1], "longitude")
    raise UserError(f"Write the position in degrees, like 33.9,102.15, not {text}.")
