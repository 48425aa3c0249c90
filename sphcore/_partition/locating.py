"""Which piece holds a point, and where an arc passes from one piece into another."""

from functools import cached_property

import numpy as np

from sphcore._geometry.groups import largest_in_group, ragged_ranges
from sphcore._geometry.vectors import Flags, Floats, Ints, chord, dot, norm, unit
from sphcore._index.metric import ON_SITE
from sphcore._partition.partition import Partition

_TIE = 2e-15  # distances closer than this are equal
_CLOSE = 1e-4  # radians; between sites farther apart, distances place an edge to 1e-11
_NUDGES = np.outer(4.0 ** np.arange(-24, 1), [0.48, -0.6, 0.64])


class Locator:
    def __init__(self, partition: Partition) -> None:
        self._partition = partition
        close = partition.edges.altitude < _CLOSE / 4
        # By piece: whether a neighbour's owner is so close that their distances to a far point tie.
        self._crowded = np.zeros(len(partition.xyz), dtype=bool)
        self._crowded[partition.edges.site[close]] = True
        self._crowded[partition.neighbour[close]] = True

    def pieces_at(self, points: Floats) -> Ints:
        piece = self._by_distances(points)
        lost, crowded = np.flatnonzero(piece < 0), np.flatnonzero(self._crowded.take(piece))
        if len(crowded):
            k, tree = self._partition.k, self._partition.index.tree
            gaps = tree.query(points[crowded], k=range(max(k - 1, 1), k + 2))[0]
            crowded = crowded[np.diff(gaps).min(axis=1) < 2 * ON_SITE]
        # Where many sites tie, rounding can rank them as no piece does. Start from nearby.
        rows = lost
        for nudge in _NUDGES:
            if not len(rows):
                break
            piece[rows] = self._by_distances(unit(points[rows] + nudge))
            rows = rows[piece[rows] < 0]
        return self._walked(points, piece.clip(0), np.union1d(lost, crowded))

    def crossings(self, a: Floats, b: Floats, i: Ints, j: Ints) -> tuple[Floats, Ints, Flags]:
        """For arcs from `a` in piece `i` to `b` in another piece `j`: a point between the two
        pieces, the piece that holds it, and whether it lies on both of theirs."""
        sites, (row, ahead, behind) = self._partition.sites, self._swaps(i, j)
        across = chord(sites[ahead], sites[behind])
        before, after = np.maximum(-dot(across, a[row]), 0), np.maximum(dot(across, b[row]), 0)
        shares = before / np.maximum(before + after, 1e-300)
        firsts = row.searchsorted(np.arange(len(a) + 1))
        first, last = (most.reduceat(shares, firsts[:-1]) for most in (np.minimum, np.maximum))
        point = unit(a + ((first + last) / 2)[:, None] * (b - a))
        piece = self.pieces_at(point)

        row, ahead, behind = self._swaps(np.append(i, j), np.tile(piece, 2))
        row %= len(a)
        at, one, other = point[row], sites[ahead], sites[behind]
        excess = norm(at - one) - norm(at - other)
        if self._crowded.any():
            excess = np.maximum(excess, dot(at, unit(chord(one, other))))
        is_on_both = np.bincount(row[excess > _TIE], minlength=len(a)) == 0
        is_on_both |= (first == last) & ((piece == i) | (piece == j))
        return point, piece, is_on_both | (norm(b - a) < _TIE)

    def _by_distances(self, points: Floats) -> Ints:
        """-1 where no piece ranks the sites as their rounded distances do."""
        partition = self._partition
        ranked = partition.index.ranked(points, 1, partition.k)[1]
        if not partition.is_relabelled:
            return ranked[:, -1]
        (keys, pieces), wanted = self._keys, Partition.keys_of(ranked, len(partition.sites))
        place = keys.searchsorted(wanted).clip(None, len(keys) - 1)
        piece = pieces.take(place)
        return np.where((keys.take(place) == wanted) & self._may_hold(piece, points), piece, -1)

    def _may_hold(self, piece: Ints, points: Floats) -> Flags:
        """Sites on one circle tie at both poles, so a small piece at one can claim the other."""
        partition = self._partition
        is_near = dot(partition.hubs.take(piece, axis=0), points) > -0.99
        return (is_near | (partition.k == 1)) & ~partition.is_speck.take(piece)

    @cached_property
    def _keys(self) -> tuple[np.ndarray, Ints]:
        keys = Partition.keys_of(self._partition.ranked, len(self._partition.sites))
        order = np.argsort(keys, kind="stable")  # quick, since pieces come in this order
        return keys[order], order

    def _walked(self, points: Floats, piece: Ints, rows: Ints) -> Ints:
        """Far from two sites a metre apart, distances cannot tell the two sides of their edge apart
        for a good part of a metre. The edge's plane can, so those rows are walked across it."""
        partition, xyz = self._partition, self._partition.xyz
        while len(rows):
            firsts, arcs = self._arcs
            own = piece[rows]
            group, place = ragged_ranges(firsts[own + 1] - firsts[own])
            arc = arcs[firsts[own[group]] + place]
            other = partition.across[arc]
            outwards = unit(chord(xyz[own[group]], xyz[other]))
            lead = partition.arcs.sign[arc] * dot(points[rows[group]], outwards)
            lead *= self._may_hold(other, points[rows[group]])
            best = largest_in_group(group, lead)
            best = best[lead[best] > ON_SITE / 2]
            rows = rows[group[best]]
            piece[rows] = other[best]
        return piece

    @cached_property
    def _arcs(self) -> tuple[Ints, Ints]:
        """Where each piece's arcs start in a list of all, and that list."""
        site = self._partition.arcs.site
        order = np.argsort(site)
        return site[order].searchsorted(np.arange(len(self._partition.xyz) + 1)), order

    def _swaps(self, i: Ints, j: Ints) -> tuple[Ints, Ints, Ints]:
        """In order of the rows: a row, a site that is the nearer in piece `i`, and one that is the
        nearer in piece `j`. The bisector of any such two runs between the pieces."""
        one, other = self._partition.ranked[i], self._partition.ranked[j]
        if self._partition.k == 1:
            return np.arange(len(i)), one[:, 0], other[:, 0]
        sites = np.concatenate([one, other], axis=1)
        # 0 for a nearer site, 1 for the owner, and 2 for the rest.
        here, there = (
            2 - (sites[:, :, None] == own[:, None]).any(axis=2) * (2 - (sites == own[:, -1:]))
            for own in (one, other)
        )
        differs = here + there > 0
        differs[:, one.shape[1] :] &= here[:, one.shape[1] :] == 2  # so that each counts once
        row = differs.nonzero()[0]
        sites, here, there = sites[differs], here[differs], there[differs]
        sizes = np.bincount(row, minlength=len(i))
        ahead, place = ragged_ranges(sizes[row])
        behind = (sizes.cumsum() - sizes)[row[ahead]] + place
        swapped = (here[ahead] < here[behind]) & (there[ahead] > there[behind])
        return row[ahead[swapped]], sites[ahead[swapped]], sites[behind[swapped]]
