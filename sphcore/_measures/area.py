"""The area at each distance, as a sum of signed wedges."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from sphcore._geometry.arcs import Arcs, Bases, distance_from_site
from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Flags, Floats, Ints, blocks
from sphcore._measures.gini import half_mean_difference
from sphcore._measures.measure import CellFigures
from sphcore._measures.quadrature import along_ray, power_integral_by_wedge, usual_power_integrals
from sphcore._measures.rays import STEEP, Rays
from sphcore._measures.series import USUAL_POWERS
from sphcore._measures.wedges import Wedges

_BASES_PER_BLOCK = 8192  # so that a block's columns stay in the processor's cache
_RADII_PER_STEP = 4096
_FINE_GRID = 50
_USUAL_COSINE_POWER = 6
_SLIVER = 1e-14  # radians: an outline along a cell's edge leaves it a strip this wide, by rounding
_NARROW = 30  # standard deviations; with a mean beyond, raw moments cancel past nine digits
# Areas, over the square of their largest distance, below which wedges that cancel give way to rays.
_SMALL, _SMALL_CELL = 1e-4, 1e-6
_DISTANT = 0.85  # as they do where the least distance is this share of the largest
_CANCELLING = 4  # times their sum, which wedges cover if their signs are ignored
_HIGHEST_BY_RAYS = 1000  # power; the rays of a higher one would be too many
_GINI_WORK, _GINI_DISTANCES = 3e7, (600, 50_000)  # wedges times distances; the limits of those
_NONE = np.empty(0)


class AreaMeasure:
    """The area under signed bases. `antipodes` are the angles that the first sites sweep out to
    their antipodes: 2π where that point is inside, since no base can stand for it."""

    steps: Floats = np.empty(0)
    _latest: tuple[Floats, Floats, Floats] | None = None  # the last grid, with its curves

    def __init__(
        self, bases: Bases, antipodes: Floats = _NONE, kept: Sequence[Wedges] = ()
    ) -> None:
        """`kept` are further blocks, from another measure."""
        self.antipodes = antipodes
        self.antipode = antipode = float(antipodes.sum())
        self._tables = [*(block.bases for block in kept), bases]
        parts = blocks(len(bases), _BASES_PER_BLOCK)
        self.blocks = [*kept, *(Wedges(bases.take(rows)) for rows in parts)]
        holds_site = sum(block.angle.sum() for block in self.blocks) + antipode > 1e-3
        nearest = min((block.near_distance.min() for block in self.blocks), default=0.0)
        farthest = max((block.far_distance.max() for block in self.blocks), default=0.0)
        self.support = (
            0.0 if holds_site or nearest < 1e-16 else 2 * float(np.arctan(nearest)),
            np.pi if antipode > 1e-3 else 2 * float(np.arctan(farthest)),
        )

    @cached_property
    def total(self) -> float:
        return self._rays.total if self._cancels else self._sum_of_wedges

    @cached_property
    def _sum_of_wedges(self) -> float:
        return sum(float(block.area.sum()) for block in self.blocks) + 2 * self.antipode

    @cached_property
    def _cancels(self) -> bool:
        """Whether the wedges cancel to so small an area that their sum loses its digits."""
        area, (low, high) = self._sum_of_wedges, self.support
        if area >= _SMALL * high**2 and low <= _DISTANT * high:
            return False
        return sum(np.abs(block.area).sum() for block in self.blocks) > _CANCELLING * area

    @cached_property
    def _rays(self) -> Rays:
        return self._new_rays(max(USUAL_POWERS))

    def _new_rays(self, order: float) -> Rays:
        wedges = self.blocks[0] if len(self.blocks) == 1 else Wedges(self.bases)
        group = np.zeros_like(wedges.row)
        return Rays(wedges, group, np.array([self.antipode]), self.support[1], order)

    def _rays_for(self, order: float, spread: float) -> Rays | None:
        """Give rays for a power of what varies by `spread`, or None if the wedges will do."""
        if not self._cancels:
            return None
        if order <= max(USUAL_POWERS) or order * spread <= STEEP:
            return self._rays
        return self._new_rays(order) if order <= _HIGHEST_BY_RAYS else None

    @cached_property
    def bases(self) -> Bases:
        first, *others = self._tables
        return first.join(first, *others) if others else first

    @property
    def sites_at_antipodes(self) -> Ints:
        """These sites serve their own antipodes."""
        return np.flatnonzero(self.antipodes > 1e-3)

    @property
    def bin_range(self) -> tuple[float, float]:
        return self.support

    def with_sites(self, changed: Flags, bases: Bases) -> AreaMeasure:
        """Put `bases` in place of those of the changed sites. The rest keep their integrals."""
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
            area, angle = self._rays.cut(r[part]) if self._cancels else self._cut(r[part])
            cdf[part] += area / self.total
            pdf[part] = angle * np.sin(r[part]) / self.total
        cdf[r <= low] = 0
        return np.maximum.accumulate(cdf.clip(0, 1)), np.maximum(pdf, 0)

    def _cut(self, r: Floats) -> tuple[Floats, Floats]:
        """The area within sorted distances, and the angle of each circle that lies inside."""
        area, angle, radii = np.zeros(len(r)), np.full(len(r), self.antipode), np.tan(r / 2)
        for block in self.blocks:
            block_area, block_angle = block.cut(radii)
            area += block_area
            angle += block_angle
        return area + angle * 2 * np.sin(r / 2) ** 2, angle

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
            # A Newton step leaves an error of about its square, over the width of the CDF's rise.
            width = np.minimum(at - self.support[0], 2 / np.maximum(pdf, 1e-300))
            settled = np.maximum(inside * 1e-9 * width, 1e-15 * at)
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
        low, scale = self.support
        if rays := self._rays_for(order, 1 - low / scale):
            return rays.scaled_moment(order)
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
        if rays := self._rays_for(order, self.support[1] - self.support[0]):
            return rays.cosine_moment(order)
        highest = order if order % 2 else max(order, _USUAL_COSINE_POWER)
        integral = self._summed(
            f"cosines to {highest}", order // 2, lambda b: b.cosine_integrals(highest)
        )
        beyond_bases = 0.0 if order % 2 else 2 * self.antipode / (order + 1)
        return (integral + beyond_bases) / self.total

    def variance(self) -> float:
        return max(self._central_moment(2), 0.0)

    def standardised_moment(self, order: int) -> float:
        unit = self.variance() ** (order / 2)
        return self._central_moment(order) / unit if unit else np.nan

    def _central_moment(self, order: int) -> float:
        if (mean := self._mean_by_rays) is not None:
            return self._rays.mean_of(lambda r: reduce(np.multiply, [r - mean] * order))
        raw = [1.0, *map(self.scaled_moment, range(1, order + 1))]
        terms = (math.comb(order, k) * raw[k] * (-raw[1]) ** (order - k) for k in range(order + 1))
        return sum(terms) * self.support[1] ** order

    @cached_property
    def _mean_by_rays(self) -> float | None:
        """None where the raw moments do not cancel, and so give the central ones."""
        if not self._cancels:
            mean = self.scaled_moment(1)
            if mean**2 <= _NARROW**2 * (self.scaled_moment(2) - mean**2):
                return None
        return self._rays.mean_of(lambda r: r)

    def half_mean_difference(self) -> float:
        return self._half_mean_difference

    @cached_property
    def _half_mean_difference(self) -> float:
        """More wedges bring more kinks, but each is smaller, so fewer distances do as well."""
        spans = sum(
            2 * (np.arctan(block.far_distance) - np.arctan(block.near_distance)).sum()
            for block in self.blocks
        )
        crossed = 1 + spans / (self.support[1] - self.support[0])  # by a typical circle
        most = int(np.clip(_GINI_WORK / crossed, *_GINI_DISTANCES))
        return half_mean_difference(self._curves, self.support, most)

    def amounts(self, count: int) -> Floats:
        if self._cancels:
            return self.by_site(count).amount
        return np.maximum(self._wedges_by_site(count), 0)

    def _wedges_by_site(self, count: int) -> Floats:
        areas = self._sum_by_site([block.area for block in self.blocks], count)
        areas[: len(self.antipodes)] += 2 * self.antipodes
        return areas

    def by_site(self, count: int) -> CellFigures:
        areas, largest = self._wedges_by_site(count), self._largest_by_site(count)
        length, small = largest.copy(), largest > 0
        if self._cancels:
            integrals = np.zeros(count)
        else:
            integrals = self._integrals_by_site(count)
            small &= areas < _SMALL_CELL * largest**2
            if small.any():
                gross = self._sum_by_site([np.abs(block.area) for block in self.blocks], count)
                small &= gross > _CANCELLING * areas
        if len(own := self._bases_of(small)):
            wedges, antipodes = Wedges(own), np.pad(self.antipodes, (0, count))[:count]
            rays = Rays(wedges, own.site[wedges.row], antipodes, self.support[1])
            areas[small], integrals[small] = rays.by_group()[:, small]
            # A speck is no strip along an edge, however small it is for its distance.
            length[small] = np.minimum(largest, sums_by(own.site, np.abs(own.length), count))[small]
        return CellFigures.of(areas, integrals, largest, areas > _SLIVER * length)

    def of_site(self, site: int) -> AreaMeasure | None:
        bases = self.bases
        if (bases.site == site).all() and (bases.mirror < 0).all():
            return self
        if not len(own := self._bases_of(np.arange(site + 1) == site)):
            return None
        part = AreaMeasure(own, self.antipodes * (np.arange(len(self.antipodes)) == site))
        length = min(part.support[1], np.abs(own.length).sum())
        return part if part.total > _SLIVER * length else None

    def _bases_of(self, chosen: Flags) -> Bases:
        """Give the chosen sites' bases, with a row of the same distances for each mirror image."""
        if not chosen.any():
            return self._tables[0].take(slice(0))
        bases, padded = self.bases, np.pad(chosen, 1)
        own, mirrored = (
            bases.take(padded.take(site + 1, mode="clip")) for site in (bases.site, bases.mirror)
        )
        rows = bases.join(own, replace(mirrored, site=mirrored.mirror))
        return replace(rows, mirror=np.full(len(rows), -1))

    def _integrals_by_site(self, count: int) -> Floats:
        """Integrate the distance over each site's area."""
        scale = self.support[1] * 1.001  # a corner may overshoot the checked maximum by rounding
        parts = [power_integral_by_wedge(block, 1, scale) for block in self.blocks]
        integrals = self._sum_by_site(parts, count)
        integrals[: len(self.antipodes)] += self.antipodes * self._to_antipode(1, scale)
        return integrals * scale

    def _largest_by_site(self, count: int) -> Floats:
        if count == 1:
            return np.array(self.support[1:])
        farthest = np.zeros(count + 1)
        for block in self.blocks:
            for owner in (block.bases.site, block.bases.mirror):
                np.maximum.at(farthest, owner.take(block.row), block.far_distance)
        farthest[self.sites_at_antipodes] = np.inf
        return np.minimum(2 * np.arctan(farthest[:-1]), self.support[1])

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
