"""The distance, or the count of sites in reach, as colour; the cells' edges; and the line at r."""

from __future__ import annotations

import math
from itertools import cycle
from typing import Any, cast

import contourpy
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.patheffects import withStroke

from sphcore._domains.domain import ground_of, origin_of
from sphcore._drawing.cell_fans import cell_fans
from sphcore._figures import paper
from sphcore._figures.colours import WATER_VEIL, Colours, colours_of, count_colours
from sphcore._figures.context import Earth
from sphcore._figures.numbers import plain, round_below
from sphcore._figures.panel import Panel, dot_key
from sphcore._figures.people import People
from sphcore._geometry.planar import WORLD
from sphcore._geometry.vectors import Floats, Ints, to_lonlat, towards
from sphcore._laws.coverage import Coverage, cover_of
from sphcore._laws.drawing import domain_outline
from sphcore._laws.nearest import QuietLaw, workings_of
from sphcore._positions import to_xyz
from sphcore._study.study import distances_of
from sphcore._wording.phrases import limit_text
from sphcore._wording.subject import Subject

_SAMPLES_PER_POINT = 2
_MOST_CELLS, _ROOM_FOR_A_CELL = 20_000, 250  # in all; and square points of the measured area
_ROOM_FOR_A_PIECE = 600  # with k above 1: many are slivers, whose edges run close together
_HAIRLINE, _MOST_INK = 0.1, 0.07  # points; and the share of a panel that a line may cover
_LEAST_RING = 0.7  # points of radius; a smaller one hides beneath its site
_SEAM = 1e-9  # degrees
_LARGEST_DOT, _MERGED_WITHIN = 16.0, 0.8  # points
_MOST_COVER = 0.2  # of a panel, by all its dots together


class Shading:
    """What all the panels of one map share."""

    def __init__(self, subject: Subject, counts: bool) -> None:
        self._subject, self._law, self._counts = subject, subject.law, counts
        if (law := self._law).ellipsoid and not law.discrete:  # only its look-ups are geodesics
            self._law = QuietLaw(law.sites, law.domain, law.radius, k=law.k, reuse=law)
        self._most = max(subject.study.k, 2)  # the last count stands for any higher one too
        self.colours = count_colours(self._most) if counts else colours_of(subject.law)
        self.people = People(subject) if subject.law.domain.pixel and not counts else None
        has_dots = subject.law.discrete and not self.people and not counts
        self._dots = _Dots(subject, self.colours) if has_dots else None
        self._cut_to = origin_of(subject.law.domain).cut_to
        self._shape = ground_of(self._cut_to or subject.law.domain).shape or WORLD
        self.keys: dict[str, Artist] = {}
        self.is_veiled: bool | None = None  # if the first panel measures both land and water

    def draw(self, panel: Panel, earth: Earth | None) -> Floats:
        """Returns places spread over what is measured there."""
        x, y, lonlat = _samples(panel)
        distance = self._law.nearest(*lonlat)[0]
        past = self._past_rims(panel, lonlat) if self._counts or self._subject.cover else None
        if self._law.discrete and not self._counts:
            clip = panel.edge
            if self._cut_to and len(outline := panel.path(panel.projected(self._shape), 2)):
                clip = panel.fill(outline, "white", 1, alpha=0.75)
                self._draw_outline(panel)
            busy = self._draw_points(panel, clip)
        else:
            grid = np.stack(np.meshgrid(x[::8], y[::8]), axis=-1).reshape(-1, 2)
            busy = grid[(self._cut_to or self._law.domain).contains(*panel.frame.locate(*grid.T))]
            outline = panel.path(panel.projected(self._shape), 2)
            if not len(outline):  # which, as a clip, would let everything through
                return busy
            clip = PathPatch(outline, transform=panel.ax.transData)
            cmap, norm = self.colours.cmap, self.colours.norm
            values = (past <= 0).sum(axis=2) if past is not None and self._counts else distance
            panel.image(values, clip, 1, cmap=cmap, norm=norm, interpolation_stage="data")
            self._draw_outline(panel)
            if earth and not self._counts:
                self._veil_water(panel, earth, clip, busy)
            if not self._counts:
                self._draw_cells(panel, clip, len(busy) / len(grid))
        limits = sorted(self._subject.limits, key=lambda limit: limit is not None)
        for limit, dashes in zip(limits, cycle(paper.REACH_STYLES), strict=False):
            if not (self.people and limit == self.people.reach):  # which their colours show
                beyond = (
                    distance - limit
                    if limit is not None
                    else cast(Floats, past)[..., self._law.k - 1]
                )
                lines = contourpy.contour_generator(x, y, beyond).lines(0)
                self._draw_reach(panel, lines, clip, limit, dashes)
        if self.people:
            self.keys |= self.people.keys()
        return busy

    def count_key(self) -> tuple[list[Artist], str]:
        """The entries of a legend, and its title."""
        subject, texts = self._subject, [*map(str, range(self._most)), f"{self._most} or more"]
        keys: list[Artist] = [
            Patch(fc=self.colours.cmap(count), ec=paper.MUTED, lw=0.4, label=text)
            for count, text in enumerate(texts)
        ]
        limit = None if subject.cover else distances_of(subject.study)[0]
        return keys, f"Sites within {limit_text(limit, subject.scale)}"

    def _past_rims(self, panel: Panel, lonlat: tuple[Floats, Floats]) -> Floats:
        """By sample, how far it lies past the rims of the caps that hold it best."""
        points, slack = to_xyz(*lonlat), 2 / (panel.zoom * panel.frame.radius)
        known, past = ~np.isnan(points[..., 0]), np.full((*lonlat[0].shape, self._most), np.nan)
        caps = cover_of(cast(Coverage, self._subject.study.coverage)).caps
        past[known] = caps.holding(points[known], self._most, slack)[0].clip(-slack, slack)
        return past

    def _draw_points(self, panel: Panel, clip: PathPatch) -> Floats:
        if self.people:
            return self.people.draw(panel, clip)
        assert self._dots
        busy = self._dots.draw(panel)
        self.keys["points"] = self._dots.key()
        return busy

    def _draw_outline(self, panel: Panel) -> None:
        edges = panel.projected(_edges(self._shape))
        if len(edges):
            width = np.clip(_most_width(panel, edges) / 4, 0.35, 0.7)
            panel.stroke(panel.path(edges, 0.6), paper.INK, width, 6, gid="region")

    def _veil_water(self, panel: Panel, earth: Earth, clip: PathPatch, busy: Floats) -> None:
        if self.is_veiled is None and len(busy):
            self.is_veiled = 0.08 < earth.is_water(*panel.frame.locate(*busy.T)).mean() < 0.92
        if self.is_veiled:
            panel.fill(earth.water, "white", 2, alpha=WATER_VEIL).set_clip_path(clip)

    def _draw_cells(self, panel: Panel, clip: PathPatch, measured: float) -> None:
        """Only while they are large enough to be told apart."""
        partition, frame = workings_of(self._law).partition, panel.frame
        room = measured * panel.width * panel.height
        if not 1 < len(partition.owner) <= _MOST_CELLS or self._room_needed(panel) > room:
            return
        fans = cell_fans(partition)
        ends = fans.points[fans.edges]
        ends = ends[(ends[:, 0] - ends[:, 1]) @ [0.53, 0.71, 0.45] > 0]  # each is there both ways
        along = towards(ends[:, None, 0], ends[:, None, 1], np.linspace(0, 1, 17))
        path = panel.path(frame.lines(*to_lonlat(along)))
        if len(path):
            width, label = 0.45, "Edge of a site's cell"
            if self._law.k > 1:
                width, label = 0.3, f"Where the {self._subject.nearest} site changes"
            panel.stroke(path, "white", width, 2.5, gid="cells").set_clip_path(clip)
            rim = [withStroke(linewidth=4, foreground="#73c8bd")]
            self.keys["cells"] = Line2D([], [], c="white", lw=0.7, path_effects=rim, label=label)

    def _room_needed(self, panel: Panel) -> int:
        law, frame = self._law, panel.frame
        if law.k == 1:
            return frame.holds(frame.project(law.sites.lon, law.sites.lat)).sum() * _ROOM_FOR_A_CELL
        lon, lat = to_lonlat(workings_of(law).partition.hubs)
        shown = frame.holds(frame.project(lon, lat))
        return int(law.domain.contains(lon[shown], lat[shown]).sum()) * _ROOM_FOR_A_PIECE

    def _draw_reach(
        self, panel: Panel, contours: Any, clip: PathPatch, limit: float | None, dashes: Any
    ) -> None:
        label = self._subject.coverage(limit)
        r = cast(Coverage, self._subject.cover).reach.max() if limit is None else limit
        lines = [shapely.LineString(line) for line in contours if len(line) > 1]
        width = min(_most_width(panel, lines), 0.5 if self._law.discrete else 0.8)
        if width < _HAIRLINE or r * panel.zoom < _LEAST_RING:
            remark = Line2D([], [], ls="none", label=f"{label} (too fine to draw)")
            self.keys.setdefault(label, remark)
            return
        line = panel.stroke(panel.path(lines, 2), paper.REACH, width, 8, ls=dashes, gid="reach")
        line.set_clip_path(clip)
        self.keys[label] = Line2D([], [], color=paper.REACH, lw=1, ls=dashes, label=label)


class _Dots:
    """Weighted points as dots, whose areas show their weights.

    The first panel sets the size of a weight, for the others too.
    """

    def __init__(self, subject: Subject, colours: Colours) -> None:
        xyz, _, values = domain_outline(subject.law.domain)
        order = np.argsort(-values["weight"], kind="stable")
        (self._lon, self._lat), self._weight = to_lonlat(xyz[order]), values["weight"][order]
        self._subject, self._colours, self._heaviest, self._full = subject, colours, 0.0, 0.0

    def draw(self, panel: Panel) -> Floats:
        """Returns where they are."""
        xy = panel.frame.project(self._lon, self._lat)
        rows, weight = self._merged(panel, xy)
        if not len(rows):
            return xy[rows]
        if not self._full:
            crowding = _LARGEST_DOT**2 / (_MOST_COVER * panel.width * panel.height)
            self._heaviest, self._full = weight[0], max(weight[0], weight.sum() * crowding)
        least = np.clip(70 / len(self._weight) ** 0.5, 1.3, 3)
        size = (_LARGEST_DOT * np.sqrt(weight / self._full)).clip(least, 2 * _LARGEST_DOT)
        distance, _ = self._subject.law.nearest(self._lon[rows], self._lat[rows])
        look: dict[str, Any] = {
            "cmap": self._colours.cmap,
            "norm": self._colours.norm,
            "ec": paper.INK,
        }
        look |= {"c": distance, "lw": np.where(size > 2.2, 0.25, 0)}
        panel.dots(xy[rows], size, 7, gid="points", **look)
        return xy[rows]

    def key(self) -> Line2D:
        counts, weight = self._subject.law.domain.counts, round_below(self._heaviest / 2)
        weight = max(weight, 1) if counts == "points" else weight
        number, size = plain(weight), max(_LARGEST_DOT * (weight / self._full) ** 0.5, 1.3)
        label = f"A weight of {number}" if counts == "weight" else f"{number} {counts}"
        label = label.removesuffix("s") if label == "1 points" else label
        return dot_key(label, "o", size, "white")

    def _merged(self, panel: Panel, xy: Floats) -> tuple[Ints, Floats]:
        """Of points that would print as one, the heaviest, with the weight of all."""
        rows = np.flatnonzero(panel.frame.holds(xy))
        squares = (panel.on_paper(xy[rows]) / _MERGED_WITHIN).astype(np.int64) @ [1, 1 << 20]
        _, first, square = np.unique(squares, return_index=True, return_inverse=True)
        weight = np.bincount(square, self._weight[rows]).astype(np.float64)
        order = np.argsort(-weight)  # the small lie on top
        return rows[first[order]], weight[order]


def _samples(panel: Panel) -> tuple[Floats, Floats, tuple[Floats, Floats]]:
    """The centres of the pixels of a grid: their x, their y, and all their places."""
    left, bottom, right, top = panel.frame.box
    columns, rows = (math.ceil(_SAMPLES_PER_POINT * n) for n in (panel.width, panel.height))
    x = np.linspace(left, right, 2 * columns + 1)[1::2]
    y = np.linspace(bottom, top, 2 * rows + 1)[1::2]
    return x, y, panel.frame.locate(*np.meshgrid(x, y))


def _most_width(panel: Panel, lines: Any) -> float:
    """The points beyond which so much line would hide the colours."""
    length = float(shapely.length(lines).sum()) * panel.zoom
    return _MOST_INK * panel.width * panel.height / max(length, 1)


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
