"""How much area, or weight, lies in at least k caps; and what each cap alone keeps there."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from sphcore._cover.caps import Caps
from sphcore._cover.edges import Edges
from sphcore._cover.rims import Rims, boundary, cut_by_caps, holders
from sphcore._geometry.chains import APEXES, enclosed_areas, joined_ends
from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import SPHERE_AREA, Floats, Ints, blocks, triangle_areas
from sphcore._index.metric import chord_of

_SURE = 1e-4  # steradians; in a larger area, the gaps that rounding leaves in its rims do not show
_ALL_OR_NOTHING = 1e-6  # steradians; nearer to none or to the sphere, rims cannot tell which it is
_LONGEST_SWEEP = 2.2  # radians, so that no chord is long enough to lose its direction
_POINTS_PER_BLOCK = 262_144


class AreaCover:
    """Over the shapes of `edges`, or else over the whole sphere."""

    def __init__(self, caps: Caps, k: int, edges: Edges | None) -> None:
        self.caps, self.k, self.edges = caps, k, edges
        self.rims = boundary(caps, k)
        (within,), (beyond,) = self.sides(edges) if edges else self._sides_of_sphere()
        self.amount, self.share = float(within), float(within / (within + beyond))

    def _sides_of_sphere(self) -> Floats:
        area = boundary_areas([(self.rims, np.zeros_like(self.rims.circle), 1)], 1)
        area = self._fitted(area, np.array([SPHERE_AREA]), True).clip(0, SPHERE_AREA)
        return np.array([area, SPHERE_AREA - area])

    def sides(self, edges: Edges) -> Floats:
        """By shape, the area that is covered and the rest. Both are measured, so that all and
        nothing come out exactly."""
        rims, shape = edges.inside(self.rims)
        outline = cut_by_caps(edges.rims, self.caps, self.k, keep_deep=True)
        sides = []
        for is_covered, sign in ((True, 1), (False, -1)):
            own = outline.take((outline.depth >= self.k) == is_covered)
            parts = (rims, shape, sign), (own, edges.shape[own.circle], 1)
            areas = boundary_areas(list(parts), len(edges.areas))
            sides.append(self._fitted(areas, edges.areas, is_covered).clip(0))
        return np.array(sides)

    def _fitted(self, areas: Floats, wholes: Floats, is_covered: bool) -> Floats:
        """A boundary fixes an area only up to whole spheres. It must fit into its shape."""
        areas = areas - SPHERE_AREA * np.rint((areas - wholes / 2) / SPHERE_AREA)
        beyond = areas - SPHERE_AREA * np.rint(areas / SPHERE_AREA)
        unclear = (wholes > SPHERE_AREA - 2 * _ALL_OR_NOTHING) & (np.abs(beyond) < _ALL_OR_NOTHING)
        if unclear.any():
            areas[unclear] = beyond[unclear] + SPHERE_AREA * (self._is_mostly_covered == is_covered)
        return areas

    @cached_property
    def _is_mostly_covered(self) -> bool:
        return bool((self.caps.count_up_to(APEXES, self.k) == self.k).mean() > 0.5)

    @cached_property
    def losses(self) -> Floats:
        """By site, the area in its cap that lies in just k. It is summed round that site."""
        caps, k, edges = self.caps, self.k, self.edges
        rims = cut_by_caps(Rims.round(caps), caps, k + 1)
        rims = rims.take(rims.depth >= k - 1)
        rims, _ = (edges.inside(rims)[0] if edges else rims).no_longer_than(_LONGEST_SWEEP / 2)
        own = rims.take(rims.depth == k - 1)
        areas = sums_by(own.circle, _fans(own, caps.xyz[own.circle]), len(caps.xyz))
        areas += self._round_holders(own) - self._round_holders(rims.take(rims.depth == k))
        if edges:
            outline = cut_by_caps(edges.rims, caps, k + 1)
            areas += self._round_holders(outline.take(outline.depth == k))
        whole = np.pi * caps.chord**2
        areas -= SPHERE_AREA * np.rint((areas - whole / 2) / SPHERE_AREA)
        return np.where(areas > 1e-14 * caps.chord, np.minimum(areas, whole), 0)

    def _round_holders(self, rims: Rims) -> Floats:
        """By site, the fans from it to those of the arcs that lie in its cap."""
        row, site = holders(rims, self.caps)
        return sums_by(site, _fans(rims.take(row), self.caps.xyz[site]), len(self.caps.xyz))


class PointCover:
    """Over weighted points. From `before`, only those round a changed cap are counted again.

    Attributes:
        counts: By point, how many caps hold it, up to k.
        is_beyond: By point, whether fewer than k do.
    """

    def __init__(
        self, caps: Caps, k: int, xyz: Floats, weights: Floats, before: PointCover | None
    ) -> None:
        self.caps, self.k, self.xyz, self.weights = caps, k, xyz, weights
        if before and (rows := self._changed_points(before)) is not None:
            self.counts: np.ndarray = before.counts.copy()
            self.counts[rows] = caps.count_up_to(xyz[rows], k)
        else:
            self.counts = caps.count_up_to(xyz, k).astype(np.int8)
        self.is_beyond = self.counts < k
        within, beyond = weights @ ~self.is_beyond, weights @ self.is_beyond
        self.amount, self.share = float(within), float(within / (within + beyond))

    def _changed_points(self, before: PointCover) -> Ints | None:
        """None unless just one cap differs."""
        old, new = before.caps, self.caps
        is_alike = (before.k, len(old.xyz), old.metric) == (self.k, len(new.xyz), new.metric)
        if before.xyz is not self.xyz or not is_alike:
            return None
        changed = np.flatnonzero((old.xyz != new.xyz).any(axis=1) | (old.reach != new.reach))
        if len(changed) != 1:
            return None
        angles = (caps.reach[changed[0]] * caps.metric.stretch for caps in (old, new))
        lowest = (1 - 1e-14 - chord_of(angle) ** 2 / 2 for angle in angles)
        heights = (self.xyz @ caps.xyz[changed[0]] for caps in (old, new))
        return np.flatnonzero(np.logical_or(*map(np.greater_equal, heights, lowest)))

    @cached_property
    def losses(self) -> Floats:
        """By site, the weight in its cap that lies in just k."""
        losses, covered = np.zeros(len(self.caps.xyz)), np.flatnonzero(~self.is_beyond)
        for block in blocks(len(covered), _POINTS_PER_BLOCK):
            past, site = self.caps.holding(self.xyz[covered[block]], self.k + 1)
            needs_all = past[:, -1] > 0
            for column in site[needs_all, :-1].T:
                losses += sums_by(column, self.weights[covered[block][needs_all]], len(losses))
        return losses


Cover = AreaCover | PointCover


def boundary_areas(parts: list[tuple[Rims, Ints, int]], count: int) -> Floats:
    """What each of `count` closed boundaries has on its left, up to whole spheres.

    A part is some arcs, the boundary that each belongs to, and -1 if they run backwards.
    """
    columns = []
    for rims, group, sign in parts:
        short, row = rims.no_longer_than(_LONGEST_SWEEP)
        first, middle, last = (short.points(share) for share in (0, 0.5, 1)[::sign])
        segments = 2 * sign * _segments(short.radius, short.sweep / 2)
        columns.append((group[row], first, middle, last, segments))
    group, first, middle, last, segments = map(np.concatenate, zip(*columns, strict=True))
    segments = sums_by(group, segments, count)
    areas = enclosed_areas(group, first, middle, last, count) + segments
    is_small = np.abs(areas) < _SURE
    if len(rows := np.flatnonzero(is_small[group])):
        first, last = joined_ends(group[rows], first[rows], last[rows])
        again = enclosed_areas(group[rows], first, middle[rows], last, count) + segments
        areas[is_small] = again[is_small]
    return areas


def _fans(rims: Rims, apex: Floats) -> Floats:
    """The signed area between each arc and its apex."""
    return triangle_areas(apex, rims.points(0), rims.points(1)) + _segments(rims.radius, rims.sweep)


def _segments(radius: Floats, sweep: Floats) -> Floats:
    """The area between an arc and its chord: the sector, less the triangle from the centre."""
    square = np.tan(radius / 2) ** 2
    triangle = 2 * np.arctan2(square * np.sin(sweep), 1 + square * np.cos(sweep))
    return np.where(radius == np.pi / 2, 0, 2 * np.sin(radius / 2) ** 2 * sweep - triangle)
