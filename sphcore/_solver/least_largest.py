"""The least largest distance: the p-centre problem, by bisection over set covers."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from sphcore._geometry.groups import largest_in_group
from sphcore._geometry.vectors import Flags, Floats, Ints
from sphcore._index.index import Index
from sphcore._index.metric import SPHERE, Metric
from sphcore._solver.allowance import Allowance
from sphcore._solver.attempt import Attempt
from sphcore._solver.distances import Distances
from sphcore._solver.highs import Program

_MOST_SWAPS = 2000
_MOST_NEW = 300  # points that come into play at once
_MOST_ENTRIES = 20_000_000  # of the table of distances from the points in play


class LeastLargest(Distances):
    power = 8  # high enough to go for the worst hole, low enough to aim at its bulk

    def __init__(
        self,
        xyz: Floats,
        weights: Floats,
        fixed: Floats,
        places: Floats,
        k: int,
        metric: Metric = SPHERE,
    ) -> None:
        super().__init__(xyz, np.ones(len(weights)), fixed, places, k, metric)

    def loss_of(self, distances: Floats) -> float:
        return float(distances.max())

    def prove(self, attempt: Attempt) -> None:
        """Only a few points are in play: those that earlier choices missed. A distance within
        which they cannot be covered is a bound for all."""
        count = len(self.places)
        least = self.distances(np.arange(count))
        attempt.raise_bound(float(least.max()))
        points = np.array([least.argmax()])
        if (latest := attempt.best) is not None:
            points = np.union1d(points, self._missed(latest, attempt.bound))
        attempt.tell()
        while not attempt.is_over and len(points) * count < _MOST_ENTRIES:
            table = self.metric.between(self.xyz[points, None], self.places)
            fixed = self._to_fixed(points)
            levels = np.unique(np.append(table, fixed))
            levels = levels[(levels >= attempt.bound) & (levels < attempt.loss)]
            if not len(levels):
                attempt.close()
                return
            # A cover is far quicker to find than to rule out, so it keeps near the best so far.
            level = 3 * len(levels) // 4
            reaches, lacks = table <= levels[level], self.k - (fixed <= levels[level]).sum(axis=1)
            cover = None if latest is None else _mended(latest, reaches, lacks, attempt.allowance)
            if cover is None:
                program = Program(attempt, np.zeros(count), np.ones(count))
                program.add_rows(sparse.csr_array(reaches), lacks.astype(float))
                program.make_whole(np.arange(count))
                outcome = program.solve()
                if outcome.is_infeasible:
                    attempt.raise_bound(np.append(levels, attempt.loss)[level + 1])
                    continue
                cover = program.chosen(outcome.values)
                if not (outcome.is_optimal and attempt.allowance.holds(cover)):
                    return
            attempt.offer(latest := cover)
            points = np.union1d(points, self._missed(cover, levels[level]))

    def _to_fixed(self, points: Ints) -> Floats:
        """From each of the points to its k nearest, or to all if they are fewer."""
        if not len(self.fixed):
            return np.empty((len(points), 0))
        index = Index(self.fixed, self.metric)
        return index.ranked(self.xyz[points], 1, min(self.k, len(self.fixed)))[0]

    def _missed(self, chosen: Ints, reach: float) -> Ints:
        """Of the points beyond the reach, the farthest of those that have one nearest candidate."""
        distance = self.distances(chosen)
        beyond = np.flatnonzero(distance > reach)
        place = Index(self.places).nearest(self.xyz[beyond], 1)[1]
        found = beyond[largest_in_group(place, distance[beyond])]
        return found[np.argsort(-distance[found])[:_MOST_NEW]]


def _mended(chosen: Ints, reaches: Flags, lacks: Ints, allowance: Allowance) -> Ints | None:
    """A cover near that choice, by swaps. A point that stays short weighs ever more."""
    weights, rng, newest = np.ones(len(lacks)), np.random.default_rng(0), -1
    by_candidate = reaches.T.copy()
    for _ in range(min(_MOST_SWAPS, len(by_candidate) * len(chosen))):
        spare = by_candidate[chosen].sum(axis=0) - lacks
        if spare.min() >= 0:
            return chosen if allowance.holds(chosen) else None
        weights += spare < 0
        missed = by_candidate[chosen] @ (weights * (spare <= 0))
        dropped = np.where(chosen == newest, np.inf, missed).argmin()
        rest = np.delete(chosen, dropped)
        helps = reaches[rng.choice(np.flatnonzero(spare < 0))] & allowance.open_after(rest)
        helps[chosen[dropped]] = False
        if len(free := np.flatnonzero(helps)):
            is_short = spare < by_candidate[chosen[dropped]]
            newest = free[(by_candidate[free] @ (weights * is_short)).argmax()]
            chosen = np.append(rest, newest)
    return None
