"""Weighted points as dots, whose areas show their weights."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from sphcore._figures.colours import Colours
from sphcore._figures.numbers import plain, round_below
from sphcore._figures.panel import Panel
from sphcore._figures.paper import INK
from sphcore._geometry.vectors import Floats, Ints, to_lonlat
from sphcore._laws.drawing import domain_outline
from sphcore._wording.subject import Subject

_LARGEST, _MERGED_WITHIN = 16.0, 0.8  # points
_MOST_COVER = 0.2  # of a panel, by all its dots together


class WeightedDots:
    """The first panel sets the size of a weight, for the others too."""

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
            crowding = _LARGEST**2 / (_MOST_COVER * panel.width * panel.height)
            self._heaviest, self._full = weight[0], max(weight[0], weight.sum() * crowding)
        least = np.clip(70 / len(self._weight) ** 0.5, 1.3, 3)
        size = (_LARGEST * np.sqrt(weight / self._full)).clip(least, 2 * _LARGEST)
        distance, _ = self._subject.law.nearest(self._lon[rows], self._lat[rows])
        look: dict[str, Any] = {"cmap": self._colours.cmap, "norm": self._colours.norm, "ec": INK}
        look |= {"c": distance, "lw": np.where(size > 2.2, 0.25, 0)}
        panel.dots(xy[rows], size, 7, gid="points", **look)
        return xy[rows]

    def key(self) -> Line2D:
        counts, weight = self._subject.law.domain.counts, round_below(self._heaviest / 2)
        weight = max(weight, 1) if counts == "points" else weight
        number, size = plain(weight), max(_LARGEST * (weight / self._full) ** 0.5, 1.3)
        label = f"A weight of {number}" if counts == "weight" else f"{number} {counts}"
        label = label.removesuffix("s") if label == "1 points" else label
        return Line2D(
            [], [], ls="none", marker="o", ms=size, mfc="white", mec=INK, mew=0.4, label=label
        )

    def _merged(self, panel: Panel, xy: Floats) -> tuple[Ints, Floats]:
        """Of points that would print as one, the heaviest, with the weight of all."""
        rows = np.flatnonzero(panel.frame.holds(xy))
        squares = (panel.on_paper(xy[rows]) / _MERGED_WITHIN).astype(np.int64) @ [1, 1 << 20]
        _, first, square = np.unique(squares, return_index=True, return_inverse=True)
        weight = np.bincount(square, self._weight[rows]).astype(np.float64)
        order = np.argsort(-weight)  # the small lie on top
        return rows[first[order]], weight[order]
