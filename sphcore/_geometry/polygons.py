"""Polygons with great-circle edges: their checks, their smaller side, and random points in them."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sphcore._errors import InputError
from sphcore._geometry.arcs import Arcs, arcs_between, has_length
from sphcore._geometry.groups import ragged_ranges
from sphcore._geometry.vectors import (
    SPHERE_AREA,
    Floats,
    angle_between,
    cross,
    dot,
    norm,
    short_offset,
    tangent_basis,
    to_lonlat,
    unit,
)

_ROUNDING = 1e-15  # radians; a point this near a line is on it, and a shape this thin has no area
_NO_AREA, _CROSSES = "The shape has no area", "The polygon crosses itself"
_PAIRS_PER_STEP = 500_000
_LONGEST_SAMPLED_SIDE = 0.7  # chord; keeps rejection on a flat triangle above one half


def outline_from(point: Floats, vertices: Floats) -> Arcs:
    """A polygon's edges as one point sees them."""
    site = np.zeros(len(vertices), dtype=np.intp)
    return arcs_between(point[None], site, vertices, np.roll(vertices, -1, axis=0))


def simple_polygon(vertices: Floats) -> tuple[Floats, float]:
    """The vertices without repeats, anticlockwise round the smaller side, and that side's area."""
    number = np.flatnonzero(has_length(vertices, np.roll(vertices, -1, axis=0)))
    vertices = vertices[number]
    if len(vertices) < 3:
        raise _refusal(_NO_AREA, ": it needs three distinct corners.")
    following = np.roll(vertices, -1, axis=0)
    opposite = np.flatnonzero(norm(vertices + following) < 1e-12)
    if len(opposite):
        raise _refusal(
            f"Corner {number[opposite[0]] + 1} and the next are antipodal",
            ", so no single great-circle edge joins them. Put a corner between them.",
        )
    touches = _refuse_crossings(vertices, following)
    area, rounding = _area_on_left(vertices), _ROUNDING * norm(following - vertices).sum()
    if area < 0:
        vertices, area = vertices[::-1].copy(), -area
    # Where the outline crosses at a corner, a loop counts twice or against the rest.
    if touches and abs(_areas(_strips(vertices, area)).sum() - area) > 1e-9 * area + 20 * rounding:
        raise _refusal(_CROSSES, " at a corner, or goes round more than once.")
    if area < rounding:
        raise _refusal(_NO_AREA, ": it lies along one great circle, or doubles back.")
    return vertices, area


def _refusal(fault: str, rest: str) -> InputError:
    return InputError(fault + rest, kind="polygon", fault=fault)


def _area_on_left(vertices: Floats) -> float:
    """It is at most 2π, and negative if the smaller side is on the right (never a hemisphere)."""
    # A fan from a corner keeps a tiny shape's digits, unless the outline nears its antipode.
    apexes = np.concatenate([vertices[:1], unit(np.array([[3.0, 5, 7], [-7, 3, 2], [2, -7, 3]]))])
    clearance = norm(vertices[None] + apexes[:, None]).min(axis=1)
    apex = apexes[0 if clearance[0] > 0.1 else clearance.argmax()]
    area = float(outline_from(apex, vertices).areas().sum())
    return area - SPHERE_AREA * round(area / SPHERE_AREA - 1e-14)


def _refuse_crossings(vertices: Floats, following: Floats) -> bool:
    """Raise if two edges cross. Returns whether any but neighbours may touch."""
    poles = unit(cross(vertices, short_offset(vertices, following)))
    middles = unit(vertices + following)
    # Two edges can only meet if their middles are within the longer one's length.
    length = 2 * norm(vertices - middles)
    tree, count = KDTree(middles), len(vertices)
    step = max(1, _PAIRS_PER_STEP // count) if count < 5000 else 1000
    touches = False
    for start in range(0, count, step):
        near = tree.query_ball_point(middles[start : start + step], length[start : start + step])
        i, j = start + ragged_ranges(np.array([len(row) for row in near]))[0], np.concatenate(near)
        j = j.astype(np.intp)
        heights = [
            dot(poles[edge], short_offset(vertices[edge], end[other]))
            for edge, other in ((i, j), (j, i))
            for end in (vertices, following)
        ]
        a, b, c, d = (
            np.where(np.abs(height) < _ROUNDING, 0, np.sign(height)) for height in heights
        )
        crossed = np.flatnonzero((a * b < 0) & (c * d < 0) & (a == d))
        if len(crossed):
            first, second = i[crossed[0]], j[crossed[0]]
            meeting = cross(poles[first], poles[second])
            lon, lat = to_lonlat(meeting * np.sign(meeting @ middles[first]))
            edges = f"edges {min(first, second) + 1} and {max(first, second) + 1}"
            raise _refusal(_CROSSES, f": {edges} meet at longitude {lon:.6g}, latitude {lat:.6g}.")
        apart = ((i - j + 1) % count > 2) & (a * b <= 0) & (c * d <= 0)
        touches |= bool((apart & (a * b * c * d == 0)).any())
    return touches


def triangulate(vertices: Floats, area: float) -> Floats:
    """Triangles, shape (t, 3, 3), that tile the left side of a simple polygon once."""
    # Halving cannot split a triangle that is nearly a hemisphere.
    return vertices[None] if len(vertices) == 3 and area < np.pi else _strips(vertices, area)


def _strips(vertices: Floats, area: float) -> Floats:
    """Meridians through the corners cut a polygon into four-sided strips, which are convex."""
    # Poles a quarter turn from the shape, and at a slant that no ordinary corner or edge has.
    ahead = unit(vertices.sum(axis=0) + 1e-3 * vertices[0])
    east, north = tangent_basis(ahead)
    up = np.cos(0.5772) * north + np.sin(0.5772) * east
    frame = np.stack([ahead, cross(up, ahead), up])
    first = vertices @ frame.T
    last = np.roll(first, -1, axis=0)
    lon = np.arctan2(first[:, 1], first[:, 0])
    cuts = np.union1d(lon, np.arange(-4, 4) * np.pi / 4 + 0.1)
    width = (np.roll(cuts, -1) - cuts) % (2 * np.pi)
    eastward = (np.roll(lon, -1) - lon) % (2 * np.pi) < np.pi
    at = cuts.searchsorted(lon)
    begin, end = np.where(eastward, at, np.roll(at, -1)), np.where(eastward, np.roll(at, -1), at)
    edge, place = ragged_ranges((end - begin) % len(cuts))
    strip = (begin[edge] + place) % len(cuts)

    def on_meridian(angle: Floats) -> Floats:
        normal = np.stack([-np.sin(angle), np.cos(angle), np.zeros(len(angle))], axis=1)
        before, after = np.abs(dot(normal, first[edge])), np.abs(dot(normal, last[edge]))
        share = before / np.maximum(before + after, 1e-300)
        return unit(first[edge] + share[:, None] * (last[edge] - first[edge]))

    # Each strip also gets a floor at the south pole and a ceiling at the north pole.
    caps = np.repeat([[0.0, 0, -1], [0, 0, 1]], len(cuts), axis=0)
    west, middle, east = (
        np.concatenate([on_meridian(cuts[strip] + share * width[strip]), caps])
        for share in (0, 0.5, 1)
    )
    step = np.concatenate([np.where(eastward[edge], 1, -1), np.zeros(len(caps), dtype=np.intp)])
    strip = np.concatenate([strip, np.tile(np.arange(len(cuts)), 2)])
    order = np.lexsort((np.arctan2(middle[:, 2], np.hypot(middle[:, 0], middle[:, 1])), strip))
    west, east, strip, depth = west[order], east[order], strip[order], step[order].cumsum()
    depth -= np.concatenate([[0], depth])[strip.searchsorted(strip)]

    def tiles(south_pole_inside: int) -> Floats:
        low = np.flatnonzero((depth[:-1] + south_pole_inside > 0) & (strip[:-1] == strip[1:]))
        # Halfway up both meridians, so that no side is half a turn long.
        halves = []
        for side, angle in ((west, cuts[strip[low]]), (east, (cuts + width)[strip[low]])):
            equator = np.stack([np.cos(angle), np.sin(angle), np.zeros(len(low))], axis=1)
            total = side[low] + side[low + 1]
            halves.append(unit(np.where(norm(total)[:, None] < 1e-6, equator, total)))
        corners = [
            triangle
            for row in (low, low + 1)
            for triangle in ((west[row], east[row], halves[1]), (west[row], halves[1], halves[0]))
        ]
        return np.concatenate([np.stack(triangle, axis=1) for triangle in corners]) @ frame

    return min(map(tiles, (0, 1)), key=lambda found: abs(_areas(found).sum() - area))


def _areas(triangles: Floats) -> Floats:
    a, b, c = triangles.transpose(1, 0, 2)
    volume = np.abs(dot(a, cross(b - a, c - a)))
    return 2 * np.arctan2(volume, 1 + dot(a, b) + dot(b, c) + dot(c, a))


def points_in_triangles(triangles: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Uniform points: drawn on the flat triangles, and thinned where projection crowds them."""
    triangles = _halved_until_small(triangles)
    a, b, c = triangles.transpose(1, 0, 2)
    volume = np.abs(dot(a, cross(b - a, c - a)))
    least_length = np.sqrt(1 - _LONGEST_SAMPLED_SIDE**2 / 3)
    found = np.empty((0, 3))
    while len(found) < count:
        draws = 3 * (count - len(found)) // 2 + 16
        chosen = rng.choice(len(volume), draws, p=volume / volume.sum())
        u, v = np.sort(rng.random((2, draws, 1)), axis=0)
        flat = a[chosen] + u * (b - a)[chosen] + (v - u) * (c - a)[chosen]
        kept = rng.random(draws) < (least_length / norm(flat)) ** 3
        found = np.concatenate([found, unit(flat[kept])])
    return found[:count]


def _halved_until_small(triangles: Floats) -> Floats:
    small = []
    while len(triangles):
        sides = norm(triangles - np.roll(triangles, -1, axis=1))
        large = sides.max(axis=1) > _LONGEST_SAMPLED_SIDE
        small.append(triangles[~large])
        rows, longest = np.flatnonzero(large), sides.argmax(axis=1)[large]
        a, b, c = (triangles[rows, (longest + corner) % 3] for corner in range(3))
        middle = unit(a + b)
        triangles = np.concatenate([np.stack([a, middle, c], 1), np.stack([middle, b, c], 1)])
    return np.concatenate(small)


class Altitude(NamedTuple):
    """A triangle's, from P to the great circle through B and C. Distances are radians."""

    foot: Floats
    h: float
    pb: float
    pc: float
    inside: bool  # the foot lies on the base
    ordered: bool  # the farthest point is a corner, as the paper assumes

    def case(self, r: float) -> int:
        """The paper's case, from 1 to 4: how many of h and the two sides r has passed, plus one."""
        return 1 + sum(r > step for step in (self.h, self.pb, self.pc))


def altitude_of(p: Floats, b: Floats, c: Floats) -> Altitude:
    base = arcs_between(p[None], np.zeros(1, dtype=np.intp), b[None], c[None])
    ordered = not base.extra_turns()[0]
    return Altitude(
        foot=base.foot[0],
        h=2 * float(np.arctan(base.altitude[0])),
        pb=float(angle_between(p, b)),
        pc=float(angle_between(p, c)),
        inside=ordered and bool(base.start[0] * base.end[0] <= 0),
        ordered=ordered,
    )
