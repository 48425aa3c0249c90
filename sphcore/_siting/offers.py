"""Candidates as offers: the reach and the cost of each, and which of them upgrade a site."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sphcore._columns.suggestions import folded
from sphcore._errors import InputError
from sphcore._geometry.vectors import Flags, Floats
from sphcore._laws.coverage import check_all_have, each_reach
from sphcore._planning.reach import Reach, with_unit
from sphcore._planning.reaches import KeptReach, usual_angle
from sphcore._sites import Sites
from sphcore._siting.costs import check_budget, costs_of
from sphcore._siting.task import MOST_CLASHES, ON_A_SITE, Offers, Task
from sphcore._text import counted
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
        lacking = counted(int(np.isnan(angles).sum()), "candidate")
        notes = [f"The distance to be within is the reach of {lacking} with none."]
        is_noted = candidates is not None and np.isnan(angles).any()
        return _complete(
            places, np.where(np.isnan(angles), usual, angles)
        ), notes if is_noted else []
    if isinstance(rule, float) or rule is None or r is not None:
        return np.full(len(places), reach[0] if isinstance(rule, float) else usual), []
    median = usual_angle(rule, reach, scale)
    note = "No reach is given for the new sites, so they take the median of the others'."
    return np.full(len(places), median), [note] if np.ptp(reach) else []


def _complete(places: Sites, angles: Floats) -> Floats:
    try:
        check_all_have(places, angles, "reach", _WAY_OUT, " among the candidates")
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
        offers = offers._replace(cost=costs_of(cost, source, offers.row, notes))
        if task.way == "choose":
            sunk = float(costs_of(cost, source, np.flatnonzero(locked), []).sum())
        check_budget(budget, sunk, offers.cost, task)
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
