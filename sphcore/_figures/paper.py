"""The sheet that a figure is drawn on: its inks, its sizes, and how it is saved."""

from __future__ import annotations

import io
import threading
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from sphcore._errors import InputError

POINTS_PER_INCH = 72
MM = POINTS_PER_INCH / 25.4
PRINT_DPI = 300
TITLE, TEXT, SMALL = 9.0, 7.5, 6.5  # points; journals ask for 6 or more

INK, MUTED, RULE = "#182233", "#566173", "#c9d0db"
EXACT, SIMULATED, REACH = "#1d5bbf", "#b85600", "#d6246e"
GAP, CHANGED, CHOSEN, BASELINE = "#a3123f", "#ff8a1f", "#a84300", "#6a3fb5"
REACH_STYLES = ("solid", (0, (4, 1.6)), (0, (1, 1.2)), (0, (5, 1.4, 1, 1.4)))
OPTION_STYLES = (  # the baseline's first
    (MUTED, "dashed"),
    ("#009e73", (0, (5, 1.4, 1, 1.4))),
    ("#cc79a7", (0, (1, 1.2))),
    ("#e69f00", (0, (7, 2))),
    (BASELINE, (0, (3, 1, 1, 1, 1, 1))),
)

_saving = threading.RLock()


class PrintFigure(Figure):
    """A figure that is saved at 300 dpi, and with TrueType fonts in a PDF."""

    def savefig(self, fname: Any, **options: Any) -> None:
        if matplotlib.rcParams["savefig.dpi"] == "figure":
            options.setdefault("dpi", PRINT_DPI)
        # Journals refuse the default, Type 3. matplotlib takes the kind of font from no argument,
        # only from this setting, so it alone is changed, and only while the file is written.
        with _saving:
            usual = matplotlib.rcParams["pdf.fonttype"]
            matplotlib.rcParams["pdf.fonttype"] = 42
            try:
                super().savefig(fname, **options)
            finally:
                matplotlib.rcParams["pdf.fonttype"] = usual


def new_figure(width: float, height: float, pyplot: bool, *, is_laid_out: bool = False) -> Figure:
    """Sizes are points. pyplot is never used off the main thread, where it is not safe."""
    size = (width / POINTS_PER_INCH, height / POINTS_PER_INCH)
    layout = ConstrainedLayoutEngine(w_pad=0.08, h_pad=0.08) if is_laid_out else "none"
    options: dict[str, Any] = {"figsize": size, "dpi": 120, "facecolor": "white", "layout": layout}
    if pyplot and threading.current_thread() is threading.main_thread():
        import matplotlib.pyplot as plt

        return plt.figure(FigureClass=PrintFigure, **options)
    return PrintFigure(**options)


def tidy(ax: Axes) -> None:
    """Small figures on the ticks, a faint grid, and no box."""
    ax.tick_params(labelsize=SMALL, colors=MUTED)
    ax.spines[:].set(color=MUTED, linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=RULE, linewidth=0.4, alpha=0.6)


def checked_axes(ax: object) -> Axes:
    if not isinstance(ax, Axes) or ax.name != "rectilinear":
        raise InputError(f"ax must be one plain matplotlib Axes, not {type(ax).__name__}.")
    return ax


def saved(ax: Axes, format: str) -> bytes:
    """The file of the figure that holds `ax`."""
    file, figure = io.BytesIO(), ax.figure
    assert isinstance(figure, Figure)
    figure.savefig(file, format=format, dpi=PRINT_DPI, facecolor="white")
    return file.getvalue()


def size_of(ax: Axes) -> tuple[float, float]:
    """The width and height, in points, of the room that `ax` has."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return box.width / ax.figure.dpi * POINTS_PER_INCH, box.height / ax.figure.dpi * POINTS_PER_INCH
