"""An area divided among districts."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from sphcore._domains.division import RowFigures
from sphcore._domains.domain import Domain
from sphcore._geometry.partition import Partition
from sphcore._geometry.planar import WORLD
from sphcore._geometry.shape_index import ShapeIndex, areas_of, mean_widths
from sphcore._geometry.vectors import Floats
from sphcore._measures.area import AreaMeasure

_HAIR = 1e-9  # degrees, or 0.1 mm: a polygon this thin is an overlay's rounding


class AreaDivision:
    """The districts cut to `ground`, which is None for the whole sphere, and the rest of that."""

    def __init__(
        self,
        index: ShapeIndex,
        ground: shapely.Geometry | None,
        tolerance: float,
        region: Callable[..., Domain],
    ) -> None:
        shapes, self._tolerance, self._region = index.shapes, tolerance, region
        if ground is not None:
            shapes = areas_of(shapely.intersection(shapes, ground))
        rest = (WORLD if ground is None else ground).difference(shapely.union_all(index.shapes))
        self._shapes = _without_hairs(np.append(shapes, rest))

    def figures(self, partition: Partition, measure: AreaMeasure, reaches: Floats) -> RowFigures:
        table = np.zeros((3 + len(reaches), len(self._shapes)))
        for row in np.flatnonzero(~shapely.is_empty(self._shapes)):
            own = self._region(self._shapes[row], "", tolerance=self._tolerance)._measure(partition)
            amount, largest = own.total, own.support[1]
            table[:3, row] = amount, amount * largest * own.scaled_moment(1), largest
            table[3:, row] = amount * (1 - own.share_within(reaches))
        return RowFigures(*table[:3], table[3:])

    def part(self, domain: Domain, row: int, name: str) -> Domain | None:
        if self._shapes[row].is_empty:
            return None
        return self._region(self._shapes[row], name, tolerance=self._tolerance)


def _without_hairs(shapes: np.ndarray) -> np.ndarray:
    polygons, row = shapely.get_parts(shapes, return_index=True)
    kept, out = mean_widths(polygons) > _HAIR, np.full(len(shapes), shapely.MultiPolygon())
    return shapely.multipolygons(polygons[kept], indices=row[kept], out=out) if kept.any() else out
