"""The report's figures of who is left out: the Lorenz curve, and access as a map and a curve."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from sphcore._figures import context, paper
from sphcore._figures.colours import Colours
from sphcore._figures.framing import frames_of
from sphcore._figures.lettering import writable
from sphcore._figures.paper import MM, SMALL, TEXT
from sphcore._figures.sheet import Sheet
from sphcore._study.fairness import lorenz_curve
from sphcore._study.options import Layout
from sphcore._study.workload import PER
from sphcore._text import shortened
from sphcore._wording.fairness import gini_text, lorenz_titles
from sphcore._wording.subject import Subject
from sphcore._wording.workload import Worded, access_curve, figure

# ColorBrewer's RdBu, as on the globe: red is below the level.
_ACCESS = ("#b2182b", "#d6604d", "#f4a582", "#fddbc7", "#d1e5f0", "#92c5de", "#4393c3", "#2166ac")
_MOST_DOTS = 300_000


def draw_lorenz(subject: Subject, layouts: list[Layout]) -> Axes:
    across, upwards = lorenz_titles(subject)
    ax = _axes(across.capitalize(), upwards.capitalize())
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    lines = ax.plot([0, 1], [0, 1], color=paper.RULE, linewidth=1)
    labels = ["All equally far"]
    for place, layout in enumerate(layouts):
        colour, dashes = paper.OPTION_STYLES[place % len(paper.OPTION_STYLES)]
        look: dict[str, Any] = (
            {"color": paper.EXACT} if layout.is_shown else {"color": colour, "linestyle": dashes}
        )
        lines += ax.plot(*lorenz_curve(layout.law), linewidth=1.3, **look)
        name = f"{writable(shortened(layout.name, 24))}: " if len(layouts) > 1 else ""
        labels.append(f"{name}Gini {gini_text(layout.law.gini())}")
    ax.set_xlim(0, 1)
    for text in ax.legend(lines, labels, fontsize=SMALL, frameon=False, loc="upper left").texts:
        text.set_parse_math(False)
    return ax


def draw_access_curve(worded: Worded) -> Axes:
    work, (values, shares) = worded.work, access_curve(worded.work)
    ax = _axes(writable(worded.access_title), "Share with at most that")
    ax.plot(values, shares, color=paper.EXACT, linewidth=1.3)
    ax.axvline(work.level, color=paper.REACH, linewidth=1, label=f"Level, {figure(work.level)}")
    ax.set_xlim(0, values[-1])
    if values[-1] >= 1000:
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.legend(fontsize=SMALL, frameon=False, loc="lower right")
    return ax


def draw_access_map(subject: Subject, worded: Worded) -> Axes:
    work, over = worded.work, subject.study.over
    points: Any = over
    limits = np.linspace(0, 2 * (work.level or 1), len(_ACCESS) + 1)
    colours = Colours(
        limits, True, ListedColormap(_ACCESS), BoundaryNorm(limits, len(_ACCESS), clip=True)
    )
    rows = np.argsort(points.weights)[np.count_nonzero(points.weights == 0) :][-_MOST_DOTS:]
    sheet = Sheet(subject, (*frames_of(subject.law)[:2], None))
    for panel in (sheet.main, *sheet.insets):
        context.draw_ground(panel, subject.is_earth)
        xy = panel.frame.project(points.lon[rows], points.lat[rows])
        side = max(1.25 * over.pixel * panel.frame.radius * panel.zoom, 0.5) if over.pixel else 2.5
        look = {"cmap": colours.cmap, "norm": colours.norm, "lw": 0, "rasterized": True}
        shown = panel.frame.holds(xy)
        values = PER * work.access[rows[shown]] * (1 + 1e-12)
        panel.dots(xy[shown], side, 3, c=values, marker="s" if over.pixel else "o", **look)
        context.draw_scale_bar(panel, subject.scale, xy[shown][:: 1 + len(xy) // 5000])
    title = f"{writable(worded.access_title)}. The ends include none, and more."
    sheet.footer.add_colour_bar(colours, title, False)
    return sheet.finish(title=False)


def _axes(across: str, upwards: str) -> Axes:
    ax = paper.new_figure(88 * MM, 70 * MM, pyplot=False, is_laid_out=True).subplots()
    ax.set_xlabel(across, fontsize=TEXT, color=paper.INK, parse_math=False)
    ax.set_ylabel(upwards, fontsize=TEXT, color=paper.INK)
    ax.set_ylim(0, 1.01)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    paper.tidy(ax)
    return ax
