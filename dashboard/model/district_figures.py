"""The figures of a scene's districts as the page words, sorts and shades them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from dashboard.arrays import Floats, Ints
from dashboard.model.analysis import Analysis
from dashboard.model.shading import Shading
from dashboard.wording import at_least, decimals_for, round_up
from sphcore import NearestSiteDistance
from sphcore._units import Scale
from sphcore._wording import nth_nearest, percent, shortened

ROWS_PER_PAGE = 300  # the world's countries fit on one
_MANY = 40  # districts; among more, the few worst must not leave all the rest one shade
_ROUNDING = 1e-9  # a change this small, beside its figure, is none


class Order(NamedTuple):
    key: str
    descending: bool

    @classmethod
    def of(cls, text: str) -> Order:
        return cls(text.removeprefix("-"), text.startswith("-"))

    def __str__(self) -> str:
        return "-" * self.descending + self.key


@dataclass(frozen=True, eq=False)
class Column:
    """`values` are in its unit, by row of the table, and end with the total."""

    key: str
    title: str
    unit: str
    values: Floats
    decimals: int
    more_is_worse: bool = True
    change: Column | None = None  # from the baseline

    @property
    def heading(self) -> str:
        return self.title + f" ({self.unit})" * bool(self.unit)

    def text(self, value: float) -> str:
        """Never 0 for what is not."""
        if np.isnan(value):
            return "–"
        if self.unit == "%":
            return percent(value / 100).removesuffix("%")
        least = 10.0**-self.decimals
        is_slight = bool(0 < value < least / 2)
        return "<" * is_slight + f"{least if is_slight else value:,.{self.decimals}f}"

    def with_unit(self, value: float) -> str:
        return self.text(value) + (self.unit if self.unit in ("%", "") else f" {self.unit}")

    def entry(self, row: int) -> tuple[str, str, str]:
        """The figure, its change, and whether that is "better" or "worse"."""
        text, change = self.text(self.values[row]), self.change
        step = change.values[row] if change else 0
        if not (change and abs(step) > 0):
            return text, "", ""
        verdict = "worse" if (step > 0) == self.more_is_worse else "better"
        return text, ("+" if step > 0 else "−") + change.text(abs(step)), verdict


class Row(NamedTuple):
    district: int | None
    name: str
    entries: list[tuple[str, str, str]]


class Page(NamedTuple):
    columns: Sequence[Column]
    rows: list[Row]
    sums: list[Row]  # what lies in no district, and the total
    first: int
    out_of: int


class DistrictFigures:
    """Making one is slow, and belongs in a job. `reaches` are r and any others, in radians."""

    def __init__(self, analysis: Analysis, reaches: Sequence[float], scale: Scale) -> None:
        self.districts, self.law = analysis.scene.districts, analysis.law
        baseline = analysis.baseline.law if analysis.baseline else None
        table = self.districts.table(self.law, reaches, baseline)
        self.warnings, self.notes = table.warnings, table.notes[len(table.warnings) :]
        if baseline:
            self.notes += (f"Changes are from {analysis.scene.baseline_label or 'the baseline'}.",)
        self._names = [*table.names, "Total"]
        self._listed: Ints = table.rows[table.rows < len(self.districts)]
        self._row_of = {district: row for row, district in enumerate(self._listed.tolist())}
        self.columns = _columns(table, scale)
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
        return Order(key, key != "name" and self.column(key).more_is_worse != is_change)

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
        ends = column.with_unit(low), "≥ " * bool(high < known.max()) + column.with_unit(high)
        if not column.more_is_worse and (high > low or low == 0):
            shades, ends = 1 - shades, (ends[1], ends[0])
        return Shading(self.districts, shades, _Tooltips(self), self.title_of(column), ends)

    def title_of(self, column: Column) -> str:
        """In full, for where no heading says who is counted."""
        k = self.law.k
        to_nth = f" the {nth_nearest(k)} site"
        if column.unit == "%":
            of_sites = f" of {at_least(k)}" * (k > 1)
            return f"Share of {self.law.domain.counts} {column.title.lower()}{of_sites}"
        if column.key in ("mean", "max"):
            return f"{column.title} distance" + f" to{to_nth}" * (k > 1)
        return column.title + f" from{to_nth}" * (k > 1 and column.key.startswith("beyond"))

    def lines(self, district: int) -> list[str]:
        name, row = shortened(self.districts.names[district], 80), self._row_of.get(district)
        if row is None:
            return [name, "Nothing to measure here"]
        lines = [name]
        for column in self.columns:
            _, change, _ = column.entry(row)
            figure = column.with_unit(column.values[row])
            title = re.sub(".* beyond", "Beyond", column.title)  # the first line says who
            lines.append(f"{title}: {figure}" + f" ({change})" * bool(change))
        return lines


class _Tooltips(Sequence[list[str]]):
    """Worded only when the pointer asks, since there may be thousands."""

    def __init__(self, figures: DistrictFigures) -> None:
        self._figures = figures

    def __len__(self) -> int:
        return len(self._figures.districts)

    def __getitem__(self, district: Any) -> Any:
        return self._figures.lines(district)


def _columns(table: Any, scale: Scale) -> list[Column]:
    over, per_radian = table.law.domain, scale.per_radian
    amount = scale.area_unit * (over.dimension > 0), per_radian**over.dimension
    length = scale.unit, per_radian
    # By the library's name: ours, the title, the unit and its size.
    kinds = {
        over.quantity: ("amount", over.heading, *amount),
        "mean": ("mean", "Mean", *length),
        "max": ("max", "Largest", *length),
    }
    for place, r in enumerate(table.within, start=1):
        number, reach = str(place) * (place > 1), scale.distance(r, trim=True).replace(" ", "\xa0")
        kinds[table.key("within", r)] = f"within{number}", f"Within {reach}", "%", 100
        kinds[table.key("beyond", r)] = f"beyond{number}", f"{over.heading} beyond {reach}", *amount
    kinds["sites"] = "sites", "Sites", "", 1

    totals = _totals(table, table.law)
    before = _totals(table, table.baseline) if table.baseline else {}
    columns: list[Column] = []
    for name, (key, title, unit, size) in kinds.items():
        values = np.append(table.columns[name], totals[name]) * size
        is_count = key == "sites" or not (unit or over.counts == "weight")
        like = columns[0].values if key.startswith("beyond") else values
        decimals = 0 if is_count else 1 if unit == "%" else decimals_for(like[:-1])
        column = Column(key, title, unit, values, decimals, unit != "%" and key != "sites")
        if before and key != "amount":
            steps = np.append(table.columns[f"{name}_change"], totals[name] - before[name]) * size
            steps[np.abs(steps) <= _ROUNDING * (100 if unit == "%" else like)] = 0
            change = replace(column, key=f"{key}_change", title=f"{title}: change", values=steps)
            column = replace(column, change=replace(change, unit=unit.replace("%", "points")))
        columns.append(column)
    return columns


def _totals(table: Any, law: NearestSiteDistance) -> dict[str, float]:
    """From the law, since districts that overlap add up to more."""
    totals = {law.domain.quantity: law.total, "mean": law.mean(), "max": law.support()[1]}
    for r in table.within:
        beyond = float(law.ccdf(r))
        totals |= {table.key("within", r): 1 - beyond, table.key("beyond", r): beyond * law.total}
    return totals | {"sites": len(law.sites)}


def _sort_key(name: str) -> str:
    """Åland comes before Zambia, and Ward 2 before Ward 10."""
    letters = unicodedata.normalize("NFKD", name).casefold()
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), letters)
