"""The rivals and the reference of the analyst's benchmark answer the same question as we do."""

import pytest

from tests.benchmarks import analyst


@pytest.mark.filterwarnings("ignore::sphcore.InputWarning")
def test_each_way_is_as_close_to_brute_force_as_its_geometry_allows(tmp_path):
    job = analyst.made_up_job(tmp_path)
    sphere, ellipsoid = analyst.references(job)
    ours, tree, utm, mercator = (way(job) for way in [*analyst.WAYS.values()][1:])
    assert 0 < sphere["within"].sum() < sphere["people"].sum()
    assert analyst.errors(ours, sphere)[0] < 1e-14 > analyst.errors(tree, sphere)[0]
    assert analyst.errors(utm, ellipsoid)[0] < analyst.errors(mercator, ellipsoid)[0] < 0.01


@pytest.mark.filterwarnings("ignore::sphcore.InputWarning")
def test_on_wgs84_we_miscount_nobody_where_the_sphere_does(tmp_path):
    job = analyst.made_up_job(tmp_path)._replace(km=15)  # at 5 km, no pixel lies between the two
    sphere, ellipsoid = analyst.references(job)
    ours = analyst.scripts.with_sphcore_on_wgs84(job)
    assert analyst.errors(ours, ellipsoid)[0] < 1e-14 < analyst.errors(sphere, ellipsoid)[0]
