"""Planning over people, against real laws and a plain greedy choice."""

import csv
import io
import json
import pickle

import numpy as np
import pytest
from scipy.spatial import KDTree

import sphcore
from sphcore import NearestSiteDistance, Sites, WeightedPoints, planning
from sphcore._planning import gains
from tests.support import EARTH_KM as KM
from tests.support import SHARED, needs_shared


def grid(lon=34.0, lat=-13.0, spread=1.5, side=40):
    """Pixels of 0.01°, round a lake."""
    x, y = (np.indices((side, side)).reshape(2, -1) - side / 2) / 100
    people = np.random.default_rng(0).lognormal(3, spread, len(x))
    dry = np.hypot(x, y) > 0.08
    east, pixel = (x[dry] + lon + 180) % 360 - 180, np.radians(0.01)
    return WeightedPoints(east, y[dry] + lat, people[dry], counts="people", pixel=pixel)


def corners(over):
    return Sites.from_lonlat(over.lon[[0, -1]] + 0.003, over.lat[[0, -1]] - 0.002)


def greedy(sites, over, km, count):
    """The gains of trying every point as the next site, again and again."""
    xyz, chord = sphcore.to_xyz(over.lon, over.lat), 2 * np.sin(km / KM / 2)
    left = over.weights * (KDTree(sites.xyz).query(xyz)[0] > chord)
    tree, found = KDTree(xyz), []
    pairs = tree.sparse_distance_matrix(tree, chord, output_type="coo_matrix")
    pairs.data[:] = 1
    near = pairs.tocsr()
    for _ in range(count):
        sums = near @ left
        found.append(sums.max())
        left[near[[sums.argmax()]].indices] = 0
    return found


def check_gains(law, found, km):
    lon, lat, before = list(law.sites.lon), list(law.sites.lat), law.cdf(km)
    for gap in found:
        lon, lat = [*lon, gap.lon], [*lat, gap.lat]
        after = NearestSiteDistance(Sites.from_lonlat(lon, lat), law.domain, KM).cdf(km)
        assert gap.gain == pytest.approx((after - before) * law.total, rel=1e-9)
        assert gap.distance == pytest.approx(law.nearest(gap.lon, gap.lat)[0])
        before = after


@pytest.mark.parametrize("km", [0.3, 2.5, 12])
@pytest.mark.parametrize(
    "place", [{}, {"lon": 180.0}, {"lat": 89.7}, {"spread": 0.01}], ids=lambda each: str(each)
)
def test_gaps_by_people(place, km):
    over = grid(**place)
    law = NearestSiteDistance(corners(over), over, KM)
    found = planning.gaps(law, 4, within=km)
    check_gains(law, found, km)
    assert found[0].gain == pytest.approx(greedy(law.sites, over, km, 1)[0], rel=1e-9)


def test_a_search_that_is_cut_short_still_counts_rightly(monkeypatch):
    monkeypatch.setattr(gains, "_FIRST_WORK", 0)
    monkeypatch.setattr(gains, "_LATER_WORK", 0)
    over = grid()
    law = NearestSiteDistance(corners(over), over, KM)
    found = planning.gaps(law, 4, within=5)
    assert len(found) == 4
    check_gains(law, found, 5)


def test_the_list_ends_when_all_are_reached():
    towns = WeightedPoints([10, 10, 10.01, 10.02, 50, 0], [0] * 6, [1, 1, 90, 1, 1e-30, 7])
    law = NearestSiteDistance(Sites.from_lonlat([0], [0]), towns, KM)
    found = planning.gaps(law, within=5)
    assert [(round(gap.lon, 6), gap.gain) for gap in found] == [(10.01, 93), (50, 1e-30)]
    assert planning.gaps(law, within=1e5) == []
    assert planning.gaps(law, within=1e5).to_csv(law).startswith(b"rank,")
    assert len(found[0]) == 4 and planning.gaps(law)[0].gain is None
    assert pickle.loads(pickle.dumps(found))[0].gain == 93
    with pytest.raises(sphcore.InputError, match="is an area"):
        planning.gaps(NearestSiteDistance(law.sites), within=1)


@pytest.mark.parametrize("goal", ["mean", "max", "coverage"])
def test_sites_keep_out_of_a_lake(goal):
    over, far = grid(spread=0.01, side=24), Sites.from_lonlat([0], [0])
    options = {"over": over, "radius": KM, "within": 15, "add": 1, "rng": 0}
    centres = KDTree(sphcore.to_xyz(over.lon, over.lat))
    kept, free = (planning.optimize(far, goal, confine=c, **options) for c in (None, "sphere"))
    assert centres.query(kept.sites.xyz[1])[0] < over.pixel / 2
    assert centres.query(free.sites.xyz[1])[0] > 3 * over.pixel


def test_sites_keep_to_the_region_that_points_were_cut_to():
    outline = "polygon:0,0,3,0,3,3,2,3,2,1,1,1,1,3,0,3"
    towns = sphcore.read_region(WeightedPoints([0.5, 2.5], [2.5, 2.5], [1, 1]), inside=outline)
    new = planning.optimize(Sites.from_lonlat([90], [0]), "max", over=towns, add=1, rng=0).sites
    assert sphcore.read_region(outline).contains(new.lon[1], new.lat[1])


def test_coverage_is_at_least_greedy():
    over = grid()
    result = planning.optimize(
        corners(over), "coverage", over=over, radius=KM, within=2.5, add=5, rng=0
    )
    least = sum(greedy(corners(over), over, 2.5, 5))
    assert (result.after - result.before) * over.total >= least * (1 - 1e-9)


@pytest.mark.long
@needs_shared
def test_malawi():
    over = sphcore.read_region(SHARED / "people/mwi_ppp_2020_1km_Aggregated_UNadj.tif")
    with pytest.warns(sphcore.InputWarning):
        sites = sphcore.read_sites(SHARED / "people/mwi_health_facilities_maina2019.csv")
    plain, law = greedy(sites, over, 5, 5), NearestSiteDistance(sites, over, KM)
    assert [gap.gain for gap in planning.gaps(law, 5, within=5)] == pytest.approx(plain)
    result = planning.optimize(sites, "coverage", over=over, radius=KM, within=5, add=5, rng=0)
    assert (result.after - result.before) * over.total >= sum(plain)


def test_the_report_says_who_is_counted():
    towns = WeightedPoints([0, 1, 2], [0, 0, 0], [12.5e6, 4.1e6, 2.5e6], counts="people")
    law = NearestSiteDistance(Sites.from_lonlat([0], [0]), towns, KM)
    report = sphcore.report(law, 5, baseline=Sites.from_lonlat([1], [0]), simulation=None)
    within = report.headline[-1]
    assert (within.text, within.detail) == ("65.4%", "12.5 million of 19.1 million people")
    assert within.change == "+44 points (8.40 million people)"
    assert [row.gain for row in report.gains["5 km"]] == ["4.10 million", "2.50 million"]
    assert "+4.10 million" in report.to_html()


def test_the_commands(tmp_path, run):
    (tmp_path / "sites.csv").write_text("lat,lon\n0,0\n")
    (tmp_path / "towns.csv").write_text("lat,lon,population\n0,0,50\n0,1,30\n0,2,20\n")

    def output(command, *more):
        return run([command, "sites.csv", "--over", "towns.csv", "--within", "5", *more]).out

    summary = json.loads(output("summary", "--gaps", "2", "--json", "--save-gains", "gains.csv"))
    assert [round(gap["longitude"]) for gap in summary["gaps"]] == [2]
    assert [gap["gain"] for gap in summary["gains"][0]["gaps"]] == [30, 20]
    rows = csv.DictReader(io.StringIO((tmp_path / "gains.csv").read_text("utf-8-sig")))
    assert [float(row["share_within_after"]) for row in rows] == [0.8, 1]
    assert "within 5 km, after those above" in output("summary", "--gaps", "2")
    added = output("optimize", "--goal", "coverage", "--add", "1", "-o", "new.csv", "--json")
    assert json.loads(added)["weight_gained"] == pytest.approx(30)
