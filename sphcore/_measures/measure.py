"""What a law asks of a measure."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from sphcore._geometry.vectors import Flags, Floats


class CellFigures(NamedTuple):
    """By site, on the unit sphere. Distances are NaN for a site that serves nothing."""

    amount: Floats  # area, or weight
    mean: Floats
    largest: Floats

    @classmethod
    def of(cls, amount: Floats, integral: Floats, largest: Floats, serves: Flags) -> CellFigures:
        """`integral` is that of the distance over each site's amount."""
        mean = np.where(serves, integral / np.where(serves, amount, 1), np.nan)
        return cls(np.where(serves, amount, 0), mean, np.where(serves, largest, np.nan))


class Measure(Protocol):
    """Distances `r` come sorted."""

    support: tuple[float, float]

    @property
    def total(self) -> float: ...

    @property
    def steps(self) -> Floats:
        """The distances at which the share within jumps."""

    @property
    def bin_range(self) -> tuple[float, float]:
        """What a histogram spans."""

    def share_within(self, r: Floats) -> Floats: ...
    def density(self, r: Floats) -> Floats: ...
    def quantile(self, p: Floats) -> Floats: ...
    def upper_quantile(self, p: Floats) -> Floats: ...
    def scaled_moment(self, order: float) -> float:
        """The mean of (distance / largest distance) to that power."""

    def cosine_moment(self, order: int) -> float: ...
    def variance(self) -> float: ...
    def standardised_moment(self, order: int) -> float: ...
    def half_mean_difference(self) -> float:
        """Between the distances of two random points."""

    def amounts(self, count: int) -> Floats:
        """What each of `count` sites serves."""

    def by_site(self, count: int) -> CellFigures: ...
    def of_site(self, site: int) -> Measure | None:
        """The part that one site serves, if it serves anything."""
