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

Named = tuple[shapely.Geometry, str]

_STEPS = np.concatenate([round_series(1e-7, 10), [15, 30, 60, 90]])
_APART = 48  # points, at least
_WIDEST_BESIDE = 29  # points that a label may take beside the frame
_OVERHANG = 10  # and past its end


def draw_graticule(panel: Panel) -> None:
    frame = panel.frame
    west, south, east, north = frame.span
    has_pole = not frame.is_world and (south == -90 or north == 90)
    rise = _step(frame.degrees * _APART / panel.width * (0.75 if frame.is_world else 1))
    run = _step(max(rise * (1 + frame.is_world), (east - west) * _APART / panel.width / 1.3))
    lons, lats = _multiples(west, east, 30 if has_pole else run), _multiples(south, north, rise)
    lons, lats = lons[: -1 if has_pole else None], lats[np.abs(lats) < 90]
    along, up = np.linspace(west, east, 361), np.linspace(south, north, 181)
    meridians = [
        (_line(panel, np.full(len(up), lon), up), _degrees((lon + 180) % 360 - 180, "WE"))
        for lon in lons
    ]
    parallels = [
        (_line(panel, along, np.full(len(along), lat)), _degrees(lat, "SN")) for lat in lats
    ]
    lines = panel.path([line for line, _ in meridians + parallels], 2)
    panel.stroke(lines, MUTED, 0.25, 3, alpha=0.5, gid="graticule")
    if frame.is_world:
        _ticks(panel, 0, [(line.coords[0][0], text) for line, text in meridians])
        for line, text in parallels:
            end = line.coords[0]
            lean = 7 * (end[1] / frame.box[3]) ** 2  # the edge slopes in towards the poles
            panel.write(text, end, (-3 - lean, 0), ha="right", **style(text, SMALL, MUTED))
        return
    _ticks(panel, 0, _crossings(panel, meridians, 0))
    _ticks(panel, 1, _crossings(panel, meridians if has_pole else parallels, 1))
    for lat in lats if has_pole else ():  # rings round the pole meet no edge
        places = frame.project(frame.lon + np.array([15, 195, 105, -75]), lat)
        for place in places[frame.holds(places)]:
            if panel.label(_degrees(lat, "SN"), place, SMALL, MUTED):
                break


def _step(least: float) -> float:
    return float(next((step for step in _STEPS if step >= least), _STEPS[-1]))


def _multiples(low: float, high: float, step: float) -> Floats:
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=np.float64)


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
    return f"{plain(size)}°" + ("" if size in (0, 180) else sides[int(value > 0)])


def _crossings(panel: Panel, lines: list[Named], axis: int) -> list[tuple[float, str]]:
    """Along the frame's foot for axis 0, and up its left side for 1."""
    left, bottom, right, top = panel.frame.box
    edge = shapely.LineString([(left, bottom), (left, top) if axis else (right, bottom)])
    return [
        (point[axis], text)
        for line, text in lines
        for point in shapely.get_coordinates(line.intersection(edge))
    ]


def _ticks(panel: Panel, axis: int, ticks: list[tuple[float, str]]) -> None:
    """Every second or fourth one, if all would not fit."""
    widest = max((width_of(text, SMALL) for _, text in ticks), default=0)
    is_upright = axis == 1 and widest > _WIDEST_BESIDE
    room = widest if axis == 0 or is_upright else SMALL
    margin = (room / 2 - _OVERHANG) / panel.zoom
    first, last = np.add(panel.frame.box[axis::2], [margin, -margin])
    ticks = sorted(tick for tick in ticks if first <= tick[0] <= last)
    while len(ticks) > 1 and np.median(np.diff([at for at, _ in ticks])) * panel.zoom < room + 4:
        ticks = ticks[len(ticks) // 2 % 2 :: 2]
    kept = ticks[:1]
    for tick in ticks[1:]:
        if (tick[0] - kept[-1][0]) * panel.zoom >= room + 3:
            kept.append(tick)
    ruler = panel.ax.xaxis if axis == 0 else panel.ax.yaxis
    look = style("", SMALL, MUTED)
    look |= {"rotation": 90, "va": "center"} if is_upright else {}
    ruler.set_ticks([at for at, _ in kept], [text for _, text in kept], **look)
    ruler.set_tick_params(length=2, width=0.5, pad=2, color=MUTED, direction="out")
