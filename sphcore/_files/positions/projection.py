"""From a file's coordinate system to longitude and latitude: WGS 84, or another body's own."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import quoted
from sphcore._geometry.vectors import Flags, Floats
from sphcore._units import BODIES_KM, body_of

if TYPE_CHECKING:
    import pyproj

_WGS84 = re.compile(r"[\w:./-]{0,80}(?:CRS:?84|EPSG\W+(?:[\d.]+\W+)?(?:4326|4979))|WGS ?84", re.I)
# PROJ opens what these name. Web Mercator's `nadgrids=@null` and `init=epsg:4326` name nothing.
NAMES_A_FILE = (
    r"""(?i)\binit\s*=(?!epsg:\d+(?:[\s"]|$))|grids\s*=(?!@?null(?:[\s"]|$))"""
    r"""|\b(?:file|model)\s*=|PARAMETERFILE(?!\["[^"]*",\s*"@?null"[],])"""
)
_LONGEST_TEXT = 50_000
# A straight edge on the map bends in degrees; over 5 km it strays by about a metre.
LONGEST_EDGE_METRES = 5_000
# Degrees round the area that a system is meant for. A UTM zone often serves a whole country.
NEAR, FAR = 0.5, 4.0
_ZONE_HEIGHT = 15
_LEAST_SHIFT = 5e-5  # degrees, or about 5 m


def is_wgs84_code(crs: str) -> bool:
    """Goes by the text alone, which saves the time that PROJ takes to load."""
    return _WGS84.fullmatch(crs.strip()) is not None


class Projection:
    """`longest_edge` is in the file's unit, and None for a system of angles.

    Only such a system has `radians_per_unit`.
    """

    def __init__(self, crs: str) -> None:
        import pyproj

        title = re.search(r'(?:\[|"name": ?)"([^"]+)"', crs)
        self.text, self.name = crs, quoted(title[1] if title else crs, most=80)
        try:
            system = _horizontal_system(crs)
            self.name = quoted(crs if system.name == "unknown" else system.name, most=80)
            self.body, self.radius_km = _body(system)
            self._transformer, self._factors = self._route(system)
        except (pyproj.exceptions.ProjError, ValueError, RecursionError):
            raise InputError(
                f"The coordinate system {self.name} cannot be converted. "
                "Save the file in WGS 84 longitude and latitude."
            ) from None
        self.is_wgs84 = system.equals(pyproj.CRS(4326), ignore_axis_order=True)
        self.system, self.radians_per_unit = system, system.axis_info[0].unit_conversion_factor
        self.is_projected, self._area = system.is_projected, system.area_of_use
        self.has_area = self._area is not None
        self.area_name = quoted(self._area.name.rstrip("."), most=60) if self._area else ""
        self.datum = quoted(system.datum.name if system.datum else system.name, most=80)
        metres = system.axis_info[0].unit_conversion_factor
        self.longest_edge = LONGEST_EDGE_METRES / metres if system.is_projected else None
        self.lists_north_first = lists_north_first(system)
        self.calls_northing_x = self.lists_north_first and system.axis_info[0].abbrev in ("X", "x")

    def _route(self, system: pyproj.CRS) -> tuple[pyproj.Transformer | None, tuple[float, float]]:
        from pyproj import Transformer
        from pyproj.crs import GeographicCRS

        if self.body == "Earth":
            return Transformer.from_crs(system, 4326, always_xy=True), (1, 1)
        if system.is_projected:
            own = GeographicCRS(datum=system.datum)
            return Transformer.from_crs(system, own, always_xy=True), (1, 1)
        degrees = round(math.degrees(system.axis_info[0].unit_conversion_factor), 12)
        westward = any(axis.direction == "west" for axis in system.axis_info)
        return None, (-degrees if westward else degrees, degrees)

    def to_degrees(self, xy: Floats) -> Floats:
        """The result is not finite where a point lies outside the system."""
        if self._transformer is None:
            return xy * self._factors
        x, y = xy.T if len(xy) > 1 else xy.T.tolist()  # pyproj takes an array of one for a number
        return np.column_stack(self._transformer.transform(x, y))

    def is_like(self, other: Projection) -> bool:
        """A .prj and a code word one system differently."""
        return self.name == other.name or self.system.equals(other.system, ignore_axis_order=True)

    def rules_out(self, xy: Floats) -> bool:
        """Whether the numbers must be degrees: no published map is used so near its origin."""
        return self.is_projected and self.has_area and may_be_degrees(xy)

    def share_in_area(self, xy: Floats, margin: float = FAR) -> float:
        """Counts the points that land in the system's own area, or within `margin` of it."""
        xy = xy[np.isfinite(xy).all(axis=1)]
        if self._area is None or not len(xy):
            return 1.0
        return float(lie_in_area(self.to_degrees(xy), self._area, margin).mean())

    def is_misplaced(self, xy: Floats) -> bool:
        """Whether some points lie far outside its area, or most of them outside."""
        is_zone = self._area is not None and self._area.north - self._area.south > _ZONE_HEIGHT
        is_beside = not is_zone and self.share_in_area(xy, NEAR) < 0.5
        return is_beside or self.share_in_area(xy) < 1

    def needs_exchange(self, xy: Floats) -> bool:
        """Many countries write the northing first, and call it X."""
        return self.fits_exchanged(xy, NEAR if self.lists_north_first else FAR)

    def fits_exchanged(self, xy: Floats, margin: float) -> bool:
        return self.share_in_area(xy, margin) < 0.5 < self.share_in_area(xy[:, ::-1], NEAR)

    def share_unshifted(self, xy: Floats) -> float:
        """Where PROJ knows no shift from the datum to WGS 84, it shifts nothing, in silence."""
        import pyproj

        shape, lonlat = self.system.ellipsoid, self.to_degrees(xy)
        assert shape is not None
        try:
            known = pyproj.Transformer.from_crs(
                self.system, 4326, always_xy=True, allow_ballpark=False
            )
        except pyproj.exceptions.ProjError:
            # Modern datums all lie within metres of WGS 84, and a sphere takes its degrees.
            is_modern = abs(shape.semi_major_metre - 6_378_137) < 1
            return 0.0 if is_modern or shape.semi_major_metre == shape.semi_minor_metre else 1.0
        placed = np.isfinite(lonlat).all(axis=1)
        shifted = np.column_stack(known.transform(*xy[placed].T.tolist()))
        differs = (np.abs(shifted - lonlat[placed]) > _LEAST_SHIFT).any(axis=1)
        return float(differs.mean()) if len(differs) else 0.0

    def km2_per_square_unit(self, x: Floats, y: Floats) -> Floats:
        """The ground that a projected map shows in a square of its unit; NaN off the map."""
        import pyproj

        projection = pyproj.Proj(self.system)
        scales = [
            projection.get_factors(
                *projection(part[0].tolist(), part[1].tolist(), inverse=True)
            ).areal_scale
            for part in np.array_split(np.array([x, y]), len(x) // 100_000 + 1, axis=1)
        ]
        km = self.system.axis_info[0].unit_conversion_factor / 1000
        scale = np.concatenate(scales)
        return km**2 / np.where(np.isfinite(scale), scale, np.nan)

    def outside(self, x: str, y: str) -> str:
        return f"the point {quoted(f'{x}, {y}')} lies outside the coordinate system {self.name}."


def lists_north_first(system: pyproj.CRS) -> bool:
    first, second = (axis.direction for axis in system.axis_info[:2])
    return first in ("north", "south") and second in ("east", "west")


def lie_in_area(lonlat: Floats, area: Any, margin: float) -> Flags:
    west, south, east, north = area.bounds
    lon, lat = np.where(np.isfinite(lonlat), lonlat, 1e9).T
    is_between = (lon - west + margin) % 360 <= ((east - west) % 360 or 360) + 2 * margin
    return is_between & (south - margin <= lat) & (lat <= north + margin)


def may_be_degrees(xy: Floats) -> bool:
    """Most of the points decide. In any system, 0, 0 may stand for an unknown place."""
    known = xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)]
    return bool(2 * np.count_nonzero(np.abs(known).max(axis=1) <= 360) >= len(known))


def _horizontal_system(crs: str) -> pyproj.CRS:
    """Drops the heights. Raises `ValueError` if it is no map, or would have PROJ open a file."""
    import pyproj

    if len(crs) > _LONGEST_TEXT or re.search(NAMES_A_FILE, crs):
        raise ValueError
    system = pyproj.CRS.from_user_input(re.sub(r"(?i)^\s*\+init=(epsg:\d+)\s*$", r"\1", crs))
    system = system.sub_crs_list[0] if system.is_compound else system
    # Written out afresh, it shows a file under any of the spellings that PROJ accepts.
    if re.search(NAMES_A_FILE, system.to_wkt()) or system.ellipsoid is None:
        raise ValueError
    if not (system.is_projected or system.is_geographic or len(system.axis_info) == 2):
        raise ValueError
    return system


def _body(system: pyproj.CRS) -> tuple[str, float]:
    """Gives the body's name, if we know it, and its mean radius in km."""
    shape = system.ellipsoid
    assert shape is not None
    radius = (2 * shape.semi_major_metre + shape.semi_minor_metre) / 3000
    name = body_of(radius)
    return name, BODIES_KM.get(name, round(radius, 3))
