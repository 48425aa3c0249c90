"""A rectangle of an equal-area projection, and shapes brought into it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from sphcore._geometry.vectors import Flags, Floats, angle_between, from_lonlat
from sphcore._text import position

Bounds = tuple[float, float, float, float]
_ANTIPODE = 12  # degrees round it that an azimuthal map leaves out: it would fill the whole rim


@dataclass(frozen=True)
class Frame:
    """Lambert's azimuthal projection about a centre. x and y are in the unit of `radius`."""

    lon: float
    lat: float
    radius: float
    box: Bounds = (-1, -1, 1, 1)  # left, bottom, right, top

    is_world = False

    @property
    def name(self) -> str:
        lon, lat = self.lon, self.lat
        decimals = next((n for n in range(6) if (round(lon, n), round(lat, n)) == (lon, lat)), 6)
        centre = position(lon, lat, decimals)
        return f"Lambert azimuthal equal-area projection centred on {centre}"

    @property
    def width(self) -> float:
        return self.box[2] - self.box[0]

    @property
    def height(self) -> float:
        return self.box[3] - self.box[1]

    @cached_property
    def _projection(self) -> pyproj.Proj:
        return pyproj.Proj(proj="laea", lon_0=self.lon, lat_0=self.lat, R=1)

    def project(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        """Rows of x and y; NaN for the antipode."""
        lon, lat = np.broadcast_arrays(lon, lat)
        xy = np.stack(self._projection(lon, lat), axis=-1) * self.radius
        return np.where(np.isfinite(xy), xy, np.nan)

    def locate(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Longitude and latitude. A point off the map is taken to its edge."""
        shrink = 1 / np.maximum(self.radius, np.hypot(x, y) / 1.999)
        return self._projection(x * shrink, y * shrink, inverse=True)

    def holds(self, xy: Floats, margin: float = 1e-9) -> Flags:
        """`margin` is a share of the width. By default it keeps a pole, or the map's cut."""
        low, high = np.reshape(self.box, (2, 2)) + np.array([[-1], [1]]) * margin * self.width
        return np.asarray(((xy >= low) & (xy <= high)).all(axis=-1))

    def filling(self, aspect: float) -> Frame:
        """Widened or heightened until the width is `aspect` times the height."""
        low, high = np.reshape(self.box, (2, 2))
        half = np.maximum(high - low, [self.height * aspect, self.width / aspect]) / 2
        return replace(self, box=(*(low + high) / 2 - half, *(low + high) / 2 + half))

    @cached_property
    def outline(self) -> shapely.Polygon:
        rim = 2 * math.cos(math.radians(2 * _ANTIPODE) / 2) * self.radius
        return shapely.box(*self.box).intersection(shapely.Point(0, 0).buffer(rim, 90))

    @cached_property
    def span(self) -> Bounds:
        """West, south, east and north of what is shown. Longitudes may lie beyond ±180."""
        ring = self.outline.exterior.segmentize(self.width / 100)
        lon, lat = self.locate(*shapely.get_coordinates(ring).T)
        lon = (lon - self.lon + 180) % 360 - 180 + self.lon
        south_pole, north_pole = self.holds(self.project(0, [-90, 90]), 0.02)
        pad_lon, pad_lat = np.ptp(lon) / 50, np.ptp(lat) / 50
        south = -90 if south_pole else max(lat.min() - pad_lat, -90)
        north = 90 if north_pole else min(lat.max() + pad_lat, 90)
        if south_pole or north_pole or np.ptp(lon) > 340:
            return -180, south, 180, north
        return lon.min() - pad_lon, south, lon.max() + pad_lon, north

    @property
    def windows(self) -> list[tuple[Bounds, float]]:
        """`span` in parts within the map, each with the turn that brings it back."""
        west, south, east, north = self.span
        parts = [
            ((max(west - turn, -180), south, min(east - turn, 180), north), turn)
            for turn in (-360, 0, 360)
        ]
        return [(part, turn) for part, turn in parts if part[0] < part[2]]

    @property
    def degrees(self) -> float:
        """About how many degrees of arc the frame is wide."""
        return math.degrees(self.width / self.radius)

    def shapes(self, shape: shapely.Geometry, window: Bounds, turn: float) -> np.ndarray:
        """The parts within a window, projected. Their edges were straight in degrees."""
        parts = shapely.get_parts(shapely.clip_by_rect(shape, *window))
        if (hole := self._unmapped()) is not None and hole.intersects(shapely.box(*window)):
            valid = shapely.make_valid(parts, method="structure", keep_collapsed=False)
            parts = shapely.get_parts(shapely.difference(valid, hole))
        longest = min(1, max(window[2] - window[0], window[3] - window[1]) / 50)
        # Not after the projection, which turns a ring round the antipode inside out.
        parts = shapely.segmentize(shapely.orient_polygons(parts), longest)
        return shapely.transform(
            parts, lambda at: self.project_unwrapped(at[:, 0] + turn, at[:, 1])
        )

    def lines(self, lon: Floats, lat: Floats) -> np.ndarray:
        """What the frame shows of lines through close points, one line to a row."""
        xy = self.project(lon, lat)
        steps = np.stack([xy[:, :-1], xy[:, 1:]], axis=2).reshape(-1, 2, 2)
        # A long step jumps across the map's cut, or round its antipode.
        steps = steps[np.hypot(*(steps[:, 0] - steps[:, 1]).T) < 0.2 * self.radius]
        meets_box = (steps.min(axis=1) <= self.box[2:]) & (steps.max(axis=1) >= self.box[:2])
        steps = steps[meets_box.all(axis=1)]
        if not len(steps):
            return np.empty(0, dtype=object)
        lines = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(steps)))
        return shapely.get_parts(lines)

    def project_unwrapped(self, lon: Floats, lat: Floats) -> Floats:
        """As `project`, for longitudes within `span`, whose two ends may be one meridian."""
        return self.project(lon, lat)

    def _unmapped(self) -> shapely.Geometry | None:
        lon, lat = self.lon + 180, -self.lat
        is_polar = abs(lat) > 90 - 2 * _ANTIPODE
        half = 360 if is_polar else _ANTIPODE / math.cos(math.radians(lat))
        middles = np.array([lon - 360, lon, lon + 360])
        south, north = lat - _ANTIPODE, lat + _ANTIPODE
        return shapely.union_all(shapely.box(middles - half, south, middles + half, north))

    def scale_line(self) -> str:
        """Where a scale bar holds, if not to within about 2% all over the frame."""
        corners = self.locate(*np.array(self.box).reshape(2, 2).T)
        reach = angle_between(from_lonlat(*corners), from_lonlat(self.lon, self.lat)).max()
        return "at the centre" if reach > 0.4 else ""

    def length_of(self, distance: float) -> float:
        """A distance on the ground as a length on the map, where `scale_line` says."""
        return distance


@dataclass(frozen=True)
class WorldFrame(Frame):
    """The whole sphere in the Equal Earth projection."""

    is_world = True

    @classmethod
    def about(cls, lon: float, radius: float) -> WorldFrame:
        frame = cls(lon, 0, radius)
        right, top = frame.project_unwrapped(np.add(lon, [180, 0]), np.array([0, 90])).diagonal()
        return replace(frame, box=(-right, -top, right, top))

    @property
    def name(self) -> str:
        meridian = position(self.lon, 0, 0).split()[1]
        return "Equal Earth projection" + (f" centred on {meridian}" if self.lon else "")

    @cached_property
    def _projection(self) -> pyproj.Proj:
        return pyproj.Proj(proj="eqearth", R=1, over=True)

    def project(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        east = np.subtract(lon, self.lon)
        return super().project(east - 360 * np.round(east / 360), lat)

    def project_unwrapped(self, lon: Floats, lat: Floats) -> Floats:
        return super().project(lon - self.lon, lat)

    def locate(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        top = self.box[3] * (1 - 1e-9)
        east, lat = self._projection(x / self.radius, y.clip(-top, top) / self.radius, inverse=True)
        return (east.clip(-180, 180) + self.lon + 180) % 360 - 180, lat

    def filling(self, aspect: float) -> Frame:
        return self

    @cached_property
    def outline(self) -> shapely.Polygon:
        ring = shapely.get_coordinates(shapely.box(*self.span).segmentize(1))
        return shapely.Polygon(self.project_unwrapped(*ring.T))

    @cached_property
    def span(self) -> Bounds:
        return self.lon - 180, -90, self.lon + 180, 90

    def _unmapped(self) -> None:
        return None

    def scale_line(self) -> str:
        return "along the equator"

    def length_of(self, distance: float) -> float:
        return distance * self.width / (2 * math.pi * self.radius)
