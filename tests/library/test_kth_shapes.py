"""Cells, zones, meshes and districts for the k-th nearest site."""

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from sphcore import NearestSiteDistance, Sites, layouts, plot, read_districts, read_region
from sphcore.planning import by_district
from tests.library import test_cell_shapes as cells
from tests.library import test_zones as zones
from tests.library.planning.test_districts import districts_of, figures_of, mosaic
from tests.library.shape_cases import LAYOUTS, REGIONS, hard_law
from tests.library.shape_checker import check_mesh, triangle_areas

pytestmark = pytest.mark.filterwarnings("ignore::sphcore.InputWarning")  # sites that merge
PLAIN = {
    "two": (Sites.from_lonlat([10, 40], [20, 20]), 2),
    "all three": (Sites.from_lonlat([0, 25, 49], [0, 24, -13]), 3),
    "cube": (layouts.cube(), 3),
    "ring": (layouts.ring(7, 30), 2),
    "uniform": (layouts.sim1(15, rng=0), 4),
}


def check_shapes(law, reaches):
    cells.written(law)
    for r in reaches:
        zones.written(law, float(r))
    mesh = plot.mesh(law)
    assert "notes" not in mesh.user_dict
    if law.over is None:
        check_mesh(mesh.points, mesh.regular_faces, mesh["site"], law.cell_areas())


@pytest.mark.parametrize("name", PLAIN)
def test_shapes_over_the_sphere(name):
    sites, k = PLAIN[name]
    law = NearestSiteDistance(sites, k=k)
    check_shapes(law, law.ppf([0.1, 0.6, 0.999]))


@pytest.mark.parametrize(
    "case", [("straight row", "band", 0), ("twins", "box", 1), ("map grid", "frame", 2)]
)
def test_shapes_of_hard_layouts(case):
    law = hard_law(*case, most=9, k=2 + case[2])
    check_shapes(law, zones.hard_reaches(law, 0))


@pytest.mark.long
@pytest.mark.parametrize("layout", LAYOUTS)
def test_shapes_of_many_more_layouts(layout):
    for seed in range(8):
        for region in (None, list(REGIONS)[(list(LAYOUTS).index(layout) + seed) % len(REGIONS)]):
            law = hard_law(layout, region, seed, most=9, k=2 + seed % 4)
            check_shapes(law, zones.hard_reaches(law, seed))


def test_features_say_k():
    law = NearestSiteDistance(layouts.tetrahedron(), "box:0,0,90,60", k=2)
    assert {feature["properties"]["k"] for feature in (*law.cells, *law.within(1.5))} == {2}
    assert "k" not in NearestSiteDistance(law.sites, law.domain).cells[0]["properties"]


@pytest.mark.parametrize("name", PLAIN)
def test_each_triangle_of_the_fans_knows_its_nearest_sites(name):
    sites, k = PLAIN[name]
    surface = plot.fans(NearestSiteDistance(sites, k=k))[0]
    corners = np.array(surface.points)[surface.regular_faces]
    areas = triangle_areas(*corners.swapaxes(0, 1))
    assert areas.min() > 0 and areas.sum() == pytest.approx(4 * np.pi)
    assert np.array_equal(surface.points[: len(sites)], sites.xyz)
    listed = surface.field_data["nearest"][surface["piece"][surface.regular_faces[:, 0]]]
    ranked = KDTree(sites.xyz).query(corners.sum(axis=1), k=k)[1]
    assert np.array_equal(np.sort(listed), np.sort(ranked))
    assert np.array_equal(listed[:, -1], ranked[:, -1])


@pytest.mark.parametrize(("count", "k", "step"), [(3, 3, 9), (40, 4, 0.02), (600, 2, 9)])
def test_each_district_has_the_law_over_its_own_region(count, k, step):
    rng, shapes = np.random.default_rng(count), mosaic(5, shapely.box(-10, 35, 30, 60), 1, step)
    sites = Sites.from_lonlat(rng.uniform(-20, 40, count), rng.uniform(25, 70, count))
    law = NearestSiteDistance(sites, k=k)
    r = 0.5 * (k / count) ** 0.5
    table = by_district(law, districts_of(*shapes), r)
    for row, shape in enumerate(shapes):
        own = NearestSiteDistance(sites, read_region(shape), k=k, reuse=law)
        assert table.iloc[row, 1:5].tolist() == pytest.approx(figures_of(own, r), 1e-5, 1e-7)
    assert table.area @ table["mean"] == pytest.approx(law.total * law.mean(), rel=1e-12, abs=0)


def test_the_rule_for_short_arcs_holds_in_pieces():
    law = NearestSiteDistance(layouts.sim1(300, rng=1), k=3)
    districts = read_districts("countries", where={"name": ["Norway", "Chad", "Fiji"]})
    table = by_district(law, districts, 0.2)
    for row in range(3):
        expected = figures_of(districts.law_in(law, row), 0.2)
        assert table.iloc[row, 1:5].tolist() == pytest.approx(expected, rel=1e-8)
