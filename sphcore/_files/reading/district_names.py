"""Which column names the districts, and which tells their levels apart."""

import re

import numpy as np

from sphcore._columns.columns import Columns, name_like
from sphcore._errors import InputError, whole_number
from sphcore._geometry.vectors import Ints

_UNITS = (
    "ward|village|commune|municipality|municipio|lga|woreda|constituency|subcounty|district|distrito"
    "|county|department|departement|province|provincia|state|region|admin|country"
)
# Headings of names, the likeliest first. A number in one is its level, and the deepest wins.
_HEADINGS = (
    r"(?:shape|area|unit)?_?name|nom|nombre|nome|naam|namelsad|gen",
    r"name_?(\d)|adm(?:in)?_?(\d)_?(?:name|nm|en|name_en)",
    r"adm(?:in)?_?(\d)_?(?:name_?)?[a-z]{2}",
    r"name_?(?:en|latn|long)|label|title",
    rf"(?:{_UNITS})(?:_?(?:name|nam|nm|n))?",
    r"(?!var|nl_|alt|parent|iso).*(?:name|nombre|nom_|nm$).*",
)
_NOT_NAMES = re.compile(r".*(?:_id|_cd|_no|_pc|code)")
_NEARLY_AS_DISTINCT = 0.8
_MOST_LEVELS = 12


def chosen_label(columns: Columns, label: str | int) -> str:
    """`label` is a column's name, or its number from 1."""
    if isinstance(label, str) and (label in columns or not label.isdecimal()):
        return name_like(columns, label)
    if not columns:
        raise InputError("A label was chosen, but the districts have no columns.")
    number = int(label) if isinstance(label, str) else label
    return list(columns)[whole_number(number, "The label's column", least=1, most=len(columns)) - 1]


def found_label(columns: Columns) -> str | None:
    """The likeliest heading, unless its values repeat, as the names of a higher level do."""
    values = {name: {text.strip() for text in columns.texts(name)} - {""} for name in columns}
    worded = [name for name in columns if _share(values[name], r"[^\W\d_]") > 0.5]
    ranks = {name: rank for name in worded if (rank := _rank(name))}
    candidates = sorted(ranks, key=ranks.__getitem__)
    if max((len(values[name]) for name in candidates), default=0) <= columns.count / 2:
        candidates += sorted(worded, key=lambda name: _share(values[name], r"\d") > 0.5)
        candidates += [name for name in columns if re.search(r"(?i)id$|code|zip|^name$", name)]
    most = max((len(values[name]) for name in candidates), default=0)
    return next((n for n in candidates if len(values[n]) >= _NEARLY_AS_DISTINCT * most > 0), None)


def level_column(columns: Columns, overlaps: Ints) -> str | None:
    """A column of few values, in which every two districts that overlap differ."""
    found: list[tuple[bool, int, int, str]] = []
    for name in columns:
        texts = columns.texts(name)
        count, is_named = len(set(texts)), bool(re.search(r"(?i)le?ve?l|type|year", name))
        is_few = count <= _MOST_LEVELS and (is_named or count < columns.count)
        if is_few and np.all(texts[overlaps[:, 0]] != texts[overlaps[:, 1]]):
            found.append((not is_named, count, len(found), name))
    return min(found)[-1] if found else None


def _rank(heading: str) -> tuple[int, int] | None:
    heading = re.sub(r"[\s:-]+", "_", heading.strip().casefold())
    for rank, pattern in enumerate(() if _NOT_NAMES.fullmatch(heading) else _HEADINGS):
        if match := re.fullmatch(pattern, heading):
            level = int(match[match.lastindex]) if match.lastindex else 0
            return (1, 3 * -level + rank) if match.lastindex else (rank, 0)
    return None


def _share(texts: set[str], pattern: str) -> float:
    return sum(bool(re.search(pattern, text[:200])) for text in texts) / max(len(texts), 1)
