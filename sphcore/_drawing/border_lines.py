"""Borders as lines on the map, with enough points that every cell keeps its area.

A cell can be a metre wide and half the world long. Lines within a millimetre of its edges would
need 100,000 points each. So all borders are cut at the same distances from their sites, which puts
the points of a sliver's two sides face to face, and facing segments are halved together. Both sides
then stray alike: the sliver stays whole, and what it loses on one side it gains on the other.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from sphcore._drawing.region_maps import IndexedRegion
from sphcore._geometry.groups import largest_in_group, linked_groups, ragged_ranges, sums_by
from sphcore._geometry.map_areas import largest_strays, lens_areas
from sphcore._geometry.vectors import Flags, Floats, Ints, dot, to_lonlat
from sphcore._partition.borders import Borders

ROUNDING = 2e-15  # radians: what a trip through degrees can move a point
_FIRST_CUTS = 32  # to a whole turn
_HALVINGS = 46  # to reach `ROUNDING`
WIDEST_STEP = 30  # degrees; beside a pole, a short arc is a long line on the map
_MOST_ADDED_POINTS = 3_000_000


class Demands(NamedTuple):
    """What the lines must meet, in radians."""

    stray: Floats  # by border: how far its line may lie from it
    slack: Floats  # by site: the area that its cell may gain or lose, for each radian of outline
    region: IndexedRegion | None = None  # nothing outside it matters
    at_outline: Floats | None = None  # by site: the stray where the region's outline may cut it


class Lines(NamedTuple):
    """Each border's points, from corner to corner. The longitude of a pole means nothing."""

    lonlat: Floats
    counts: Ints
    stray: float  # the largest that is left where it matters


class _Segments(NamedTuple):
    border: Ints
    t: Floats  # (n, 2)
    lonlat: Floats  # (n, 2, 2): of both ends

    def take(self, rows: Ints | Flags) -> _Segments:
        return _Segments(self.border[rows], self.t[rows], self.lonlat[rows])

    def on_map(self) -> tuple[Floats, Floats, Floats]:
        """The step in longitude, the short way round, and both latitudes."""
        (lon, next_lon), (lat, next_lat) = self.lonlat.T
        step = next_lon - lon
        step -= 360 * np.rint(step / 360)
        return np.where((np.abs(lat) == 90) | (np.abs(next_lat) == 90), 0, step), lat, next_lat


def border_lines(borders: Borders, demands: Demands) -> Lines:
    count = len(borders)
    slack = demands.slack[borders.sites].min(axis=0)
    pole = max(2 * ROUNDING, 0.01 * slack.min())  # nearer than this is on it
    corners = placed(borders.corners, pole)
    # Where rounding has scattered a corner, a border keeps its own end as well.
    end, loose = np.nonzero(borders.off_line > 2 * ROUNDING + 0.01 * slack)
    ends = corners.copy()
    ends[end, loose] = placed(borders.points_at(loose, borders.t[end, loose]), pole)
    added = [(loose, borders.t[end, loose], ends[end, loose])]

    def cut(segments: _Segments, rows: Ints, t: Floats) -> _Segments:
        """Cut those rows at the positions `t`, in order. A row may be cut more than once."""
        lonlat = placed(borders.points_at(segments.border[rows], t), pole)
        added.append((segments.border[rows], t, lonlat))
        pieces = 1 + np.bincount(rows, minlength=len(segments.border))
        segments, before = segments.take(np.arange(len(pieces)).repeat(pieces)), np.arange(len(t))
        before += rows
        segments.t[before, 1] = segments.t[before + 1, 0] = t
        segments.lonlat[before, 1] = segments.lonlat[before + 1, 0] = lonlat
        return segments

    spacing = 2 * np.pi / _FIRST_CUTS
    segments = _Segments(np.arange(count), borders.t.T, ends.swapaxes(0, 1))
    stray, length = largest_strays(*segments.on_map()), borders.t[1] - borders.t[0]
    rough = (stray > demands.stray) | (length > spacing) | (stray > 1.5 * slack)
    rough |= np.abs(segments.on_map()[0]) > WIDEST_STEP
    worst = stray[~rough].max(initial=0)
    segments = segments.take(rough & (length > 0))
    segments = cut(segments, *_at_poles(borders, segments, pole))
    segments = cut(segments, *_at_multiples(segments, spacing))

    axes = _long_axes(borders, len(demands.slack))
    room = _MOST_ADDED_POINTS
    for halvings_left in range(_HALVINGS, -1, -1):
        split, stray = _to_split(borders, segments, demands, axes, spacing)
        if split.sum() > room or not halvings_left:
            split[:] = False
        worst = stray[~split].max(initial=worst)
        if not split.any():
            break
        segments, spacing = segments.take(split), spacing / 2
        segments = cut(segments, *_at_multiples(segments, spacing))
        room -= len(added[-1][0])

    border, t, lonlat = map(np.concatenate, zip(*added, strict=True))
    order = np.lexsort((t, border))
    counts = 2 + np.bincount(border, minlength=count)
    points, last = np.empty((counts.sum(), 2)), counts.cumsum() - 1
    points[last + 1 - counts], points[last] = corners
    points[np.arange(len(order)) + 2 * border[order] + 1] = lonlat[order]
    return Lines(points, counts, float(worst))


def placed(points: Floats, pole: float) -> Floats:
    """Give the points in degrees. What is all but on a pole or on the date line is put on it."""
    lon, lat = to_lonlat(points)
    x, y = points[..., 0], points[..., 1]
    lon[(x < 0) & (np.abs(y) < -x * ROUNDING)] = 180
    polar = x * x + y * y < pole * pole
    lat[polar] = np.copysign(90, lat[polar])
    return np.stack([lon, lat], axis=-1)


def _at_multiples(segments: _Segments, spacing: float) -> tuple[Ints, Floats]:
    start, stop = segments.t.T
    first = np.floor((start + ROUNDING) / spacing) + 1
    counts = np.ceil((stop - ROUNDING) / spacing) - first
    rows, place = ragged_ranges(counts.clip(0).astype(np.intp))
    return rows, (first[rows] + place) * spacing


def _at_poles(borders: Borders, segments: _Segments, pole: float) -> tuple[Ints, Floats]:
    """Where segments run over a pole."""
    foot, tangent = borders.foot[segments.border], borders.tangent[segments.border]
    rows = np.flatnonzero(np.abs(foot[:, 0] * tangent[:, 1] - foot[:, 1] * tangent[:, 0]) < pole)
    t = np.arctan2(tangent[rows, 2], foot[rows, 2])[:, None] + np.pi * np.arange(-2, 4)
    row, turn = np.nonzero((t > segments.t[rows, :1] + pole) & (t < segments.t[rows, 1:] - pole))
    return rows[row], t[row, turn]


def _long_axes(borders: Borders, count: int) -> Floats:
    """By site: the direction of its longest border, which tells a sliver's two ends apart."""
    sites, axes = borders.sites.ravel(), np.zeros((count, 3))
    longest = largest_in_group(sites, np.tile(borders.t[1] - borders.t[0], 2))
    axes[sites[longest]] = borders.tangent[longest % len(borders)]
    return axes


def _to_split(
    borders: Borders, segments: _Segments, demands: Demands, axes: Floats, spacing: float
) -> tuple[Flags, Floats]:
    """Which segments to halve, and how far those that matter stray."""
    on_map, length = segments.on_map(), segments.t[:, 1] - segments.t[:, 0]
    stray, lens = largest_strays(*on_map), lens_areas(*on_map)
    sites = borders.sites[:, segments.border]
    split = (stray > demands.stray[segments.border]) | (np.abs(on_map[0]) > WIDEST_STEP)
    # People look closest near the sites.
    nearness = 1e-4 * np.abs(segments.t).max(axis=1)
    split |= stray > np.maximum(nearness, 100 * demands.slack[sites].min(axis=0))
    inside = np.ones(len(lens), dtype=bool)
    if demands.region is not None and demands.at_outline is not None:
        near, inside = _against(demands.region, segments, stray)
        split |= ~inside & (stray > demands.at_outline[sites].min(axis=0))
        split, stray = split & near, stray * near

    # A lens too large for its cell must be cancelled by the lens that faces it.
    allowed = demands.slack[sites] * length
    side, row = np.nonzero(np.abs(lens) > allowed)
    site, slots = sites[side, row], round(2 * np.pi / spacing)
    slot = np.floor(segments.t[row].mean(axis=1) / spacing).astype(np.intp) % slots
    slot = np.where(dot(borders.tangent[segments.border[row]], axes[site]) < 0, ~slot % slots, slot)
    order = np.lexsort((slot, site))
    side, row = side[order], row[order]
    opens = (np.diff(site[order], prepend=-1) != 0) | (np.diff(slot[order], prepend=-1) != 0)
    group = opens.cumsum() - 1
    gain = sums_by(group, (1 - 2 * side) * lens[row] * inside[row], len(row))
    uneven = np.abs(gain) > sums_by(group, allowed[side, row] * inside[row], len(row))
    split[row[uneven[group]]] = True
    bundle = linked_groups(row, row[opens][group], len(split))
    return np.bincount(bundle, split)[bundle] > 0, stray


def _against(region: IndexedRegion, segments: _Segments, stray: Floats) -> tuple[Flags, Flags]:
    """Whether each segment's lens may reach into the region, and whether all of it is inside."""
    (west, east), (south, north) = np.sort(segments.lonlat, axis=1).T
    # Along an arc the longitude runs one way, so only the latitude can pass its ends.
    margin = np.degrees(2 * stray + ROUNDING)
    round_the_back = east - west >= 180
    west = np.where(round_the_back, -180, np.maximum(west - np.degrees(ROUNDING), -180))
    east = np.where(round_the_back, 180, np.minimum(east + np.degrees(ROUNDING), 180))
    boxes = shapely.box(west, (south - margin).clip(-90), east, (north + margin).clip(None, 90))
    return region.against(boxes)
