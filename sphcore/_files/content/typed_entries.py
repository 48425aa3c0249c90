"""Entries are text, but those of a source with types also remember their values."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sphcore._columns.values import Array, array_of


class Typed(str):
    """The text of a value that is not text, such as a number in JSON."""

    value: Any


def typed(text: str, value: Any) -> str:
    if value is None or (isinstance(value, str) and value == text):
        return text
    entry = Typed(text)
    entry.value = value
    return entry


def values_of(entries: Iterable[str]) -> Array:
    values = [each.value if isinstance(each, Typed) else each or None for each in entries]
    is_blank = all(value is None for value in values)
    return array_of([""] * len(values) if is_blank else values)
