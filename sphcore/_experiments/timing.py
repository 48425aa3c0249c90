"""On one layout: the baselines calibrated against the exact law, and every method timed."""

from collections.abc import Callable
from statistics import median
from time import perf_counter

import numpy as np

from sphcore._domains.arguments import Over
from sphcore._experiments.baselines import Baselines, Points
from sphcore._experiments.protocol import BINS, GRID_POINTS, exact_moments
from sphcore._laws.law import bin_probabilities
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._sites import Sites

TASKS = CDF, PDF, MOMENTS = "CDF", "PDF", "Moments"
EXACT, EXACT_WITH_CELLS = "Exact", "Exact with cells"
BASELINES = GRID, MONTE_CARLO = "Grid integration", "Monte Carlo"
METHODS = (EXACT, EXACT_WITH_CELLS, *BASELINES)

# The paper gives the errors that it accepted, up to 0.0087 and 0.053, but not its thresholds.
THRESHOLDS = {CDF: 0.01, PDF: 0.05}
RESOLUTIONS = {
    GRID: (15, 30, 45, 60, 90, 120, 180, 240, 360, 500),  # rows
    MONTE_CARLO: (1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000),  # points
}
DRAWS = 5  # Monte Carlo is judged by the median of these, so that one lucky draw cannot pass it


class Timing:
    def __init__(self, sites: Sites, over: Over, rng: np.random.Generator, k: int = 1) -> None:
        self.law = law = NearestSiteDistance(sites, over, k=k)
        # With no repeats left to merge, so that the timed laws do not warn of them again.
        self._sites = Sites(sites.xyz, sites.lon, sites.lat, None)
        self.baselines, self.rng = Baselines(law), rng
        self.grid = np.linspace(*law.support(), GRID_POINTS)
        self._cdf = law.cdf(self.grid)
        self._bins = bin_probabilities(law.cdf(np.linspace(*law.support(), BINS + 1)))

    def source(self, method: str, resolution: int) -> Points:
        if method == GRID:
            return self.baselines.grid(resolution)
        return self.baselines.monte_carlo(resolution, self.rng)

    def error(self, task: str, source: Points) -> float:
        """The CDF's largest error on the grid, or the PDF's summed error over the bins."""
        if task == CDF:
            return float(np.abs(self.baselines.cdf(source) - self._cdf).max())
        return float(np.abs(self.baselines.histogram(source, BINS) - self._bins).sum())

    def calibrate(self, task: str, method: str) -> tuple[int, float]:
        """The first resolution that meets the threshold, or else the last; and its error."""
        for resolution in RESOLUTIONS[method]:
            source = self.source(method, resolution)
            error = median(self.error(task, source) for _ in range(1 if method == GRID else DRAWS))
            if error <= THRESHOLDS[task]:
                break
        return resolution, error

    def time(
        self, task: str, resolutions: dict[str, int], *, rounds: int = 21, seconds: float = 0.5
    ) -> dict[str, float]:
        """Each method's median time, over `rounds` or as many as start within `seconds`.

        The methods take turns, so a busy machine slows them alike. Each round builds a new law,
        since a law remembers its moments.
        """
        exact: Callable[[NearestSiteDistance], object] = {
            CDF: lambda law: law.cdf(self.grid),
            PDF: lambda law: law.pdf(self.grid),
            MOMENTS: exact_moments,
        }[task]
        estimate = getattr(self.baselines, task.lower())
        sources = {method: self.source(method, resolutions[method]) for method in BASELINES}
        times: dict[str, list[float]] = {method: [] for method in METHODS}
        deadline = perf_counter() + seconds
        for _ in range(rounds):
            start = perf_counter()
            law = NearestSiteDistance(self._sites, self.law.domain, k=self.law.k)
            built = perf_counter()
            exact(law)
            end = perf_counter()
            times[EXACT].append(end - built)
            times[EXACT_WITH_CELLS].append(end - start)
            for method, source in sources.items():
                start = perf_counter()
                estimate(source)
                times[method].append(perf_counter() - start)
            if perf_counter() > deadline:
                break
        return {method: median(values) for method, values in times.items()}
