"""The rows of a file, of which only some are sites: the rest are filtered out, or are repeats."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from sphcore._columns.columns import Columns
from sphcore._columns.filters import is_comparison, name_and_sign
from sphcore._columns.values import LazyColumn
from sphcore._errors import InputError
from sphcore._geometry.vectors import Flags, Floats, Ints
from sphcore._sites import Repeats, Sites, repeats_of

Where = Mapping[str, tuple[str, ...]]  # exact texts by column, whose name may have a sign after it


class Rows(NamedTuple):
    lon: Floats
    lat: Floats
    names: np.ndarray
    locked: Flags
    number: Ints  # in the order of the file, with new sites after
    merged_into: Ints  # the number of the site that stands for it, or -1
    columns: Columns

    @classmethod
    def new(cls, lon: Any, lat: Any, names: Any, columns: Columns) -> Rows:
        count = columns.count
        texts = np.fromiter(names, dtype=object, count=count)
        places = np.array(lon, dtype=float), np.array(lat, dtype=float)
        numbers = np.arange(count), np.full(count, -1)
        return cls(*places, texts, np.zeros(count, bool), *numbers, columns)

    @classmethod
    def of(cls, sites: Sites) -> Rows:
        return cls.new(sites.lon, sites.lat, sites.names, sites.columns)

    @classmethod
    def merged(cls, sites: Sites) -> Rows:
        """The repeats of those sites, numbered among the positions that were given."""
        (lon, lat, given, columns), site = repeats_of(sites)
        numbers = np.delete(np.arange(len(sites) + len(site)), sites.rows)
        names = (name or f"Row {row + 1}" for name, row in zip(given.values, numbers, strict=True))
        rows = cls.new(lon, lat, names, columns)
        return rows._replace(number=numbers, merged_into=sites.rows[site])

    def take(self, rows: Ints | Flags) -> Rows:
        return Rows._make([*(array[rows] for array in self[:-1]), self.columns.take(rows)])

    def joined(self, other: Rows) -> Rows:
        arrays = map(np.concatenate, zip(self[:-1], other[:-1], strict=True))
        return Rows._make([*arrays, Columns.join(self.columns, other.columns)])

    def first_free_number(self, others: Ints) -> int:
        """The first row number after those of these rows and the others."""
        return 1 + int(max(others.max(), self.number.max(initial=0)))

    def sites(self) -> Sites:
        return Sites.from_lonlat(self.lon, self.lat, self.names, self.columns)

    def as_repeats(self) -> Repeats:
        return Repeats(self.lon, self.lat, LazyColumn.of(self.names.copy()), self.columns)

    def with_column(self, name: str) -> Rows:
        """It is blank, unless they have it already."""
        blank = Columns({name: np.empty(0, dtype=object)})
        return self._replace(columns=Columns.join(self.columns, blank))

    def without_column(self, name: str) -> Rows:
        kept = {key: values for key, values in self.columns.items() if key != name}
        return self._replace(columns=Columns(kept, self.columns.count))

    def identities(self) -> list[tuple[float, float, str]]:
        """Each row keeps its identity until it is moved or renamed."""
        return list(zip(self.lon.tolist(), self.lat.tolist(), self.names, strict=True))

    def places_among(self, others: Rows) -> Ints:
        """For each row, that of the others with its position and name; or else -1."""
        return paired(self.identities(), others.identities())

    def counterparts(self, others: Rows) -> Ints:
        """As `places_among`, but the position or the name alone will do."""
        found, ours, theirs = np.full(len(self.lon), -1), self.identities(), others.identities()
        for part in (slice(0, 3), slice(0, 2), slice(2, 3)):
            left, free = np.flatnonzero(found < 0), np.setdiff1d(np.arange(len(theirs)), found)
            pairs = paired([ours[row][part] for row in left], [theirs[row][part] for row in free])
            found[left[pairs >= 0]] = free[pairs[pairs >= 0]]
        return found


NO_ROWS = Rows.new([], [], [], Columns(count=0))


def matching(columns: Columns, where: Where) -> Flags:
    """Unlike `Columns.matches`, it is exact, and does not mind a value that edits have removed."""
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


def paired(keys: Iterable[Hashable], others: Iterable[Hashable]) -> Ints:
    """For each key, the place of an equal one among the others, or -1. None is taken twice."""
    places = defaultdict[Hashable, deque[int]](deque)
    for place, key in enumerate(others):
        places[key].append(place)
    return np.array([places[key].popleft() if places.get(key) else -1 for key in keys], np.intp)
