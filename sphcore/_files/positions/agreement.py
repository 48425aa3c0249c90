"""Many files give each position twice, as a shape and in columns. Do the two agree?"""

from contextlib import suppress

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import OUTLINES, Notes
from sphcore._files.content.angles import is_latitude_first, parse_angle
from sphcore._files.content.features import Layer, closed_ring
from sphcore._files.content.headings import columns_named, names_degrees
from sphcore._files.content.table import Table
from sphcore._files.positions.axes_by_value import Axes
from sphcore._files.positions.projection import Projection
from sphcore._geometry.vectors import Floats

_ROWS = 200
_SLACK = 0.1  # degrees; a column may hold a rounded position, or a town's


def boxes_of(layer: Layer, projection: Projection | None) -> Floats:
    """The west, south, east and north of the first features' polygons; NaN where one has none."""
    boxes = np.full((min(len(layer.features), _ROWS), 4), np.nan)
    for box, feature in zip(boxes, layer.features, strict=False):
        with suppress(InputError, LookupError, ValueError):
            corners = np.concatenate([closed_ring(rings[0]) for rings in feature.polygons])
            lonlat = projection.to_degrees(corners) if projection else corners
            box[:] = *lonlat.min(axis=0), *lonlat.max(axis=0)
    return boxes


def check_polygons(layer: Layer, projection: Projection | None, notes: Notes) -> None:
    table = layer.properties(_ROWS)
    if named := _named_axes(table, ()):
        _warn_if_mirrored(table, named, boxes_of(layer, projection), notes)


def check_other_positions(table: Table, axes: Axes, values: list[Floats], notes: Notes) -> None:
    """`values` are the longitudes and latitudes that were read from the columns `axes`."""
    lonlat = np.column_stack([each[:_ROWS] for each in values])
    if table.boxes is not None and axes.how != "chosen":
        if _share_near(lonlat, table.boxes) < 0.5:
            north, east = table.title(axes.lat), table.title(axes.lon)
            doubt = f"The positions in {north} and {east} lie far from the file's own polygons."
            if not names_degrees([table.columns[column] for column in axes.columns]):
                raise table.unclear(doubt, [OUTLINES])
            notes.warn(doubt)
    elif other := _named_axes(table, axes.columns) or _shape_axes(table, axes.columns):
        _warn_if_mirrored(table, other, np.tile(lonlat, 2), notes)


def _named_axes(table: Table, used: tuple[int, ...]) -> tuple[int, int] | None:
    east, north = (
        next((n for rank, n in columns_named(table.header, role) if n not in used and rank < 2), -1)
        for role in ("lon", "lat")
    )
    return (east, north) if min(east, north) >= 0 and (east, north) != table.lon_lat else None


def _shape_axes(table: Table, used: tuple[int, ...]) -> tuple[int, int] | None:
    for column, (source, half) in table.halves.items():
        if half == 0 and column not in used and any(map(is_latitude_first, table.sample(source))):
            return column + 1, column
    return None


def _warn_if_mirrored(table: Table, other: tuple[int, int], boxes: Floats, notes: Notes) -> None:
    angles = (map(parse_angle, table.first_entries(column)) for column in other)
    lonlat = np.array([[angle.value if angle else np.nan for angle in each] for each in angles]).T
    if _share_near(lonlat, boxes) < 0.5 < _share_near(lonlat[:, ::-1], boxes):
        east, north = map(table.title, other)
        notes.warn(
            f"The positions that were read mirror those of {north} and {east}: in one of the two, "
            "latitude and longitude are exchanged. Check on the map which is right, and if need "
            "be, choose those columns or mend the file."
        )


def _share_near(lonlat: Floats, boxes: Floats) -> float:
    """Only rows that have both count. With none, the share is a half, which decides nothing."""
    count = min(len(lonlat), len(boxes))
    lonlat, boxes = lonlat[:count], boxes[:count]
    known = np.isfinite(lonlat).all(axis=1) & np.isfinite(boxes).all(axis=1)
    (lon, lat), (west, south, east, north) = lonlat[known].T, boxes[known].T
    is_between = (lon - west + _SLACK) % 360 <= east - west + 2 * _SLACK
    is_near = is_between & (south - _SLACK <= lat) & (lat <= north + _SLACK)
    return float(is_near.mean()) if known.any() else 0.5
