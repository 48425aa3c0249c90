"""A few thousand weighted points in place of a region, or of very many points."""

import numpy as np

from sphcore._planning.demand import POINTS_PER_SITE, Points
from sphcore._planning.run import Run

_FEWEST_POINTS, _MOST_POINTS = 4000, 100_000


def sample_size(sites: int) -> int:
    return int(np.clip(POINTS_PER_SITE * sites, _FEWEST_POINTS, _MOST_POINTS))


def sample_of(run: Run, size: int, rng: np.random.Generator) -> Points:
    """About `size` weighted points that stand in for what the sites serve."""
    goal, extreme = run.goal, run.goal.name == "max"
    run.spend(0.002 * size)
    widest = goal.reach / 4 if goal.name == "coverage" else np.inf
    xyz, weight, spacing = run.domain._stand_ins(
        size, rng, run.spend, widest=widest, extreme=extreme
    )
    return Points(xyz, np.ones(len(xyz)) if extreme else weight, spacing, run.fixed, run.k)
