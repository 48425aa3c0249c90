"""A domain divided among districts: the work that does not depend on the sites.

A division has a row for each district, and a last one for whatever lies in none.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from sphcore._geometry.vectors import Floats, Ints, sums_by
from sphcore._measures.outlines import RowFigures
from sphcore._measures.points import PointMeasure
from sphcore._partition.partition import Partition

if TYPE_CHECKING:
    import shapely

    from sphcore._domains.domain import Domain

_MARGIN = 0.01  # degrees round points that are no pixels


class Division(Protocol):
    """It holds no reference to its domain, so it can be kept for as long as that lives."""

    shapes: np.ndarray  # by district: cut to the domain, if that is an area

    def figures(self, partition: Partition, measure: Any, reaches: Floats) -> RowFigures:
        """`measure` is what the domain made of the partition."""

    def part(self, domain: Any, row: int, name: str) -> Domain | None:
        """What a row holds of the domain, if anything."""

    def rest(self, domain: Any) -> shapely.Geometry:
        """A shape round whatever lies in no district."""


class PointDivision:
    """Pairs of a row and a point in it, sorted by row. Only points with weight are numbered."""

    def __init__(self, row: Ints, point: Ints, shapes: np.ndarray) -> None:
        self._point, self.shapes = point, shapes
        self._starts = row.searchsorted(np.arange(len(shapes) + 2))

    def figures(self, partition: Partition, measure: PointMeasure, reaches: Floats) -> RowFigures:
        rank = np.empty_like(measure.point)
        rank[measure.point] = np.arange(len(rank))
        rank = rank.take(self._point)
        distance, weight = measure.distance.take(rank), measure.weight.take(rank)
        sizes = np.diff(self._starts)
        row, largest = np.arange(len(sizes)).repeat(sizes), np.zeros(len(sizes))
        largest[sizes > 0] = np.maximum.reduceat(distance, self._starts[:-1][sizes > 0])
        firsts = measure.distance.searchsorted(reaches * (1 + 1e-15), side="right")  # as the law
        beyond = (weight * (rank >= first) for first in firsts)
        amount, integral, *past = (
            sums_by(row, values, len(sizes)) for values in (weight, weight * distance, *beyond)
        )
        return RowFigures(amount, integral, largest, np.reshape(past, (-1, len(sizes))))

    def part(self, domain: Any, row: int, name: str) -> Domain | None:
        points = np.sort(self._point[self._starts[row] : self._starts[row + 1]])
        return domain._subset(points, name) if len(points) else None

    def rest(self, domain: Any) -> shapely.Geometry:
        import shapely

        from sphcore._geometry.planar import WORLD

        points: Any = self.part(domain, len(self.shapes), "")
        if points is None:
            return shapely.MultiPolygon()
        margin = np.degrees(domain.pixel) / 2 or _MARGIN
        lonlat = np.array([points.lon, points.lat])
        box = shapely.box(*lonlat.min(axis=1) - margin, *lonlat.max(axis=1) + margin) & WORLD
        return box.difference(shapely.union_all(self.shapes[shapely.intersects(box, self.shapes)]))
