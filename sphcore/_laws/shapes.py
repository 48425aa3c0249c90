"""L0 and L1: the distance from a fixed point to a random point of a triangle or a polygon."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sphcore._errors import InputError, float_array
from sphcore._geometry.polygons import (
    Altitude,
    altitude_of,
    outline_from,
    points_in_triangles,
    simple_polygon,
    triangulate,
)
from sphcore._geometry.vectors import Floats, angle_between
from sphcore._laws.law import SampledLaw
from sphcore._measures.area import measure_from_one_point
from sphcore._measures.wedges import densities_of_bases
from sphcore._sites import checked_directions


class PolygonDistance(SampledLaw):
    """The exact law of the distance from a fixed point to a uniform point of a polygon.

    Args:
        vertices: x, y, z rows in either order, joined by great circles. The polygon is the smaller
            side, or the left one if the two are equal. It need not be convex.
        point: x, y, z, anywhere on the sphere.
        radius: The sphere's, in the unit wanted for every distance. 1 gives radians.

    Attributes:
        vertices: Unit vectors without repeats, anticlockwise round the polygon.

    Accuracy:
        The CDF is good to 2e-14 over the polygon's width in radians.

    Example:
        >>> import sphcore
        >>> square = sphcore.to_xyz([0, 90, 180, 270], 0)
        >>> round(sphcore.PolygonDistance(square, [0, 0, 1]).mean(), 12)
        1.0
    """

    def __init__(self, vertices: ArrayLike, point: ArrayLike, radius: float = 1.0) -> None:
        self._point = _one_direction(point, "point")
        corners, self._area = simple_polygon(checked_directions(vertices, "corner"))
        self.vertices = corners
        measure = measure_from_one_point(outline_from(self._point, corners), self._area)
        super().__init__(measure, radius, f"{len(corners)} corners")

    def fan(self, r: ArrayLike) -> tuple[Floats, Floats]:
        """Take the law apart into the triangles between the point and each edge.

        Args:
            r: A list of distances, in the unit of `radius`.

        Returns:
            Each triangle's area, and a row for each of what it adds to the PDF at `r`. Both are
            negative for a triangle that counts against the polygon.

        Example:
            >>> import sphcore
            >>> octant = sphcore.PolygonDistance([[1, 0, 0], [0, 1, 0], [0, 0, 1]], [1, 1, 1])
            >>> octant.fan([0.5])[0].round(4).tolist()
            [0.5236, 0.5236, 0.5236]
        """
        edges = outline_from(self._point, self.vertices)
        angles, place = np.unique(float_array(r, "Distances") / self.radius, return_inverse=True)
        densities = densities_of_bases(edges, angles.clip(0, np.pi))[:, place.ravel()]
        return edges.areas() * self.radius**2, densities / (self._measure.total * self.radius)

    @cached_property
    def _triangles(self) -> Floats:
        return triangulate(self.vertices, self._area)

    def _random_angles(self, count: int, rng: np.random.Generator) -> Floats:
        return angle_between(points_in_triangles(self._triangles, count, rng), self._point)


class TriangleDistance(PolygonDistance):
    """The exact law of the distance from a triangle's corner to a uniform point of the triangle.

    Args:
        p, b, c: The corners, each as x, y, z. Distances are from `p`.
        radius: The sphere's, in the unit wanted for every distance. 1 gives radians.

    Attributes:
        altitude: From `p` to the great circle through `b` and `c`: its `foot`, its length `h`, the
            sides `pb` and `pc` in radians, and whether the foot is `inside` the base.

    Accuracy:
        The CDF is good to 2e-14 over the triangle's width in radians.

    Example:
        >>> import sphcore
        >>> round(sphcore.TriangleDistance([0, 0, 1], [1, 0, 0], [0, 1, 0]).mean(), 12)
        1.0
    """

    def __init__(self, p: ArrayLike, b: ArrayLike, c: ArrayLike, radius: float = 1.0) -> None:
        corners = [
            _one_direction(v, f"corner {name}") for v, name in zip((p, b, c), "pbc", strict=True)
        ]
        self._corners = corners
        super().__init__(corners, corners[0], radius)

    @cached_property
    def altitude(self) -> Altitude:
        """The altitude from `p`, as described above."""
        altitude = altitude_of(*self._corners)
        altitude.foot.flags.writeable = False
        return altitude


def _one_direction(xyz: ArrayLike, what: str) -> Floats:
    vectors = checked_directions(xyz, what)
    if len(vectors) != 1:
        raise InputError(f"The {what} must be one x, y, z, not {len(vectors)} of them.")
    return vectors[0]
