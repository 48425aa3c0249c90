"""The table by district, as the page, the report, the terminal and the printed map have it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from sphcore._geometry.vectors import Floats
from sphcore._laws.coverage import Coverage
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._text import at_least, decimals_for, nth_nearest, percent, readable, shortened, to_kth
from sphcore._units import Scale
from sphcore._wording.headline import TITLES
from sphcore._wording.phrases import LONGEST_NAME, in_points, limit_text, signed, verdict

if TYPE_CHECKING:  # it needs shapely
    from sphcore._districts.districts import DistrictTable

_ROUNDING = 1e-9  # a change this small, beside its figure, is none


class Entry(NamedTuple):
    text: str
    change: str = ""  # from the baseline; empty if there is none
    verdict: str = ""  # "better" or "worse"


@dataclass(frozen=True, eq=False)
class Column:
    """`values` are in its unit, by row of the table, and end with the total."""

    key: str
    title: str  # under a heading that says who is counted, and to which site
    full_title: str
    unit: str
    values: Floats
    decimals: int | None  # None gives each figure four digits, and a share its own sign
    more_is_better: bool = False
    change: Column | None = None  # from the baseline

    @property
    def heading(self) -> str:
        is_in_entries = self.unit == "%" and self.decimals is None
        return f"{self.title} ({self.unit})" if self.unit and not is_in_entries else self.title

    def text(self, value: float) -> str:
        """It is never 0 for what is not."""
        if np.isnan(value):
            return "–"
        if self.unit == "%":
            return percent(value / 100).removesuffix("" if self.decimals is None else "%")
        if self.decimals is None:
            return in_points(value / 100) if self.unit == "points" else readable(value, 4, 12)
        least = 10.0**-self.decimals
        if 0 < value < least / 2:
            return f"<{least:,.{self.decimals}f}"
        return f"{value:,.{self.decimals}f}"

    def with_unit(self, value: float) -> str:
        unit = self.unit if self.unit in ("%", "") else f" {self.unit}"
        return self.text(value).removesuffix("%") + unit

    def entry(self, row: int) -> Entry:
        text, change = self.text(self.values[row]), self.change
        if not (change and abs(step := change.values[row]) > 0):
            return Entry(text)
        return Entry(text, signed(step, change.text(abs(step))), verdict(step, self.more_is_better))


class DistrictRows(NamedTuple):
    """Worst first. The first heading and entry are the district's name."""

    headings: list[str]
    rows: list[list[Entry]]
    order: str  # completes "worst first, by ..."
    notes: tuple[str, ...]


def district_rows(table: DistrictTable, scale: Scale) -> DistrictRows:
    """For a table that is read once, and so cannot be sorted."""
    amount, *figures, sites = district_columns(table, scale)
    columns = [amount, sites, *figures]
    rows = [
        [Entry(shortened(table.names[row], LONGEST_NAME)), *(each.entry(row) for each in columns)]
        for row in table.worst_first.tolist()
    ]
    order = "the mean distance"
    if table.limits:
        order = f"the share within {limit_text(table.limits[0], scale)}"
    headings = ["District", *(column.heading for column in columns)]
    return DistrictRows(headings, rows, order, table.notes)


def least_served(table: DistrictTable, scale: Scale) -> str:
    """A sentence on the three worst districts."""
    key = "within" if table.limits else "mean"
    column = next(each for each in district_columns(table, scale) if each.key == key)
    rows = [row for row in table.worst_first if table.rows[row] < len(table.districts)]
    worst = [
        f"{shortened(table.names[row], 40)} ({column.with_unit(column.values[row])})"
        for row in rows[:3]
        if np.isfinite(column.values[row])
    ]
    figure = column.title[0].lower() + column.title[1:] if table.limits else "mean distance"
    return (
        f"The districts that do worst ({figure}) are {', '.join(worst)}."
        if len(rows) > 3 and worst
        else ""
    )


def district_columns(table: DistrictTable, scale: Scale, *, aligned: bool = False) -> list[Column]:
    """The table is in the scale's unit.

    `aligned` gives a column's figures the same decimals, which helps to sort them by eye.
    """
    over, totals = table.law.domain, _totals(table, table.law, table.coverage)
    before = _totals(table, table.baseline, table.baseline_coverage) if table.baseline else {}
    is_count = over.counts == "points" or ("people" in over.counts and over.total >= 100)
    columns: list[Column] = []
    for name, (key, title, full_title, unit) in _kinds(
        table, scale, "\xa0" if aligned else " "
    ).items():
        size = 100 if unit == "%" else 1
        values = np.append(table.columns[name], totals[name]) * size
        like = columns[0].values if key.startswith("beyond") else values
        decimals = None
        if key == "sites" or (is_count and not unit):
            decimals = 0
        elif aligned:
            decimals = 1 if unit == "%" else decimals_for(like[:-1])
        column = Column(
            key, title, full_title, unit, values, decimals, unit == "%" or key == "sites"
        )
        if before and key != "amount":
            steps = np.append(table.columns[f"{name}_change"], totals[name] - before[name]) * size
            steps[np.abs(steps) <= _ROUNDING * (100 if unit == "%" else like)] = 0
            change = replace(column, key=f"{key}_change", title=f"{title}: change", values=steps)
            column = replace(column, change=replace(change, unit=unit.replace("%", "points")))
        columns.append(column)
    return columns


def _kinds(table: DistrictTable, scale: Scale, space: str) -> dict[str, tuple[str, ...]]:
    """By the table's name for a column: ours, its two titles, and its unit."""
    over, k = table.law.domain, table.law.k
    amount = scale.area_unit if over.area else ""
    kinds = {over.quantity: ("amount", over.heading, over.heading, amount)}
    for key in ("mean", "max"):
        kinds[key] = key, TITLES[key], f"{TITLES[key]} distance{to_kth(k)}", scale.unit
    for place, r in enumerate(table.limits, start=1):
        number, reach = place if place > 1 else "", limit_text(r, scale)
        reach = reach.replace(" ", space)  # a narrow heading must not part it from its unit
        within = f"{over.heading} within {reach} of {at_least(k)}"
        beyond = f"{over.heading} beyond {reach}"
        in_full = f"{beyond} from the {nth_nearest(k)} site"
        if r is None:
            in_full = beyond if k == 1 else f"{over.heading} within reach of fewer than {k} sites"
        kinds[table.key("within", r)] = f"within{number}", f"Within {reach}", within, "%"
        kinds[table.key("beyond", r)] = f"beyond{number}", beyond, in_full, amount
    return kinds | {"sites": ("sites", "Sites", "Sites", "")}


def _totals(
    table: DistrictTable, law: NearestSiteDistance, coverage: Coverage | None
) -> dict[str, float]:
    """From the law, since districts that overlap add up to more."""
    totals = {law.domain.quantity: law.total, "mean": law.mean(), "max": law.support()[1]}
    for r in table.limits:
        beyond = 1 - coverage.share if coverage and r is None else float(law.ccdf(cast(float, r)))
        totals |= {table.key("within", r): 1 - beyond, table.key("beyond", r): beyond * law.total}
    return totals | {"sites": len(law.sites)}
