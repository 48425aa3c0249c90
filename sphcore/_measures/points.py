"""Weights at known distances from known sites."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sphcore._errors import InputError
from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats, Ints
from sphcore._index.index import with_margin
from sphcore._measures.measure import CellFigures

_USUAL_ORDERS = range(1, 7)


class PointMeasure:
    """Its arrays are sorted by distance. `point` is each row's place in its domain."""

    def __init__(self, distance: Floats, weight: Floats, site: Ints, point: Ints) -> None:
        order = np.argsort(distance, kind="stable")  # quick when nearly sorted
        self.distance, self.weight = distance[order], weight[order]
        self.site, self.point = site[order], point[order]
        running = np.concatenate([[0.0], self.weight.cumsum()])
        self.total = float(running[-1])
        self.shares = running / self.total
        self.support = (float(self.distance[0]), float(self.distance[-1]))
        self._known: dict[tuple[str, float], float] = {}  # moments, which are asked for again

    @property
    def steps(self) -> Floats:
        return np.unique(self.distance)

    @property
    def bin_range(self) -> tuple[float, float]:
        return 0.0, self.support[1] or 1e-6  # every point may sit on a site

    def share_within(self, r: Floats) -> Floats:
        return self.shares[self.distance.searchsorted(with_margin(r), side="right")]

    def density(self, r: Floats) -> Floats:
        raise InputError(
            "The distance to weighted points is discrete, so it has no density. "
            "Use cdf, or its differences for a histogram."
        )

    def quantile(self, p: Floats) -> Floats:
        return self.distance[self.shares[1:].searchsorted(p)]

    def upper_quantile(self, p: Floats) -> Floats:
        # Not the quantile of 1 - p, whose rounding could reach the next step.
        return self.distance[(self.shares[1:] - 1).searchsorted(-p)]

    def scaled_moment(self, order: float) -> float:
        return self._mean_power("distance", order, lambda: self.distance / (self.support[1] or 1))

    def cosine_moment(self, order: int) -> float:
        return self._mean_power("cosine", order, lambda: np.cos(self.distance))

    def _mean_power(self, name: str, order: float, values: Callable[[], Floats]) -> float:
        if (name, order) not in self._known:
            if order in _USUAL_ORDERS:  # all of them by products cost less than one power
                term, factor = self.weight.copy(), values()
                for usual in _USUAL_ORDERS:
                    term *= factor
                    self._known[name, usual] = float(term.sum()) / self.total
            else:
                self._known[name, order] = float(self.weight @ values() ** order) / self.total
        return self._known[name, order]

    def variance(self) -> float:
        return self._central_moment(2)

    def standardised_moment(self, order: int) -> float:
        low, high = self.support
        unit = self.variance() ** (order / 2)
        if high - low <= 1e-14 * high or not unit:  # one distance, but for rounding
            return np.nan
        return self._central_moment(order) / unit

    def _central_moment(self, order: int) -> float:
        offset = self.distance - self.distance[0]  # so that one distance has no spread at all
        offset -= self.weight @ offset / self.total
        return float(self.weight @ offset**order) / self.total

    def half_mean_difference(self) -> float:
        within = self.shares[1:-1]
        return float(np.diff(self.distance) @ (within * (1 - within)))

    def amounts(self, count: int) -> Floats:
        return sums_by(self.site, self.weight, count)

    def by_site(self, count: int) -> CellFigures:
        largest, amounts = np.zeros(count), self.amounts(count)
        np.maximum.at(largest, self.site, self.distance)
        integrals = sums_by(self.site, self.weight * self.distance, count)
        return CellFigures.of(amounts, integrals, largest, amounts > 0)

    def of_site(self, site: int) -> PointMeasure | None:
        own = self.site == site
        if not own.any():
            return None
        return PointMeasure(self.distance[own], self.weight[own], self.site[own], self.point[own])
