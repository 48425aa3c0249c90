"""Where one more site would bring the most weight within reach, again and again.

It is a branch and bound over a tree of the allowed places. A node's bound is the weight within
reach of any part of its ball. Bounds only fall as weight is taken, so they are kept for next time.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

import numpy as np

from sphcore._domains.domain import Spend
from sphcore._geometry.clusters import Clusters
from sphcore._geometry.vectors import Floats, Ints, angle_between, norm
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._measures.points import PointMeasure

# In pairs of a cap and a node. Past them, the best place so far is taken.
_FIRST_WORK, _LATER_WORK, _ROUND_WORK = 30_000_000, 3_000_000, 300_000
_MILLISECOND = 25_000
_TIE = 1e-12


def best_places(law: NearestSiteDistance, reach: float) -> Iterator[tuple[Floats, float]]:
    """As `greedy_places`, for the weighted points that a law leaves beyond `reach`."""
    measure = cast(PointMeasure, law._measure)
    points = law.domain._peaks(law._partition, measure)[0]
    beyond = measure.distance > reach * (1 + 1e-15)
    return greedy_places(points, points[measure.point[beyond]], measure.weight[beyond], reach)


def greedy_places(
    places: Floats, xyz: Floats, weight: Floats, reach: float, spend: Spend = lambda _: None
) -> Iterator[tuple[Floats, float]]:
    """Among `places`, the one with the most weight within `reach` radians, and that weight; then
    the same for the points that are left, while any can be reached."""
    if not (len(places) and len(xyz)):
        return
    search = _Search(Clusters(places, np.ones(len(places))), Clusters(xyz, weight), reach, spend)
    spend(4e-4 * (len(places) + len(xyz)))
    allowance = _FIRST_WORK
    while True:
        place, gain = search.take(search.best(allowance))
        if not gain:
            return
        yield place, gain
        allowance = max(allowance, search.demand.work) + _LATER_WORK


class _Search:
    """`nodes` hold every place once. Each has a `bound`, which is `fresh` if it cannot be lowered
    but by splitting the node."""

    def __init__(self, places: Clusters, demand: Clusters, reach: float, spend: Spend) -> None:
        self.places, self.demand, self.reach, self.spend = places, demand, reach, spend
        self.chord = 2 * np.sin(min(reach, np.pi) / 2) + 1e-15
        self.nodes = np.array([places.root])
        self.bound, self.fresh = np.array([np.inf]), np.array([False])

    def best(self, allowance: int) -> Floats:
        places, demand = self.places, self.demand
        best, most, batch = 0, 0.0, 8
        while len(rivals := np.flatnonzero(self.bound > most * (1 + _TIE))):
            if most and demand.work > allowance:
                break
            if len(rivals) > batch:
                rivals = rivals[np.argpartition(-self.bound[rivals], batch)[:batch]]
            before = demand.work
            nodes, bound = self._refine(rivals)
            # The points among them are weighed already. The best few others each offer one.
            top = np.argsort(-bound)[: 1 + len(nodes) // 16]
            tried = places.middle[nodes[top]]
            options = np.concatenate([nodes[nodes < places.size], tried])
            gains = np.concatenate([bound[nodes < places.size], self._bounds(tried)])
            if gains.max() > most:
                best, most = options[gains.argmax()], gains.max()
            work = demand.work - before
            batch = min(2 * batch, 1 + batch * _ROUND_WORK // work)
            self.spend(work / _MILLISECOND)
        return self._centred(places.centre[best], most)

    def take(self, place: Floats) -> tuple[Floats, float]:
        demand, places = self.demand, self.places
        points = demand.within(place, self.chord)
        # As a law would count them.
        points = points[angle_between(demand.centre[points], place) <= self.reach * (1 + 1e-15)]
        gain = float(demand.weight[points].sum())
        demand.clear(points)
        apart = norm(places.centre[self.nodes] - place) - 3 * places.radius[self.nodes]
        self.fresh &= apart > 2 * self.chord
        return place, gain

    def _bounds(self, nodes: Ints) -> Floats:
        radius = self.places.radius[nodes]
        return self.demand.weigh(self.places.centre[nodes], self.chord + radius, radius)

    def _refine(self, rows: Ints) -> tuple[Ints, Floats]:
        """Split the fresh ones of those nodes, and weigh the others again."""
        nodes = self.nodes[rows]
        splits = self.fresh[rows] & (nodes >= self.places.size)
        nodes = np.concatenate([nodes[~splits], self.places.children(nodes[splits])[1]])
        bound = self._bounds(nodes)
        self.nodes = np.concatenate([np.delete(self.nodes, rows), nodes])
        self.bound = np.concatenate([np.delete(self.bound, rows), bound])
        self.fresh = np.concatenate([np.delete(self.fresh, rows), np.ones(len(nodes), bool)])
        return nodes, bound

    def _centred(self, place: Floats, gain: float) -> Floats:
        """Many places may reach one village, and the one in its midst is the best of them."""
        points = self.demand.within(place, self.chord)
        if not len(points):
            return place
        weight = self.demand.weight[points]
        middle = weight / weight.sum() @ self.demand.centre[points]
        near = self.places.within(middle, float(norm(middle - place)) + 1e-15)
        nearest = near[[norm(self.places.centre[near] - middle).argmin()]]
        is_as_good = self._bounds(nearest)[0] >= gain * (1 - _TIE)
        return self.places.centre[nearest[0]] if is_as_good else place
