"""The report, and the figures for print, which the library draws."""

from __future__ import annotations

import io
from collections.abc import Callable
from functools import partial
from typing import Any, cast

from dashboard.exports.downloads import Download, Export
from dashboard.exports.snapshot import Snapshot
from dashboard.model.figures import gap_ranking
from sphcore import InputError, plot, report
from sphcore._wording.places import GAPS_SHOWN

Draw = Callable[[Snapshot], Any]  # it gives matplotlib Axes
_FORMATS = ("pdf", "svg", "png")
_SAMPLES = 10_000  # for a report that is asked for while the page is still simulating


def _report(shot: Snapshot) -> Download:
    shot, test, notes = shot.compared(), None, []
    if shot.settings.get("test") == "reported":
        try:
            test = shot.randomness()
        except InputError as error:
            notes = [f"The test of randomness is left out. {error}"]
            shot = shot._replace(settings=shot.settings | {"test": "unreported"})
    study, simulation = shot.study(*shot.reaches), shot.simulation or _SAMPLES
    page = report(study, simulation=simulation, notes=shot.analysis.scene.k_notes, randomness=test)
    return Download(page.to_html().encode(errors="replace"), notes)


def _map(shot: Snapshot) -> Any:
    """The gaps, or with own reaches the holes, are numbered while they are on the screen."""
    settings = shot.settings
    is_listed = (settings["tab"], settings["tool"]) == ("plan", "gaps")
    numbered = "holes" if shot.analysis.covers else "distance"
    is_listed = is_listed and gap_ranking(shot.analysis, settings["ranking"]) == numbered
    shade = "count" if settings["colour"] == "count" else "distance"
    gaps = GAPS_SHOWN if is_listed else 0
    return plot.map(shot.compared().study(), gaps=gaps, shade=shade, pyplot=False)


def district_map(shot: Snapshot, districts: Any) -> Any:
    """Shaded as on the screen, where "beyond2" is of the second distance. The share within r
    stands in for no shading, and for a distance that is gone."""
    key, reaches = shot.settings["shade"], [*shot.analysis.covers[:1], *shot.reaches]
    shade = key.rstrip("234")
    place = int(key.removeprefix(shade) or 1) - 1
    if shade == "none" or place >= len(reaches):
        shade, place = "within", 0
    study = shot.study(cast(float, reaches[place])).replace(reach=None) if place else shot.study()
    return plot.map(study, districts=districts, shade=shade, pyplot=False)


def _distribution(shot: Snapshot) -> Any:
    return plot.distribution(shot.compared().study(), lower=shot.shows_lower, pyplot=False)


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
