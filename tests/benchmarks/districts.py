"""The table by district: the world's countries, and as many districts and pixels as are allowed."""

import numpy as np
import shapely

from sphcore import NearestSiteDistance, WeightedPoints, layouts, read_districts, read_region
from sphcore._districts.districts import Districts
from sphcore._limits import MAX_DISTRICTS
from sphcore.planning import by_district
from tests.benchmarks.library import whole_job
from tests.benchmarks.timing import medians, ratio_row, seconds

FRAME = shapely.box(0, -30, 60, 30)
R = 0.03


def unused(districts):
    """The same, without the work that they have kept."""
    return Districts(districts.shapes, districts.names, districts.name, spec=districts.spec)


def mosaic(count):
    seeds = np.random.default_rng(0).uniform(FRAME.bounds[:2], FRAME.bounds[2:], (count, 2))
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds)))
    return Districts(list(shapely.intersection(cells, FRAME)), map(str, range(count)), "a mosaic")


def grid(count):
    side = np.linspace(-30, 30, int(count**0.5))
    lon, lat = np.meshgrid(side + 30, side)
    return WeightedPoints(lon.ravel(), lat.ravel(), np.ones(lon.size))


def countries(count):
    sites, land, world = (
        layouts.sim1(count, rng=0),
        read_region("land"),
        read_districts("countries"),
    )
    work = f"All countries at {count:,} sites"
    for over in (land, read_region("sphere")):
        law = NearestSiteDistance(sites, over)
        by_district(law, world, R)
        again, one = medians(
            lambda law=law: by_district(law, world, R), lambda: whole_job(sites.xyz, land)
        )
        yield ratio_row(
            f"{work} over {over.name}, once cut, against a law over land", again, one, 5
        )
        (first,) = medians(lambda law=law: by_district(law, unused(world), R), repeats=3)
        yield ratio_row("The same the first time, with the cutting", first, one, 5)


def growth(what, domains):
    """Ten times the districts and the pixels would take a hundred times as long, if quadratic."""
    sites = layouts.sim1(10_000, rng=0)
    laws = [NearestSiteDistance(sites, over) for over in domains]
    sets = mosaic(MAX_DISTRICTS), mosaic(MAX_DISTRICTS // 10)
    works = [lambda a=a, b=b: by_district(a, unused(b), R) for a, b in zip(laws, sets, strict=True)]
    work = f"10,000 districts over {what}"
    yield ratio_row(f"{work}, the first time, against a tenth", *medians(*works, repeats=3), 20)
    by_district(laws[0], sets[0], R)
    yield f"{work}, again", seconds(*medians(lambda: by_district(laws[0], sets[0], R))), "", None


def measure():
    for count in (100, 1_000):
        yield from countries(count)
    yield from growth("land", ["land"] * 2)
    yield from growth("5 million pixels", [grid(5_000_000), grid(500_000)])
