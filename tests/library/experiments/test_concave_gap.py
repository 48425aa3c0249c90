import numpy as np
import pytest
from scipy import stats

from sphcore import NearestSiteDistance, Sites, layouts
from sphcore._experiments.kolmogorov import concave_gap
from sphcore.experiments import simulate
from tests.library.awkward import KINDS, awkward_sites

LAYOUTS = {
    "one": Sites.from_lonlat([10], [20]),
    "cube": layouts.cube(),
    "random": layouts.sim1(100, rng=0),
    **{kind: awkward_sites(kind, 20, 1) for kind in KINDS},
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_it_is_scipys_distance_on_either_side(name):
    law = NearestSiteDistance(LAYOUTS[name], radius=7)
    grid = np.linspace(*law.support(), 200)
    for seed, count in enumerate((1, 2, 30, 30, 30, 1000, 1000, 1000, 10_000)):
        sample = np.sort(law.sample(count, rng=seed))
        found = concave_gap(law, sample, grid, law.cdf(grid))
        assert found == pytest.approx(stats.kstest(sample, law.cdf).statistic, rel=0, abs=1e-14)


@pytest.mark.parametrize("options", [{"k": 2}, {"over": "band:10,50"}, {"over": "cities"}])
def test_it_declines_a_law_that_need_not_be_concave(options):
    law = NearestSiteDistance(LAYOUTS["random"], **options)
    grid = np.linspace(*law.support(), 200)
    assert concave_gap(law, np.sort(law.sample(100, rng=0)), grid, law.cdf(grid)) is None


def test_a_sample_that_crowds_between_two_probes_is_measured_all_the_same():
    rng = np.random.default_rng(0)
    lon, lat = rng.normal(0, 0.01, (2, 500))
    law = NearestSiteDistance(Sites.from_lonlat(lon[:50], lat[:50]))
    result = simulate(law, points=Sites.from_lonlat(lon[50:], lat[50:]).xyz)
    expected = stats.kstest(result.distances, law.cdf).statistic
    assert result.kolmogorov == pytest.approx(expected, rel=1e-12, abs=0)
