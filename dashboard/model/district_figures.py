"""The figures of a scene's districts as the page words, sorts and shades them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dashboard.arrays import Floats, Ints
from sphcore._wording import Scale, round_up, shortened
from sphcore._wording.districts import Column, Entry, district_columns

ROWS_PER_PAGE = 300  # the world's countries fit on one
_MANY = 40  # districts; among more, the few worst must not leave all the rest one shade


class Order(NamedTuple):
    key: str
    descending: bool

    @classmethod
    def of(cls, text: str) -> Order:
        return cls(text.removeprefix("-"), text.startswith("-"))

    def __str__(self) -> str:
        return f"-{self.key}" if self.descending else self.key


@dataclass(frozen=True, eq=False)
class Shading:
    """Districts as the map shows them."""

    districts: Any  # as `read_districts` gives them
    shades: Floats  # by district: from 0 (best served) to 1, or NaN where there is no figure
    lines: Callable[[int], list[str]]  # a district's name and figures, for the tooltip
    title: str  # of the legend
    ends: tuple[str, str]  # what 0 and 1 stand for
    palette: str = "districts"


class Row(NamedTuple):
    district: int | None
    name: str
    entries: list[Entry]


class Page(NamedTuple):
    columns: Sequence[Column]
    rows: list[Row]
    sums: list[Row]  # what lies in no district, and the total
    first: int
    out_of: int


class DistrictFigures:
    """`table` is the library's, in the scale's unit."""

    def __init__(self, table: Any, scale: Scale, baseline_label: str = "") -> None:
        self.districts, self.law = table.districts, table.law
        self.warnings = table.warnings
        self.notes = tuple(note for note in table.notes if note not in table.warnings)
        if table.baseline:
            self.notes += (f"Changes are from {baseline_label or 'the baseline'}.",)
        self._names = [*table.names, "Total"]
        self._listed: Ints = table.rows[table.rows < len(self.districts)]
        self._row_of = {district: row for row, district in enumerate(self._listed.tolist())}
        self.columns = district_columns(table, scale, aligned=True)
        changes = [column.change for column in self.columns if column.change]
        self._by_key = {column.key: column for column in (*self.columns, *changes)}

    def column(self, key: str) -> Column:
        """The share within r stands in for a column that is gone."""
        return self._by_key.get(key, self._by_key["within"])

    def order(self, text: str) -> Order:
        order = Order.of(text)
        return order if order.key in ("name", *self._by_key) else Order("within", False)

    def first_order(self, key: str) -> Order:
        """The worst first; or of a change, the best."""
        is_change = key.endswith("_change")
        return Order(key, key != "name" and self.column(key).more_is_better == is_change)

    def ranked(self, order: Order) -> list[int]:
        """The districts that have a row. Ties go by the mean, and blanks come last."""
        count = len(self._listed)
        if order.key == "name":
            names = [_sort_key(name) for name in self._names[:count]]
            rows = np.array(sorted(range(count), key=names.__getitem__, reverse=order.descending))
        else:
            values = self.column(order.key).values[:count] * (-1 if order.descending else 1)
            rows = np.lexsort([-self.column("mean").values[:count], values])
        return self._listed[rows.astype(int)].tolist()

    def page(self, ranked: list[int], first: int) -> Page:
        def row_at(row: int, district: int | None = None) -> Row:
            entries = [column.entry(row) for column in self.columns]
            return Row(district, shortened(self._names[row], 120), entries)

        rows = [row_at(self._row_of[each], each) for each in ranked[first : first + ROWS_PER_PAGE]]
        sums = list(map(row_at, range(len(self._listed), len(self._names))))
        return Page(self.columns, rows, sums, first, len(ranked))

    def shading(self, key: str) -> Shading:
        column, values = self.column(key), np.full(len(self.districts), np.nan)
        values[self._listed] = column.values[: len(self._listed)]
        values[self._listed[np.isnan(self.column("mean").values[: len(self._listed)])]] = np.nan
        known = values[~np.isnan(values)] if not np.isnan(values).all() else np.full(1, np.nan)
        low, high = known.min(), known.max()
        if len(known) > _MANY and column.unit != "%" and np.quantile(known, 0.95) > low:
            high = min(high, round_up(np.quantile(known, 0.95)))
        shades = ((values - low) / ((high - low) or 1)).clip(0, 1)
        ends = column.with_unit(low), ("≥ " if high < known.max() else "") + column.with_unit(high)
        if column.more_is_better and (high > low or low == 0):
            shades, ends = 1 - shades, (ends[1], ends[0])
        return Shading(self.districts, shades, self.lines, column.full_title, ends)

    def lines(self, district: int) -> list[str]:
        name, row = shortened(self.districts.names[district], 80), self._row_of.get(district)
        if row is None:
            return [name, "Nothing to measure here"]
        lines = [name]
        for column in self.columns:
            _, change, _ = column.entry(row)
            figure = column.with_unit(column.values[row])
            lines.append(f"{column.title}: {figure}" + (f" ({change})" if change else ""))
        return lines


def _sort_key(name: str) -> str:
    """Åland comes before Zambia, and Ward 2 before Ward 10."""
    letters = unicodedata.normalize("NFKD", name).casefold()
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), letters)
