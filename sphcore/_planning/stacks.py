"""Sites that stand together. Where a place needs k sites, good layouts often stack them."""

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.groups import linked_groups
from sphcore._geometry.vectors import Floats, Ints, offset_points, tangent_basis, unit
from sphcore._planning.constraints import Anywhere, Candidates
from sphcore._sites import MERGE_DISTANCE

STACK_SPACING = 2e-7  # radians, or 1.3 m on the Earth: six decimals keep such sites distinct
STACK_WIDTH = 8 * STACK_SPACING  # in a stack that has been spread out, each has another this near
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
_MOST_ROUNDS = 60
_DISTINCT = 1.1 * MERGE_DISTANCE
_SPIRAL = np.geomspace(_DISTINCT, 4 * STACK_SPACING, 400) * np.exp(
    1j * _GOLDEN_ANGLE * np.arange(400)
)


def spots_beside(place: Floats, standing: KDTree, taken: Floats) -> Floats:
    """Where one more site can stand at or beside `place`. The spots that are `STACK_SPACING` from
    all others come first, from the nearest on, and then those with less and less room."""
    spots = np.vstack([place, offset_points(place, _SPIRAL)])
    trees = standing, KDTree(taken)
    room = np.min(
        [tree.query(spots, distance_upper_bound=STACK_SPACING)[0] for tree in trees], axis=0
    )
    order = np.argsort(-room, kind="stable")
    return spots[order[room[order] > _DISTINCT]]


class Stacks:
    """Finds the stacks among free sites, and keeps their members from merging.

    Attributes:
        possible: Whether there can be any. The nearest site gains nothing from a twin, and a
            candidate holds one site.
    """

    def __init__(self, fixed: Floats, confine: Anywhere, k: int) -> None:
        self.fixed, self.confine, self.k = fixed, confine, k
        self.possible = k > 1 and not isinstance(confine, Candidates)
        self._tree = KDTree(fixed if self.possible else fixed[:0], balanced_tree=False)

    def spread(self, free: Floats) -> Floats:
        """The same allowed layout, with no free site nearer to another than `STACK_SPACING`."""
        if not self.possible or not len(free):
            return free
        placed = free
        for attempt in range(_MOST_ROUNDS):
            rows = self._crowded(placed)
            if not len(rows):
                break
            east, north = tangent_basis(free[rows])
            turn = _GOLDEN_ANGLE * (rows + 5 * attempt)[:, None]
            way = np.cos(turn) * east + np.sin(turn) * north
            placed = placed.copy()
            placed[rows] = self.confine.project(
                unit(free[rows] + 1.2 ** (attempt + 1) * STACK_SPACING * way)
            )
        return placed

    def _crowded(self, free: Floats) -> Ints:
        """Of two sites that are too close, the later one."""
        chord, other = KDTree(free).query(free, k=2, distance_upper_bound=STACK_SPACING)
        own = np.arange(len(free))[:, None]
        later = np.maximum(own, other)[(other != own) & (chord < STACK_SPACING)]
        at_fixed = self._tree.query(free, distance_upper_bound=STACK_SPACING)[0] < STACK_SPACING
        return np.union1d(later, np.flatnonzero(at_fixed))

    def leaders(self, free: Floats, width: float = STACK_WIDTH) -> Ints:
        """By free site, the first site of its stack, counting the fixed ones first. A stack is a
        chain of sites within `width` of one another."""
        own = len(self.fixed) + np.arange(len(free))
        if not self.possible:
            return own
        chord, other = KDTree(free).query(free, k=self.k + 1, distance_upper_bound=width)
        row, column = np.nonzero(chord < width)
        first = np.arange(len(free))
        if len(row) > len(free):
            stack = linked_groups(row, other[row, column], len(free))
            first = np.unique(stack, return_index=True)[1][stack]
        chord, fixed = self._tree.query(free, distance_upper_bound=width)
        np.minimum.at(own, first[chord < width], fixed[chord < width])
        return own[first]

    def gathered(self, free: Floats, width: float) -> Floats | None:
        """Stack the sites that are within `width`, or give None if they all are already."""
        leader = self.leaders(free, max(width, STACK_WIDTH))
        if np.array_equal(leader, self.leaders(free)):
            return None
        return self.spread(self.confine.project(np.concatenate([self.fixed, free])[leader]))
