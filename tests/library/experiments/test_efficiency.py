import pickle
from itertools import product

import numpy as np
import pytest

from sphcore import InputError, NearestSiteDistance, WeightedPoints, layouts, read_region
from sphcore._experiments import efficiency as timings
from sphcore._experiments.efficiency import (
    BASELINES,
    METHODS,
    SCALING_SITES,
    TASKS,
    Timing,
    efficiency,
)
from sphcore._experiments.protocol import GRID, MONTE_CARLO, exact_moments
from tests.support import DATA

SITES = layouts.sim2(40, rng=0)


def region(name):
    return name and read_region(DATA / "regions" / f"{name}.geojson")


@pytest.mark.parametrize(
    ("count", "over"),
    [(1, None), (100, None), (2500, None), (100, "one_city"), (100, "split_at_date_line")],
)
@pytest.mark.parametrize(("method", "resolution"), [(GRID, 360), (MONTE_CARLO, 200_000)])
def test_baselines_converge_to_the_exact_law(count, over, method, resolution):
    timing = Timing(layouts.sim1(count, rng=0), region(over), np.random.default_rng(1))
    law, baselines, source = timing.law, timing.baselines, timing.source(method, resolution)
    assert np.abs(baselines.cdf(source) - law.cdf(timing.grid)).max() < 0.005
    gap = np.abs(baselines.pdf(source) - law.pdf(timing.grid))
    assert np.trapezoid(gap, timing.grid) < 0.06
    np.testing.assert_allclose(baselines.moments(source), exact_moments(law), rtol=0.02)


def test_calibration_takes_the_first_resolution_that_passes():
    timing = Timing(SITES, None, np.random.default_rng(1))
    for task, threshold in timings.THRESHOLDS.items():
        rows, error = timing.calibrate(task, GRID)
        coarser = [n for n in timings.RESOLUTIONS[GRID] if n < rows]
        assert error <= threshold < min(timing.error(task, timing.source(GRID, n)) for n in coarser)


def test_every_round_times_a_new_law(monkeypatch):
    timing, laws = Timing(SITES, None, np.random.default_rng(1)), []
    monkeypatch.setattr(timings, "exact_moments", laws.append)
    timing.time("Moments", {GRID: 15, MONTE_CARLO: 100}, rounds=3, seconds=np.inf)
    assert len({id(law) for law in laws if isinstance(law, NearestSiteDistance)}) == 3


def test_the_whole_study():
    seen = []
    result = pickle.loads(pickle.dumps(efficiency({"Mine": SITES}, progress=seen.append)))
    assert seen == sorted(set(seen)) and seen[-1] == 1
    for records, key, labels in (
        (result.runtimes, "layout", ["Mine"]),
        (result.scaling, "sites", SCALING_SITES),
    ):
        found = [(row[key], row["task"], row["method"]) for row in records if row["seconds"] > 0]
        assert found == list(product(labels, TASKS, METHODS))
    calibration, runtimes, scaling = tables = result.tables()
    assert [row[-1] for row in calibration.rows] == ["yes"] * 2 * len(BASELINES)
    assert len(scaling.rows) == len(TASKS) * len(SCALING_SITES)
    row = dict(zip(runtimes.columns, runtimes.rows[0], strict=True))
    assert row["Grid ÷ with cells"] == row["Grid integration (ms)"] / row["Exact with cells (ms)"]
    for table in tables:
        assert {len(row) for row in table.rows} == {len(table.columns)}


def test_a_study_over_a_region_can_be_stopped():
    seen = []
    result = efficiency(
        {"Mine": SITES},
        region("horseshoe_with_hole"),
        progress=lambda f: seen.append(f) or len(seen) == 2,
    )
    assert [len(table.rows) for table in result.tables()] == [4, 1, 0]
    assert all(row[-1] == "yes" for row in result.tables()[0].rows)


def test_a_threshold_that_is_not_met_is_shown(monkeypatch):
    monkeypatch.setitem(timings.RESOLUTIONS, GRID, (2, 3))
    first = efficiency({"Mine": SITES}, progress=lambda _: True).tables()[0].rows[0]
    assert (first[3], first[5]) == ("3 × 6", "no")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({},), "one or more"),
        ((SITES,), "dict"),
        (({"Mine": [1, 2]},), "Mine must be Sites"),
        (({"Mine": SITES}, 3), "over cannot be"),
        (({"Mine": SITES}, WeightedPoints([0], [0], [1])), "weighted points"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        efficiency(*arguments)
