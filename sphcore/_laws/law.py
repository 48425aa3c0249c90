"""The methods of a distribution, which every law of a distance shares."""

from __future__ import annotations

import sys
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sphcore._errors import (
    InputError,
    InputWarning,
    float_array,
    positive_number,
    seeded,
    whole_number,
)
from sphcore._geometry.vectors import Floats, Seed, blocks
from sphcore._immutable import Immutable
from sphcore._measures.measure import Measure
from sphcore._notebook import figures_html
from sphcore._units import EARTH_KM, radius_in_words

_SAMPLES_PER_STEP = 250_000
_MOST_BINS = 1_000_000
_MOST_REMEMBERED = 8
_LONGEST = 1.001 * np.pi  # so that 3.1416 passes
_OWN_PACKAGES = ("sphcore", "dashboard")  # which work in radians on purpose


class Law(Immutable):
    """A measure as a distribution, in the unit of `radius`. Its methods are named as SciPy's.

    NaN gives NaN, as does a probability outside [0, 1].
    """

    def __init__(
        self,
        measure: Measure,
        radius: float,
        subject: str,
        dimension: int = 2,
        is_place: bool = False,
        earlier: Law | None = None,
    ) -> None:
        """A subclass calls this last, since nothing can be set afterwards."""
        self.radius = positive_number(radius, "The radius")
        self._measure, self._subject, self._dimension = measure, subject, dimension
        self._may_lack_radius = is_place and radius == 1
        self._latest: list[tuple[Floats, Floats]] = [
            (np.empty(0), np.empty(0))
        ]  # a few shares, and their quantiles
        if earlier and earlier._measure is measure:  # as in another unit
            self._latest = earlier._latest
        self._freeze()

    @property
    def total(self) -> float:
        """The area that is measured, in the unit of `radius` squared; or the weight."""
        return self._measure.total * self.radius**self._dimension

    @property
    def discrete(self) -> bool:
        """Whether the CDF is a staircase, as over weighted points. Then there is no PDF."""
        return self._dimension == 0

    def cdf(self, r: ArrayLike) -> Any:
        """Give the probability of a distance of at most `r`.

        Args:
            r: Distances in the unit of `radius`: a number, or an array of any shape.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.cdf(1)), 6)
            0.459698
        """
        shares = self._at_distances(self._measure.share_within, r)
        warn_of_radians(self, r)
        return shares

    def ccdf(self, r: ArrayLike) -> Any:
        """Give the probability of a distance of more than `r`. It is also called `sf`.

        Args:
            r: Distances in the unit of `radius`: a number, or an array of any shape.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.ccdf(1)), 6)
            0.540302
        """
        shares = 1 - self.cdf(r)
        warn_of_radians(self, r)
        return shares

    def pdf(self, r: ArrayLike) -> Any:
        """Give the density at `r`, for each unit of distance.

        Args:
            r: Distances in the unit of `radius`: a number, or an array of any shape.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.pdf(1)), 6)
            0.841471
        """
        density = self._at_distances(self._measure.density, r) / self.radius
        warn_of_radians(self, r)
        return density

    def icdf(self, p: ArrayLike) -> Any:
        """Give the least distance within which the share `p` lies. It is also called `ppf`.

        Args:
            p: Shares from 0 to 1: a number, or an array of any shape.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.icdf(0.5)), 6)
            1.047198
        """
        return self._at_shares(self._quantile, p)

    def iccdf(self, p: ArrayLike) -> Any:
        """Give the least distance beyond which at most the share `p` lies.

        Args:
            p: Shares from 0 to 1: a number, or an array of any shape.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.iccdf(0.1)), 6)
            1.470629
        """
        return self._at_shares(self._measure.upper_quantile, p)

    sf, ppf = ccdf, icdf

    def support(self) -> tuple[float, float]:
        """Give the least and the largest distance.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(1))
            >>> law.support()
            (0.0, 3.141592653589793)
        """
        low, high = self._measure.support
        return low * self.radius, high * self.radius

    def steps(self) -> Floats:
        """Give the distances at which the CDF jumps, in order. A continuous law has none.

        Example:
            >>> import sphcore
            >>> town = sphcore.WeightedPoints([90], [0], [1])
            >>> sphcore.NearestSiteDistance(sphcore.layouts.ring(1), town).steps().round(4).tolist()
            [1.5708]
        """
        return self._measure.steps * self.radius

    def histogram(self, bins: int = 40) -> tuple[Floats, Floats]:
        """Give the exact density in equal bins, and their edges, as `numpy.histogram` does.

        Args:
            bins: How many. They span the support; from zero, if the law is discrete.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(1))
            >>> law.histogram(2)[0].round(6).tolist()
            [0.31831, 0.31831]
        """
        count = whole_number(bins, "The number of bins", least=1, most=_MOST_BINS)
        edges = np.linspace(*self._measure.bin_range, count + 1)
        shares = bin_probabilities(self._measure.share_within(edges))
        return shares / np.diff(edges) / self.radius, edges * self.radius

    def moment(self, k: float) -> float:
        """Give the mean of a power of the distance.

        Args:
            k: The power: any positive number.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.moment(2)), 6)
            1.141593
        """
        order = positive_number(k, "The order of a moment")
        try:
            return self._measure.scaled_moment(order) * self.support()[1] ** order
        except OverflowError:
            raise InputError(f"The moment of order {k} is too large for a float.") from None

    def cos_moment(self, k: int) -> float:
        """Give the mean of a power of the cosine of the angular distance.

        Args:
            k: The power: a whole number from 1.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.cos_moment(1)), 6)
            0.5
        """
        return self._measure.cosine_moment(whole_number(k, "The order of a cosine moment", least=1))

    def mean(self) -> float:
        """Give the mean distance.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.mean()), 6)
            1.0
        """
        return self.moment(1)

    def median(self) -> float:
        """Give the least distance within which half lies.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.median()), 6)
            1.047198
        """
        return float(self.icdf(0.5))

    def variance(self) -> float:
        """Give the variance of the distance, in the unit of `radius` squared.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.variance()), 6)
            0.141593
        """
        return self._measure.variance() * self.radius**2

    def standard_deviation(self) -> float:
        """Give the standard deviation of the distance.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(float(law.standard_deviation()), 6)
            0.376288
        """
        return self._measure.variance() ** 0.5 * self.radius

    def skewness(self) -> float:
        """Give the third standardised moment, or NaN if there is only one distance.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(law.skewness(), 4)
            -0.4237
        """
        return self._measure.standardised_moment(3)

    def kurtosis(self, *, convention: str = "non-excess") -> float:
        """Give the fourth standardised moment, or NaN if there is only one distance.

        Args:
            convention: "non-excess", which is 3 for a normal law, or "excess", which is 3 less.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(1))
            >>> round(law.kurtosis(), 4)
            2.1938
        """
        if convention not in ("non-excess", "excess"):
            raise InputError(f"The convention must be non-excess or excess, not {convention!r}.")
        return self._measure.standardised_moment(4) - 3 * (convention == "excess")

    def gini(self) -> float:
        """Give the Gini coefficient of the distance.

        It is 0 if all are equally far, and nearly 1 if a few bear nearly all of the distance.

        Accuracy:
            Over weighted points, it is a finite sum. Over an area, it is the integral of the exact
            CDF's F (1 - F) over the mean, to 1e-9.

        Example:
            >>> import sphcore
            >>> round(sphcore.NearestSiteDistance(sphcore.layouts.ring(1)).gini(), 9)
            0.25
        """
        mean = self.mean() / self.radius
        return self._measure.half_mean_difference() / mean if mean else 0.0

    def _quantile(self, p: Floats) -> Floats:
        """An analysis and its report ask for the same few shares, and a drag should pay once."""
        latest = self._latest[0]
        if not np.array_equal(latest[0], p):
            latest = p, self._measure.quantile(p)
            if 1 < len(p) <= _MOST_REMEMBERED:
                self._latest[0] = latest
        return latest[1]

    def _at_shares(self, function: Callable[[Floats], Floats], p: ArrayLike) -> Any:
        shares = float_array(p, "Probabilities")
        valid = (shares >= 0) & (shares <= 1)
        distances = np.full(shares.shape, np.nan)
        distances[valid] = function(shares[valid]) * self.radius
        return distances[()]

    def _at_distances(self, function: Callable[[Floats], Floats], r: ArrayLike) -> Any:
        distances = float_array(r, "Distances")
        angles = distances.ravel() / self.radius
        angles[distances.ravel() == self.support()[1]] = self._measure.support[1]
        order = np.argsort(angles)
        order = order[: np.count_nonzero(~np.isnan(angles))]  # NaN sorts last
        values = np.full(len(angles), np.nan)
        values[order] = function(angles[order])
        return values.reshape(distances.shape)[()]

    def _main_figures(self) -> dict[str, float]:
        median, upper = self.icdf([0.5, 0.95])
        return {
            "mean": self.mean(),
            "std": self.standard_deviation(),
            "median": median,
            "95%": upper,
            "max": self.support()[1],
        }

    def _repr_html_(self) -> str:
        title = f"Law of the distance: {self._subject}, {radius_in_words(self.radius)}"
        return figures_html(title, self._main_figures())

    def __repr__(self) -> str:
        unit = "radians" if self.radius == 1 else f"on a sphere of radius {self.radius:.10g}"
        rows = "".join(f"\n  {name:<7}{value:.6g}" for name, value in self._main_figures().items())
        return f"{type(self).__name__}: {self._subject}, {unit}{rows}"


class SampledLaw(Law, ABC):
    """A law that can also throw the random points that it describes."""

    def sample(self, n: int | tuple[int, ...], rng: Seed = None) -> Floats:
        """Give the distances of real random points. They share no formula with the law.

        Args:
            n: How many, or the shape of the result.
            rng: A seed, or a NumPy generator.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> law.sample((2, 5), rng=0).shape
            (2, 5)
        """
        shape = [
            whole_number(size, "The sample size", least=0)
            for size in (n if isinstance(n, tuple) else (n,))
        ]
        # A stream of its own: with the seed of a random layout, the points would be its sites.
        generator = seeded(seeded(rng).integers(2**63, size=2))
        return sample_from(self, int(np.prod(shape)), generator).reshape(shape)

    @abstractmethod
    def _random_angles(self, count: int, rng: np.random.Generator) -> Floats: ...


def sample_from(law: SampledLaw, count: int, generator: np.random.Generator) -> Floats:
    """A sample from a stream that is known not to have made the sites."""
    distances = np.empty(count)
    for rows in blocks(count, _SAMPLES_PER_STEP):
        distances[rows] = law._random_angles(len(distances[rows]), generator)
    return distances * law.radius


def bin_probabilities(cdf_at_edges: Floats) -> Floats:
    """The end bins take what lies on the outer edges, or past them by rounding."""
    return np.diff(cdf_at_edges[1:-1], prepend=0.0, append=1.0)


def warn_of_radians(law: Law, r: ArrayLike) -> None:
    """Warn of a distance in km that is given to a law over a place, with the radius left at 1.

    Call it from the public function itself, after `r` is checked: it warns that function's caller.
    """
    if not law._may_lack_radius:
        return
    if sys._getframe(2).f_globals.get("__name__", "").partition(".")[0] in _OWN_PACKAGES:
        return
    distances = np.asarray(r, dtype=float)
    if len(long := distances[(distances > _LONGEST) & np.isfinite(distances)]):
        warnings.warn(
            f"The distance {long.max():g} is taken as radians, because the radius is 1, and no two "
            f"places are more than π apart. For kilometres on the Earth, give radius={EARTH_KM} "
            "along with the sites.",
            InputWarning,
            stacklevel=3,
        )
