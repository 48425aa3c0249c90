"""A few thousand weighted points in place of a region, or of very many points."""

import numpy as np

from sphcore._domains.region import region_ground
from sphcore._domains.weighted import points_of
from sphcore._geometry.vectors import Floats
from sphcore._index.thinning import thinned
from sphcore._partition.ranking import Ranking
from sphcore._planning.demand import POINTS_PER_SITE, Points, law_work
from sphcore._planning.run import Run
from sphcore._sites import Sites
from sphcore.layouts import fibonacci

_FEWEST_POINTS, _MOST_POINTS = 4000, 100_000
_MOST_WEIGHED = 40_000  # points of a sample; the cells of more would take seconds


def sample_size(sites: int) -> int:
    return int(np.clip(POINTS_PER_SITE * sites, _FEWEST_POINTS, _MOST_POINTS))


def sample_of(run: Run, size: int, rng: np.random.Generator) -> Points:
    """About `size` weighted points that stand in for what the sites serve."""
    goal, domain, extreme = run.goal, run.domain, run.goal.name == "max"
    run.spend(0.002 * size)
    if not domain.area:
        ground, widest = points_of(domain), goal.reach / 4 if goal.name == "coverage" else np.inf
        xyz, weight, spacing = thinned(ground.xyz, ground.weights, size, widest)
    elif domain.size:
        xyz, weight, spacing = _sample_of_region(run, size, rng, extreme)
    else:
        turn = np.linalg.qr(rng.standard_normal((3, 3)))[0]
        xyz, weight, spacing = (
            fibonacci(size).xyz @ turn,
            np.ones(size),
            (domain.area / size) ** 0.5,
        )
    return Points(xyz, np.ones(len(xyz)) if extreme else weight, spacing, run.fixed, run.k)


def _sample_of_region(
    run: Run, size: int, rng: np.random.Generator, extreme: bool
) -> tuple[Floats, Floats, float]:
    """Points, their weights, and the width that each stands for. With `extreme`, an islet counts
    as a continent does."""
    ground = region_ground(run.domain)
    parts = [ground.corners] if extreme else []
    for _ in range(6):
        parts.append(ground.random_points(size, rng))
        run.spend(0.003 * size)
    drawn = np.concatenate(parts)
    xyz, weight, spacing = thinned(drawn, np.ones(len(drawn)), size, np.inf)
    if not extreme and size <= _MOST_WEIGHED:  # exact areas have no noise
        xyz = Sites.from_xyz(xyz).xyz
        weight = ground.measure(Ranking(xyz, 1)).amounts(len(xyz))
        run.spend(law_work(run.domain, size, 1))
    return xyz, weight, spacing
