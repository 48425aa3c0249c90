"""What a filter may be, and which texts of a column its values stand for."""

from __future__ import annotations

import numbers
import operator
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from sphcore._columns.suggestions import advice, all_quoted, folded, quoted
from sphcore._columns.values import LazyColumn, Value, plain_value, text_of
from sphcore._errors import InputError
from sphcore._text import counted, listed, shortened

Where = Mapping[str, Any]
_WHERE_FORM = '{"type": ["A", "B"], "owner": "X"}'
# What may follow a column's name in a filter, with its symbol and its words.
SIGNS = {
    "": (":", "is"),
    "!=": (" ≠", "is not"),
    ">=": (" ≥", "is at least"),
    "<=": (" ≤", "is at most"),
    ">": (" >", "is above"),
    "<": (" <", "is below"),
}
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    ">=": operator.ge,
    "<=": operator.le,
    ">": operator.gt,
    "<": operator.lt,
}
_GROUPED = re.compile(r"\s*-?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?\s*")
_MAY_BE_GROUPED = re.compile(r"\s*-?[1-9]\d{0,2}[.,]\d{3}\s*")
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d{1,4})?", re.ASCII)


class NoSuchValue(InputError):
    """A filter asks for a value that no row has."""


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


def name_and_sign(key: str, names: Collection[str]) -> tuple[str, str]:
    """A key such as `beds>=` as a column and a test. A column's own name wins over any sign."""
    known = set(map(folded, names))
    if folded(key) in known:
        return key, ""
    if key.endswith("=") and folded(key[:-1]) in known:  # as `--where 'beds>=3'` arrives
        return key[:-1], ""
    for sign in SIGNS:
        if sign and key.rstrip().endswith(sign):
            name = key.rstrip().removesuffix(sign)
            return name if name in names else name.rstrip(), sign
    return key, ""


def is_comparison(sign: str) -> bool:
    return sign in _COMPARISONS


def described(where: Mapping[str, Sequence[Value]], names: Collection[str]) -> str:
    """Such as "'type' is 'A' or 'B', and 'beds' is at least 9". `names` are the columns'."""
    parts = []
    for key, values in where.items():
        name, sign = name_and_sign(key, names)
        texts = list(map(text_of, values))
        shown = " and ".join(texts) if sign in _COMPARISONS else all_quoted(texts, " or ")
        parts.append(f"{quoted(name)} {SIGNS[sign][1]} {shown or 'in an empty list'}")
    return ", and ".join(parts)


def described_briefly(where: Mapping[str, Sequence[str]], names: Collection[str]) -> str:
    """For a title, such as "type: A, B; beds ≥ 9"."""
    parts = []
    for key, texts in where.items():
        name, sign = name_and_sign(key, names)
        values = listed([shortened(text, 30) for text in texts], 3)
        parts.append(f"{shortened(name, 30)}{SIGNS[sign][0]} {values}")
    return "; ".join(parts)


def kept_texts(name: str, sign: str, column: LazyColumn, values: list[Value]) -> set[str]:
    """The column's texts that pass one test."""
    if not sign:
        return matching_texts(name, column, values)
    if sign == "!=":
        return column.distinct.keys() - matching_texts(name, column, values, must_exist=False)
    given = map(text_of, values)
    bounds = [None if _GROUPED.fullmatch(text) else number_in(text) for text in given]
    if None in bounds:
        wrong = text_of(values[bounds.index(None)])
        raise InputError(f"{quoted(name)} can only be compared with a number, not {quoted(wrong)}.")
    numbers = _numbers_in(column)
    if not numbers and any(column.distinct):
        texts = all_quoted(list(column.distinct))
        raise InputError(f"The column {quoted(name)} holds no numbers to compare, only {texts}.")
    test = _COMPARISONS[sign]
    return {text for text, n in numbers.items() if all(test(n, bound) for bound in bounds)}


def remark_on(name: str, sign: str, column: LazyColumn, values: list[Value]) -> str:
    """A warning, if a test passes over texts that it may have been meant for."""
    if sign in _COMPARISONS:
        return " ".join(_remarks_on_numbers(name, column))
    found = matching_texts(name, column, values, must_exist=False)
    if values and not found:
        hint = advice(text_of(values[0]), column.distinct, "values")
        return f"The filter on {quoted(name)} leaves out nothing. {hint}"
    spellings = set(map(folded, found))
    if others := [t for t in column.distinct if folded(t) in spellings and t not in found]:
        fate, wish = ("kept", "left out") if sign else ("left out", "kept")
        return (
            f"The column {quoted(name)} also holds {all_quoted(others)}, which the filter {fate}. "
            f"Give each spelling that you want {wish}."
        )
    return ""


def _remarks_on_numbers(name: str, column: LazyColumn) -> Iterator[str]:
    numbers = _numbers_in(column)
    if others := [text for text in column.distinct if text not in numbers]:
        rows = sum(map(column.distinct.__getitem__, others))
        which = f"{counted(rows, 'row')} with no number in {quoted(name)}"
        yield f"The filter left out {which}: {all_quoted(others)}."
    marked = [text for text in numbers if "." in text or "," in text]
    if column.is_text and marked and all(map(_MAY_BE_GROUPED.fullmatch, marked)):
        number = numbers[marked[0]].normalize()
        yield (
            f"In {quoted(name)}, {quoted(marked[0])} was read as {number:f}. "
            "If that is wrong, write the numbers without marks between their thousands."
        )


def _numbers_in(column: LazyColumn) -> dict[str, Decimal]:
    """By their texts."""
    mark = thousands_mark(column.distinct)
    found = {text: number_in(text.replace(",", mark)) for text in column.distinct}
    return {text: number for text, number in found.items() if number is not None}


def thousands_mark(texts: Iterable[str]) -> str:
    """What a comma stands for: nothing if all of them could separate thousands, or else itself."""
    commas = [text for text in texts if "," in text and text.strip()[-1].isdigit()]
    return "" if all(map(_GROUPED.fullmatch, commas)) else ","


def number_in(text: str) -> Decimal | None:
    """Exactly, however long. A comma is a decimal mark."""
    text = text.strip().replace("−", "-")
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _is_collection(value: object) -> bool:
    is_single = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_single


def matching_texts(
    name: str, column: LazyColumn, values: list[Value], *, must_exist: bool = True
) -> set[str]:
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
        if must_exist and not texts:
            what = f"the value {quoted(text)}" if text else "a blank"
            hint = advice(text, distinct, "values") if distinct else ""
            if sign := next((sign for sign in SIGNS if sign and text.startswith(sign)), ""):
                hint = f"A sign goes with the column's name, as in {quoted(name + sign)}."
            raise NoSuchValue(f"No row has {what} in the column {quoted(name)}. {hint}".strip())
        found.update(texts)
    return found


def _without_last_zeros(text: str) -> str:
    """1.50 is the number 1.5, but 007 is a code."""
    text = text.strip()
    is_decimal = text.endswith("0") and re.fullmatch(r"-?\d+\.\d+", text)
    return text.rstrip("0").removesuffix(".") if is_decimal else text
