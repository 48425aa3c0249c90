"""The report, and the figures for print, which the library draws."""

from __future__ import annotations

import io
from collections.abc import Callable
from functools import partial
from typing import Any

from dashboard.exports.downloads import Download, Export
from dashboard.exports.snapshot import Snapshot
from dashboard.model.figures import report_of
from sphcore import plot

Draw = Callable[[Snapshot], Any]  # it gives matplotlib Axes
_FORMATS = ("pdf", "svg", "png")
_SAMPLES = 10_000  # for a report that is asked for while the page is still simulating


def _report(shot: Snapshot) -> Download:
    analysis, simulation = shot.compared(), shot.simulation or _SAMPLES
    districts = analysis.scene.districts
    report = report_of(analysis, shot.scale, shot.reaches, simulation, districts=districts)
    return Download(report.to_html().encode(errors="replace"))


def _drawn(draw: Any, shot: Snapshot) -> Any:
    analysis, scale = shot.compared(), shot.scale
    return draw(
        analysis.law,
        within=shot.r,
        unit=scale.unit,
        body=scale.radius_km,
        baseline=analysis.baseline and analysis.baseline.law,
        pyplot=False,
    )


def _distribution(shot: Snapshot) -> Any:
    return _drawn(partial(plot.distribution, lower=shot.shows_lower), shot)


def _figure(draw: Draw, format: str, shot: Snapshot) -> Download:
    file = io.BytesIO()
    draw(shot).figure.savefig(file, format=format)
    return Download(file.getvalue())


def in_each_format(name: str, draw: Draw) -> tuple[Export, ...]:
    stem = name.lower().replace(" ", "-")
    return tuple(
        Export(f"{name} ({kind.upper()})", f"-{stem}.{kind}", partial(_figure, draw, kind))
        for kind in _FORMATS
    )


REPORT = Export("Report (HTML)", "-report.html", _report)
MAPS = in_each_format("Map", partial(_drawn, plot.map))
DISTRIBUTIONS = in_each_format("Distribution", _distribution)
GLOBE = Export("Globe (PNG)", "-globe.png", lambda shot: Download(shot.picture), needs_picture=True)
