"""The area at each distance, as a sum of signed wedges."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sphcore._geometry.arcs import Arcs, Bases, distance_from_site
from sphcore._geometry.vectors import Flags, Floats, Ints, sums_by
from sphcore._measures.measure import CellFigures
from sphcore._measures.quadrature import along_ray, power_integral_by_wedge, usual_power_integrals
from sphcore._measures.series import USUAL_POWERS
from sphcore._measures.wedges import Wedges

_BASES_PER_BLOCK = 8192  # so that a block's columns stay in the processor's cache
_RADII_PER_STEP = 4096
_FINE_GRID = 50
_USUAL_COSINE_POWER = 6
_SLIVER = 1e-14  # radians: an outline along a cell's edge leaves it a strip this wide, by rounding
_NARROW = 30  # standard deviations; with a mean beyond, raw moments cancel past nine digits
_PANELS = 256
_NONE = np.empty(0)


class AreaMeasure:
    """The area under signed bases. `antipodes` are the angles that the first sites sweep out to
    their antipodes: 2π where that point is inside, since no base can stand for it."""

    takes_new_bases = True  # whether `with_sites` keeps its accuracy
    steps: Floats = np.empty(0)
    _latest: tuple[Floats, Floats, Floats] | None = None  # the last grid, with its curves

    def __init__(
        self, bases: Bases, antipodes: Floats = _NONE, kept: Sequence[Wedges] = ()
    ) -> None:
        """`kept` are further blocks, from another measure."""
        self.antipodes = antipodes
        self.antipode = antipode = float(antipodes.sum())
        self._tables = [*(block.bases for block in kept), bases]
        starts = range(0, len(bases), _BASES_PER_BLOCK)
        self.blocks = [
            *kept,
            *(Wedges(bases.take(slice(at, at + _BASES_PER_BLOCK))) for at in starts),
        ]
        self.total = sum(float(block.area.sum()) for block in self.blocks) + 2 * antipode
        holds_site = sum(block.angle.sum() for block in self.blocks) + antipode > 1e-3
        nearest = min((block.near_distance.min() for block in self.blocks), default=0.0)
        farthest = max((block.far_distance.max() for block in self.blocks), default=0.0)
        self.support = (
            0.0 if holds_site or nearest < 1e-16 else 2 * float(np.arctan(nearest)),
            np.pi if antipode > 1e-3 else 2 * float(np.arctan(farthest)),
        )

    @cached_property
    def bases(self) -> Bases:
        first, *others = self._tables
        return first.join(first, *others) if others else first

    @property
    def sites_at_antipodes(self) -> Ints:
        """Those that serve their own antipodes."""
        return np.flatnonzero(self.antipodes > 1e-3)

    @property
    def bin_range(self) -> tuple[float, float]:
        return self.support

    def with_sites(self, changed: Flags, bases: Bases) -> AreaMeasure:
        """With `bases` in place of those of the changed sites. The rest keep their integrals."""
        kept, loose = [], []
        for block in self.blocks:
            stale = changed.take(block.bases.site)
            if stale.any():
                loose.append(block.bases.take(~stale))
            else:
                kept.append(block)
        if sum(map(len, loose)):
            if len(kept) > 2 + sum(len(block.bases) for block in kept) // _BASES_PER_BLOCK:
                kept.sort(key=lambda block: -len(block.bases))  # small blocks must not pile up
                loose += [kept.pop().bases, kept.pop().bases]
            kept = AreaMeasure(type(bases).join(*loose), kept=kept).blocks
        return AreaMeasure(bases, kept=kept)

    def curves(self, r: Floats) -> tuple[Floats, Floats]:
        """The CDF and the PDF at sorted distances, which cost one evaluation together."""
        latest = self._latest
        if latest is not None and np.array_equal(latest[0], r):
            return latest[1], latest[2]
        cdf, pdf = self._curves(r)
        if _FINE_GRID <= len(r) <= _RADII_PER_STEP:
            self._latest = r.copy(), cdf, pdf
        return cdf, pdf

    def _curves(self, r: Floats) -> tuple[Floats, Floats]:
        low, high = self.support
        cdf, pdf = (r >= high) * 1.0, np.zeros(len(r))
        first, last = r.searchsorted(low), r.searchsorted(high, side="right")
        for start in range(first, last, _RADII_PER_STEP):
            part = slice(start, min(start + _RADII_PER_STEP, last))
            area, angle = np.zeros(len(r[part])), np.full(len(r[part]), self.antipode)
            radii = np.tan(r[part] / 2)
            for block in self.blocks:
                block_area, block_angle = block.cut(radii)
                area += block_area
                angle += block_angle
            cdf[part] += (area + angle * 2 * np.sin(r[part] / 2) ** 2) / self.total
            pdf[part] = angle * np.sin(r[part]) / self.total
        cdf[r <= low] = 0
        return np.maximum.accumulate(cdf.clip(0, 1)), np.maximum(pdf, 0)

    def share_within(self, r: Floats) -> Floats:
        return self.curves(r)[0]

    def density(self, r: Floats) -> Floats:
        return self.curves(r)[1]

    def quantile(self, p: Floats) -> Floats:
        """Newton's method, kept inside a bracket that each step narrows."""
        latest = self._latest
        if latest is not None and (latest[0][0], latest[0][-1]) == self.support:
            grid, shares, _ = latest
        else:
            grid = np.linspace(*self.support, 17)
            shares = self.share_within(grid)
        above = shares.searchsorted(p).clip(1, len(grid) - 1)
        low, high = grid[above - 1], grid[above]
        r = np.interp(np.sqrt(p), np.sqrt(shares), grid).clip(low, high)  # F starts as r²
        r[p <= 0], r[p >= 1] = self.support
        active = np.flatnonzero((p > 0) & (p < 1))
        for _ in range(100):
            if not len(active):
                break
            active = active[np.argsort(r[active])]
            at = r[active]
            cdf, pdf = self.curves(at)
            excess = cdf - p[active]
            low[active] = np.where(excess < 0, at, low[active])
            high[active] = np.where(excess >= 0, at, high[active])
            newton = at - excess / np.maximum(pdf, 1e-300)
            inside = (newton >= low[active]) & (newton <= high[active]) & (pdf > 0)
            r[active] = np.where(inside, newton, (low[active] + high[active]) / 2)
            # A Newton step leaves an error of about its square.
            settled = np.maximum(inside * 1e-9 * (at - self.support[0]), 1e-15 * at)
            active = active[np.abs(r[active] - at) > settled]
        return r

    def upper_quantile(self, p: Floats) -> Floats:
        return self.quantile(1 - p)

    def _summed(self, name: str, entry: int, integrate: Callable[[Wedges], list[float]]) -> float:
        """One entry of the integrals that are found together, over all blocks."""
        for block in self.blocks:
            if name not in block.known:
                block.known[name] = integrate(block)
        return sum(block.known[name][entry] for block in self.blocks)

    def scaled_moment(self, order: float) -> float:
        scale = self.support[1]
        if order in USUAL_POWERS:
            integral = self._summed("powers", int(order) - 1, usual_power_integrals) / scale**order
        else:
            integral = sum(power_integral_by_wedge(b, order, scale).sum() for b in self.blocks)
        return float(integral + self.antipode * self._to_antipode(order, scale)) / self.total

    def _to_antipode(self, order: float, scale: float) -> float:
        """The integral along one whole ray."""
        if not self.antipodes.any():
            return 0.0
        return float(along_ray(np.array([np.pi]), order, scale)[0])

    def cosine_moment(self, order: int) -> float:
        highest = order if order % 2 else max(order, _USUAL_COSINE_POWER)
        integral = self._summed(
            f"cosines to {highest}", order // 2, lambda b: b.cosine_integrals(highest)
        )
        beyond_bases = 0.0 if order % 2 else 2 * self.antipode / (order + 1)
        return (integral + beyond_bases) / self.total

    def variance(self) -> float:
        return max(self.scaled_moment(2) - self.scaled_moment(1) ** 2, 0.0) * self.support[1] ** 2

    def standardised_moment(self, order: int) -> float:
        high, deviation = self.support[1], self.variance() ** 0.5
        mean = self.scaled_moment(1)
        if mean * high > _NARROW * deviation:
            return self._standardised_by_parts(order, mean * high)
        raw = [1.0, *map(self.scaled_moment, range(1, order + 1))]
        central = sum(
            math.comb(order, k) * raw[k] * (-mean) ** (order - k) for k in range(order + 1)
        )
        return central * (high / deviation) ** order

    def _standardised_by_parts(self, order: int, mean: float) -> float:
        """From the CDF: E[(L - mean)ᵏ] is the integral of k (r - mean)ᵏ⁻¹ (1[r > mean] - F)."""
        nodes, weights = np.polynomial.legendre.leggauss(8)
        shares = (np.arange(_PANELS)[:, None] + (nodes + 1) / 2).ravel() / _PANELS
        below, above = mean - self.support[0], self.support[1] - mean
        offset = np.concatenate([below * (shares - 1), above * shares])
        excess = np.outer([below, above], np.tile(weights, _PANELS)).ravel() / (2 * _PANELS)
        excess *= (offset > 0) - self.share_within(mean + offset)
        second, wanted = (k * float(excess @ offset ** (k - 1)) for k in (2, order))
        return wanted / second ** (order / 2) if second > 0 else np.nan

    def amounts(self, count: int) -> Floats:
        areas = self._sum_by_site([block.area for block in self.blocks], count)
        areas[: len(self.antipodes)] += 2 * self.antipodes
        return np.maximum(areas, 0)

    def by_site(self, count: int) -> CellFigures:
        areas, integrals, largest = self._integrals_by_site(count)
        return CellFigures.of(areas, integrals, largest, areas > _SLIVER * largest)

    def of_site(self, site: int) -> AreaMeasure | None:
        bases = self.bases
        own = (bases.site == site) | (bases.mirror == site)
        if own.all() and (bases.mirror < 0).all():
            return self
        if not own.any():
            return None
        rows = bases.take(own)  # a mirror image has the same distances
        alone = replace(rows, site=np.full(len(rows), site), mirror=np.full(len(rows), -1))
        part = self._of_bases(alone, self.antipodes * (np.arange(len(self.antipodes)) == site))
        return part if part.total > _SLIVER * part.support[1] else None

    def _of_bases(self, bases: Bases, antipodes: Floats) -> AreaMeasure:
        return AreaMeasure(bases, antipodes)

    def _integrals_by_site(self, count: int) -> tuple[Floats, Floats, Floats]:
        """Each site's area, the integral of the distance over it, and its largest distance."""
        scale = self.support[1] * 1.001  # a corner may overshoot the checked maximum by rounding
        parts = [power_integral_by_wedge(block, 1, scale) for block in self.blocks]
        integrals = self._sum_by_site(parts, count)
        integrals[: len(self.antipodes)] += self.antipodes * self._to_antipode(1, scale)
        farthest = np.zeros(count + 1)
        for block in self.blocks:
            for owner in (block.bases.site, block.bases.mirror):
                np.maximum.at(farthest, owner.take(block.row), block.far_distance)
        farthest[self.sites_at_antipodes] = np.inf
        largest = np.minimum(2 * np.arctan(farthest[:-1]), self.support[1])
        return (
            self.amounts(count),
            integrals * scale,
            largest if count > 1 else np.array(self.support[1:]),
        )

    def _sum_by_site(self, by_wedge: list[Floats], count: int) -> Floats:
        totals = np.zeros(count + 1)  # the last place collects the mirror -1
        for block, values in zip(self.blocks, by_wedge, strict=True):
            bases = block.bases
            each = np.bincount(block.row, values, len(bases)) / (1 + (bases.mirror >= 0))
            np.add.at(totals, bases.site, each)
            np.add.at(totals, bases.mirror, each)
        return totals[:-1]


def measure_from_one_point(outline: Bases, area: float) -> AreaMeasure:
    """The measure of a shape of known area, from its whole outline as one point sees it.

    Whatever area the wedges leave over is swept out to the antipode: all the way round if that is
    inside, and by the corner's angle if it is on the outline.
    """
    antipode = (area - float(outline.areas().sum())) / 2
    if distance_from_site(outline.altitude, outline.farthest_along()).max(initial=0) < 1e6:
        antipode = 2 * np.pi * round(antipode / (2 * np.pi))
    return AreaMeasure(outline, np.append(np.zeros(outline.site.max(initial=0)), antipode))


def antipode_angles(arcs: Arcs, count: int) -> Floats:
    """By site: the angle that it sweeps out to its antipode, where each site's piece holds that
    point and not the site. The angles round the site then add up to nothing."""
    wedges = Wedges(arcs)
    site = arcs.site.take(wedges.row)
    angles = -sums_by(site, wedges.angle, count)
    # It is a whole turn or none, unless the antipode is on the region's outline.
    touches = np.bincount(site[wedges.far_distance > 1e10], minlength=count) > 0
    return np.where(touches, angles, 2 * np.pi * np.rint(angles / (2 * np.pi)))
