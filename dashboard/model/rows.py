"""The rows of a file that are not sites at present: those filtered out, and repeated positions.

They are kept so that a filter can act before repeats are merged, as the library's does.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Container, Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from dashboard.arrays import Flags, Floats, Ints
from sphcore import Columns, InputError, Sites, to_xyz
from sphcore._wording import listed, shortened

Where = Mapping[str, tuple[str, ...]]  # as the library's: a column's name may have a sign after it
# What may follow a name, with its symbol and its words.
SIGNS = {
    "": (":", "is one of"),
    "!=": (" ≠", "is not"),
    ">=": (" ≥", "is at least"),
    "<=": (" ≤", "is at most"),
    ">": (" >", "is above"),
    "<": (" <", "is below"),
}


class Rows(NamedTuple):
    lon: Floats
    lat: Floats
    names: np.ndarray
    locked: Flags
    number: Ints  # in the order of the file, with new sites after
    merged_into: Ints  # the number of the site that stands for it, or -1
    columns: Columns

    def take(self, rows: Ints | Flags) -> Rows:
        return Rows._make([*(array[rows] for array in self[:-1]), self.columns.take(rows)])

    def joined(self, other: Rows) -> Rows:
        arrays = map(np.concatenate, zip(self[:-1], other[:-1], strict=True))
        return Rows._make([*arrays, Columns.join(self.columns, other.columns)])


def new_rows(lon: Any, lat: Any, names: Any, columns: Columns) -> Rows:
    count = columns.count
    texts = np.fromiter(names, dtype=object, count=count)
    places = np.array(lon, dtype=float), np.array(lat, dtype=float)
    return Rows(
        *places, texts, np.zeros(count, bool), np.arange(count), np.full(count, -1), columns
    )


NO_ROWS = new_rows([], [], [], Columns(count=0))


def matching(columns: Columns, where: Where) -> Flags:
    """Exactly, and without complaint of a value that edits have since removed."""
    mask = np.ones(columns.count, dtype=bool)
    for key, texts in where.items() if columns.count else ():
        name, sign = name_and_sign(key, columns)
        if is_comparison(sign):
            passed = np.zeros(columns.count, dtype=bool)
            with suppress(InputError):  # these rows hold no number
                passed = Columns({"x": columns.texts(name)}).matches({f"x{sign}": texts})
        else:
            found = map(set(texts).__contains__, columns.texts(name))
            passed = np.fromiter(found, bool, columns.count) != (sign == "!=")
        mask &= passed
    return mask


def name_and_sign(key: str, columns: Container[str]) -> tuple[str, str]:
    """A column's own name wins over a sign."""
    signs = (sign for sign in SIGNS if sign and key.endswith(sign) and key not in columns)
    sign = next(signs, "")
    return key.removesuffix(sign), sign


def is_comparison(sign: str) -> bool:
    return sign.startswith(("<", ">"))


def on_columns(where: Where, columns: Container[str]) -> Where:
    """The conditions whose column is among these."""
    return {key: where[key] for key in where if name_and_sign(key, columns)[0] in columns}


def identities(rows: Rows | Sites) -> list[tuple[float, float, str]]:
    """What a row keeps until it is moved or renamed."""
    return list(zip(rows.lon.tolist(), rows.lat.tolist(), rows.names, strict=True))


def paired(keys: Iterable[Hashable], others: Iterable[Hashable]) -> Ints:
    """For each key, the place of an equal one among the others, or -1. None is taken twice."""
    places = defaultdict[Hashable, deque[int]](deque)
    for place, key in enumerate(others):
        places[key].append(place)
    return np.array([places[key].popleft() if places.get(key) else -1 for key in keys], np.intp)


def divided(rows: Rows, chosen: Flags) -> tuple[Sites, Ints, Rows]:
    """The sites that the chosen rows make, the index of each one's row, and the other rows."""
    given, index = rows.take(chosen), np.flatnonzero(chosen)
    sites = Sites.from_lonlat(given.lon, given.lat, given.names, given.columns)
    own, merged_into = index[sites.rows], np.full(len(chosen), -1)
    if sites.merged:
        repeats = np.setdiff1d(index, own)
        nearest = KDTree(sites.xyz).query(to_xyz(rows.lon[repeats], rows.lat[repeats]))[1]
        merged_into[repeats] = rows.number[own[nearest]]
    others = np.delete(np.arange(len(chosen)), own)
    return sites, own, rows._replace(merged_into=merged_into).take(others)


def value_counts(parts: tuple[Columns, ...], name: str, where: Where) -> Counter[str]:
    """Of the rows that pass the filter's other columns."""
    others = {key: where[key] for key in where if name_and_sign(key, parts[0])[0] != name}
    counts = Counter[str]()
    for part in parts:
        if part.count:
            counts.update(part.texts(name)[matching(part, others)].tolist())
    return counts


def described(where: Where, columns: Container[str]) -> str:
    parts = []
    for key, texts in where.items():
        name, sign = name_and_sign(key, columns)
        values = listed([shortened(text, 30) for text in texts], 3)
        parts.append(f"{shortened(name, 30)}{SIGNS[sign][0]} {values}")
    return "; ".join(parts)
