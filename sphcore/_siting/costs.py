"""What each candidate costs, from a column or a list; and whether a budget pays for any."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from sphcore._columns.columns import Columns, name_like
from sphcore._columns.suggestions import quoted
from sphcore._errors import InputError, float_array
from sphcore._geometry.vectors import Floats, Ints
from sphcore._planning.by_row import plain_numbers
from sphcore._sites import Sites, repeats_of
from sphcore._siting.task import Task
from sphcore._text import amount_of_money, counted

_CURRENCY = re.compile("[$€£¥₹]")


def costs_of(cost: Any, source: Sites, rows: Ints, notes: list[str]) -> Floats:
    """Of those rows, from a column's name or from one number for each. Others may have none."""
    repeats, site = repeats_of(source)
    if isinstance(cost, str):
        texts = Columns.join(source.columns, repeats.columns).texts(name_like(source.columns, cost))
        values = _numbers(texts.tolist(), notes)
    else:
        values = float_array(cost, "Costs")
        if values.shape == (len(source) + len(site),):  # one for each position that was given
            values = np.append(values[source.rows], np.delete(values, source.rows))
        elif values.shape == (len(source),):
            values = np.append(values, values[site])
        else:
            raise InputError(f"There are {counted(len(source), 'site')} but {values.size:,} costs.")
        texts = values.astype(str)
    if len(bad := rows[~((values[rows] >= 0) & (values[rows] < 1e100))]):
        given = quoted(str(texts[bad[0]])) if texts[bad[0]] else "blank"
        raise InputError(
            f"The cost of {quoted(source.names[bad[0]])} is {given}, but must be a plain number, "
            "zero or more. Correct it, or filter that row out."
        )
    if len(bad := site[np.isin(site, rows) & (values[len(source) :] != values[site])]):
        raise InputError(
            f"Several rows stand where {quoted(source.names[bad[0]])} does, with different costs. "
            "A place holds one site, so keep one of those rows."
        )
    return values[rows]


def _numbers(texts: Sequence[str], notes: list[str]) -> Floats:
    """NaN for what is none. The sign of a currency is passed over, if there is only one."""
    if len(set(_CURRENCY.findall("".join(texts)))) == 1:
        texts = [_CURRENCY.sub("", text) for text in texts]
    return plain_numbers(texts, "cost", notes)


def check_budget(budget: float, sunk: float, costs: Floats, task: Task) -> None:
    needed = max(task.k - len(task.fixed), int(task.way == "add"))
    least = sunk + float(np.sort(costs)[:needed].sum())
    if least > budget * (1 + 1e-12):
        what = "The locked sites cost" if sunk > budget else "The cheapest choice costs"
        raise InputError(
            f"{what} {amount_of_money(sunk if sunk > budget else least)}, "
            f"which is more than the budget of {amount_of_money(budget)}."
        )
