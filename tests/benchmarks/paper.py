"""The paper's runtime table, at its resolutions and against our fastest baselines.

The paper credits its speed to precomputed cells, so the target is judged without building them.
The speed-up with building is shown too.
"""

import numpy as np

from sphcore import layouts
from sphcore._experiments.timing import (
    BASELINES,
    CDF,
    EXACT,
    EXACT_WITH_CELLS,
    MOMENTS,
    PDF,
    Timing,
)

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


def measure() -> list[tuple[str, str, str, bool]]:
    """Work, what was measured, the target, and whether it is met."""
    rows = []
    for name, tasks in PAPER.items():
        contest = Timing(getattr(layouts, name)(100, rng=0), None, np.random.default_rng(1))
        for task, (resolutions, targets) in tasks.items():
            chosen = dict(zip(BASELINES, resolutions, strict=True))
            times = contest.time(task, chosen, rounds=201, seconds=3)
            for method, target in zip(BASELINES, targets, strict=True):
                speed_up = times[method] / times[EXACT]
                measured = (
                    f"{speed_up:.2f}× ({1e3 * times[method]:.2f} to {1e3 * times[EXACT]:.2f} ms); "
                    f"{times[method] / times[EXACT_WITH_CELLS]:.2f}× with building the cells"
                )
                work = f"{name.title()}, {task}: speed-up over {method}"
                rows.append((work, measured, f"at least {target:.2f}×", speed_up >= target))
    return rows


if __name__ == "__main__":
    for work, measured, target, met in measure():
        print(f"{work:<47}{measured:<60}{target:<17}{'met' if met else 'MISSED'}")
