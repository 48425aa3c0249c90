"""Candidates as offers: the reach and the cost of each, and which of them upgrade a site."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sphcore._columns.columns import Columns, name_like
from sphcore._columns.filters import number_in, thousands_mark
from sphcore._columns.suggestions import folded, quoted
from sphcore._errors import InputError, float_array
from sphcore._geometry.vectors import Flags, Floats, Ints
from sphcore._laws.coverage import check_all_reach, each_reach
from sphcore._planning.reach import Reach, with_unit
from sphcore._planning.reaches import KeptReach, usual_angle
from sphcore._sites import Sites, repeats_of
from sphcore._siting.task import MOST_CLASHES, ON_A_SITE, Offers, Task
from sphcore._text import amount_of_money, counted
from sphcore._units import Scale

_WAY_OUT = "Give one reach for all the new sites, or filter those candidates out."


def new_angles(
    given: Any,
    candidates: Sites | None,
    rule: KeptReach,
    reach: Floats,
    scale: Scale,
    r: float | None,
) -> tuple[Floats, list[str]]:
    """By candidate, or one for any free place: as `given`, or by the sites' `rule`, or `r`."""
    places = candidates or Sites.from_lonlat([0], [0])
    is_column = isinstance(given, str) and folded(given) in map(folded, places.columns)
    if isinstance(given, str) and not is_column and given.strip()[:1].isdigit():
        rule = Reach(default=with_unit(given, scale.unit))
    elif isinstance(given, str | Mapping) or np.ndim(given):
        if candidates is None:
            raise InputError("Without candidates, the new sites' reach must be one distance.")
        if np.ndim(given):
            return _complete(places, each_reach(given, places, scale.per_radian)), []
        rule = Reach.given(given, places.columns, scale.unit)
    elif given is not None:
        return _complete(places, each_reach(given, places, scale.per_radian)), []
    usual = np.nan if r is None else min(r / scale.per_radian, np.pi)
    if isinstance(rule, Reach) and (
        rule.default or {rule.column, rule.own_column} & set(places.columns)
    ):
        try:
            angles = rule.angles(places, scale.radius_km, is_limited=True)
        except InputError as error:
            raise InputError(
                f"Among the candidates: {error}" if error.kind == "bad reach" else str(error)
            ) from None
        return _complete(places, np.where(np.isnan(angles), usual, angles)), []
    if isinstance(rule, float) or rule is None or r is not None:
        return np.full(len(places), reach[0] if isinstance(rule, float) else usual), []
    median = usual_angle(rule, reach, scale)
    note = "No reach is given for the new sites, so they take the median of the others'."
    return np.full(len(places), median), [note] if np.ptp(reach) else []


def _complete(places: Sites, angles: Floats) -> Floats:
    try:
        check_all_reach(places, angles, _WAY_OUT, " among the candidates")
    except InputError as error:  # the ways out of that kind are for the sites themselves
        raise InputError(str(error)) from None
    return angles


def with_offers(task: Task, new: Floats, locked: Flags, cost: Any, budget: float) -> Task:
    """`new` is the reach by candidate, where sites are added."""
    source, notes = task.candidates or task.sites, list(task.notes)
    offers = Offers.at(source.xyz, new if task.way == "add" else task.reach[0])
    if task.way == "choose":
        offers = offers._replace(reach=task.reach).take(~locked)
    else:
        offers = _vacant_or_upgrades(task, offers, locked, notes)
    is_apart = task.is_apart(offers.xyz) | (offers.replaces >= 0)
    if task.separation and not is_apart.all():
        near = counted(int((~is_apart).sum()), "candidate")
        notes.append(f"Left out {near} within the least separation of a site that stays.")
        offers = offers.take(is_apart)
    least = max(task.count or 0, 1) if budget == np.inf else 1
    if len(offers.row) < least:
        few = f"There are too few candidates: {len(offers.row):,} for {counted(least, 'site')}."
        raise InputError(" ".join([few, *notes[len(task.notes) :]]))
    sunk = 0.0
    if cost is not None:
        offers = offers._replace(cost=_costs(cost, source, offers.row))
        if task.way == "choose":
            sunk = float(_costs(cost, source, np.flatnonzero(locked)).sum())
        _check_budget(budget, sunk, offers.cost, task)
    offers = _for_each_kind(task, offers) if task.way == "move" else offers
    money = {"has_costs": cost is not None, "budget": max(budget - sunk, 0), "sunk": sunk}
    return replace(task, offers=offers, notes=tuple(notes), **money)  # type: ignore[arg-type]


def _vacant_or_upgrades(task: Task, offers: Offers, locked: Flags, notes: list[str]) -> Offers:
    """A candidate on a site that stays is of use only if it reaches farther."""
    if not task.stays.any():
        return offers
    apart, nearest = KDTree(task.fixed).query(offers.xyz)
    site, is_held = np.flatnonzero(task.stays)[nearest], apart <= ON_A_SITE
    is_upgrade = is_held & (offers.reach > task.reach[site] * (1 + 1e-12))
    is_upgrade &= task.is_unequal and task.way == "add"
    if barred := int((is_upgrade & locked[site]).sum()):
        notes.append(f"Left out {counted(barred, 'upgrade')} of a locked site.")
    if idle := int((is_held & ~is_upgrade).sum()):
        as_far = ", and reaches as far" if task.is_unequal and task.way == "add" else ""
        notes.append(f"Left out {counted(idle, 'candidate')} where a site already stands{as_far}.")
    is_upgrade &= ~locked[site]
    xyz = np.where(is_upgrade[:, None], task.sites.xyz[site], offers.xyz)
    offers = offers._replace(xyz=xyz, replaces=np.where(is_upgrade, site, -1))
    # Two candidates can stand just apart from each other, and yet both on one site.
    by_reach = np.flatnonzero(is_upgrade)[np.argsort(-offers.reach[is_upgrade], kind="stable")]
    longest = by_reach[np.unique(site[by_reach], return_index=True)[1]]
    return offers.take(np.union1d(np.flatnonzero(~is_held), longest))


def _for_each_kind(task: Task, offers: Offers) -> Offers:
    reaches = task.reach[~task.stays][np.unique(task.kinds, return_index=True)[1]]
    if len(offers.row) * len(reaches) * (len(reaches) - 1) > 2 * MOST_CLASHES:
        raise InputError(
            f"Sites with {len(reaches):,} different reaches are too many to move among "
            f"{len(offers.row):,} candidates. Lock some, or let them move freely."
        )
    kind, rows = np.divmod(np.arange(len(reaches) * len(offers.row)), len(offers.row))
    return offers.take(rows)._replace(reach=reaches[kind], kind=kind)


def _costs(cost: Any, source: Sites, rows: Ints) -> Floats:
    """Of those rows, from a column's name or from one number for each."""
    repeats, site = repeats_of(source)
    if isinstance(cost, str):
        name = name_like(source.columns, cost)
        texts = Columns.join(source.columns, repeats.columns).texts(name)
        mark = thousands_mark(texts)
        numbers = (number_in(text[:60].replace(",", mark)) for text in texts)
        values = np.array([np.nan if number is None else float(number) for number in numbers])
    else:
        values = float_array(cost, "Costs")
        if values.shape == (len(source) + len(site),):  # one for each position that was given
            values = np.append(values[source.rows], np.delete(values, source.rows))
        elif values.shape != (len(source),):
            raise InputError(f"There are {counted(len(source), 'site')} but {values.size:,} costs.")
        texts = values.astype(str)
    for row in rows[~((values[rows] >= 0) & (values[rows] < 1e100))][:1]:
        given = quoted(str(texts[row])) if texts[row] else "blank"
        raise InputError(
            f"The cost of {quoted(source.names[row])} is {given}, but must be a plain number, zero "
            "or more. Correct it, or filter that row out."
        )
    others = values[len(source) :]
    for row in site[: len(others)][
        np.isin(site[: len(others)], rows) & (others != values[site[: len(others)]])
    ][:1]:
        raise InputError(
            f"Several rows stand where {quoted(source.names[row])} does, with different costs. "
            "A place holds one site, so keep one of those rows."
        )
    return values[rows]


def _check_budget(budget: float, sunk: float, costs: Floats, task: Task) -> None:
    needed = max(task.k - len(task.fixed), int(task.way == "add"))
    least = sunk + float(np.sort(costs)[:needed].sum())
    if least > budget * (1 + 1e-12):
        what = "The locked sites cost" if sunk > budget else "The cheapest choice costs"
        raise InputError(
            f"{what} {amount_of_money(sunk if sunk > budget else least)}, "
            f"which is more than the budget of {amount_of_money(budget)}."
        )
