"""What the page alone says of an analysis. The library words the rest."""

from __future__ import annotations

from typing import Any

from dashboard.model.analysis import Analysis
from dashboard.model.scene import Scene
from sphcore import Study, _study, planning
from sphcore._wording import Scale, listed, name_and_sign, nth_nearest, percent, position, shortened
from sphcore._wording.places import GAPS_SHOWN
from sphcore._wording.subject import Subject

_LEAST_REACH = 1e-12  # a search needs more than none
_COLUMNS_SHOWN = 8


def gap_ranking(analysis: Analysis, chosen: str) -> str:
    """An area has no people: there that choice stands for holes if the sites have a reach."""
    if chosen == "people" and not analysis.law.discrete:
        return "holes" if analysis.covers else "distance"
    return chosen


def ranked_gaps(study: Study, ranking: str) -> Any:
    """By "people" or by "distance", with r as the study's one distance if there is no reach."""
    if ranking == "distance":
        return planning.gaps(study.law, GAPS_SHOWN)
    r = next(iter(Subject(study).reaches), None)
    return _study.ranked_gaps(study, GAPS_SHOWN, None if r is None else max(r, _LEAST_REACH))


def marker_classes(scene: Scene) -> dict[str, Any]:
    """The colours of the sites' markers, for the globe."""
    return scene.colouring._asdict() if scene.colouring else {}


def site_lines(analysis: Analysis, site: int, scale: Scale) -> list[str]:
    """A site's name and position, and its cell's figures."""
    sites, over, cell = analysis.scene.sites, analysis.scene.over, analysis.law.cell_law(site)
    lines = [sites.names[site], position(sites.lon[site], sites.lat[site], 4)]
    if analysis.covers:
        lines.append(f"Reaches {scale.distance(analysis.reaches[site], trim=True)}")
    k, nth = analysis.scene.k, nth_nearest(analysis.scene.k)
    if cell is None:
        verb = "Serves" if k == 1 else f"Is the {nth} site to"
        return [*lines, f"{verb} none of {over.describe(scale.radius_km).name}"]
    heading = over.heading if k == 1 else f"As the {nth} site: {over.heading.lower()}"
    amount = scale.amount(cell.total) if over.area else over.amount(cell.total)
    return [
        *lines,
        f"{heading} {amount} ({percent(cell.total / analysis.law.total)})",
        f"Mean {scale.distance(cell.mean())}, farthest {scale.distance(cell.support()[1])}",
    ]


def column_lines(scene: Scene, site: int) -> list[str]:
    """A site's repeats and values. The columns that colour or filter come first."""
    columns = scene.sites.columns.take([site])
    tested = (name_and_sign(key, columns)[0] for key in scene.where)
    names = [name for name in dict.fromkeys([scene.colour_by, *tested, *columns]) if name]
    lines = [
        f"{shortened(name, 24)}: {shortened(text, 48)}"
        for name in names
        if (text := columns.texts(name)[0]).strip()
    ]
    if repeats := scene.names_at(site):
        lines.insert(0, f"Also here: {listed([shortened(name, 24) for name in repeats], 3)}")
    rest = len(lines) - _COLUMNS_SHOWN
    return lines if rest < 2 else [*lines[:_COLUMNS_SHOWN], f"and {rest:,} more, in Plan's table"]
