"""Time against error. Runs are marks, and what is extrapolated from them is dashed."""

from __future__ import annotations

from typing import Any

from bokeh import models

from dashboard.plots.charts import Chart, Layer, line, marks

METHOD_INKS = {"Exact": "exact", "Grid integration": "selected", "Monte Carlo": "simulation"}
_MARKS = {"Exact": "diamond", "Grid integration": "square", "Monte Carlo": "circle"}
KEYS = [
    ("exact", "exact"),
    ("selected", "grid"),
    ("simulation", "Monte Carlo"),
    ("dashed", "extrapolated"),
]
_YEAR = 365.25 * 86_400
TIME_TICKS = {
    1e-3: "1 ms",
    1: "1 s",
    3600: "1 hour",
    _YEAR: "1 year",
    1e3 * _YEAR: "1,000 years",
    1e6 * _YEAR: "a million years",
    1e9 * _YEAR: "a billion years",
}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
ERROR_TICKS = {
    float(f"1e-{power}"): f"10⁻{str(power).translate(_RAISED)}" for power in range(2, 17, 2)
}
# Numbers as keys of `major_label_overrides` would have to survive rounding on their way.
_NAMED = "return names[ticks_.findIndex((at) => Math.abs(at / tick - 1) < 1e-6)]"


class ErrorChart(Chart):
    def __init__(self) -> None:
        layers: dict[str, Layer] = {}
        for method, ink in reversed(METHOD_INKS.items()):
            layers[method] = line(ink, 2.2)
            layers[f"{method} beyond"] = line(ink, 1.8, "dashed")
            layers[f"{method} runs"] = marks(ink, _MARKS[method], 13 if method == "Exact" else 7)
        super().__init__(layers, log=True)
        for axis, names in (
            (self.figure.xaxis[0], ERROR_TICKS),
            (self.figure.yaxis[0], TIME_TICKS),
        ):
            axis.ticker = models.FixedTicker(ticks=list(names))
            axis.formatter = models.CustomJSTickFormatter(
                args={"ticks_": list(names), "names": list(names.values())}, code=_NAMED
            )
        # The usual policy needs a rising axis.
        self.figure.xaxis.major_label_policy = models.AllLabels()
        self.figure.xgrid.ticker = self.figure.xaxis[0].ticker
        self.figure.ygrid.ticker = self.figure.yaxis[0].ticker
        self.set_titles("error in the share within r (more accurate to the right)", "time")

    def show(self, result: Any) -> None:
        """`result` is what `time_against_error` gives."""
        for method in METHOD_INKS:
            runs = [run for run in result.runs if run.method == method]
            self.set(f"{method} runs", [run.error for run in runs], [run.seconds for run in runs])
            self.set(method, *result.line(method))
            self.set(f"{method} beyond", *result.line(method, extrapolated=True))
        errors = [1e-2, 1e-12, *(row["error"] for row in result.records())]
        times = [1e-3, 1, *(row["seconds"] for row in result.records())]
        self.set_axes((1.5 * max(errors), min(errors) / 2), (min(times) / 5, 5 * max(times)))
