"""Closed outlines measured along short rays, for an area to which long wedges would cancel.

The distances that an outline takes form bands. Between two bands a circle round the site lies all
inside or all outside, so its angle is known exactly. A ray can therefore start at the near side of
its band, not at the site. Each term is then as small as the shape, even round the antipode.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sphcore._geometry.arcs import angle_at_site
from sphcore._geometry.groups import ragged_ranges, sums_by
from sphcore._geometry.vectors import Floats, Ints, blocks
from sphcore._measures.quadrature import along_ray, passing, rays_to_bases
from sphcore._measures.wedges import Wedges

STEEP = 3  # one panel is exact for a power that grows at most e³ times along it
_GAP = 1e-7  # radians between two bands; rounding parts the ends of two arcs by far less
_LEAST_ORDER = 9  # which halves the panels, since the two sides of a sliver cancel
_PER_STEP, _MOST_KEPT = 2048, 250_000  # sectors, each with eight nodes
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_SHARES, _SHARE_WEIGHTS = (_NODES[:, None] + 1) / 2, _WEIGHTS[:, None] / 2


class _Sectors(NamedTuple):
    """Each lies between two distances from the site."""

    group: Ints
    start: Floats
    end: Floats
    angle: Floats


class Rays:
    """`group` numbers the wedges so that each group's outline is closed. `antipodes` are the angles
    that the groups sweep out to the `largest` distance. The rule is fit for the power `order`."""

    def __init__(
        self, wedges: Wedges, group: Ints, antipodes: Floats, largest: float, order: float = 4
    ) -> None:
        self._wedges, self._antipodes, self._largest = wedges, antipodes, largest
        self._near, self._far = 2 * np.arctan([wedges.near_distance, wedges.far_distance])
        band, firsts = _bands(self._near + 4 * group, self._far + 4 * group)
        self._lows, self._highs = self._near[firsts], np.zeros(len(firsts))
        np.maximum.at(self._highs, band, self._far)
        self._start = self._lows[band]
        self._between = self._between_bands(group[firsts], sums_by(band, wedges.angle, len(firsts)))
        row, end, angle = self._nodes(np.arange(len(band)), wedges.far, order)
        own = group[row], self._start[row], end, angle
        self._all = _Sectors._make(map(np.concatenate, zip(own, self._between, strict=True)))
        self._areas = sums_by(row, angle * _ring(self._start[row], end), len(band))
        self.total = float(self._all.angle @ _ring(self._all.start, self._all.end))

    def _between_bands(self, group: Ints, turns: Floats) -> _Sectors:
        """Sectors run from the site to each band's near side in turn, and on to the end."""
        later, after = np.append(turns[::-1].cumsum()[::-1], 0), group.searchsorted(group, "right")
        inside = _whole_turns(self._antipodes[group] + later[:-1] - later[after])
        before = np.where(np.diff(group, prepend=-1) > 0, 0, np.roll(self._lows, 1))
        last = np.unique(after) - 1
        sectors = _Sectors(
            np.append(group, group[last]),
            np.append(before, self._lows[last]),
            np.append(self._lows, np.full(len(last), self._largest)),
            np.append(inside, self._antipodes[group[last]]),
        )
        return _Sectors(*(column[sectors.angle != 0] for column in sectors))

    def _nodes(self, rows: Ints, end: Floats, order: float) -> tuple[Ints, Floats, Floats]:
        """Along those wedges, to the half-tangents `end`: places in `rows`, distances, angles."""
        wedges, found = self._wedges, [(rows[:0], end[:0], end[:0])]
        ends = np.array([wedges.near[rows], end])
        # Far fewer panels reach the point opposite the foot if it is seen from the antipode.
        is_reflected = ends[0] > 1
        ends[:, is_reflected] = 1 / ends[::-1, is_reflected]
        columns = wedges.altitude[rows], wedges.weight[rows], ends[0], ends[1]
        for place, distance, angle in rays_to_bases(*columns, max(order, _LEAST_ORDER)):
            found.append((np.tile(place, len(angle)), distance.ravel(), angle.ravel()))
        place, distance, angle = map(np.concatenate, zip(*found, strict=True))
        return place, np.where(is_reflected[place], np.pi - distance, distance), angle

    def cut(self, r: Floats) -> tuple[Floats, Floats]:
        """For one group: the area within sorted distances, and each circle's angle inside."""
        wedges, between, count = self._wedges, self._between, len(r)
        first, last = r.searchsorted(np.stack([self._near, self._far]), "right")
        area = sums_by(last, self._areas, count + 1)
        whole = between.angle * _ring(between.start, between.end)
        area += sums_by(r.searchsorted(between.end, "right"), whole, count + 1)
        area, angle = area.cumsum()[:-1], sums_by(first, wedges.angle, count + 1)
        angle = angle[:0:-1].cumsum()[::-1] + self._antipodes[0]

        crossed, place = ragged_ranges(last - first)
        for part in blocks(len(crossed)):
            rows = crossed[part]
            circle, a, far = first[rows] + place[part], wedges.altitude[rows], wedges.far[rows]
            meets = passing(a, np.tan(r[circle] / 2)).clip(wedges.near[rows], far)
            pair, end, swept = self._nodes(rows, meets, 1)
            area += sums_by(circle[pair], swept * _ring(self._start[rows][pair], end), count)
            beyond = angle_at_site(a, far) - angle_at_site(a, meets)
            angle += sums_by(circle, wedges.weight[rows] * beyond, count)

        band = self._lows.searchsorted(r)
        angle = np.where(r > np.append(0, self._highs)[band], _whole_turns(angle), angle)
        return area + angle * _ring(np.append(0, self._lows)[band], r), angle

    def by_group(self) -> Floats:
        """Two rows: each one's area, and the integral of the distance over it."""
        group, count, low = self._all.group, len(self._antipodes), self._lows.min()
        sums = self._along(lambda r: r - low) * self._all.angle
        areas, past_low = (sums_by(group, row, count) for row in sums)
        return np.array([areas, past_low + low * areas])

    def mean_of(self, function: Callable[[Floats], Floats]) -> float:
        """The function must be a low polynomial of the distance."""
        return self._mean(self._along(function))

    def scaled_moment(self, order: float) -> float:
        (_, start, end, _), scale = self._all, self._largest
        sums = self._along(lambda r: np.minimum(r / scale, 1) ** order)
        if (long := (end - start) * max(order, 8) > STEEP * end).any():
            outer, inner = (along_ray(ends[long], order, scale) for ends in (end, start))
            sums[1, long] = outer - inner
        return self._mean(sums)

    def cosine_moment(self, order: int) -> float:
        _, start, end, _ = self._all
        sums = self._along(lambda r: np.cos(r) ** order)
        long, power = (end - start) * max(order, 8) > STEEP, order + 1
        sums[1, long] = (np.cos(start[long]) ** power - np.cos(end[long]) ** power) / power
        return self._mean(sums)

    def _along(self, function: Callable[[Floats], Floats]) -> Floats:
        """For each radian of each sector: its area, and the integral of the function over it."""
        rules = self._kept_rules or self._rules()
        return np.hstack([(area.sum(0), (area * function(r)).sum(0)) for r, area in rules])

    def _rules(self) -> Iterator[tuple[Floats, Floats]]:
        """Distances along each sector, and their areas."""
        for rows in blocks(len(self._all.start), _PER_STEP):
            start, end = self._all.start[rows], self._all.end[rows]
            r = start + _SHARES * (end - start)
            yield r, np.sin(r) * _SHARE_WEIGHTS * (end - start)

    @cached_property
    def _kept_rules(self) -> list[tuple[Floats, Floats]]:
        return list(self._rules()) if len(self._all.start) <= _MOST_KEPT else []

    def _mean(self, sums: Floats) -> float:
        """Divided by the same rule's area, so that the rounding of its weights drops out."""
        area, integral = (sums * self._all.angle).sum(axis=1)
        return float(integral / area)


def _bands(near: Floats, far: Floats) -> tuple[Ints, Ints]:
    """Join the ranges that overlap. Gives each one's band, and each band's nearest range."""
    order, band = np.argsort(near), np.empty(len(near), dtype=np.intp)
    opens = np.append(True, near[order[1:]] > np.maximum.accumulate(far[order[:-1]]) + _GAP)
    band[order] = opens.cumsum() - 1
    return band, order[opens]


def _whole_turns(angle: Floats) -> Floats:
    return 2 * np.pi * np.rint(angle / (2 * np.pi))


def _ring(inner: Floats, outer: Floats) -> Floats:
    """The area between two circles, for each radian round their centre."""
    return 2 * np.sin((outer + inner) / 2) * np.sin((outer - inner) / 2)
