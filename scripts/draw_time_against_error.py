"""Measure and draw docs/time-against-error.svg: `python -m scripts.draw_time_against_error`."""

from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from dashboard.plots.error_chart import ERROR_TICKS, METHOD_INKS, TIME_TICKS
from dashboard.theme import INKS
from sphcore import layouts
from sphcore.experiments import time_against_error

STYLES = {
    "Exact": ("D", "exact, with building the cells"),
    "Grid integration": ("s", "grid"),
    "Monte Carlo": ("o", "Monte Carlo"),
}


def main() -> None:
    study, inks = time_against_error(layouts.sim1(100, rng=0)), INKS[False]
    mpl.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.family": "sans-serif"})
    figure = Figure((7.2, 4.2), layout="constrained")
    ax = figure.subplots()
    for method, (marker, label) in STYLES.items():
        colour = inks[METHOD_INKS[method]]
        runs = [(run.error, run.seconds) for run in study.runs if run.method == method]
        ax.loglog(*study.line(method), color=colour)
        ax.loglog(*study.line(method, extrapolated=True), "--", color=colour)
        ax.loglog(*zip(*runs, strict=True), marker, color=colour, ms=4.5, label=label)
    ax.plot([], [], "--", color=inks["muted"], label="extrapolated")
    limits = {"xlim": ax.get_xlim()[::-1], "ylim": ax.get_ylim()}
    ax.set_xticks(list(ERROR_TICKS), ERROR_TICKS.values())
    ax.set_yticks(list(TIME_TICKS), TIME_TICKS.values())
    ax.set(xlabel="error in the share within r (more accurate to the right)", **limits)
    ax.minorticks_off()
    ax.grid(color="#e3e7ee")
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    ax.legend(loc="upper left", edgecolor="none", framealpha=1)
    figure.savefig(
        Path(__file__).parent.parent / "docs" / "time-against-error.svg",
        metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")),
    )


if __name__ == "__main__":
    main()
