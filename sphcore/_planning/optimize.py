"""`optimize`: check the request, run the search, and hand back named sites."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from scipy.spatial import KDTree

from sphcore._domains.arguments import Over, as_domain
from sphcore._domains.domain import Domain, origin_of
from sphcore._domains.region import Region
from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError, positive_number, seeded, whole_number
from sphcore._geometry.vectors import Flags, Floats, Seed
from sphcore._laws.law import warn_of_radians
from sphcore._laws.nearest import NearestSiteDistance, QuietLaw
from sphcore._limits import MAX_SITES
from sphcore._planning.constraints import Anywhere, Candidates, Inhabited, Inside
from sphcore._planning.fewest import MOST_ADDED, add_fewest
from sphcore._planning.goals import GOALS, Goal
from sphcore._planning.results import idle_count, stack_notes, with_added, with_moved
from sphcore._planning.run import Run, Stopped
from sphcore._planning.search import Search
from sphcore._sites import MERGE_DISTANCE, Sites
from sphcore._text import counted

_BUDGET = 12_000.0  # of work; see `Run`
Progress = Callable[[Sites, float, float], bool | None]


class Improvement(NamedTuple):
    """What `optimize` found.

    Attributes:
        sites: The new layout, with any new sites last.
        before, after: The goal's figure: a distance in the unit of the radius, or a share.
        added: The number of new sites.
        notes: Sentences for the user, such as which sites end up together.

    Accuracy:
        Both figures are the exact law's.

    Example:
        >>> import sphcore
        >>> sphcore.planning.optimize(sphcore.layouts.ring(1), "max", target=4).notes
        ('The target is already met.',)
    """

    sites: Sites
    before: float
    after: float
    added: int
    notes: tuple[str, ...]


def optimize(
    sites: Sites,
    goal: str,
    *,
    over: Over = None,
    radius: float = 1.0,
    k: int = 1,
    within: float | None = None,
    add: int | None = None,
    target: float | None = None,
    locked: Iterable[int] = (),
    confine: Domain | Sites | str | None = None,
    rng: Seed = None,
    progress: Progress | None = None,
    unit: str = "",
) -> Improvement:
    """Find a better layout: never worse than `sites`, but not proven to be the best.

    Args:
        sites: The layout to start from. Their columns are kept.
        goal: "mean" or "max" for the least such distance, "coverage" for the largest share
            `within` a distance.
        over, radius, k: As for `NearestSiteDistance`, so there must be k sites to start from.
            Distances are in the unit of `radius`, and to the k-th nearest site.
        within: The distance that counts as covered.
        add: Append this many sites, and leave the others as they are.
        target: Append as few as will reach this figure. With neither `add` nor `target`, the sites
            are moved.
        locked: The indices of sites that must not move.
        confine: A region, or candidates, for the new or moved sites. Without it, they keep to a
            grid's populated pixels, and to the region that points were cut to; "sphere" frees them.
        rng: A seed, or a NumPy generator. The same seed gives the same layout.
        progress: Called up to ten times a second with the best sites so far, their figure and the
            fraction of the work done. If it returns True, those sites are the result.
        unit: The name of the unit of `radius`, such as "km", for the text of a refusal.

    Raises:
        InputError: If the request is impossible, or the target cannot be met.

    Accuracy:
        The figures are the exact law's. The layout is a local optimum.

    Example:
        >>> import sphcore
        >>> result = sphcore.planning.optimize(sphcore.layouts.ring(1), "mean", add=1, rng=0)
        >>> round(result.after, 4)
        1.0
    """
    given = NearestSiteDistance(sites, over, radius, k=k)
    aim = replace(_checked_goal(goal, given.radius, within), unit=unit)
    warn_of_radians(given, aim.within)
    moving = _checked_moving(len(sites), locked, add, target)
    fixed, before = sites.xyz[~moving], aim.figure(given)
    count = int(moving.sum())
    if add is not None:
        most = min(MOST_ADDED, MAX_SITES - len(sites))
        count = whole_number(add, "The number of sites to add", least=1, most=most)
    allowed, notes = _checked_confine(confine, given, fixed, count)
    generator = seeded(rng)
    searched, limit = aim, None
    if target is not None:
        target = _checked_target(target, aim)
        warn_of_radians(given, target)
        limit = aim.sign * target
        if aim.sign * before <= limit:
            return Improvement(sites, before, before, 0, ("The target is already met.",))
        if aim.name == "coverage" and target == 1:  # the last slivers have no gradient to speak of
            searched, limit = Goal("max", aim.radius, unit=unit), aim.within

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

    run = Run(
        searched, given, fixed, allowed, generator, _BUDGET, limit, report if progress else None
    )
    try:
        if target is None:
            Search(run, count).improve(sites.xyz[moving], count, run.budget)
        else:
            add_fewest(run, aim.describe(target))
    except Stopped:
        notes.append("Stopped early, with the best layout found until then.")

    result, after = best_so_far(run)
    if moving.any() and result is not sites:  # the order of the sites can change the last digit
        after = aim.figure(QuietLaw(result, given.domain, radius, k=k))
    if aim.sign * (before - after) <= 1e-13 * before:
        after = before
        if moving.any():
            result = sites
            notes.append("No better layout was found, so the sites are as they were.")
        elif result is not sites:
            notes.append("The new sites do not improve the figure.")
    elif idle := idle_count(run.law, len(fixed)):
        kind = "moved" if moving.any() else "new"
        notes.append(f"{idle:,} of the {kind} sites {'serves' if idle == 1 else 'serve'} nothing.")
    if result is not sites and run.stacks.possible:
        placed = np.append(moving, np.ones(len(result) - len(sites), dtype=bool))
        notes += stack_notes(result, placed, run.law)
    if target is not None and aim.sign * after > aim.sign * target:
        notes.append("The target is not met.")
    return Improvement(result, before, after, len(result) - len(sites), tuple(notes))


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
    confine: object, given: NearestSiteDistance, fixed: Floats, count: int
) -> tuple[Anywhere, list[str]]:
    sites, over = given.sites, given.domain
    if confine is None and over.pixel:
        return Inhabited(cast(WeightedPoints, over)), []
    confine = origin_of(over).cut_to if confine is None else confine
    if not isinstance(confine, Sites):
        domain = as_domain(confine, sites) if isinstance(confine, Domain | str | None) else None
        if domain is None or not domain.area:
            raise InputError(
                "Sites can be confined to a region with an area, or to Sites as candidates, "
                f"not to {type(domain or confine).__name__}."
            )
        return Inside(cast(Region, domain)) if domain.size else Anywhere(), []
    vacant = confine.xyz[KDTree(fixed).query(confine.xyz)[0] > 2 * MERGE_DISTANCE]
    held = len(confine) - len(vacant)
    note = f"Left out {counted(held, 'candidate')} where a site already stands."
    if len(vacant) < max(count, 1):
        raise InputError(
            f"There are too few candidates: {len(vacant):,} for "
            f"{counted(max(count, 1), 'site')}.{f' {note}' if held else ''}"
        )
    return Candidates(vacant), [note] if held else []
