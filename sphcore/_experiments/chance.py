"""Random layouts in a domain, and what is measured of each. Distances are radians.

Nothing here depends on where the real sites are. That keeps the test fair, and lets one set of
layouts serve while the sites are moved.
"""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np

from sphcore._domains.domain import Domain, Ground, ground_of, metric_over
from sphcore._domains.region import Region
from sphcore._domains.weighted import PointGround
from sphcore._errors import InputError, whole_number
from sphcore._experiments.protocol import Progress, checked_seed, stream
from sphcore._geometry.vectors import Floats
from sphcore._index.index import Index, with_margin
from sphcore._limits import MAX_SIMULATIONS
from sphcore._partition.ranking import Ranking
from sphcore._sites import distinct_rows
from sphcore._text import counted, nth_nearest

SIMULATIONS = 199  # unless more or fewer are asked for
_DISTANCES = 101
_TRIALS, _POINTS_IN_TRIAL, _SHARE_SPANNED = 5, 2_000, 0.999
_TRIAL_STREAM, _LAYOUT_STREAM = 0, 1
_FINE_OUTLINE = 10_000  # vertices
_SKETCH_ERROR = 0.02  # over the root of the count: under a tenth of the band's half-width
_MOST_SECONDS = 3_600


class Setup(NamedTuple):
    """All that random layouts depend on, but for their seed."""

    domain: Domain
    size: int  # of a layout
    k: int = 1
    ellipsoid: bool = False

    def seconds(self, simulations: int) -> float:
        """Roughly, on one core of an ordinary computer."""
        k, ground = self.k, self.domain.size * 5e-7 * (1 + self.k / 4)
        each_site = 1e-6 if not self.domain.area else 5e-6 if k == 1 else 1.1e-5 * k * k
        return simulations * (0.002 + ground + self.size * each_site)

    def checked(self, simulations: object) -> int:
        count = whole_number(
            simulations, "The number of simulations", least=1, most=MAX_SIMULATIONS
        )
        if (seconds := self.seconds(count)) > _MOST_SECONDS:
            fit = int(_MOST_SECONDS / self.seconds(1))
            rank = f", to the {nth_nearest(self.k)}," if self.k > 1 else ""
            way_out = f"Ask for at most {fit:,}, or use" if fit >= 19 else "Use"
            raise InputError(
                f"{counted(count, 'simulation')} of {counted(self.size, 'site')}{rank} would take "
                f"about {seconds / 3600:,.1f} hours; the limit is one hour. {way_out} fewer sites "
                "or a smaller region.",
                kind="too slow",
                most=fit,
            )
        return count


class Chance:
    """It measures every layout in one way, at the distances `r`."""

    def __init__(self, setup: Setup) -> None:
        domain, self._size, self._k, ellipsoid = setup
        self._ground, self._metric = ground_of(domain), metric_over(domain, ellipsoid)
        self._measured_on = self._ground
        rng = stream(0, _TRIAL_STREAM)
        trials = [self.layout(rng) for _ in range(_TRIALS)]
        self.r = self._distances(trials, rng)
        if domain.area and domain.size > _FINE_OUTLINE:
            self._measured_on = self._lighter(cast(Region, domain), trials[0])

    @property
    def is_sketched(self) -> bool:
        return self._measured_on is not self._ground

    def layout(self, rng: np.random.Generator) -> Floats:
        """Two sites may fall on one weighted point, and both then count."""
        points = self._ground.random_points(self._size, rng)
        return points[distinct_rows(points)] if self._ground.area else points

    def figures(self, sites: Floats) -> Floats:
        """The CDF; then the least and the mean distance from a site to its nearest neighbour."""
        ranking = self._ranking(sites)
        gaps = self._to_neighbours(ranking)
        return np.append(self._cdf(ranking, self._measured_on), [gaps.min(), gaps.mean()])

    def exact_cdf(self, sites: Floats) -> Floats:
        return self._cdf(self._ranking(sites), self._ground)

    def _to_neighbours(self, ranking: Ranking) -> Floats:
        if self._k > 1 or not self._ground.area:
            return ranking.index.nearest(ranking.sites, 2)[0]
        # The cells are needed anyway, and a site's nearest edge is halfway to its neighbour.
        partition, least = ranking.partition, np.full(len(ranking.sites), np.inf)
        for side in (partition.edges.site, partition.neighbour):
            np.minimum.at(least, side, partition.edges.altitude)
        return 4 * np.arctan(least)

    def _ranking(self, sites: Floats) -> Ranking:
        return Ranking(sites, self._k, metric=self._metric)

    def _cdf(self, ranking: Ranking, ground: Ground) -> Floats:
        if ground.area:
            return ground.measure(ranking).share_within(self.r)
        points = cast(PointGround, ground)  # a law would sort them, which a few distances spare
        first = with_margin(self.r).searchsorted(ranking.nearest(points.xyz)[0])
        running = np.bincount(first, points.weights, len(self.r) + 1).cumsum()
        return running[:-1] / running[-1]

    def _distances(self, trials: list[Floats], rng: np.random.Generator) -> Floats:
        """At equal steps along a typical curve, so that a long tail does not take them all."""
        samples = [
            Index(sites, self._metric).nearest(
                self._ground.random_points(_POINTS_IN_TRIAL, rng), self._k
            )[0]
            for sites in trials
        ]
        ordered = np.sort(np.concatenate([[0.0], *samples]))
        ordered = ordered[: int(_SHARE_SPANNED * len(ordered))]
        if not ordered[-1]:
            raise InputError(
                f"There are too few points for {counted(self._size, 'site')}: random ones would "
                "stand on nearly all of them. Test over an area, or over more points.",
                kind="too few points",
            )
        along = ordered / ordered[-1] + np.linspace(0, 1, len(ordered))
        return np.unique(np.interp(np.linspace(0, 2, _DISTANCES), along, ordered))

    def _lighter(self, region: Region, trial: Floats) -> Ground:
        """A fine outline is simplified once for all layouts, if that hardly moves a trial's CDF."""
        from sphcore._domains.places import Sketch  # it needs shapely

        sketch = ground_of(Sketch(region))
        error = np.abs(self._cdf(self._ranking(trial), sketch) - self.exact_cdf(trial)).max()
        return sketch if error <= _SKETCH_ERROR / self._size**0.5 else self._ground


class Thrown(NamedTuple):
    chance: Chance
    figures: Floats  # a row for each layout
    seed: int
    asked: int  # more than were thrown, if the run was stopped


def layout_stream(seed: int) -> np.random.Generator:
    return stream(checked_seed(seed), _LAYOUT_STREAM)


def throw(setup: Setup, simulations: int, seed: int, progress: Progress | None = None) -> Thrown:
    count, rng = setup.checked(simulations), layout_stream(seed)
    chance, rows = Chance(setup), []
    for done in range(1, count + 1):
        rows.append(chance.figures(chance.layout(rng)))
        if progress and progress(done / count):
            break
    return Thrown(chance, np.array(rows), int(seed), count)
