import json
import pickle
from contextlib import suppress

import numpy as np
import pytest
import shapely

from sphcore import InputError, NearestSiteDistance, Sites, WeightedPoints, layouts, read_region
from sphcore._cli.main import main
from sphcore._experiments import circles, error_study
from sphcore._experiments.baselines import Baselines, Mask
from sphcore._experiments.circles import Circles
from sphcore._experiments.error_curves import RATES, Run, TimeAgainstError, duration
from sphcore._experiments.protocol import EXACT, GRID, MONTE_CARLO
from sphcore.experiments import time_against_error
from tests.library.oracle import ExactLaw
from tests.support import DATA

SITES = layouts.sim2(30, rng=0)
POLE = Sites.from_lonlat([0], [90])


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    """Fewer steps, and as many whatever the machine's speed."""
    monkeypatch.setattr(error_study, "ROWS", (16, 32, 64, 128))
    monkeypatch.setattr(error_study, "SECONDS", np.inf)
    monkeypatch.setattr(error_study, "_CHECKED", error_study._CHECKED[:6])
    monkeypatch.setattr(error_study, "_CHECK_SECONDS", np.inf)
    monkeypatch.setattr(error_study, "_MOST_OUTLINES", 2)
    monkeypatch.setattr(error_study, "_MOST_REPEATS", 5)
    monkeypatch.setattr(error_study, "_REPEAT_SECONDS", np.inf)


def region(name):
    return read_region(DATA / "regions" / f"{name}.geojson")


def shares(sites, over, radii, k=1):
    """Told nothing of the answer."""
    found = Circles(sites.xyz, read_region(over), k, np.random.default_rng(0))
    return np.array([found.share(r, 0.5) for r in radii])


def runs_of(result, method):
    return [run for run in result.runs if run.method == method]


@pytest.mark.parametrize("sites", [SITES, layouts.octahedron(), layouts.ring(12)])
def test_the_circles_agree_with_sixty_digits(sites):
    exact = ExactLaw(sites.xyz)
    radii = exact.largest() * np.array([0.03, 0.31, 0.62, 0.93])
    assert shares(sites, "sphere", radii) == pytest.approx(exact.curves(radii)[0], rel=0, abs=5e-15)


def test_the_circles_follow_a_regions_edges_as_given():
    r, (north, south) = np.array([0.5, 1.1, 1.7]), np.radians([20, 110])
    expected = (np.cos(north) - np.cos(r)) / (np.cos(north) - np.cos(south))
    assert shares(POLE, "band:-20,70", r) == pytest.approx(expected, rel=0, abs=1e-14)
    # The equator halves the cap of a site that stands on it.
    found = shares(layouts.ring(1), "band:0,90", r)
    assert found == pytest.approx((1 - np.cos(r)) / 2, rel=0, abs=1e-13)


def test_the_circles_count_to_k():
    r = np.array([1.7, 2.9])
    assert shares(layouts.ring(2), "sphere", r, k=2) == pytest.approx(-np.cos(r), rel=0, abs=2e-15)


@pytest.mark.parametrize("k", [1, 2, 5])
def test_the_whole_study(k):
    seen = []
    result = pickle.loads(pickle.dumps(time_against_error(SITES, k=k, progress=seen.append)))
    assert result.complete and seen == sorted(seen) and seen[-1] == 1
    (exact,) = runs_of(result, EXACT)
    assert result.checked == 6 and 0 < exact.error < 1e-13
    for method, rate in RATES.items():
        points, errors = np.array([(run.points, run.error) for run in runs_of(result, method)]).T
        assert points.tolist() == [512, 2048, 8192, 32_768]
        assert np.polyfit(np.log(points), np.log(errors), 1)[0] == pytest.approx(-rate, abs=0.15)
    for table in result.tables():
        assert {len(row) for row in table.rows} == {len(table.columns)}


def test_a_fault_in_the_exact_method_would_show(monkeypatch):
    cdf = NearestSiteDistance.cdf
    monkeypatch.setattr(NearestSiteDistance, "cdf", lambda law, r: cdf(law, r) + 3e-9)
    result = time_against_error(SITES, progress=lambda done: done > 0.2)
    assert not result.complete
    assert result.runs[0].error == pytest.approx(3e-9, rel=1e-4)
    assert [row[1] == "not reached" for row in result.tables()[0].rows] == [False] * 7 + [True] * 4


@pytest.mark.parametrize("name", ["horseshoe_with_hole", "split_at_date_line", "south_of_60"])
def test_over_a_region_the_outline_sets_the_error_and_the_bound_holds(name, monkeypatch):
    result = time_against_error(SITES, region(name), k=2)
    usual, closer = runs_of(result, EXACT)
    assert 1e-11 < 20 * closer.error < usual.error < 1e-6
    assert runs_of(result, GRID)[-1].error < 0.01 > runs_of(result, MONTE_CARLO)[-1].error
    monkeypatch.setattr(circles, "_MOST_PAIRS", 1)
    bounded = time_against_error(SITES, region(name), k=2, progress=lambda _: True)
    assert usual.error < bounded.runs[0].error < 1e-5
    assert bounded.records()[0]["basis"] == "bound" and "at most" in bounded.verdict()[-1]


def test_single_precision_is_left_before_its_floor(monkeypatch):
    monkeypatch.setattr(error_study, "ROWS", (64, 256, 512))
    monkeypatch.setattr(error_study, "_MOST_REPEATS", 1)
    runs = runs_of(time_against_error(layouts.sim1(300, rng=0)), GRID)
    assert [runs[0].precision, runs[-1].precision] == ["single", "double"]


@pytest.mark.parametrize("k", [2, 4, 5])
def test_tied_sites_each_count_towards_k(k):
    law = NearestSiteDistance(layouts.cube(), k=k)
    found = Baselines(law, double=True).distances(np.array([[0.0], [0], [1]]))
    assert found == pytest.approx(np.arccos(3**-0.5 * (1 if k <= 4 else -1)))


@pytest.mark.parametrize("name", ["land", "Indonesia"])
def test_the_mask_agrees_with_the_outline(name):
    shape = shapely.geometry.shape(read_region(name))
    shapely.prepare(shape)
    rng, low, high = np.random.default_rng(0), shape.bounds[:2], shape.bounds[2:]
    close = shapely.get_coordinates(shape)
    close = (close + rng.normal(0, 0.1, close.shape)).clip(low, high)
    lon, lat = np.vstack([rng.uniform(low, high, (50_000, 2)), close]).T
    differ = Mask(shape).contains(lon, lat) != shapely.intersects_xy(shape, lon, lat)
    assert not differ[(lon > low[0]) & (lon < high[0]) & (lat > low[1]) & (lat < high[1])].any()


def test_curves_and_sentences_follow_from_the_runs():
    runs = [
        Run(EXACT, "", "", 1e-15, 0.004),
        Run(GRID, "", "", 1e-2, 0.0004),
        Run(GRID, "", "", 2e-2, 0.001),  # slower and worse, so it is passed over
        Run(GRID, "", "", 1e-4, 0.04),
        Run(MONTE_CARLO, "", "", 1e-2, 0.005),
    ]
    result = TimeAgainstError(runs, checked=9)
    assert result.seconds(GRID, 1e-3) == pytest.approx(0.004)
    assert result.seconds(GRID, 1e-7) == pytest.approx(400)
    assert result.line(MONTE_CARLO, extrapolated=True) == (
        [1e-2, 1e-12],
        pytest.approx([5e-3, 5e17]),
    )
    assert result.verdict()[:2] == [
        "For errors above 10⁻³, the grid is quicker than the exact method.",
        "Even for an error of 10⁻², Monte Carlo is no quicker than the exact method.",
    ]
    assert result.tables()[0].rows[2] == ("10⁻⁴", "4.0 ms", "40 ms", "50 s (extrapolated)")
    slow = TimeAgainstError([runs[0]._replace(seconds=2000), *runs[1:]])
    assert slow.verdict()[0].startswith("For errors above 3×10⁻⁸, the grid")
    assert slow.verdict()[0].endswith("by extrapolation.")
    with pytest.raises(InputError, match="no method 'grid'"):
        result.seconds("grid", 0.1)


def test_durations():
    expected = ["0.12 ms", "90 ms", "1.5 minutes", "2.0 hours", "3,200 years", "32 billion years"]
    assert list(map(duration, (1.23e-4, 0.09, 90, 7200, 1e11, 1e18))) == expected


def test_a_study_that_is_stopped_at_once_has_nothing_to_say():
    result = time_against_error(SITES, progress=lambda _: True)
    assert (result.complete, result.tables(), result.verdict()) == (False, [], [])


def test_points_are_refused():
    with pytest.raises(InputError, match="Choose the whole sphere or a region"):
        time_against_error(SITES, WeightedPoints([0], [0], [1]))


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sphcore._experiments.efficiency.SCALING_SITES", ())
    line = ["validate", "cube", "--repetitions", "2", "--efficiency", "--json", "--tables"]
    monkeypatch.setattr("sys.argv", ["sphcore", *line, str(tmp_path)])
    with suppress(SystemExit):
        main()
    printed = capsys.readouterr()
    last = json.loads(printed.out)["time_against_error"][-1]
    assert (last["method"], last["error"], last["basis"]) == (MONTE_CARLO, 1e-12, "extrapolated")
    assert "quicker than the exact method" in printed.err
    assert "closed form" in (tmp_path / "time_against_error.csv").read_text("utf-8-sig")
