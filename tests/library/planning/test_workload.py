"""Workload, against a linear program, PySAL's `access`, and small cases worked by hand."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import sphcore
from sphcore import InputError, Sites, Study, WeightedPoints
from sphcore._index import index
from sphcore._planning import flow
from sphcore.planning import workload
from tests import country
from tests.library.test_cli_deciding import EXPECTED, shared
from tests.support import EARTH_KM, needs_shared

TOWNS = WeightedPoints([-0.1, 0.1, 9, 0.3], [0] * 4, [70, 50, 5, 0], counts="people")
FILE = "name,lat,lon,type,beds\nA,0,0,Post,60\nB,0,0.2,Ward,50\nB2,0,0.2,Post,30\nC,0,5,Ward,7\n"


def clinics(text=FILE, **question):
    with pytest.warns(sphcore.InputWarning, match="Merged"):
        sites = sphcore.read_sites(io.BytesIO(text.encode()))
    return Study(sites, TOWNS, **{"within": 15} | question)


def scene(seed, count=8, size=40):
    rng = np.random.default_rng(seed)
    sites = Sites.from_lonlat(*rng.random((2, count)))
    weights = (
        rng.integers(0, 6, size) + np.arange(size) // (size - 1)
        if seed % 2
        else rng.lognormal(0, 2, size)
    )
    points = WeightedPoints(*rng.random((2, size)), weights)
    reach = rng.uniform(15, 45, count) * (np.arange(count) > 0)
    capacity = rng.integers(0, 22, count) if seed % 2 else rng.lognormal(2.5, 1.5, count)
    km = EARTH_KM * np.arccos(sphcore.to_xyz(points.lon, points.lat) @ sites.xyz.T)
    return Study(sites, points, reach=reach), capacity, km


def by_program(reaches, weights, capacity):
    point, site = np.nonzero(reaches)
    rows = np.vstack(
        [point == np.arange(len(weights))[:, None], site == np.arange(len(capacity))[:, None]]
    )
    return -linprog(-np.ones(len(point)), rows, np.append(weights, capacity)).fun


@pytest.mark.parametrize("seed", range(30))
def test_the_most_served_and_where_more_helps_agree_with_a_linear_program(seed):
    study, capacity, km = scene(seed)
    work, weights, reaches = workload(study, capacity), study.over.weights, km <= study.reach
    most = by_program(reaches, weights, capacity)
    assert work.served == pytest.approx(most, rel=1e-12, abs=0)
    assert work.out_of_reach == pytest.approx(weights @ ~reaches.any(axis=1))
    assert sum(each.short for each in work.shortages) == pytest.approx(work.only_full)
    gains = [by_program(reaches, weights, capacity + more) - most for more in np.eye(8)]
    assert work.to_pandas().more_would_help.tolist() == [gain > 1e-9 for gain in gains]
    order = np.random.default_rng(0).permutation(8)
    other = workload(
        Study(study.sites[order], study.over, reach=study.reach[order]), capacity[order]
    )
    assert other.served == pytest.approx(most, rel=1e-12, abs=0)
    groups = [
        {frozenset(x[list(each.sites)]) for each in w.shortages}
        for w, x in ((work, np.arange(8)), (other, order))
    ]
    assert groups[0] == groups[1]


@pytest.mark.parametrize("size", [1e-30, 0.1, 1e40])
def test_no_size_is_too_large_or_too_small_and_just_enough_is_no_shortage(size):
    sites = Sites.from_lonlat([0, 0.2, 0.4], [0] * 3)
    towns = WeightedPoints([-0.1, 0.1, 0.3], [0] * 3, np.array([7, 3, 1e-8]) * size)
    study = Study(sites, towns, within=15)
    work = workload(study, np.array([6, 3, 1e50]) * size)
    assert work.only_full == pytest.approx(size, rel=1e-12, abs=0)
    assert [each.sites for each in work.shortages] == [(0,)]
    enough = workload(study, np.array([7.3, 2.7, 1e-8]) * size)
    assert (enough.only_full, enough.shortages, enough.served) == (0, [], towns.total)


def test_access_agrees_with_pysal():
    from access.fca import two_stage_fca

    study, capacity, km = scene(2)
    work = workload(study.replace(reach=30), capacity, unit="beds")
    point, site = np.indices(km.shape).reshape(2, -1)
    costs = pd.DataFrame({"origin": point, "dest": site + 100, "cost": km.ravel()})
    people = pd.DataFrame({"demand": study.over.weights}).rename_axis("geoid")
    supply = pd.DataFrame({"supply": capacity}, index=np.arange(8) + 100).rename_axis("geoid")
    theirs = two_stage_fca(people, supply, costs, max_cost=30).reindex(people.index).fillna(0)
    assert 0 < np.count_nonzero(theirs) < len(theirs)
    assert work.access == pytest.approx(theirs.to_numpy(), rel=1e-12, abs=0)
    assert work.access_mean == pytest.approx(capacity.sum() / study.over.total)
    assert (work.served, work.only_full, work.shortages) == (None, None, [])


@pytest.mark.filterwarnings("ignore:1 repeated position")
def test_a_case_worked_by_hand():
    work = workload(clinics(k=2, unit="m", within=15_000), "beds", rank_by="TYPE", level=600)
    table = work.to_pandas()
    assert table.capacity.tolist() == [60, 80, 7]  # the rows at B add up
    assert (table.in_reach.tolist(), table.nearest.sum(), table.nearest[2]) == (
        [120, 50, 0],
        125,
        5,
    )
    assert table.in_reach_per_capacity.tolist() == [2, 0.625, 0]
    assert (table.type.tolist(), table.in_reach_rank.tolist()) == (
        ["Post", "Ward", "Ward"],
        [1, 1, 2],
    )
    assert work.access.tolist() == [0.5, 2.1, 0, 1.6]  # a point with nobody has an access too
    assert (work.access_median, work.share_below(), work.share_below(500)) == (0.5, 0.6, 0.04)
    assert (work.served, work.shortages) == (110, [((0,), 70, 60)])
    assert pickle.loads(pickle.dumps(work)).served == 110


@pytest.mark.parametrize(
    ("capacity", "expected"),
    [
        (10, [10, 20, 10]),
        ({"type": {"post": 5, "WARD": "1,000"}}, [5, 1005, 1000]),
        ([1, 2, 3], [1, 2, 3]),
        (pd.Series([1, 2, 3, 4]), [1, 5, 4]),
    ],
)
def test_each_form_of_capacity_is_kept_in_a_saved_layout(capacity, expected, tmp_path):
    work = workload(clinics(), capacity, unit="beds", level=3)
    work.study.save(tmp_path / "a.geojson")
    again = workload(sphcore.read_study(tmp_path / "a.geojson"))
    assert work.capacity.tolist() == again.capacity.tolist() == expected
    assert (again.rule.unit, again.level) == ("beds", 3)


@pytest.mark.parametrize(
    ("capacity", "message"),
    [
        ("type", r"Row 1 \('A'\): 'type' is 'Post', which is no plain number"),
        ("bed", "beds"),
        ({"type": {"Post": 5}}, "1 site has no capacity: C"),
        ({"type": {"Post": -5}}, "'Post' is '-5', but it cannot be negative"),
        ({"type": 5}, "capacity must be a number, one for each site"),
        ([1, 2], "3 sites but 2 capacities"),
        ([1, None, 3], "1 site has no capacity: B"),
        ([1, np.inf, 3], "Row 2: the capacity is 'inf', but the limit"),
        (10**400, "the limit is"),
        (True, "no plain number"),
        (None, "needs the sites' capacity"),
    ],
)
def test_a_bad_capacity_is_refused(capacity, message):
    with pytest.raises(InputError, match=message):
        workload(clinics(), capacity)


def test_what_is_missing_or_doubtful_is_said():
    with pytest.raises(InputError, match=r"needs people, but .* is an area"):
        workload(clinics().replace(over=None), 5)
    with pytest.raises(InputError, match="needs a distance"):
        workload(clinics(within=None), 5)
    with pytest.warns(sphcore.InputWarning, match="Counted as 0: 1 row"):
        assert workload(clinics(FILE.replace("Post,30", "Post,")), "beds").capacity[1] == 50
    with pytest.warns(sphcore.InputWarning, match="read as a decimal point"):
        workload(clinics(FILE.replace("60", "1.200")), "beds")


def test_too_many_pairs_are_refused_before_they_are_listed(monkeypatch):
    monkeypatch.setattr(flow, "MOST_LINKS", 2)
    with pytest.raises(InputError, match="The limit is 2"):
        _ = workload(clinics(), 5).served
    study = clinics()
    assert study.law
    monkeypatch.setattr(index, "MAX_PAIRS", 2)
    monkeypatch.setattr(index.Index, "_distances", lambda *_: pytest.fail("pairs were listed"))
    with pytest.raises(InputError, match="more than 2 pairs"):
        workload(study, 5)


def test_the_report_has_it_compares_options_and_keeps_text_as_text():
    study = clinics(FILE.replace("A,", "<b>A,"))
    study = study.replace(options={"Without B": study.sites[[0, 2]]})
    page = sphcore.report(workload(study, "beds").study, simulation=None).to_html()
    assert "At most 110 of 125 people (88.0%) can be served within 15 km" in page
    assert "&lt;b&gt;A" in page and "<b>A" not in page.replace("<b>At most", "")
    assert ">+50</small>" in page.partition("Can be served")[2][:300]
    page = sphcore.report(study.replace(capacity="type"), simulation=None).to_html()
    assert "The workload is left out. Row 1" in page


def test_the_command_and_its_files(run):
    Path("s.csv").write_text(country.CLINICS.replace("Hill", "=Hill"))
    Path("g.tif").write_bytes(country.grid_file())
    Path("d.json").write_text(country.districts_file())
    asked = "workload s.csv --over g.tif --within 15 --capacity type=Hospital:400000"
    assert "3 sites have no capacity: Well, Cross, Shore" in run(asked, 2).err
    assert len(json.loads(run(f"{asked} --skip-bad-rows --json").out)["sites"]) == 3
    asked += " --capacity 90000 --by d.json --by-where level=1 --level 500"
    files = "-o sites.csv --save-access places.csv --save-districts districts.geojson"
    found = json.loads(run(f"{asked} {files} --json").out)
    sites, places = pd.read_csv("sites.csv"), pd.read_csv("places.csv")
    assert (found["capacity"], sites.nearest_rank.tolist()) == (1_470_000, [1, 2, 3] * 2)
    assert "'=Hill" in sites.name.tolist()
    assert places.weight @ places.access_per_1000 / 1000 == pytest.approx(found["capacity"])
    below = places.weight @ (places.access_per_1000 < 500) / places.weight.sum()
    assert found["share_below_level"] == pytest.approx(below)
    west = places[places.longitude < 30.3]
    rows = {
        x["properties"]["name"]: x["properties"]
        for x in json.loads(Path("districts.geojson").read_text())["features"]
    }
    assert rows["West"]["access_per_1000"] == pytest.approx(
        np.average(west.access_per_1000, weights=west.weight)
    )
    text = run(f"{asked} --baseline s.csv --baseline-where type=Hospital").out
    for part in (
        "can be served within 15 km",
        "Post: the busiest 3 of 3",
        "By district",
        "Side by side",
    ):
        assert part in text
    for line, message in (
        ("s.csv --within 5 --capacity 5", "or --over cities"),
        ("s.csv --over g.tif --capacity 5", "add --within R"),
        ("s.csv --over g.tif --within 5", "needs --capacity"),
        ("s.csv --over g.tif --within 5 --capacity 5 --capacity 6", "Keep one number"),
        (
            "s.csv --over g.tif --within 5 --capacity type=Post:5 --capacity type=Post:6",
            "two numbers",
        ),
        ("s.csv --over g.tif --within 5 --capacity 5 --level -1", "cannot be negative"),
        ("s.csv --over g.tif --within 5 --capacity 5 -o s.csv", "is an input"),
    ):
        assert message in run(f"workload {line}", 2).err


@needs_shared
def test_malawi(run):
    (case,) = EXPECTED["workload"]
    found = json.loads(run(["workload", *shared(case["args"]), "--json"]).out)
    expected = {key: figure for key, figure in case.items() if key != "args"}
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-12, abs=0)
