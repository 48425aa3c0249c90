import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from sphcore import InputError, NearestSiteDistance, Sites, WeightedPoints, layouts, read_region
from sphcore._experiments import published
from sphcore._experiments.kolmogorov import kolmogorov_distance
from sphcore._experiments.validation import validate
from tests.support import DATA

SITES = layouts.sim1(20, rng=0)
POLE = Sites.from_lonlat([0], [90])
# The mean KS and bin IAE that docs/method.md prints.
PRINTED = {"sim1": (0.0086, 0.049), "sim2": (0.0090, 0.052), "sim3": (0.0089, 0.054)}


def assert_moments_agree(result, law):
    """Within four standard errors, which come from the law and not from the run being judged."""
    powers = [*((law.moment, k) for k in (1, 2, 3, 4)), *((law.cos_moment, k) for k in (2, 4, 6))]
    for row, (moment, k) in zip(result.moments, powers, strict=True):
        error = np.sqrt((moment(2 * k) - moment(k) ** 2) / (result.repetitions * result.samples))
        assert abs(row["mean_simulated"] - moment(k)) < 4 * error, row["name"]


@pytest.mark.parametrize("name", ["sim1", "sim2", "sim3"])
def test_the_papers_statistics_are_reproduced(name):
    result = validate(getattr(layouts, name)(100, rng=0))
    errors = result.distribution
    # Kolmogorov's law has mean 0.8687 and deviation 0.26; this allows three standard errors.
    assert errors["ks"]["mean"] == pytest.approx(0.008687, abs=0.0008)
    assert result.verdict().endswith("0.0087 ± 0.0005, so law and simulation agree.")
    assert "checks the arithmetic, not the layout" in result.verdict()
    assert "DISAGREE" in replace(result, distribution={"ks": {"mean": 0.01}}).verdict()
    # The paper's CDF-L² has as little as one digit, but its mean is known: ∫ F (1 − F) dr / n. One
    # repetition's deviation is about nine tenths of that, so again this is three standard errors.
    law = NearestSiteDistance(getattr(layouts, name)(100, rng=0))
    variance = result.cdf * (1 - result.cdf) / 10_000
    known = variance.sum() * law.support()[1] / (len(variance) - 1)
    assert errors["cdf_l2"]["mean"] == pytest.approx(known, rel=0.27)
    for (key, ours), theirs in zip(errors.items(), published.DISTRIBUTION[name], strict=True):
        if key != "cdf_l2":
            assert ours["mean"] == pytest.approx(theirs[0], rel=0.4)
        assert ours["median"] < ours["q95"] < ours["max"]
    assert np.abs(result.mean_cdf - result.cdf).max() < 0.002
    assert np.abs(result.mean_bins - result.exact_bins).max() < 0.001
    assert (round(errors["ks"]["mean"], 4), round(errors["pdf_bin_iae"]["mean"], 3)) == PRINTED[
        name
    ]
    assert_moments_agree(result, law)
    exact = [*map(law.moment, (1, 2, 3, 4)), *map(law.cos_moment, (2, 4, 6))]
    assert [row["exact"] for row in result.moments] == pytest.approx(exact, rel=1e-14, abs=0)
    with pytest.raises(AssertionError):  # a law that is half a percent too long
        assert_moments_agree(result, NearestSiteDistance(law.sites, radius=1.005))


def test_the_moments_catch_a_sampler_that_misses_the_poles():
    sites = layouts.sim3(100, rng=0)
    result = validate(sites, "band:-84,84")  # all but half a percent of the sphere
    assert_moments_agree(result, NearestSiteDistance(sites, "band:-84,84"))
    with pytest.raises(AssertionError):
        assert_moments_agree(result, NearestSiteDistance(sites))


@pytest.mark.parametrize("count", [1, 2, 47, 3000])
def test_kolmogorov_distance_matches_scipy(count):
    law = NearestSiteDistance(SITES)
    grid = np.linspace(0, 1, 50)
    for seed in range(5):
        distances = np.sort(law.sample(count, rng=seed)) * (1 + seed / 20)
        expected = stats.kstest(distances, law.cdf).statistic
        found = kolmogorov_distance(law, distances, grid, law.cdf(grid))
        assert found == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(
    ("counts", "expected"),
    [((1, 2, 1), 0), ((2, 1, 1), 0.25), ((0, 0, 4), 0.75), ((0, 1, 0), 0.25)],
)
def test_kolmogorov_distance_with_ties(counts, expected):
    # The middle two are at one distance, up to rounding.
    law = NearestSiteDistance(POLE, WeightedPoints([0, 17, 101, 0], [90, 50, 50, 10], [1] * 4))
    distances = np.repeat(np.radians([0, 40, 80]), counts)
    found = kolmogorov_distance(law, distances, np.empty(0), np.empty(0))
    assert found == pytest.approx(expected, abs=1e-15)


def test_one_repetition_is_summarised_as_defined():
    result = validate(POLE, repetitions=1, samples=500)
    np.testing.assert_allclose(result.cdf, np.sin(result.grid / 2) ** 2, 0, 2e-15)
    np.testing.assert_allclose(result.pdf, np.sin(result.grid) / 2, 0, 2e-15)
    np.testing.assert_allclose(result.exact_bins, -np.diff(np.cos(result.bin_edges)) / 2, 0, 2e-15)
    gap, bin_gap = np.abs(result.one_cdf - result.cdf), np.abs(result.one_bins - result.exact_bins)
    means = [figures["mean"] for figures in result.distribution.values()]
    step = result.grid[1]
    assert means[0] >= gap.max()
    assert means[1:] == pytest.approx(
        [step * gap.sum(), step * gap @ gap, bin_gap.sum(), bin_gap @ bin_gap]
    )
    assert result.distribution["ks"]["std"] == 0


@pytest.mark.parametrize("name", ["one_city", "horseshoe_with_hole"])
def test_over_a_region(name):
    region = read_region(DATA / "regions" / f"{name}.geojson")
    result = validate(SITES, region, repetitions=25, samples=2500)
    assert_moments_agree(result, NearestSiteDistance(SITES, region))
    assert result.distribution["ks"]["mean"] == pytest.approx(0.8687 / 50, abs=0.003)
    # The bins sum to one whatever was drawn, so each is held to its own standard error.
    errors = np.sqrt(result.exact_bins / (25 * 2500))
    assert (np.abs(result.mean_bins - result.exact_bins) < 4.5 * errors).all()
    assert "Source" not in result.tables("sim1")[0].columns  # the paper has no regions


def test_over_weighted_points():
    towns = WeightedPoints([0, 0, 0], [90, 45, 0], [1, 2, 5])
    result = validate(POLE, towns, repetitions=20)
    assert result.pdf is None
    assert result.exact_bins[result.exact_bins > 0] == pytest.approx([1 / 8, 2 / 8, 5 / 8])
    np.testing.assert_allclose(result.mean_bins, result.exact_bins, atol=0.005)
    assert 0 < result.distribution["ks"]["mean"] < 0.0087  # ties only make it smaller


def test_a_moment_of_zero_has_no_relative_error():
    result = validate(SITES, WeightedPoints(SITES.lon[:1], SITES.lat[:1], [1]), repetitions=2)
    at_site = validate(POLE, WeightedPoints([0], [90], [1]), repetitions=2, samples=10)
    assert [row["max_relative_error"] for row in at_site.moments] == [None] * 4 + [
        pytest.approx(0)
    ] * 3
    for run in (result, at_site):
        assert run.distribution["ks"]["max"] == 0
        assert "NaN" not in json.dumps([run.distribution, run.moments])


def test_a_stopped_run_equals_a_shorter_one():
    seen = []
    stopped = validate(
        SITES, repetitions=10, samples=100, progress=lambda f: seen.append(f) or f >= 0.3
    )
    assert seen == [0.1, 0.2, 0.3]
    assert stopped.tables() == validate(SITES, repetitions=3, samples=100).tables()
    assert stopped.distribution != validate(SITES, repetitions=3, samples=100, seed=1).distribution


def test_the_points_are_not_the_sites_of_the_same_seed():
    for seed in (0, 1):
        result = validate(layouts.sim1(1000, rng=seed), repetitions=3, samples=1000, seed=seed)
        assert result.distribution["ks"]["max"] < 0.07


def test_tables_set_the_papers_figures_under_ours():
    result = pickle.loads(pickle.dumps(validate(SITES, repetitions=2, samples=50)))
    errors, moments = result.tables("sim3")
    assert errors.rows[0][:3] == ("KS", "This run", result.distribution["ks"]["mean"])
    assert errors.rows[1][:3] == ("KS", "Paper", 0.008985)
    assert moments.rows[1][:3] == ("E[L]", "Paper", 0.621943)
    assert "20 sites, 2 repetitions of 50 points" in errors.note
    assert "another random layout: 100 sites, 100 repetitions of 10,000" in moments.note
    for table in (errors, moments, *result.tables()):
        assert {len(row) for row in table.rows} == {len(table.columns)}
    with pytest.raises(InputError, match="sim4"):
        result.tables("sim4")


@pytest.mark.parametrize(
    "bad",
    [
        {"repetitions": 0},
        {"samples": 2.5},
        {"samples": 10**9},
        {"seed": -1},
        {"over": 3},
        {"sites": [1]},
    ],
)
def test_bad_arguments(bad):
    with pytest.raises(InputError):
        validate(**{"sites": SITES} | bad)
