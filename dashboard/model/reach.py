"""The part of a visitor's state that knows r: as they set it, or else as the layout suggests."""

from __future__ import annotations

import math
from typing import Any

import param

from dashboard.model.analysis import Analysis
from dashboard.model.regions import EARTH_KM
from dashboard.model.settings import Settings, satellite_r
from sphcore import _study
from sphcore._wording import Scale, satellite_remark
from sphcore._wording.subject import Subject


class ReachState(Settings):
    analysis = param.Parameter(doc="The scene on screen, with its figures.")

    def __init__(self, analysis: Analysis, **settings: Any) -> None:
        super().__init__(analysis=analysis, **settings)
        self._typical = _quantiles(analysis)
        self._carried_r: float | None = None  # a chosen r, if it is from other sites or ground

    @property
    def scale(self) -> Scale:
        return Scale(self.unit, self.radius_km, self.ellipsoid and self.radius_km == EARTH_KM)

    @property
    def is_earth(self) -> bool:
        return self.scale.body == "Earth"

    @property
    def r(self) -> float:
        return self.usual_r if self.chosen_r is None else self.chosen_r

    @property
    def shown_r(self) -> list[float]:
        return self.analysis.shown_r(self.r)

    @property
    def subject(self) -> Subject:
        """What is on screen, for the library to word."""
        study = self.analysis.study(self.scale, self.shown_r)
        return Subject(study, self.analysis.scene.where)

    @property
    def usual_r(self) -> float:
        """What r is if the visitor sets none."""
        return self._rounded(*self._typical) if self.auto_r is None else self.auto_r

    @property
    def is_r_outgrown(self) -> bool:
        """Whether r was chosen for other sites or ground, and here covers all or next to none."""
        if self.chosen_r is None or self.chosen_r != self._carried_r:
            return False
        return not 0.001 < self.analysis.law.cdf(self.chosen_r) < 1 - 1e-12

    def settings(self) -> dict[str, Any]:
        """With `auto_r`, if edits have left r at a figure that these sites would not give."""
        afresh = self._rounded(*_quantiles(self.analysis))
        is_left = self.chosen_r is None and self.r != afresh
        return super().settings() | {"auto_r": self.r if is_left else None}

    @property
    def satellite_remark(self) -> str:
        """It is empty unless r is the satellite's reach."""
        satellite = {"altitude": self.altitude, "elevation": self.elevation}
        return satellite_remark(self.chosen_r or 0, satellite, self.scale)

    def _move_to_sphere(self, radius_km: float) -> bool:
        """Lengths that the visitor set stay those lengths, and a satellite's reach its reach.

        Answers whether they all fit.
        """
        if radius_km == self.radius_km:
            return True
        stretch = self.scale.per_radian / Scale(self.unit, radius_km).per_radian
        chosen = None if self.chosen_r is None else self.chosen_r * stretch
        if self.satellite_remark:
            chosen = satellite_r(self.altitude, self.elevation, radius_km)
        further = [r * stretch for r in self.further]
        self._carried_r = chosen and min(chosen, math.pi)
        self.param.update(
            radius_km=radius_km,
            chosen_r=self._carried_r,
            auto_r=None,
            further=sorted({min(r, math.pi) for r in further}),
        )
        return max([chosen or 0, *further]) <= math.pi * (1 + 1e-12)

    def _follow_layout(self, *, is_other: bool) -> None:
        """For a new k; or, if `is_other`, for other sites or ground."""
        self._typical, self.auto_r = _quantiles(self.analysis), None
        if is_other:
            self._carried_r = self.chosen_r

    def _follow_body(self, analysis: Analysis) -> None:
        """For the same scene. An r that is not chosen becomes the one that a reload would give."""
        if analysis.law.ellipsoid != self.analysis.law.ellipsoid:
            self._typical = _quantiles(analysis)
        self.analysis = analysis

    def _rounded(self, median: float, q95: float) -> float:
        return _study.usual_reach(median, q95, self.analysis.law.discrete, self.scale.per_radian)


def _quantiles(analysis: Analysis) -> tuple[float, float]:
    first = analysis.baseline or analysis
    return first.median, first.q95
