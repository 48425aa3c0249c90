"""The numbers of an analysis, in the user's unit, as the page and the report show them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dashboard.model.analysis import COSINE_POWERS, POWERS, Analysis
from dashboard.model.regions import quantity_word
from dashboard.model.scene import Scene
from dashboard.wording import listed, shortened
from sphcore import Sites
from sphcore._geometry.vectors import angle_between
from sphcore._units import Scale, percent, position, readable
from sphcore.experiments import Simulation
from sphcore.planning import Gap, describe_place

GAPS_SHOWN = 10
_CHANGES_SHOWN = 50
_COLUMNS_SHOWN = 8
_RAISED = ["", "", "²", "³", "⁴", "⁵", "⁶"]
_ROUNDING = 1e-13  # a cosine moment this small is zero


class Figure(NamedTuple):
    key: str
    title: str
    value: float
    text: str
    detail: str
    baseline: str = ""
    change: str = ""
    verdict: str = ""  # "better" or "worse" than the baseline
    aside: str = ""  # beside the title


class GapRow(NamedTuple):
    place: str  # in words; empty off the Earth
    position: str
    distance: str
    sites: str


class Change(NamedTuple):
    """A site that a search added or moved."""

    name: str
    place: str
    position: str
    move: str
    lon: float
    lat: float


class Moment(NamedTuple):
    moment: str
    unit: str
    exact: float
    simulated: float | None
    standard_error: float | None
    relative_error: float | None

    def texts(self) -> tuple[str, str, str]:
        """With the digits that the standard error gives meaning to."""
        if self.simulated is None or self.standard_error is None:
            return readable(self.exact, 6, 6), "–", "–"
        sharpness = abs(self.simulated) / self.standard_error if self.standard_error else 1e4
        digits = min(12, max(2, math.ceil(math.log10(sharpness or 1)) + 1))
        return (
            readable(self.exact, max(6, digits), 6),
            f"{readable(self.simulated, digits, 5)} ± {readable(self.standard_error, 2, 4)}",
            "–" if self.relative_error is None else f"{readable(100 * self.relative_error, 2)}%",
        )


def headline(analysis: Analysis, scale: Scale, r: float) -> list[Figure]:
    over = analysis.scene.over
    whole = f"the {over.quantity}"
    nearer, farther = f"half of {whole} is nearer", f"5% of {whole} is farther"
    if quantity_word(over) == "People":
        whole, nearer, farther = "the population", "half live nearer", "5% live farther"
    where = f"over {over.describe(scale.radius_km).name}"
    where += "; sites filtered" * bool(analysis.scene.where)
    lon, lat = analysis.law.farthest_point()
    far, (far_place,) = _position(lon, lat, analysis), _places([lon], [lat], analysis, scale)
    labels = [
        ("mean", "Mean distance", where.replace("over the area around", "around")),
        ("median", "Median", nearer),
        ("q95", "95th percentile", farther),
        ("largest", "Farthest point", far_place or far),
        ("within", f"Within {scale.distance(r, trim=True)}", f"of {whole}"),
    ]
    figures = []
    for key, title, detail in labels:
        is_share = key == "within"
        text_of = percent if is_share else scale.distance
        value, *before = (
            float(one.law.cdf(r)) if is_share else getattr(one, key)
            for one in (analysis, analysis.baseline)
            if one
        )
        shown = value if is_share else value * scale.per_radian
        figure = Figure(
            key, title, shown, text_of(value), detail, aside=far * (detail == far_place)
        )
        if before:
            step = value - before[0]
            size = (
                f"{readable(100 * abs(step), 2)} points" if is_share else scale.distance(abs(step))
            )
            same = abs(step) <= 1e-10 * value
            figure = figure._replace(
                baseline=text_of(before[0]),
                change="no change" if same else f"{'+' if step > 0 else '−'}{size}",
                verdict="" if same else "better" if (step > 0) == is_share else "worse",
            )
        figures.append(figure)
    return figures


def moment_table(analysis: Analysis, simulation: Simulation | None, scale: Scale) -> list[Moment]:
    kinds = [(f"E[L{_RAISED[k]}]", scale.unit + _RAISED[k], scale.per_radian**k) for k in POWERS]
    kinds += [(f"E[cos{_RAISED[k] or ' '}L]", "", 1.0) for k in COSINE_POWERS]
    rows = []
    for index, (name, unit, factor) in enumerate(kinds):
        exact = float(analysis.moments[index]) * factor
        exact = 0.0 if not unit and abs(exact) < _ROUNDING else exact
        row = Moment(name, unit, exact, None, None, None)
        if simulation:
            value, error = (
                float(a[index]) * factor for a in (simulation.moments, simulation.errors)
            )
            row = Moment(name, unit, exact, value, error, abs(value / exact - 1) if exact else None)
        rows.append(row)
    return rows


def _position(lon: float, lat: float, analysis: Analysis) -> str:
    return position(lon, lat, 2 if analysis.median > 0.01 else 4)


def _places(lon: list[float], lat: list[float], analysis: Analysis, scale: Scale) -> list[str]:
    """In words. Other spheres have no towns."""
    if scale.body != "Earth":
        return [""] * len(lon)
    return describe_place(lon, lat, scale.unit, over=analysis.scene.over)


def gap_rows(analysis: Analysis, gaps: Sequence[Gap], scale: Scale) -> list[GapRow]:
    names = analysis.scene.sites.names
    places = _places([gap.lon for gap in gaps], [gap.lat for gap in gaps], analysis, scale)
    return [
        GapRow(
            place,
            _position(gap.lon, gap.lat, analysis),
            scale.distance(gap.distance),
            listed([shortened(names[site], 80) for site in gap.sites], 4),
        )
        for gap, place in zip(gaps, places, strict=True)
    ]


def search_changes(
    before: Sites, after: Sites, analysis: Analysis, scale: Scale
) -> tuple[list[Change], int]:
    """The first few, and how many there are. A search keeps the order, and puts new sites last."""
    moves = angle_between(before.xyz, after.xyz[: len(before)])
    changed = np.append(np.flatnonzero(moves), np.arange(len(before), len(after)))
    rows = changed[:_CHANGES_SHOWN]
    lon, lat = after.lon[rows].tolist(), after.lat[rows].tolist()
    places = _places(lon, lat, analysis, scale)
    changes = [
        Change(
            shortened(after.names[row], 80),
            place,
            _position(east, north, analysis),
            f"moved {scale.distance(moves[row])}" if row < len(before) else "new",
            east,
            north,
        )
        for row, place, east, north in zip(rows, places, lon, lat, strict=True)
    ]
    return changes, len(changed)


def new_places(analysis: Analysis, scale: Scale) -> list[tuple[str, str, str]]:
    """The name, position and move of each site that is not where one of the baseline's is."""
    if analysis.baseline is None:
        return []
    sites, before = analysis.scene.sites, analysis.baseline.scene.sites
    named = Counter(before.names)
    origins = {
        name: xyz for name, xyz in zip(before.names, before.xyz, strict=True) if named[name] == 1
    }
    places = []
    distances, _ = analysis.baseline.law.nearest(sites.lon, sites.lat)
    for row in np.flatnonzero(distances > sites.MERGE_DISTANCE):
        name = sites.names[row]
        if name in origins:
            move = "moved " + scale.distance(float(angle_between(origins[name], sites.xyz[row])))
        else:
            move = "" if named[name] else "new"
        places.append((name, position(sites.lon[row], sites.lat[row], 4), move))
    # Another operator's sites are not news, even if a few stand on the baseline's masts.
    is_another_network = 2 * len(places) > len(sites) and not origins.keys() & set(sites.names)
    return [] if is_another_network else places


def site_lines(analysis: Analysis, site: int, scale: Scale) -> list[str]:
    """A site's name and position, and its cell's figures."""
    sites, over, cell = analysis.scene.sites, analysis.scene.over, analysis.law.cell_law(site)
    lines = [sites.names[site], position(sites.lon[site], sites.lat[site], 4)]
    if cell is None:
        return [*lines, f"Serves none of {over.describe(scale.radius_km).name}"]
    amount = f"{quantity_word(over)} {scale.amount(cell.total, over.dimension)}"
    return [
        *lines,
        f"{amount} ({percent(cell.total / analysis.law.total)})",
        f"Mean {scale.distance(cell.mean())}, farthest {scale.distance(cell.support()[1])}",
    ]


def column_lines(scene: Scene, site: int) -> list[str]:
    """A site's repeats and values. The columns that colour or filter come first."""
    columns = scene.sites.columns.take([site])
    names = [name for name in dict.fromkeys([scene.colour_by, *scene.where, *columns]) if name]
    lines = [
        f"{shortened(name, 24)}: {shortened(text, 48)}"
        for name in names
        if (text := columns.texts(name)[0]).strip()
    ]
    if repeats := scene.repeats(site):
        lines.insert(0, f"Also here: {listed([shortened(name, 24) for name in repeats], 3)}")
    rest = len(lines) - _COLUMNS_SHOWN
    return lines if rest < 2 else [*lines[:_COLUMNS_SHOWN], f"and {rest:,} more, in Plan's table"]
