"""The distance as colour over what is measured, with the cells' edges and the line at r."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import contourpy
import matplotlib
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.patheffects import withStroke

from sphcore._figures import paper
from sphcore._figures.context import Earth
from sphcore._figures.numbers import class_limits, plain, round_below
from sphcore._figures.panel import Panel
from sphcore._figures.subject import Subject
from sphcore._geometry.cell_fans import cell_fans
from sphcore._geometry.planar import WORLD
from sphcore._geometry.vectors import Floats, to_lonlat, towards
from sphcore._laws.nearest import NearestSiteDistance

WATER_VEIL = 0.42  # of white, over measured water
_SAMPLES_PER_POINT = 2
_MOST_CELLS, _ROOM_FOR_A_CELL = 20_000, 250  # in all; and square points of the measured area
_LARGEST_DOT, _MERGED_WITHIN = 11.0, 0.8  # points
_HAIRLINE, _MOST_INK = 0.1, 0.07  # points; and the share of a panel that a line may cover
_SEAM = 1e-9  # degrees


class Colours(NamedTuple):
    limits: Floats
    is_even: bool
    cmap: ListedColormap
    norm: BoundaryNorm


class Shading:
    """What all the panels of one map share."""

    def __init__(self, subject: Subject[NearestSiteDistance]) -> None:
        self._subject, self._law = subject, subject.law
        law = subject.law
        limits, is_even = class_limits(law, subject.factor)
        # Without the darkest steps, where lines would vanish; a dot needs more colour than an area.
        steps = (
            np.linspace(0.12, 0.95, len(limits) - 1)
            if law.discrete
            else np.linspace(0.11, 0.8, len(limits) - 1)
        )
        cmap = ListedColormap(matplotlib.colormaps["YlGnBu"](steps))
        self.colours = Colours(limits, is_even, cmap, BoundaryNorm(limits, cmap.N, clip=True))
        ground = law.domain._ground()
        self._shape = None if law.discrete else ground[0] if ground else WORLD
        self.keys: dict[str, Artist] = {}
        self.is_veiled: bool | None = None  # if the first panel measures both land and water
        self._dot_weight = 0.0  # that of the largest dot, which the first panel sets

    def draw(self, panel: Panel, earth: Earth | None) -> Floats:
        """Returns places spread over what is measured there."""
        x, y, distance = self._sampled(panel)
        grid = np.stack(np.meshgrid(x[::8], y[::8]), axis=-1).reshape(-1, 2)
        if self._shape is None:
            clip, busy = panel.edge, self._draw_points(panel)
        else:
            clip = self._draw_area(panel, distance)
            busy = grid[self._law.domain.contains(*panel.frame.locate(*grid.T))]
            if self.is_veiled is None and earth and len(busy):
                self.is_veiled = 0.08 < earth.is_water(*panel.frame.locate(*busy.T)).mean() < 0.92
            if self.is_veiled and earth:
                panel.fill(earth.water, "white", 2, alpha=WATER_VEIL).set_clip_path(clip)
            self._draw_cells(panel, clip, len(busy) / len(grid))
        self._draw_reaches(panel, contourpy.contour_generator(x, y, distance), clip)
        return busy

    def _sampled(self, panel: Panel) -> tuple[Floats, Floats, Floats]:
        """The distance, in the unit shown, at the centres of the pixels of a grid."""
        left, bottom, right, top = panel.frame.box
        columns, rows = (math.ceil(_SAMPLES_PER_POINT * n) for n in (panel.width, panel.height))
        x = np.linspace(left, right, 2 * columns + 1)[1::2]
        y = np.linspace(bottom, top, 2 * rows + 1)[1::2]
        distance, _ = self._law.nearest(*panel.frame.locate(*np.meshgrid(x, y)))
        return x, y, distance * self._subject.factor

    def _draw_area(self, panel: Panel, distance: Floats) -> PathPatch:
        """Returns its outline."""
        left, bottom, right, top = panel.frame.box
        clip = PathPatch(panel.path(panel.projected(self._shape), 2), transform=panel.ax.transData)
        image = panel.ax.imshow(
            distance,
            self.colours.cmap,
            self.colours.norm,
            extent=(left, right, bottom, top),
            origin="lower",
            aspect="equal",
            interpolation="bilinear",
            interpolation_stage="data",
            zorder=1,
        )
        image.set_clip_path(clip)
        edges = panel.path(panel.projected(_edges(self._shape)), 0.6)
        if len(edges):
            panel.stroke(edges, paper.INK, 0.4 if panel.frame.is_world else 0.7, 6, gid="region")
        return clip

    def _draw_points(self, panel: Panel) -> Floats:
        """Each with an area that shows its weight. Those that would print as one are merged."""
        xyz, _, values = self._law.domain._outline()
        lon, lat = to_lonlat(xyz)
        xy = panel.frame.project(lon, lat)
        rows = np.flatnonzero(panel.frame.holds(xy, 1e-9))
        if not len(rows):
            return xy[rows]
        rows = rows[np.argsort(-values["weight"][rows], kind="stable")]
        squares = (panel.on_paper(xy[rows]) / _MERGED_WITHIN).astype(np.intp) @ [1, 1 << 20]
        _, first, square = np.unique(squares, return_index=True, return_inverse=True)
        weight = np.bincount(square, values["weight"][rows])
        order = np.argsort(-weight)
        rows, weight = rows[first[order]], weight[order]
        if not self._dot_weight:  # so that all the dots together cover no more than a fifth
            crowded = weight.sum() * _LARGEST_DOT**2 / (panel.width * panel.height / 5)
            self._dot_weight = max(weight[0], crowded)
            self._add_dot_key(round_below(weight[0]))
        size = self._dot_size(weight).clip(1.3, 2 * _LARGEST_DOT)
        distance = self._law.nearest(lon[rows], lat[rows])[0] * self._subject.factor
        look = {
            "c": distance,
            "cmap": self.colours.cmap,
            "norm": self.colours.norm,
            "ec": paper.INK,
        }
        panel.dots(xy[rows], size, 7, lw=0.25 * (size > 2.5), gid="points", **look)
        return xy[rows]

    def _dot_size(self, weight: Any) -> Floats:
        return _LARGEST_DOT * np.sqrt(weight / self._dot_weight)

    def _add_dot_key(self, weight: float) -> None:
        is_people = self._subject.counts_people
        label = f"{plain(weight)} people" if is_people else f"A weight of {plain(weight)}"
        look: dict[str, Any] = {"mfc": "white", "mec": paper.INK, "mew": 0.4, "ls": "none"}
        size = max(float(self._dot_size(weight)), 1.3)
        self.keys["points"] = Line2D([], [], marker="o", ms=size, label=f"{label}, by area", **look)

    def _draw_cells(self, panel: Panel, clip: PathPatch, measured: float) -> None:
        """Only while they are large enough to be told apart."""
        sites, frame = self._law.sites, panel.frame
        shown = frame.holds(frame.project(sites.lon, sites.lat)).sum()
        room = measured * panel.width * panel.height
        if not 1 < len(sites) <= _MOST_CELLS or shown * _ROOM_FOR_A_CELL > room:
            return
        fans = cell_fans(self._law._partition)
        ends = fans.points[fans.edges]
        ends = ends[(ends[:, 0] - ends[:, 1]) @ [0.53, 0.71, 0.45] > 0]  # each is there both ways
        along = towards(ends[:, None, 0], ends[:, None, 1], np.linspace(0, 1, 17))
        path = panel.path(frame.lines(*to_lonlat(along)))
        if len(path):
            panel.stroke(path, "white", 0.45, 2.5, gid="cells").set_clip_path(clip)
            rim = [withStroke(linewidth=4, foreground="#73c8bd")]
            self.keys["cells"] = Line2D(
                [], [], c="white", lw=0.7, path_effects=rim, label="Edge of a site's cell"
            )

    def _draw_reaches(self, panel: Panel, contours: Any, clip: PathPatch) -> None:
        subject = self._subject
        for reach, dashes in zip(subject.reaches, paper.REACH_STYLES, strict=False):
            lines = [
                shapely.LineString(line)
                for line in contours.lines(reach * subject.scale.per_radian)
                if len(line) > 1
            ]
            # Thinner where there is so much of it that it would hide the colours.
            cover = shapely.length(lines).sum() * panel.zoom / (panel.width * panel.height)
            width, label = (
                min(_MOST_INK / max(cover, 1e-9), 0.5 if self._law.discrete else 0.8),
                subject.coverage(reach),
            )
            if width >= _HAIRLINE:
                line = panel.stroke(
                    panel.path(lines, 2), paper.REACH, width, 8, ls=dashes, gid="reach"
                )
                line.set_clip_path(clip)
                key = Line2D([], [], color=paper.REACH, lw=1, ls=dashes, label=label)
            else:
                key = Line2D([], [], ls="none", label=f"{label} (too fine to draw)")
            self.keys.setdefault(label, key)


def _edges(shape: shapely.Geometry) -> shapely.Geometry:
    """Its outline, without the cuts along the date line and the poles."""
    lines = shapely.get_rings(shapely.get_parts(shape))
    inner = shapely.clip_by_rect(lines, _SEAM - 180, _SEAM - 90, 180 - _SEAM, 90 - _SEAM)
    west, east = (
        shapely.transform(
            shape.intersection(shapely.LineString([(lon, -90), (lon, 90)])),
            lambda at: at * [0, 1] + [180 - _SEAM, 0],
        )
        for lon in (-180, 180)
    )
    parts = shapely.get_parts([*inner, west.symmetric_difference(east)])
    return shapely.multilinestrings(
        parts[(shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 1e3 * _SEAM)]
    )
