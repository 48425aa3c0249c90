"""A curve in the band of random layouts, and its difference from their mean."""

from __future__ import annotations

import numpy as np

from dashboard.arrays import Floats
from dashboard.plots import charts
from sphcore._wording import round_up
from sphcore._wording.randomness import BAND

KEYS = [
    ("exact", "these sites"),
    ("simulation dashed", "random: mean"),
    ("simulation filled", BAND),
]
OUTSIDE_KEY = ("outside", "outside it")


class ChanceCharts:
    def __init__(self, *, is_lesson: bool = False) -> None:
        """A lesson's are large, show single layouts, and keep their scale from throw to throw."""
        self._least = 20.0 if is_lesson else 1e-3  # percentage points, on either side
        font = 16 if is_lesson else 12

        def layers() -> dict[str, charts.Layer]:
            own = {"band": charts.area("simulation")}
            if is_lesson:
                own["thrown"] = charts.line("muted", 0.7, alpha=0.35)
                own["latest"] = charts.line("simulation", 2.5)
            else:
                own["middle"] = charts.line("simulation", 1.6, "dashed")
            exact = charts.line("exact", font / 5.5)
            return own | {"exact": exact, "outside": charts.marks("radius", "circle", 3)}

        self.curve = charts.Chart(layers(), percent=True, font=font)
        self.difference = charts.Chart(layers(), font=font)

    def draw(
        self, r: Floats, zero: Floats, layers: dict[str, Floats], side: np.ndarray | None
    ) -> None:
        """`layers` are shares: "band" has two rows, and "thrown" any number. `zero` is what the
        lower chart takes off them."""
        rows = {name: np.atleast_2d(shares) for name, shares in layers.items()}
        for chart, shift, factor in ((self.curve, 0, 1), (self.difference, zero, 100)):
            shown = {name: factor * (shares - shift) for name, shares in rows.items()}
            set_band(chart, r, shown.get("band"))
            for name in ("thrown", "latest", "middle", "exact"):
                lines = shown.get(name, np.empty((0, len(r))))
                gaps = np.full((len(lines), 1), np.nan)  # which lift the pen
                chart.set(
                    name, np.tile(np.append(r, np.nan), len(lines)), np.c_[lines, gaps].ravel()
                )
            points = () if side is None else (r[side != 0], shown["exact"][0][side != 0])
            chart.set("outside", *points)
        self.curve.set_axes((0, r[-1]), (0, 1.02))
        spread = np.vstack([np.zeros(len(r)), *shown.values()])
        low, high = (
            round_up(max(1.05 * end, self._least)) for end in (-spread.min(), spread.max())
        )
        self.difference.set_axes((0, r[-1]), (-low, high))


def set_band(chart: charts.Chart, r: Floats, limits: Floats | None) -> None:
    """`limits` are the lower row and the upper."""
    if limits is None:
        chart.set("band")
    else:
        chart.set("band", np.append(r, r[::-1]), np.append(limits[0], limits[1][::-1]))
