"""Where a grid's pixels lie on the sphere, and how large they are."""

import math

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, Refusal
from sphcore._files.grids.header import Header
from sphcore._files.positions.systems import crs_offer, is_undefined, projection_for
from sphcore._geometry.vectors import Floats, angle_between, from_lonlat
from sphcore._units import EARTH_KM

_SAMPLE = 1_000
_QUARTERS = np.array([0.5, 0.25, 0.75])
_CORNERS = ((-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5))


class Placement:
    """Rows and columns count from the grid's corner, so the first pixel's centre is at ½, ½."""

    def __init__(self, header: Header, crs: str | None, notes: Notes) -> None:
        if header.transform is None:
            raise InputError(
                "The grid is placed by control points only. Warp it first, as `gdalwarp` does."
                if header.has_control_points
                else "The grid has no position: the file does not say where its pixels lie. "
                "Save it as a GeoTIFF, or zip it with its world file (.tfw) and its .prj."
            )
        a, b, _, d, e, _ = self._transform = header.transform
        self._area, self._height = abs(a * e - b * d), abs(d) + abs(e)  # in the system's unit
        if not (np.isfinite(header.transform).all() and 0 < self._area < math.inf):
            raise InputError("The grid has no usable position: its pixels have no size.")
        inner = np.meshgrid(header.height * _QUARTERS, header.width * _QUARTERS)
        self._sample = np.column_stack(self._xy(*map(np.ravel, inner)))
        own = None if is_undefined(header.crs) else header.crs
        doubt = "The grid names no coordinate system"
        self._projection = projection_for(self._sample, own, crs, notes, doubt)
        self.radius_km = self._projection.radius_km if self._projection else EARTH_KM
        if self._projection is None:
            self._check_degrees(header, notes)

    def _check_degrees(self, header: Header, notes: Notes) -> None:
        rows, columns = np.meshgrid([0.5, header.height - 0.5], [0.5, header.width - 0.5])
        x, y = self._xy(rows, columns)
        fits = np.abs(x).max() <= 720 and np.abs(y).max() <= 90 + self._height
        if is_undefined(header.crs) and not fits:
            raise Refusal(
                "The grid has no position: it names no coordinate system, and its coordinates are "
                "not degrees. Give it one, as `gdal_translate -a_srs` does, or add its .prj.",
                [crs_offer(self._sample)],
            )
        if np.abs(x).max() > 720 or np.abs(y).max() > 180:
            raise Refusal(
                f"The grid says that it is in degrees, but reaches {x.max():.8g}, {y.max():.8g}. "
                "Give it its true coordinate system, as `gdal_translate -a_srs` does.",
                [crs_offer(self._sample)],
            )
        if np.ptp(x) > 360 - abs(self._transform[0]) / 2:
            notes.warn("The grid spans more than 360°, so some places may be counted twice.")

    def _xy(self, row: Floats, column: Floats) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = self._transform
        if b == d == 0:
            return a * column + c, e * row + f
        return a * column + b * row + c, d * column + e * row + f

    def degrees(self, row: Floats, column: Floats) -> tuple[Floats, Floats]:
        """Longitude, which may pass 180°, and latitude. Both are NaN off the map."""
        lon, lat = self._xy(row, column)
        if self._projection:
            lon, lat = self._projection.to_degrees(np.column_stack([lon, lat])).T
        is_off = ~(np.isfinite(lon) & (np.abs(lat) <= 90 + 1e-9))
        lon[is_off] = lat[is_off] = np.nan
        return lon, np.clip(lat, -90, 90)

    def centres(self, row: Floats, column: Floats) -> tuple[Floats, Floats]:
        """Gives degrees within ±180°. A pixel whose centre is just off the map lies at a corner."""
        _, _, lon, lat = self._on_map(row, column)
        past = np.flatnonzero(np.abs(lon) > 180)
        lon[past] = (lon[past] + 180) % 360 - 180
        return lon, lat

    def _on_map(self, row: Floats, column: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The row and column of the centre, or else of a corner on the map; and its degrees."""
        lon, lat = self.degrees(row, column)
        off, moved = np.flatnonzero(np.isnan(lon)), np.array([row, column])
        for corner in _CORNERS:
            if len(off):
                moved[:, off] = row[off] + corner[0], column[off] + corner[1]
                lon[off], lat[off] = self.degrees(moved[0, off], moved[1, off])
                off = off[np.isnan(lon[off])]
        return moved[0], moved[1], lon, lat

    def areas_km2(self, row: Floats, column: Floats) -> Floats:
        """Gives the area of a pixel at each place."""
        if self._projection and self._projection.longest_edge:
            x, y = self._xy(*self._on_map(row, column)[:2])
            return self._area * self._projection.km2_per_square_unit(x, y)
        _, y = self._xy(row, column)
        unit = self._projection.radians_per_unit if self._projection else math.radians(1)
        south, north = (
            np.sin(np.clip((y + half * self._height) * unit, -math.pi / 2, math.pi / 2))
            for half in (-0.5, 0.5)
        )
        return self._area / self._height * unit * (north - south) * self.radius_km**2

    def side(self, row: Floats, column: Floats) -> float:
        """The longer side of a typical one of these pixels, in radians."""
        step = max(len(row) // _SAMPLE, 1)
        row, column = row[::step], column[::step]
        sides = [  # from a short step to either side, as a whole one may leave the map
            angle_between(*(from_lonlat(*self.degrees(row + r, column + c)) for r, c in ends))
            for step in (-0.01, 0.01)
            for ends in (((0, 0), (step, 0)), ((0, 0), (0, step)))
        ]
        longer = np.fmax.reduce(sides) / 0.01
        return float(np.nanmedian(longer)) if np.isfinite(longer).any() else 0.0
