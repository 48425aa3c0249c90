"""Unit vectors. Arrays hold x, y, z along their last axis; angles are radians unless named."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Seed = int | np.random.Generator | np.random.SeedSequence | None

SPHERE_AREA = 4 * np.pi
_QUARTER_SINES = np.array([0.0, 1, 0, -1, 0])
_THREADS_FROM = 200_000  # rows
_ROWS_PER_BLOCK = 8192  # whose temporaries fit the processor's cache


def blocks(count: int, size: int = _ROWS_PER_BLOCK) -> list[slice]:
    """Slices that cover so many rows, so that work on them stays in the processor's cache."""
    return [slice(start, start + size) for start in range(0, count, size)]


def dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)


def cross(a: Floats, b: Floats) -> Floats:
    """As `np.cross`, whose fixed cost would dominate small layouts."""
    ax, ay, az, bx, by, bz = a[..., 0], a[..., 1], a[..., 2], b[..., 0], b[..., 1], b[..., 2]
    x = ay * bz - az * by
    product = np.empty((*x.shape, 3), x.dtype)
    product[..., 0], product[..., 1], product[..., 2] = x, az * bx - ax * bz, ax * by - ay * bx
    return product


def norm(a: Floats) -> Floats:
    return np.sqrt(dot(a, a))


def unit(a: Floats) -> Floats:
    """`a` scaled to length one; a zero vector stays zero."""
    return a / np.maximum(norm(a), 1e-300)[..., None]


def angle_between(a: Floats, b: Floats) -> Floats:
    """It is accurate near 0 and near π, where an arccosine is not."""
    return 2 * np.arctan2(norm(a - b), norm(a + b))


def triangle_areas(a: Floats, b: Floats, c: Floats) -> Floats:
    """The areas are on the sphere, and negative where the corners run clockwise."""
    return 2 * np.arctan2(dot(a, cross(b - a, c - b)), 1 + dot(a, b) + dot(b, c) + dot(c, a))


def chord(a: Floats, b: Floats) -> Floats:
    """`b - a`, accurate relative to its own length.

    A stored unit vector is up to 1e-16 too long or short, which tilts the chord between sites a
    metre apart by 1e-9. The true chord is perpendicular to `a + b`, so that part is removed.
    """
    offset, middle = b - a, a + b
    return offset - (dot(offset, middle) / 4)[..., None] * middle


def column_dots(a: Floats, b: Floats) -> Floats:
    """As `dot`, with x, y and z along the first axis, which is several times as fast."""
    return np.einsum("i...,i...->...", a, b)


def column_chords(a: Floats, b: Floats) -> Floats:
    """As `chord`, with x, y and z along the first axis."""
    offset, middle = b - a, a + b
    middle *= column_dots(offset, middle) / 4
    offset -= middle
    return offset


def short_offset(origin: Floats, point: Floats) -> Floats:
    """`point` less the nearer of `origin` and its antipode.

    Its part across `origin` is that of `point`, but keeps its digits when it is small.
    """
    return point - np.where(dot(origin, point) < 0, -1.0, 1.0)[..., None] * origin


def heading(origin: Floats, target: Floats) -> Floats:
    """The direction at `origin` of the great circle to `target`."""
    offset = short_offset(origin, target)
    return unit(offset - dot(offset, origin)[..., None] * origin)


def towards(origin: Floats, target: Floats, fraction: Floats | float) -> Floats:
    """The points that lie that share of the way along the great circle."""
    angle = (fraction * angle_between(origin, target))[..., None]
    return np.cos(angle) * origin + np.sin(angle) * heading(origin, target)


def tangent_basis(points: Floats) -> tuple[Floats, Floats]:
    """Two unit vectors that make a right-handed frame with each point."""
    helper = np.eye(3)[np.abs(points).argmin(axis=-1)]
    first = unit(cross(helper, points))
    return first, cross(points, first)


def bearing(origin: Floats, point: Floats) -> Floats:
    """The direction of `point` from `origin`, anticlockwise from an arbitrary but fixed zero."""
    offset, (first, second) = short_offset(origin, point), tangent_basis(origin)
    return np.arctan2(dot(offset, second), dot(offset, first))


def _sin_cos_degrees(degrees: ArrayLike) -> tuple[Floats, Floats]:
    """The angle is reduced in degrees first, so that right angles are exact."""
    angle = np.asarray(degrees, dtype=np.float64)
    quarters = np.rint(angle / 90)
    rest = np.radians(angle - 90 * quarters)
    sin, cos, turn = np.sin(rest), np.cos(rest), quarters.astype(np.intp) & 3
    turn_sin, turn_cos = _QUARTER_SINES.take(turn), _QUARTER_SINES.take(turn + 1)
    return sin * turn_cos + cos * turn_sin + 0.0, cos * turn_cos - sin * turn_sin + 0.0


def from_lonlat(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """Unit vectors from degrees."""
    if np.ndim(lon) == np.ndim(lat) == 1 and (count := np.size(lon)) > _ROWS_PER_BLOCK:
        east, north, points = np.asarray(lon), np.asarray(lat), np.empty((count, 3))

        def fill(rows: slice) -> None:
            points[rows] = from_lonlat(east[rows], north[rows])

        with ThreadPoolExecutor(2) as pool:  # which starts no thread unless it is used
            each = pool.map if count >= _THREADS_FROM else map
            list(each(fill, blocks(count)))
        return points
    sin_lon, cos_lon = _sin_cos_degrees(lon)
    sin_lat, cos_lat = _sin_cos_degrees(lat)
    return np.stack(np.broadcast_arrays(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat), axis=-1)


def to_lonlat(points: Floats) -> tuple[Floats, Floats]:
    """Longitude in [-180, 180] and latitude, in degrees."""
    x, y, z = points[..., 0], points[..., 1], points[..., 2]
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def uniform_points(count: int, rng: np.random.Generator) -> Floats:
    return unit(rng.standard_normal((count, 3)))


def circle(centre: Floats, radius: float, corners: int) -> Floats:
    """An open ring of points at `radius` from `centre`, anticlockwise."""
    return offset_points(centre, radius * np.exp(2j * np.pi * np.arange(corners) / corners))


def offset_points(centre: Floats, plane: np.ndarray) -> Floats:
    """Points given by distance and bearing from `centre`, as complex numbers."""
    first, second = tangent_basis(centre)
    distance, angle = np.abs(plane)[:, None], np.angle(plane)[:, None]
    outward = np.cos(angle) * first + np.sin(angle) * second
    return np.cos(distance) * centre + np.sin(distance) * outward
