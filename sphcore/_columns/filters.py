"""What a filter may be, and which texts of a column its values stand for."""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from sphcore._columns.suggestions import advice, folded, listed, quoted
from sphcore._columns.values import (
    LazyColumn,
    Value,
    plain_value,
    text_of,
)
from sphcore._errors import InputError

Where = Mapping[str, Any]
_WHERE_FORM = '{"type": ["A", "B"], "owner": "X"}'


def checked_where(where: object) -> dict[str, list[Value]]:
    """A filter as lists of plain values by column."""
    if where is None:
        return {}
    if not isinstance(where, Mapping):
        raise InputError(f"where must be a dict such as {_WHERE_FORM}, not {quoted(where)}.")
    checked = {}
    for name, given in where.items():
        if isinstance(name, bool) or not isinstance(name, str | numbers.Integral):
            raise InputError(f"The keys of where are the names of columns, not {quoted(name)}.")
        is_list = _is_collection(given) and not isinstance(given, Mapping)
        values = list(given) if is_list else [given]
        for value in values:
            if _is_collection(value) or callable(value) or isinstance(value, slice | re.Pattern):
                raise InputError(
                    f"where needs a value or a list of values for {quoted(name)}, "
                    f"as in {_WHERE_FORM}, not a {type(value).__name__}."
                )
        checked[str(name)] = list(map(plain_value, values))
    return checked


def described(where: Mapping[str, Sequence[Value]]) -> str:
    """Such as "'type' is 'A' or 'B', and 'owner' is blank"."""
    return ", and ".join(
        f"{quoted(name)} is {listed(list(map(text_of, values)), ' or ') or 'in an empty list'}"
        for name, values in where.items()
    )


def _is_collection(value: object) -> bool:
    is_single = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_single


def matching_texts(name: str, column: LazyColumn, values: list[Value]) -> set[str]:
    """The column's texts that any of the values stands for."""
    distinct, found = column.distinct, set[str]()
    groups: dict[Callable[[str], str], dict[str, list[str]]] = {}

    def alike(text: str, spelling: Callable[[str], str]) -> list[str]:
        if spelling not in groups:
            groups[spelling] = {}
            wanted = {spelling(text_of(value)) for value in values}
            for each in distinct:
                if (key := spelling(each)) in wanted:
                    groups[spelling].setdefault(key, []).append(each)
        return groups[spelling].get(spelling(text), [])

    for value in values:
        text = text_of(value)
        if type(value) in (int, float):
            texts = alike(text, _without_last_zeros)
        else:
            texts = [text] if text and text in distinct else alike(text, folded)
        if not (texts or column.is_text):  # "7.0", as typed on a command line
            texts = alike(text, _without_last_zeros)
        if not texts:
            what = f"the value {quoted(text)}" if text else "a blank"
            hint = advice(text, distinct, "values") if distinct else ""
            raise InputError(f"No row has {what} in the column {quoted(name)}. {hint}".strip())
        found.update(texts)
    return found


def _without_last_zeros(text: str) -> str:
    """1.50 is the number 1.5, but 007 is a code."""
    text = text.strip()
    is_decimal = text.endswith("0") and re.fullmatch(r"-?\d+\.\d+", text)
    return text.rstrip("0").removesuffix(".") if is_decimal else text
