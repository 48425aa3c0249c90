"""Make tests/data/regions/references.json: seeded sites for each test region, and their figures.

The figures come from scrambled Sobol points, shapely and a k-d tree, and share no code with
sphcore. Each is the mean over independent scramblings, with its standard error. It takes minutes.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.stats import qmc

Floats = NDArray[np.float64]

FOLDER = Path(__file__).parent.parent / "tests" / "data" / "regions"
SITE_COUNTS = {
    "box_below_49_north.geojson": 120,
    "horseshoe_with_hole.geojson": 60,
    "south_of_60.geojson": 12,
    "tropics_and_beyond.geojson": 3,
    "split_at_date_line.geojson": 40,
    "one_city.geojson": 80,
}
SCRAMBLINGS = 16
POINTS = 2**21
OUTLINE_STEPS = 200_000


def directions(lon: Floats, lat: Floats) -> Floats:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)


def in_box(square: Floats, bounds: tuple[float, ...]) -> tuple[Floats, Floats, float]:
    """Points of the unit square as equal-area longitudes and latitudes, and the box's area."""
    west, south, east, north = bounds
    low, high = np.sin(np.radians([south, north]))
    lat = np.degrees(np.arcsin(low + (high - low) * square[:, 1]))
    return west + (east - west) * square[:, 0], lat, np.radians(east - west) * (high - low)


def seeded_sites(shape: shapely.Geometry, count: int, rng: np.random.Generator) -> Floats:
    """In and around the shape's parts, with a quarter of them in one tight cluster."""
    parts, places = shapely.get_parts(shape), []
    for row in range(count):
        west, south, east, north = parts[row % len(parts)].bounds
        wide, tall = (east - west) / 5, (north - south) / 5
        bounds = west - wide, max(south - tall, -90), east + wide, min(north + tall, 90)
        places.append(np.concatenate(in_box(rng.random((1, 2)), bounds)[:2]))
    sites = np.array(places)
    sites[: count // 4] = sites[-1] + tall / 50 * rng.standard_normal((count // 4, 2))
    sites[:, 0] = (sites[:, 0] + 180) % 360 - 180
    return sites.round(6)


def nearest(tree: KDTree, lon: Floats, lat: Floats) -> tuple[Floats, Any]:
    chord, site = tree.query(directions(lon, lat))
    return 2 * np.arcsin(chord / 2), site


def sampled(
    shape: shapely.Geometry, tree: KDTree, count: int, rng: np.random.Generator
) -> tuple[Floats, Any, Floats]:
    """The distance, the nearest site and the area of each point that falls in the shape."""
    pieces = []
    for part in shapely.get_parts(shape):
        shapely.prepare(part)
        lon, lat, area = in_box(qmc.Sobol(2, rng=rng).random(count), part.bounds)
        inside = shapely.contains_xy(part, lon, lat)
        pieces.append((*nearest(tree, lon[inside], lat[inside]), np.full(inside.sum(), area)))
    distance, site, areas = map(np.concatenate, zip(*pieces, strict=True))
    return distance, site, areas / count


def reference(shape: shapely.Geometry, count: int, rng: np.random.Generator) -> dict[str, Any]:
    """On the unit sphere."""
    sites = seeded_sites(shape, count, rng)
    tree = KDTree(directions(*sites.T))
    pilot = sampled(shape, tree, 2**12, rng)[0]
    radii = [float(f"{r:.3g}") for r in np.quantile(pilot, [0.1, 0.5, 0.9])]
    outline = shapely.get_coordinates(shapely.segmentize(shape, shape.length / OUTLINE_STEPS))
    largest, runs = nearest(tree, *outline.T)[0].max(), []
    for _ in range(SCRAMBLINGS):
        distance, site, area = sampled(shape, tree, POINTS, rng)
        share, largest = area / area.sum(), max(largest, distance.max())
        runs.append(
            {
                "area": area.sum(),
                "mean": share @ distance,
                "second_moment": share @ distance**2,
                "cdf": [share[distance <= r].sum() for r in radii],
                "cell_shares": np.bincount(site, share, count),
            }
        )
    found = {"lon": sites[:, 0].tolist(), "lat": sites[:, 1].tolist(), "r": radii}
    figures: dict[str, Any] = {"max_at_least": largest}
    for name in runs[0]:
        values = np.array([run[name] for run in runs])
        error = values.std(axis=0, ddof=1).max() / SCRAMBLINGS**0.5
        figures[name] = {"value": values.mean(axis=0).tolist(), "error": float(f"{error:.2g}")}
    return found | figures


def main() -> None:
    lines = []
    for seed, (name, count) in enumerate(SITE_COUNTS.items()):
        shape = shapely.from_geojson((FOLDER / name).read_text())
        figures = reference(shape, count, np.random.default_rng(seed))
        lines.append(f"{json.dumps(name)}: {json.dumps(figures)}")
    (FOLDER / "references.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
