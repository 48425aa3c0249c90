"""The right triangles from the foot of a wedge's altitude to the circles that cross its base.

This is most of the work of a CDF or a PDF. Lengths are half-tangents, as in `arcs`.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats, Ints

_PAIRS_PER_STEP = 10_000  # of a wedge and a circle, whose temporaries fit the processor's cache
_THIN = 0.015  # an altitude over a radius, or times it; five terms of the series then reach 1e-17
_TERMS = 5
_SLOTS_PER_CIRCLE = 4
_WORTH_A_SERIES = 20_000  # pairs
_SMALL = 0.012  # four terms give the arctangent of anything smaller


class Crossings(NamedTuple):
    """By wedge. The circles from `first` up to `stop` cross its base."""

    altitude: Floats
    weight: Floats
    first: Ints
    stop: Ints


def first_circles(radii: Floats, distances: Floats) -> Ints:
    """As `radii.searchsorted(distances)`, but by a table where the radii are evenly spread."""
    size = _SLOTS_PER_CIRCLE * len(radii)
    if distances.size < 2 * size or not 1e-100 < radii[-1] < 1e100 or size < 100:
        return radii.searchsorted(distances)
    scale = size / radii[-1]
    held = np.bincount((radii * scale).astype(np.intp), minlength=size + 2)
    if held.max() > 1:
        return radii.searchsorted(distances)
    first = (held.cumsum() - held).take(np.minimum(distances * scale, size + 1).astype(np.intp))
    return first + (np.append(radii, np.inf).take(first) < distances)


def right_triangles(crossings: Crossings, radii: Floats) -> tuple[Floats, Floats]:
    """By circle, the weighted sums of their areas, and of their angles at the sites."""
    a, weight, first, stop = crossings
    last = radii.take(stop - 1)
    thin = np.flatnonzero(a < _THIN * np.minimum(last, 1 / last))
    if (stop[thin] - first[thin]).sum() < _WORTH_A_SERIES:
        return _one_by_one(crossings, radii)
    split = stop.copy()
    split[thin] = radii.searchsorted(a[thin] / _THIN).clip(first[thin], stop[thin])
    area, angle = _one_by_one(Crossings(a, weight, first, split), radii)
    more = _of_slivers(Crossings(a[thin], weight[thin], split[thin], stop[thin]), radii)
    return area + more[0], angle + more[1]


def _one_by_one(crossings: Crossings, radii: Floats) -> tuple[Floats, Floats]:
    altitude, weight, first, stop = crossings
    counts = stop - first
    ends = counts.cumsum()
    shift = stop - ends
    steps = ends.searchsorted(np.arange(_PAIRS_PER_STEP, ends[-1], _PAIRS_PER_STEP))
    area, angle = np.zeros((2, len(radii)))
    for start, end in pairwise([0, *steps.tolist(), len(ends)]):
        if start == end:
            continue
        repeats = counts[start:end]
        circle = shift[start:end].repeat(repeats)
        circle += np.arange(ends[start] - repeats[0], ends[end - 1])
        halves = _right_triangle(altitude[start:end].repeat(repeats), radii.take(circle))
        halves *= weight[start:end].repeat(repeats)
        area += np.bincount(circle, halves[0], len(radii))
        angle += np.bincount(circle, halves[1], len(radii))
    return 2 * area, 2 * angle


def _right_triangle(a: Floats, y: Floats) -> Floats:
    """Half the area, and half the angle at the site, for altitude `a` and hypotenuse `y`.

    This is the innermost loop, so it works in place, and spoils `y`.
    """
    halves = np.empty((2, len(a)))
    along, outer = halves
    product = a * y
    is_small = product.max(initial=0) < _SMALL
    np.add(y, a, out=outer)
    outer /= np.add(product, 1, out=along)
    y -= a
    y *= outer
    np.subtract(1, product, out=product)
    if not is_small:  # rounding can carry a·y to 1 where the base passes opposite its foot
        np.maximum(product, 1e-300, out=product)
    y /= product
    np.sqrt(y, out=along)
    np.divide(along, outer, out=outer)
    along *= a
    if not is_small:
        return np.arctan(halves, out=halves)
    np.arctan(outer, out=outer)
    square = np.multiply(along, along, out=product)
    series = np.multiply(square, -1 / 7, out=y)
    for coefficient in (1 / 5, -1 / 3):
        series += coefficient
        series *= square
    series *= along
    along += series
    return halves


def _of_slivers(crossings: Crossings, radii: Floats) -> tuple[Floats, Floats]:
    """For a small altitude h, the angle is π/2 - arcsin(tan h cot r), and the area is that, less
    π/2, plus arcsin(sin h / sin r). Their series in tan h need only sums of its powers."""
    a, weight, first, stop = crossings
    used = slice(first.min(), stop.max())
    y = radii[used]
    cotangent, cosecant = (1 - y) * (1 + y) / (2 * y), (1 + y * y) / (2 * y)

    def over_crossed(values: Floats) -> Floats:
        steps = sums_by(first, values, len(radii) + 1) - sums_by(stop, values, len(radii) + 1)
        # Summed towards the quarter turn, so that no large cotangent meets a wider one's rounding.
        return np.where(y < 1, steps.cumsum()[used], -steps[:0:-1].cumsum()[::-1][used])

    area, angle = np.zeros((2, len(radii)))
    angle[used] = np.pi / 2 * over_crossed(weight)
    tangent = 2 * a / (1 - a * a)
    power, square = weight * tangent, tangent * tangent
    binomial, alternating = np.ones(len(y)), np.zeros(len(y))
    for odd in range(1, 2 * _TERMS, 2):
        sums = over_crossed(power) / odd
        area[used] += sums * (y * binomial + cosecant * alternating)
        angle[used] -= sums * cotangent * binomial
        alternating = -(alternating + binomial)
        binomial *= cotangent * cotangent * (odd / (odd + 1))
        power *= square
    return area, angle
