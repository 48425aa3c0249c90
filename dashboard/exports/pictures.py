"""The report, and the figures for print, which the library draws."""

from __future__ import annotations

import io
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from dashboard.exports.downloads import Download, Export
from dashboard.exports.snapshot import Snapshot
from dashboard.model.figures import GAPS_SHOWN, gap_reach, report_of
from dashboard.wording import satellite_reach
from sphcore import planning, plot

Draw = Callable[[Snapshot], Any]  # it gives matplotlib Axes
_FORMATS = ("pdf", "svg", "png")
_SAMPLES = 10_000  # for a report that is asked for while the page is still simulating


def _report(shot: Snapshot) -> Download:
    analysis, simulation = shot.compared(), shot.simulation or _SAMPLES
    districts = analysis.scene.districts
    report = report_of(
        analysis, shot.scale, shot.reaches, simulation, districts=districts, remark=_satellite(shot)
    )
    return Download(report.to_html().encode(errors="replace"))


def _satellite(shot: Snapshot) -> str:
    """What r stands for, if it is the reach of the satellite that Coverage describes."""
    altitude, elevation = shot.settings["altitude"], shot.settings["elevation"]
    reach = planning.footprint(altitude, elevation, shot.scale.radius_km) / shot.scale.radius_km
    if not (reach and math.isclose(shot.r, reach, rel_tol=1e-5)):  # a field shows six digits
        return ""
    return satellite_reach(altitude, elevation, shot.scale.distance(shot.r))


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


def _map(shot: Snapshot) -> Any:
    """The largest gaps are numbered while they are on the screen."""
    settings = shot.settings
    is_listed = (settings["tab"], settings["tool"]) == ("plan", "gaps")
    by_distance = gap_reach(shot.analysis.law, settings["ranking"], shot.r) is None
    return _drawn(partial(plot.map, gaps=GAPS_SHOWN if is_listed and by_distance else 0), shot)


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
MAPS = in_each_format("Map", _map)
DISTRIBUTIONS = in_each_format("Distribution", _distribution)
GLOBE = Export("Globe (PNG)", "-globe.png", lambda shot: Download(shot.picture), needs_picture=True)
