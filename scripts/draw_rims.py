"""The manual's drawing of how unequal caps are measured, from the library's own arcs."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scripts.draw_kth_nearest import FAINT, INK, MINUS, PLUS, flat
from sphcore import Sites
from sphcore._cover.caps import Caps
from sphcore._cover.rims import Rims, boundary, cut_by_caps
from sphcore._geometry.vectors import Floats

SITES = Sites.from_lonlat([-0.9, 1.35, 0.55, -1.45], [0.35, 0.75, -1.25, 0.9])
CAPS = Caps(SITES.xyz, np.radians([1.75, 1.25, 1.1, 0.5]))
HALF_WIDTH = 0.05
PALE = "#d2def2"


def lines(rims: Rims) -> Floats:
    """By arc, its points on the page."""
    return flat(np.stack([rims.points(share) for share in np.linspace(0, 1, 61)], axis=1))


def crossing(ax: Axes) -> None:
    for circle in lines(Rims.round(CAPS))[:2]:
        ax.plot(*circle.T, color=FAINT, lw=1)
    pair = Caps(CAPS.xyz[:2], CAPS.reach[:2])
    inside = boundary(pair, 2)
    (arc,) = lines(inside.take(inside.circle == 0))
    ax.plot(*arc.T, color=MINUS, lw=2)
    p, q = flat(pair.xyz)
    corner = arc[arc[:, 1].argmax()]
    ax.fill(*np.array([p, q, corner]).T, facecolor=PALE, edgecolor=PLUS, lw=1)
    places = {
        "P": (p, (-9, -4)),
        "Q": (q, (9, -4)),
        "a": ((p + corner) / 2, (-6, 4)),
        "b": ((q + corner) / 2, (7, 2)),
        "d": ((2 * p + q) / 3, (0, -12)),
        "α": (p, (24, 7)),
    }
    for name, (at, offset) in places.items():
        ax.annotate(name, at, offset, textcoords="offset points", ha="center", color=INK)
    ax.plot(*flat(pair.xyz).T, "o", color=INK, ms=4)


def depths(ax: Axes) -> None:
    rims = cut_by_caps(Rims.round(CAPS), CAPS, len(SITES))
    for depth, (colour, width) in enumerate([(PLUS, 2), (MINUS, 2), (FAINT, 2)]):
        for row, arc in enumerate(lines(rims.take(rims.depth == depth))):
            ax.plot(*arc.T, color=colour, lw=width, label=None if row else f"{depth}")
    ax.legend(title="Depth", loc="lower left", frameon=False, handlelength=1, fontsize=9)
    ax.plot(*flat(CAPS.xyz).T, "o", color=INK, ms=4)


def area(ax: Axes) -> None:
    for circle in lines(Rims.round(CAPS)):
        ax.fill(*circle.T, color="#edf0f5", lw=0)
    for arc in lines(boundary(CAPS, 1).no_longer_than(2.2)[0]):
        ax.fill(*arc.T, color=PALE, lw=0)
        ax.plot(*arc.T, color=PLUS, lw=2)
        ax.plot(*arc[[0, -1]].T, color=INK, lw=0.8)


def draw() -> Figure:
    figure = Figure(figsize=(9, 3.7), layout="constrained")
    panels = {
        crossing: "Q's cap holds the part of P's rim\nthat lies within α of Q's bearing",
        depths: "The rims, cut into arcs. Those of\ndepth k − 1 bound what k sites reach",
        area: "For k = 1: the polygon of the chords,\nplus a segment on each",
    }
    for ax, (fill, title) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        fill(ax)
        limits = -HALF_WIDTH, HALF_WIDTH
        ax.set(xlim=limits, ylim=limits, xticks=[], yticks=[], aspect=1)
        ax.set_title(title, color=INK, size=10)
        ax.spines[:].set_color(FAINT)
    return figure
