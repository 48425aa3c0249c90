"""`optimize`: check the request, run the search, and hand back named sites."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sphcore._errors import InputError, positive_number, seeded, whole_number
from sphcore._geometry.vectors import Flags, Floats, Seed
from sphcore._laws.nearest import NearestSiteDistance, Over
from sphcore._limits import MAX_SITES
from sphcore._planning.confines import Anywhere, Candidates, Inside
from sphcore._planning.fewest import MOST_ADDED, add_fewest
from sphcore._planning.goals import GOALS, Goal, TargetOutOfReach
from sphcore._planning.naming import with_added, with_moved
from sphcore._planning.run import Run, Stopped
from sphcore._planning.search import Search
from sphcore._regions.region import Region
from sphcore._sites import MERGE_DISTANCE, Sites
from sphcore._units import Scale, counted

_BUDGET = 12_000.0  # of work; see `Run`
Progress = Callable[[Sites, float, float], bool | None]


class Improvement(NamedTuple):
    """The new layout, the goal's exact figure before and after, the number of sites added, and
    sentences for the user."""

    sites: Sites
    before: float
    after: float
    added: int
    notes: tuple[str, ...]


def optimize(
    sites: Sites,
    goal: str,
    *,
    over: Over | str = None,
    radius: float = 1.0,
    within: float | None = None,
    add: int | None = None,
    target: float | None = None,
    locked: Iterable[int] = (),
    confine: Region | Sites | str | None = None,
    rng: Seed = None,
    progress: Progress | None = None,
) -> Improvement:
    """A better layout: never worse than `sites`, but not proven to be the best.

    Args:
        goal: "mean" or "max" for the least such distance, "coverage" for the largest share
            `within` a distance. Distances are in the unit of `radius`.
        add: Append this many sites, and leave the others as they are.
        target: Append as few as will reach this figure. With neither `add` nor `target`, the sites
            whose indices are not in `locked` are moved.
        confine: A region, or candidates, for the new or moved sites.
        progress: Called up to ten times a second with the best sites so far, their figure and the
            fraction of the work done. If it returns True, those sites are the result.

    Raises:
        InputError: If the request is impossible, or the target cannot be met.
    """
    given = NearestSiteDistance(sites, over, radius)
    aim = _checked_goal(goal, given.radius, within)
    moving = _checked_moving(len(sites), locked, add, target)
    fixed, before = sites.xyz[~moving], aim.figure(given)
    count = int(moving.sum())
    if add is not None:
        most = min(MOST_ADDED, MAX_SITES - len(sites))
        count = whole_number(add, "The number of sites to add", least=1, most=most)
    allowed, notes = _checked_confine(confine, sites, fixed, count)
    generator = seeded(rng)
    searched, limit = aim, None
    if target is not None:
        target = _checked_target(target, aim)
        limit = aim.sign * target
        if aim.sign * before <= limit:
            return Improvement(sites, before, before, 0, ("The target is already met.",))
        if aim.name == "coverage" and target == 1:  # the last slivers have no gradient to speak of
            searched, limit = Goal("max", aim.radius), aim.within

    candidates = confine if isinstance(confine, Sites) else None
    shown: tuple[Floats | None, Sites, float] = (None, sites, before)

    def best_so_far(run: Run) -> tuple[Sites, float]:
        nonlocal shown
        if run.best is not None and run.best is not shown[0]:
            if moving.any():
                named = with_moved(sites, np.flatnonzero(moving), run.best, candidates)
            else:
                named = with_added(sites, run.best, candidates)
            shown = run.best, named, aim.figure(run.law)
        return shown[1:]

    def report(run: Run) -> bool | None:
        return progress(*best_so_far(run), run.fraction) if progress else None

    run = Run(searched, given, fixed, _BUDGET, limit, report if progress else None)
    try:
        if target is None:
            Search(run, allowed, count, generator).improve(sites.xyz[moving], count, run.budget)
        else:
            add_fewest(run, allowed, generator, aim.describe(target))
    except Stopped:
        notes.append("Stopped early, with the best layout found until then.")

    result, after = best_so_far(run)
    if moving.any() and result is not sites:  # the order of the sites can change the last digit
        after = aim.figure(NearestSiteDistance(result, given.over, radius))
    if aim.sign * (before - after) <= 1e-13 * before:
        after = before
        if moving.any():
            result = sites
            notes.append("No better layout was found, so the sites are as they were.")
        elif result is not sites:
            notes.append("The new sites do not improve the figure.")
    elif given.over and (idle := np.count_nonzero(run.law.cell_areas()[len(fixed) :] == 0)):
        kind = "moved" if moving.any() else "new"
        notes.append(f"{idle:,} of the {kind} sites {'serves' if idle == 1 else 'serve'} nothing.")
    if target is not None and aim.sign * after > aim.sign * target:
        notes.append("The target is not met.")
    return Improvement(result, before, after, len(result) - len(sites), tuple(notes))


def optimize_in(scale: Scale, sites: Sites, goal: str, **options: Any) -> Improvement:
    """As `optimize`, with distances in the scale's unit, which its refusals then name."""
    try:
        return optimize(sites, goal, radius=scale.per_radian, **options)
    except TargetOutOfReach as error:
        raise error.in_unit(scale.unit) from None


def _checked_goal(name: str, radius: float, within: float | None) -> Goal:
    if name not in GOALS:
        raise InputError(f"The goal must be mean, max or coverage, not {name!r}.")
    if name != "coverage":
        return Goal(name, radius)
    if within is None:
        raise InputError("The goal coverage needs the distance to be within.")
    return Goal(name, radius, positive_number(within, "The distance to be within"))


def _checked_moving(
    count: int, locked: Iterable[int], add: int | None, target: float | None
) -> Flags:
    if add is not None and target is not None:
        raise InputError("Give a number of sites to add or a target, not both.")
    if not isinstance(locked, Iterable):
        raise InputError(f"locked must be a list of the sites' indices, not {locked!r}.")
    moving = np.full(count, add is None and target is None)
    for index in locked:
        row = whole_number(index, "The index of a locked site", least=0)
        if row >= count:
            raise InputError(f"Site {row:,} cannot be locked: indices run from 0 to {count - 1:,}.")
        moving[row] = False
    if add is None and target is None and not moving.any():
        raise InputError("Every site is locked, so none can move. Unlock some, or add new ones.")
    return moving


def _checked_target(target: float, goal: Goal) -> float:
    target = positive_number(target, "The target")
    if goal.name == "coverage" and target > 1:
        raise InputError(
            f"A target for coverage is at most 100%, a share of 1, not {100 * target:g}%."
        )
    return target


def _checked_confine(
    confine: object, sites: Sites, fixed: Floats, count: int
) -> tuple[Anywhere, list[str]]:
    if isinstance(confine, str):
        from sphcore._regions.named import named_region  # needs shapely

        confine = named_region(confine, sites)
    if confine is None:
        return Anywhere(), []
    if isinstance(confine, Region):
        return Inside(confine), []
    if not isinstance(confine, Sites):
        raise InputError(
            "Sites can be confined to a region with an area, or to Sites as candidates, "
            f"not to {type(confine).__name__}."
        )
    vacant = confine.xyz[KDTree(fixed).query(confine.xyz)[0] > 2 * MERGE_DISTANCE]
    held = len(confine) - len(vacant)
    note = f"Left out {counted(held, 'candidate')} where a site already stands."
    if len(vacant) < max(count, 1):
        raise InputError(
            f"There are too few candidates: {len(vacant):,} for "
            f"{counted(max(count, 1), 'site')}.{f' {note}' if held else ''}"
        )
    return Candidates(vacant), [note] if held else []
