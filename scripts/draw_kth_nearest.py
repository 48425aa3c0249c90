"""The manual's drawing of a cell for k = 2, from the library's own edges."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sphcore import Sites
from sphcore._geometry.vectors import Floats, Ints
from sphcore._partition.partition import Partition
from sphcore._partition.ranking import kth_partition

LON = [0, 2.1, 0.7, -1.6, -1.8, 0.5, 3.2, 2.9, -0.8, -3.9, -1.4, 2.2, 5, -4, 0.9]
LAT = [0, 0.3, 2.0, 1.3, -1.1, -1.9, -1.7, 2.7, 3.8, 0.2, -3.7, -4.1, 0.6, 3.2, 5]
XYZ = Sites.from_lonlat(LON, LAT).xyz
PLUS, MINUS, INK, FAINT = "#1d5bbf", "#d55e00", "#182233", "#b9c1cf"
REACH = 0.062  # half of a panel's width


def flat(points: Floats) -> Floats:
    """Seen from the sphere's centre, great circles are straight."""
    return points[..., 1:] / points[..., :1]


def sides(partition: Partition) -> tuple[Floats, Ints, Floats]:
    """Both ends of each arc near the panel, with its owner and its sign."""
    arcs = partition.arcs
    ends = np.stack([arcs.points(slice(None), end) for end in (0.0, 1.0)], axis=1)
    near = (ends[..., 0] > 0.1).all(axis=1)
    return flat(ends[near]), partition.owner[arcs.site[near]], arcs.sign[near]


def wedges(ax: Axes, order: int, colour: str) -> None:
    ends, owner, sign = sides(kth_partition(XYZ, order))
    for base in ends[(owner == 0) & (sign > 0)]:
        ax.fill(
            *np.vstack([base, [0, 0]]).T, facecolor=(colour, 0.2), edgecolor=(colour, 0.6), lw=0.6
        )
        ax.plot(*base.T, color=colour, lw=2, solid_capstyle="round")


def pieces(ax: Axes) -> None:
    ends, owner, sign = sides(kth_partition(XYZ, 2))
    for base in ends:
        ax.plot(*base.T, color=FAINT, lw=0.6)
    for way, colour, fill in ((1, PLUS, "#d2def2"), (-1, MINUS, "white")):
        for base in ends[(owner == 0) & (sign == way)]:
            ax.fill(*np.vstack([base, [0, 0]]).T, color=fill, lw=0.4, zorder=1)
            ax.plot(*base.T, color=colour, lw=2, solid_capstyle="round", zorder=3)


def draw() -> Figure:
    figure = Figure(figsize=(9, 3.7), layout="constrained")
    outer, inner, cell = panels = figure.subplots(1, 3)
    wedges(outer, 2, PLUS)
    wedges(inner, 1, MINUS)
    pieces(cell)
    titles = (
        "Wedges on P's edges of order 2:\nP is the nearest or the 2nd nearest",
        "− wedges on its edges of order 1:\nP is the nearest",
        "= P's cell for k = 2,\nin convex pieces",
    )
    for ax, title in zip(panels, titles, strict=True):
        ax.plot(*flat(XYZ).T, "o", color=INK, ms=4, zorder=4)
        ax.annotate("P", (0, 0), (5, 4), textcoords="offset points", weight="bold", zorder=4)
        ax.set(xlim=(-REACH, REACH), ylim=(-REACH, REACH), xticks=[], yticks=[], aspect=1)
        ax.set_title(title, color=INK, size=10)
        ax.spines[:].set_color(FAINT)
    return figure
