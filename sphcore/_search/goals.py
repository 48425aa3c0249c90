"""What a search aims at, and the smooth costs that stand in for it."""

from dataclasses import dataclass

import numpy as np

from sphcore._geometry.vectors import Floats
from sphcore._laws.nearest import NearestSiteDistance

GOALS = ("mean", "max", "coverage")
_GREEDY_POWER = 8  # high enough to go for the worst hole, low enough to aim at its bulk


@dataclass(frozen=True)
class Power:
    """The cost log(E[distanceᵏ]) / k. Over points, `blur` radians round off the kink at zero."""

    order: float
    blur: float = 0.0


@dataclass(frozen=True)
class Shortfall:
    """Minus the share within `reach` radians. Over points, the step is `blur` radians wide."""

    reach: float
    blur: float = 0.0


Cost = Power | Shortfall


@dataclass(frozen=True)
class Goal:
    name: str
    radius: float
    within: float = 0.0  # in the unit of `radius`; 0 if the sites have their own reaches
    unit: str = ""  # its name, if the caller has one

    @property
    def reach(self) -> float:
        return min(self.within / self.radius, np.pi)

    @property
    def sign(self) -> int:
        """The figure times this is a loss, of which less is better."""
        return -1 if self.name == "coverage" else 1

    def figure(self, law: NearestSiteDistance) -> float:
        if self.name == "coverage":
            return float(law.cdf(self.within))
        return law.mean() if self.name == "mean" else law.support()[1]

    def loss(self, law: NearestSiteDistance) -> float:
        return self.sign * self.figure(law)

    def penalty(self, distance: Floats, blur: float) -> Floats:
        """What a point that stands for a patch `blur` wide pays for its distance, in radians."""
        if self.name == "coverage":
            width = min(blur, self.reach) or 1e-15
            return np.clip((distance - self.reach) / width + 0.5, 0, 1)
        return distance if self.name == "mean" else distance**_GREEDY_POWER

    def describe(self, figure: float, digits: int = 6) -> str:
        unit = "°" if self.unit == "deg" else self.unit and f" {self.unit}"
        figure = float(f"{figure:.{digits}g}")
        if self.name == "coverage":
            reach = f"{self.within:,.6g}{unit}" if self.within else "reach"
            return f"{100 * figure:.6g}% within {reach}"
        return f"a {'mean' if self.name == 'mean' else 'largest'} distance of {figure:,.6g}{unit}"
