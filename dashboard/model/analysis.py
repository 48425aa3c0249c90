"""Everything exact that the screen shows of one scene. Distances are radians."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from dashboard.arrays import Floats
from dashboard.limits import MAX_LIVE_DRAG_SITES
from dashboard.model.buffers import cell_buffers, domain_buffers
from dashboard.model.changed_sites import with_comparison
from dashboard.model.redundancy import effort
from dashboard.model.regions import EARTH_KM
from dashboard.model.scene import Scene
from sphcore import Coverage, NearestSiteDistance, Study, _study
from sphcore._wording import Scale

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
    covers: tuple[Coverage, ...] = ()  # by the sites' own reaches, and then by the baseline's
    radius_km: float = EARTH_KM  # the sphere on which those lengths were measured

    @property
    def reaches(self) -> Floats:
        """By site, if they have their own."""
        return self.covers[0].reach

    def shown_r(self, r: float) -> list[float]:
        """r, unless the sites' own reaches take its place."""
        return [] if self.covers else [r]

    @property
    def mean(self) -> float:
        return float(self.moments[0])

    @property
    def largest(self) -> float:
        return self.law.support()[1]

    def is_on(self, scale: Scale) -> bool:
        """Whether it holds on that body. A site's own reach is another angle on another sphere."""
        has_lengths = bool(self.covers) and self.radius_km != scale.radius_km
        return self.law.ellipsoid == scale.ellipsoid and not has_lengths

    def body_for(self, scale: Scale) -> str | float:
        """The choice of WGS 84 may be a step ahead, and these figures must say what they are."""
        is_ellipsoid = self.law.ellipsoid and scale.radius_km == EARTH_KM
        return replace(scale, ellipsoid=is_ellipsoid).named

    def study(self, scale: Scale, reaches: Sequence[float] = (), **record: Any) -> Study:
        """The scene's, in a unit. It takes over these laws, and so costs next to nothing."""
        within = tuple(_study.as_typed(r * scale.per_radian) for r in reaches)
        scene = replace(
            self.scene,
            over=self.law.domain,
            within=within,
            unit=scale.unit,
            body=self.body_for(scale),
            **record,
        )
        before = self.baseline.law if self.baseline else None
        return _study.building_on(scene, self.law, before, *self.covers)


def analyse(
    scene: Scene, previous: Analysis | None = None, body: str | float = EARTH_KM
) -> Analysis:
    """`previous` lends whatever has not changed."""
    scale = Scale.on(body)
    same_region = previous is not None and previous.scene.over == scene.over
    same_region = same_region and bool(previous and previous.law.ellipsoid == scale.ellipsoid)
    known = [previous, previous.baseline] if previous and same_region else []

    def exact(part: Scene) -> Analysis:
        for other in known:
            if other and other.scene.sites is part.sites and other.scene.k == part.k:
                return replace(other, scene=part, baseline=None)
        reuse = previous.law if previous else None
        law = _study.QuietLaw(
            part.sites, part.measured_over, k=part.k, reuse=reuse, ellipsoid=scale.ellipsoid
        )
        return _measured(part, law)

    domain_buffers(scene.over)
    pinned = scene.baseline and Scene(scene.baseline, "Baseline", over=scene.over, k=scene.k)
    covers, baseline = _covers(scene, previous, scale), exact(pinned) if pinned else None
    return replace(exact(scene), baseline=baseline, covers=covers, radius_km=scale.radius_km)


def _covers(scene: Scene, previous: Analysis | None, scale: Scale) -> tuple[Coverage, ...]:
    if scene.reach is None:
        return ()
    if previous and previous.scene.origin == scene.origin:  # a saved layout may bring its sphere
        scene.checked(scale.radius_km)
    study: Study = replace(
        scene, over=scene.measured_over, within=None, unit="rad", body=scale.named
    )
    study = _study.building_on(study, *(previous.covers if previous else ()))
    return tuple(filter(None, [study.coverage, _study.baseline_coverage(study)]))


def compared(analysis: Analysis) -> Analysis:
    """As the report and the districts have it: see `with_comparison`."""
    scene = with_comparison(analysis.scene)
    body = analysis.body_for(Scale(radius_km=analysis.radius_km))
    return analysis if scene is analysis.scene else analyse(scene, analysis, body)


def lower_laws(law: NearestSiteDistance) -> Iterator[NearestSiteDistance]:
    """Those of each k below the law's, from 1 up. Together they could fill the memory."""
    for k in range(1, law.k):
        yield _study.law_like(law, k=k)


def is_live(scene: Scene) -> bool:
    """Whether the figures follow a drag, and do not wait for the drop."""
    return effort(len(scene.sites), scene.k) <= MAX_LIVE_DRAG_SITES


def is_quick(scene: Scene, *, with_lower: bool = False) -> bool:
    """Whether analysing takes so little time that other visitors can wait for it."""
    over = scene.measured_over
    is_step = scene.dragged is scene.sites and not over.area  # few points change hands in it
    size = over.size / (100 if is_step else 25)
    count = len(scene.sites) + len(scene.baseline or ())
    # Beyond the nearest site, a step measures the whole region again, whatever k is.
    *lower, own = (effort(count, k) + size * (4 if k > 1 else 1) for k in range(1, scene.k + 1))
    own += 3 * count + 4 * size if scene.reach and over.area else 0
    return own + (sum(lower) / 2 if with_lower else 0) <= 2_500  # those need no mesh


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
