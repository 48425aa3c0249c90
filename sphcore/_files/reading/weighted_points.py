"""Points to measure over: a file's own, or the people of its polygons spread as a grid."""

from dataclasses import replace

import numpy as np
import shapely

from sphcore._domains.shapes import polygon_shape
from sphcore._domains.weighted import WeightedPoints
from sphcore._files.content.account import (
    Account,
    LimitExceeded,
    Notes,
    Offer,
    WeightUnclear,
    quoted,
)
from sphcore._files.content.angles import DECIMAL, is_null, plain
from sphcore._files.content.headings import names_a_code, names_people, people_columns
from sphcore._files.content.table import Column
from sphcore._files.positions.weights import choose_weight, read_weights
from sphcore._files.reading.polygons import PolygonFeatures
from sphcore._files.reading.sites import Reading
from sphcore._geometry.spreading import rough_areas, spread
from sphcore._text import counted, ground_length, head_total, listed
from sphcore._units import EARTH_KM

_WEIGH = Offer("weight", None, "weigh them by a column")
_LEAST_OTHERS, _NEAR_ZERO = 3, 3  # points, and degrees
# The number of points: enough for a town, for each of many polygons, and for pixels of 1 km.
_LEAST, _PER_POLYGON, _PER_KM2, _MOST_BY_AREA = 400_000, 40, 3, 1_000_000
_JUDGED = 5_000


def points_of(reading: Reading, name: str, *, is_asked: bool) -> tuple[WeightedPoints, Account]:
    """`is_asked` says that the user chose to count each point once."""
    preview = reading.preview
    assert preview
    if caution := _lone_zeros(reading):
        reading = reading.plus(Account(notes=(caution,), warnings=(caution,)))
    if reading.weighted and preview.weight:
        counts = "people" if names_people(preview.columns[preview.weight - 1]) else "weight"
        return WeightedPoints(*reading.weighted, name, reading.notes, counts=counts), reading
    lon, lat = reading.lonlat
    repeats = ", even where positions repeat" if reading.sites.merged else ""
    note = f"Each point counts once{repeats}: {counted(len(lon), 'point')} in all."
    told = Account(notes=(note,))
    if not is_asked and (numeric := _columns_of_numbers(reading)):
        note += f" No column is named like a weight, but there are numbers in {listed(numeric, 5)}."
        told = Account(notes=(note,), warnings=(note,), offers=(_WEIGH,))
    account = replace(reading.plus(told), preview=replace(preview, weight=0))
    points = WeightedPoints(lon, lat, np.ones(len(lon)), name, account.notes, counts="points")
    return points, account


def _lone_zeros(reading: Reading) -> str:
    """A warning of points at 0, 0, if there are several others and none is near."""
    lon, lat = reading.lonlat
    is_zero = (lon == 0) & (lat == 0)
    if not is_zero.any() or np.count_nonzero(~is_zero) < _LEAST_OTHERS:
        return ""
    if np.hypot(lon, lat)[~is_zero].min() < _NEAR_ZERO:
        return ""
    return (
        f"The position 0, 0 often stands for an unknown place, but was counted like any other in "
        f"{counted(int(is_zero.sum()), 'row')}. To leave such a row out, blank its position."
    )


def _columns_of_numbers(reading: Reading) -> list[str]:
    """Finds the columns that could be weights, going by the first rows."""
    assert reading.preview
    found = []
    for column, name in enumerate(reading.preview.columns):
        if name in reading.sites.columns and not names_a_code(name):
            entries = [plain(row[column]) for row in reading.preview.rows if row[column:]]
            numbers = [entry.replace(",", "") for entry in entries if not is_null(entry)]
            if numbers and all(map(DECIMAL.fullmatch, numbers)):
                found.append(quoted(name))
    return found


def spread_over(
    features: PolygonFeatures, name: str, weight: Column | bool, max_pixels: int
) -> tuple[WeightedPoints, Account]:
    table, notes = features.table(), features.notes
    column = choose_weight(table, weight)
    if column is None:
        column = next(iter(people_columns(table.header)), None)
    if column is None:
        cause = f"No column is named like a weight. The columns are {table.column_list()}."
        raise WeightUnclear(cause, table.preview())
    is_used = np.isin(np.arange(len(table.rows)), list(features.polygons))
    weights = read_weights(table, column, is_used, ".", notes)
    shapes = _valid_shapes(features, name)[weights > 0]
    weights = weights[weights > 0]
    if len(shapes) > max_pixels // 2:
        raise LimitExceeded(
            f"{name} has {len(shapes):,} polygons with people; the limit is {max_pixels // 2:,}. "
            "Filter them, or use a coarser level.",
            limit=max_pixels // 2,
        )
    _warn_of_overlaps(shapes, features.notes)
    by_area = min(_PER_KM2 * rough_areas(shapes).sum() * EARTH_KM**2, _MOST_BY_AREA)
    budget = int(min(max(_LEAST, _PER_POLYGON * len(shapes), by_area), 0.9 * max_pixels))
    while len((points := spread(shapes, weights, budget)).lon) > max_pixels:
        budget //= 2

    heading = table.columns[column]
    is_people = names_people(heading) or column in people_columns(table.header)
    total = head_total(weights.sum())
    notes.warn(
        f"{f'The {total} people' if is_people else f'The weight of {total}'} in {quoted(heading)} "
        f"{'were' if is_people else 'was'} spread evenly within each of "
        f"{counted(len(shapes), 'polygon')}, as a grid of {ground_length(points.pixel * EARTH_KM)} "
        "that is finer in small ones."
    )
    account = features.account(replace(table.preview(), weight=column + 1))
    counts = "people" if is_people else "weight"
    over = WeightedPoints(
        *points[:3], name, account.notes, counts=counts, pixel=points.pixel, spread=True
    )
    return over, account


def _warn_of_overlaps(shapes: np.ndarray, notes: Notes) -> None:
    """Tests one point within each of some of the polygons."""
    inner = shapely.point_on_surface(shapes[:: len(shapes) // _JUDGED + 1])
    if len(shapely.STRtree(inner).query(shapes, "contains")[0]) > len(inner):
        notes.warn(
            "Some polygons overlap, and each counts in full. If the file holds totals or repeats "
            "as well as their parts, those people are counted twice: filter them out."
        )


def _valid_shapes(features: PolygonFeatures, name: str) -> np.ndarray:
    """Gives a shape for each feature. If one has no area, its people stay at a corner of it."""
    groups = list(features.polygons.values())
    owners = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    shapes = shapely.multipolygons([each for own in groups for each in own], indices=owners)
    is_on_map = (np.abs(shapely.bounds(shapes)) <= [180, 90, 180, 90]).all(axis=1)
    remarks: list[str] = []
    for row in np.flatnonzero(~(is_on_map & shapely.is_valid(shapes))).tolist():
        shapes[row] = polygon_shape(groups[row], name, remarks)
        if shapes[row].is_empty:
            x, y = groups[row][0].exterior.coords[0]
            x, y = np.clip([(x + 180) % 360 - 180, y], [-180, -90], [179.9999999, 89.9999999])
            shapes[row] = shapely.multipolygons([shapely.box(x, y, x + 1e-9, y + 1e-9)])
    if remarks:
        features.notes.warn(remarks[0])
    return shapes
