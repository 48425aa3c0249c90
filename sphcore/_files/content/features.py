"""The form that every map format is brought to: features, with their shapes and properties."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from sphcore._errors import InputError
from sphcore._files.content.account import quoted, too_many
from sphcore._files.content.table import Table, check_row_count, table_of_records
from sphcore._files.content.typed_table import TypedColumn
from sphcore._geometry.vectors import Flags, Floats, from_lonlat, to_lonlat
from sphcore._limits import MAX_FILE_POSITIONS
from sphcore._text import counted

_POINTS, _LINES, _POLYGONS, _COLLECTION = (0, 4), (1, 2, 5), (3, 6), 7  # shapely's type ids
_CORNERS_JUDGED = 20_000


@dataclass(slots=True)
class Feature:
    """Coordinates are as the file gives them, not yet checked. A polygon is a list of rings.

    `fault` says why its shapes could not be read. `extras` are properties that never name it.
    """

    properties: dict[str, str] = field(default_factory=dict)
    points: list[tuple[str, str]] = field(default_factory=list)
    polygons: list[list[Any]] = field(default_factory=list)
    lines: int = 0
    fault: str = ""
    extras: dict[str, str] | None = None


@dataclass
class PlainPoints:
    """Points held by column, which is many times quicker. `xy` is NaN where a row has none."""

    xy: Floats
    columns: dict[str, TypedColumn]

    def placed(self) -> Flags:
        return ~np.isnan(self.xy[:, 0])


@dataclass
class Layer:
    """Features in one coordinate system.

    Attributes:
        places: Each feature's row, if the layer was a table; else they count from 1.
        loose_rings: A polygon's rings are shells and holes in any order, as in a shapefile.
        short_edges: The format's edges take the short way round the world, as KML's do.
        outlines_are_sites: The format maps a facility as a point or an outline alike.
        crs_advice: How a file of this format names its coordinate system, if it names none.
        crs_doubt: Why degrees are only a guess, if the format has no system of its own.
        own_form: It is laid out as sphcore writes sites.
        hidden: Properties that are part of the format, and not data of the sites.
        plain_points: In place of `features`, where no row has more than a single point.
    """

    features: list[Feature]
    noun: str
    crs: str | None = None
    ignored: Counter[str] = field(default_factory=Counter)
    places: Sequence[int] | None = None
    loose_rings: bool = False
    short_edges: bool = False
    outlines_are_sites: bool = False
    crs_advice: str = "Save it with its coordinate system, or in WGS 84 degrees."
    crs_doubt: str = ""
    own_form: bool = False
    hidden: set[str] = field(default_factory=set)
    plain_points: PlainPoints | None = None

    def place(self, index: int) -> int:
        return index + 1 if self.places is None else self.places[index]

    def properties(self, most: int | None = None) -> Table:
        """Gives the properties of the first features, or of all, as a table."""
        return table_of_records([each.properties for each in self.features[:most]], self.noun)

    def some_corners(self) -> Floats:
        """Gives one corner of each feature, or of many, as in the file. An unsound one is NaN."""
        if self.plain_points:
            return self.plain_points.xy
        some = self.features[:: len(self.features) // _CORNERS_JUDGED + 1]
        return np.array(list(map(_first_corner, some))).reshape(-1, 2)

    def shapes_other_than(self, *kinds: str) -> str:
        """Counts them in words, as in "2 lines and 1 polygon"."""
        plain = self.plain_points.placed().sum() if self.plain_points else 0
        counts = self.ignored + Counter(
            point=int(plain) + sum(len(feature.points) for feature in self.features),
            line=sum(feature.lines for feature in self.features),
            polygon=sum(len(feature.polygons) for feature in self.features),
        )
        return " and ".join(counted(n, shape) for shape, n in counts.items() if shape not in kinds)


def _first_corner(feature: Feature) -> tuple[float, float]:
    try:
        x, y, *_ = feature.points[0] if feature.points else feature.polygons[0][0][0]
        return float(x), float(y)
    except (LookupError, TypeError, ValueError, OverflowError):
        return np.nan, np.nan


def check_position_count(count: int, max_sites: int) -> None:
    """The count is taken before a file is parsed, when its points and vertices look alike."""
    if count > MAX_FILE_POSITIONS:
        raise too_many("position", max_sites, count)


def layer_of_shapes(
    shapes: Any, columns: dict[str, TypedColumn], max_sites: int, by_feature: bool = False
) -> Layer:
    """The shapes are as for `features_of`. `by_feature` rules out a layer of `plain_points`."""
    check_row_count(len(shapes) // 2, max_sites, "feature")
    if not by_feature and np.isin(shapely.get_type_id(shapes), (-1, _POINTS[0])).all():
        found, rows = shapely.get_coordinates(shapes, return_index=True)
        check_row_count(len(found), max_sites, "point")
        if len(found) and np.isfinite(found).all():
            xy = np.full((len(shapes), 2), np.nan)
            xy[rows] = found
            return Layer([], "feature", plain_points=PlainPoints(xy, columns))
    entries = {name: column.entries() for name, column in columns.items()}
    return Layer(features_of(shapes, entries, max_sites), "feature")


def features_of(shapes: Any, columns: dict[str, list[str]], max_sites: int) -> list[Feature]:
    """`shapes` is an array of shapely geometries, with None where a row has none."""
    check_row_count(len(shapes) // 2, max_sites, "feature")
    check_position_count(int(shapely.get_num_coordinates(shapes).sum()), max_sites)
    parts, owners = np.asarray(shapes, dtype=object), np.arange(len(shapes))
    while (nested := shapely.get_type_id(parts) == _COLLECTION).any():
        inner, row = shapely.get_parts(parts[nested], return_index=True)
        parts = np.concatenate([parts[~nested], inner])
        owners = np.concatenate([owners[~nested], owners[nested][row]])
    kinds = np.where(shapely.is_empty(parts), -1, shapely.get_type_id(parts))
    points, lines, polygons = (np.isin(kinds, ids) for ids in (_POINTS, _LINES, _POLYGONS))
    xy, row = shapely.get_coordinates(parts[points], return_index=True)
    check_row_count(len(xy), max_sites, "point")

    rows = zip(*columns.values(), strict=True) if columns else [()] * len(shapes)
    features = [Feature(dict(zip(columns, entries, strict=True))) for entries in rows]
    x, y = (map(repr, axis.tolist()) for axis in xy.T)
    for owner, point in zip(owners[points][row].tolist(), zip(x, y, strict=True), strict=True):
        features[owner].points.append(point)
    for owner in owners[lines].tolist():
        features[owner].lines += 1
    for owner in owners[kinds > _COLLECTION].tolist():
        features[owner].fault = "its shape has curved edges, which are not read."
    single, row = shapely.get_parts(parts[polygons], return_index=True)
    rings, polygon = shapely.get_rings(single, return_index=True)
    corners, ends = shapely.get_coordinates(rings), shapely.get_num_coordinates(rings).cumsum()
    start, last, ring_owners = 0, -1, owners[polygons][row][polygon].tolist()
    for end, index, owner in zip(ends.tolist(), polygon.tolist(), ring_owners, strict=True):
        if index != last:
            features[owner].polygons.append([])
        features[owner].polygons[-1].append(corners[start:end])
        start, last = end, index
    return features


def closed_ring(positions: Any) -> Floats:
    """Gives the checked corners, of shape (n, 2), with the first repeated at the end."""
    try:
        if isinstance(positions, np.ndarray):
            ring = positions
        elif all(isinstance(position, list | tuple) for position in positions):
            ring = np.array([position[:2] for position in positions], dtype=float)
            ring = ring.reshape(len(positions), 2)
        else:
            raise TypeError
    except (TypeError, ValueError, OverflowError):
        raise InputError("a polygon's ring is not a list of pairs of numbers.") from None
    if not (is_position := np.abs(ring) < 1e12).all():
        corner = ring[np.argmin(is_position.all(axis=1))]
        raise InputError(f"the corner {quoted(corner.tolist())} is not a position.")
    return ring if len(ring) == 0 or (ring[0] == ring[-1]).all() else np.vstack([ring, ring[:1]])


def centroid(polygons: list[list[Floats]], loose: bool, in_degrees: bool) -> tuple[float, float]:
    """The centre of their area; of their corners, if they have none.

    `loose` rings are holes if they run against the others, and otherwise all after the first are.
    """
    rings = [(n == 0, ring) for rings in polygons for n, ring in enumerate(rings) if len(ring)]
    if not rings:
        raise InputError("the polygon has no corners.")
    origin = rings[0][1][0]
    # Projected metres that the file calls degrees must stay as they are, to be refused.
    in_degrees = in_degrees and bool((np.abs(origin) <= [360, 90]).all())
    area, moment, corners = 0.0, np.zeros(2), []
    for is_shell, given in rings:
        ring = given - origin
        if in_degrees and np.abs(ring[:, 0]).max() > 180:
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            if abs(ring[-1, 0] - ring[0, 0]) > 180:  # round a pole, where the map has no middle
                lon, lat = to_lonlat(from_lonlat(*given[:-1].T).mean(axis=0))
                return float(lon), float(lat)
            ring[:, 0] -= 360 * np.rint(ring[0, 0] / 360)
        doubled = ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1]
        if not loose and (doubled.sum() > 0) != is_shell:
            doubled = -doubled
        area += doubled.sum()
        moment += doubled @ (ring[:-1] + ring[1:]) / 3
        corners.append(ring[1:] if len(ring) > 1 else ring)
    points = np.concatenate(corners)
    middle = moment / area if abs(area) > 1e-9 * np.ptp(points) ** 2 else points.mean(axis=0)
    if ((middle < points.min(axis=0)) | (middle > points.max(axis=0))).any():  # it crosses itself
        middle = points.mean(axis=0)
    x, y = (origin + middle).tolist()
    return (x + 180) % 360 - 180 if in_degrees and abs(x) > 180 else x, y
