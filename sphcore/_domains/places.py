"""Regions of named places: their mainland, their coarseness, and a lighter outline for a drag."""

from functools import cache, lru_cache

import numpy as np
import shapely
from scipy.spatial import KDTree

from sphcore._atlas import gazetteer
from sphcore._atlas.gazetteer import Place
from sphcore._atlas.outlines import read_outline
from sphcore._domains.domain import ground_of, origin_of, with_origin
from sphcore._domains.region import Region, RegionGround, region_ground
from sphcore._geometry.mainland import distant_parts
from sphcore._geometry.planar import repaired, union
from sphcore._geometry.vectors import Floats, from_lonlat, norm
from sphcore._immutable import replaced
from sphcore._sites import Sites
from sphcore._text import counted
from sphcore._units import EARTH_KM

# The outlines are a kilometre or more from the truth, so arcs may stray 130 m from them.
BUILT_IN_TOLERANCE = 2e-5
_SLIVER_KM = 1  # wide, on average
LAKES_NOTE = "Natural Earth's lakes and reservoirs of 250 km² or more are left out."
SOURCE_NOTE = (
    "Borders and coasts are Natural Earth's at 1:10 million: good to a km or two, without the "
    "smallest islands."
)
_ACCURACY_KM = 1.0
_MOST_DOUBTFUL_SHARE = 0.15  # of the area: Singapore's is 0.22, and Norway's, with its fjords, 0.1
_LARGEST_SMALL_KM2 = 20_000  # along the fjords of a larger place, the errors even out
_JUST_OUTSIDE_KM = 2.5
_WIDEST_SPACING_KM = 20  # between sites; with fewer, a kilometre of outline changes little
_MOST_NAMESAKES = 4
_SKETCH_VERTICES = 5_000
_LONELY = 0.2  # degrees from the rest; such an islet may hold the farthest point
_SKETCH_TOLERANCE = 2e-4  # radians


def of_the_earth(
    shape: shapely.Geometry, name: str, notes: tuple[str, ...], spec: str | None
) -> Region:
    region = Region(shape, name, notes, spec=spec, tolerance=BUILT_IN_TOLERANCE)
    return with_origin(region, is_earth_map=True)


@lru_cache(maxsize=16)
def places_region(places: tuple[Place, ...]) -> Region:
    shapes = [read_outline(place.outline) for place in places]
    name = ", ".join(place.title for place in places)
    return _joined(places, shapes, name, gazetteer.joined_titles(places))


def mainland_of(region: Region) -> Region:
    """The region itself if it has no distant parts. Land, boxes and the like have none."""
    origin = origin_of(region)
    if origin.mainland_of or not (origin.places or region.spec is None):
        return region
    if origin.places:
        has_distant_parts = any(place.distant_parts for place in origin.places)
        return _mainland_of_places(region) if has_distant_parts else region
    parts = shapely.get_parts(ground_of(region).shape)
    distant = distant_parts(parts)
    if not distant.any():
        return region
    note = f"Left out as far from the mainland: {counted(int(distant.sum()), 'polygon')}."
    shape = shapely.MultiPolygon(list(parts[~distant]))
    mainland = Region(shape, f"the mainland of {region.name}", (*region.notes, note))
    return with_origin(mainland, mainland_of=region)


@lru_cache(maxsize=16)
def _mainland_of_places(whole: Region) -> Region:
    places = origin_of(whole).places
    parts = (shapely.get_parts(read_outline(place.outline)) for place in places)
    shapes = [
        shapely.multipolygons(np.delete(each, list(place.distant_parts)))
        for place, each in zip(places, parts, strict=True)
    ]
    names = "; ".join(dict.fromkeys(filter(None, (place.distant_names for place in places))))
    name = f"the mainland of {whole.name}" if places[1:] else f"mainland {whole.name}"
    note = f"Left out as far from the mainland: {names}."
    mainland = _joined(places, shapes, name, f"mainland {whole.spec}", note)
    return with_origin(mainland, mainland_of=whole)


def _joined(
    places: tuple[Place, ...], shapes: list[shapely.Geometry], name: str, spec: str, *more: str
) -> Region:
    notes = [SOURCE_NOTE, *(place.note for place in places), *more]
    if len(places) == 1 and (others := gazetteer.namesakes(places[0])[:_MOST_NAMESAKES]):
        notes.append(f"Also of this name: {', '.join(other.title for other in others)}.")
    shape = union(shapes) if shapes[1:] else shapes[0]
    region = of_the_earth(shape, name, tuple(dict.fromkeys(filter(None, notes))), spec)
    if caution := _too_small(region):
        region = replaced(region, notes=(*region.notes, caution))
    return with_origin(region, places=places)


@cache
def lakes_region() -> Region:
    return of_the_earth(read_outline(gazetteer.index().lakes), "the large lakes", (), None)


def without_lakes(shape: shapely.Geometry) -> shapely.Geometry:
    """Where a border runs along a far shore, the two lines differ a little. The slivers that this
    cuts off are left out too: one would hold the farthest point."""
    water = shapely.get_parts(ground_of(lakes_region()).shape)
    water = water[shapely.intersects(shapely.envelope(water), shape.envelope)]
    wholes = shapely.get_parts(shape)
    parts = shapely.get_parts(shape.difference(shapely.MultiPolygon(list(water))))
    areas, kept = shapely.area(parts), ~shapely.is_empty(parts)
    thin = np.flatnonzero(2 * areas < np.degrees(_SLIVER_KM / EARTH_KM) * shapely.length(parts))
    inside = shapely.point_on_surface(parts[thin])
    for row, whole in shapely.STRtree(wholes).query(inside, "intersects").T:
        part = thin[row]
        is_cut_off = areas[part] < wholes[whole].area / 100
        if is_cut_off and wholes[whole].boundary.intersects(parts[part]):  # so, not an island
            kept[part] = False
    return shapely.MultiPolygon(list(parts[kept]))


def coarseness(region: Region, sites: Sites | None) -> list[str]:
    """The evidence, if there is any, that a place's outline is too coarse for the job."""
    if not origin_of(region).places:
        return []
    small, outside = _too_small(region), _just_outside(region, sites) if sites else 0
    if not outside:
        return [small] if small else []
    lead = small or f"The built-in outline of {region.name} may be too coarse for these sites."
    return [lead, f"{outside:,} of the sites lie just outside it."]


def _too_small(region: Region) -> str:
    if region.area * EARTH_KM**2 > _LARGEST_SMALL_KM2:
        return ""
    ground = region_ground(region)
    perimeter = norm(ground.corners[ground.following] - ground.corners).sum()
    if perimeter * _ACCURACY_KM / EARTH_KM < _MOST_DOUBTFUL_SHARE * region.area:
        return ""
    return (
        f"The built-in outline of {region.name} is coarse for its size, so its area is only rough."
    )


def _just_outside(region: Region, sites: Sites) -> int:
    """How many sites hug the outline from without, if they are too many for chance.

    Where a network simply goes on beyond a border, as many lie in the next strip.
    """
    ground = region_ground(region)
    inside = ground.contains(sites.xyz)
    count = np.count_nonzero(inside)
    if region.area * EARTH_KM**2 > count * _WIDEST_SPACING_KM**2:
        return 0
    strip = _JUST_OUTSIDE_KM / EARTH_KM
    edge = shapely.get_coordinates(ground.shape.segmentize(np.degrees(strip) / 4))
    gaps = KDTree(from_lonlat(*edge.T)).query(sites.xyz[~inside], distance_upper_bound=2 * strip)[0]
    near, next_strip = np.histogram(gaps, [0, strip, 2 * strip])[0]
    return int(near) if near >= max(3, 0.02 * count, 3 * next_strip) else 0


class _SketchGround(RegionGround):
    """It throws the same random points as the region does, so that they stay where they are."""

    def __init__(self, exact: RegionGround) -> None:
        super().__init__(_simplified(exact.shape), _SKETCH_TOLERANCE)
        self._exact = exact

    def random_points(self, count: int, rng: np.random.Generator) -> Floats:
        return self._exact.random_points(count, rng)


class Sketch(Region):
    """A lighter outline in place of a fine one, to measure over while a site is dragged."""

    def __init__(self, region: Region) -> None:
        self.name, self.notes, self.spec = region.name, region.notes, region.spec
        self._cover(_SketchGround(region_ground(region)))


def _simplified(shape: shapely.Geometry) -> shapely.Geometry:
    parts = simple = shapely.get_parts(shape)
    tolerance = shape.length / _SKETCH_VERTICES / 20
    while shapely.get_num_coordinates(simple).sum() > _SKETCH_VERTICES:
        simple = shapely.simplify(parts, tolerance, preserve_topology=False)
        tolerance *= 1.5
    lost = parts[shapely.is_empty(simple)]
    kept = union(map(repaired, simple))
    shapely.prepare(kept)
    lonely = lost[~shapely.dwithin(kept, shapely.centroid(lost), _LONELY)]
    return union([kept, *shapely.simplify(lonely, tolerance)])
