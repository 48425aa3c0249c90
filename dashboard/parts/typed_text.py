"""Numbers and distances, as people type them. Every field of one kind takes the same text."""

from __future__ import annotations

import math
import re
from typing import Protocol

from sphcore import InputError
from sphcore._wording import Scale

_UNIT = re.compile(r"[^\d]*$")
_BETWEEN = re.compile(r";|\band\b|,\s+|\s+(?=[\d.])")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?(\D*)")
_LONGEST_LIST = 200


class Typed(Protocol):
    label: str
    value: str


def typed(value: float) -> str:
    """A field shows six digits, and no exponent on a long distance."""
    return f"{value:.6g}" if value < 1e5 else f"{value:.0f}"


def number(field: Typed) -> float:
    value = _number_in(field.value.strip().removesuffix("%"))
    if value is None:
        raise _refusal(field.label, field.value, "a number")
    return value


def number_and_unit(field: Typed) -> tuple[float, str]:
    """The unit is as it was typed, and may be empty."""
    return _number_and_unit(field.label, field.value)


def distance(field: Typed, scale: Scale) -> float:
    """Returns radians. A figure with no unit of its own is in that of `scale`."""
    return _distance(field.label, field.value, scale)


def kilometres(field: Typed) -> float:
    """Reads a length that does not run along the sphere, and so cannot be an angle."""
    value, unit = number_and_unit(field)
    if Scale(unit or "km").unit in ("deg", "rad"):
        raise _refusal(field.label, field.value, "a length")
    return value / Scale(unit or "km", 1).per_radian


def distances(field: Typed, scale: Scale) -> list[float]:
    """Returns radians. A comma divides the list, unless the rest shows that it does not."""
    text = field.value[:_LONGEST_LIST]
    pieces = [piece.strip() for piece in _BETWEEN.split(text) if piece.strip()]
    parts: list[str] = []
    for piece in pieces:
        grouped = _THOUSANDS.fullmatch(piece)
        is_thousands = grouped and (len(pieces) > 1 or grouped[3] or ",0" in piece)
        is_one = is_thousands or ";" in text or re.fullmatch(r"0,\d+\D*", piece)
        parts += [piece] if is_one else filter(None, piece.split(","))
    return [_distance(field.label, part, scale) for part in parts]


def has_doubtful_comma(field: Typed) -> bool:
    """A text such as 10,100 may be one distance or two."""
    return ";" not in field.value and bool(re.search(r"\d,[1-9]\d\d(?!\d)", field.value))


def _distance(label: str, text: str, scale: Scale) -> float:
    value, unit = _number_and_unit(label, text)
    r = value / Scale(unit or scale.unit, scale.radius_km).per_radian
    if not 0 <= r <= math.pi * 1.001:  # as a field shows it, π may be rounded up
        raise _refusal(label, text, f"from 0 to {scale.distance(math.pi)}")
    return min(r, math.pi)


def _number_and_unit(label: str, text: str) -> tuple[float, str]:
    figure = _UNIT.sub("", text[:_LONGEST_LIST])
    value, unit = _number_in(figure), text[len(figure) :].removeprefix(".").strip()
    try:
        Scale(unit or "km")
    except InputError:
        value = None
    if value is None:
        raise _refusal(label, text, f"a distance, with no unit or one of {', '.join(Scale.UNITS)}")
    return value, unit


def _number_in(text: str) -> float | None:
    """Commas may group thousands. Any other comma is a decimal one."""
    text = "".join(text.split()).replace("−", "-")
    first, *groups = text.split(".")[0].split(",")
    grouped = first.lstrip("-") not in ("", "0") and all(len(group) == 3 for group in groups)
    try:
        value = float(text.replace(",", "" if grouped else "."))
    except ValueError:
        return None
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _refusal(label: str, text: str, wanted: str) -> InputError:
    instead = f", not “{text[:30]}”" if text.strip() else ""
    return InputError(f"{label} must be {wanted}{instead}.")
