"""Where each site's reach comes from, in a study and on the command line, and what follows it."""

import csv
import io
import json
import math
import warnings
from pathlib import Path

import geopandas
import numpy as np
import pytest

import sphcore
from sphcore import Coverage, InputError, Sites, Study, WeightedPoints
from tests.support import EARTH_KM, SHARED, needs_shared

DEGREE = math.radians(EARTH_KM)
CLINICS = (
    "name,lat,lon,type,range,mask\n"
    "Big,0,0,Hospital,250 km,5\nSmall,0,4,Post,50,10\nFar,0,9,Post,31.25 mi,10\n"
)
# Towns along the equator. By type, the first two are in reach of Big, and the fourth of Small.
TOWNS = "lat,lon,population\n0,1,500\n0,2,200\n0,3,40\n0,4.2,10\n0,6,250\n"
BY_TYPE = "--reach type=Hospital:250 --reach type=Post:50"


def with_column(*entries, name="range"):
    return Sites.from_lonlat(np.arange(len(entries)), [0] * len(entries), columns={name: entries})


def cap_share(km):
    return np.sin(np.asarray(km) / EARTH_KM / 2) ** 2


def rows_of(name):
    return list(csv.DictReader(io.StringIO(Path(name).read_text("utf-8-sig"))))


@pytest.fixture(autouse=True)
def files(run):
    Path("clinics.csv").write_text(CLINICS)
    Path("towns.csv").write_text(TOWNS)


@pytest.mark.parametrize(
    ("entries", "reach", "km"),
    [
        (["25", "5 km", "3mi", "800 m", "0"], "range", [25, 5, 4.828032, 0.8, 0]),
        (["25,000", "1,500", "2 km"], {"range": "m"}, [25, 1.5, 2]),
        (["2,5", "30"], "RANGE", [2.5, 30]),
        ([12.5, 30], "range", [12.5, 30]),
        (["a", "B", "b "], {"range": {"A": 20, "b": "500 m"}}, [20, 0.5, 0.5]),
        ([1, 2, 1.0], {"range": {1: 20, "2.0": 5}}, [20, 5, 20]),
    ],
)
def test_the_forms_of_a_reach(entries, reach, km):
    coverage = Study(with_column(*entries), reach=reach).coverage
    assert coverage.reach == pytest.approx(km, rel=1e-14, abs=0)
    assert coverage.share == pytest.approx(cap_share(km).sum(), rel=1e-11, abs=0)


def test_a_unit_in_the_name_holds_and_a_new_unit_keeps_the_lengths():
    named = Study(with_column(20_000, 30_000, name="range_m"), reach="range_m")
    for study in (named, named.replace(reach=[20, 30])):
        assert study.replace(unit="mi").coverage.reach * 1.609344 == pytest.approx([20, 30])


@pytest.mark.parametrize(
    ("entry", "fault"),
    [("-3", "cannot be negative"), ("far", "no distance"), ("10008", "under a quarter turn")],
)
def test_a_bad_entry_names_its_row(entry, fault):
    with pytest.raises(InputError, match=f"Row 2 .*Site 2.*{entry}.*{fault}"):
        Study(with_column("5", entry, "7"), reach="range", within=10)


def test_a_site_with_none_takes_r_or_is_named():
    sites = with_column("5", "", "7", " ")
    assert Study(sites, reach="range", within=20).coverage.reach == pytest.approx([5, 20, 7, 20])
    with pytest.raises(InputError, match=r"2 sites have no reach: Site 2, Site 4.*leave them"):
        Study(sites, reach="range")


@pytest.mark.parametrize(("km", "is_odd"), [(0.03, True), (30, False), (9000, True)])
def test_a_reach_that_does_not_suit_the_spacing_is_queried(km, is_odd):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        assert Study(with_column(*[km] * 3), reach="range").coverage
    assert ["unit right" in str(each.message) for each in told] == [True] * is_odd


@pytest.mark.parametrize("reach", ["range", [40, 90, 10]])
def test_rows_at_one_position_keep_their_longest_through_a_saved_layout(reach):
    sites = Sites.from_lonlat([0, 0, 5], [0, 0, 0], columns={"range": [40, 90, 10]})
    Study(sites, reach=reach).save("saved.geojson")
    coverage = sphcore.read_study("saved.geojson").coverage
    assert coverage.reach == pytest.approx([90, 10])
    assert coverage.share == pytest.approx(cap_share([90, 10]).sum(), rel=1e-11, abs=0)


def test_least_elevations_give_footprints(run):
    document = json.loads(run("summary clinics.csv --reach mask --altitude 20 --json").out)
    mask = np.radians([5, 10, 10])
    km = EARTH_KM * (np.arccos(EARTH_KM / (EARTH_KM + 20) * np.cos(mask)) - mask)
    assert document["coverage"]["share"] == pytest.approx(cap_share(km).sum(), rel=1e-9, abs=0)


def test_summary_writes_the_losses_the_gains_and_the_holes(run):
    files = "--save-sites s.csv --save-gains g.csv --save-within w.geojson --save-beyond b.geojson"
    line = f"summary clinics.csv --over towns.csv {BY_TYPE} {files}"
    assert json.loads(run(f"{line} --json").out)["coverage"]["share"] == pytest.approx(0.71)
    assert "71.0%" in run(line).out
    losses = [(row["reach_km"], row["weight_uncovered_if_lost"]) for row in rows_of("s.csv")]
    assert losses == [("250.0", "700.0"), ("50.0", "10.0"), ("50.0", "0.0")]
    gains = [(float(row["longitude"]), float(row["people_gained"])) for row in rows_of("g.csv")]
    assert gains == [(pytest.approx(6), 250), (pytest.approx(3), 40)]
    assert geopandas.read_file("b.geojson").weight.sum() == 290


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--reach type=Hospital:250", "2 sites have no reach: Small, Far. To give them one"),
        ("--reach type=Hospitl:250 --reach type=Post:5", "Hospital"),
        ("--reach type", "Row 2 ('Big'): 'type' is 'Hospital', which is no distance"),
        ("--reach rnage", "range"),
        ("--reach-unit m", "add --reach COL"),
        ("--reach type=Post:5 --reach type=Post:6", "two distances"),
        ("--reach type=Post:5 --reach mask=5:6", "one column"),
        ("--reach range --altitude 500", "no elevation"),
    ],
)
def test_the_command_line_refuses_with_a_way_out(run, options, words):
    assert words in " ".join(run(f"summary clinics.csv {options}", 2).err.split())


def test_sites_with_no_reach_are_left_out_aloud(run):
    output = run("summary clinics.csv --reach type=Hospital:250 --skip-bad-rows --json")
    assert "Small, Far. They are left out." in " ".join(output.err.split())
    assert json.loads(output.out)["coverage"]["share"] == pytest.approx(cap_share(250))


def test_the_look_up_counts_the_sites_in_reach(run):
    run("nearest clinics.csv towns.csv --reach type=Hospital:400 --reach type=Post:250 -o out.csv")
    assert [row["sites_in_reach"] for row in rows_of("out.csv")] == [*"12211"]


def test_districts_and_their_baseline_follow_the_reach(run):
    zones = (f'{a},"POLYGON(({a} -1,{b} -1,{b} 1,{a} 1,{a} -1))"' for a, b in ((0, 2.5), (2.5, 7)))
    Path("zones.csv").write_text("\n".join(["name,wkt", *zones]))
    Path("before.csv").write_text("name,lat,lon,type\nBig,0,0,Post\nOld,0,6,Post\n")
    line = f"districts clinics.csv --by zones.csv --over towns.csv {BY_TYPE}"
    rows = json.loads(run(f"{line} --json").out)["districts"]
    assert [row["coverage"]["share"] for row in rows[:2]] == pytest.approx([1, 10 / 300])
    text = run(f"{line} --baseline before.csv").out
    assert "100.0% (+100 points)" in text
    assert "3.3% (−80 points)" in text


def test_districts_of_area_agree_with_each_district_alone():
    rings = ([[a, -1], [b, -1], [b, 1], [a, 1], [a, -1]] for a, b in ((0, 2.5), (2.5, 7)))
    shapes = [{"type": "Polygon", "coordinates": [ring]} for ring in rings]
    features = [{"type": "Feature", "geometry": shape, "properties": {}} for shape in shapes]
    Path("zones.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    sites, districts = sphcore.read_sites("clinics.csv"), sphcore.read_districts("zones.geojson")
    study = Study(sites, "box:0,-1,7,1", reach=[300, 200, 400], k=2)
    table = sphcore.planning.by_district(study.law, districts, coverage=study.coverage)
    boxes = ("box:0,-1,2.5,1", "box:2.5,-1,7,1")
    alone = [study.replace(over=box).coverage.share for box in boxes]
    assert table.within_reach[:2].tolist() == pytest.approx(alone, rel=1e-5)
    with pytest.raises(InputError, match="of the law's sites, region, radius and k"):
        sphcore.planning.by_district(study.law, districts, coverage=study.replace(k=1).coverage)


def test_the_report_and_the_map_say_what_was_measured(run):
    run(f"report clinics.csv --over towns.csv {BY_TYPE} --output r.html")
    page = Path("r.html").read_text("utf-8")
    for words in ("71.0%", "Hospital 250 km", "Post 50 km", "Big"):
        assert words in page
    run(f"plot clinics.csv --over box:-3,-3,11,3 {BY_TYPE} --shade count --output m.svg")
    assert "Sites within reach" in Path("m.svg").read_text("utf-8")


def test_a_map_numbers_the_holes():
    study = Study(sphcore.layouts.ring(6), reach=[5700, 3800] * 3)
    ax = sphcore.plot.map(study, gaps=10, pyplot=False)
    assert [text.get_text() for text in ax.texts if "gap-" in str(text.get_gid())] == ["1", "2"]


def test_one_r_gives_a_coverage_too():
    towns = WeightedPoints([1, 2, 3], [0, 0, 0], [5, 2, 1])
    study = Study(sphcore.read_sites("clinics.csv"), towns, within=1.5 * DEGREE)
    assert study.coverage.losses().tolist() == [5, 1, 0]
    assert study.replace(within=None).coverage is None


@needs_shared
@pytest.mark.parametrize("case", range(3))
def test_real_networks(run, monkeypatch, case):
    monkeypatch.chdir(SHARED)
    case = json.loads(Path("decisions/expected.json").read_text())["reach"][case]
    over = ["--over", "box:{},{},{},{}".format(*case["box"])] if "box" in case else []
    for k, share in case["share"].items():
        if over or k != "4":  # which the next test has
            printed = run(["summary", *case["args"], *over, "--k", k, "--json"]).out
            assert json.loads(printed)["coverage"]["share"] == pytest.approx(share, abs=case["to"])


@needs_shared
@pytest.mark.filterwarnings("ignore::sphcore.InputWarning")
def test_malawi_four_times_over():
    """The reference counts twice a health centre whose two rows are 1e-13 degrees apart."""
    case = json.loads((SHARED / "decisions/expected.json").read_text())["reach"][0]
    sites = sphcore.read_sites(SHARED / case["args"][0])
    people = sphcore.read_region(SHARED / case["args"][2])
    types = dict(text.split("=")[1].split(":") for text in case["args"][4::2])
    once = Study(sites, people, k=4, reach={"Facility type": types}).coverage
    twin = sites.names.index("K.T.F.T Health Centre")
    apart = Sites.from_lonlat([*sites.lon, sites.lon[twin] + 1e-6], [*sites.lat, sites.lat[twin]])
    twice = Coverage(apart, [*once.reach, 8], people, EARTH_KM, k=4)
    assert twice.share == pytest.approx(case["share"]["4"], abs=case["to"])
    is_third = once.count(people.lon, people.lat) == 3
    near = Coverage(sites[[twin]], 8, radius=EARTH_KM).count(people.lon, people.lat) == 1
    assert twice.amount - once.amount == pytest.approx(people.weights[is_third & near].sum())
