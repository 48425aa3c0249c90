"""What a reach, a capacity and a cost share: each is read from a column, row by row."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from sphcore._columns.filters import number_in, thousands_mark
from sphcore._columns.suggestions import advice, folded, quoted
from sphcore._errors import InputError, Note
from sphcore._geometry.vectors import Floats
from sphcore._sites import Sites, repeats_of
from sphcore._text import counted

LONGEST_ENTRY = 60
_SPACED = re.compile(r"(?<=\d)\s(?=\d{3}\b)")
_DOTTED = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def row_texts(sites: Sites, column: str) -> list[str]:
    """The sites' entries, and then those of their repeats."""
    repeats = repeats_of(sites)[0].columns
    more = repeats.texts(column).tolist() if column in repeats else [""] * repeats.count
    return sites.columns.texts(column).tolist() + more


def matched_types(texts: Iterable[str], types: Collection[str]) -> dict[str, str]:
    """The type of each entry that has one. It matches in any case, and a number in any spelling."""
    by_key = {_key(name): name for name in types}
    found = ((text, text if text in types else by_key.get(_key(text))) for text in texts)
    return {text: name for text, name in found if name is not None}


def spelling_notes(sites: Sites, column: str, types: Collection[str] | None) -> list[Note]:
    """On the types that no site has, while some sites have a type that is not among them."""
    if not types:
        return []
    present, known = dict.fromkeys(row_texts(sites, column)), set(map(_key, types))
    keys, others = set(map(_key, present)), [t for t in present if _key(t) not in known]
    return [
        Note(f"No site is of the type {quoted(name)}. {advice(name, others, 'others')}", "type")
        for name in types
        if others and _key(name) not in keys
    ]


def plain_numbers(texts: Sequence[str], noun: str, notes: list[str]) -> Floats:
    """NaN for what is none. A point that may mark thousands is noted, or else refused."""
    texts = [_SPACED.sub("", text.strip()[:LONGEST_ENTRY]) for text in texts]
    mark, dotted = thousands_mark(texts), [text for text in texts if "." in text]
    if dotted and all(map(_DOTTED.fullmatch, dotted)):
        doubt = f"The point in a {noun} such as {quoted(dotted[0])}"
        if mark:
            raise InputError(f"{doubt} may mark thousands. Write each {noun} without such points.")
        notes.append(f"{doubt} is read as a decimal point, and not as a mark of thousands.")
    numbers = (number_in(text.replace(",", mark)) for text in texts)
    return np.array([np.nan if number is None else float(number) for number in numbers])


def refusal(
    sites: Sites, column: str, entries: list[str], faults: dict[str, InputError], kind: str
) -> InputError:
    """It names the first bad row. `rows` count the sites, and then their repeats."""
    rows = np.flatnonzero([text in faults for text in entries])
    given = np.append(sites.rows, np.delete(np.arange(len(entries)), sites.rows))
    first = rows[given[rows].argmin()]
    site = first if first < len(sites) else repeats_of(sites)[1][first - len(sites)]
    text, others = entries[first], len(rows) - 1
    cause = f"({quoted(sites.names[site])}): {quoted(column)} is {quoted(text)}, {faults[text]}."
    cause += f" {counted(others, 'more row')} cannot be used either." if others else ""
    fields = {"row": int(given[first]) + 1, "cause": cause, "rows": rows}
    fields["is_too_long"] = faults[text].fields.get("is_too_long", False)
    return InputError(f"Row {fields['row']} {cause}", kind=kind, texts=[*faults], **fields)


def _key(text: str) -> object:
    number = number_in(text[:LONGEST_ENTRY])
    return folded(text) if number is None or text.strip().startswith("0") else number
