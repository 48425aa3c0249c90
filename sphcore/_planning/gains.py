"""Where one more site would bring the most weight within reach, again and again.

It is a branch and bound over a tree of the allowed places. A node's bound is the weight within
reach of any part of its ball. Bounds only fall as weight is taken, so they are kept for next time.
Where a point needs several sites, its weight is there to take once it lacks only one, and the
bounds round it rise then.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from typing import cast

import numpy as np
from scipy.spatial import KDTree

from sphcore._domains.weighted import points_of
from sphcore._geometry.vectors import Floats, Ints, blocks, norm
from sphcore._index.clusters import Clusters
from sphcore._index.index import with_margin
from sphcore._index.metric import SPHERE, Metric
from sphcore._laws.nearest import NearestSiteDistance, workings_of
from sphcore._measures.points import PointMeasure
from sphcore._planning.stacks import spots_beside

# In pairs of a cap and a node. Past them, the best place so far is taken.
_FIRST_WORK, _LATER_WORK, _ROUND_WORK = 30_000_000, 3_000_000, 300_000
_FIRST_FEW, _MOST_PAIRS = 30, 30_000_000  # picks, and pairs of a place and a point; see `_Tally`
_MILLISECOND = 25_000
_TIE = 1e-12
Spend = Callable[[float], object]  # it is told the work that was done; see `Run`


def best_places(law: NearestSiteDistance, reach: float) -> Iterator[tuple[Floats, float]]:
    """As `greedy_places`, for the weighted points that a law leaves beyond `reach`. Where a
    site stands already, the place is one just beside it, since a repeat would count once."""
    workings, points = workings_of(law), points_of(law.domain).xyz
    measure, index = cast(PointMeasure, workings.measure), workings.index
    beyond = measure.distance > with_margin(reach)
    xyz = points[measure.point[beyond]]
    lacking = np.ones(len(xyz), dtype=np.intp)
    if law.k > 1:
        lacking += (index.ranked(xyz, 1, law.k - 1)[0] > with_margin(reach)).sum(axis=1)
    need = xyz, measure.weight[beyond], lacking
    standing = index.on(SPHERE).tree if law.k > 1 else None
    return greedy_places(points, *need, reach, standing=standing, metric=index.metric)


def greedy_places(
    places: Floats,
    xyz: Floats,
    weight: Floats,
    lacking: Ints,
    reach: float,
    *,
    spend: Spend = lambda _: None,
    standing: KDTree | None = None,
    metric: Metric = SPHERE,
) -> Iterator[tuple[Floats, float]]:
    """Among `places`, the one with the most weight within `reach` radians, and that weight; then
    the same for the points that are left, while any can be reached.

    Each point is `lacking` some sites within reach, and is gained with the last of them. While all
    lack several, a place is chosen for those that lack the fewest, and gains nothing.
    With the `standing` sites, each place is kept clear of those and of the earlier places.
    """
    if not (len(places) and len(xyz)):
        return
    search = _Search(metric.positions(places), _Need(xyz, weight, lacking, metric), reach, spend)
    spend(4e-4 * (len(places) + len(xyz)))
    allowance, taken = _FIRST_WORK, np.empty((0, 3))
    for done in count():
        if done == _FIRST_FEW and search.pairs_left() <= _MOST_PAIRS:
            search = _Tally(search)
        completes, place = search.demand.fewest == 1, search.best(allowance)
        if standing is not None:
            if not len(spots := spots_beside(metric.places(place), standing, taken)):
                return
            place = search.first_as_good(metric.positions(spots), place)
            taken = np.vstack([taken, metric.places(place)])
        if not (helped := search.take(place)):
            return
        yield metric.places(place), helped * completes
        allowance = max(allowance, search.demand.work) + _LATER_WORK


class _Need(Clusters):
    """Only the points that lack the `fewest` sites have their weight. From here on, every place
    is given by its position in the `metric`."""

    def __init__(self, xyz: Floats, weight: Floats, lacking: Ints, metric: Metric) -> None:
        self.fewest, self.metric = int(lacking.min()), metric
        super().__init__(metric.positions(xyz), weight * (lacking == self.fewest))
        self._full, self.lacking = weight[self.order], lacking[self.order]
        self._waiting = np.flatnonzero(self.lacking > 1)

    def serve(self, points: Ints, place: Floats, reach: float) -> tuple[Ints, Floats]:
        """Count a site at `place`, which reaches `points` of those that have weight. Gives the
        points whose weight must change, and what it becomes."""
        if not len(self._waiting):
            self.lacking[points] = 0
            return points, np.zeros(len(points))
        xyz, lacking = self.centre[: self.size], self.lacking
        near = self._waiting[
            norm(xyz[self._waiting] - place) <= self.metric.most_chord(reach) + 1e-14
        ]
        near = near[self.metric.distance(xyz[near], place) <= with_margin(reach)]
        lacking[np.union1d(points, near)] -= 1
        self._waiting = self._waiting[lacking[self._waiting] > 1]
        self.fewest = int(lacking.min(where=lacking > 0, initial=lacking.max() or 1))
        weight = self._full * (lacking == self.fewest)
        changed = np.flatnonzero(weight != self.weight[: self.size])
        return changed, weight[changed]


class _Search:
    """`nodes` hold every place once. Each has a `bound`, which is `fresh` if it cannot be lowered
    but by splitting the node."""

    def __init__(self, places: Floats, demand: _Need, reach: float, spend: Spend) -> None:
        self.places = Clusters(places, np.ones(len(places)))
        self.demand, self.reach, self.spend = demand, reach, spend
        self.chord = float(demand.metric.least_chord(reach)) * (1 + 2e-15)  # what is weighed
        self._start()

    def _start(self) -> None:
        self.nodes = np.array([self.places.root])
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

    def pairs_left(self) -> float:
        """About how many pairs of a place and a point that still lacks a site lie within reach."""
        left = self.demand.centre[: self.demand.size][self.demand.lacking > 0]
        some = left[:: 1 + len(left) // 50]
        counts = self.places.weigh(some, np.full(len(some), self.chord), np.zeros(len(some)))
        return len(left) * float(counts.sum()) / max(len(some), 1)

    def first_as_good(self, spots: Floats, place: Floats) -> Floats:
        """The first of the spots that reaches as much as `place` does, or else the best of them."""
        demand, step = self.demand, float(norm(spots - place).max())
        if not norm(spots[0] - place):
            return place
        points = self._within(place, self.chord + step)
        rim = points[norm(demand.centre[points] - place) >= self.chord - 2 * step]

        def reached(spot: Floats) -> float:
            apart = demand.metric.distance(demand.centre[rim], spot)
            return float(demand.weight[rim] @ (apart <= with_margin(self.reach)))

        wanted = reached(place) * (1 - _TIE)
        good = next((spot for spot in spots if reached(spot) >= wanted), None)
        return max(spots, key=reached) if good is None else good

    def take(self, place: Floats) -> float:
        """Put a site there, and give the weight that it reaches."""
        demand, places, fewest = self.demand, self.places, self.demand.fewest
        points = self._reached(place)
        gain = float(demand.weight[points].sum())
        changed, weight = demand.serve(points, place, self.reach)
        risen = float((weight - demand.weight[changed]).clip(0).sum())
        demand.reweigh(changed, weight)
        apart = norm(places.centre[self.nodes] - place) - 3 * places.radius[self.nodes]
        span = 2 * demand.metric.most_chord(self.reach) * (1 + 2e-15)
        self.fresh &= apart > span
        if demand.fewest != fewest:
            self._start()
        elif risen:
            self.bound[apart <= span] += risen
        return gain

    def _within(self, place: Floats, chord: float) -> Ints:
        return self.demand.within(place, chord)

    def _reached(self, place: Floats) -> Ints:
        """The points that have weight and are within reach, as a law would count them."""
        metric = self.demand.metric
        points = self._within(place, float(metric.most_chord(self.reach)) * (1 + 2e-15))
        return points[metric.distance(self.demand.centre[points], place) <= with_margin(self.reach)]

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


class _Tally(_Search):
    """For a long list, it pays to weigh every place once, and then only to keep count."""

    def __init__(self, search: _Search) -> None:
        self.places, self.demand, self.spend = search.places, search.demand, search.spend
        self.reach, self.chord = search.reach, search.chord
        self._places = KDTree(self.places.centre[: self.places.size], balanced_tree=False)
        self._points = KDTree(self.demand.centre[: self.demand.size], balanced_tree=False)
        self._gains = np.zeros(self.places.size)
        points = np.flatnonzero(self.demand.weight[: self.demand.size])
        self._count(points, self.demand.weight[points])

    def best(self, allowance: int) -> Floats:
        demand, best = self.demand, int(self._gains.argmax())
        points = self._within(self.places.centre[best], self.chord)
        while not len(points) and self._gains[best] > 0:  # rounding had left something there
            self._gains[best] = 0
            best = int(self._gains.argmax())
            points = self._within(self.places.centre[best], self.chord)
        if len(points):  # as in `_centred`
            weight = demand.weight[points]
            central = self._places.query(weight / weight.sum() @ demand.centre[points])[1]
            best = central if self._gains[central] >= self._gains[best] * (1 - 1e-9) else best
        return self.places.centre[best]

    def take(self, place: Floats) -> float:
        demand, points = self.demand, self._reached(place)
        gain = float(demand.weight[points].sum())
        changed, weight = demand.serve(points, place, self.reach)
        self._count(changed, weight - demand.weight[changed])
        demand.weight[changed] = weight
        return gain

    def _within(self, place: Floats, chord: float) -> Ints:
        points = np.array(self._points.query_ball_point(place, chord), dtype=np.intp)
        return points[self.demand.weight[points] > 0]

    def _count(self, points: Ints, rise: Floats) -> None:
        for block in blocks(len(points), 2000):
            tree = KDTree(self.demand.centre[points[block]], balanced_tree=False)
            pairs = tree.sparse_distance_matrix(self._places, self.chord, output_type="ndarray")
            np.add.at(self._gains, pairs["j"], rise[block][pairs["i"]])
            self.spend(0.3 + 4 * len(pairs) / 1e5)
