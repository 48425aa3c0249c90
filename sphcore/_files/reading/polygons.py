"""Polygons in WGS 84 degrees, from a file of any format."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
import shapely

from sphcore._columns.columns import Columns
from sphcore._columns.filters import Where, checked_where
from sphcore._errors import InputError
from sphcore._files.content.account import Account, NoPolygons, Notes, Preview, Refusal, check_limit
from sphcore._files.content.features import Layer, closed_ring
from sphcore._files.content.table import Table, table_of_records
from sphcore._files.formats.dispatch import read_shapes, refusing_if_out_of_memory
from sphcore._files.positions.agreement import check_polygons
from sphcore._files.positions.date_line import continued
from sphcore._files.positions.projection import LONGEST_EDGE_METRES, Projection
from sphcore._files.positions.systems import checked_crs, crs_offer, projection_for
from sphcore._files.positions.weights import people_offers
from sphcore._files.reading.attributes import FileColumns, matching_rows
from sphcore._files.sources.layer_choice import LayerChoice
from sphcore._files.sources.source import Source, load
from sphcore._geometry.planar import repaired, wrapped
from sphcore._geometry.vectors import Floats
from sphcore._limits import MAX_DISTRICTS, MAX_FILE_POSITIONS, MAX_REGION_VERTICES
from sphcore._text import counted, listed

_FIRST_FEATURES = 200
_TOO_MANY_DISTRICTS = (
    "The file has {count} districts; the limit is {limit}. Filter them, or use a coarser level."
)
_ROUNDING = 1e-6  # degrees by which published outlines overshoot the poles
_EDGES_ACROSS_THE_WORLD = 20_000_000 / LONGEST_EDGE_METRES  # half of it


@dataclass(frozen=True)
class PolygonFeatures:
    """A file's polygons by the row of their feature in `attributes`. `notes` may still grow."""

    polygons: dict[int, list[shapely.Polygon]]
    attributes: Callable[[], Columns]
    table: Callable[[], Table]  # of the features' own properties
    noun: str
    places: Sequence[int]  # by row: the number by which the user knows it
    notes: Notes
    choice: LayerChoice

    @property
    def all_polygons(self) -> list[shapely.Polygon]:
        return [polygon for own in self.polygons.values() for polygon in own]

    def account(self, preview: Preview) -> Account:
        account = self.notes.account(self.choice.shown_in(preview))
        return replace(account, attributes=self.attributes)


def read_polygon_features(
    source: Source,
    *,
    name: str | None = None,
    layer: str | None = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
    where: Where | None = None,
    max_bytes: int | None = None,
    crs: object = None,
    use: Literal["region", "districts", "tracts"] = "region",
) -> PolygonFeatures:
    """The file's polygons, neither repaired nor joined. Their longitudes may continue past 180°.

    Raises `NoPolygons` if the file has none; or for tracts, if it has points to weigh instead.
    """
    notes, conditions, system = Notes(skip_bad_rows), checked_where(where), checked_crs(crs)
    choice = LayerChoice(notes, "point" if use == "tracts" else "polygon", layer, sheet)
    choice.wants_several = use == "districts"
    with refusing_if_out_of_memory(), choice.naming_the_layer():
        shapes = read_shapes(load(source, name, max_bytes, notes, choice), choice, notes)
        if shapes is None or (use == "tracts" and _has_points(shapes)):
            raise NoPolygons("The file holds no polygons.")
        choice.check_used()
        records = [feature.properties for feature in shapes.features]
        extras = [feature.extras or {} for feature in shapes.features]
        attributes = partial(_attributes, records, extras, shapes.hidden)
        rows, places = np.arange(len(records)), list(map(shapes.place, range(len(records))))
        table = partial(table_of_records, records, shapes.noun, places)
        # Without a polygon, the filter is for the file's weighted points.
        if conditions and any(feature.polygons for feature in shapes.features):
            usable = np.array([bool(each.polygons or each.fault) for each in shapes.features])
            wanted = matching_rows(attributes(), conditions, usable, notes, shapes.noun, "polygon")
            rows = rows[wanted]  # the features that are kept keep their numbers
            kept = [shapes.features[row] for row in rows]
            shapes = replace(shapes, features=kept, places=[places[row] for row in rows])
        if use == "districts":
            count = sum(bool(each.polygons) for each in shapes.features)
            check_limit(count, MAX_DISTRICTS, _TOO_MANY_DISTRICTS)
        most = 2 * MAX_FILE_POSITIONS if use == "tracts" else MAX_REGION_VERTICES
        found = _polygons(shapes, system, most, notes)
        polygons = {int(rows[index]): own for index, own in found.items()}
    return PolygonFeatures(polygons, attributes, table, shapes.noun, places, notes, choice)


def _has_points(layer: Layer) -> bool:
    """More than a stray one among many polygons."""
    points = sum(bool(feature.points) for feature in layer.features)
    return 10 * points > sum(bool(feature.polygons) for feature in layer.features)


def _attributes(records: list[dict], extras: list[dict], hidden: set[str]) -> Columns:
    table = table_of_records(records, "feature", extras=extras)
    without = [column for column, name in enumerate(table.header) if name in hidden]
    return FileColumns(table).select(np.arange(len(records)), without)


def _polygons(
    layer: Layer, crs: str | None, most: int, notes: Notes
) -> dict[int, list[shapely.Polygon]]:
    """`most` limits their vertices."""
    given = [rings for feature in layer.features for rings in feature.polygons]
    others = layer.shapes_other_than("polygon")
    faults = [index for index, feature in enumerate(layer.features) if feature.fault]
    if not given and (others or not faults):
        raise NoPolygons(f"The file holds no polygons{f', only {others}' if others else ''}.")
    if others:
        notes.warn(f"Only polygons make a region: ignored {others}.")
    rings = [ring for rings in given for ring in rings if isinstance(ring, list | np.ndarray)]
    _check_size(layer, sum(len(ring) - 1 for ring in rings), most)
    projection = projection_for(layer.some_corners(), layer.crs, crs, notes, layer.crs_doubt)
    check_polygons(layer, projection, notes)
    converter = _Converter(layer, projection, most, notes)
    plain = _plain_polygons(layer, projection)
    polygons, empty = {}, []
    for index, feature in enumerate(layer.features):
        if index in plain:
            polygons[index] = plain[index]
            continue
        try:
            if feature.fault:
                raise InputError(feature.fault)
            if own := converter.polygons(feature.polygons):
                polygons[index] = own
        except _WholeFileFault:
            raise
        except InputError as error:
            notes.bad_row(layer.noun, layer.place(index), str(error))
            continue
        if not (feature.polygons or feature.points or feature.lines):
            empty.append(layer.place(index))
    if not polygons:
        cause = "every polygon was skipped" if notes.skipped else "it needs at least three corners"
        raise InputError(f"No polygon could be read: {cause}.")
    if converter.slivers:
        notes.warn(f"Ignored {counted(converter.slivers, 'ring')} with fewer than three corners.")
    if empty:
        note = f"Ignored {counted(len(empty), layer.noun)} with no shape: {listed(empty)}."
        notes.warn_of_skipped(note, layer.noun, empty)
    return polygons


class _WholeFileFault(Refusal):
    """A fault of the whole file, which skipping one feature would not cure."""


def _check_size(layer: Layer, vertices: float, most: int, when: str = "") -> None:
    if vertices > most:
        offers = people_offers(layer.properties(_FIRST_FEATURES))
        raise _WholeFileFault(
            f"The region has {vertices:,.0f} vertices{when}; the limit is {most:,}.",
            offers[:1] if most == MAX_REGION_VERTICES else [],
            kind="limit",
            limit=most,
        )


class _Converter:
    """Turns one layer's rings into polygons in degrees."""

    def __init__(
        self, layer: Layer, projection: Projection | None, most: int, notes: Notes
    ) -> None:
        self._layer, self._projection, self._most, self._notes = layer, projection, most, notes
        self._vertices = self.slivers = 0

    def polygons(self, given: list[list[object]]) -> list[shapely.Polygon]:
        if self._layer.loose_rings:
            given = [[ring for rings in given for ring in rings]]
        polygons = []
        for positions in given:
            arrays = list(map(closed_ring, positions))
            rings = [ring for ring in arrays if len(ring) >= 4]
            self.slivers += len(arrays) - len(rings)
            if self._layer.loose_rings:
                polygons += _nested(list(map(self._in_degrees, rings)))
            elif arrays and len(arrays[0]) >= 4:
                shell = self._in_degrees(rings[0])
                holes = [self._in_degrees(ring, shell) for ring in rings[1:]]
                polygons.append(shapely.Polygon(shell, holes))
        return polygons

    def _in_degrees(self, ring: Floats, shell: Floats | None = None) -> Floats:
        projection, notes = self._projection, self._notes
        lonlat = self._converted(ring)
        if projection and projection.longest_edge:
            parts = np.ceil(np.hypot(*np.diff(ring, axis=0).T) / projection.longest_edge).clip(1)
            # A map of the whole world, such as Web Mercator, has a date line of its own.
            is_wide = parts.max() > _EDGES_ACROSS_THE_WORLD
            if not is_wide or continued(lonlat, Notes()) is lonlat:
                return continued(self._converted(self._divided(ring, parts)), notes, sure=True)
        if shell is not None and np.ptp(lonlat[:, 0]) > 180 and np.ptp(shell[:, 0]) < 360:
            # A hole goes the way that its shell does.
            shell_crosses = np.abs(shell[:, 0]).max() > 180
            return continued(lonlat, notes, likely=True) if shell_crosses else lonlat
        return continued(lonlat, notes, likely=self._layer.short_edges)

    def _divided(self, ring: Floats, parts: Floats) -> Floats:
        self._vertices += int(parts.sum())
        _check_size(self._layer, self._vertices, self._most, " or more once converted")
        if parts.max() == 1:
            return ring
        self._notes.tell(
            f"Edges longer than {LONGEST_EDGE_METRES / 1000:g} km were divided first, "
            "so that they keep their course on the map."
        )
        at, every = np.append(0, parts.cumsum()), np.arange(parts.sum() + 1)
        return np.column_stack([np.interp(every, at, axis) for axis in ring.T])

    def _converted(self, ring: Floats) -> Floats:
        lonlat = self._projection.to_degrees(ring) if self._projection else ring
        if (fits := np.abs(lonlat) <= (360 + _ROUNDING, 90 + _ROUNDING)).all():
            return lonlat
        x, y = (f"{value:.10g}" for value in ring[np.argmin(fits.all(axis=1))])
        if self._projection:
            raise InputError(self._projection.outside(x, y))
        if (np.abs(ring).max(axis=1) > 1000).mean() > 0.5:
            raise _WholeFileFault(
                f"The corner {x}, {y} looks like projected metres, but the file names no "
                f"projection. {self._layer.crs_advice}",
                [crs_offer(self._layer.some_corners())],
            )
        raise InputError(
            f"the corner {x}, {y} has a latitude beyond 90 or a longitude beyond 360; "
            "longitude must come first."
        )


def _plain_polygons(
    layer: Layer, projection: Projection | None
) -> dict[int, list[shapely.Polygon]]:
    """Converts at once, which is many times quicker, the features that are one sound ring, with no
    long edge and no step across 180°."""
    rings = {}
    for index, feature in enumerate(layer.features):
        if len(feature.polygons) == 1 and len(feature.polygons[0]) == 1 and not feature.fault:
            with suppress(InputError):  # it is reported with its feature
                if len(ring := closed_ring(feature.polygons[0][0])) >= 4:
                    rings[index] = ring
    if not rings:
        return {}
    xy = np.concatenate(list(rings.values()))
    owner = np.arange(len(rings)).repeat(list(map(len, rings.values())))
    lonlat = projection.to_degrees(xy) if projection else xy
    is_odd = ~((np.abs(lonlat[:, 0]) <= 180) & (np.abs(lonlat[:, 1]) <= 90))
    with np.errstate(invalid="ignore"):
        is_long = np.abs(np.diff(lonlat[:, 0])) > 180
    if projection and projection.longest_edge:
        is_long |= np.hypot(*np.diff(xy, axis=0).T) > projection.longest_edge
    is_odd[1:] |= is_long & (np.diff(owner) == 0)
    is_plain = np.bincount(owner, is_odd) == 0
    if not is_plain.any():
        return {}
    kept = is_plain[owner]
    shells = shapely.linearrings(lonlat[kept], indices=(is_plain.cumsum() - 1)[owner[kept]])
    indices = np.array(list(rings))[is_plain].tolist()
    return {index: [shape] for index, shape in zip(indices, shapely.polygons(shells), strict=True)}


def _nested(rings: list[Floats]) -> list[shapely.Polygon]:
    """Tell shells from holes by what lies inside what, since winding is often wrong."""
    outlines = [shapely.Polygon(ring) for ring in rings]
    if len(outlines) < 2:
        return outlines
    filled = np.array([wrapped(repaired(outline)) for outline in outlines])
    areas = shapely.area(filled)
    parent: dict[int, int] = {}
    for outer, inner in shapely.STRtree(filled).query(filled, predicate="intersects").T.tolist():
        smallest = areas[parent[inner]] if inner in parent else np.inf
        if areas[inner] < areas[outer] < smallest and _lies_within(filled[inner], filled[outer]):
            parent[inner] = outer
    holes: dict[int, list[Floats]] = {}
    for index in np.argsort(-areas).tolist():
        if parent.get(index) in holes:
            holes[parent[index]].append(rings[index])
        else:
            holes[index] = []
    return [shapely.Polygon(rings[index], holes[index]) for index in sorted(holes)]


def _lies_within(inner: shapely.Geometry, outer: shapely.Geometry) -> bool:
    """Rounding can push a hole slightly through its shell."""
    shapely.prepare(outer)
    return outer.covers(inner) or outer.intersection(inner).area > 0.99 * inner.area
