"""Steps 3 and 4: the sphere as a mixture of its cells, and random points thrown at it."""

from __future__ import annotations

import numpy as np

from dashboard.arrays import Floats
from dashboard.lesson import drawing
from dashboard.model.analysis import analyse
from dashboard.model.regions import SPHERE
from dashboard.model.scene import Scene
from dashboard.model.settings import QUICK_SAMPLES
from dashboard.theme import GLOBE_INKS
from sphcore import to_xyz
from sphcore._geometry import vectors
from sphcore.experiments import Simulation, simulate

# As many sites as there are colours for cells.
_SITES = to_xyz([-48, 14, 58, -24, 6, 150, -135, 50], [32, 62, 16, -32, 10, 24, -18, -42])
_THROWN = GLOBE_INKS[False]["simulation"]


class _SphereStep(drawing.Step):
    opening_r = 28.0  # the first caps meet, and much is still bare
    is_of_nearest = True

    def rebuild(self, handles: Floats) -> None:
        sites = drawing.distinct_sites(handles)
        self.handles, self.analysis = handles, analyse(Scene(sites, "Lesson"))


class CellsStep(_SphereStep):
    name = "sphere"
    _stages = {
        "Sites": (),
        "Cells": ("cells", "edges"),
        "Triangles": ("triangles",),
        "Caps": ("caps",),
    }
    choices = tuple(_stages)

    def __init__(self) -> None:
        self.rebuild(_SITES)
        self.choose(self.choices[0])

    def choose(self, choice: str) -> None:
        self.choice = choice

    def rebuild(self, handles: Floats) -> None:
        super().rebuild(handles)
        self._shares = drawing.cell_shares(self.analysis.law, self.analysis.curves.r)

    def picture(self, r: float) -> drawing.Picture:
        law, curves = self.analysis.law, self.analysis.curves
        stage = self.choices.index(self.choice)
        layers = sum(list(self._stages.values())[: stage + 1], ())
        shares = self._shares if stage else None
        triangles = np.count_nonzero(self.analysis.mesh["fan"] < len(law.sites))  # one a spoke
        facts = {"stage": self.choice, "share": law.cdf(r), "triangles": triangles}
        return drawing.Picture(curves, facts, mesh=self.analysis.mesh, layers=layers, shares=shares)


class ThrowingStep(_SphereStep):
    name = "simulation"
    _throws = {f"Throw {count:,}": count for count in (1, 10, 100, QUICK_SAMPLES)}
    choices = (*_throws, "Clear")

    def __init__(self) -> None:
        self._rng = np.random.default_rng(np.random.SeedSequence(0, spawn_key=[1]))
        self._points = np.empty((0, 3))
        self.rebuild(_SITES)

    def choose(self, choice: str) -> None:
        thrown = SPHERE.random_points(self._throws.get(choice, 0), self._rng)
        points = np.concatenate([self._points, thrown])
        self._points = points[-QUICK_SAMPLES:] if choice in self._throws else points[:0]
        self._measure()

    def rebuild(self, handles: Floats) -> None:
        super().rebuild(handles)
        self._measure()

    def _measure(self) -> None:
        self.simulation: Simulation | None = None
        self._drawing: list[drawing.Item] = []
        if not (count := len(self._points)):
            return
        self.simulation = simulate(self.analysis.law, points=self._points)
        shares = np.linspace(0, 1, 12 if count < 1000 else 4)
        nearest = self.handles[self.simulation.nearest]
        joins = vectors.towards(nearest[:, None], self._points[:, None], shares)
        starts = np.arange(count * len(shares)).reshape(count, -1)[:, :-1].ravel()
        pairs = np.stack([starts, starts + 1], axis=1).astype(np.uint16).ravel()
        width = float(np.interp(np.log10(count), [1, 4], [2, 0.12]))
        self._drawing = [
            drawing.line(joins, _THROWN, width, opacity=0.75) | {"pairs": pairs},
            drawing.dots(self._points, _THROWN, max(2.5 * width, 0.7)),
        ]

    def picture(self, r: float) -> drawing.Picture:
        simulation, analysis = self.simulation, self.analysis
        facts = {"simulation": simulation, "share": analysis.law.cdf(r), "mean": analysis.mean}
        if simulation:
            facts["seen"] = float(np.mean(simulation.distances <= r))
        return drawing.Picture(
            analysis.curves,
            facts,
            self._drawing,
            analysis.mesh,
            ("edges", "caps"),
            simulation=simulation,
        )
