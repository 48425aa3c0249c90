"""Step 5: where caps overlap, and the distance to the second-nearest site."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from bokeh.palettes import interp_palette

from dashboard.arrays import Floats
from dashboard.lesson import drawing
from dashboard.model.analysis import Curves, curves_of
from dashboard.model.buffers import cell_buffers, flat
from dashboard.theme import GLOBE_INKS, PALETTES
from sphcore import NearestSiteDistance, to_lonlat, to_xyz
from sphcore._geometry import vectors

_INK = GLOBE_INKS[False]
# All in view, and close enough for three caps of 30° to overlap.
_SITES = to_xyz([-34, 2, 40, 14, -24], [24, 42, 16, -4, -22])
_PLACE = to_xyz(-13, 20)
_R = np.linspace(0, np.pi, 241)


class OverlapStep(drawing.Step):
    """The last handle is the place X, and the others are the sites."""

    name = "overlaps"
    choices = ("Two caps", "All caps", "Pieces")

    def __init__(self) -> None:
        self.handles = np.vstack([_SITES, _PLACE])
        self._sites = drawing.distinct_sites(_SITES)
        self._laws: dict[int, NearestSiteDistance] = {}
        self.choose(self.choices[0])

    def choose(self, choice: str) -> None:
        self.choice = choice
        stages = (self._two_caps, self._all_caps, self._pieces)
        self._stage = stages[self.choices.index(choice)]()

    def rebuild(self, handles: Floats) -> None:
        if not np.array_equal(handles[:-1], self.handles[:-1]):
            self._sites, self._laws = drawing.distinct_sites(handles[:-1]), {}
        self.handles = handles
        self.choose(str(self.choice))

    def picture(self, r: float) -> drawing.Picture:
        distances = np.sort(vectors.angle_between(self._sites.xyz, self.handles[-1]))
        ranks = range(1, len(self._sites) + 1) if self.choice == "All caps" else (1, 2)
        facts = {
            "stage": self.choice,
            "shares": [self._law(k).cdf(r) for k in ranks],
            "caps": int((distances <= r).sum()),
            "second": distances[1],
            "total": len(self._sites) * np.sin(r / 2) ** 2,
        }
        return replace(self._stage, facts=self._stage.facts | facts)

    def _law(self, k: int) -> NearestSiteDistance:
        if k not in self._laws:
            self._laws[k] = NearestSiteDistance(self._sites, k=k)
        return self._laws[k]

    def _two_caps(self) -> drawing.Picture:
        return drawing.Picture(
            curves_of(self._law(2)),
            {},
            self._lines_from_place(),
            self._mesh_with_place(),
            ("cells", "caps"),
            colour="count",
            others={"F₁": (_R, self._law(1).cdf(_R)), "F₂": (_R, self._law(2).cdf(_R))},
        )

    def _all_caps(self) -> drawing.Picture:
        """The heavy curves are the mean over k, which is one cap's."""
        count = len(self._sites)
        laws = [self._law(k) for k in range(1, count + 1)]
        cdfs, pdfs = np.array([[law.cdf(_R), law.pdf(_R)] for law in laws]).swapaxes(0, 1)
        return drawing.Picture(
            Curves(_R, cdfs.mean(axis=0), _R, pdfs.mean(axis=0)),
            {},
            mesh=cell_buffers(laws[-1]),
            layers=("cells",),
            shares=pdfs / count,
            colour="count",
            share_colours=list(interp_palette(tuple(PALETTES["count"]), count + 1)[1:]),
            others={f"F{chr(ord('₁') + k)}": (_R, cdf) for k, cdf in enumerate(cdfs)},
        )

    def _pieces(self) -> drawing.Picture:
        law, mesh = self._law(2), self._mesh_with_place()
        curves, owners = curves_of(law), mesh["nearest"][1::2]
        owner = int(law.nearest(*to_lonlat(self.handles[-1]))[1])
        rings = [
            drawing.dots(site, colour, size)
            for site, own in zip(self._sites.xyz, PALETTES["cell"], strict=False)
            for colour, size in ((_INK["site"], 18.5), (own, 17))
        ]
        return drawing.Picture(
            curves,
            {"pieces": len(owners), "own": int((owners == owner).sum())},
            [*self._lines_from_place(), *rings],
            mesh,
            ("cells", "edges", "caps"),
            shares=drawing.cell_shares(law, curves.r),
        )

    def _lines_from_place(self) -> list[drawing.Item]:
        place, sites = self.handles[-1], self._sites.xyz
        first, second = sites[vectors.angle_between(sites, place).argsort()[:2]]
        return [
            drawing.line(drawing.path(place, first), _INK["site"], 2),
            drawing.line(drawing.path(place, second), "#ffffff", 7.5),
            drawing.line(drawing.path(place, second), _INK["kth"], 4.5),
            drawing.label(place, "X", _INK["line"], (0, 26)),
        ]

    def _mesh_with_place(self) -> dict[str, Any]:
        """The page drags the mesh's first points, so X goes in after the sites."""
        mesh, count = cell_buffers(self._law(2)), len(self._sites)
        return mesh | {
            "points": np.insert(mesh["points"], 3 * count, flat(self.handles[-1])),
            "pieces": np.insert(mesh["pieces"], count, 0),
            **{name: mesh[name] + 1 for name in ("triangles", "edges", "fan")},
            "count": count + 1,
            "hasPlace": True,
        }
