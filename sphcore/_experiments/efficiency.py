"""The exact method's time against that of baselines tuned until they come close to it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

from sphcore._domains.arguments import Over, as_domain
from sphcore._domains.domain import Domain
from sphcore._errors import InputError
from sphcore._experiments.baselines import Baselines, Points
from sphcore._experiments.protocol import (
    BINS,
    EXACT,
    GRID,
    GRID_POINTS,
    MONTE_CARLO,
    Progress,
    checked_seed,
    exact_moments,
    rank_remark,
    stream,
)
from sphcore._laws.law import bin_probabilities
from sphcore._laws.nearest import NearestSiteDistance, checked_k
from sphcore._sites import Sites
from sphcore._tables import HasTables, Row, Table

TASKS = CDF, PDF, MOMENTS = "CDF", "PDF", "Moments"
EXACT_WITH_CELLS = "Exact with cells"
BASELINES = GRID, MONTE_CARLO
METHODS = (EXACT, EXACT_WITH_CELLS, *BASELINES)

# The paper gives the errors that it accepted, up to 0.0087 and 0.053, but not its thresholds.
THRESHOLDS = {CDF: 0.01, PDF: 0.05}
RESOLUTIONS = {
    GRID: (15, 30, 45, 60, 90, 120, 180, 240, 360, 500),  # rows
    MONTE_CARLO: (1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000),  # points
}
DRAWS = 5  # Monte Carlo is judged by the median of these, so that one lucky draw cannot pass it
SCALING_SITES = (25, 50, 100, 200, 500)
_CALIBRATION_STREAM, _SITES_STREAM = 0, 1

Records = list[dict[str, Any]]


@dataclass(frozen=True)
class Efficiency(HasTables):
    """What `efficiency` timed. A stopped study holds the tasks that it finished.

    Attributes:
        calibration: Records of layout, task, method, resolution and error.
        runtimes: Records of layout, task, method and seconds.
        scaling: Records of sites, task, method and seconds.
        k: Every method found the distance to the k-th nearest site.

    Accuracy:
        Times are medians, and vary with the machine's other work.

    Example:
        >>> import sphcore
        >>> sphcore.experiments.Efficiency([], [], []).complete
        False
    """

    calibration: Records
    runtimes: Records
    scaling: Records
    k: int = 1

    @property
    def complete(self) -> bool:
        """Whether the study ran to its end."""
        return len(self.scaling) == len(SCALING_SITES) * len(TASKS) * len(METHODS)

    def tables(self) -> list[Table]:
        times = tuple(f"{method} (ms)" for method in METHODS)
        rank = rank_remark(self.k)
        ratios = [f"{b} ÷ {e}" for e in ("exact", "with cells") for b in ("Grid", "Monte Carlo")]
        return [
            Table(
                "calibration",
                "Resolution that each baseline needs",
                ("Layout", "Task", "Method", "Resolution", "Error", "Threshold met"),
                tuple(
                    (*row.values(), "yes" if row["error"] <= THRESHOLDS[row["task"]] else "no")
                    for row in self.calibration
                ),
                f"The first resolution with a CDF error of at most {THRESHOLDS[CDF]} at "
                f"{GRID_POINTS} distances, or a summed error of at most {THRESHOLDS[PDF]} over "
                f"{BINS} PDF bins. Monte Carlo's error is the median of {DRAWS} draws. "
                f"Moments use the finer of the two resolutions.{rank}",
            ),
            Table(
                "runtimes",
                "Time of each method",
                ("Layout", "Task", *times, *ratios),
                tuple(
                    (
                        *key,
                        *ms.values(),
                        *(ms[b] / ms[e] for e in (EXACT, EXACT_WITH_CELLS) for b in BASELINES),
                    )
                    for key, ms in _milliseconds(self.runtimes, "layout").items()
                ),
                "Medians, timed here. “Exact” starts from finished cells; “with cells” builds them "
                "too. A ratio above 1 means that the exact method is faster. The baselines give "
                f"about two digits, and the grid's nodes are made beforehand.{rank}",
            ),
            Table(
                "scaling",
                "Time by number of sites",
                ("Sites", "Task", *times),
                _scaling_rows(self.scaling),
                f"Uniform random sites, with the baselines calibrated again for each number.{rank}",
            ),
        ]


def efficiency(
    layouts: dict[str, Sites],
    over: Over = None,
    *,
    k: int = 1,
    seed: int = 0,
    progress: Progress | None = None,
) -> Efficiency:
    """Time the exact method against a grid and Monte Carlo, as the paper does.

    Args:
        layouts: Sites by name. Uniform layouts of 25 to 500 sites are timed after them.
        over: An area, as for `NearestSiteDistance`.
        k: Measure to the k-th nearest site. Each layout needs at least k sites.
        seed: For the random points and layouts.
        progress: Told the share that is done. If it returns True, the study stops.

    Accuracy:
        The other methods are refined until the CDF is good to 0.01, and the PDF to 0.05.

    Example:
        >>> import sphcore
        >>> cube = {"cube": sphcore.layouts.cube()}
        >>> len(sphcore.experiments.efficiency(cube, progress=lambda _: True).calibration)
        4
    """
    seed = checked_seed(seed)
    if not isinstance(layouts, dict) or not layouts:
        raise InputError("layouts must be a dict of one or more names, each with its Sites.")
    for name, sites in layouts.items():
        if not isinstance(sites, Sites):
            raise InputError(f"The layout {name} must be Sites, not {type(sites).__name__}.")
    k = checked_k(k, min(map(len, layouts.values())))
    domain = as_domain(over, next(iter(layouts.values())))
    if not domain.area:
        raise InputError(
            "The efficiency study needs an area to integrate over, and weighted points have none. "
            "Choose the whole sphere or a region."
        )
    result = Efficiency([], [], [], k)
    total = (len(layouts) + len(SCALING_SITES)) * (1 + len(TASKS))
    for done, _ in enumerate(_steps(result, layouts, domain, seed), start=1):
        if progress is not None and progress(done / total):
            break
    return result


class Timing:
    """On one layout, it calibrates the baselines against the exact law, and times each method."""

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


def _steps(
    result: Efficiency, layouts: dict[str, Sites], domain: Domain, seed: int
) -> Iterator[None]:
    """Fill `result`, pausing after each calibration and each task."""
    entries: list[tuple[Records, dict[str, Any], Sites]] = [
        (result.runtimes, {"layout": name}, sites) for name, sites in layouts.items()
    ]
    for count in SCALING_SITES:
        xyz = domain.random_points(count, stream(seed, _SITES_STREAM, count))
        entries.append((result.scaling, {"sites": count}, Sites.from_xyz(xyz)))
    for place, (records, label, sites) in enumerate(entries):
        timing = Timing(sites, domain, stream(seed, _CALIBRATION_STREAM, place), result.k)
        chosen: dict[str, dict[str, int]] = {CDF: {}, PDF: {}}
        for task, method in product((CDF, PDF), BASELINES):
            chosen[task][method], error = timing.calibrate(task, method)
            if records is result.runtimes:
                size = _described(timing, method, chosen[task][method])
                row = {"task": task, "method": method, "resolution": size, "error": error}
                result.calibration.append(label | row)
        chosen[MOMENTS] = {b: max(chosen[CDF][b], chosen[PDF][b]) for b in BASELINES}
        yield
        for task in TASKS:
            for method, seconds in timing.time(task, chosen[task]).items():
                records.append(label | {"task": task, "method": method, "seconds": seconds})
            yield


def _described(timing: Timing, method: str, resolution: int) -> str:
    if method != GRID:
        return f"{resolution:,} points"
    nodes = timing.source(method, resolution)()[0].shape[1]
    return f"{resolution} × {2 * resolution}" if nodes == 2 * resolution**2 else f"{nodes:,} nodes"


def _milliseconds(records: Records, label: str) -> dict[tuple[Any, str], dict[str, float]]:
    times: dict[tuple[Any, str], dict[str, float]] = {}
    for row in records:
        times.setdefault((row[label], row["task"]), {})[row["method"]] = 1000 * row["seconds"]
    return times


def _scaling_rows(records: Records) -> tuple[Row, ...]:
    rows = _milliseconds(records, "sites").items()
    return tuple((*key, *ms.values()) for task in TASKS for key, ms in rows if key[1] == task)
