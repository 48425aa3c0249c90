"""The numbers of an analysis, in the user's unit, as the page shows them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from dashboard.model.analysis import Analysis
from dashboard.model.changed_sites import NEW, earlier_sites
from dashboard.model.rows import name_and_sign
from dashboard.model.scene import Scene
from sphcore import NearestSiteDistance, report
from sphcore._geometry.vectors import angle_between
from sphcore._units import Scale
from sphcore._wording import listed, nth_nearest, percent, position, shortened
from sphcore.experiments import Simulation
from sphcore.planning import Gap, describe_place

GAPS_SHOWN = 10
_LEAST_REACH = 1e-12  # radians; a search needs more than none
_CHANGES_SHOWN = 50
_COLUMNS_SHOWN = 8


class Change(NamedTuple):
    """A site that is new or has moved."""

    name: str
    place: str
    position: str
    move: str
    lon: float
    lat: float


def report_of(
    analysis: Analysis,
    scale: Scale,
    r: float | Sequence[float] | None = None,
    simulation: Simulation | int | None = None,
    **more: Any,
) -> Any:
    """The library's report, which works out only the parts that are asked for."""
    scene = analysis.scene
    return report(
        analysis.law,
        r,
        unit=scale.unit,
        body=scale.radius_km,
        baseline=analysis.baseline.law if analysis.baseline else None,
        simulation=simulation,
        title=scene.label,
        baseline_title=scene.baseline_label,
        where=scene.where,
        notes=scene.notes + scene.k_notes,
        **more,
    )


def headline(analysis: Analysis, scale: Scale, r: float) -> Sequence[Any]:
    return report_of(analysis, scale, r).headline


def moment_table(analysis: Analysis, simulation: Simulation | None, scale: Scale) -> Sequence[Any]:
    return report_of(analysis, scale, simulation=simulation).moments


def gap_reach(law: NearestSiteDistance, ranking: str, r: float) -> float | None:
    """The distance by which gaps are ranked; None if the farthest come first."""
    return max(r, _LEAST_REACH) if law.discrete and ranking == "people" else None


def gap_rows(analysis: Analysis, gaps: Sequence[Gap], scale: Scale) -> Sequence[Any]:
    return report_of(analysis, scale).gaps(gaps)


def _position(lon: float, lat: float, analysis: Analysis) -> str:
    return position(lon, lat, 2 if analysis.median > 0.01 else 4)


def _places(lon: list[float], lat: list[float], analysis: Analysis, scale: Scale) -> list[str]:
    """In words. Other spheres have no towns."""
    if scale.body != "Earth":
        return [""] * len(lon)
    return describe_place(lon, lat, scale.unit, over=analysis.scene.over)


def change_rows(analysis: Analysis, scale: Scale) -> tuple[list[Change], int]:
    """The first few, and how many there are."""
    before, after = earlier_sites(analysis.scene), analysis.scene.sites
    if before is after:
        return [], 0
    changed, origins, _ = after.changes(before)
    rows, origins = changed[:_CHANGES_SHOWN], origins[:_CHANGES_SHOWN]
    moves = angle_between(before.xyz[origins.clip(0)], after.xyz[rows])
    lon, lat = after.lon[rows].tolist(), after.lat[rows].tolist()
    places = _places(lon, lat, analysis, scale)
    changes = [
        Change(
            shortened(after.names[row], 80),
            place,
            _position(east, north, analysis),
            f"moved {scale.distance(move)}" if origin >= 0 else "new" if origin == NEW else "moved",
            east,
            north,
        )
        for row, origin, move, place, east, north in zip(
            rows, origins, moves, places, lon, lat, strict=True
        )
    ]
    return changes, len(changed)


def site_lines(analysis: Analysis, site: int, scale: Scale) -> list[str]:
    """A site's name and position, and its cell's figures."""
    sites, over, cell = analysis.scene.sites, analysis.scene.over, analysis.law.cell_law(site)
    lines = [sites.names[site], position(sites.lon[site], sites.lat[site], 4)]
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
    if repeats := scene.repeats(site):
        lines.insert(0, f"Also here: {listed([shortened(name, 24) for name in repeats], 3)}")
    rest = len(lines) - _COLUMNS_SHOWN
    return lines if rest < 2 else [*lines[:_COLUMNS_SHOWN], f"and {rest:,} more, in Plan's table"]
