"""The manual's drawing of a wedge. It is flat, as a small part of the sphere looks."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scripts.draw_kth_nearest import FAINT, INK, MINUS, PLUS
from sphcore._geometry.vectors import Floats

PALE_PLUS, PALE_MINUS = "#d2def2", "#f7dfcc"
P = np.zeros(2)
CELL = np.array([[-0.75, -1], [1.55, -1], [1.7, 0.25], [0.55, 1.2], [-0.95, 0.8], [-1.3, -0.2]])
FOOT, END, R = np.array([0.0, -1.0]), CELL[1], 1.3


def label(
    ax: Axes, text: str, x: float, y: float, colour: str = INK, weight: str = "normal"
) -> None:
    ax.text(x, y, text, color=colour, ha="center", va="center", weight=weight, zorder=5)


def rim(radius: float, start: Floats, end: Floats) -> Floats:
    """The part of a circle round P between the directions of two points."""
    angles = np.linspace(np.arctan2(start[1], start[0]), np.arctan2(end[1], end[0]), 40)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def cell(ax: Axes) -> None:
    for start, end in zip(CELL, np.roll(CELL, -1, axis=0), strict=True):
        along = (end - start) / np.linalg.norm(end - start)
        ax.plot(*np.array([P, start]).T, color=FAINT, lw=1)
        ax.plot(*np.array([P, start - (start @ along) * along]).T, color=FAINT, lw=1, ls="--")
    ax.fill(*np.array([P, FOOT, END]).T, facecolor=PALE_PLUS, edgecolor=PLUS, zorder=2)
    ax.fill(*CELL.T, fill=False, edgecolor=INK, lw=1.5, zorder=3)
    label(ax, "one wedge", 0.52, -0.75, PLUS)
    label(ax, "P", 0.04, 0.33, weight="bold")
    ax.set(xlim=(-1.5, 1.9), ylim=(-1.4, 1.4))


def triangle(ax: Axes) -> None:
    ax.fill(*np.array([P, FOOT, END]).T, fill=False, edgecolor=INK, lw=1.2, zorder=3)
    ax.plot([0, 0.08, 0.08], [-0.92, -0.92, -1], color=INK, lw=0.8, zorder=3)
    label(ax, "P", -0.08, 0.08, weight="bold")
    ax.set(xlim=(-0.3, 1.75), ylim=(-1.45, 0.24))


def measures(ax: Axes) -> None:
    triangle(ax)
    ax.fill(*np.array([P, FOOT, END]).T, color=PALE_PLUS, lw=0)
    ax.plot(*np.array([FOOT, END]).T, color=PLUS, lw=3, zorder=4)
    ax.plot(*rim(0.25, FOOT, END).T, color=INK, lw=0.8)
    label(ax, "θ", 0.17, -0.31)
    label(ax, "h", -0.1, -0.5)
    label(ax, "ρ", 0.85, -0.42)
    label(ax, "foot", -0.05, -1.11)
    label(ax, "t, along the base", 0.85, -1.11, PLUS)


def within(ax: Axes) -> None:
    triangle(ax)
    crossing = np.array([np.sqrt(R**2 - 1), -1])
    sector = rim(R, crossing, END)
    ax.fill(*np.array([P, FOOT, crossing]).T, facecolor=PALE_PLUS, edgecolor=PLUS)
    ax.fill(*np.vstack([P, sector]).T, facecolor=PALE_MINUS, edgecolor=MINUS)
    ax.plot(*rim(R, np.array([-0.2, -1]), np.array([1, 0.1])).T, color=MINUS, lw=1, ls="--")
    ax.plot(*sector.T, color=MINUS, lw=3)
    ax.plot(*crossing, "o", color=INK, ms=4, zorder=4)
    label(ax, "triangle", 0.3, -0.75, PLUS)
    ax.text(0.76, -0.68, "sector", color=INK, ha="center", va="center", rotation=-42)
    label(ax, "ξ", 0.88, -1.12)
    label(ax, "x", 1.55, -1.12)
    label(ax, "circle of\nradius r", 1.52, -0.25, MINUS)


def draw() -> Figure:
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    panels = {
        "Lines from the site P to each corner\nand each foot cut its cell into wedges": cell,
        "A wedge: altitude h, position t,\ndistance ρ and angle θ": measures,
        "Its part within r of P is\na triangle and a sector": within,
    }
    for ax, (title, paint) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        paint(ax)
        ax.plot(*P, "o", color=INK, ms=6, zorder=4)
        ax.set(xticks=[], yticks=[], aspect=1)
        ax.set_title(title, color=INK, size=10)
        ax.spines[:].set_color(FAINT)
    return figure
