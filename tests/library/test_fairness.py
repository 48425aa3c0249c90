"""The Gini coefficient and the Lorenz curve, against closed forms, quadrature and every pair."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy.integrate import quad

import sphcore
from sphcore import NearestSiteDistance, Sites, Study, WeightedPoints, layouts
from sphcore._study.fairness import lorenz_curve
from tests import country


def by_pairs(distance, weights):
    shares = weights / weights.sum()
    return shares @ np.abs(distance[:, None] - distance) @ shares / (2 * shares @ distance)


@pytest.mark.parametrize(
    ("sites", "over", "k", "expected"),
    [
        (layouts.ring(1), None, 1, 1 / 4),
        (layouts.ring(2), None, 1, 1 - np.pi / 4),  # F = 1 - cos r, and the mean is 1
        (layouts.ring(2), None, 2, (1 - np.pi / 4) / (np.pi - 1)),
    ],
)
def test_closed_forms(sites, over, k, expected):
    assert NearestSiteDistance(sites, over, 7.0, k=k).gini() == pytest.approx(expected, abs=1e-13)


def test_a_small_disc_round_its_site_gives_a_fifth():
    law = NearestSiteDistance(layouts.ring(1), "cap:0,0,1km")
    assert law.gini() == pytest.approx(1 / 5, abs=1e-7)  # the disc is a polygon


@pytest.mark.parametrize(("over", "k"), [(None, 1), (None, 3), ("box:-20,-10,50,40", 1)])
def test_an_area_agrees_with_quadrature(over, k):
    law = NearestSiteDistance(layouts.sim1(7, rng=1), over, k=k)
    r = np.linspace(*law.support(), 100_001)
    cdf = law.cdf(r)
    assert law.gini() == pytest.approx(np.trapezoid(cdf * (1 - cdf), r) / law.mean(), abs=1e-9)
    shares, parts = lorenz_curve(law)
    assert 1 - 2 * np.trapezoid(parts, shares) == pytest.approx(law.gini(), abs=1e-4)


def test_two_islets_far_apart_are_nearly_two_points():
    islets = sphcore.read_region(
        shapely.MultiPolygon([shapely.box(x - 0.01, -0.01, x + 0.01, 0.01) for x in (10, 100)])
    )
    assert NearestSiteDistance(layouts.ring(1), islets).gini() == pytest.approx(45 / 110, abs=1e-4)


def test_a_cell_has_one_too():
    law = NearestSiteDistance(layouts.octahedron()).cell_law(0)
    spread = quad(lambda r: law.cdf(r) * law.sf(r), *law.support(), points=[np.pi / 4])[0]
    assert law.gini() == pytest.approx(spread / law.mean(), abs=1e-9)


def test_points_agree_with_every_pair():
    rng = np.random.default_rng(0)
    points = WeightedPoints(rng.integers(-20, 20, 200), rng.integers(-3, 3, 200), rng.random(200))
    law = NearestSiteDistance(layouts.ring(9), points)
    assert law.gini() == pytest.approx(by_pairs(law.point_distances(), points.weights), abs=1e-14)


def test_all_on_a_site_is_fair_and_one_far_off_is_not():
    site = Sites.from_lonlat([0], [0])
    study = Study(site, WeightedPoints([0, 0], [0, 0], [1, 2]))
    assert study.summary()["gini"] == 0
    assert "Every distance is 0" in sphcore.report(study, simulation=None).to_html()
    assert Study(site, WeightedPoints([0, 5], [0, 0], [99, 1])).law.gini() == pytest.approx(0.99)


def test_the_commands(run):
    Path("s.csv").write_text(country.CLINICS)
    Path("g.tif").write_bytes(country.grid_file())
    Path("d.json").write_text(country.districts_file())
    lon, lat, people = country.pixel_centres()
    distance = Study(sphcore.read_sites("s.csv")).law.nearest(lon, lat)[0]
    tenth = np.quantile(distance, 0.9, weights=people, method="inverted_cdf")
    assert (
        f"worst-served tenth live beyond {tenth:.2g} km"
        in run("summary s.csv --over g.tif --fairness").out
    )
    asked = "districts s.csv --by d.json --by-where level=1"
    rows = json.loads(run(f"{asked} --over g.tif --json").out)["districts"]
    means = {}
    for row, (name, (west, east)) in zip(rows, country.DISTRICTS.items(), strict=False):
        own = (lon > west) & (lon < east)
        assert row["gini"] == pytest.approx(by_pairs(distance[own], people[own]), abs=1e-12)
        means[name] = np.average(distance[own], weights=people[own])
    gap = max(means.values()) - min(means.values())
    assert (
        f"the worst, {max(means, key=means.get)}: a gap of {gap:.2g} km"
        in run(f"{asked} --over g.tif --fairness").out
    )
    row = json.loads(run(f"{asked} --json").out)["districts"][0]
    west = sphcore.read_districts("d.json", where={"level": 1}).regions[0]
    assert row["gini"] == pytest.approx(
        Study(sphcore.read_sites("s.csv"), west).law.gini(), abs=1e-6
    )
