"""`--k` on each command, against the k-th neighbours of a k-d tree."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import KDTree

from sphcore import Sites, layouts, read_sites, write_sites
from tests.support import EARTH_KM, SHARED, needs_shared

SITES, PEOPLE = layouts.sim1(9, rng=1), layouts.sim1(60, rng=2)
COMMANDS = [
    "summary {}",
    "cells {} -o cells.geojson",
    "districts {} --by halves.csv --over people.csv",
    "nearest {} people.csv",
    "plot {} --distribution -o law.svg",
    "optimize {} --goal mean --add 1 --over people.csv -o better.csv",
    "validate {} --repetitions 2 --samples 100",
]


@pytest.fixture(autouse=True)
def files(run):
    write_sites(SITES, "sites.csv")
    write_sites(PEOPLE, "people.csv")
    halves = [("West", -180, 0), ("East", 0, 180)]
    rows = (f'{n},"POLYGON(({a} -90,{b} -90,{b} 90,{a} 90,{a} -90))"' for n, a, b in halves)
    Path("halves.csv").write_text("\n".join(["name,wkt", *rows]))


def neighbours(sites, k):
    chord, site = KDTree(sites.xyz).query(PEOPLE.xyz, [k])
    return 2 * np.arcsin(chord[:, 0] / 2) * EARTH_KM, site[:, 0]


def test_summary(run):
    km, _ = neighbours(SITES, 3)
    line = "summary sites.csv --over people.csv --within 7000"
    found = json.loads(run(f"{line} --k 3 --json").out)
    assert [found[key] for key in ("k", "mean", "max")] == pytest.approx([3, km.mean(), km.max()])
    assert found["within"][0]["weight_within"] == (km <= 7000).sum()
    text = run(f"{line} --k 3 --gaps 2").out
    assert text.startswith("Distance to the 3rd nearest site of sites.csv")
    assert "  Within 7,000 km of at least 3 sites " in text
    assert "  Fewer than 3 sites within 7,000 km " in text
    assert json.loads(run(f"{line} --json").out)["k"] == 1
    assert run(f"{line} --k 1") == run(line)


@needs_shared
def test_the_people_of_malawi_and_their_second_clinic(run):
    studies = json.loads((SHARED / "people/expected.json").read_text())["whole"]
    (study,) = (each for each in studies if each["k"] == 2)
    line = f"summary {SHARED / study['file']} --over {SHARED / 'people' / study['raster']}"
    found = json.loads(run(f"{line} --k 2 --within {study['within_km']} --json").out)
    expected = [study[key] for key in ("sites", "weight", "mean_km", "max_km")]
    assert [found[key] for key in ("sites", "weight", "mean", "max")] == pytest.approx(expected)
    assert found["within"][0]["share"] == pytest.approx(study["share"], abs=1e-5)


def test_the_look_up_keeps_its_columns_and_says_what_they_hold(run):
    km, site = neighbours(SITES, 2)
    output = run("nearest sites.csv people.csv --k 2")
    rows = list(csv.DictReader(io.StringIO(output.out)))
    assert [row["nearest_site"] for row in rows] == [SITES.names[each] for each in site]
    assert [float(row["distance"]) for row in rows] == pytest.approx(km)
    assert "nearest_site and distance are of each point's 2nd nearest site" in output.err


def test_districts_and_their_baseline(run):
    write_sites(SITES[:5], "before.csv")
    (km, _), (before, _) = neighbours(SITES, 2), neighbours(SITES[:5], 2)
    line = "districts sites.csv --by halves.csv --over people.csv --baseline before.csv --k 2"
    found = json.loads(run(f"{line} --within 6000 --json -o table.csv").out)
    assert found["k"] == 2
    for row, own in zip(found["districts"], (PEOPLE.lon < 0, PEOPLE.lon > 0), strict=True):
        figures = [row["mean"], row["max"], row["mean_change"], row["within"][0]["share"]]
        expected = [km[own].mean(), km[own].max(), (km - before)[own].mean()]
        assert figures == pytest.approx([*expected, (km[own] <= 6000).mean()])
    rows = csv.DictReader(io.StringIO(Path("table.csv").read_text("utf-8-sig")))
    assert [row["k"] for row in rows] == ["2", "2"]
    assert run(line).out.startswith("Distance to the 2nd nearest site")


def test_of_two_sites_each_has_the_others_cell(run):
    run("cells poles.csv --k 2 -o cells.geojson")
    north = json.loads(Path("cells.geojson").read_text())["features"][0]
    latitudes = np.reshape(north["geometry"]["coordinates"], (-1, 2))[:, 1]
    assert north["properties"]["name"] == "N"
    assert (latitudes.min(), latitudes.max()) == pytest.approx((-90, 0), abs=1e-6)


def test_optimize(run):
    line = "optimize sites.csv --goal mean --add 1 --over people.csv --k 2 -o better.csv"
    found = json.loads(run(f"{line} --json").out)
    means = [neighbours(sites, 2)[0].mean() for sites in (SITES, read_sites("better.csv"))]
    assert [found[key] for key in ("k", "before", "after")] == pytest.approx([2, *means])
    assert run(line).out.startswith("Goal: mean distance to the 2nd nearest site")


def test_validate(run):
    found = json.loads(run("validate poles.csv --k 2 --repetitions 2 --json").out)
    assert (found["k"], found["moments"][0]["exact"]) == pytest.approx((2, np.pi - 1))


@pytest.mark.parametrize("command", COMMANDS)
def test_merged_repeats_are_told_once(run, recwarn, command):
    line = command.format("poles.csv")
    assert run(f"{line} --k 2").err.count("count once") == 1
    assert not recwarn.list


@pytest.mark.parametrize("command", [*COMMANDS, "report {} -o report.html"])
def test_k_is_at_most_the_number_of_sites(run, command):
    told = run(f"{command.format('poles.csv')} --k 3", status=2).err
    assert "3rd nearest site, but poles.csv has only 2 sites, once its repeats are merged" in told


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *((f"--k={k}", f"from 1 to 12, not '{k}'") for k in ("2.5", "two", "0", "-1", "13", "nan")),
        ("--k 3 --baseline poles.csv", "the baseline poles.csv has only 2 sites"),
        ("--k 2 --lower", "--lower needs --distribution"),
        ("--distribution --lower", "a --k of 2 or more"),
    ],
)
def test_refusals(run, options, message):
    assert message in run(f"plot sites.csv -o figure.svg {options}", status=2).err


def test_the_k_of_a_saved_layout_is_not_applied_in_silence(run):
    layout = Sites.from_lonlat([0, 0], [90, -90]).__geo_interface__
    Path("saved.geojson").write_text(json.dumps(layout | {"sphcore": {"version": 5, "k": 2}}))
    output = run("summary saved.geojson --json")
    assert json.loads(output.out)["mean"] == pytest.approx(EARTH_KM)
    assert "saved with the distance to the 2nd nearest site" in output.err
