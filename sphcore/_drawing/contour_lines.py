"""The boundary of the covered ground as lines on the map, cut at the date line and the poles.

A polygon with its corners on a circle is too small, and needs 250 of them to come within 0.01%.
Here the corners stand a little outside, so that each side gains as much area as it cuts off.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from sphcore._cover.rims import Rims
from sphcore._drawing.border_lines import ROUNDING, WIDEST_STEP, placed
from sphcore._drawing.region_maps import IndexedRegion
from sphcore._geometry.chains import joined_ends
from sphcore._geometry.groups import next_in_group, ragged_ranges
from sphcore._geometry.map_areas import largest_strays
from sphcore._geometry.vectors import Flags, Floats, Ints

_FEWEST_SIDES = 16  # of a whole circle
_MOST_POINTS = 1_500_000
_MOST_OUT = 4 / 3  # of a chord's height: a lone corner between two ends makes up for both sides
_CLEAR = 100  # times as far from a pole as a corner is moved
_POLE = 1e-14  # radians: nearer than this is on it


class Contour:
    """Rims whose ends are the very same numbers wherever they meet."""

    def __init__(self, rims: Rims) -> None:
        self._rims, self.reach, self.sweep = rims, rims.radius, rims.sweep
        self.is_circle = self.sweep == 2 * np.pi
        ends = rims.points(0), rims.points(1)
        self._ends = np.stack(joined_ends(np.zeros_like(rims.circle), *ends), axis=1)

    def points(self, arcs: Ints, share: Floats, outwards: Floats | float = 0.0) -> Floats:
        """Give the points at that share of each arc, moved `outwards` unless they are ends."""
        points = self._rims.take(arcs).points(share % 1, outwards)
        at_end = (share % 1 == 0) & ~self.is_circle[arcs]
        points[at_end] = self._ends[arcs[at_end], share[at_end].astype(np.intp)]
        return points


class ContourLines(NamedTuple):
    lines: np.ndarray
    strays: Floats  # radians: how far each side may lie from the contour
    arc: Ints  # of each side
    is_limited: bool  # by the number of points, so asking for less stray would not help


class _Sides(NamedTuple):
    """The sides come in order along each arc."""

    arc: Ints
    share: Floats  # (n, 2): how far along the arc both ends are
    lonlat: Floats  # (n, 2, 2)
    is_inside: Flags  # known to lie well within the region

    def take(self, rows: Ints | Flags) -> _Sides:
        return _Sides(self.arc[rows], self.share[rows], self.lonlat[rows], self.is_inside[rows])


def contour_lines(contour: Contour, stray: Floats, region: IndexedRegion | None) -> ContourLines:
    """`stray` is by arc. What is far from the `region` is left out, so lines may end there."""
    counts = np.ceil(contour.sweep * _FEWEST_SIDES / (2 * np.pi)).clip(2).astype(np.intp)
    arc, place = ragged_ranges(counts)
    share = np.stack([place, place + 1], axis=1) / counts[arc, None]
    lonlat = np.stack([placed(contour.points(arc, end), _POLE) for end in share.T], axis=1)
    sides, is_limited = _Sides(arc, share, lonlat, np.full(len(arc), region is None)), False
    while True:
        (lon, next_lon), (lat, next_lat) = _off_poles(sides.lonlat).T
        step, angle = (next_lon - lon + 180) % 360 - 180, _angles(contour, sides)
        reach = contour.reach[sides.arc]
        strays = _MOST_OUT * np.abs(_heights(reach, angle)) + largest_strays(step, lat, next_lat)
        kept = np.ones(len(step), dtype=bool)
        if region is not None:
            rows = np.flatnonzero(~sides.is_inside)
            boxes = _boxes(sides.lonlat[rows], strays[rows])
            kept[rows], sides.is_inside[rows] = region.against(boxes)
        divisible = kept & (np.abs(angle) * np.sin(reach) > _POLE) & (angle > 1e-14)
        is_wide = divisible & (np.abs(step) > WIDEST_STEP)
        split = is_wide | (divisible & (strays > stray[sides.arc]))
        if kept.sum() + split.sum() > _MOST_POINTS:
            split, is_limited = is_wide, True
        if not split.any():
            lines = _lines(_balanced(contour, sides.take(kept)))
            return ContourLines(lines, strays[kept], sides.arc[kept], is_limited)
        sides = _halved(contour, sides.take(kept), split[kept])


def _angles(contour: Contour, sides: _Sides) -> Floats:
    return (sides.share[:, 1] - sides.share[:, 0]) * contour.sweep[sides.arc]


def _heights(reach: Floats, angle: Floats) -> Floats:
    """How far the circle bulges beyond its chords; negative past a hemisphere."""
    return np.sin(2 * reach) * angle**2 / 16


def _halved(contour: Contour, sides: _Sides, split: Flags) -> _Sides:
    middle = sides.share[split].mean(axis=1)
    lonlat = placed(contour.points(sides.arc[split], middle), _POLE)
    sides = sides.take(np.arange(len(split)).repeat(1 + split))
    before = np.flatnonzero(split) + np.arange(len(middle))
    sides.share[before, 1] = sides.share[before + 1, 0] = middle
    sides.lonlat[before, 1] = sides.lonlat[before + 1, 0] = lonlat
    return sides


def _boxes(lonlat: Floats, strays: Floats) -> np.ndarray:
    """Give a box round each side and its stretch of the contour."""
    (west, east), (south, north) = np.sort(lonlat, axis=1).T
    margin = np.degrees(2 * strays + ROUNDING)
    south, north = (south - margin).clip(-90), (north + margin).clip(None, 90)
    margin = margin / np.cos(np.radians(np.maximum(-south, north)))
    wraps = (east - west >= 180) | (west - margin < -180) | (east + margin > 180)
    west, east = np.where(wraps, -180, west - margin), np.where(wraps, 180, east + margin)
    return shapely.box(west, south, east, north)


def _balanced(contour: Contour, sides: _Sides) -> Floats:
    """The sides' ends, with each corner inside a line moved out to make up for its two chords."""
    arc, (start, stop), after = sides.arc, sides.share.T, next_in_group(sides.arc)
    goes_on = (stop % 1 == start[after]) & ((stop < 1) | contour.is_circle[arc])
    rows, after = np.flatnonzero(goes_on), after[goes_on]
    corners = goes_on + np.bincount(after, minlength=len(arc))
    angle = np.abs(_angles(contour, sides))
    lost = 2 / 3 * _heights(contour.reach[arc], angle) * angle / corners.clip(1)
    outwards = 2 * (lost[rows] + lost[after]) / np.maximum(angle[rows] + angle[after], 1e-300)
    # Beside a pole the least move could swing a corner to any longitude.
    outwards *= np.radians(90 - np.abs(sides.lonlat[rows, 1, 1])) > _CLEAR * np.abs(outwards)
    lonlat = sides.lonlat.copy()
    moved = contour.points(arc[rows], stop[rows], outwards)
    lonlat[rows, 1] = lonlat[after, 0] = placed(moved, _POLE)
    return lonlat


def _off_poles(lonlat: Floats) -> Floats:
    """On the map a pole is a line, which a side meets along its own meridian."""
    lon, lat = lonlat[..., 0], lonlat[..., 1]
    return np.stack([np.where(np.abs(lat) == 90, lon[:, ::-1], lon), lat], axis=-1)


def _lines(lonlat: Floats) -> np.ndarray:
    """Sides that follow on from each other, joined."""
    lonlat = _cut_at_date_line(_off_poles(lonlat[(np.abs(lonlat[..., 1]) < 90).any(axis=1)]))
    lonlat = lonlat[(lonlat[:, 0] != lonlat[:, 1]).any(axis=1)]
    opens = np.ones(len(lonlat), dtype=bool)
    opens[1:] = (lonlat[1:, 0] != lonlat[:-1, 1]).any(axis=1)
    points = lonlat[np.stack([opens, np.ones_like(opens)], axis=1)]
    if not len(points):
        return np.empty(0, dtype=object)
    return shapely.linestrings(points, indices=(opens.cumsum() - 1).repeat(1 + opens))


def _cut_at_date_line(lonlat: Floats) -> Floats:
    crosses = np.abs(lonlat[:, 1, 0] - lonlat[:, 0, 0]) > 180
    (lon, next_lon), (lat, next_lat) = lonlat[crosses].T
    before, after = 180 - np.abs(lon), 180 - np.abs(next_lon)
    share = before / np.maximum(before + after, 1e-300)
    lat = np.where(share == 1, next_lat, lat + share * (next_lat - lat))
    lonlat, rows = lonlat.repeat(1 + crosses, axis=0), np.flatnonzero(crosses) + np.arange(len(lat))
    lonlat[rows, 1] = np.stack([np.copysign(180, lon), lat], axis=1)
    lonlat[rows + 1, 0] = np.stack([np.copysign(180, next_lon), lat], axis=1)
    return lonlat
