"""Steps 1 and 2: a triangle, and a polygon as a fan of triangles."""

from __future__ import annotations

import numpy as np

from dashboard.arrays import Floats
from dashboard.lesson import drawing
from dashboard.model.analysis import Curves, curves_of
from dashboard.theme import GLOBE_INKS, INKS, PALETTES
from sphcore import PolygonDistance, TriangleDistance, to_xyz
from sphcore._geometry import vectors

_INK, _EXACT = GLOBE_INKS[False], INKS[False]["exact"]
_AGAINST = "#5b6577"


class _ShapeStep(drawing.Step):
    """The first handle is P."""

    presets: dict[str, list[tuple[float, float]]]
    law: PolygonDistance

    def __init__(self) -> None:
        self.choices = tuple(self.presets)
        self.choose(self.choices[0])

    def choose(self, choice: str) -> None:
        self.rebuild(to_xyz(*np.transpose(self.presets[choice])))
        self.choice = choice

    def _adopt(self, handles: Floats, law: PolygonDistance) -> None:
        self.handles, self.law, self.choice = handles, law, None
        self.curves = curves_of(law)
        self.outline = drawing.path(*law.vertices, law.vertices[0])
        self.shape = drawing.shape(self.outline, law.total)

    def _border(self, r: float) -> list[drawing.Item]:
        return [
            drawing.line(self.outline, _INK["line"], 2.5),
            drawing.rim(self.handles[0], r, _INK["radius"]),
        ]


class TriangleStep(_ShapeStep):
    name = "triangle"
    law: TriangleDistance
    presets = {
        "Altitude inside": [(-10, 30), (-46, -6), (54, -10)],
        "Altitude outside": [(-38, 34), (-4, -10), (48, -14)],
    }

    def rebuild(self, handles: Floats) -> None:
        self._adopt(handles, TriangleDistance(*handles))

    def picture(self, r: float) -> drawing.Picture:
        p, b, c = self.handles
        altitude = self.law.altitude
        foot, nearer = altitude.foot, b if altitude.pb <= altitude.pc else c
        items = [
            drawing.filled(self.shape, _EXACT, 0.12),
            drawing.filled(drawing.cap(p, r), _INK["radius"], 0.4, clip=self.shape),
            *self._border(r),
            drawing.line(drawing.path(p, foot), _EXACT, 2.5, dashed=True),
            drawing.dots(foot, _EXACT, 5),
            drawing.label(foot, "M", _EXACT, (0, 22)),
            drawing.label(vectors.towards(p, foot, 0.5), "h", _EXACT, (14, 0)),
            *(
                drawing.label(point, name, _INK["line"], (0, dy))
                for point, name, dy in zip(self.handles, "PBC", (-24, 26, 26), strict=True)
            ),
        ]
        if not altitude.inside:
            extension = drawing.line(drawing.path(nearer, foot), _INK["line"], 1.5, dashed=True)
            items.insert(2, extension)
        facts = {"altitude": altitude, "case": altitude.case(r), "share": self.law.cdf(r)}
        marks = {"h": altitude.h, "PB": altitude.pb, "PC": altitude.pc}
        return drawing.Picture(self.curves, facts, items, marks=marks)


class PolygonStep(_ShapeStep):
    name = "polygon"
    opening_r = 38.0  # the cap crosses some edges, and not others
    presets = {
        "Convex": [(-6, 12), (-42, 2), (-16, -26), (30, -22), (50, 16), (20, 50), (-34, 42)],
        "Not convex": [(-14, 6), (-44, 4), (-20, -26), (44, -20), (8, 12), (40, 44), (-30, 44)],
        "Point outside": [(-46, 14), (-16, 0), (0, -26), (36, -20), (52, 14), (28, 44), (-10, 34)],
    }

    def rebuild(self, handles: Floats) -> None:
        self._adopt(handles, PolygonDistance(handles[1:], handles[0]))
        # Triangles that cancel each other reach in to P, even where the polygon does not.
        r = np.linspace(0, self.curves.r[-1], len(self.curves.r))
        self.curves = Curves(r, self.law.cdf(r), r, self.law.pdf(r))
        self.areas, self.shares = self.law.fan(r)

    def picture(self, r: float) -> drawing.Picture:
        p, corners, colours = self.handles[0], self.law.vertices, PALETTES["cell"]
        areas, fan, against = self.areas, [], []
        for k, (b, c, area) in enumerate(
            zip(corners, np.roll(corners, -1, axis=0), areas, strict=False)
        ):
            ring = drawing.path(p, b, c, p) if area > 0 else drawing.path(p, c, b, p)
            triangle = drawing.shape(ring, abs(area))
            if area > 0:
                fan.append(drawing.filled(triangle, colours[k], 0.2))
                fan.append(drawing.filled(triangle, colours[k], 0.8, clip=self.shape))
            else:
                against.append(drawing.line(ring, colours[k], 4, dashed=True))
            if vectors.angle_between(p, -b) > 1e-6:
                against.append(drawing.line(drawing.path(p, b), _AGAINST, 1))
        items = [*fan, *against, *self._border(r), drawing.label(p, "P", _INK["line"])]
        facts = {"share": self.law.cdf(r), "against": int((areas < 0).sum())}
        return drawing.Picture(self.curves, facts, items, shares=self.shares)
