"""The test of randomness: its ranks, its calibration, its verdicts and its words."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import integrate, stats

import sphcore
from sphcore import InputError, InputWarning, Sites, Study, WeightedPoints, layouts
from sphcore._experiments.chance import Chance, Setup, throw
from sphcore._experiments.envelope import envelope
from sphcore._experiments.randomness import compare, sites_inside
from sphcore.experiments import randomness
from tests.support import EARTH_KM, SHARED, needs_shared

SPHERE = sphcore.WholeSphere()
AWKWARD = sphcore.read_region(  # a frame with a thin arm, and an island across the date line
    shapely.union_all(
        [
            shapely.box(160, 40, 176, 56) - shapely.box(163, 43, 174, 54),
            shapely.box(140, 47, 160, 47.5),
            shapely.box(-180, 60, -176, 63),
        ]
    )
)
STEP = 0.5  # degrees


def coarse_grid():
    """A town holds a third of its people, so sites often share a pixel."""
    lon, lat = (each.ravel() for each in np.meshgrid(*[np.arange(20) * STEP] * 2))
    weights = 1 + 200 * np.exp(-((lon - 2) ** 2 + (lat - 3) ** 2) / 0.08)
    return WeightedPoints(lon, lat, weights, counts="people", pixel=np.radians(STEP))


GRID = coarse_grid()


def anywhere_in_their_pixels(count, rng):
    rows = rng.choice(GRID.size, count, p=GRID.weights / GRID.total)
    east, north = rng.uniform(-0.49 * STEP, 0.49 * STEP, (2, count))
    return Sites.from_lonlat(GRID.lon[rows] + east, GRID.lat[rows] + north)


def by_rejection(count, rng):
    """It shares nothing with the way that the test throws, and leaves sites outside."""
    lon, lat = rng.uniform(135, 190, 4000), np.degrees(np.arcsin(rng.uniform(0.6, 0.9, 4000)))
    last = np.flatnonzero(AWKWARD.contains(lon, lat))[count - 1] + 1
    return Sites.from_lonlat(lon[:last], lat[:last])


RANDOM = {
    "sphere": (SPHERE, 1, lambda rng: Sites.from_xyz(rng.normal(size=(15, 3)))),
    "sphere, k = 2": (SPHERE, 2, lambda rng: Sites.from_xyz(rng.normal(size=(12, 3)))),
    "region": (AWKWARD, 1, lambda rng: by_rejection(12, rng)),
    "grid": (GRID, 1, lambda rng: anywhere_in_their_pixels(15, rng)),
    "grid, k = 2": (GRID, 2, lambda rng: anywhere_in_their_pixels(15, rng)),
    "pixels' centres": (GRID, 1, lambda rng: Sites.from_xyz(GRID.random_points(15, rng))),
}


def assert_uniform(p_values, least=0.001):
    """In fifths, and at the level of the verdict."""
    p_values = np.array(p_values)
    fifths = np.bincount(np.ceil(p_values * 5 - 1e-9).astype(int) - 1, minlength=5)
    assert stats.chisquare(fifths).pvalue > least, fifths
    assert stats.binomtest(int((p_values <= 0.05).sum()), len(p_values), 0.05).pvalue > least


def p_values_of(name, count, simulations, make=None):
    over, k, usual = RANDOM[name]
    rng = np.random.default_rng(1)
    studies = (Study((make or usual)(rng), over, k=k) for _ in range(count))
    return [randomness(study, simulations, seed).p_value for seed, study in enumerate(studies)]


@pytest.mark.parametrize("name", RANDOM)
def test_p_is_uniform_for_random_sites(name):
    """One set of layouts serves all, to be quick. The long test throws afresh for each."""
    over, k, make = RANDOM[name]
    rng = np.random.default_rng(0)
    insides = [sites_inside(make(rng), over, k) for _ in range(100)]
    (size,) = {len(inside.xyz) for inside in insides}
    thrown = throw(Setup(over, size, k), 199, 0)
    assert_uniform([compare(inside, thrown, k).band.p_value for inside in insides])


@pytest.mark.long
@pytest.mark.parametrize("name", RANDOM)
def test_p_is_uniform_in_a_large_run(name):
    p_values = p_values_of(name, 1000, 39)
    print(name, "rejects", np.mean(np.array(p_values) <= 0.05))
    assert_uniform(p_values)


@pytest.mark.long
def test_p_is_uniform_over_a_simplified_outline():
    norway, rng = sphcore.read_region("Norway"), np.random.default_rng(0)
    studies = (
        Study(Sites.from_xyz(norway.random_points(20, rng)), norway, k=2) for _ in range(300)
    )
    assert Chance(Setup(norway, 20, 2)).is_sketched
    p_values = [randomness(study, 19, seed).p_value for seed, study in enumerate(studies)]
    print("Norway rejects", np.mean(np.array(p_values) <= 0.05))
    assert_uniform(p_values)


def test_the_check_of_uniformity_can_fail():
    """Uniform latitudes crowd at the poles."""

    def make(rng):
        return Sites.from_lonlat(rng.uniform(-180, 180, 60), rng.uniform(-90, 90, 60))

    with pytest.raises(AssertionError):
        assert_uniform(p_values_of("sphere", 20, 19, make))


@pytest.mark.parametrize("seed", range(20))
def test_the_ranks_are_those_of_the_definition(seed):
    rng = np.random.default_rng(seed)
    curves = rng.normal(size=(60, 7)).cumsum(axis=1)
    curves[0] *= 1 + seed % 3
    curves = curves.round() if seed % 2 else curves
    ranks = np.minimum(stats.rankdata(curves, axis=0), stats.rankdata(-curves, axis=0))
    lists = [sorted(row) for row in ranks.tolist()]
    p_values = np.array([np.mean([other <= own for other in lists]) for own in lists])
    band, passed = envelope(curves[0], curves[1:], 9), curves[p_values > 0.05]
    assert band.p_value == p_values[0]
    assert np.array_equal([band.low, band.high], [passed.min(axis=0), passed.max(axis=0)])
    assert band.side.any() == (band.p_value <= 0.05)


def test_a_curve_that_fails_along_the_edge_of_the_band_has_a_side():
    simulated = np.tile([1.0, 1.0], (39, 1))
    simulated[:2] = [[0, 1], [1, 0]]
    simulated[2] = simulated[0]
    simulated[3] = simulated[1]
    band = envelope(np.zeros(2), simulated, 9)
    assert (band.p_value, band.low.tolist(), band.side.tolist()) == (0.025, [0, 0], [-1, -1])


def pairs():
    sites = layouts.sim1(40, rng=1)
    return Sites.from_lonlat(np.r_[sites.lon, sites.lon + 0.5], np.tile(sites.lat, 2))


@pytest.mark.parametrize("k", [1, 2, 4, 8])
@pytest.mark.parametrize(
    ("sites", "pattern"),
    [
        (layouts.fibonacci(40), "regular"),
        (layouts.clusters(40, rng=0, groups=3), "clustered"),
        (layouts.sim3(40, rng=0), "clustered"),
    ],
)
def test_clusters_and_a_spiral_for_any_k(sites, pattern, k):
    result = randomness(Study(sites, k=k), 19, 0)
    assert (result.pattern, result.p_value) == (pattern, 0.05)


def test_pairs_are_clusters_though_they_lift_the_second_curve():
    result = randomness(Study(pairs(), k=2), 39, 0)
    assert (result.pattern, result.outside[0][2]) == ("clustered", "above")
    assert result.mean.observed < result.mean.low


@needs_shared
@pytest.mark.filterwarnings("ignore::sphcore.InputWarning")
@pytest.mark.parametrize(
    ("file", "pattern"),
    [("site-files/gmt_hotspots.txt", "clustered"), ("decisions/venuscraters.csv", "random")],
)
def test_hot_spots_and_the_craters_of_venus(file, pattern):
    assert randomness(Study(sphcore.read_sites(SHARED / file)), rng=0).pattern == pattern


@pytest.mark.parametrize("k", [1, 2])
def test_the_middle_and_the_neighbours_meet_closed_forms(k):
    sites = layouts.sim1(20, rng=0)
    law = sphcore.NearestSiteDistance(sites, radius=EARTH_KM, k=k)
    result = randomness(law, rng=0)
    expected = sphcore.planning.random_coverage(20, result.r, EARTH_KM, k=k)
    assert np.abs(result.middle - expected).max() < 0.01
    assert result.observed == pytest.approx(law.cdf(result.r), abs=1e-13)
    apart = np.arccos((sites.xyz @ sites.xyz.T - 2 * np.eye(20)).max(axis=1)) * EARTH_KM
    assert (result.least.observed, result.mean.observed) == pytest.approx(
        (apart.min(), apart.mean())
    )
    mean = integrate.quad(lambda r: np.cos(r / 2) ** 38, 0, np.pi)[0] * EARTH_KM
    assert result.mean.middle == pytest.approx(mean, abs=0.03 * mean)
    # The 190 pairs are nearly independent.
    least = 2 * np.arcsin(np.sqrt(1 - 0.5 ** (1 / 190))) * EARTH_KM
    assert result.least.middle == pytest.approx(least, abs=0.15 * least)


@pytest.mark.parametrize(
    "sites",
    [
        layouts.ring(3),
        layouts.ring(9, 80),
        layouts.cube(),
        Sites.from_lonlat([0, 1e-6, 0.01, 0.03, 180], [0] * 5),
        pairs(),
    ],
)
def test_neighbours_in_degenerate_layouts(sites):
    halves = (np.linalg.norm(sites.xyz[:, None] + side * sites.xyz, axis=2) for side in (-1, 1))
    apart = (2 * np.arctan2(*halves) + 4 * np.eye(len(sites))).min(axis=1)
    figures = Chance(Setup(SPHERE, len(sites))).figures(sites.xyz)[-2:]
    assert figures == pytest.approx([apart.min(), apart.mean()], abs=1e-14)


def test_only_the_sites_inside_count():
    sites = by_rejection(12, np.random.default_rng(0))
    inside = sites[AWKWARD.contains(sites.lon, sites.lat)]
    with_others, alone = (randomness(Study(each, AWKWARD), 19, 3) for each in (sites, inside))
    pd.testing.assert_frame_equal(with_others.to_pandas(), alone.to_pandas())
    assert (
        f"Only the sites inside count, which leaves out {len(sites) - 12}." in with_others.notes[0]
    )
    assert "every place was equally likely" in alone.notes[0]


def test_over_people_sites_count_at_their_pixels_and_far_ones_not_at_all():
    sites = Sites.from_lonlat([2.1, 2.05, 5, 9.6, 30, 5], [3, 3.1, 5, 9.5, 0, 5])
    result = randomness(Study(sites, GRID, k=2), 19, 0)
    at = sphcore.to_xyz([2, 2, 5, 5, 9.5], [3, 3, 5, 5, 9.5])
    chords = np.linalg.norm(sphcore.to_xyz(GRID.lon, GRID.lat)[:, None] - at, axis=2)
    second = 2 * np.arcsin(np.sort(chords)[:, 1] / 2) * EARTH_KM
    below, above = ((second <= result.r[:, None] + by) @ GRID.weights for by in (-1e-9, 1e-9))
    assert (below - 1e-9 <= result.observed * GRID.total).all()
    assert (result.observed * GRID.total <= above + 1e-9).all()
    assert result.observed[0] > 0.1
    assert (result.summary()["sites"], result.summary()["sites_outside"]) == (5, 1)
    assert "every person was equally likely" in result.notes[0]
    assert any("up to 12.43 km away" in note for note in result.notes)


def test_points_that_were_cut_to_a_region_take_its_outline():
    study = Study(layouts.airports(), "cities inside Australia", body="WGS84")
    figures = randomness(study, 19, 0).summary()
    assert (figures["sites"], figures["surface"]) == (12, "WGS84")
    assert "sites drawn from the people in cities (p = " in figures["verdict"]


def test_a_fine_outline_is_simplified_only_where_that_hardly_shows():
    norway = sphcore.read_region("Norway")
    assert [Chance(Setup(norway, size)).is_sketched for size in (20, 3000)] == [True, False]
    study = Study(Sites.from_xyz(norway.random_points(20, 0)), norway)
    result = randomness(study, 19, 0)
    assert result.observed == pytest.approx(study.law.cdf(result.r), abs=1e-12)
    assert result.pattern == "random"
    assert (
        (result.low - 1e-12 <= result.observed) & (result.observed <= result.high + 1e-12)
    ).all()


def test_a_distant_islet_makes_no_departure():
    """From Hobart, Macquarie Island is reached a little sooner than from any random site."""
    result = randomness(Study(layouts.airports(), "Australia"), rng=0)
    assert [side for *_, side in result.outside] == ["below"]
    assert (np.diff([result.low, result.middle, result.high]) >= 0).all()


def test_the_seed_repeats_a_run_and_is_not_that_of_the_sites():
    study = Study(layouts.sim1(20, rng=5))
    for rng in (None, np.random.default_rng(1), np.int64(5), np.array([1, 2]), 2**60):
        first = randomness(study, 19, rng)
        assert randomness(study, 19, first.seed).summary() == first.summary()
        assert f"with seed {first.seed}." in first.notes[0]
    with pytest.warns(InputWarning, match="at least 19"):
        one = randomness(study, 1, 5)
    assert np.abs(one.middle - one.observed).max() > 0.01
    assert (one.pattern, one.outside) == ("random", ())


def test_a_stopped_run_uses_the_layouts_so_far():
    study = Study(layouts.fibonacci(20))
    stopped = randomness(study, 200, 0, progress=lambda share: share >= 0.2)
    assert np.array_equal(stopped.low, randomness(study, 40, 0).low)
    assert "Stopped after 40 of 200 layouts." in stopped.notes


def test_random_is_worded_as_no_evidence():
    result = randomness(Study(layouts.sim1(8, rng=0)), 39, 0)
    assert re.match(r"No evidence against randomness \(p = 0\.\d+\)\..* no proof", result.verdict)
    assert any("so few sites" in note for note in result.notes)


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        (Study(layouts.ring(2)), {}, "at least 3 sites, but there are only 2"),
        (Study(layouts.cube(), AWKWARD), {}, "that is 0 of the 8 sites"),
        (Study(layouts.ring(90), "cap:0,0,7deg", k=4), {}, "at least 4 sites"),
        (Study(layouts.cube()), {"simulations": 10_000}, "the limit is 9,999"),
        (Study(layouts.cube()), {"simulations": 0}, "at least 1"),
        (Study(layouts.cube()), {"simulations": 19.5}, "whole number"),
        (Study(layouts.cube()), {"rng": -1}, "seed"),
        (Study(layouts.cube()), {"rng": "one"}, "seed"),
        (Study(layouts.fibonacci(20_000), k=3), {"simulations": 9999}, r"hours.*at most 1,8\d\d"),
        (Study(layouts.ring(200), WeightedPoints([0, 90], [0, 0], [1, 1])), {}, "too few points"),
        (layouts.cube(), {}, "A Study will do"),
    ],
)
def test_refusals(study, options, message):
    with pytest.raises(InputError, match=message):
        randomness(study, **options)


def test_the_figure_and_the_report():
    region = sphcore.Region(shapely.box(0, 0, 20, 20), "<b>$x$")
    study = Study(Sites.from_lonlat(np.arange(1, 13) / 9, [3] * 12), region, unit="mi")
    result = randomness(study, 19, 0)
    upper, lower = result.plot(pyplot=False).figure.axes
    assert np.array_equal(upper.lines[0].get_xydata(), np.c_[result.r, result.observed])
    assert np.array_equal(lower.lines[0].get_ydata(), result.observed - result.middle)
    assert lower.get_xlabel() == "Distance r (mi)"
    assert [text.get_parse_math() for text in upper.texts if "$x$" in text.get_text()] == [False]
    page = sphcore.report(study, simulation=None, randomness=result).to_html()
    assert "More clustered than chance (p = 0.05)." in page
    assert "over the region, with seed 0" in page
    with pytest.raises(InputError, match="this very law"):
        sphcore.report(study.replace(k=2), randomness=result)


def test_the_command(run):
    run("generate fibonacci --count 30 -o a.csv")
    line = "randomness a.csv --simulations 39 --seed 4 --unit deg"
    figures = json.loads(run(f"{line} --json --save-curves c.csv -o f.svg").out)
    result = randomness(Study(sphcore.read_sites("a.csv"), unit="deg"), 39, 4)
    assert figures == result.summary()
    assert (figures["p_value"], figures["pattern"]) == (0.025, "regular")
    curves = pd.read_csv(io.BytesIO(Path("c.csv").read_bytes()))
    pd.testing.assert_frame_equal(curves.iloc[:, :7], result.to_pandas())
    assert curves.iloc[0, 7:].tolist() == [1, 39, 4, 0.025]
    assert "<svg" in Path("f.svg").read_text("utf-8")
    assert re.search(r"regular than chance.*above the band.*seed 4.*longer", run(line).out, re.S)
    run("report a.csv --simulations 39 -o r.html")
    assert "More regular than chance" in Path("r.html").read_text("utf-8")
    for flags, message in (
        ("-o f.txt", ".svg, .pdf or .png"),
        ("--save-curves a.csv", "is an input"),
        ("--save-curves c.xlsx", "must end in .csv"),
        ("--simulations 10000", "the limit is 9,999"),
        ("--seed -1", "seed"),
    ):
        assert message in run(f"randomness a.csv {flags}", status=2).err
