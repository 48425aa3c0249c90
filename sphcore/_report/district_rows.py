"""A table by district in words, as the report and the terminal both show it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from sphcore._text import percent, readable
from sphcore._units import Scale

if TYPE_CHECKING:  # it needs shapely
    from sphcore._districts.table import DistrictTable

_LONGEST_NAME = 60
_ROUNDING = 1e-9  # of a figure; a smaller change is none


class Entry(NamedTuple):
    text: str
    change: str = ""  # from the baseline; empty if there is none
    verdict: str = ""  # "better" or "worse"


class DistrictRows(NamedTuple):
    """Worst first. The first heading and entry are the district's name."""

    headings: list[str]
    rows: list[list[Entry]]
    order: str  # completes "worst first, by ..."
    notes: tuple[str, ...]


class _Column(NamedTuple):
    key: str
    heading: str
    text: Callable[[float], str]
    better: int = 0  # the sign of a change for the better
    step: Callable[[float], str] | None = None  # words a change, if not as a figure


def district_rows(table: DistrictTable, scale: Scale) -> DistrictRows:
    law, domain = table.law, table.law.domain
    factor, in_unit = scale.per_radian / law.radius, f" ({scale.area_unit})" * bool(domain.area)
    is_count = domain.counts == "points" or ("people" in domain.counts and domain.total >= 100)

    def amount(value: float) -> str:
        return f"{value:,.0f}" if is_count else readable(value * factor**domain.dimension, 4, 12)

    def distance(value: float) -> str:
        return readable(value * factor)

    columns = [
        _Column(domain.quantity, domain.heading + in_unit, amount),
        _Column("sites", "Sites", "{:,.0f}".format),
        _Column("mean", f"Mean ({scale.unit})", distance, -1),
        _Column("max", f"Largest ({scale.unit})", distance, -1),
    ]
    reaches = [scale.distance(r / law.radius, trim=True) for r in table.within]
    for r, reach in zip(table.within, reaches, strict=True):
        beyond = f"{domain.heading} beyond {reach}{in_unit}"
        columns.append(_Column(table.key("within", r), f"Within {reach}", percent, 1, _points))
        columns.append(_Column(table.key("beyond", r), beyond, amount, -1))
    rows = [
        [Entry(_shortened(table.names[row])), *(_entry(table, each, row) for each in columns)]
        for row in table.worst_first.tolist()
    ]
    order = f"the share within {reaches[0]}" if reaches else "the mean distance"
    headings = ["District", *(column.heading for column in columns)]
    return DistrictRows(headings, rows, order, table.notes)


def _entry(table: DistrictTable, column: _Column, row: int) -> Entry:
    value = float(table.columns[column.key][row])
    if math.isnan(value):
        return Entry("–")
    changes = table.columns.get(f"{column.key}_change")
    change = 0.0 if changes is None else float(changes[row])
    if not abs(change) > _ROUNDING * max(value, value - change):
        return Entry(column.text(value))
    size = (column.step or column.text)(abs(change))
    verdict = "better" if change * column.better > 0 else "worse" if column.better else ""
    return Entry(column.text(value), f"{'+' if change > 0 else '−'}{size}", verdict)


def _points(share: float) -> str:
    return f"{readable(100 * share, 2)} points"


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
