import pickle
from itertools import combinations, count
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sphcore import InputError, NearestSiteDistance, Sites, WeightedPoints, layouts, read_region
from sphcore._domains.domain import ground_of
from sphcore._search import fewest, minimax
from sphcore._siting import deciding
from sphcore._units import Scale
from sphcore.planning import optimize
from tests.benchmarks.planning import COVERINGS, SOLIDS, with_farthest_points
from tests.library.awkward import awkward_sites
from tests.support import EARTH_KM

GOALS = ["mean", "max", "coverage"]
TOWNS = WeightedPoints(layouts.sim2(60, 0).lon, layouts.sim2(60, 0).lat, np.arange(60) + 1)


@pytest.fixture(autouse=True)
def small_budget(budget):
    budget(120)


def figure(sites, goal, over=None, within=None, radius=1.0):
    law = NearestSiteDistance(sites, over, radius)
    return (
        law.cdf(within)
        if goal == "coverage"
        else law.mean()
        if goal == "mean"
        else law.support()[1]
    )


def assert_kept(result, given, rows):
    for name in ("xyz", "lon", "lat"):
        assert_array_equal(getattr(result, name)[rows], getattr(given, name)[rows])
    assert result.names[: len(given)] == given.names


@pytest.mark.parametrize("sites", SOLIDS)
def test_the_least_mean_is_a_solid(sites, budget):
    budget(400)
    assert abs(optimize(layouts.sim1(sites, 5), "mean", rng=0).after - SOLIDS[sites]) < 1e-6


@pytest.mark.parametrize("sites", [2, 3, 7, 10, 16])
def test_best_known_coverings(sites, budget):
    budget(600)
    result = optimize(layouts.sim1(sites, 5), "max", rng=0)
    assert_allclose(np.degrees(result.after), COVERINGS[sites], rtol=5e-3)


def test_the_step_for_many_corners_also_finds_the_covering(budget, monkeypatch):
    budget(1500)
    monkeypatch.setattr(minimax, "_MOST_PROGRAM_ROWS", 0)
    result = optimize(layouts.sim1(7, 5), "max", rng=0)
    assert_allclose(np.degrees(result.after), COVERINGS[7], rtol=2e-3)


def test_coverage_reaches_its_bound_where_caps_fit():
    result = optimize(layouts.sim3(10, 0), "coverage", within=0.45, rng=0)
    assert_allclose(result.after, 10 * np.sin(0.225) ** 2, rtol=1e-6)


@pytest.mark.parametrize("over", [None, "Chile", TOWNS])
@pytest.mark.parametrize("goal", GOALS)
def test_moving_keeps_names_and_locked_sites(goal, over):
    random = layouts.sim1(7, 0)
    given = Sites.from_lonlat(random.lon.round(2), random.lat.round(2), list("abcdefg"))
    options = {"over": over, "within": 2000, "radius": EARTH_KM}
    result = optimize(given, goal, locked=[0, 4], rng=0, **options)
    assert (len(result.sites), result.added, result.notes) == (7, 0, ())
    assert_kept(result.sites, given, [0, 4])
    assert result.before == figure(given, goal, **options)
    assert result.after == figure(result.sites, goal, **options)
    assert (result.after > result.before) if goal == "coverage" else (result.after < result.before)


@pytest.mark.parametrize("goal", GOALS)
def test_adding_within_a_region(goal):
    given = Sites.from_lonlat([0, 100.1], [0, 20.3], ["New 2", "old"])
    chile = read_region("Chile")
    result = optimize(given, goal, within=0.5, add=3, confine=chile, rng=0)
    assert result.sites.names == ("New 2", "old", "New 1", "New 3", "New 4")
    assert result.added == 3
    assert_kept(result.sites, given, [0, 1])
    assert ground_of(chile).contains(result.sites.xyz[2:]).all()
    assert result.after == figure(result.sites, goal, within=0.5) != result.before


@pytest.mark.parametrize("goal", ["mean", "max"])
def test_a_confined_site_slides_along_the_fence(goal, budget):
    budget(500)
    given = Sites.from_lonlat([5], [-15])
    result = optimize(given, goal, over="box:40,-5,50,5", confine="box:0,-20,10,30", rng=0)
    assert_allclose([*result.sites.lon, *result.sites.lat], [10, 0], atol=0.01)


def test_adding_beats_the_farthest_points(budget):
    budget(600)
    given, brazil = layouts.airports(), read_region("Brazil", mainland=True)
    greedy = NearestSiteDistance(with_farthest_points(given, brazil, 5), brazil)
    assert optimize(given, "mean", over=brazil, add=5, rng=0).after < greedy.mean()
    assert optimize(given, "max", over=brazil, add=5, rng=0).after < greedy.support()[1]


@pytest.mark.parametrize("work", [100, 1000], ids=["searched", "listed"])
@pytest.mark.parametrize("goal", GOALS)
def test_the_best_pair_of_candidates(goal, work, budget):
    budget(work)
    given, candidates = layouts.sim1(3, 1), layouts.cities(14)
    result = optimize(given, goal, within=0.8, add=2, confine=candidates, rng=0)
    figures = [
        figure(Sites.from_xyz([*given.xyz, *pair]), goal, within=0.8)
        for pair in combinations(candidates.xyz, 2)
    ]
    assert_allclose(result.after, max(figures) if goal == "coverage" else min(figures))
    rows = [candidates.names.index(name) for name in result.sites.names[3:]]
    assert_array_equal(result.sites.lon[3:], candidates.lon[rows])


def test_moving_onto_candidates():
    given, candidates = layouts.sim3(6, 0), layouts.fibonacci(200)
    result = optimize(given, "mean", confine=candidates, locked=[0], rng=0)
    assert_kept(result.sites, given, [0])
    assert set(result.sites.lat[1:]) <= set(candidates.lat)
    assert result.after < 0.58


def test_a_candidate_under_a_site_is_left_out():
    given = Sites.from_lonlat([0, 10], [0, 0])
    result = optimize(given, "mean", add=2, confine=Sites.from_lonlat([0, 90, 180], [0, 0, 0]))
    assert sorted(result.sites.names) == ["New 1", "Site 1", "Site 2", "Site 3"]
    assert result.notes == ("Left out 1 candidate where a site already stands.",)


@pytest.mark.parametrize("goal", GOALS)
def test_more_sites_than_points_do_not_merge(goal):
    towns = WeightedPoints([0, 50, 100], [0, 10, 20], [1, 2, 3])
    result = optimize(Sites.from_lonlat([0], [0]), goal, over=towns, within=0.01, add=6, rng=0)
    assert len(result.sites) == 7
    assert_allclose(result.after, goal == "coverage", atol=1e-12)


def test_the_median_of_points_can_be_one_of_them():
    towns = WeightedPoints([0, 50, 20], [0, 10, 40], [1, 5, 1])
    result = optimize(Sites.from_lonlat([9], [9]), "mean", over=towns, rng=0)
    assert_allclose([*result.sites.lon, *result.sites.lat], [50, 10])


def test_a_town_is_cut_into_equal_squares(budget):
    budget(300)
    result = optimize(layouts.sim1(4, 0), "max", over="box:0,0,0.02,0.02", rng=0)
    assert_allclose(np.degrees(result.after), 0.005 * 2**0.5, rtol=1e-3)


@pytest.mark.parametrize("kind", ["great ring", "street", "room", "twins", "world grid"])
@pytest.mark.parametrize("goal", GOALS)
def test_awkward_starts(goal, kind, budget):
    budget(40)
    given = awkward_sites(kind, 9, 0)
    result = optimize(given, goal, within=0.7, locked=[0, 1], rng=0)
    assert len(result.sites) == len(given)
    assert (result.after > result.before) if goal == "coverage" else (result.after < result.before)


@pytest.mark.parametrize("goal", GOALS)
def test_an_optimum_is_returned_as_it_is(goal):
    given = layouts.icosahedron()
    result = optimize(given, goal, within=0.6, rng=0)
    assert result.sites is given
    assert result.after == result.before
    assert "No better layout" in result.notes[0]


def test_a_site_that_cannot_help_is_still_added():
    result = optimize(layouts.icosahedron(), "max", add=1, rng=0)
    assert (result.added, result.after) == (1, result.before)
    assert result.notes == ("The new sites do not improve the figure.",)


@pytest.mark.parametrize(
    ("goal", "options", "total"),
    [
        ("max", {"target": np.radians(55)}, 6),
        ("mean", {"target": 0.56}, 6),
        ("coverage", {"target": 1, "within": np.radians(71)}, 4),
        ("coverage", {"target": 0.3, "within": 0.4}, 8),
    ],
)
def test_the_fewest_sites_for_a_target(goal, options, total, budget):
    budget(700)
    result = optimize(Sites.from_lonlat([0], [0]), goal, rng=0, **options)
    assert (len(result.sites), result.added, result.notes) == (total, total - 1, ())
    sign = -1 if goal == "coverage" else 1
    assert sign * result.after <= sign * options["target"]


def test_a_target_that_is_already_met():
    given = layouts.cube()
    result = optimize(given, "max", target=1)
    assert (result.sites, result.added, result.notes) == (given, 0, ("The target is already met.",))


@pytest.mark.parametrize(
    ("unit", "goal", "options", "message"),
    [
        ("km", "max", {"target": 900, "confine": "Chile"}, r"of 900 km cannot .* [\d,]+ km\.$"),
        ("mi", "mean", {"target": 0.5}, "a mean distance of 0.5 mi needs"),
        ("deg", "coverage", {"target": 0.9, "within": 0.1}, "90% within 0.1° needs"),
        ("m", "max", {"target": 5, "confine": layouts.cube()}, r"of 5 m cannot .* m\.$"),
    ],
)
def test_an_impossible_target_is_told_in_its_unit(unit, goal, options, message):
    sites, scale = layouts.octahedron(), Scale(unit)
    with pytest.raises(InputError, match=message):
        optimize(sites, goal, radius=scale.per_radian, unit=unit, rng=0, **options)
    with pytest.raises(InputError) as plain:
        optimize(sites, goal, radius=scale.per_radian, rng=0, **options)
    assert str(plain.value).isprintable()


def test_a_target_beyond_the_limit(monkeypatch):
    monkeypatch.setattr(fewest, "MOST_ADDED", 3)
    with pytest.raises(InputError, match="No layout with a largest distance of"):
        optimize(layouts.cube(), "max", over=TOWNS, target=0.01, rng=0)


@pytest.fixture
def every_step_reports(monkeypatch):
    monkeypatch.setattr(deciding, "time", SimpleNamespace(monotonic=count().__next__))


def test_a_seed_repeats_whether_or_not_it_is_watched(every_step_reports):
    arguments = layouts.sim1(9, 0), "max"
    options = {"over": read_region("Chile"), "confine": read_region("Chile"), "rng": 3}
    seen = []
    watched = optimize(*arguments, **options, progress=lambda *step: seen.append(step))
    assert optimize(*arguments, **pickle.loads(pickle.dumps(options))) == watched
    shown, figures, fractions = zip(*seen, strict=True)
    assert len(set(figures)) > 2
    assert (np.diff(figures) <= 0).all()
    assert (np.diff([0, *fractions, 1]) >= 0).all()
    assert_allclose(figure(shown[-1], "max", options["over"]), figures[-1])


def test_reports_are_paced_by_the_clock(monkeypatch):
    ticks, times = count(), []
    monkeypatch.setattr(deciding, "time", SimpleNamespace(monotonic=lambda: next(ticks) / 100))
    optimize(layouts.sim1(9, 0), "mean", rng=0, progress=lambda *_: times.append(next(ticks) / 100))
    assert len(times) > 2
    assert np.diff(times).min() >= 0.1


@pytest.mark.parametrize("calls", [1, 400])
@pytest.mark.parametrize("options", [{}, {"add": 4}, {"target": 0.1}])
def test_stopping_returns_what_was_shown(options, calls, every_step_reports, budget):
    budget(10_000)
    seen = []

    def progress(sites, figure, fraction):
        seen.append((sites, figure))
        return len(seen) == calls

    result = optimize(layouts.sim1(30, 0), "mean", rng=0, progress=progress, **options)
    assert len(seen) == calls
    assert result.sites == seen[-1][0]
    assert_allclose(result.after, seen[-1][1])
    assert "Stopped" in result.notes[0]
    assert ("is not met" in result.notes[-1]) == ("target" in options)


@pytest.mark.parametrize(
    ("goal", "options", "message"),
    [
        ("median", {}, "mean, max or coverage"),
        ("coverage", {}, "needs the distance"),
        ("coverage", {"within": -1}, "positive"),
        ("coverage", {"within": 1, "target": 95}, "at most 1"),
        ("mean", {"locked": range(4)}, "Every site is locked"),
        ("mean", {"locked": [4]}, "from 0 to 3"),
        ("mean", {"locked": 2}, "list of the sites' indices"),
        ("mean", {"add": 0}, "at least 1"),
        ("mean", {"add": 10**6}, "the limit is 10,000"),
        ("mean", {"add": 1, "target": 0.1}, "not both"),
        ("mean", {"target": 0}, "positive"),
        ("mean", {"rng": -1}, "seed"),
        ("mean", {"add": 7, "confine": layouts.octahedron()}, "too few candidates: 6 for 7"),
        ("mean", {"confine": layouts.ring(3)}, "too few candidates: 3 for 4"),
        ("mean", {"confine": "cities"}, "region with an area"),
        ("max", {"target": 0.1, "confine": layouts.octahedron()}, "all 6 candidates together"),
        ("max", {"target": 0.5, "confine": "Chile"}, "cannot be met from within Chile"),
        ("mean", {"target": 1e-4}, "the limit is 10,000"),
        ("max", {"target": 1e-200}, "the limit is 10,000"),
        ("mean", {"target": 1e-200}, "the limit is 10,000"),
    ],
)
def test_impossible_requests(goal, options, message):
    with pytest.raises(InputError, match=message):
        optimize(layouts.tetrahedron(), goal, **options)


def test_new_sites_that_serve_nothing_are_told():
    towns = WeightedPoints([10, 50], [0, 0], [1, 3])
    result = optimize(Sites.from_lonlat([0], [0]), "mean", over=towns, add=5, rng=0)
    assert result.after == pytest.approx(0, abs=1e-9)
    assert result.notes == ("3 of the new sites serve nothing.",)
