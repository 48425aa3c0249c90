"""Seeded layouts and regions whose cells are hard to draw, from a metre to the whole sphere."""

import numpy as np
import shapely

from sphcore import NearestSiteDistance, Sites, read_region
from sphcore._domains.region import Region
from sphcore._domains.shapes import box_shape
from sphcore._laws.nearest import workings_of
from tests.library.awkward import KINDS, awkward_sites

METRE = 1 / 111_195  # in degrees


def _place(rng):
    """Often where the map tears."""
    near = 10 ** rng.uniform(-6, 0)
    lon = rng.choice([0, 90, 180, -180, 180 - near, *rng.uniform(-180, 180, 3)])
    lat = rng.choice([0, 45, 90, -90, 90 - near, near - 90, *rng.uniform(-90, 90, 5)])
    return lon, lat


def _on_map(lon, lat, x, y):
    """Offsets in degrees of the map, kept off the far side of a pole."""
    x, y = np.broadcast_arrays(x, y)
    y = y * min(1, 90 / max(np.abs(y).max(), 1e-9))
    lat = np.clip(lat, -90 - y.min(), 90 - y.max())
    return Sites.from_lonlat(((lon + x + 180) % 360 - 180).ravel(), (lat + y).clip(-90, 90).ravel())


def _on_ground(lon, lat, plane):
    """Offsets in degrees of arc, east and north, as complex numbers."""
    lon, lat, distance = np.radians(lon), np.radians(lat), np.radians(np.abs(plane))[:, None]
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    angle = np.angle(plane)[:, None]
    outward = np.cos(angle) * east + np.sin(angle) * np.cross(up, east)
    return Sites.from_xyz(np.cos(distance) * up + np.sin(distance) * outward)


def _steps(n):
    return np.arange(n) - n // 2


def _turn(rng):
    return np.exp(1j * rng.choice([0, np.pi / 2, 10 ** rng.uniform(-8, -1), *rng.uniform(0, 7, 2)]))


def _grid(n):
    side = max(2, int(n**0.5))
    return np.add.outer(_steps(side), 1j * _steps(max(2, n // side))).ravel()


def _scatter(n, rng):
    return rng.standard_normal(n) + 1j * rng.standard_normal(n)


def _map_row(at, d, n, rng):
    row = d * _steps(n) * _turn(rng)
    return _on_map(*at, row.real, row.imag)


def _two_rows(at, d, n, rng):
    row = d * _steps(n // 2 + 2)
    return _on_ground(*at, _turn(rng) * np.append(row, row + 1j * 10 ** rng.uniform(-4, 2)))


def _twins(at, d, n, rng):
    first = 10 ** rng.uniform(-3, 2) * _scatter(n // 3 + 1, rng)
    step = d * _scatter(len(first), rng)
    return _on_ground(*at, np.concatenate([first, first + step, first - step]))


def _ring(n):
    return np.exp(2j * np.pi * np.arange(n) / n)


LAYOUTS = {
    "few": lambda at, d, n, rng: _on_ground(*at, d * _scatter(1 + n % 3, rng)),
    "parallel": lambda at, d, n, rng: _on_map(*at, d * _steps(n), 0),
    "astride": lambda at, d, n, rng: _on_map(*at, d * (_steps(n) + 0.5), 0),
    "meridian": lambda at, d, n, rng: _on_map(*at, 0, d * _steps(n)),
    "map row": _map_row,
    "straight row": lambda at, d, n, rng: _on_ground(*at, d * _steps(n) * _turn(rng)),
    "rough row": lambda at, d, n, rng: _on_ground(
        *at, d * _turn(rng) * (_steps(n) + 10 ** rng.uniform(-8, -1) * _scatter(n, rng))
    ),
    "two rows": _two_rows,
    "map grid": lambda at, d, n, rng: _on_map(*at, d * _grid(n).real, d * _grid(n).imag),
    "turned grid": lambda at, d, n, rng: _on_ground(*at, d * _grid(n) * _turn(rng)),
    "ring": lambda at, d, n, rng: _on_ground(*at, d * _ring(n)),
    "ring and centre": lambda at, d, n, rng: _on_ground(*at, d * np.append(_ring(n), 0)),
    "twins": _twins,
    "cluster": lambda at, d, n, rng: _on_ground(*at, d * _scatter(n, rng)),
    "awkward": lambda at, d, n, rng: awkward_sites(
        rng.choice(sorted(KINDS)), n, int(rng.integers(10_000))
    ),
}


def _box(lon, lat, size):
    half = min(size, 80)
    return box_shape(lon - half, max(lat - half, -90), lon + half, min(lat + half, 90))


def _frame(lon, lat, size):
    hole = _box(lon, lat, min(size, 80) / 3)
    return Region(_box(lon, lat, size).difference(hole), "a frame")


def _triangle(lon, lat, size):
    corners = [lon, lat] + min(size, 60) * np.array([[-1, -0.7], [1, -0.2], [0.1, 1]])
    return Region(shapely.Polygon(corners).intersection(shapely.box(-180, -90, 180, 90)), "a wedge")


REGIONS = {
    "box": lambda *place: Region(_box(*place), "a box"),
    "frame": _frame,
    "triangle": _triangle,
    "cap": lambda lon, lat, size: read_region(f"cap:{lon},{lat},{min(size, 170):.12f}deg"),
    "outside": lambda *place: Region(_box(*place), "a box").complement(),
    "band": lambda lon, lat, size: read_region(
        f"band:{max(lat - size, -90)},{min(lat + size, 90)}"
    ),
    "country": lambda lon, lat, size: read_region(("Fiji", "Antarctica", "Italy")[int(lon) % 3]),
}


def hard_law(layout, region, seed, at=None, *, most=16, k=1):
    """`region` may be None. It lies round the sites, at their antipode, on an edge, or anywhere.
    `at` fixes that place, which else depends on the order of the edges. `k` is lowered to the
    number of sites."""
    rng = np.random.default_rng([seed, *layout.encode(), *str(region).encode()])
    count = int(rng.integers(3, most + 1))
    spacing = min(METRE * 10 ** rng.choice([0, *rng.uniform(0, 7, 3)]), 300 / count)
    sites = LAYOUTS[layout](_place(rng), spacing, count, rng)
    whole = NearestSiteDistance(sites, k=min(k, len(sites)))
    if region is None:
        return whole
    site = rng.integers(len(sites))
    lon, lat = sites.lon[site], sites.lat[site]
    places = [(lon, lat), (lon, lat), (lon % 360 - 180, -lat), _place(rng)]
    if len(arcs := workings_of(whole).partition.arcs):
        x, y, z = arcs.points(rng.integers(len(arcs), size=1), rng.choice([0, rng.random()]))[0]
        places += 2 * [np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])]
    size = rng.choice([spacing * count * rng.uniform(0.1, 2), METRE * 10 ** rng.uniform(0, 7)])
    over = REGIONS[region](*at or places[rng.integers(len(places))], size)
    return NearestSiteDistance(sites, over, k=whole.k, reuse=whole)


def cells_file(law, per_radian=1.0, unit="rad"):
    """The GeoJSON that the command line writes, and its notes."""
    cells = NearestSiteDistance(law.sites, law.domain, per_radian, k=law.k, reuse=law).cells
    return cells.to_json(unit).encode(), cells.notes
