"""Choices among candidates, against every possible choice. The oracle knows only dot products."""

import itertools
import pickle

import numpy as np
import pytest

import sphcore
from sphcore import InputError, Sites, WeightedPoints, planning
from sphcore._laws.coverage import scaled_shares
from sphcore._siting import deciding, problems
from sphcore._siting.curve import best_by_count
from sphcore._siting.outcome import decide
from sphcore._siting.request import Request
from sphcore._solver import least_mean, most_covered
from tests.support import EARTH_KM

GOALS = ("coverage", "mean", "max")
R = 0.05


def scattered(rng, count, **columns):
    names = [f"S{rng.integers(10**9)}" for _ in range(count)]
    return Sites.from_lonlat(*rng.uniform(0, 10, (2, count)), names, columns or None)


def people(rng, count=60):
    lon, lat, weights = *rng.uniform(0, 10, (2, count)), rng.integers(1, 90, count)
    return WeightedPoints(lon, lat, weights), sphcore.to_xyz(lon, lat), weights / weights.sum()


def figure(goal, xyz, reach, points, shares, k):
    if len(xyz) < k:
        return None
    angles = np.arccos((points @ np.transpose(xyz)).clip(-1, 1))
    if goal == "coverage":
        return shares @ ((angles <= reach).sum(axis=1) >= k)
    kth = np.sort(angles, axis=1)[:, k - 1]
    return shares @ kth if goal == "mean" else kth.max()


def subsets(rows, sizes=None):
    sizes = range(len(rows) + 1) if sizes is None else sizes
    return (list(some) for size in sizes for some in itertools.combinations(rows, size))


def best_of(goal, figures):
    return (max if goal == "coverage" else min)(each for each in figures if each is not None)


def assert_best(found, best):
    assert found.after == pytest.approx(best, rel=1e-9, abs=0)
    assert (found.proven, found.bound) == (True, found.after)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("goal", GOALS)
class TestAgainstEnumeration:
    def test_adding(self, goal, k, seed):
        rng = np.random.default_rng(seed)
        sites, plots, (over, *ground) = scattered(rng, 3), scattered(rng, 9), people(rng)
        found = planning.optimize(sites, goal, over=over, k=k, within=R, add=3, confine=plots)
        layouts = (np.vstack([sites.xyz, plots.xyz[rows]]) for rows in subsets(range(9), [3]))
        assert_best(found, best_of(goal, (figure(goal, xyz, R, *ground, k) for xyz in layouts)))
        assert (len(found.sites), found.added) == (6, 3)
        order = [0, 1, 2, *(step.site for step in found.steps)]
        totals = [figure(goal, found.sites.xyz[order[:n]], R, *ground, k) for n in range(3, 7)]
        assert [step.after for step in found.steps] == pytest.approx(totals[1:])
        assert [step.gain for step in found.steps] == pytest.approx(np.abs(np.diff(totals)))

    def test_choosing_with_a_lock(self, goal, k, seed):
        rng = np.random.default_rng(seed)
        sites, (over, *ground) = scattered(rng, 10), people(rng)
        found = planning.optimize(sites, goal, over=over, k=k, within=R, choose=4, locked=[7])
        sets = (rows for rows in subsets(range(10), [4]) if 7 in rows)
        assert_best(found, best_of(goal, (figure(goal, sites.xyz[s], R, *ground, k) for s in sets)))
        assert (len(found.sites), found.added, len(found.steps)) == (4, 0, 3)
        assert sites.names[7] in found.sites.names

    def test_a_budget(self, goal, k, seed):
        rng = np.random.default_rng(seed)
        cost = rng.integers(0, 9, 9) / 10
        sites, (over, *ground) = scattered(rng, 9, price=cost), people(rng)
        asked = {"over": over, "k": k, "within": R, "locked": [0]}
        found = planning.optimize(sites, goal, cost="price", budget=1.9, **asked)
        sets = (s for s in subsets(range(9)) if 0 in s and cost[s].sum() < 1.901)
        assert_best(found, best_of(goal, (figure(goal, sites.xyz[s], R, *ground, k) for s in sets)))
        assert found.sites.columns["price"].sum() < 1.901

    @pytest.mark.parametrize("has_costs", [False, True])
    def test_the_fewest_or_the_cheapest(self, goal, k, seed, has_costs):
        rng = np.random.default_rng(seed)
        sites, (over, *ground) = scattered(rng, 8), people(rng)
        cost = rng.uniform(1, 5, 8) if has_costs else np.ones(8)
        every = [(s, figure(goal, sites.xyz[s], 2 * R, *ground, k)) for s in subsets(range(8))]
        sign = -1 if goal == "coverage" else 1
        target = every[-1][1] * (1 + 0.15 * sign)
        enough = [(s, x) for s, x in every if x is not None and sign * x <= sign * target]
        least = min(cost[s].sum() for s, _ in enough)
        asked = {"over": over, "k": k, "within": 2 * R, "cost": cost if has_costs else None}
        found = planning.optimize(sites, goal, choose="fewest", target=target, **asked)
        assert_best(found, best_of(goal, (x for s, x in enough if cost[s].sum() == least)))
        assert cost[np.isin(sites.names, found.sites.names)].sum() == least

    def test_a_separation(self, goal, k, seed):
        rng = np.random.default_rng(seed)
        sites, (over, *ground) = scattered(rng, 11), people(rng)
        found = planning.optimize(sites, goal, over=over, k=k, within=R, choose=4, separation=0.04)
        is_near = np.triu(sites.xyz @ sites.xyz.T > np.cos(0.04), 1)
        sets = (s for s in subsets(range(11), [4]) if not is_near[np.ix_(s, s)].any())
        assert_best(found, best_of(goal, (figure(goal, sites.xyz[s], R, *ground, k) for s in sets)))

    def test_no_bound_is_ever_on_the_wrong_side(self, goal, k, seed, monkeypatch):
        for module, name in ((deciding, "_REPORT_INTERVAL"), (most_covered, "_MOST_DIRECT")):
            monkeypatch.setattr(module, name, 0)
        monkeypatch.setattr(least_mean, "_MOST_TRIED", 0)  # so that the cuts do the work
        rng, heard = np.random.default_rng(seed), []
        sites, (over, *ground) = scattered(rng, 8), people(rng, 25)
        found = decide(Request(sites, goal, over, k=k, within=R, choose=4), heard.append).decision
        figures = (figure(goal, sites.xyz[s], R, *ground, k) for s in subsets(range(8), [4]))
        best, sign = best_of(goal, figures), -1 if goal == "coverage" else 1
        bounds = [news.bound for news in heard if news.bound is not None]
        assert found.proof == "proven"
        assert sign * (found.bound - best) <= 1e-9 and found.after == pytest.approx(best)
        assert all(sign * (bound - best) <= 1e-9 for bound in bounds)
        assert bounds or goal == "coverage"  # whose greedy start may already cover all it can


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("where", ["points", "box:2,1,9,8", "sphere"])
def test_upgrades_and_new_sites_with_their_own_reaches(where, k, seed):
    rng = np.random.default_rng(seed)
    sites, fresh, (over, *_) = scattered(rng, 4), scattered(rng, 3), people(rng)
    over = over if where == "points" else sphcore.read_region(where)
    reach, new = rng.uniform(0.02, 0.05, 4), rng.uniform(0.051, 0.07, 6)
    lon, lat = np.append(sites.lon[:3], fresh.lon), np.append(sites.lat[:3], fresh.lat)
    plots = Sites.from_lonlat(lon, lat, list("abcdef"), {"range": new, "owner": ["us"] * 6})
    asked = {"over": over, "k": k, "reach": reach, "confine": plots, "locked": [2]}
    found = planning.optimize(sites, "coverage", add=3, new_reach="range", **asked)

    def share(rows):
        stay = [site for site in range(4) if site == 3 or site not in rows]
        layout = Sites.from_xyz(np.vstack([sites.xyz[stay], plots.xyz[rows]]))
        return sphcore.Coverage(layout, np.append(reach[stay], new[rows]), over, k=k).share

    assert_best(found, max(map(share, subsets([0, 1, 3, 4, 5], [3]))))
    upgrades = [step for step in found.steps if step.is_upgrade]
    assert (len(found.sites), found.added) == (7 - len(upgrades), 3 - len(upgrades))
    assert sphcore.Coverage(found.sites, found.reach, over, k=k).share == pytest.approx(found.after)
    assert {found.sites.columns["owner"][step.site] for step in found.steps} == {"us"}
    assert sum(step.gain for step in found.steps) == pytest.approx(found.after - found.before)
    assert "Left out 1 upgrade of a locked site." in found.notes


@pytest.mark.parametrize("seed", range(3))
def test_sites_that_move_among_candidates_keep_their_reaches(seed):
    rng = np.random.default_rng(seed)
    sites, plots, (over, *ground) = scattered(rng, 3), scattered(rng, 7), people(rng)
    reach = np.array([0.02, 0.06, 0.02])
    found = planning.optimize(sites, "coverage", over=over, reach=reach, confine=plots)
    layouts = [sites.xyz, *(plots.xyz[list(s)] for s in itertools.permutations(range(7), 3))]
    assert_best(found, max(figure("coverage", xyz, reach, *ground, 1) for xyz in layouts))
    assert figure("coverage", found.sites.xyz, reach, *ground, 1) == pytest.approx(found.after)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("most", [0, 900])
def test_cuts_prove_the_cover_that_the_whole_program_does(most, seed, monkeypatch):
    """With 900, the candidates that the cuts leave in play go to the whole program."""
    rng = np.random.default_rng(seed)
    sites, asked = scattered(rng, 60), {"over": people(rng, 400)[0], "within": 0.03, "choose": 9}
    best = planning.optimize(sites, "coverage", **asked)
    monkeypatch.setattr(most_covered, "_MOST_DIRECT", most)
    assert_best(planning.optimize(sites, "coverage", **asked), best.after)


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("over", ["sphere", "band:0,45", "box:-90,-45,90,45"])
@pytest.mark.parametrize("r", [np.pi / 4, np.arccos(3**-0.5), np.pi / 2, 2.5])
def test_circles_that_touch_meet_in_threes_or_coincide(r, over, k, budget):
    budget(100)
    sites = sphcore.layouts.octahedron()
    found = planning.optimize(sites, "coverage", over=over, k=k, within=r, choose=3)
    laws = (sphcore.NearestSiteDistance(sites[s], over, k=k) for s in subsets(range(6), [3]))
    assert found.after == pytest.approx(max(law.cdf(r) for law in laws), abs=1e-9)
    assert found.proven or r == np.pi / 2  # where opposite sites have one circle


def test_a_target_that_is_met_to_the_last_point():
    over = WeightedPoints(np.arange(10) * 10, np.zeros(10), np.ones(10))
    sites = Sites.from_lonlat(np.arange(10) * 10, np.zeros(10))
    for count in range(1, 11):
        asked = {"over": over, "within": 0.01, "choose": "fewest", "target": count / 10}
        found = planning.optimize(sites, "coverage", **asked)
        assert (len(found.sites), found.proven) == (count, True)
        assert [note[:8] for note in found.notes] == ["Left out"] * (5 < count < 10)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("where", ["points", "sphere"])
def test_choosing_only_the_locked_sites_or_all(goal, where, budget):
    budget(100)
    rng = np.random.default_rng(0)
    sites, over = scattered(rng, 5), people(rng)[0] if where == "points" else None
    asked = {"over": over, "within": R, "locked": [1, 3]}
    assert planning.optimize(sites, goal, choose=2, **asked).sites == sites[[1, 3]]
    every = planning.optimize(sites, goal, choose=5, **asked)
    assert (every.sites, every.after) == (sites, pytest.approx(every.before))


def test_the_best_two_need_not_hold_the_best_one():
    over = WeightedPoints([0, 1, 2, 3], [0] * 4, [2, 3, 3, 2])
    sites = Sites.from_lonlat([0.5, 1.5, 2.5], [0] * 3, ["west", "middle", "east"])
    asked = Request(sites, "coverage", over, within=0.01, choose=2)
    assert best_by_count(asked, 9) == [(1, 0.6, True), (2, 1, True), (3, 1, True)]
    assert [step[1:4] for step in decide(asked).decision.steps] == [
        ("west", 0.5, 0.5),
        ("east", 0.5, 1),
    ]


class TestNoProofIsClaimed:
    def test_for_a_distance_over_an_area(self, budget):
        budget(200)
        sites = scattered(np.random.default_rng(0), 7)
        for asked in ({"choose": 3}, {"cost": np.ones(7), "budget": 3}):
            found = planning.optimize(sites, "mean", over="box:0,0,10,10", **asked)
            laws = (
                sphcore.NearestSiteDistance(sites[s], "box:0,0,10,10")
                for s in subsets(range(7), [3])
            )
            assert found.after == pytest.approx(min(law.mean() for law in laws), rel=1e-9, abs=0)
            assert (found.proven, found.bound) == (False, None)

    def test_for_a_sample(self, monkeypatch, budget):
        budget(200)
        monkeypatch.setattr(problems.Problems.of, "__defaults__", (1,))
        rng = np.random.default_rng(0)
        found = planning.optimize(
            scattered(rng, 9), "coverage", over=people(rng)[0], within=R, choose=3
        )
        assert (found.proven, found.bound, len(found.sites)) == (False, None, 3)

    @pytest.mark.parametrize("goal", GOALS)
    def test_when_time_runs_out(self, goal, monkeypatch, budget):
        budget(200)
        rng = np.random.default_rng(1)
        sites, asked = (
            scattered(rng, 30),
            {"over": people(rng, 300)[0], "within": 0.03, "choose": 4},
        )
        best = planning.optimize(sites, goal, **asked).after
        monkeypatch.setattr(deciding, "SECONDS", 1e-9)
        found, sign = planning.optimize(sites, goal, **asked), -1 if goal == "coverage" else 1
        assert not found.proven
        assert sign * found.bound < sign * best <= sign * found.after + 1e-12

    def test_when_it_is_stopped(self, monkeypatch):
        monkeypatch.setattr(deciding, "_REPORT_INTERVAL", 0)
        rng = np.random.default_rng(1)
        sites, asked = scattered(rng, 30), {"over": people(rng, 300)[0], "choose": 4}
        found = planning.optimize(sites, "mean", progress=lambda s, *_: len(s) == 4, **asked)
        assert (found.proven, len(found.sites), len(found.steps)) == (False, 4, 4)
        assert found.notes[0].startswith("Stopped early")
        assert planning.optimize(sites, "mean", progress=lambda *_: True, **asked).sites is sites


class TestFreePlaces:
    def test_a_long_reach_goes_where_it_takes_two_towns(self):
        over = WeightedPoints([0, 10, 14, 40], [0, 0, 0, 0], [1, 5, 5, 8])
        sites = Sites.from_lonlat([0, 60], [0, 0])
        asked = {"over": over, "reach": [0.01, 0.05], "rng": 0}
        added = planning.optimize(sites, "coverage", add=1, new_reach=0.04, **asked)
        assert (added.after, added.proven, added.bound) == (pytest.approx(11 / 19), False, None)
        assert added.reach.tolist() == [0.01, 0.05, 0.04]
        moved = planning.optimize(sites, "coverage", **asked)
        assert moved.after == pytest.approx(18 / 19)
        fewest = planning.optimize(sites, "coverage", target=1, new_reach=0.04, **asked)
        assert (fewest.after, fewest.added) == (1, 2)

    def test_unequal_caps_find_room_on_the_sphere(self):
        sites, reach = sphcore.layouts.ring(2), [0.7, 0.3]
        found = planning.optimize(sites, "coverage", reach=reach, new_reach=0.5, add=3, rng=0)
        apart = np.sin(np.array([0.7, 0.3, 0.5, 0.5, 0.5]) / 2) ** 2
        assert found.after == pytest.approx(apart.sum(), rel=1e-9, abs=0)

    @pytest.mark.parametrize("goal", GOALS)
    def test_a_second_site_keeps_its_distance(self, goal):
        sites, over = Sites.from_lonlat([0, 20], [0, 0]), WeightedPoints([0, 20], [0, 0], [1, 1])
        asked = {"over": over, "k": 2, "within": 0.03, "add": 2, "rng": 0}
        found = planning.optimize(sites, goal, separation=0.02, **asked)
        assert np.triu(found.sites.xyz @ found.sites.xyz.T, 1).max() <= np.cos(0.02)
        assert found.after == pytest.approx(1 if goal == "coverage" else 0.02, rel=1e-3, abs=0)


FEW = Sites.from_lonlat([0, 5, 9], [0, 0, 0], list("ABC"), {"price": ["1,200", "soon", "3"]})
TWINS = Sites.from_lonlat([1, 1], [1, 1], ["small", "large"], {"price": [1, 2]})


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"choose": 4}, "there are only 3"),
        ({"choose": 1, "locked": [0, 1]}, "2 are locked"),
        ({"choose": 1, "k": 2}, "2nd nearest site needs 2"),
        ({"choose": "all"}, "not 'all'"),
        ({"choose": "fewest"}, "give a target"),
        ({"choose": 2, "target": 0.1}, "give a target"),
        ({"choose": 2, "add": 1}, "among the sites themselves"),
        ({"choose": "fewest", "target": 0.9}, "all 3 sites together give"),
        ({"choose": 2, "separation": 1}, "keeps the least separation"),
        ({"choose": 2, "new_reach": 0.1}, "none is added"),
        ({"budget": 5}, "needs the cost"),
        ({"cost": "price"}, "Costs need a budget"),
        ({"cost": "price", "budget": 5}, "cost of 'B' is 'soon'"),
        ({"cost": "prize", "budget": 5}, "price"),
        ({"cost": [1, 2], "budget": 5}, "3 sites but 2 costs"),
        ({"cost": [1, -2, 3], "budget": 5}, "zero or more"),
        ({"cost": [6, 7, 8], "budget": 5}, "cheapest choice costs 6,"),
        ({"cost": [6, 1, 1], "budget": 5, "locked": [0]}, "locked sites cost 6,"),
        ({"cost": [1, 1, 1], "add": 1}, "Only candidates"),
        ({"cost": "price", "budget": 5, "confine": TWINS}, "different costs"),
        ({"add": 1, "new_reach": "price"}, "one distance"),
        ({"add": 1, "new_reach": [np.nan], "confine": TWINS}, "among the candidates has no reach"),
        ({"add": 1, "reach": 0.2, "new_reach": 0.1, "confine": FEW}, "and reaches as far"),
    ],
)
def test_refusals(asked, message):
    with pytest.raises(InputError, match=message):
        planning.optimize(FEW, "coverage", within=0.1, **asked)


@pytest.mark.parametrize(
    ("texts", "costs"),
    [
        (["$1,200", "$ 3.50", "7"], [1200, 3.5, 7]),
        (["1 200 €", "3,5 €", "7 €"], [1200, 3.5, 7]),
        (["1.200", "950", "7"], "is read as a decimal point"),
        (["1.200", "3,5", "7"], "may mark thousands"),
        (["$12", "€3", "7"], "must be a plain number"),
    ],
)
def test_costs_as_people_write_them(texts, costs):
    sites = Sites.from_lonlat(FEW.lon, FEW.lat, columns={"cost": texts})
    try:
        found = planning.optimize(sites, "coverage", within=0.01, cost="cost", budget=1e4)
    except InputError as error:
        assert costs in str(error)
    else:
        read = [step.cost for step in sorted(found.steps)]
        assert read == costs or costs in found.notes[0]


def test_a_result_keeps_its_proof_through_a_pickle():
    found = planning.optimize(FEW, "coverage", within=0.1, choose=2)
    again = pickle.loads(pickle.dumps(found))
    assert (len(again), again.proven, again.steps) == (5, True, found.steps)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("where", ["points", "box:2,1,9,8", "sphere"])
def test_the_worst_loss_is_that_of_every_site_and_pair(where, k, seed):
    rng = np.random.default_rng(seed)
    sites, (over, *_), reach = scattered(rng, 8), people(rng), rng.uniform(150, 500, 8)
    study = sphcore.Study(sites, over if where == "points" else where, k=k, reach=reach)

    def left(rows):
        rest = np.delete(np.arange(8), rows)
        return sphcore.Coverage(sites[rest], reach[rest], study.over, EARTH_KM, k=k)

    for count in (1, 2):
        found, least = (
            planning.worst_loss(study, count),
            min(left(s).share for s in subsets(range(8), [count])),
        )
        assert [found.share, left(list(found.sites)).share] == pytest.approx([least] * 2, abs=1e-12)
        assert found.lost == pytest.approx(study.coverage.amount - left(list(found.sites)).amount)


@pytest.mark.parametrize("k", [1, 3])
def test_the_shares_at_every_scale_are_those_of_scaled_coverages(k):
    rng = np.random.default_rng(0)
    sites, over, reach = scattered(rng, 9), people(rng)[0], np.array([0.02, 0.05, 0] * 3)
    factors = np.linspace(0, 3, 13)
    expected = [sphcore.Coverage(sites, x * reach, over, k=k).share for x in factors]
    assert [*scaled_shares(sphcore.Coverage(sites, reach, over, k=k), factors)] == pytest.approx(
        expected
    )


def test_a_worst_loss_that_cannot_be_found():
    for study, count, message in [
        (sphcore.Study(FEW), 1, "needs a distance"),
        (sphcore.Study(FEW, within=5), 3, "the limit is 2"),
        (sphcore.Study(FEW[:1], within=5), 2, "there is 1 site"),
        (FEW, 1, "A Study is needed"),
    ]:
        with pytest.raises(InputError, match=message):
            planning.worst_loss(study, count)
