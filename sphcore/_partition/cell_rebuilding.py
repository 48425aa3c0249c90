"""Cells built one by one, for the sites whose proposed neighbours were wrong.

Inverted about a site, every other site becomes a point of its tangent plane, and the cell's
neighbours are the corners of those points' convex hull. That has no degenerate case.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.arcs import Bases, distance_from_site
from sphcore._geometry.groups import among, distinct, largest_in_group
from sphcore._geometry.vectors import Floats, Ints, dot, norm, tangent_basis
from sphcore._index.box_tree import BoxTree
from sphcore._partition.edges import edges_between, measure_triangles, place_edges

_FIRST_CANDIDATES = 12
_CHEAP_PAIRS = 20_000  # so few that taking every site as a candidate costs less than checking
_FAR = 20  # times the distance to the last of the first candidates
_WORTH_A_BOX_TREE = 500  # far corners
_ROUNDING = 8 * np.finfo(float).eps


class Rebuilder:
    def __init__(self, xyz: Floats) -> None:
        self._xyz, self._tree = xyz, KDTree(xyz, balanced_tree=False)
        self._far_probes = 0

    @cached_property
    def _boxes(self) -> BoxTree:
        return BoxTree(self._xyz)

    def cells(self, sites: Ints, hints: Ints) -> tuple[Bases, Ints]:
        """The edges of those sites' cells, unmirrored, and the neighbour across each.

        Candidates are widened until no site is nearer to a cell's corner than its own. `hints` are
        likely neighbours. A pair is one integer: the site times the count of sites, plus the other.
        """
        xyz, count = self._xyz, len(self._xyz)
        known = np.full(count, np.inf)  # every site within this chord is a candidate
        if count <= _FIRST_CANDIDATES or count * len(sites) <= _CHEAP_PAIRS:
            nearby = np.tile(np.arange(count), (len(sites), 1))
        else:
            chords, nearby = self._tree.query(xyz[sites], k=_FIRST_CANDIDATES)
            known[sites] = chords[:, -1]
        tried = pairs = distinct(np.append(sites[:, None] * count + nearby, hints))
        finished = []
        while len(pairs):
            site, candidate = np.divmod(pairs, count)
            edges = _hull_edges(xyz, site[site != candidate], candidate[site != candidate])
            found = distinct(self._nearest_to_corners(edges, known))
            found = found[~among(found, tried)]
            unsettled = among(edges.site, found // count)
            finished.append(edges.take(~unsettled))
            pairs = np.sort(np.append(found, (edges.site * count + edges.mirror)[unsettled]))
            tried = np.sort(np.append(tried[among(tried // count, found // count)], found))
        edges = Bases.join(*finished)
        return replace(edges, mirror=np.full(len(edges), -1)), edges.mirror

    def _nearest_to_corners(self, edges: Bases, known: Floats) -> Ints:
        """Pairs of a site and those nearest to its cell's corners, where an unknown one may be."""
        xyz, count = self._xyz, len(self._xyz)
        edges = edges.take(_cutting_chord(edges) >= known[edges.site])
        arcs = place_edges(xyz, replace(edges, mirror=np.full(len(edges), -1)), edges.mirror)
        long = np.flatnonzero(arcs.length > 1)  # opposite corners do not pin the edge between them
        probes = np.concatenate([arcs.points(slice(None), 1.0), arcs.points(long, 0.5)])
        site = np.concatenate([arcs.site, arcs.site[long]])

        far = norm(probes - xyz[site]) > _FAR * known[site]
        self._far_probes += far.sum()
        far &= self._far_probes > _WORTH_A_BOX_TREE
        # Three sites tie at a true corner, so the fourth place catches one hidden by rounding.
        pairs = site[~far, None] * count + self._tree.query(probes[~far], k=4)[1]
        if far.any():
            return np.append(pairs, site[far] * count + self._boxes.nearest(probes[far], site[far]))
        return pairs.ravel()


def _cutting_chord(edges: Bases) -> Floats:
    """A chord within which lies every site that could cut each edge."""
    return 4 * distance_from_site(edges.altitude, edges.farthest_along())


def _hull_edges(xyz: Floats, site: Ints, candidate: Ints) -> Bases:
    offset = xyz[candidate] - xyz[site]
    east, north = tangent_basis(xyz[site])
    inverted = (dot(offset, east) + 1j * dot(offset, north)) / dot(offset, offset)
    corner, following = _convex_hulls(np.unique(site, return_inverse=True)[1], inverted)
    preceding = np.empty(len(site), dtype=np.intp)
    preceding[following] = corner
    own, other = site[corner], candidate[corner]
    on_left = np.stack([candidate[following], own, other], axis=1)
    on_right = np.stack([candidate[preceding[corner]], other, own], axis=1)
    triangles = measure_triangles(xyz, np.concatenate([on_left, on_right]))
    left = 3 * np.arange(len(own))
    return edges_between(xyz, triangles, left, left + 3 * len(own))


def _convex_hulls(group: Ints, points: np.ndarray) -> tuple[Ints, Ints]:
    """Quickhull on all groups of complex points at once: the anticlockwise sides (from, to)."""
    size = np.abs(points)
    first = largest_in_group(group, size)
    second = largest_in_group(group, -(points * points[first][group].conj()).real)
    tail, head = np.concatenate([first, second]), np.concatenate([second, first])
    point = np.tile(np.arange(len(points)), 2)
    side = np.concatenate([group, group + len(first)])
    tails, heads = [], []
    while len(tail):
        a, b = tail[side], head[side]
        base = np.where(size[a] < size[b], a, b)  # the smaller end carries less rounding
        along = points[b] - points[a]
        outward = ((points[point] - points[base]).conj() * along).imag
        noise = _ROUNDING * (size[point] + size[base]) * np.abs(along)
        outside = (outward > noise) & (point != a) & (point != b)
        split, side = np.unique(side[outside], return_inverse=True)
        tails.append(np.delete(tail, split))
        heads.append(np.delete(head, split))
        point = point[outside]
        # Ranked without the base, whose rounding would swamp the tiny images of antipodal sites.
        apex = point[largest_in_group(side, (points[point].conj() * along[outside]).imag)]
        tail, head = np.concatenate([tail[split], apex]), np.concatenate([apex, head[split]])
        point, side = np.tile(point, 2), np.concatenate([side, side + len(split)])
    return np.concatenate(tails), np.concatenate(heads)
