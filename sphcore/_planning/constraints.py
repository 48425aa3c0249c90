"""Where free sites may stand: anywhere, within a region, where people live, or on candidates."""

import numpy as np
from scipy.spatial import KDTree

from sphcore._domains.domain import ground_of, origin_of
from sphcore._domains.region import Region, region_ground
from sphcore._domains.weighted import WeightedPoints, points_of
from sphcore._geometry.groups import ragged_ranges
from sphcore._geometry.vectors import Floats, cross, dot, norm, uniform_points, unit

_LEAST_SEGMENTS = 4000  # so short that the nearest one has one of the nearest midpoints


class Anywhere:
    def project(self, points: Floats) -> Floats:
        """The nearest allowed places."""
        return points

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        return uniform_points(count, rng)

    def choices(self, points: Floats) -> Floats:
        """The allowed places that are worth trying, for serving those points."""
        return points


class Inhabited(Anywhere):
    """Sites keep to a grid's populated pixels, and so out of its lakes and within its borders."""

    def __init__(self, grid: WeightedPoints) -> None:
        self.grid, self._centres = grid, Candidates(points_of(grid).xyz)

    def project(self, points: Floats) -> Floats:
        centres, half = self._centres.project(points), 0.499 * self.grid.pixel
        apart = norm(points - centres)[:, None]
        at_edge = unit(centres + (points - centres) * half / np.maximum(apart, half))
        placed = np.where(apart > half, at_edge, points)
        if (area := origin_of(self.grid).cut_to) is None:
            return placed
        return np.where(ground_of(area).contains(placed)[:, None], placed, centres)

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        return self._centres.random(count, rng)


class Candidates(Anywhere):
    def __init__(self, xyz: Floats) -> None:
        self.xyz, self.tree = xyz, KDTree(xyz, balanced_tree=False)

    def project(self, points: Floats) -> Floats:
        return self.xyz[self.tree.query(points)[1]]

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        """No candidate is drawn twice, so there are fewer if there are too few."""
        return self.xyz[rng.choice(len(self.xyz), min(count, len(self.xyz)), replace=False)]

    def choices(self, points: Floats) -> Floats:
        return self.xyz

    def around(self, point: Floats, count: int) -> Floats:
        return self.xyz[self.tree.query(point, k=np.arange(min(count, len(self.xyz))) + 1)[1]]


class Inside(Anywhere):
    """A region, fenced a little inside its outline, since arcs stray from the edges as given."""

    def __init__(self, region: Region) -> None:
        self.region, self._ground = region, region_ground(region)
        outline, following = self._ground.corners, self._ground.following
        left = unit(cross(outline, outline[following] - outline))
        before = np.empty_like(left)
        before[following] = left
        mitre = (left + before) / np.maximum(1 + dot(left, before), 0.01)[:, None]
        posts = unit(outline + max(2 * region.tolerance, 1e-12) * mitre)
        side = posts[following] - posts
        parts = np.ceil(norm(side) * _LEAST_SEGMENTS / norm(side).sum()).astype(np.intp)
        row, place = ragged_ranges(parts)
        self._side, self._inward = side[row] / parts[row, None], left[row]
        self._start = posts[row] + place[:, None] * self._side
        self._middles = KDTree(self._start + self._side / 2)
        sure = np.concatenate([posts, self._ground.random_points(16, np.random.default_rng(0))])
        self._sure = Candidates(sure[self._ground.contains(sure)])

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        return self._ground.random_points(count, rng)

    def choices(self, points: Floats) -> Floats:
        return points[self._ground.contains(points)]

    def project(self, points: Floats) -> Floats:
        return self.project_sliding(points)[0]

    def project_sliding(self, points: Floats) -> tuple[Floats, Floats]:
        """The nearest allowed places, and the derivative of each, shape (n, 3, 3)."""
        placed, slide = points.copy(), np.tile(np.eye(3), (len(points), 1, 1))
        outside = np.flatnonzero(~self._ground.contains(points))
        if len(outside):
            placed[outside], _, along = self.fence(points[outside])
            slide[outside] = along[:, :, None] * along[:, None]
            astray = outside[~self._ground.contains(placed[outside])]  # narrower than the margin
            placed[astray], slide[astray] = self._sure.project(points[astray]), 0
        return placed, slide

    def fence(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The nearest points of the fence, its inward normal, and its direction: 0 at a corner."""
        rows = self._middles.query(points, k=8)[1]
        start, side = self._start[rows], self._side[rows]
        share = (dot(points[:, None] - unit(start), side) / dot(side, side)).clip(0, 1)
        feet = unit(start + share[..., None] * side)
        best = np.arange(len(points)), norm(feet - points[:, None]).argmin(axis=1)
        slides = (share[best] > 0) & (share[best] < 1)
        return feet[best], self._inward[rows[best]], unit(side[best]) * slides[:, None]
