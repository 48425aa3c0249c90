"""The whole sphere as a domain."""

from __future__ import annotations

from typing import Any

import numpy as np

from sphcore._domains.domain import AreaGround, Domain, Origin
from sphcore._geometry.arcs import Arcs, Bases
from sphcore._geometry.vectors import SPHERE_AREA, Flags, Floats, uniform_points
from sphcore._measures.area import AreaMeasure
from sphcore._partition.partition import Partition
from sphcore._partition.ranking import Ranking


class _SphereGround(AreaGround):
    area = SPHERE_AREA

    def contains(self, points: Floats) -> Flags:
        return np.ones(len(points), dtype=bool)

    def random_points(self, count: int, rng: np.random.Generator) -> Floats:
        return uniform_points(count, rng)

    @property
    def boxes(self) -> Floats:
        return np.array([[-180.0, -90, 0, 90], [0, -90, 180, 90]])

    def measure(self, ranking: Ranking) -> AreaMeasure:
        partition = ranking.partition
        return self._measure_of(partition, partition.owned(partition.edges))

    def measure_pieces(self, partition: Partition) -> AreaMeasure:
        return self._measure_of(partition, partition.edges)

    def _measure_of(self, partition: Partition, edges: Bases) -> AreaMeasure:
        antipodes = np.full(len(partition.sites) if partition.holds_antipodes else 0, 2 * np.pi)
        measure = AreaMeasure(edges, antipodes)
        if edges.length.min(initial=0) < -1e-13:  # then a corner may have overshot
            measure.support = (0.0, partition.farthest()[0])
        return measure

    def cut(self, partition: Partition) -> Arcs:
        return partition.owned(partition.arcs)

    def farthest(self, ranking: Ranking, measure: AreaMeasure) -> Floats:
        return ranking.partition.farthest()[1]

    def peaks(self, ranking: Ranking, measure: AreaMeasure) -> tuple[Floats, Floats]:
        if len(ranking.sites) < 3:  # one hole, even if it is a whole equator
            return np.empty((0, 3)), np.empty(0)
        return super().peaks(ranking, measure)


class WholeSphere(Domain):
    """All of the sphere, which is what `over=None` stands for. It is a `Domain`.

    Accuracy:
        Exact.

    Example:
        >>> import sphcore
        >>> sphcore.NearestSiteDistance(sphcore.layouts.cube()).domain == sphcore.WholeSphere()
        True
    """

    name, spec, size = "the whole sphere", "sphere", 0
    area = total = SPHERE_AREA
    quantity, dimension = "area", 2
    _ground, _origin = _SphereGround(), Origin(is_place=False)

    def __init__(self) -> None:
        self._freeze()

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        ring = ((-180.0, -90.0), (180.0, -90.0), (180.0, 90.0), (-180.0, 90.0), (-180.0, -90.0))
        return {"type": "Polygon", "coordinates": (ring,)}

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return "<WholeSphere>"
