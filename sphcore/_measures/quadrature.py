"""Integrals of powers of the distance over wedges: one smooth integral along each base.

With tan(t/2) = tan(h/2) sinh u, every singularity lies π/2 off the real u axis whatever the
altitude h, so panels of a fixed width in u converge equally well on slivers and on hemispheres.
"""

import math
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np

from sphcore._geometry.groups import ragged_ranges
from sphcore._geometry.vectors import Floats, Ints
from sphcore._measures.series import SERIES_LIMIT, USUAL_POWERS, near_power_integrals
from sphcore._measures.wedges import Wedges

_SHORT_PANEL = 0.1  # of the full width; below it four nodes do as well as eight
_WORTH_TWO_RULES = 1000  # bases; with fewer, a second pass costs more than the nodes it saves
_PANELS_PER_STEP = 1024  # whose temporaries fit the processor's cache
_WORTH_THE_SERIES = 1000  # wedges, where quadrature is needed beside it
_NEGLIGIBLE = 1e-17


def _rule(count: int) -> Floats:
    """Takes a panel's start and width to its nodes and their weights, as one matrix product."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.stack([np.repeat([1.0, 0.0], count), np.append(nodes + 1, weights) / 2], axis=1)


_LONG_RULE, _SHORT_RULE = _rule(8), _rule(4)


def panels(
    altitude: Floats, start: Floats, end: Floats, order: float
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Gauss-Legendre panels in u, fit for distance to the power `order`, a batch at a time.

    Yields each panel's row, and its nodes and weights, both of shape (nodes, panels).
    """
    limit = 1 / _NEGLIGIBLE / altitude  # past it, no angle is left to sweep
    low, high = np.arcsinh(np.minimum(np.maximum((start, end), -limit), limit) / altitude)
    spans = high - low
    widths = np.abs(spans) * max(1.0, (order + 1) / 5)
    counts = np.ceil(widths).astype(np.intp)
    batches = [(counts, _LONG_RULE)]
    if len(counts) > _WORTH_TWO_RULES:
        short = widths <= _SHORT_PANEL
        batches = [(counts * short, _SHORT_RULE), (counts * ~short, _LONG_RULE)]
    for sizes, rule in batches:
        rows, place = ragged_ranges(sizes)
        width = spans.take(rows) / sizes.take(rows)
        extents = np.array([low.take(rows) + place * width, width])
        for first in range(0, len(rows), _PANELS_PER_STEP):
            part = slice(first, first + _PANELS_PER_STEP)
            u, weights = (rule @ extents[:, part]).reshape(2, len(rule) // 2, -1)
            yield rows[part], u, weights


def usual_power_integrals(wedges: Wedges) -> list[float]:
    """The integrals of the distance to the powers 1 to 4, in one pass: by `series` near the site,
    and by quadrature beyond."""
    a, near, far, weight = wedges.altitude, wedges.near, wedges.far, wedges.weight
    if wedges.far_distance.max() <= SERIES_LIMIT:
        return near_power_integrals(a, np.array([near, far]), weight).tolist()
    inner = np.flatnonzero(wedges.near_distance < SERIES_LIMIT)
    if len(inner) < _WORTH_THE_SERIES:
        return _usual_by_quadrature(wedges, near).tolist()
    split = passing(a, SERIES_LIMIT).clip(near, far)
    integrals = near_power_integrals(a[inner], np.array([near[inner], split[inner]]), weight[inner])
    return (integrals + _usual_by_quadrature(wedges, split)).tolist()


def _usual_by_quadrature(wedges: Wedges, start: Floats) -> Floats:
    """Their series along a ray all sum the same powers of its length, from the third on. One matrix
    product gives those, as every product of a power from 3 to 6 and a multiple of four."""
    integrals = np.zeros(len(USUAL_POWERS))
    columns = wedges.altitude, wedges.weight, start, wedges.far
    for _, distance, angle in rays_to_bases(*columns, max(USUAL_POWERS)):
        rays = distance.ravel()
        coefficients = _usual_series(_series_length(float(rays.max())))
        square = rays * rays
        low = _progression(angle.ravel() * square * rays, rays, 4)
        high = _progression(1.0, square * square, coefficients.shape[1] // 4)
        integrals += coefficients @ (high @ low.T).ravel()
    return integrals


def power_integral_by_wedge(wedges: Wedges, order: float, scale: float) -> Floats:
    """The integral of (distance / scale) to any positive power, over each wedge."""
    integrals = np.zeros(len(wedges.row))
    a, start, far = wedges.altitude, wedges.near, wedges.far
    if order > 16:  # leaving out the short rays bounds the work of a very high power
        start = passing(a, math.tan(scale * _NEGLIGIBLE ** (2 / order) / 2)).clip(start, far)
    for rows, distance, angle in rays_to_bases(a, wedges.weight, start, far, order):
        np.add.at(integrals, rows, (angle * along_ray(distance, order, scale)).sum(axis=0))
    return integrals


def along_ray(distance: Floats, order: float, scale: float) -> Floats:
    """∫ (r / scale)ᵏ sin r dr from 0 to `distance`, by its series: parts would cancel."""
    square = distance * distance
    total = np.zeros_like(distance)
    for coefficient in reversed(_series(order, _series_length(float(distance.max())))):
        total = (total + coefficient) * square
    return total * np.minimum(distance / scale, 1.0) ** order


def passing(a: Floats, y: Floats | float) -> Floats:
    """Where the great circles of altitude `a` pass the distance `y`. All are half-tangents."""
    return np.sqrt(np.maximum((y - a) * (y + a), 0) / np.maximum(1 - (a * y) ** 2, 1e-80))


def rays_to_bases(
    a: Floats, signs: Floats, start: Floats, end: Floats, order: float
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Each node from `start` to `end`, as a ray from the site: its length, and its angle."""
    for rows, u, weight in panels(a, start, end, order):
        altitude = a.take(rows)
        a2 = altitude * altitude
        # The busiest loop after the cut, so it works in place.
        cosh = np.exp(u, out=u)
        cosh += 1 / cosh
        cosh *= 0.5
        x2 = cosh * cosh
        x2 -= 1
        x2 *= a2
        below = x2 * a2
        below += 1
        x2 += 1
        weight *= signs.take(rows) * (1 + a2)
        weight *= x2
        weight /= np.multiply(below, cosh, out=x2)
        cosh *= altitude
        cosh /= np.sqrt(below, out=below)
        distance = np.arctan(cosh, out=cosh)
        distance *= 2
        yield rows, distance, weight


def _progression(first: Floats | float, ratio: Floats, count: int) -> Floats:
    terms = np.empty((count, len(ratio)))
    terms[0] = first
    for earlier, later in pairwise(terms):
        np.multiply(earlier, ratio, out=later)
    return terms


@cache
def _usual_series(terms: int) -> Floats:
    """A row for each usual power; a column for each power of the length, from the third."""
    coefficients = np.zeros((len(USUAL_POWERS), 4 * (terms // 2 + 1)))
    for row, order in zip(coefficients, USUAL_POWERS, strict=True):
        row[order - 1 :: 2][:terms] = _series(order, terms)
    return coefficients


@lru_cache(maxsize=256)
def _series(order: float, terms: int) -> list[float]:
    return [(-1) ** j / (math.factorial(2 * j + 1) * (order + 2 * j + 2)) for j in range(terms)]


def _series_length(distance: float) -> int:
    terms = 1
    while distance ** (2 * terms) > 1e-16 * math.factorial(2 * terms + 1):
        terms += 1
    return terms
