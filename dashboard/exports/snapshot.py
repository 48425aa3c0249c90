"""What a download needs of the state, so that it can be made in a thread."""

from __future__ import annotations

from typing import Any, NamedTuple

from dashboard.model.analysis import Analysis
from sphcore import NearestSiteDistance
from sphcore._units import Scale
from sphcore.experiments import Simulation


class Snapshot(NamedTuple):
    analysis: Analysis
    simulation: Simulation | None
    scale: Scale
    r: float
    settings: dict[str, Any]
    picture: bytes = b""

    def law_in_unit(self) -> NearestSiteDistance:
        law = self.analysis.law
        return NearestSiteDistance(law.sites, law.domain, self.scale.per_radian, reuse=law)
