"""A lighter outline in place of a fine one, to measure over while a site is dragged."""

from __future__ import annotations

import numpy as np
import shapely

from sphcore._domains.region import Region, RegionGround, region_ground
from sphcore._geometry.planar import repaired, union
from sphcore._geometry.vectors import Floats

_MOST_VERTICES = 5_000
_LONELY = 0.2  # degrees from the rest; such an islet may hold the farthest point
_TOLERANCE = 2e-4  # radians


def is_too_fine(vertices: int, site_count: int) -> bool:
    """Whether moving one site may take the server thrice as long as on the whole sphere."""
    return vertices > 20_000 + 10 * site_count


class _SketchGround(RegionGround):
    """It throws the same random points as the region does, so that they stay where they are."""

    def __init__(self, exact: RegionGround) -> None:
        super().__init__(_simplified(exact.shape), _TOLERANCE)
        self._exact = exact

    def random_points(self, count: int, rng: np.random.Generator) -> Floats:
        return self._exact.random_points(count, rng)


class Sketch(Region):
    def __init__(self, region: Region) -> None:
        self.name, self.notes, self.spec = region.name, region.notes, region.spec
        self._cover(_SketchGround(region_ground(region)))


def _simplified(shape: shapely.Geometry) -> shapely.Geometry:
    parts = simple = shapely.get_parts(shape)
    tolerance = shape.length / _MOST_VERTICES / 20
    while shapely.get_num_coordinates(simple).sum() > _MOST_VERTICES:
        simple = shapely.simplify(parts, tolerance, preserve_topology=False)
        tolerance *= 1.5
    lost = parts[shapely.is_empty(simple)]
    kept = union(map(repaired, simple))
    shapely.prepare(kept)
    lonely = lost[~shapely.dwithin(kept, shapely.centroid(lost), _LONELY)]
    return union([kept, *shapely.simplify(lonely, tolerance)])
