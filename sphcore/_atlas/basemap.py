"""Land, lakes, borders and names for a window on the map, in as much detail as it can show."""

from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from sphcore._assets import asset_path, asset_table

Bounds = tuple[float, float, float, float]


class Level(NamedTuple):
    """All in degrees."""

    resolution: float  # it serves pixels of this size or more
    tolerance: float  # of its simplification
    grid: float  # of its stored corners


LEVELS = (Level(0.11, 0.14, 0.01), Level(0.025, 0.035, 0.002), Level(0, 0, 0.0002))
_DEGREES_PER_PIXEL = 360 / 256  # of a web map at zoom 0
_LABEL_PIXELS = 36  # of names nearer together than about this, only the first can be shown


class Label(NamedTuple):
    name: str
    lon: float
    lat: float
    kind: str  # "country", "state" or "town"
    zoom: float  # that of a web map which would begin to show it: the lower, the more important


class Basemap(NamedTuple):
    """Shapes in degrees. Coasts are the land's edges, without those that only cut it."""

    land: shapely.Geometry
    lakes: shapely.Geometry
    coasts: shapely.Geometry
    borders: shapely.Geometry
    states: shapely.Geometry
    labels: list[Label]  # the most important first


def basemap(bounds: Bounds, resolution: float) -> Basemap:
    """`bounds` are west, south, east and north, and `resolution` is in degrees per pixel."""
    level = next(place for place, each in enumerate(LEVELS) if resolution >= each.resolution)
    land, lakes, borders, states = (
        _near(_layer(name, level), bounds) for name in ("land", "lakes", "borders", "states")
    )
    areas = (shapely.multipolygons(_cut(parts, bounds)) for parts in (land, lakes))
    lines = (shapely.get_rings(land), borders, states)
    edges = (shapely.multilinestrings(_cut(parts, bounds)) for parts in lines)
    return Basemap(*areas, *edges, _labels(bounds, resolution, with_towns=level > 0))  # type: ignore[call-arg]


def _near(parts: np.ndarray, bounds: Bounds) -> np.ndarray:
    boxes = shapely.bounds(parts)
    return parts[((boxes[:, :2] < bounds[2:]) & (boxes[:, 2:] > bounds[:2])).all(axis=1)]


def _cut(parts: np.ndarray, bounds: Bounds) -> np.ndarray:
    """A line that runs along the bounds is left out."""
    pieces = shapely.get_parts(shapely.clip_by_rect(parts, *bounds))
    return pieces[~shapely.is_empty(pieces)]


@cache
def _layer(name: str, level: int) -> np.ndarray:
    with np.load(asset_path("basemap.npz")) as archive:
        keys = (f"{name} {level} {array}" for array in ("steps", "rings", "parts"))
        steps, *offsets = (archive[key] for key in keys if key in archive.files)
    # Dividing by a whole number leaves 180° exact.
    points = np.ascontiguousarray(steps.T).view("<i4").cumsum(0) / round(1 / LEVELS[level].grid)
    kind = shapely.GeometryType.POLYGON if len(offsets) == 2 else shapely.GeometryType.LINESTRING
    return shapely.from_ragged_array(kind, points, tuple(offsets))


def _labels(bounds: Bounds, resolution: float, *, with_towns: bool) -> list[Label]:
    names, lon, lat, kinds, zooms = _label_columns(with_towns)
    west, south, east, north = bounds
    shown = (west <= lon) & (lon < east) & (south <= lat) & (lat < north)
    if resolution > 0:
        zoom = np.log2(_DEGREES_PER_PIXEL / resolution)
        shown &= (kinds == "town") | (zooms <= zoom + np.where(kinds == "country", 2, 0.5))
        towns, side = np.flatnonzero(shown & (kinds == "town")), _LABEL_PIXELS * resolution
        squares = lon[towns] // side + 1j * (lat[towns] // side)
        shown[np.delete(towns, np.unique(squares, return_index=True)[1])] = False
    columns = (column[shown].tolist() for column in (names, lon, lat, kinds, zooms))
    return list(map(Label, *columns))


@cache
def _label_columns(with_towns: bool) -> tuple[np.ndarray, ...]:
    """The fields of `Label`, the most important first."""
    table = asset_table("basemap_labels.csv.gz")
    if with_towns:
        towns = asset_table("cities.csv.gz")
        # Ten million people show from zoom 3, a million from 5, and so on.
        zooms = 17 - 2 * np.log10(np.array(towns["population"], float))
        towns |= {"kind": ("town",) * len(zooms), "zoom": tuple(zooms.round(2))}
        table = {key: table[key] + towns[key] for key in table}
    types = {"name": object, "longitude": float, "latitude": float, "kind": str, "zoom": float}
    columns: list[np.ndarray] = [np.array(table[key], kind) for key, kind in types.items()]
    order = np.argsort(columns[-1], kind="stable")
    return tuple(column[order] for column in columns)
