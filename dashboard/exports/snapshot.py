"""What a download needs of the state, so that it can be made in a thread."""

from __future__ import annotations

from typing import Any, NamedTuple

from dashboard.model.analysis import Analysis, compared
from sphcore import Study, _study
from sphcore._wording import Scale
from sphcore.experiments import Simulation


class Snapshot(NamedTuple):
    analysis: Analysis
    simulation: Simulation | None
    scale: Scale
    r: float
    settings: dict[str, Any]
    picture: bytes = b""

    @property
    def reaches(self) -> list[float]:
        """r unless the sites have a reach, and the further distances of any table of districts."""
        has_table = self.analysis.scene.districts is not None
        further = self.settings["further"] if has_table else []
        return _study.distinct_reaches([*self.analysis.shown_r(self.r), *further])

    @property
    def shows_lower(self) -> bool:
        """Whether the CDF has the curves for 1 to k."""
        return self.settings["curves"] == "all" and self.analysis.scene.k > 1

    def study(self, *reaches: float) -> Study:
        """As it is on screen: with r, unless other reaches are given."""
        shown = reaches or self.analysis.shown_r(self.r)
        return self.analysis.study(self.scale, shown, settings=self.settings)

    def compared(self) -> Snapshot:
        return self._replace(analysis=compared(self.analysis))
