"""The whole sphere as a domain."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from sphcore._domains.area import AreaDomain
from sphcore._domains.domain import Outline, Spend
from sphcore._domains.region import Region
from sphcore._geometry.arcs import Arcs, Bases
from sphcore._geometry.vectors import SPHERE_AREA, Flags, Floats, uniform_points
from sphcore._measures.area import AreaMeasure
from sphcore._partition.partition import Partition
from sphcore.layouts import fibonacci

if TYPE_CHECKING:
    from sphcore._domains.division import Division
    from sphcore._geometry.shape_index import ShapeIndex


class WholeSphere(AreaDomain):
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
    _is_place = False

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        ring = ((-180.0, -90.0), (180.0, -90.0), (180.0, 90.0), (-180.0, 90.0), (-180.0, -90.0))
        return {"type": "Polygon", "coordinates": (ring,)}

    def _contains(self, points: Floats) -> Flags:
        return np.ones(len(points), dtype=bool)

    @property
    def _boxes(self) -> Floats:
        return np.array([[-180.0, -90, 0, 90], [0, -90, 180, 90]])

    def _random_points(self, count: int, rng: np.random.Generator) -> Floats:
        return uniform_points(count, rng)

    def _random_columns(self, count: int, rng: np.random.Generator, dtype: type) -> Floats:
        points: Floats = np.empty((3, count), dtype)
        rng.random(dtype=points.dtype, out=points[1:])
        x, y, z = points
        y *= 2 * np.pi
        z *= 2
        z -= 1
        np.cos(y, out=x)
        np.sin(y, out=y)
        points[:2] *= np.sqrt(1 - z * z)
        return points

    def _measure(self, partition: Partition) -> AreaMeasure:
        return self._measure_of(partition, partition.owned(partition.edges))

    def _measure_pieces(self, partition: Partition) -> AreaMeasure:
        return self._measure_of(partition, partition.edges)

    def _measure_of(self, partition: Partition, edges: Bases) -> AreaMeasure:
        antipodes = np.full(len(partition.sites) * partition.holds_antipodes, 2 * np.pi)
        measure = AreaMeasure(edges, antipodes)
        if edges.length.min(initial=0) < -1e-13:  # then a corner may have overshot
            measure.support = (0.0, partition.farthest()[0])
        return measure

    def _cut(self, partition: Partition) -> Arcs:
        return partition.owned(partition.arcs)

    def _boundaries(self, partition: Partition, measure: AreaMeasure) -> Arcs:
        return self._cut(partition)

    def _farthest(self, partition: Partition, measure: AreaMeasure) -> Floats:
        return partition.farthest()[1]

    def _peaks(self, partition: Partition, measure: AreaMeasure) -> tuple[Floats, Floats]:
        if len(partition.sites) < 3:  # one hole, even if it is a whole equator
            return np.empty((0, 3)), np.empty(0)
        return super()._peaks(partition, measure)

    def _work(self, count: int) -> float:
        return 1.4 + 0.013 * count

    def _stand_ins(
        self, size: int, rng: np.random.Generator, spend: Spend, *, widest: float, extreme: bool
    ) -> tuple[Floats, Floats, float]:
        turn = np.linalg.qr(rng.standard_normal((3, 3)))[0]
        return fibonacci(size).xyz @ turn, np.ones(size), (SPHERE_AREA / size) ** 0.5

    def _divided(self, districts: ShapeIndex, tolerance: float, is_earth_map: bool) -> Division:
        from sphcore._domains.area_division import AreaDivision

        return AreaDivision(districts, None, tolerance, is_earth_map, Region)

    def _outline(self) -> Outline:
        return Outline(np.empty((0, 3)), np.empty((0, 2), dtype=np.intp), {})

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return "<WholeSphere>"
