"""The experiments on the k-th nearest site."""

import numpy as np
import pytest

from sphcore import InputError, NearestSiteDistance, Sites, layouts
from sphcore._experiments.baselines import Baselines
from sphcore.experiments import efficiency, simulate, validate

SITES = layouts.sim1(20, rng=0)


def kth_angles(points, sites, k):
    return np.sort(np.arccos((points @ sites.xyz.T).clip(-1, 1)), axis=1)[:, k - 1]


@pytest.mark.parametrize(("count", "k"), [(3, 3), (30, 4), (450, 2)])
def test_the_baselines_find_the_kth_neighbour(count, k):
    sites, points = layouts.sim1(count, rng=0), layouts.sim1(500, rng=1).xyz
    baselines = Baselines(NearestSiteDistance(sites, k=k))
    found = baselines.distances(points.T.astype(baselines.dtype))
    assert found == pytest.approx(kth_angles(points, sites, k), abs=1e-4)


@pytest.mark.parametrize(("before", "after"), [(1, 3), (3, 1), (3, 2), (3, 3)])
@pytest.mark.parametrize("moved", [False, True])
def test_a_simulation_reuses_no_distance_of_another_k(before, after, moved):
    earlier = simulate(NearestSiteDistance(SITES, k=before), 500)
    sites = Sites.from_xyz([[0.6, 0, 0.8], *SITES.xyz[1:]]) if moved else SITES
    result = simulate(NearestSiteDistance(sites, k=after), 500, reuse=earlier)
    assert result.distances == pytest.approx(kth_angles(result.points, sites, after))


def test_validation_says_k_and_leaves_the_papers_figures_out():
    result = validate(SITES, k=3, repetitions=5, samples=2000)
    mean = kth_angles(layouts.fibonacci(20_000).xyz, SITES, 3).mean()
    assert (result.k, result.moments[0]["exact"]) == pytest.approx((3, mean), rel=1e-4)
    assert result.verdict().endswith(" agree.")
    for table in result.tables("sim1"):
        assert "Source" not in table.columns
        assert "to the 3rd nearest site. The paper has figures for the nearest" in table.note


def test_the_efficiency_study_times_the_same_k_throughout(monkeypatch):
    built, build = [], NearestSiteDistance.__init__

    def recording(law, *arguments, **options):
        build(law, *arguments, **options)
        built.append(law.k)

    monkeypatch.setattr(NearestSiteDistance, "__init__", recording)
    study = efficiency({"some": SITES}, k=2, progress=lambda share: share > 0.05)
    assert len(built) > 1
    assert {study.k, *built} == {2}
    assert [row[-1] for row in study.tables()[0].rows] == ["yes"] * 4
    assert all("2nd nearest site" in table.note for table in study.tables())


def test_too_few_sites_are_refused_before_any_timing():
    with pytest.raises(InputError, match="there are only 2"):
        efficiency({"some": SITES, "poles": layouts.ring(2)}, k=3, progress=pytest.fail)
