"""Each method is run ever more finely, and its time and its error in the CDF are measured."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import median
from time import perf_counter, process_time

import numpy as np

from sphcore._domains.arguments import Over
from sphcore._domains.domain import Domain, ground_of
from sphcore._domains.region import Region, tolerance_for
from sphcore._errors import InputError
from sphcore._experiments.baselines import Baselines, Points
from sphcore._experiments.circles import Circles, TooMuchWork
from sphcore._experiments.error_curves import ERRORS, RATES, Run, TimeAgainstError
from sphcore._experiments.protocol import (
    EXACT,
    GRID,
    GRID_POINTS,
    MONTE_CARLO,
    Progress,
    checked_seed,
    stream,
)
from sphcore._geometry.vectors import Floats
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._sites import Sites

ROWS = (16, 32, 64, 128, 256, 512, 1024)  # a grid has 2 × rows² points, and Monte Carlo as many
SECONDS = 2.0  # about the most that a method's last step may take
_LEAST_STEPS = 3
_MOST_REPEATS, _REPEAT_SECONDS = 20, 0.08  # of one run
_LEAST_DRAWS = 3  # Monte Carlo's error is their median
_FINER = 100  # a closer outline has a hundredth of the tolerance, and up to ten times the corners
_MOST_OUTLINES = 3
_LEAST_CHECKS, _CHECK_SECONDS = 4, 0.6
# Inner distances, in an order that is well spread wherever it is cut short.
_CHECKED = [at for step in range(GRID_POINTS - 1) if (at := (190 + 76 * step) % (GRID_POINTS - 1))]
_ROUNDING = float(np.finfo(float).eps)
_ROUNDING_BOUND = 2e-8  # what tests allow the worst layout known, a ring of 100,000 sites
_MARGIN = 30  # a baseline's error must be this far above one that is not its method's own
_CHECK_STREAM, _POINTS_STREAM = 2, 3


def time_against_error(
    sites: Sites,
    over: Over = None,
    *,
    k: int = 1,
    seed: int = 0,
    progress: Progress | None = None,
) -> TimeAgainstError:
    """Find how long the exact method, a grid and Monte Carlo take to reach a given error.

    The error is the largest in the CDF, at 200 distances. It takes a few seconds.

    Args:
        sites: The network.
        over: An area, as for `NearestSiteDistance`.
        k: Measure to the k-th nearest site.
        seed: For the random points.
        progress: Told the share that is done. If it returns True, the study stops.

    Returns:
        A result with the measured `runs`, `seconds(method, error)`, `records()`, `tables()` and
        the sentences of `verdict()`. The methods are "Exact", "Grid integration" and "Monte Carlo".

    Accuracy:
        Times vary with the machine's other work. Beyond its last run a baseline's time is
        extrapolated, which gives only the order of magnitude.

    Example:
        >>> import sphcore
        >>> cube = sphcore.layouts.cube()
        >>> study = sphcore.experiments.time_against_error(cube, progress=lambda done: done > 0.3)
        >>> study.runs[0].method, study.runs[0].error < 1e-12
        ('Exact', True)
    """
    seed = checked_seed(seed)
    law = NearestSiteDistance(sites, over, k=k)
    if not law.domain.area:
        raise InputError(
            "A grid and Monte Carlo need an area to integrate over, and weighted points have none. "
            "Choose the whole sphere or a region."
        )
    experiment = _Experiment(law, seed)
    for done in experiment.steps():
        if progress is not None and progress(done) and done < 1:
            return experiment.result
    return replace(experiment.result, complete=True)


class _Experiment:
    def __init__(self, law: NearestSiteDistance, seed: int) -> None:
        self._law, self._seed = law, seed
        # With no repeats left to merge, so that the timed laws do not warn of them again.
        self._sites = Sites(law.sites.xyz, law.sites.lon, law.sites.lat, None)
        self._r = np.linspace(*law.support(), GRID_POINTS)
        self._best, self._best_error = law.cdf(self._r), 1.0
        self._makers = Baselines(law), Baselines(law, double=True)  # of the points
        self.result = TimeAgainstError([], law.k)

    def steps(self) -> Iterator[float]:
        """Fill `result`, pausing to give the share that is done."""
        for place, part in enumerate((self._exact(), *map(self._baseline, RATES))):
            yield from ((place + share) / 3 for share in part)
        yield 1.0

    def _exact(self) -> Iterator[float]:
        """Over a region the outline sets the error, so it is followed ever more closely."""
        law = self._law
        circles = Circles(law.sites.xyz, law.domain, law.k, stream(self._seed, _CHECK_STREAM))
        shares: dict[int, float] = {}
        start = perf_counter()
        try:
            for at in _CHECKED:
                shares[at] = circles.share(self._r[at], self._best[at])
                spent = (perf_counter() - start) / _CHECK_SECONDS
                done = max(len(shares) / len(_CHECKED), min(spent, len(shares) / _LEAST_CHECKS))
                yield min(done, 1) / 2
                if done >= 1:
                    break
        except TooMuchWork:
            shares = {}  # the easy distances alone would flatter it
        self.result = replace(self.result, checked=len(shares))
        for step, domain in enumerate(_outlines(law.domain), start=1):
            seconds, (cdf, *_) = _timed(partial(self._exact_cdf, domain))
            if shares:
                error = max(_ROUNDING, *(abs(cdf[at] - share) for at, share in shares.items()))
            else:
                strip = ground_of(domain).tolerance * circles.perimeter
                error = _ROUNDING_BOUND + strip / domain.area
            if error < self._best_error / 2:
                self._best, self._best_error = cdf, float(error)
                size = f"{domain.size:,} corners" if domain.size else "closed form"
                self.result.runs.append(Run(EXACT, size, "double", float(error), seconds))
            yield (1 + step / _MOST_OUTLINES) / 2
            if error <= ERRORS[-1] or seconds * _FINER**0.5 > SECONDS:
                break

    def _exact_cdf(self, domain: Domain) -> Floats:
        return NearestSiteDistance(self._sites, domain, k=self._law.k).cdf(self._r)

    def _estimate(self, source: Points, double: bool) -> Floats:
        """Any tree of the sites is built anew, as the cells are."""
        return Baselines(self._law, double=double).cdf(source)

    def _baseline(self, method: str) -> Iterator[float]:
        law, rng, error = self._law, stream(self._seed, _POINTS_STREAM), 1.0
        # The share that lies within one rounding of a cosine from some site's circle, at most.
        single_floor = np.finfo(np.float32).eps * 2 * np.pi * len(law.sites) / law.domain.area
        for step, rows in enumerate(ROWS, start=1):
            start, double = perf_counter(), bool(error < _MARGIN * single_floor)
            maker, count = self._makers[double], 2 * rows**2
            source = maker.grid(rows) if method == GRID else maker.monte_carlo(count, rng)
            if method == GRID and not (count := source()[0].shape[1]):
                continue  # a thin region has slipped between the nodes
            work = partial(self._estimate, source, double)
            seconds, cdfs = _timed(work, least=_LEAST_DRAWS if method == MONTE_CARLO else 2)
            error = median(float(np.abs(cdf - self._best).max()) for cdf in cdfs)
            if step > 1 and error < _MARGIN * self._best_error:
                break
            precision = "single" if maker.dtype is np.float32 else "double"
            run = Run(method, f"{count:,} points", precision, max(error, _ROUNDING), seconds, count)
            self.result.runs.append(run)
            is_last = step >= _LEAST_STEPS and 4 * (perf_counter() - start) > SECONDS
            yield step / (len(ROWS) + 1)
            if is_last:
                break


def _outlines(domain: Domain) -> Iterator[Domain]:
    yield domain
    for _ in range(_MOST_OUTLINES - 1):
        if (shape := ground_of(domain).shape) is None:
            return
        tolerance = ground_of(domain).tolerance / (_FINER * tolerance_for(shape.area, 1))
        domain = Region(shape, domain.name, tolerance=tolerance)
        yield domain


def _timed(work: Callable[[], Floats], *, least: int = 2) -> tuple[float, list[Floats]]:
    """The least time, which other work on the machine disturbs least, and each result."""
    times, results = list[float](), []
    while len(times) < _MOST_REPEATS and (len(times) < least or sum(times) < _REPEAT_SECONDS):
        start, used = perf_counter(), process_time()
        results.append(work())
        wall, used = perf_counter() - start, process_time() - used
        # Waiting for a core does not count, but Windows tells processor time only to 16 ms.
        times.append(wall if sys.platform == "win32" or not used else min(wall, used))
    return min(times), results
