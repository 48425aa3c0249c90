import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sphcore import NearestSiteDistance, Sites, WeightedPoints, layouts, read_region
from sphcore.planning import site_figures
from tests.library.awkward import KINDS, awkward_sites
from tests.support import DATA, EARTH_KM


def assert_as_if_removed(law, rows=None, rtol=1e-9):
    figures = site_figures(law)
    for row in range(len(law.sites)) if rows is None else rows:
        rest = Sites.from_xyz(np.delete(law.sites.xyz, row, axis=0))
        without = NearestSiteDistance(rest, law.over, law.radius)
        assert_allclose(figures.mean_if_lost[row], without.mean(), rtol=rtol)
        assert_allclose(figures.largest_if_lost[row], without.support()[1], rtol=rtol)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("kind", KINDS)
def test_awkward_layouts(kind, seed):
    for count in (4, 17):
        assert_as_if_removed(NearestSiteDistance(awkward_sites(kind, count, seed)))


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_layouts_over_a_box_along_their_edges(kind):
    over = "box:0,0,90,60"
    assert_as_if_removed(NearestSiteDistance(awkward_sites(kind, 8, 0), over))


@pytest.mark.parametrize("count", [2, 3, 12])
@pytest.mark.parametrize("over", [None, "Chile", "band:-20,35", "cities"])
def test_few_sites_in_kilometres(count, over):
    assert_as_if_removed(NearestSiteDistance(layouts.sim1(count, rng=count), over, EARTH_KM))


def test_a_square_metre_opposite_the_site_that_is_left():
    sites = Sites.from_lonlat([0, 100], [0, 0])
    assert_as_if_removed(NearestSiteDistance(sites, "box:179.999,0,179.99901,0.00001"))


def test_a_region_with_a_hole():
    over = read_region(DATA / "regions" / "horseshoe_with_hole.geojson")
    sites = Sites.from_xyz(over.random_points(12, np.random.default_rng(0)))
    assert_as_if_removed(NearestSiteDistance(sites, over))


def test_many_sites_over_land():
    law = NearestSiteDistance(layouts.airports(), "land")
    costliest = np.argsort(site_figures(law).mean_if_lost)[[-1, -2, -50, -500]]
    assert_as_if_removed(law, costliest, rtol=1e-12)


@pytest.mark.parametrize("count", [30, 400])
def test_a_hub(count):
    law = NearestSiteDistance(awkward_sites("ring and centre", count, 1))
    assert_as_if_removed(law, range(0, count + 1, count // 10))


def test_the_cells_make_up_the_whole():
    law = NearestSiteDistance(layouts.sim2(60, rng=0), "Brazil", EARTH_KM)
    figures = site_figures(law)
    assert_array_equal(figures.served, law.cell_areas())
    assert_allclose(np.nansum(figures.served * figures.mean) / figures.served.sum(), law.mean())
    assert_allclose(np.nanmax(figures.largest), law.support()[1])
    idle = np.isnan(figures.mean)
    assert idle.any()
    assert_array_equal(figures.mean_if_lost[idle], law.mean())


@pytest.mark.parametrize("over", [None, "France", WeightedPoints([10], [0], [3])])
def test_a_lone_site_cannot_be_lost(over):
    law = NearestSiteDistance(Sites.from_lonlat([0], [0]), over)
    figures = site_figures(law)
    assert_allclose(figures.mean, [law.mean()])
    assert np.isnan([figures.mean_if_lost, figures.largest_if_lost]).all()
