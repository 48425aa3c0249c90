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
        """r, and the further distances of the table of districts if there is one."""
        has_table = self.analysis.scene.districts is not None
        return _study.distinct_reaches([self.r, *(self.settings["further"] if has_table else ())])

    @property
    def shows_lower(self) -> bool:
        """Whether the CDF has the curves for 1 to k."""
        return self.settings["curves"] == "all" and self.analysis.scene.k > 1

    def study(self, *reaches: float) -> Study:
        """As it is on screen: with r, unless other reaches are given."""
        return self.analysis.study(self.scale, reaches or [self.r], settings=self.settings)

    def compared(self) -> Snapshot:
        return self._replace(analysis=compared(self.analysis))
