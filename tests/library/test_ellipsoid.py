"""WGS 84, against pyproj's geodesic for every pair."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import sphcore
from sphcore import Sites, Study, WeightedPoints, planning
from sphcore._study import scaled_shares
from tests.library.test_cli_deciding import EXPECTED, shared
from tests.support import EARTH_KM, needs_shared

GEOD = Geod(ellps="WGS84")


def geodesics(points, sites):
    """In km, with a row for each point."""
    ends = np.broadcast_arrays(points.lon[:, None], points.lat[:, None], sites.lon, sites.lat)
    return GEOD.inv(*ends)[2] / 1000


def close(expected):
    """As the manual states it, with a nanometre for rounding."""
    return pytest.approx(expected, rel=4e-8, abs=1e-11)


def scattered(lon, lat, km, count, seed):
    rng, ones = np.random.default_rng(seed), np.ones(count)
    east, north, _ = GEOD.fwd(
        lon * ones, lat * ones, rng.uniform(0, 360, count), 1000 * km * rng.random(count) ** 0.5
    )
    return east, north


def network(lon, lat, km, count=25, opposite=False):
    sites = Sites.from_lonlat(*scattered(lon, lat, km, count, 1))
    centre = (lon + 180, -lat) if opposite else (lon, lat)
    weights = np.random.default_rng(3).integers(1, 100, 600)
    return sites, WeightedPoints(*scattered(*centre, km, 600, 2), weights)


PLACES = {
    "a street": (34, -13, 0.05),
    "a country": (34, -13, 300),
    "the north pole": (0, 90, 500),
    "the south pole": (0, -90, 5),
    "the date line": (180, 40, 800),
    "the world": (10, 20, 19_000),
    "antipodes": (30, 35, 150, 25, True),
    "antipodes on the equator": (30, 0, 60, 25, True),
}


@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize("place", PLACES)
def test_the_kth_nearest_is_that_by_geodesics(place, k):
    sites, points = network(*PLACES[place])
    table = geodesics(points, sites)
    expected = np.sort(table)[:, k - 1]
    law = Study(sites, points, k=k, body="WGS84").law
    assert law.point_distances() == close(expected)
    for each in (law, Study(sites, k=k, body="wgs 84").law):
        distance, site = each.nearest(points.lon, points.lat)
        assert distance == close(expected)
        assert table[np.arange(len(site)), site] == close(expected)


def test_the_poles_and_exact_antipodes():
    sites = Sites.from_lonlat([0], [0])
    points = WeightedPoints([0, 0, 180, -180, 179.5, 90, 0], [90, -90, 0, 1e-9, 0, 0, 0], [1] * 7)
    found = Study(sites, points, body="WGS84").law.point_distances()
    assert found == close(geodesics(points, sites)[:, 0])
    assert (found[0], found[-1]) == (close(10_001.965729), 0)


def test_the_nearest_site_may_be_another_than_on_the_sphere():
    sites = Sites.from_lonlat([1, 0], [0, 1.003])
    found = [Study(sites, body=body).law.nearest(0, 0)[1] for body in ("Earth", "WGS84")]
    assert found == [0, 1]


def test_a_move_gives_what_a_new_law_does():
    sites, points = network(0, 0, 2000)
    study = Study(sites, points, k=2, reach=600, body="WGS84")
    for step in range(6):
        before, _ = study.law, study.coverage
        lat = study.sites.lat.copy()
        lat[step] += 1.5
        study = study.replace(sites=Sites.from_lonlat(sites.lon, lat))
        law = sphcore.NearestSiteDistance(
            study.sites, points, EARTH_KM, k=2, reuse=before, ellipsoid=True
        )
        expected = np.sort(geodesics(points, study.sites))[:, 1]
        assert law.point_distances() == close(expected)
        assert study.coverage.amount == points.weights @ (expected <= 600)


@pytest.mark.filterwarnings("ignore:The typical reach")
@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("km", [40, 9000])
def test_reach_is_counted_by_geodesics_even_on_the_rims(km, k):
    """Each point lies a hair inside or outside a rim, where a chord cannot tell."""
    rng = np.random.default_rng(0)
    sites = Sites.from_lonlat(*scattered(20, 30, km / 300, 12, 1))
    reach, own = km * rng.uniform(0.999, 1, 12), rng.integers(12, size=500)
    metres = 1000 * reach[own] * (1 + rng.choice([-1e-6, 1e-6], 500))
    lon, lat, _ = GEOD.fwd(sites.lon[own], sites.lat[own], rng.uniform(0, 360, 500), metres)
    points = WeightedPoints(lon, lat, rng.integers(1, 9, 500))
    holds = geodesics(points, sites) <= reach
    counts, weights = holds.sum(axis=1), points.weights
    study = Study(sites, points, k=k, reach=reach, body="WGS84")
    cover = study.coverage
    assert cover.amount == weights @ (counts >= k)
    assert cover.count(lon, lat).tolist() == counts.tolist()
    assert cover.losses().tolist() == ((weights * (counts == k)) @ holds).tolist()
    assert [*scaled_shares(cover, np.ones(20))] == pytest.approx([cover.share] * 20)
    assert planning.workload(study, 1).in_reach.tolist() == (weights @ holds).tolist()
    pairs = itertools.combinations(range(12), 2)
    least = min(weights @ (counts - holds[:, pair].sum(axis=1) >= k) for pair in pairs)
    assert planning.worst_loss(study, 2).share == pytest.approx(least / points.total)
    assert "drawn on the sphere" in " ".join(cover.within().notes)


def test_gaps_losses_and_districts():
    sites, points = network(34, -13, 900)
    table, weights = geodesics(points, sites), points.weights
    nearest = table.min(axis=1)
    law = Study(sites, points, body="WGS84").law
    first = planning.gaps(law)[0]
    assert (first.distance, first.sites) == (
        close(nearest.max()),
        (table[nearest.argmax()].argmin(),),
    )
    left, apart = nearest > 120, geodesics(points, points) <= 120
    for gap in planning.gaps(law, 35, within=120):
        (row,) = np.flatnonzero(np.hypot(points.lon - gap.lon, points.lat - gap.lat) < 1e-9)
        assert gap.gain == (weights * left) @ apart[row] == ((weights * left) @ apart).max()
        left &= ~apart[row]
    without = [weights @ np.delete(table, site, 1).min(axis=1) / points.total for site in range(25)]
    assert planning.site_figures(law).mean_if_lost == close(without)
    countries = sphcore.read_districts("countries")
    frame = planning.by_district(law, countries)
    assert (frame.weight * frame["mean"]).sum() == close(weights @ nearest)
    row = frame.weight.idxmax()
    assert countries.law_in(law, row).mean() == pytest.approx(frame["mean"][row], rel=1e-12, abs=0)


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("goal", ["mean", "max", "coverage"])
def test_a_choice_among_candidates_is_the_best_by_geodesics(goal, k):
    every, points = network(0, 10, 4000, count=12)
    table, apart = geodesics(points, every), geodesics(every, every)
    least = np.sort(apart[2:, 2:].ravel())[20] * 1.000001

    def figure(chosen):
        distance = np.sort(table[:, [0, 1, *chosen]])[:, k - 1]
        shares = points.weights / points.total
        return {
            "mean": shares @ distance,
            "max": distance.max(),
            "coverage": -shares @ (distance <= 2000),
        }[goal]

    best = min(
        figure(chosen)
        for chosen in itertools.combinations(range(2, 12), 3)
        if np.sort(apart[np.ix_(chosen, (0, 1, *chosen))])[:, 1].min() > least
    )
    asked = {"over": points, "radius": EARTH_KM, "k": k, "within": 2000, "separation": least}
    found = planning.optimize(every[:2], goal, add=3, confine=every[2:], ellipsoid=True, **asked)
    assert (found.after, found.proven) == (close(abs(best)), True)


def test_an_area_stays_on_the_sphere_and_every_result_says_which_was_used(tmp_path):
    sites, points = network(34, -13, 300, count=5)
    area = Study(sites, "Malawi", within=50, body="WGS84")
    assert area.summary() == area.replace(body="Earth").summary()
    assert area.summary()["surface"] == "sphere"
    people = area.replace(over=points)
    assert (people.body, people.summary()["surface"]) == ("WGS84", "WGS84")
    for study, tag in ((area, "on the sphere"), (people, "on WGS 84")):
        assert f"They are measured {tag}." in sphcore.report(study, simulation=None).to_html()
        texts = sphcore.plot.distribution(study, pyplot=False).figure.findobj(
            lambda x: hasattr(x, "get_text")
        )
        assert tag in " ".join(text.get_text() for text in texts).replace("\n", " ")
    assert sphcore.report(people.law).headline[0].value == people.law.mean()
    assert (
        people.replace(body="Earth").law.mean()
        == Study(sites, points).law.mean()
        != people.law.mean()
    )
    people.save(tmp_path / "a.geojson")
    again = sphcore.read_study(tmp_path / "a.geojson")
    assert again.summary() == people.summary()
    again.replace(body="Moon").save(tmp_path / "a.geojson")
    assert sphcore.read_study(tmp_path / "a.geojson").body == "Moon"


def test_the_command_line(run):
    Path("sites.csv").write_text("name,lat,lon\nEast,0,1\nNorth,1.003,0\n")
    Path("points.csv").write_text("lat,lon\n0,0\n")
    metres = GEOD.inv(0, 0, 0, 1.003)[2]
    told = run("nearest sites.csv points.csv --body WGS84 --unit m --within 111km -o out.csv").err
    assert pd.read_csv("out.csv").iloc[0, 2:].tolist() == ["North", close(metres), 1]
    assert "along WGS 84" in told
    asked = "sites.csv --over points.csv --body WGS84"
    assert "the WGS 84 ellipsoid" in run(f"summary {asked}").out
    found = json.loads(run(f"optimize {asked} --goal mean --choose 1 -o out.csv --json").out)
    assert (found["after"], pd.read_csv("out.csv").name[0]) == (close(metres / 1000), "North")
    assert "Earth, Moon, Mars, WGS84 or a radius" in run("summary sites.csv --body GRS80", 2).err


@needs_shared
def test_malawi(run):
    (case,) = EXPECTED["ellipsoid"]
    found = json.loads(run(["summary", *shared(case["args"]), "--body", "WGS84", "--json"]).out)
    found["share"] = found["within"][0]["share"]
    assert {key: found[key] for key in case["wgs84"]} == close(case["wgs84"])
    found = json.loads(run(["summary", *shared(case["args"]), "--json"]).out)
    assert found["gini"] == pytest.approx(case["sphere"]["gini"], rel=1e-11, abs=0)
