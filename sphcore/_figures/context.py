"""What tells the reader where a map is: land, borders, names and the scale bar."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.markers import TICKUP
from matplotlib.path import Path
from matplotlib.transforms import ScaledTranslation

from sphcore._atlas.basemap import Label, basemap
from sphcore._domains.domain import Domain
from sphcore._figures.lettering import legible, style, width_of
from sphcore._figures.numbers import plain, round_below
from sphcore._figures.panel import Panel
from sphcore._figures.paper import INK, MUTED, POINTS_PER_INCH, SMALL
from sphcore._geometry.vectors import Flags, Floats
from sphcore._units import Scale

SEA, LAND, BARE = "#f0f5fa", "#e0dfdc", "#efefed"
_SHORE, _BORDER = "#44505f", "#5d5666"
_STATES_BELOW = 45  # degrees of width
_ROOM_FOR_A_NAME = 4200  # square points
_NAMES = {
    "country": {"color": "#4a4555", "weight": "bold"},
    "state": {"color": MUTED, "style": "italic"},
    "town": {"color": INK},
}


class Earth(NamedTuple):
    """What a panel shows of the Earth, for the layers above it."""

    water: Path
    is_water: Callable[[Floats, Floats], Flags]  # of longitudes and latitudes
    labels: list[Label]


def draw_ground(panel: Panel, is_earth: bool) -> Earth | None:
    panel.fill(panel.edge.get_path(), SEA if is_earth else BARE, 0)
    if not is_earth:
        return None
    frame = panel.frame
    resolution = frame.degrees / panel.width / 2
    maps = [(basemap(window, resolution), window, turn) for window, turn in frame.windows]

    def layer(name: str) -> Path:
        parts = [frame.shapes(getattr(one, name), window, turn) for one, window, turn in maps]
        return panel.path(np.concatenate(parts), detail=0.6)

    def is_water(lon: Floats, lat: Floats) -> Flags:
        dry = [
            shapely.contains_xy(one.land, lon, lat) & ~shapely.contains_xy(one.lakes, lon, lat)
            for one, _, _ in maps
        ]
        return np.asarray(~np.any(dry, axis=0))

    land, lakes = layer("land"), layer("lakes")
    panel.fill(land, LAND, 0.1)
    panel.fill(lakes, SEA, 0.2)
    if frame.degrees < _STATES_BELOW:
        panel.stroke(layer("states"), _BORDER, 0.25, 4, alpha=0.45)
    panel.stroke(lakes, _SHORE, 0.25, 4, alpha=0.7)
    panel.stroke(layer("borders"), _BORDER, 0.25 if frame.is_world else 0.5, 4, alpha=0.8)
    panel.stroke(layer("coasts"), _SHORE, 0.4, 4, gid="coasts")
    # Paths are filled by their winding, so land that runs backwards is a hole in the sheet.
    sheet = panel.path([shapely.box(*frame.box)])
    holes = Path(np.asarray(land.vertices)[::-1], np.roll(np.asarray(land.codes)[::-1], 1))
    labels = [label for one, _, _ in maps for label in one.labels]
    return Earth(Path.make_compound_path(sheet, holes, lakes), is_water, labels)


def name_places(panel: Panel, labels: list[Label], domain: Domain) -> None:
    """The best known first, and those in what is measured a little sooner."""
    if not labels:
        return
    lon, lat, zoom = np.array([(label.lon, label.lat, label.zoom) for label in labels]).T
    xy = panel.frame.project(lon, lat)
    order = np.argsort(zoom - 1.5 * domain.contains(lon, lat), kind="stable")
    room = math.ceil(panel.width * panel.height / _ROOM_FOR_A_NAME)
    apart = 0.45 * math.sqrt(_ROOM_FOR_A_NAME) / panel.zoom
    quota = {"country": math.ceil(0.6 * room), "state": room // 5, "town": room}
    written: dict[str, Floats] = {}
    for row in order[panel.frame.holds(xy[order])][:600]:
        kind, name = labels[row].kind, legible(labels[row].name, 28)
        is_crowded = any(math.dist(xy[row], other) < apart for other in written.values())
        if not name or name in written or is_crowded or not quota[kind] or len(written) == room:
            continue
        if panel.label(name, xy[row], SMALL, gap=2.4 if kind == "town" else 0, **_NAMES[kind]):
            written[name], quota[kind] = xy[row], quota[kind] - 1
            if kind == "town":
                panel.dots(xy[[row]], 2.6, 9.5, marker="s", fc="white", ec=INK, lw=0.5)
                panel.take_spots(xy[[row]], 3)


def scale_bar_depth(panel: Panel) -> float:
    """The points that it needs beneath the degrees of a world map, whose corner it stands in."""
    return 0 if not panel.frame.is_world else 4 if panel.width >= 430 else 25


def draw_scale_bar(panel: Panel, scale: Scale, busy: Floats) -> None:
    """In the corner that hides the fewest of the `busy` places."""
    frame = panel.frame
    share = 0.1 if frame.is_world else 0.22 if panel.width > 150 else 0.4
    distance = round_below(share * frame.width / frame.length_of(1))
    length = frame.length_of(distance)
    words, remark = _length_in_words(distance, scale.unit), frame.scale_line()
    width = max(length * panel.zoom, width_of(words, SMALL), width_of(remark, SMALL))
    size = np.array([width + 6, 24 if remark else 16])
    if frame.is_world:  # hung from the map's corner, so that it keeps its place if that is resized
        (x, y), rise = frame.box[:2], 6.5 - 1.35 * scale_bar_depth(panel)
    else:
        corner = _quietest_corner(panel, size, panel.on_paper(busy))
        backing = shapely.box(*panel.on_map(corner), *panel.on_map(corner + size))
        panel.fill(panel.path([backing]), "white", 24, alpha=0.8)
        panel.take(corner, corner + size)
        (x, y), rise = panel.on_map(corner + np.array([3, 0])), size[1] - 12
    lift = ScaledTranslation(0, rise / POINTS_PER_INCH, panel.ax.figure.dpi_scale_trans)
    look: dict[str, Any] = {"color": INK, "lw": 0.9, "marker": TICKUP, "ms": 2.5, "mew": 0.9}
    look |= {"transform": panel.ax.transData + lift, "clip_on": False, "zorder": 25}
    panel.ax.plot([x, x + length], [y, y], gid="scale-bar", **look)
    panel.write(words, (x, y), (0, rise + 7), ha="left", gid="scale", **style(words, SMALL))
    if remark:
        panel.write(remark, (x, y), (0, rise - 5.5), ha="left", **style(remark, SMALL, MUTED))


def _length_in_words(distance: float, unit: str) -> str:
    if unit == "km" and distance < 1:
        return f"{plain(1000 * distance)} m"
    if unit == "m" and distance >= 10_000:
        return f"{plain(distance / 1000)} km"
    return f"{plain(distance)}°" if unit == "deg" else f"{plain(distance)} {unit}"


def _quietest_corner(panel: Panel, size: Floats, busy: Floats) -> Floats:
    right, top = np.array([panel.width, panel.height]) - size - 3
    corners = np.array([[3, 3], [right, 3], [3, top], [right, top]])
    hidden = [((busy > low - 4) & (busy < low + size + 4)).all(axis=1).sum() for low in corners]
    return np.asarray(corners[np.argmin(hidden)])
