"""The arguments of `optimize`, checked, as a `Task`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from sphcore._domains.arguments import Over, as_domain
from sphcore._domains.domain import Domain, origin_of
from sphcore._domains.region import Region
from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError, positive_number, whole_number
from sphcore._geometry.vectors import Flags, Seed
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._limits import MAX_SITES
from sphcore._planning.constraints import Anywhere, Inhabited, Inside
from sphcore._planning.reaches import kept_reach, reach_angles
from sphcore._search.fewest import MOST_ADDED
from sphcore._search.goals import GOALS, Goal
from sphcore._sites import Sites
from sphcore._siting.offers import new_angles, with_offers
from sphcore._siting.task import Task
from sphcore._text import counted, nth_nearest
from sphcore._units import Scale

FEWEST = "fewest"


@dataclass(frozen=True, eq=False)
class Request:
    """As `optimize` describes them. `scale` reads the reaches that name their units."""

    sites: Sites
    goal: str
    over: Over = None
    radius: float = 1.0
    k: int = 1
    within: float | None = None
    add: int | None = None
    target: float | None = None
    locked: Iterable[int] = ()
    confine: Domain | Sites | str | None = None
    choose: int | str | None = None
    reach: Any = None
    new_reach: Any = None
    cost: Any = None
    budget: float | None = None
    separation: float | None = None
    rng: Seed = None
    unit: str = ""
    ellipsoid: bool = False
    scale: Scale | None = None


def task_of(asked: Request) -> Task:
    given = NearestSiteDistance(
        asked.sites, asked.over, asked.radius, k=asked.k, ellipsoid=asked.ellipsoid
    )
    goal = replace(_goal(asked, given.radius), unit=asked.unit)
    way, locked = _way(asked), _locked(asked)
    if way != "add" and locked.all():
        act = "move" if way == "move" else "be left out"
        raise InputError(f"Every site is locked, so none can {act}. Unlock some, or add new ones.")
    candidates = asked.confine if isinstance(asked.confine, Sites) else None
    scale = asked.scale or _scale(asked.unit, given.radius)
    rule, r = kept_reach(asked.reach, given.sites, scale), _within(asked)
    reach = np.full(len(given.sites), np.nan if r is None else min(r / given.radius, np.pi))
    if rule is not None:
        reach = reach_angles(rule, given.sites, scale, r, is_limited=True)
    new, notes = np.full(1, np.nan), list[str]()
    if way == "add":
        new, notes = new_angles(asked.new_reach, candidates, rule, reach, scale, r)
    elif asked.new_reach is not None:
        raise InputError("A reach for new sites is given, but none is added. Leave it out.")
    if goal.name == "coverage" and (rule is not None or asked.new_reach is not None):
        every = np.append(reach, new) if way == "add" else reach
        is_equal = every.min() == every.max() > 0
        goal = replace(goal, within=float(every[0] * given.radius) if is_equal else 0.0)
    task = Task(
        given=given,
        goal=goal,
        way=way,
        stays=locked | (way == "add"),
        reach=reach,
        new_reach=float(new[0]),
        candidates=candidates,
        offers=None,
        region=Anywhere() if candidates or way == "choose" else _region(asked.confine, given),
        count=_count(asked, way, int(locked.sum())),
        target=None if asked.target is None else _target(asked.target, goal),
        separation=_separation(asked.separation, given),
        notes=tuple(notes),
    )
    if candidates or way == "choose":
        return with_offers(task, new, locked, asked.cost, _budget(asked.budget))
    return task


def _goal(asked: Request, radius: float) -> Goal:
    if asked.goal not in GOALS:
        raise InputError(f"The goal must be mean, max or coverage, not {asked.goal!r}.")
    if asked.goal != "coverage":
        return Goal(asked.goal, radius)
    if asked.within is None and asked.reach is None:
        raise InputError("The goal coverage needs the distance to be within, or the sites' reach.")
    return Goal(asked.goal, radius, _within(asked) or 0.0)


def _within(asked: Request) -> float | None:
    if asked.within is None or (asked.goal != "coverage" and asked.reach is None):
        return None
    return positive_number(asked.within, "The distance to be within")


def _way(asked: Request) -> str:
    has_target, has_budget = asked.target is not None, asked.budget is not None
    has_candidates, is_fewest = isinstance(asked.confine, Sites), asked.choose == FEWEST
    if asked.add is not None and has_target:
        raise InputError("Give a number of sites to add or a target, not both.")
    if has_budget and has_target:
        raise InputError(
            "Give a budget or a target, not both. With costs, a target is met cheaply."
        )
    if has_budget and asked.cost is None:
        raise InputError("A budget needs the cost of each site, such as a column of costs.")
    if asked.choose is None:
        is_adding = asked.add is not None or has_target
        if asked.cost is not None and not (is_adding or has_budget):
            raise InputError(
                "Costs need a budget, a target, or a number of sites to add or choose."
            )
        if asked.cost is not None and not has_candidates and (is_adding or asked.confine):
            raise InputError("Only candidates, or sites to choose from, can have costs.")
        if is_adding or (has_budget and has_candidates):
            return "add"
        return "choose" if has_budget else "move"
    if asked.add is not None or asked.confine is not None:
        raise InputError(
            "Choosing picks among the sites themselves. Leave out the sites to add, the candidates "
            "and the region to keep to, or else add sites and do not choose."
        )
    if is_fewest != has_target:
        raise InputError("Choose a number of sites; or choose the fewest, and give a target.")
    return "choose"


def _locked(asked: Request) -> Flags:
    count = len(asked.sites)
    if not isinstance(asked.locked, Iterable):
        raise InputError(f"locked must be a list of the sites' indices, not {asked.locked!r}.")
    locked = np.zeros(count, dtype=bool)
    for index in asked.locked:
        row = whole_number(index, "The index of a locked site", least=0)
        if row >= count:
            raise InputError(f"Site {row:,} cannot be locked: indices run from 0 to {count - 1:,}.")
        locked[row] = True
    return locked


def _count(asked: Request, way: str, locked: int) -> int | None:
    sites = len(asked.sites)
    if way == "move":
        return sites - locked
    if asked.add is not None:
        most = min(MOST_ADDED, MAX_SITES - sites)
        return whole_number(asked.add, "The number of sites to add", least=1, most=most)
    if asked.choose in (None, FEWEST):
        return None
    if isinstance(asked.choose, str):
        raise InputError(f"Choose a number of sites, or {FEWEST!r}; not {asked.choose!r}.")
    count = whole_number(asked.choose, "The number of sites to choose", least=1)
    for is_wrong, why in (
        (count > sites, f"there are only {sites:,}"),
        (count < locked, f"{locked:,} are locked, and those count among them"),
        (count < asked.k, f"the distance to the {nth_nearest(asked.k)} site needs {asked.k}"),
    ):
        if is_wrong:
            raise InputError(f"{counted(count, 'site')} cannot be chosen: {why}.")
    return count - locked


def _target(target: float, goal: Goal) -> float:
    target = positive_number(target, "The target")
    if goal.name == "coverage" and target > 1:
        raise InputError(
            f"A target for coverage is at most 100%, a share of 1, not {100 * target:g}%."
        )
    return target


def _budget(budget: float | None) -> float:
    return math.inf if budget is None else positive_number(budget, "The budget")


def _separation(separation: float | None, given: NearestSiteDistance) -> float:
    if separation is None or separation == 0:
        return 0.0
    separation = positive_number(separation, "The least separation")
    return separation / given.radius


def _scale(unit: str, radius: float) -> Scale:
    """Without a unit of length, plain numbers are in the radius's unit all the same."""
    if unit in ("m", "mi", "nmi"):
        return Scale(unit, radius / Scale(unit, 1.0).per_radian)
    return Scale("km", radius)


def _region(confine: object, given: NearestSiteDistance) -> Anywhere:
    if confine is None and given.domain.pixel:
        return Inhabited(cast(WeightedPoints, given.domain))
    confine = origin_of(given.domain).cut_to if confine is None else confine
    domain = as_domain(confine, given.sites) if isinstance(confine, Domain | str | None) else None
    if domain is None or not domain.area:
        raise InputError(
            "Sites can be confined to a region with an area, or to Sites as candidates, "
            f"not to {type(domain or confine).__name__}."
        )
    return Inside(cast(Region, domain)) if domain.size else Anywhere()
