"""Meridians and parallels, with their degrees."""

from __future__ import annotations

import math

import numpy as np
import shapely

from sphcore._figures.lettering import style, width_of
from sphcore._figures.numbers import plain, round_series
from sphcore._figures.panel import Panel
from sphcore._figures.paper import MUTED, SMALL
from sphcore._geometry.vectors import Floats

_STEPS = np.concatenate([round_series(1e-7, 10), [15, 30, 60, 90]])
_APART = 48  # points, at least


def draw_graticule(panel: Panel) -> None:
    frame = panel.frame
    west, south, east, north = frame.span
    has_pole = not frame.is_world and (south == -90 or north == 90)
    rise = _step(frame.degrees * _APART / panel.width * (0.75 if frame.is_world else 1))
    run = _step(max(rise * (1 + frame.is_world), (east - west) * _APART / panel.width / 1.3))
    run = 30 if has_pole else run
    lons, lats = _multiples(west, east, run), _multiples(south, north, rise)
    lons, lats = lons[: -1 if has_pole else None], lats[np.abs(lats) < 90]
    along, up = np.linspace(west, east, 361), np.linspace(south, north, 181)
    meridians = [_line(panel, np.full(len(up), lon), up) for lon in lons]
    parallels = [_line(panel, along, np.full(len(along), lat)) for lat in lats]
    panel.stroke(
        panel.path([*meridians, *parallels], 2), MUTED, 0.25, 3, alpha=0.5, gid="graticule"
    )

    left, bottom, right, top = frame.box
    across = [_degrees((lon + 180) % 360 - 180, "WE") for lon in lons]
    down = [_degrees(lat, "SN") for lat in lats]
    if frame.is_world:
        ticks = [(line.coords[0][0], text) for line, text in zip(meridians, across, strict=True)]
        _ticks(panel, "x", ticks)
        for line, text in zip(parallels, down, strict=True):
            look = {"ha": "right", "va": "center_baseline"} | style(text, SMALL, MUTED)
            x, y = line.coords[0]
            shift = (-3 - 7 * abs(y / top) ** 2, 0)
            panel.ax.annotate(
                text, (x, y), shift, textcoords="offset points", annotation_clip=False, **look
            )
        return
    foot, side = (
        shapely.LineString([(left, bottom), end]) for end in ((right, bottom), (left, top))
    )
    _ticks(panel, "x", _crossings(meridians, across, foot, 0))
    if not has_pole:
        _ticks(panel, "y", _crossings(parallels, down, side, 1))
        return
    _ticks(panel, "y", _crossings(meridians, across, side, 1))
    for lat, text in zip(lats, down, strict=True):  # rings round the pole meet no edge
        places = frame.project(frame.lon + np.array([15, 195, 105, -75]), lat)
        any(panel.label(text, place, SMALL, MUTED) for place in places[frame.holds(places)])


def _step(least: float) -> float:
    return float(_STEPS[min(_STEPS.searchsorted(least), len(_STEPS) - 1)])


def _multiples(low: float, high: float, step: float) -> Floats:
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)


def _line(panel: Panel, lon: Floats, lat: Floats) -> shapely.Geometry:
    """What the frame shows of it."""
    xy = panel.frame.project_unwrapped(lon, lat)
    if panel.frame.is_world:
        return shapely.LineString(xy)
    is_mapped = np.hypot(*xy.T) < 1.99 * panel.frame.radius
    runs = np.split(xy, np.flatnonzero(np.diff(is_mapped)) + 1)[int(not is_mapped[0]) :: 2]
    return shapely.MultiLineString([run for run in runs if len(run) > 1])


def _degrees(value: float, sides: str) -> str:
    size = round(abs(value), 8)
    return f"{plain(size)}°" + sides[int(value > 0)] * (size not in (0, 180))


def _crossings(
    lines: list[shapely.Geometry], texts: list[str], edge: shapely.Geometry, axis: int
) -> list[tuple[float, str]]:
    points, line = shapely.get_coordinates(shapely.intersection(lines, edge), return_index=True)
    return [(place, texts[row]) for place, row in zip(points[:, axis], line, strict=True)]


def _ticks(panel: Panel, axis: str, ticks: list[tuple[float, str]]) -> None:
    """Every second or third one, if all would not fit."""
    ticks = sorted(ticks)
    room = max((width_of(text, SMALL) for _, text in ticks), default=0) if axis == "x" else SMALL
    while len(ticks) > 1 and np.median(np.diff([at for at, _ in ticks])) * panel.zoom < room + 4:
        ticks = ticks[len(ticks) // 2 % 2 :: 2]
    kept = ticks[:1]
    for tick in ticks[1:]:
        kept += [tick] * int((tick[0] - kept[-1][0]) * panel.zoom >= room + 3)
    ruler = panel.ax.xaxis if axis == "x" else panel.ax.yaxis
    ruler.set_ticks([at for at, _ in kept], [text for _, text in kept], **style("", SMALL, MUTED))
    ruler.set_tick_params(length=2, width=0.5, pad=2, color=MUTED, direction="out")
