"""Everything exact that the screen shows of one scene. Distances are radians."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from dashboard.arrays import Floats
from dashboard.model.buffers import cell_buffers, domain_buffers
from dashboard.model.scene import Scene
from sphcore import NearestSiteDistance, Sites

POWERS, COSINE_POWERS = (1, 2, 3, 4), (1, 2, 4, 6)  # those of a `Simulation`
_CURVE_POINTS = 200  # as `simulate` has, which then finds the CDF already evaluated
_MOST_STEPS = 600


class Curves(NamedTuple):
    """Lines to plot. A discrete law has steps for a CDF, and a histogram's outline for a PDF."""

    r: Floats
    cdf: Floats
    pdf_r: Floats
    pdf: Floats


@dataclass(frozen=True, eq=False)
class Analysis:
    scene: Scene
    law: NearestSiteDistance
    curves: Curves
    moments: Floats
    median: float
    q95: float
    mesh: dict[str, Any]
    baseline: Analysis | None = None

    @property
    def mean(self) -> float:
        return float(self.moments[0])

    @property
    def largest(self) -> float:
        return self.law.support()[1]


def analyse(scene: Scene, previous: Analysis | None = None) -> Analysis:
    """`previous` lends whatever has not changed."""
    same_region = previous is not None and previous.scene.over == scene.over
    known = [previous, previous.baseline] if previous and same_region else []

    def exact(part: Scene) -> Analysis:
        for other in known:
            if other and other.scene.sites is part.sites:
                return replace(other, scene=part, baseline=None)
        reuse = previous.law if previous else None
        return _measured(part, NearestSiteDistance(part.sites, part.measured_over, reuse=reuse))

    domain_buffers(scene.over)
    baseline = scene.baseline and exact(Scene(scene.baseline, "Baseline", over=scene.over))
    return replace(exact(scene), baseline=baseline or None)


def compared(analysis: Analysis, earlier: Sites | None) -> Analysis:
    """With no baseline pinned, the sites from before the latest search take its place."""
    scene = analysis.scene
    if scene.baseline or not earlier:
        return analysis
    scene = replace(scene, baseline=earlier, baseline_label="the sites before the search")
    return analyse(scene, analysis)


def is_quick(scene: Scene) -> bool:
    """Whether analysing takes so little time that other visitors can wait for it."""
    over = scene.measured_over
    is_step = scene.dragged is scene.sites and not over.area  # few points change hands in it
    size = over.size / (100 if is_step else 25)
    return len(scene.sites) + len(scene.baseline or ()) + size <= 2_500


def curves_of(law: Any) -> Curves:
    """Of any of the library's laws."""
    if not law.discrete:
        low, high = law.support()
        r = np.linspace(low, high, _CURVE_POINTS)
        return Curves(r, law.cdf(r), r, law.pdf(r))
    r, (density, edges) = np.unique(law.icdf(np.linspace(0, 1, _MOST_STEPS))), law.histogram()
    return Curves(*steps(r, law.cdf(r)), edges.repeat(2), np.pad(density.repeat(2), 1))


def steps(r: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The corners of a staircase that rises from zero to each share."""
    return r.repeat(2), np.concatenate([[0.0], shares.repeat(2)[:-1]])


def _measured(scene: Scene, law: NearestSiteDistance) -> Analysis:
    moments = np.array([*map(law.moment, POWERS), *map(law.cos_moment, COSINE_POWERS)])
    curves = curves_of(law)
    median, q95 = law.icdf([0.5, 0.95]).tolist()
    return Analysis(scene, law, curves, moments, median, q95, cell_buffers(law))
