"""The sites, the farthest point, the gaps, and what has changed against a baseline."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from sphcore._changes import NEW
from sphcore._columns.colouring import Colouring
from sphcore._figures.lettering import legible, writable
from sphcore._figures.panel import Panel, dot_key
from sphcore._figures.paper import BASELINE, CHANGED, CHOSEN, GAP, INK, SMALL
from sphcore._geometry.vectors import Flags, Floats, Ints, to_lonlat, towards
from sphcore._planning.gaps import Gap
from sphcore._study.options import decision_of
from sphcore._text import counted
from sphcore._wording.decision import Verdict
from sphcore._wording.subject import Subject

_MOST_NAMED = 40  # sites in a panel; the names of more would hide the map
_MOST_UNCOVERED = 250  # sites in a panel; among more, names would find no room between them
_MOST_TRAILS = 200
_LEAST_DOT, _MOST_COVER = 0.3, 0.2  # points; and the share of a panel that sites may cover
_LEAST_COLOURED = 1.6  # points; a smaller dot shows no colour
_LOOKS: dict[str, dict[str, Any]] = {
    "sites": {"marker": "o", "fc": INK, "ec": "white", "zorder": 10},
    "vacated": {"marker": "o", "fc": "none", "ec": BASELINE, "zorder": 9},
    "new": {"marker": "*", "fc": CHANGED, "ec": INK, "zorder": 14},
    "chosen": {"marker": "*", "fc": CHANGED, "ec": INK, "zorder": 15},
    "moved": {"marker": "D", "fc": CHANGED, "ec": INK, "zorder": 14},
    "farthest": {"marker": "X", "fc": GAP, "ec": "white", "zorder": 27},
    "gaps": {"marker": "X", "fc": GAP, "ec": "white", "zorder": 26},
}


class Markers:
    """What all the panels of one map share. With own reaches, its `gaps` stand for the holes.

    The `numbered` sites get their ranks in place of their names.
    """

    def __init__(self, subject: Subject, gaps: Sequence[Gap], numbered: Sequence[int]) -> None:
        self._subject, self._sites, self._gaps = subject, subject.law.sites, gaps
        self._before = subject.baseline.sites if subject.baseline else None
        self._changes = self._sites.changes(self._before) if self._before else None
        self._numbered = numbered
        self.keys: dict[str, Artist] = {}
        self.class_keys: list[Artist] = []  # of the column that colours the sites

    def places(self, panel: Panel) -> Floats:
        """Of the marks that nothing may hide."""
        lonlat = [self._subject.law.farthest_point(), *((gap.lon, gap.lat) for gap in self._gaps)]
        return panel.frame.project(*np.transpose(lonlat))

    def draw(self, panel: Panel) -> None:
        law = self._subject.law
        xy = panel.frame.project(self._sites.lon, self._sites.lat)
        size = self._draw_sites(panel, xy)
        self._draw_changes(panel, xy, size)
        places = self.places(panel)
        largest = self._subject.scale.length(law.support()[1])
        if self._gaps and self._gaps[0].gain is not None:
            self._mark(panel, "gaps", places[1:], 6, "Best places for a new site", marker="D")
        elif self._subject.cover:
            self._mark(panel, "gaps", places[1:], 6, "Holes, by rank", marker="D")
        else:  # the first gap is the farthest point
            self._mark(panel, "gaps", places[2:], 6, "Gaps, by rank")
        self._mark(panel, "farthest", places[:1], 8.5, f"Farthest point: {largest}")
        panel.take_spots(places[panel.frame.holds(places)], 7)

    def write(self, panel: Panel) -> None:
        """The gaps' numbers, and then the sites' names where there is room."""
        for rank, xy in enumerate(self.places(panel)[1:], 1):
            if panel.frame.holds(xy):
                panel.badge(str(rank), xy, SMALL, GAP)
        xy = panel.frame.project(self._sites.lon, self._sites.lat)
        shown = np.flatnonzero(panel.frame.holds(xy))
        changed = np.intersect1d(shown, self._changes.sites) if self._changes else shown[:0]
        for rank, site in enumerate(self._numbered, 1):
            if panel.frame.holds(xy[site]):
                panel.badge(str(rank), xy[site], SMALL, CHOSEN, "site")
        if len(changed) <= _MOST_NAMED and not self._numbered:
            self._name(panel, xy, changed, gap=4, weight="bold")
        if len(shown) <= _MOST_NAMED:
            serving = shown[self._subject.law.cell_areas()[shown] > 0]
            self._name(panel, xy, np.setdiff1d(serving, changed), gap=2.6, style="italic")

    def _draw_sites(self, panel: Panel, xy: Floats) -> float:
        """Returns the size of their dots."""
        shown = panel.frame.holds(xy)
        xy, colouring = xy[shown], self._subject.colouring
        size, apart = _dot_size(panel.on_paper(xy)), _apart(panel, xy)
        # Weighted points are round.
        marker, enlarged = ("^", 1.3 * size) if self._subject.law.discrete else ("o", size)
        if len(apart) * _LEAST_DOT**2 > _MOST_COVER * panel.width * panel.height:
            self.keys["sites"] = Line2D([], [], ls="none", label="Sites (too many to draw)")
        elif colouring:
            size = max(1.3 * size, _LEAST_COLOURED)
            self._draw_classes(panel, xy, colouring, shown, size, marker)
        else:
            self._mark(panel, "sites", apart, enlarged, "Site", marker=marker)
        panel.avoid(xy)
        if len(xy) <= _MOST_UNCOVERED:
            panel.take_spots(xy, size)
        return size

    def _draw_classes(
        self, panel: Panel, xy: Floats, colouring: Colouring, shown: Flags, size: float, marker: str
    ) -> None:
        """The rare ones go on top, as on the dashboard's map."""
        classes = colouring.classes[shown]
        kinds, counts = np.unique(classes, return_counts=True)
        look: dict[str, Any] = {"marker": marker, "ec": INK, "lw": min(size / 10, 0.4)}
        for kind in kinds[np.argsort(-counts, kind="stable")]:
            own = _apart(panel, xy[classes == kind])
            panel.dots(own, size, 10, gid=f"sites-{kind}", fc=colouring.colours[kind], **look)
        legend = colouring.legend
        self.class_keys = [dot_key(writable(text), marker, 5.5, colour) for text, colour in legend]

    def _name(self, panel: Panel, xy: Floats, sites: Ints, **look: Any) -> None:
        for site in sites:
            name = self._sites.names[site]
            if name != f"Site {site + 1}" and (text := legible(name, 32)):
                panel.label(text, xy[site], SMALL, **look)

    def _draw_changes(self, panel: Panel, xy: Floats, size: float) -> None:
        study, decision = self._subject.study, decision_of(self._subject.study)
        chosen = [step.site for step in decision.steps] if decision else []
        if decision and chosen:
            larger, label = _changed_size(len(chosen), size), Verdict(study, decision).name
            self._mark(panel, "chosen", xy[chosen], 1.5 * larger, label)
            panel.take_spots(xy[chosen][panel.frame.holds(xy[chosen])], larger)
        if not (self._changes and self._before):
            return
        (sites, origins, vacated), before = self._changes, self._before
        rings = panel.frame.project(before.lon[vacated], before.lat[vacated])
        self._mark(panel, "vacated", rings, 1.3 * size, "Site of the baseline only", lw=size / 5)
        size = _changed_size(len(sites), size)
        new, moved = np.setdiff1d(sites[origins == NEW], chosen), sites[origins != NEW]
        label, shape = (
            counted(len(new), "other new site" if chosen else "new site"),
            "P" if chosen else "*",
        )
        self._mark(panel, "new", xy[new], (0.8 if chosen else 1.5) * size, label, marker=shape)
        self._mark(panel, "moved", xy[moved], 0.65 * size, counted(len(moved), "moved site"))
        if len(sites) <= _MOST_NAMED:
            panel.take_spots(xy[sites][panel.frame.holds(xy[sites])], size)
        if 0 < (is_traced := origins >= 0).sum() <= _MOST_TRAILS:
            start = before.xyz[origins[is_traced], None]
            end = self._sites.xyz[sites[is_traced], None]
            trails = panel.frame.lines(*to_lonlat(towards(start, end, np.linspace(0, 1, 65))))
            panel.stroke(panel.path(trails), BASELINE, 0.6, 9, gid="trails")

    def _mark(
        self, panel: Panel, kind: str, xy: Floats, size: float, label: str, **look: Any
    ) -> None:
        xy = xy[panel.frame.holds(xy)]
        if not len(xy):
            return
        look = _LOOKS[kind] | {"lw": 0.4 if size > 2 else 0} | look
        panel.dots(xy, size, gid=kind, **look)
        size, edge = np.clip(size, 3.5, 9), max(look["lw"], 0.4)
        key = dot_key(label, look["marker"], size, look["fc"], look["ec"], edge)
        self.keys.setdefault(kind, key)


def _changed_size(count: int, usual: float) -> float:
    return 7.5 if count <= _MOST_NAMED else max(1.6 * usual, 2)


def _apart(panel: Panel, xy: Floats) -> Floats:
    """One of those that would print as one dot."""
    return xy[np.unique((panel.on_paper(xy) // _LEAST_DOT) @ [1, 1 << 20], return_index=True)[1]]


def _dot_size(at: Floats) -> float:
    """Smaller where sites crowd together, so that the colours show between them."""
    if len(at) < 2:
        return 4.2
    squares = (at // 16) @ [1, 1 << 20]
    _, square, counts = np.unique(squares, return_inverse=True, return_counts=True)
    size = 0.33 * 16 / np.median(counts[square]) ** 0.5
    return float(np.clip(size, _LEAST_DOT, 4.2 if len(at) < 300 else 3))
