"""A law beside SciPy, pandas and GeoPandas, and the three domains behind one protocol."""

import pickle
from types import SimpleNamespace

import geopandas
import mpmath
import numpy as np
import pyproj
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import sphcore
from sphcore import InputError, NearestSiteDistance, Sites, WeightedPoints, layouts, read_region
from sphcore._domains.domain import ground_of
from sphcore._index.index import Index
from sphcore._partition.partition import Partition
from sphcore._partition.ranking import kth_partition
from sphcore.experiments import simulate

POLE = Sites.from_lonlat([0], [90])
DOMAINS = ["sphere", "Spain", "band:-20,35", "cities"]
UNIT_SPHERE = pyproj.Geod(a=1, f=0)


def network(count=30):
    drawn = layouts.sim1(count, rng=3)
    columns = {"code": [f"{n:03}" for n in range(count)], "area": ["north", "south"] * (count // 2)}
    return Sites.from_lonlat(drawn.lon, drawn.lat, columns=columns)


def band_moments(south, north):
    """Of the distance from the North Pole, whose density goes as its sine."""
    with mpmath.workdps(50):
        ends = [mpmath.radians(90 - mpmath.mpf(lat)) for lat in (north, south)]

        def mean(function):
            return mpmath.quad(lambda r: function(r) * mpmath.sin(r), ends) / mpmath.quad(
                mpmath.sin, ends
            )

        middle = mean(lambda r: r)
        second, third, fourth = (mean(lambda r, k=k: (r - middle) ** k) for k in (2, 3, 4))
        return float(second**0.5), float(third / second**1.5), float(fourth / second**2)


def test_the_shape_of_a_hemisphere():
    law = NearestSiteDistance(layouts.ring(2), radius=7)
    deviation, skewness, kurtosis = band_moments(0, 90)
    assert law.standard_deviation() == pytest.approx(7 * deviation, rel=1e-13, abs=0)
    assert (law.skewness(), law.kurtosis()) == pytest.approx((skewness, kurtosis), abs=1e-11)
    assert law.kurtosis(convention="excess") == law.kurtosis() - 3
    assert law.median() == pytest.approx(7 * np.pi / 3, rel=1e-14, abs=0)


@pytest.mark.parametrize("north", [40, 15, 10.1])
def test_a_narrow_law_keeps_its_shape(north):
    """Its raw moments would cancel. The band's own edges are followed to 1e-7."""
    law = NearestSiteDistance(POLE, f"band:10,{north}")
    _, skewness, kurtosis = band_moments(10, north)
    assert (law.skewness(), law.kurtosis()) == pytest.approx((skewness, kurtosis), abs=1e-6)


def test_a_small_far_triangle_has_the_shape_of_a_triangle():
    corners = sphcore.to_xyz([-1e-4, 1e-4, 0], [0, 0, -1e-4])  # its base is the nearest side
    law, flat = sphcore.PolygonDistance(corners, [0, 0, 1]), stats.triang(0)
    assert (law.skewness(), law.kurtosis() - 3) == pytest.approx(flat.stats("sk"), abs=1e-6)


def test_weighted_points_against_scipy():
    towns = WeightedPoints([0, 0, 0, 0], [80, 60, 30, -45], [7, 1, 1, 1])
    law = NearestSiteDistance(POLE, towns, radius=180 / np.pi)
    sample = np.repeat([10.0, 30, 60, 135], [7, 1, 1, 1])
    assert law.skewness() == pytest.approx(stats.skew(sample), rel=1e-13, abs=0)
    assert law.kurtosis() == pytest.approx(stats.kurtosis(sample, fisher=False), rel=1e-13, abs=0)
    assert_allclose(law.steps(), [10, 30, 60, 135], rtol=1e-14)
    assert_array_equal(law.iccdf(law.ccdf(law.steps())), law.steps())
    density, edges = law.histogram(5)
    assert_allclose(density, np.histogram(sample.clip(0, edges[-1]), edges, density=True)[0])
    assert np.isnan(NearestSiteDistance(POLE, WeightedPoints([0, 50], [7, 7], [1, 2])).skewness())


@pytest.mark.parametrize("over", DOMAINS)
def test_scipy_takes_the_law(over):
    law = NearestSiteDistance(network(), over, 6371)
    (quantiles, ordered), _ = stats.probplot(law.sample(2000, rng=0), dist=law)
    # Where the law is right, each quantile has its own rank in the sample.
    ranks = ordered.searchsorted(quantiles * (1 + 1e-14), side="right")
    assert np.abs(ranks - np.arange(1, 2001)).max() < 2000 * stats.kstwo.isf(0.001, 2000)
    p = np.array([[0.0, 0.2], [1.0, np.nan]])
    assert_allclose(law.iccdf(p), law.ppf(1 - p), rtol=1e-13)
    assert law.sf(law.median()) == 1 - law.cdf(law.median())


def test_nearest_against_geodesics():
    sites, rng = network(), np.random.default_rng(0)
    law = NearestSiteDistance(sites, "Spain", radius=10)
    lon, lat = rng.uniform(-180, 360, (20, 1)), rng.uniform(-90, 90, 5)
    every = UNIT_SPHERE.inv(
        *np.broadcast_arrays(lon[..., None], lat[:, None], sites.lon, sites.lat)
    )
    distance, index = law.nearest(lon, lat)
    assert_allclose(distance, 10 * every[2].min(axis=-1), atol=2e-14, rtol=0)
    assert_array_equal(index, every[2].argmin(axis=-1))
    assert law.nearest(sites.lon[4], sites.lat[4]) == (0, 4)
    distance, index = law.nearest([np.nan, 3], [0, None])
    assert np.isnan(distance).all()
    assert index.tolist() == [-1, -1]
    assert law.nearest([], [])[0].shape == (0,)
    for place, message in (((0, 95), "latitude is 95"), (([1, 2], [1, 2, 3]), "shape")):
        with pytest.raises(InputError, match=message):
            law.nearest(*place)


@pytest.mark.parametrize("over", DOMAINS)
def test_geopandas_takes_the_cells(over):
    sites = network()
    law = NearestSiteDistance(sites, over, radius=6371)
    frame = geopandas.GeoDataFrame.from_features(law.cells)
    assert tuple(frame["name"]) == sites.names
    assert frame["code"][7] == "007"
    assert frame.filter(like="area").iloc[:, -1].tolist() == ["north", "south"] * 15
    assert_allclose(frame[law.domain.quantity], law.cell_areas(), rtol=1e-9)
    points = law.domain.random_points(300, rng=1)
    lon, lat = sphcore.to_lonlat(points)
    own = frame.geometry.to_numpy()[(points @ sites.xyz.T).argmax(axis=1)]
    assert shapely.intersects_xy(own, lon, lat).all()
    assert frame.geometry.isna().any() == (over in ("Spain", "band:-20,35"))


@pytest.mark.parametrize("over", DOMAINS)
def test_the_cells_laws_mix_to_the_whole(over):
    law = NearestSiteDistance(network(), over, radius=2)
    cells, r = [cell for site in range(30) if (cell := law.cell_law(site))], law.icdf([0.2, 0.7])
    assert_allclose(sum(cell.total * cell.cdf(r) for cell in cells) / law.total, law.cdf(r), 1e-12)
    assert_allclose([cell.total for cell in cells], law.cell_areas()[law.cell_areas() > 1e-12])


@pytest.mark.parametrize("over", DOMAINS)
def test_every_domain_answers_alike(over):
    domain = read_region(over)
    assert isinstance(domain, sphcore.Domain)
    assert read_region(domain.spec).total == domain.total
    law = pickle.loads(pickle.dumps(NearestSiteDistance(network(), domain, radius=3)))
    assert law.total == pytest.approx(domain.total * 3**domain.dimension, rel=1e-12, abs=0)
    inside = domain.contains(*sphcore.to_lonlat(domain.random_points(50, rng=0)))
    assert inside.tolist() == [domain.area > 0] * 50
    assert not domain.contains(np.nan, 0)
    assert read_region(domain).total == pytest.approx(domain.total, rel=1e-4)  # as GeoJSON


def test_a_region_is_geojson():
    shape = shapely.geometry.shape(read_region("box:10,20,30,50"))
    assert shape.equals(shapely.box(10, 20, 30, 50))
    assert shape.exterior.is_ccw


@pytest.mark.parametrize("over", DOMAINS)
@pytest.mark.parametrize("change", ["nothing", "one site", "two sites", "a site fewer", "domain"])
def test_reuse_changes_no_result(over, change):
    sites = network()
    before = NearestSiteDistance(sites, "France" if change == "domain" else over, radius=5)
    xyz = sites.xyz.copy()
    moved = {"one site": 1, "two sites": 2}.get(change, 0)
    xyz[:moved] = sphcore.to_xyz([-3, 2], [40, 30])[:moved]
    sites = Sites.from_xyz(xyz[change == "a site fewer" :])
    domain = read_region(over) if change == "domain" else before.domain
    quick, fresh = (
        NearestSiteDistance(sites, domain, reuse=before),
        NearestSiteDistance(sites, over),
    )
    r = np.linspace(*fresh.support(), 9)[1:-1]
    assert_allclose(quick.cdf(r), fresh.cdf(r), atol=1e-13, rtol=0)
    assert_allclose(quick.cell_areas(), fresh.cell_areas(), atol=1e-14, rtol=1e-14)
    gaps = ([gap.distance for gap in sphcore.planning.gaps(law, 3)] for law in (quick, fresh))
    assert_allclose(*gaps, atol=1e-14, rtol=0)
    again = simulate(quick, 500, reuse=simulate(before, 500))
    assert_allclose(again.distances, simulate(fresh, 500).distances, atol=1e-15, rtol=0)


@pytest.mark.parametrize("over", DOMAINS)
def test_a_law_does_not_draw_its_domain(over, monkeypatch):
    domain, drawn = read_region(over), []
    monkeypatch.setattr(type(domain), "__geo_interface__", property(drawn.append))
    NearestSiteDistance(network(), domain)
    assert not drawn


@pytest.mark.parametrize("over", DOMAINS)
def test_a_measure_goes_by_the_owners_of_pieces(over):
    """The same cells as pieces in another order."""
    sites, domain = network(), read_region(over)
    owner = np.random.default_rng(0).permutation(30)
    pieces = kth_partition(sites.xyz[owner], 1)
    partition = Partition(Index(sites.xyz), owner[:, None], pieces.edges, pieces.neighbour)
    measure = ground_of(domain).measure(
        SimpleNamespace(partition=partition, nearest=partition.nearest)
    )
    expected = NearestSiteDistance(sites, domain).cell_areas()
    assert_allclose(measure.amounts(30), expected, atol=1e-14, rtol=1e-14)


def test_a_simulation_is_in_the_unit_of_its_law():
    law = NearestSiteDistance(network(), radius=6371)
    result = simulate(law, 25_000, seed=4)
    exact = [*map(law.moment, (1, 2, 3, 4)), *map(law.cos_moment, (1, 2, 4, 6))]
    assert (np.abs(result.moments - exact) < 4 * result.errors).all()
    assert_allclose(result.distances, law.nearest(*sphcore.to_lonlat(result.points))[0], rtol=1e-12)
    given = simulate(law, points=result.points[:400])
    expected = stats.kstest(given.distances, law.cdf).statistic
    assert given.kolmogorov == pytest.approx(expected, rel=1e-12, abs=0)
    assert simulate(law, 10**6, progress=lambda share: share > 0.1).count == 110_000


def test_a_polygon_is_the_sum_of_its_fan():
    corners = sphcore.to_xyz([-16, 0, 36, 52, 28], [0, -26, -20, 14, 44])
    law = sphcore.PolygonDistance(corners, sphcore.to_xyz(-46, 14), radius=3)
    r = np.array([4.0, 0.5, 2.0, 3.0])
    areas, densities = law.fan(r)
    assert (areas < 0).any()
    assert areas.sum() == pytest.approx(law.total, rel=1e-14, abs=0)
    assert_allclose(densities.sum(axis=0), law.pdf(r), atol=1e-14)
