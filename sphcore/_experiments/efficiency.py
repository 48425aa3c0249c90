"""The exact method's time against that of baselines tuned until they come close to it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from sphcore._domains.arguments import Over, as_domain
from sphcore._domains.domain import Domain
from sphcore._errors import InputError
from sphcore._experiments.protocol import (
    BINS,
    GRID_POINTS,
    Progress,
    checked_seed,
    rank_remark,
    stream,
)
from sphcore._experiments.timing import (
    BASELINES,
    CDF,
    DRAWS,
    EXACT,
    EXACT_WITH_CELLS,
    GRID,
    METHODS,
    MOMENTS,
    PDF,
    TASKS,
    THRESHOLDS,
    Timing,
)
from sphcore._laws.nearest import checked_k
from sphcore._sites import Sites
from sphcore._tables import Row, Table

SCALING_SITES = (25, 50, 100, 200, 500)
_CALIBRATION_STREAM, _SITES_STREAM = 0, 1

Records = list[dict[str, Any]]


@dataclass(frozen=True)
class Efficiency:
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
        """Give the results as tables, each with `title`, `columns`, `rows` and `to_csv()`.

        Example:
            >>> import sphcore
            >>> [table.name for table in sphcore.experiments.Efficiency([], [], []).tables()]
            ['calibration', 'runtimes', 'scaling']
        """
        times = tuple(f"{method} (ms)" for method in METHODS)
        rank = rank_remark(self.k)
        ratios = (
            "Grid ÷ exact",
            "Monte Carlo ÷ exact",
            "Grid ÷ with cells",
            "Monte Carlo ÷ with cells",
        )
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
