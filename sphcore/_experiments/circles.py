"""A second way to the share within r, which uses no cell and no wedge, to check the exact law by.

The ground within r of k sites is bounded by arcs of the sites' circles, and by stretches of the
region's edges, as they were given. Its area is an integral along that boundary (Green's theorem).
Rounding can cost that area 1e-16 steradians, which shows in a region a few kilometres wide.
"""

import numpy as np
from scipy.spatial import KDTree

from sphcore._domains.domain import Domain, ground_of
from sphcore._geometry.vectors import SPHERE_AREA, Floats, Ints, from_lonlat

_TURN = 2 * np.pi
_MOST_PAIRS = 1_500_000  # of circles that cross, which take about 400 MB
_MOST_STRETCHES = 1_000_000
_LONGEST_EDGE = 5  # degrees
_HALVINGS = 42  # bring that to 2e-14 radians


class TooMuchWork(Exception):
    """Thousands of circles all cross each other, or one runs along the region's edge."""


class Circles:
    def __init__(self, xyz: Floats, domain: Domain, k: int, rng: np.random.Generator) -> None:
        self._xyz, self._ground, self._k, self._tree = xyz, ground_of(domain), k, KDTree(xyz)
        # Areas are summed as triangles from here. No site or corner lies opposite a random point.
        self._origin = self._ground.random_points(1, rng)[0]
        east = np.cross(xyz, rng.normal(size=3))
        east = np.cross(east, xyz)  # again, to be square to rounding
        self._east = east / np.linalg.norm(east, axis=1, keepdims=True)
        self._north = np.cross(xyz, self._east)
        self._edges = _edges(domain)
        self._chords = self._kth(self._edges)[0]
        self._total = _swept(self._edges, 0).sum() if len(self._edges) else SPHERE_AREA

    def share(self, r: float, about: float) -> float:
        """A boundary gives its area only up to whole spheres, which `about` settles."""
        along_edges, crossings = self._along_edges(r)
        area = along_edges + self._along_circles(r, crossings)
        spheres = round((area - about * self._total) / SPHERE_AREA)
        return float((area - spheres * SPHERE_AREA) / self._total)

    @property
    def perimeter(self) -> float:
        """The region's perimeter in radians, or a little more."""
        return float(_lengths(self._edges).sum())

    def _kth(self, lonlat: Floats) -> tuple[Floats, Ints]:
        chord, site = self._tree.query(_points(lonlat), [self._k])
        return chord[..., 0], site[..., 0]

    def _along_edges(self, r: float) -> tuple[float, Floats]:
        """The integral along the edges within r, and the places at which they pass r."""
        chord = 2 * np.sin(r / 2)
        edges, beyond, within = self._edges, self._chords - chord, []
        for _ in range(_HALVINGS):
            if len(edges) > _MOST_STRETCHES:
                raise TooMuchWork
            if not len(edges):
                break
            # The distance changes no faster than the place, so this stretch cannot reach r.
            settled = (beyond.prod(axis=1) > 0) & (np.abs(beyond.sum(axis=1)) > _lengths(edges))
            within.append(edges[settled & (beyond[:, 0] < 0)])
            edges, beyond = edges[~settled], beyond[~settled]
            middle = edges.mean(axis=1)
            edges, beyond = _halves(edges, middle), _halves(beyond, self._kth(middle)[0] - chord)
        stretches = np.concatenate([*within, edges[beyond[:, 0] < 0]])
        first, last = _points(stretches).transpose(1, 0, 2)
        side = np.where(stretches[:, :, 1].sum(axis=1) < 0, -1.0, 1.0)
        # An edge is straight on the map, so it leaves a sliver beside its great circle.
        slivers = _swept(stretches, side) - _triangles(np.outer(side, [0, 0, 1]), first, last)
        crosses = (beyond[:, 0] < 0) != (beyond[:, 1] < 0)
        return (_triangles(self._origin, first, last) + slivers).sum(), edges[crosses].mean(axis=1)

    def _along_circles(self, r: float, crossings: Floats) -> float:
        """The integral along the arcs that lie in the region, and in just k - 1 other circles."""
        cut = self._kth(crossings)[1]
        cuts = cut, self._bearings(cut, _points(crossings) - self._xyz[cut]) % _TURN
        sites, count, total = np.arange(len(self._xyz)), 8 * self._k, 0.0
        while len(sites):
            count = min(count, len(self._xyz))
            if len(sites) * count > 4 * _MOST_PAIRS:
                raise TooMuchWork
            site, start, end, depth, is_whole = self._arcs(sites, count, r, cuts)
            # A circle that its nearest neighbours bury needs no look at the farther ones.
            sites, count = np.unique(site[~is_whole & (depth < self._k)]), 4 * count
            kept = is_whole & (depth == self._k - 1)
            kept[kept] = self._ground.contains(self._at(site[kept], (start + end)[kept] / 2, r))
            site, start, end = site[kept], start[kept], end[kept]
            total += np.sum(
                2 * np.sin(r / 2) ** 2 * (end - start)
                + _triangles(self._origin, self._at(site, start, r), self._xyz[site])
                + _triangles(self._origin, self._xyz[site], self._at(site, end, r))
            )
        return total

    def _arcs(
        self, sites: Ints, count: int, r: float, cuts: tuple[Ints, Floats]
    ) -> tuple[np.ndarray, ...]:
        """The sites' circles, cut by their nearest neighbours': each arc's site, its two bearings,
        how many of those circles hold it, and whether no farther circle can."""
        xyz, chord = self._xyz, 2 * np.sin(r) if r < np.pi / 2 else np.inf
        near = self._tree.query(xyz[sites], range(1, count + 1), distance_upper_bound=chord)[1]
        is_whole = np.full(len(xyz), count == len(xyz))
        is_whole[sites] |= near[:, -1] == len(xyz)
        row, column = np.nonzero((near < len(xyz)) & (near != sites[:, None]))
        if len(row) > _MOST_PAIRS:
            raise TooMuchWork
        own, other = sites[row], xyz[near[row, column]]
        offset, across = other - xyz[own], np.linalg.norm(other + xyz[own], axis=1)
        tangent = np.linalg.norm(offset, axis=1) / np.maximum(across, 1e-100)
        half = np.arccos(np.clip(tangent / np.tan(r), -1, 1))
        enters = (self._bearings(own, offset) - half) % _TURN
        wraps, leaves = np.divmod(enters + 2 * half, _TURN)
        at_zero = np.bincount(row, wraps, len(sites))
        is_cut = np.isin(cuts[0], sites)
        events = [
            np.broadcast_arrays(*event)
            for event in (
                (sites, 0.0, at_zero),
                (own, enters, 1),
                (own, leaves, -1),
                (cuts[0][is_cut], cuts[1][is_cut], 0),
                (sites, _TURN, -at_zero),
            )
        ]
        site, bearing, step = map(np.concatenate, zip(*events, strict=True))
        order = np.lexsort((bearing, site))
        site, bearing, depth = site[order], bearing[order], step[order].cumsum()
        (arc,) = np.nonzero(bearing[1:] > bearing[:-1])
        return site[arc], bearing[arc], bearing[arc + 1], depth[arc], is_whole[site[arc]]

    def _bearings(self, site: Ints, offset: Floats) -> Floats:
        return np.arctan2(np.vecdot(offset, self._north[site]), np.vecdot(offset, self._east[site]))

    def _at(self, site: Ints, bearing: Floats, r: float) -> Floats:
        x, y = np.cos(bearing)[:, None], np.sin(bearing)[:, None]
        way = x * self._east[site] + y * self._north[site]
        return np.cos(r) * self._xyz[site] + np.sin(r) * way


def _edges(domain: Domain) -> Floats:
    """Degrees, by edge, end and coordinate, with the region on the left. The sphere has none."""
    if (shape := ground_of(domain).shape) is None:
        return np.empty((0, 2, 2))
    import shapely

    shape = shapely.segmentize(shapely.orient_polygons(shape), _LONGEST_EDGE)
    rings = shapely.get_rings(shapely.get_parts(shape))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    return np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]


def _points(lonlat: Floats) -> Floats:
    return from_lonlat(lonlat[..., 0], lonlat[..., 1])


def _halves(ends: Floats, middle: Floats) -> Floats:
    return np.concatenate([np.stack([ends[:, 0], middle], 1), np.stack([middle, ends[:, 1]], 1)])


def _lengths(edges: Floats) -> Floats:
    """These are never less than the true lengths, in radians."""
    east, north = np.radians(edges[:, 1] - edges[:, 0]).T
    widest = np.cos(np.radians(edges[:, 0, 1])) + np.abs(north)
    return np.hypot(east * widest, north)


def _swept(edges: Floats, pole: Floats | float) -> Floats:
    """The signed area between each edge and a pole (1 or -1), or the equator (0)."""
    east, north = np.radians(edges[:, 1] - edges[:, 0]).T
    return east * (pole - np.sin(np.radians(edges[:, :, 1].mean(axis=1))) * np.sinc(north / _TURN))


def _triangles(a: Floats, b: Floats, c: Floats) -> Floats:
    """Signed areas, by Van Oosterom and Strackee's formula."""
    volume = np.vecdot(a + b, np.cross(b, c - b))
    return 2 * np.arctan2(volume, np.vecdot(a + b, a + c))
