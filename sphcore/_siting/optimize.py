"""The public `optimize`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from sphcore._domains.arguments import Over
from sphcore._domains.domain import Domain
from sphcore._geometry.vectors import Seed
from sphcore._laws.law import warn_of_radians
from sphcore._sites import Sites
from sphcore._siting.deciding import News
from sphcore._siting.decision import Improvement
from sphcore._siting.outcome import decide_task
from sphcore._siting.request import Request, task_of

Progress = Callable[[Sites, float, float], bool | None]
Reaches = ArrayLike | str | Mapping[str, Any] | None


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
    choose: int | str | None = None,
    reach: Reaches = None,
    new_reach: Reaches = None,
    cost: ArrayLike | str | None = None,
    budget: float | None = None,
    separation: float | None = None,
    ellipsoid: bool = False,
) -> Improvement:
    """Add, upgrade, choose or move sites. Among candidates, the best choice is proven or bounded.

    Args:
        sites: The layout to start from. Their columns are kept.
        goal: "mean" or "max" for the least such distance, "coverage" for the largest share
            `within` a distance, or within the sites' own `reach`.
        over, radius, k: As for `NearestSiteDistance`, so there must be k sites to start from.
            Distances are in the unit of `radius`, and to the k-th nearest site.
        within: The distance that counts as covered.
        add: Append this many sites, and leave the others as they are.
        target: Append as few as will reach this figure. Without `add`, `target`, `choose` or
            `budget`, the sites are moved.
        locked: The indices of sites that are not moved, upgraded or left out.
        confine: A region, or candidates, for the new or moved sites. Without it, they keep to a
            grid's populated pixels, and to the region that points were cut to; "sphere" frees them.
        rng: A seed, or a NumPy generator. The same seed gives the same layout.
        progress: Called up to ten times a second with the best sites so far, their figure and the
            fraction of the work done. If it returns True, those sites are the result.
        unit: The name of the unit of `radius`, such as "km", for the text of a refusal.
        choose: Keep this many of the sites, the locked ones among them, and leave out the rest.
            "fewest" keeps as few as reach the `target`.
        reach: Each site's own, in any form that a `Study` takes. One that has none takes `within`.
        new_reach: Of the new sites: a distance, one for each candidate, or a column of theirs. By
            default they have what `reach` or `within` gives them. A candidate that stands on a
            site, and reaches farther, upgrades that site.
        cost: A column of the candidates, or a number for each; without candidates, of the sites
            to choose from. With a `target`, the cheapest choice then takes the place of the fewest.
        budget: The most that the choice may cost.
        separation: The least distance from a new, moved or chosen site to any other.
        ellipsoid: Over weighted points, measure along WGS 84, as `NearestSiteDistance` does.

    Raises:
        InputError: If the request is impossible, or the target cannot be met.

    Accuracy:
        The figures are exact. Unless the result is `proven`, a better layout may exist. A proof
        is given two minutes, and then ends with a `bound`.

    Example:
        >>> import sphcore
        >>> result = sphcore.planning.optimize(sphcore.layouts.ring(1), "mean", add=1, rng=0)
        >>> round(result.after, 4)
        1.0
        >>> towns = sphcore.WeightedPoints([0, 1, 40], [0, 0, 0], [5, 4, 6])
        >>> plots = sphcore.Sites.from_lonlat([0.5, 20, 40], [0, 0, 0], ["A", "B", "C"])
        >>> best = sphcore.planning.optimize(plots, "coverage", over=towns, within=0.02, choose=1)
        >>> best.sites.names, best.after, best.proven
        (('A',), 0.6, True)
    """
    question = sites, goal, over, radius, k, within, add, target, locked, confine
    asked = Request(
        *question, choose, reach, new_reach, cost, budget, separation, rng, unit, ellipsoid
    )

    def watch(news: News) -> object:
        return progress and progress(news.sites, news.figure, news.fraction)

    task = task_of(asked)
    warn_of_radians(task.given, [task.goal.within, task.target or 0, separation or 0])
    found, angles, decision, notes = decide_task(task, rng, watch if progress else None)
    result = Improvement(found, decision.before, decision.after, decision.added, notes)
    result.proven, result.bound = decision.proof == "proven", decision.bound
    result.steps = decision.steps
    if reach is not None or new_reach is not None:
        result.reach = angles * decision.radius
    return result
