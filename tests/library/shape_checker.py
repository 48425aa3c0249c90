"""Holds written cells and zones to the law's areas, and to covering their ground once.

It reads only the file, and shares no code with the writer. A cell may have several pieces, in one
feature or in many. The tolerances are those stated in docs/files.md.
"""

import json
from collections import defaultdict

import numpy as np
import shapely
from scipy.spatial import KDTree

from sphcore._domains.domain import ground_of

STRAY = 1e-5  # radians between a written edge and the true one
OF_REACH = 5e-4  # the same for the edge of the area within a distance, if that is less
RESOLUTION = 1e-14  # radians: an area is good to a strip this wide along its outline
FLAT = 0.01  # of an area, if a mesh's triangles are taken as flat
WORLD = shapely.box(-180, -90, 180, 90)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def accuracy(count, ground_stray=0.0):
    """Of a cell's area, among that many sites. Only a built-in outline strays by `STRAY`."""
    return 1e-4 if count <= 1000 and ground_stray < STRAY else 1e-3


def vectors(lonlat):
    lon, lat = np.radians(lonlat).T
    across = np.sin(np.radians(90 - np.abs(lonlat[:, 1])))  # exactly 0 at a pole
    return np.stack([across * np.cos(lon), across * np.sin(lon), np.sin(lat)], axis=1)


def shape(geometry):
    """As shapely's own, which takes lists of coordinates many times more slowly than arrays."""
    is_one = geometry["type"] == "Polygon"
    assert is_one or geometry["type"] == "MultiPolygon"
    parts = [geometry["coordinates"]] if is_one else geometry["coordinates"]
    polygons = [
        shapely.Polygon(np.array(shell), list(map(np.array, holes))) for shell, *holes in parts
    ]
    return polygons[0] if is_one else shapely.multipolygons(polygons)


def rings_of(geometry):
    return map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(geometry)))


def straight_area(geometry):
    """With edges straight on the map: Green's theorem, by quadrature. Clockwise counts against."""
    total = 0.0
    for ring in rings_of(geometry):
        base, (lon, lat) = np.radians(ring[0, 1]), (ring - ring[0]).T
        rise = np.radians(lat[:-1, None] + np.diff(lat)[:, None] * (_NODES + 1) / 2)
        height = 2 * np.cos(base + rise / 2) * np.sin(rise / 2)
        total -= np.radians(np.diff(lon)) @ height @ _WEIGHTS / 2
    return total


def triangle_areas(a, b, c):
    """Signed, on the sphere."""
    volume = (a * np.cross(b - a, c - a)).sum(axis=-1)
    return 2 * np.arctan2(volume, 1 + (a * b + b * c + c * a).sum(axis=-1))


def great_circle_area(geometry):
    """With great circles for edges: a fan of triangles, which fixes it up to whole spheres."""
    total = 0.0
    others = vectors(np.array([[11.0, 23], [131, -37], [-101, 59], [-47, -13]]))
    for ring in rings_of(geometry):
        points = vectors(ring)
        apexes = np.concatenate([points[:1], others])
        clearance = 1 + (points @ apexes.T).min(axis=0)
        apex = apexes[0 if clearance[0] > 0.5 else clearance.argmax()]
        total += triangle_areas(apex, points[:-1], points[1:]).sum()
    return total - 4 * np.pi * round((total - straight_area(geometry)) / (4 * np.pi))


def perimeter(geometry):
    steps = (np.diff(vectors(ring), axis=0) for ring in rings_of(geometry))
    return sum(np.linalg.norm(step, axis=1).sum() for step in steps)


def check_stated_areas(stated, law):
    """The areas that a file states must be the law's, to within the law's own rounding.

    Over a region the law sums triangles from the sites. Each leaves about 1e-15, divided by its
    distance from the site's antipode, which is all there is of a small part there.
    """
    rounding = 0.0
    if hasattr(law.over, "area"):
        corners = ground_of(law.over).corners
        gaps = KDTree(corners).query(-law.sites.xyz)[0]
        rounding = 1e-15 * len(corners) ** 0.5 / np.maximum(gaps, 1e-7).clip(None, 1)
    exact = law.cell_areas()
    errors = np.abs(stated - exact) - 1e-6 * exact - rounding
    assert errors.max() <= RESOLUTION, f"cell {errors.argmax()} states another area than the law"


def stated_areas(content, count):
    areas = np.zeros(count)
    for feature in json.loads(content)["features"]:
        areas[feature["properties"]["site"] - 1] += feature["properties"]["area"]
    return areas


def check_geojson(content, areas, ground=WORLD, *, ground_stray=0.0, sites=None, k=1):
    """Returns the largest error of an area, as a share of what is allowed.

    `areas` are the law's, by site, on the unit sphere. `ground` is the region on the map, and
    `ground_stray` its `tolerance`. With `sites`, unit vectors, points of each polygon must also be
    k-th nearest to its own site.
    """
    pieces = defaultdict(list)
    for feature in json.loads(content)["features"]:
        site, geometry = feature["properties"]["site"] - 1, shape(feature["geometry"])
        _check_form(f"cell {site}", geometry)
        pieces[site].append(geometry)

    worst = 0.0
    for site, area in enumerate(areas):
        if site not in pieces:
            assert area <= 2 * np.pi * RESOLUTION, f"cell {site} is missing"
            continue
        allowed = accuracy(len(areas), ground_stray) * area
        allowed += RESOLUTION * sum(map(perimeter, pieces[site]))
        for reading in (straight_area, great_circle_area):
            found = sum(map(reading, pieces[site]))
            assert abs(found - area) <= allowed, (
                f"cell {site}: {reading.__name__} is {found:.9g}, not {area:.9g}"
            )
            worst = max(worst, abs(found - area) / allowed)

    pieces = {site: parts for site, parts in pieces.items() if parts}
    _check_cover(pieces, areas, ground, ground_stray)
    if sites is not None:
        _check_places(pieces, sites, k)
    return worst


def check_zones(contents, areas, sites, reach, ground=WORLD, *, ground_stray=0.0, k=1):
    """Returns the largest error of an area, as a share of what is allowed.

    `contents` are the files of the area within `reach` of the `sites` and of the area beyond it,
    and `areas` are the law's for both. `reach` is one, or one for each site.
    The rest is as in `check_geojson`.
    """
    worst, pieces = 0.0, {}
    for side, (content, area) in enumerate(zip(contents, areas, strict=True)):
        name, features = ("within", "beyond")[side], json.loads(content)["features"]
        if not features:
            assert area <= RESOLUTION, f"{name} is missing"
            continue
        parts = [shape(feature["geometry"]) for feature in features]
        assert len(parts) == 1 or (side and np.ndim(reach)), "only holes come one by one"
        geometry = shapely.multipolygons(shapely.get_parts(parts))
        pieces[side] = [geometry]
        _check_form(name, geometry)
        allowed = accuracy(len(sites), ground_stray) * area
        allowed += RESOLUTION * (1 + np.radians(geometry.length))
        for reading in (straight_area, great_circle_area):
            found = reading(geometry)
            assert abs(found - area) <= allowed, (
                f"{name}: {reading.__name__} is {found:.9g}, not {area:.9g}"
            )
            worst = max(worst, abs(found - area) / allowed)
        _check_side(name, geometry, sites, reach, k)
    _check_cover(pieces, areas, ground, ground_stray)
    return worst


def _check_side(name, geometry, sites, reach, k):
    """No corner of a zone, and no middle of an edge, may lie well inside the other one."""
    rings = list(rings_of(geometry))
    points = vectors(np.concatenate([*rings, *((ring[1:] + ring[:-1]) / 2 for ring in rings)]))
    near = sites[None] if np.ndim(reach) else sites[KDTree(sites).query(points, k=[k])[1]]
    chords = (np.linalg.norm(points[:, None] + sign * near, axis=2) for sign in (-1, 1))
    allowed = np.minimum(STRAY, OF_REACH * reach) + RESOLUTION
    past = 2 * np.arctan2(*chords) - reach + (-allowed if name == "within" else allowed)
    is_covered = (past <= 0).sum(axis=1) >= (k if np.ndim(reach) else 1)
    assert (is_covered == (name == "within")).all(), f"{name} strays"


def _check_form(name, geometry):
    assert geometry.geom_type in ("Polygon", "MultiPolygon") and not geometry.is_empty
    assert geometry.is_valid, f"{name}: {shapely.is_valid_reason(geometry)}"
    assert (np.abs(geometry.bounds) <= [180, 90, 180, 90]).all(), f"{name} leaves the map"
    for polygon in shapely.get_parts(geometry):
        assert polygon.exterior.is_ccw, f"{name} has a clockwise shell"
        assert not any(hole.is_ccw for hole in polygon.interiors), f"{name}: a hole's winding"
    for ring in rings_of(geometry):
        steps = np.abs(np.diff(ring, axis=0))
        assert steps.max() < 180, f"{name} has an edge that readers take in different ways"


def _check_cover(pieces, areas, ground, ground_stray):
    """No cell may overlap the others, nor any gap open, by more than a cell's area may be off."""
    shapes = [piece for parts in pieces.values() for piece in parts]
    together = shapely.orient_polygons(_polygons(shapely.union_all(shapes)))
    # An overlay may snap its points by a millionth of a millionth of their coordinates.
    rounding = 1e-12 * np.pi * perimeter(together) + RESOLUTION * sum(map(perimeter, shapes))
    allowed = accuracy(len(areas)) * min(areas[site] for site in pieces) + rounding
    twice = sum(map(straight_area, shapes)) - straight_area(together)
    assert abs(twice) <= allowed, f"an area of {twice:.3g} is covered twice"
    wrong = shapely.orient_polygons(_polygons(together.symmetric_difference(ground)))
    allowed += ground_stray * perimeter(shapely.segmentize(ground, 10))
    assert straight_area(wrong) <= allowed, f"{straight_area(wrong):.3g} is bare, or outside"


def _polygons(geometry):
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon(list(parts[shapely.get_type_id(parts) == 3]))


def _check_places(pieces, sites, k):
    """The right area in the wrong place is still wrong."""
    tree = KDTree(sites)
    for site, parts in pieces.items():
        rings = [ring for part in parts for ring in rings_of(part)]
        middles = np.concatenate([(ring[1:] + ring[:-1]) / 2 for ring in rings])
        points = vectors(middles[:: 1 + len(middles) // 200])
        near = tree.query(points, k=range(1, min(k + 8, len(sites)) + 1))[1]
        across = sites[near] - sites[site]
        beyond = (points[:, None] * across).sum(axis=2)
        margin = STRAY * np.linalg.norm(across, axis=2) + RESOLUTION
        surely, perhaps = beyond > margin, (beyond >= -margin) & (near != site)
        assert surely.sum(axis=1).max() <= k - 1 <= perhaps.sum(axis=1).min(), f"cell {site} strays"


def check_mesh(points, triangles, site, areas, *, flat=True, resolution=RESOLUTION, ground_stray=0):
    """Returns the largest error, as a share of what is allowed. `site` is by point.

    Each cell's triangles must face outwards and add up to its area, as spherical triangles and,
    if `flat`, as flat ones. `resolution` is how finely the points are stored.
    """
    points, owner = np.asarray(points, dtype=float), np.asarray(site, dtype=int)[triangles]
    assert (owner == owner[:, :1]).all(), "a triangle has corners of two cells"
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    assert np.abs(lengths - 1).max() <= resolution, "a point is off the sphere"
    a, b, c = (points / lengths)[triangles].transpose(1, 0, 2)

    def by_cell(values):
        return np.bincount(owner[:, 0], values, len(areas))

    signed = triangle_areas(a, b, c)
    sides = by_cell(sum(np.linalg.norm(side, axis=1) for side in (a - b, b - c, c - a)))
    outline = np.where(sides > 0, np.minimum(sides, 2 * np.pi), 2 * np.pi)
    # A fold counts twice without its sign, and coarse points can fold any thin triangle.
    folds = np.maximum(sides, outline) if resolution > RESOLUTION else outline
    readings = {
        "signed": (signed, accuracy(len(areas), ground_stray), outline),
        "unsigned": (np.abs(signed), accuracy(len(areas), ground_stray), folds),
    }
    if flat:
        readings["flat"] = (np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2, FLAT, folds)
    worst = 0.0
    for name, (values, share, length) in readings.items():
        found = by_cell(values)
        errors = np.abs(found - areas) / (share * areas + resolution * length)
        cell = errors.argmax()
        assert errors[cell] <= 1, (
            f"cell {cell}: the {name} area is {found[cell]:.9g}, not {areas[cell]:.9g}"
        )
        worst = max(worst, errors[cell])
    return worst
