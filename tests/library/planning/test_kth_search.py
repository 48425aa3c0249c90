"""The search for the k-th nearest site, against finite differences, brute force and k-d trees."""

from itertools import combinations, count
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

from sphcore import (
    InputError,
    InputWarning,
    NearestSiteDistance,
    Sites,
    WeightedPoints,
    WholeSphere,
    layouts,
    read_region,
    read_sites,
)
from sphcore._domains.domain import ground_of
from sphcore._laws.nearest import QuietLaw
from sphcore._planning.constraints import Anywhere, Candidates, Inside
from sphcore._planning.stacks import Stacks
from sphcore._search import run
from sphcore._search.demand import Area, Points
from sphcore._search.goals import Goal, Power, Shortfall
from sphcore._search.minimax import corners
from sphcore._search.placing import Placer
from sphcore._siting import deciding
from sphcore.planning import best_coverage, gaps, optimize
from tests.library.planning.test_gradients import NONE, assert_gradient
from tests.library.planning.test_optimize import GOALS, TOWNS, assert_kept
from tests.library.planning.test_people import grid
from tests.support import EARTH_KM

BOX = "box:-100,-60,120,70"
METRE = 1e-3 / EARTH_KM
OCTAHEDRON = np.arccos(3**-0.5)


@pytest.fixture(autouse=True)
def small_budget(budget):
    budget(150)


def law_of(xyz, over, k):
    return NearestSiteDistance(Sites.from_xyz(xyz), over, k=k)


def kth(xyz, points, k):
    return 2 * np.arcsin(KDTree(xyz).query(points, k=[k])[0][:, 0].clip(max=2) / 2)


def over_points(xyz, points, goal, k, within=None):
    distance = kth(xyz, ground_of(points).xyz, k)
    if goal == "max":
        return distance.max()
    return np.average(distance if goal == "mean" else distance <= within, weights=points.weights)


def least_apart(xyz):
    return KDTree(xyz).query(xyz, k=2)[0][:, 1].min()


@pytest.mark.parametrize(("sites", "k"), [(2, 2), (3, 2), (4, 4), (25, 2), (25, 5)])
@pytest.mark.parametrize("place", [None, BOX, "box:10,10,40,30"])
def test_gradients_over_an_area(place, sites, k):
    over, xyz = read_region(place) if place else WholeSphere(), layouts.sim1(sites, sites).xyz
    r = law_of(xyz, over, k).icdf(0.6)
    for cost, exact in (
        (Power(1), lambda xyz: np.log(law_of(xyz, over, k).mean())),
        (Power(8), lambda xyz: np.log(law_of(xyz, over, k).moment(8)) / 8),
        (Shortfall(r), lambda xyz: -law_of(xyz, over, k).cdf(r)),
    ):
        value, gradient = Area(over, NONE, k).evaluate(xyz, cost)
        assert_allclose(value, exact(xyz), atol=1e-8)
        assert_gradient(exact, xyz, gradient)


def test_sites_at_one_position_each_count_in_a_descent():
    xyz = layouts.sim1(6, 0).xyz
    value = Area(WholeSphere(), xyz, 2).evaluate(xyz, Power(1))[0]
    assert_allclose(np.exp(value), law_of(xyz, None, 1).mean(), rtol=1e-6)


@pytest.mark.parametrize(("fixed", "free"), [(0, 5), (2, 1), (1, 6), (9, 2), (9, 80)])
def test_costs_over_points(fixed, free):
    fixed, free = np.split(layouts.sim1(fixed + free, 0).xyz, [fixed])
    points = Points(ground_of(TOWNS).xyz, TOWNS.weights, 0.0, fixed, 3)

    def exact(xyz):
        return np.log(over_points(np.vstack([fixed, xyz]), TOWNS, "mean", 3))

    value, gradient = points.evaluate(free, Power(1))
    assert_allclose(value, exact(free), rtol=1e-12)
    assert_gradient(exact, free, gradient)


@pytest.mark.parametrize(("sites", "k"), [(4, 3), (20, 2), (20, 4)])
@pytest.mark.parametrize("over", [None, BOX, "box:0,0,40,10", TOWNS])
def test_the_highest_corner_carries_the_gradient_of_the_maximum(over, sites, k):
    xyz = layouts.sim1(sites, 1).xyz
    law = law_of(xyz, over, k)
    found = corners(law, 0.9 * law.support()[1])
    top = found.distance.argmax()
    assert_allclose(found.distance[top], law.support()[1])
    gradient = np.zeros_like(xyz)
    np.add.at(gradient, found.site[top], found.gradient[top])
    assert_gradient(lambda xyz: law_of(xyz, over, k).support()[1], xyz, gradient)


def placer_for(fixed, confine, k):
    given = NearestSiteDistance(Sites.from_xyz(fixed), TOWNS, k=k)
    job = run.Run(
        Goal("mean", 1.0),
        given,
        fixed,
        confine,
        np.random.default_rng(0),
        1e9,
        None,
        bool,
        must_gain=False,
    )
    points = Points(ground_of(TOWNS).xyz, TOWNS.weights, 0.0, fixed, k)
    return Placer(job, points)


def test_what_a_site_would_be_missed_by():
    fixed, free = np.split(layouts.sim1(10, 0).xyz, [4])
    means = [
        over_points(np.vstack([fixed, np.delete(free, rows, axis=0)]), TOWNS, "mean", 3)
        for rows in ([], *range(6))
    ]
    missed = placer_for(fixed, Anywhere(), 3)._missed(free)
    assert_allclose(missed, np.subtract(means[1:], means[0]), atol=1e-14)


def test_no_single_swap_is_left_that_gains():
    fixed, places = layouts.sim1(3, 0).xyz, layouts.fibonacci(10).xyz
    free, penalty = placer_for(fixed, Candidates(places), 3).swap(places[:4], 1e9)
    assert_allclose(penalty, over_points(np.vstack([fixed, free]), TOWNS, "mean", 3))
    for site in range(4):
        for place in places[KDTree(free).query(places)[0] > 0]:
            swapped = np.vstack([fixed, np.delete(free, site, axis=0), place])
            assert over_points(swapped, TOWNS, "mean", 3) >= penalty - 1e-14


def test_a_large_stack_is_spread_within_its_region():
    region = read_region("box:0,0,1,1")
    confine = Inside(region)
    corner = confine.project(Sites.from_lonlat([-1], [-1]).xyz)
    free = Stacks(corner, confine, 12).spread(corner.repeat(40, axis=0))
    assert least_apart(np.vstack([corner, free])) > METRE
    assert np.linalg.norm(free - corner, axis=1).max() < 200 * METRE
    assert ground_of(region).contains(free).all()


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 20))]
)
def test_twelve_sites_cover_twice_as_well_as_a_doubled_octahedron(seed, budget):
    budget(600)
    result = optimize(layouts.sim1(12, seed), "max", k=2, rng=seed)
    sampled = kth(result.sites.xyz, layouts.fibonacci(100_000).xyz, 2).max()
    assert result.after - 0.01 < sampled <= result.after < OCTAHEDRON + 1e-6


@pytest.mark.parametrize("k", [2, 3])
def test_the_least_mean_stacks_a_tetrahedron_and_says_so(k, budget, tmp_path):
    budget(400)
    result = optimize(layouts.sim1(4 * k, 0), "mean", k=k, rng=0)
    assert_allclose(result.after, NearestSiteDistance(layouts.tetrahedron()).mean(), rtol=1e-5)
    (note,) = result.notes
    assert note.startswith(f"{4 * k} sites end up together, at 4 places: Site 1")
    for stack in note.split(": ")[1].split(". ")[0].split("; "):
        rows = [result.sites.names.index(name) for name in stack.replace(" and", ",").split(", ")]
        assert len(rows) == k
        assert np.ptp(result.sites.xyz[rows], axis=0).max() < 1e-5
    assert least_apart(result.sites.xyz) > METRE
    rows = (f"{a:.6f},{b:.6f}\n" for a, b in zip(result.sites.lon, result.sites.lat, strict=True))
    (tmp_path / "sites.csv").write_text("lon,lat\n" + "".join(rows))
    assert len(read_sites(tmp_path / "sites.csv")) == 4 * k


def test_coverage_reaches_its_bound_from_none_at_all():
    result = optimize(layouts.fibonacci(15), "coverage", k=3, within=0.1, rng=0)
    assert_allclose([result.before, result.after], [0, best_coverage(15, 0.1, k=3)], rtol=1e-4)
    assert result.notes[0].startswith("15 sites end up together, at 5 places. ")


@pytest.mark.parametrize(("k", "joined"), [(2, 2), (2, 4), (3, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_new_sites_join_the_old_where_that_covers_most(k, joined, seed):
    given = layouts.sim1(4, seed)
    result = optimize(given, "coverage", k=k, within=0.01, add=(k - 1) * joined, rng=seed)
    assert_allclose(result.after, joined * np.sin(0.005) ** 2, rtol=1e-4)
    assert_kept(result.sites, given, range(4))


@pytest.mark.parametrize("goal", ["mean", "max"])
def test_two_sites_at_each_town(goal):
    towns = WeightedPoints([0, 50, 100], [0, 10, 20], [1, 2, 3])
    result = optimize(layouts.sim1(6, 0), goal, over=towns, k=2, rng=0)
    assert result.after < 3 * METRE
    assert len(result.notes) == 1  # the nearer of each pair owns no point, but it serves


def test_sites_beyond_the_k_nearest_serve_nothing():
    towns, given = WeightedPoints([10], [0], [1]), Sites.from_lonlat([0, 1], [0, 0])
    result = optimize(given, "mean", over=towns, k=2, add=5, rng=0)
    assert result.notes[0] == "3 of the new sites serve nothing."


def test_a_box_is_cut_into_three_squares_with_two_sites_each(budget):
    budget(400)
    result = optimize(layouts.sim1(6, 0), "max", over="box:0,0,0.3,0.1", k=2, rng=0)
    assert_allclose(np.degrees(result.after), 0.05 * 2**0.5, rtol=1e-3)


@pytest.mark.parametrize("goal", GOALS)
def test_moving_within_a_region_keeps_locked_sites(goal):
    given, box = layouts.sim1(8, 0), read_region("box:0,0,60,40")
    result = optimize(given, goal, over=TOWNS, k=3, within=0.8, locked=[0, 4], confine=box, rng=0)
    assert_kept(result.sites, given, [0, 4])
    assert_allclose(result.before, over_points(given.xyz, TOWNS, goal, 3, 0.8))
    assert_allclose(result.after, over_points(result.sites.xyz, TOWNS, goal, 3, 0.8))
    assert (
        result.sites is given
        or ground_of(box).contains(np.delete(result.sites.xyz, [0, 4], 0)).all()
    )
    result = optimize(given, goal, over=box, k=3, within=0.3, locked=[0, 4], confine=box, rng=0)
    assert (result.after > result.before) if goal == "coverage" else (result.after < result.before)
    assert ground_of(box).contains(np.delete(result.sites.xyz, [0, 4], 0)).all()
    assert least_apart(result.sites.xyz) > METRE


@pytest.mark.parametrize("work", [150, 400], ids=["searched", "listed"])
@pytest.mark.parametrize("goal", GOALS)
def test_the_best_three_candidates(goal, work, budget):
    budget(work)
    given, candidates = layouts.sim1(3, 1), layouts.cities(10)
    result = optimize(given, goal, over=TOWNS, k=2, within=0.8, add=3, confine=candidates, rng=0)
    figures = [
        over_points([*given.xyz, *three], TOWNS, goal, 2, 0.8)
        for three in combinations(candidates.xyz, 3)
    ]
    assert_allclose(result.after, max(figures) if goal == "coverage" else min(figures))


def test_adding_over_a_grid_gains_at_least_what_the_gaps_do():
    over = grid(side=30)
    given = Sites.from_lonlat(over.lon[::200], over.lat[::200])
    found = gaps(NearestSiteDistance(given, over, EARTH_KM, k=2), 4, within=4)
    result = optimize(given, "coverage", over=over, radius=EARTH_KM, k=2, within=4, add=4, rng=0)
    assert (result.after - result.before) * over.total >= sum(gap.gain for gap in found) - 1e-6
    assert KDTree(ground_of(over).xyz).query(result.sites.xyz)[0].max() < over.pixel / 2


@pytest.mark.parametrize(
    ("goal", "options", "total"),
    [
        ("mean", {"target": 0.7}, 8),
        ("max", {"target": 1.6}, 4),
        ("coverage", {"target": 0.15, "within": 0.4}, 8),
    ],
)
def test_the_fewest_sites_for_a_target(goal, options, total, budget):
    budget(400)
    result = optimize(Sites.from_lonlat([0, 1e-4], [0, 0]), goal, k=2, rng=0, **options)
    assert len(result.sites) == total
    sign = -1 if goal == "coverage" else 1
    assert sign * result.after <= sign * options["target"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 5, "add": 3}, "needs 5 sites at different places, but there are only 4"),
        ({"k": 1.5}, "whole number"),
        ({"k": 2, "target": 0.8, "confine": layouts.octahedron()}, "all 6 candidates together"),
        ({"k": 4, "target": 0.03}, "at least 17,776 new sites"),
    ],
)
def test_impossible_requests(options, message):
    with pytest.raises(InputError, match=message):
        optimize(layouts.tetrahedron(), "max", **options)


def test_merged_sites_are_told_of_once():
    with pytest.warns(InputWarning) as caught:
        given = Sites.from_lonlat([0, 0, 50, 90], [0, 0, 10, 40])
        caught.clear()
        optimize(given, "mean", k=2, add=2, rng=0)
    assert len(caught) == 1


def test_stopping_returns_what_was_shown(monkeypatch, budget):
    budget(10_000)
    monkeypatch.setattr(deciding, "time", SimpleNamespace(monotonic=count().__next__))
    seen = []

    def progress(sites, figure, fraction):
        seen.append((sites, figure))
        return len(seen) == 300

    result = optimize(layouts.sim1(20, 0), "mean", k=3, rng=0, progress=progress)
    assert result.sites == seen[-1][0]
    assert result.after < result.before
    assert "Stopped" in result.notes[0]
    for sites, figure in {id(step[0]): step for step in seen}.values():
        assert_allclose(QuietLaw(sites, k=3).mean(), figure)  # which does not warn of stacks
