"""What a download needs of the state, so that it can be made in a thread."""

from __future__ import annotations

from typing import Any, NamedTuple

from dashboard.model.analysis import Analysis, compared
from dashboard.model.randomness import UNASKED_SECONDS, Kept, Run
from sphcore import InputError, Study, _study
from sphcore._wording import Scale
from sphcore.experiments import Randomness, Simulation


class Snapshot(NamedTuple):
    analysis: Analysis
    simulation: Simulation | None
    scale: Scale
    r: float
    settings: dict[str, Any]
    picture: bytes = b""
    kept: Kept | None = None  # the latest random layouts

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

    def finding(self) -> Any:
        """Of the test of randomness. Its layouts are thrown again only if that is quick."""
        inside, setup = _study.to_test(self.study())
        run = Run(setup, self.settings["simulations"], self.settings["test_seed"])
        if self.kept and self.kept[0] == run:
            return _study.compare(inside, self.kept[1], setup.k)
        if run.seconds > UNASKED_SECONDS:
            raise InputError(
                "It has not been run for these sites: press Run, in Plan's Randomness."
            )
        return _study.compare(inside, _study.throw(*run), setup.k)

    def randomness(self) -> Randomness:
        return Randomness(self.study(), self.finding())
