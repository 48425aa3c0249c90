"""Time against error, and the paper's runtime table, as docs/speed-and-error.md has them."""

import numpy as np

from sphcore import layouts
from sphcore._experiments.efficiency import BASELINES, CDF, EXACT, METHODS, MOMENTS, PDF, Timing
from sphcore.experiments import time_against_error

# For grid integration and for Monte Carlo: rows or points, and the paper's speed-up.
# Its times for the moments are those of the PDF's resolutions.
PAPER = {
    "sim1": {
        CDF: ((45, 20_000), (2.49, 8.40)),
        PDF: ((90, 20_000), (7.70, 7.40)),
        MOMENTS: ((90, 20_000), (1.89, 2.54)),
    },
    "sim2": {
        CDF: ((45, 10_000), (2.83, 4.67)),
        PDF: ((90, 10_000), (7.77, 3.97)),
        MOMENTS: ((90, 10_000), (1.92, 1.42)),
    },
    "sim3": {
        CDF: ((45, 10_000), (4.09, 7.53)),
        PDF: ((120, 20_000), (14.27, 10.05)),
        MOMENTS: ((120, 20_000), (4.30, 3.44)),
    },
}


def runtimes():
    yield (
        "| Layout and task | Exact | With cells | Grid | Monte Carlo "
        "| Grid ÷ exact (paper) | Monte Carlo ÷ exact (paper) |"
    )
    yield "|---" * 7 + "|"
    for name, tasks in PAPER.items():
        contest = Timing(getattr(layouts, name)(100, rng=0), None, np.random.default_rng(1))
        for task, (resolutions, published) in tasks.items():
            chosen = dict(zip(BASELINES, resolutions, strict=True))
            times = contest.time(task, chosen, rounds=201, seconds=3)
            cells = [f"{name.title()}, {task}", *(f"{1e3 * times[m]:.2f}" for m in METHODS)]
            for method, theirs in zip(BASELINES, published, strict=True):
                cells.append(f"{times[method] / times[EXACT]:.2f} ({theirs:.2f})")
            yield f"| {' | '.join(cells)} |"


def report():
    sites = layouts.sim1(100, rng=0)
    study = time_against_error(sites)
    table = study.tables()[0]
    for row in (table.columns, ["---"] * len(table.columns), *table.rows[:3], *table.rows[4::2]):
        yield f"| {' | '.join(row)} |"
    yield "\n" + " ".join(study.verdict())
    yield "\nOver land: " + " ".join(time_against_error(sites, "land").verdict()) + "\n"
    yield from runtimes()


if __name__ == "__main__":
    print(*report(), sep="\n")
