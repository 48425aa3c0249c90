"""What the plot of a distribution shows. Unlike a map, it may be of a law that has no sites."""

from __future__ import annotations

from typing import NamedTuple

from sphcore._laws.law import Law
from sphcore._units import Scale
from sphcore._wording.subject import Subject


class Curves(NamedTuple):
    law: Law
    scale: Scale
    reaches: tuple[float, ...]  # in the scale's unit
    subject: Subject | None = None

    @classmethod
    def of(cls, subject: Subject) -> Curves:
        return cls(subject.law, subject.scale, subject.reaches, subject)

    @property
    def factor(self) -> float:
        """From the law's unit to the one shown."""
        return self.scale.per_radian / self.law.radius

    @property
    def baseline(self) -> Law | None:
        return self.subject.baseline if self.subject else None

    @property
    def k(self) -> int:
        return self.subject.study.k if self.subject else 1

    @property
    def whole(self) -> str:
        if self.subject:
            return self.subject.study.over.whole
        return "the weight" if self.law.discrete else "the area"

    def share_within(self, reach: float, law: Law | None = None) -> float:
        return float((law or self.law).cdf(reach / self.factor))
