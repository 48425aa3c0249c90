"""The nearest site to points that are far from all of them.

A k-d tree's boxes follow the coordinate axes, so they fit a slanting row of sites loosely, and from
afar it must search most of the row. These boxes follow their sites.
"""

from typing import NamedTuple

import numpy as np

from sphcore._geometry.groups import largest_in_group
from sphcore._geometry.vectors import Floats, Ints, blocks, chord, dot, norm

_LEAF = 8
_POINTS_PER_BLOCK = 1024
_ROUNDING = 4 * np.finfo(float).eps


class _Level(NamedTuple):
    """The box in row `i` holds those in rows `2 i` and `2 i + 1` of the next level."""

    anchor: Ints  # one of the box's sites
    middle: Floats  # from the anchor
    half_sides: Floats  # (boxes, 3, 3)
    size: Floats


class BoxTree:
    def __init__(self, xyz: Floats) -> None:
        self._xyz, self._levels = xyz, []
        depth = ((len(xyz) - 1) // _LEAF).bit_length()
        per_leaf = -(-len(xyz) // 2**depth)
        members = np.resize(np.arange(len(xyz)), per_leaf << depth)  # some twice, to fill the rows
        for level in range(depth + 1):
            members = members.reshape(2**level, -1)
            anchor = members[:, members.shape[1] // 2]
            offsets = chord(xyz[anchor, None], xyz.take(members, axis=0))
            axes = np.linalg.svd(offsets - offsets.mean(1, keepdims=True), full_matrices=False)[2]
            along = axes @ offsets.transpose(0, 2, 1)
            low, high = along.min(axis=2)[..., None], along.max(axis=2)[..., None]
            middle, half_sides = (axes * (high + low) / 2).sum(axis=1), axes * (high - low) / 2
            self._levels.append(_Level(anchor, middle, half_sides, norm(half_sides).sum(axis=1)))
            members = np.take_along_axis(members, along[:, 0].argsort(axis=1), axis=1)
        self._leaves = members

    def nearest(self, points: Floats, guesses: Ints) -> Ints:
        """A guess stands unless another site is nearer by more than rounding."""
        parts = blocks(len(points), _POINTS_PER_BLOCK)
        return np.concatenate([self._search(points[rows], guesses[rows]) for rows in parts])

    def _search(self, points: Floats, guesses: Ints) -> Ints:
        best, lead = guesses.copy(), np.zeros(len(points))
        guessed = self._xyz.take(guesses, axis=0)

        def offer(point: Ints, site: Ints) -> Floats:
            """How far each site is ahead of the best so far, in the cosine of its distance."""
            step = chord(guessed.take(point, axis=0), self._xyz.take(site, axis=0))
            gain = dot(step, points.take(point, axis=0)) - _ROUNDING * norm(step)
            ahead = np.flatnonzero(gain > lead.take(point))
            winners = ahead[largest_in_group(point[ahead], gain[ahead])]
            best[point[winners]], lead[point[winners]] = site[winners], gain[winners]
            return gain - lead.take(point)

        point, box = np.arange(len(points)), np.zeros(len(points), dtype=np.intp)
        for level in self._levels:
            if level is not self._levels[0]:
                point, box = point.repeat(2), np.add.outer(2 * box, np.arange(2)).ravel()
            at = points.take(point, axis=0)
            bound = np.abs(dot(level.half_sides.take(box, axis=0), at[:, None])).sum(axis=1)
            bound += dot(level.middle.take(box, axis=0), at) - _ROUNDING * level.size.take(box)
            hopeful = np.flatnonzero(offer(point, level.anchor.take(box)) + bound > 0)
            point, box = point.take(hopeful), box.take(hopeful)
        offer(point.repeat(self._leaves.shape[1]), self._leaves[box].ravel())
        return best
