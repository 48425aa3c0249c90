"""What the experiments compare: three methods, a grid of distances, bins, and seven moments."""

from collections.abc import Callable

import numpy as np

from sphcore._errors import whole_number
from sphcore._geometry.vectors import Floats
from sphcore._laws.law import Law
from sphcore._text import nth_nearest

EXACT, GRID, MONTE_CARLO = "Exact", "Grid integration", "Monte Carlo"
GRID_POINTS = 200
MOST_SEED = 2**53
BINS = 50  # the paper does not give its number; this one reproduces its bin errors
MOMENT_NAMES = ("E[L]", "E[L²]", "E[L³]", "E[L⁴]", "E[cos² L]", "E[cos⁴ L]", "E[cos⁶ L]")

# Told the share of the work that is done; a true answer stops the rest.
Progress = Callable[[float], object]


def checked_seed(seed: int) -> int:
    return whole_number(seed, "The seed", least=0, most=MOST_SEED)


def rank_remark(k: int) -> str:
    """This sentence ends a table's note. The nearest site goes without saying."""
    return f" Distances are to the {nth_nearest(k)} site." if k > 1 else ""


def stream(seed: int, *key: int) -> np.random.Generator:
    """Random numbers unrelated to `default_rng(seed)`, from which the sites may have come."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def exact_moments(law: Law) -> Floats:
    return np.array([*map(law.moment, (1, 2, 3, 4)), *map(law.cos_moment, (2, 4, 6))])


def estimated_moments(distance: Floats, weight: Floats | None = None) -> Floats:
    """The points have equal weights, or weights that sum to one."""
    if weight is None:
        weight = np.full(len(distance), 1 / len(distance), distance.dtype)
    square, cos2 = distance * distance, np.cos(distance) ** 2
    cos4 = cos2 * cos2
    powers = (distance, square, square * distance, square * square, cos2, cos4, cos4 * cos2)
    return np.array([weight @ power for power in powers], dtype=np.float64)
