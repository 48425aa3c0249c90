"""The measure of a closed outline from one point, accurate even if it is small and far."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from sphcore._geometry.arcs import Bases
from sphcore._geometry.vectors import Floats, norm, ragged_ranges, sums_by
from sphcore._measures.area import AreaMeasure, measure_from_one_point
from sphcore._measures.measure import CellFigures
from sphcore._measures.wedges import Wedges

# Wedges cancel to the shape's area, so their rounding grows as the square of length over size.
_NEAR_ANTIPODE = 0.25  # chord; a shape within this is measured from the antipode
_DISTANT = 0.2  # a shape this small against its distance is integrated along its outline
_STEEP = 3  # a power that grows more than e³ times over the shape is left to the wedges
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_SHARES, _SHARE_WEIGHTS = (_NODES[:, None] + 1) / 2, _WEIGHTS[:, None] / 2
_RADII_PER_STEP = 256
_WEDGES_PER_STEP = 8192  # the rule for means holds 64 nodes for each


def measure_of_outline(
    point: Floats, corners: Floats, area: float, seen_from: Callable[[Floats], Bases]
) -> AreaMeasure:
    """`seen_from` gives the outline through `corners` as any point sees it."""

    def measure(origin: Floats) -> AreaMeasure:
        if area < np.pi and is_distant(corners, origin):
            return DistantMeasure(seen_from(origin))
        return measure_from_one_point(seen_from(origin), area)

    if norm(corners + point).max() < _NEAR_ANTIPODE and area < np.pi:
        return _Reflected(measure(-point), measure(point))
    return measure(point)


def is_distant(corners: Floats, points: Floats) -> bool:
    """Whether an outline suits `DistantMeasure` from each of the points."""
    clearance = np.minimum(norm(corners[0] - points), norm(corners[0] + points)).min()
    size = norm(corners - corners[0]).max()
    return bool(size < _DISTANT * clearance)


class DistantMeasure(AreaMeasure):
    """A small shape far from the point, by quadrature along its outline. It may be cut into closed
    pieces, each with a site of its own.

    The area within r is the integral of (cos r - cos ρ) dθ where the outline has ρ < r. Each term
    is as small as the shape, so nothing cancels, and so smooth that one panel is exact.
    """

    takes_new_bases = False

    def __init__(self, outline: Bases) -> None:
        super().__init__(outline)
        self.wedges = wedges = Wedges(outline)
        self._site = outline.site.take(wedges.row)
        self.near, self.far = 2 * np.arctan([wedges.near_distance, wedges.far_distance])
        self.support = low, _ = float(self.near.min()), float(self.far.max())
        sums = [
            (angle.sum(axis=0), (angle * _ring(low, distance)).sum(axis=0))
            for distance, angle in self._whole_rays()
        ]
        self.whole_angle, self.whole_area = np.concatenate(sums, axis=1)
        self.total = float(self.whole_area.sum())

    def _whole_rays(self) -> Iterator[tuple[Floats, Floats]]:
        for start in range(0, len(self.near), _WEDGES_PER_STEP):
            rows = np.arange(start, min(start + _WEDGES_PER_STEP, len(self.near)))
            yield self._rays(rows, self.wedges.far[rows])

    def _rules(self) -> Iterator[tuple[Floats, Floats]]:
        """A second rule, along each ray from the least distance: distances, and their areas."""
        low = self.support[0]
        for distance, angle in self._whole_rays():
            steps = low + _SHARES[:, None] * (distance - low)
            yield steps, _SHARE_WEIGHTS[:, None] * np.sin(steps) * (distance - low) * angle

    @cached_property
    def _kept_rules(self) -> list[tuple[Floats, Floats]]:
        return list(self._rules()) if len(self.near) <= 4 * _WEDGES_PER_STEP else []

    def _rays(self, rows: np.ndarray, end: Floats) -> tuple[Floats, Floats]:
        """Nodes from those wedges' near ends to the half-tangents `end`: distances and angles."""
        start, a = self.wedges.near[rows], self.wedges.altitude[rows]
        length = 2 * np.arctan2(end - start, 1 + start * end)
        t = 2 * np.arctan(start) + _SHARES * length
        sin_h, cos_h = 2 * a / (1 + a * a), (1 - a * a) / (1 + a * a)
        sin_distance = np.hypot(sin_h, cos_h * np.sin(t))
        angle = _SHARE_WEIGHTS * self.wedges.weight[rows] * length * sin_h / sin_distance**2
        return np.arctan2(sin_distance, cos_h * np.cos(t)), angle

    def _curves(self, r: Floats) -> tuple[Floats, Floats]:
        low, high = self.support
        cdf, pdf = (r >= high) * 1.0, np.zeros(len(r))
        inside = np.flatnonzero((r > low) & (r < high))
        for start in range(0, len(inside), _RADII_PER_STEP):
            part = inside[start : start + _RADII_PER_STEP]
            area, angle = self._cut(r[part])
            cdf[part], pdf[part] = area / self.total, -angle * np.sin(r[part]) / self.total
        return np.maximum.accumulate(cdf.clip(0, 1)), np.maximum(pdf, 0)

    def _cut(self, r: Floats) -> tuple[Floats, Floats]:
        """The area within sorted distances, and the angle that the outline sweeps within them."""
        wedges, count = self.wedges, len(r)
        first, last = r.searchsorted(np.stack([self.near, self.far]))
        area, angle = (
            sums_by(last, whole, count + 1).cumsum()[:-1]
            for whole in (self.whole_area, self.whole_angle)
        )
        rows, place = ragged_ranges(last - first)
        index = first[rows] + place
        a, y = wedges.altitude[rows], np.tan(r[index] / 2)
        meets = np.sqrt(np.maximum((y - a) * (y + a), 0) / np.maximum(1 - (a * y) ** 2, 1e-80))
        distance, swept = self._rays(rows, meets.clip(wedges.near[rows], wedges.far[rows]))
        area += sums_by(index, (swept * _ring(self.support[0], distance)).sum(axis=0), count)
        angle += sums_by(index, swept.sum(axis=0), count)
        return area - angle * _ring(self.support[0], r), angle

    def variance(self) -> float:
        """Its first two moments would cancel."""
        low = self.support[0]
        offset = self._mean_of(lambda r: r - low)
        return self._mean_of(lambda r: (r - low - offset) ** 2)

    def scaled_moment(self, order: float) -> float:
        low, high = self.support
        if order * (1 - low / high) > _STEEP:
            return super().scaled_moment(order)
        return self._mean_of(lambda r: (r / high) ** order)

    def cosine_moment(self, order: int) -> float:
        if order * (self.support[1] - self.support[0]) > _STEEP:
            return super().cosine_moment(order)
        return self._mean_of(lambda r: np.cos(r) ** order)

    def amounts(self, count: int) -> Floats:
        return np.maximum(sums_by(self._site, self.whole_area, count), 0)

    def _of_bases(self, bases: Bases, antipodes: Floats) -> AreaMeasure:
        with np.errstate(divide="ignore", invalid="ignore"):  # it may have no area
            return DistantMeasure(bases)

    def _integrals_by_site(self, count: int) -> tuple[Floats, Floats, Floats]:
        by_wedge = np.concatenate([(r * area).sum(axis=(0, 1)) for r, area in self._rules()])
        areas, _, largest = super()._integrals_by_site(count)
        return areas, sums_by(self._site, by_wedge, count), largest

    def _mean_of(self, function: Callable[[Floats], Floats]) -> float:
        rules = self._kept_rules or self._rules()
        integral, total = np.sum([((area * function(r)).sum(), area.sum()) for r, area in rules], 0)
        return float(integral / total)


class _Reflected(AreaMeasure):
    """π less the distance of `inner`, which is small. `direct` is the same law, less exactly."""

    takes_new_bases = False

    def __init__(self, inner: AreaMeasure, direct: AreaMeasure) -> None:
        self.inner, self.direct, self.total = inner, direct, inner.total
        self.blocks, self._tables = direct.blocks, direct._tables
        self.antipode, self.antipodes = direct.antipode, direct.antipodes
        self.support = (np.pi - inner.support[1], np.pi - inner.support[0])

    def _curves(self, r: Floats) -> tuple[Floats, Floats]:
        cdf, pdf = self.inner.curves(np.pi - r[::-1])
        low, high = self.support
        return np.where(r >= high, 1.0, (1 - cdf[::-1]) * (r > low)), pdf[::-1]

    def variance(self) -> float:
        return self.inner.variance()

    def amounts(self, count: int) -> Floats:
        return self.inner.amounts(count)

    def by_site(self, count: int) -> CellFigures:
        """One site serves it all."""
        areas, high = self.amounts(count), self.support[1]
        integrals = areas * self.scaled_moment(1) * high
        return CellFigures.of(areas, integrals, np.full(count, high), areas > 0)

    def quantile(self, p: Floats) -> Floats:
        return np.pi - self.inner.quantile(1 - p)

    def scaled_moment(self, order: float) -> float:
        """By the binomial series."""
        ratio, total, factor = self.inner.support[1] / np.pi, 1.0, 1.0
        if order * ratio > _STEEP:
            return self.direct.scaled_moment(order)
        for power in range(1, 100):
            factor *= (power - 1 - order) / power * ratio
            if abs(factor) < 1e-17:
                break
            total += factor * self.inner.scaled_moment(power)
        return total * (np.pi / self.support[1]) ** order

    def cosine_moment(self, order: int) -> float:
        return (-1) ** order * self.inner.cosine_moment(order)


def _ring(inner: float, outer: Floats) -> Floats:
    """The area between two circles, for each radian round their centre."""
    return 2 * np.sin((outer + inner) / 2) * np.sin((outer - inner) / 2)
