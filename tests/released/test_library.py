"""The released names, called by position and by keyword."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest
import shapely
from pytest import approx

from sphcore import (
    InputError,
    InputWarning,
    NearestSiteDistance,
    PolygonDistance,
    Region,
    Sites,
    TriangleDistance,
    WeightedPoints,
    layouts,
    planning,
    read_region,
    read_sites,
)
from tests.released.conftest import FINER_OUTLINES, RECORDED
from tests.support import ROOT

X, Y, Z = np.eye(3)
FOUR = Sites.from_lonlat([20, 60, -70, 170], [10, -35, 50, -5], ["a", "b", "c", "d"])
TOWNS = WeightedPoints([0, 100, -120, 30], [0, 40, -60, 70], [1, 2, 3, 4])
KITE = [[1, 0, 0.2], [1, 1, 0], [1, 0.3, 0.3], [1, 0.2, 1]]
LAWS = {
    "sphere": lambda: NearestSiteDistance(FOUR),
    "lone site": lambda: NearestSiteDistance(Sites.from_xyz([Z]), None, 2.0),
    "name": lambda: NearestSiteDistance(FOUR, "box:-10,-20,80,40", 3.0),
    "region": lambda: NearestSiteDistance(sites=FOUR, over=read_region("band:0,50"), radius=3.0),
    "small region": lambda: NearestSiteDistance(FOUR, "box:1,1,1.01,1.01"),
    "points": lambda: NearestSiteDistance(FOUR, TOWNS, 3.0),
    "triangle": lambda: TriangleDistance(Z, X, [1, 2, 0.5], 2.0),
    "triangle by keyword": lambda: TriangleDistance(p=Z, b=X, c=Y, radius=2.0),
    "polygon": lambda: PolygonDistance(KITE, Y, 2.0),
    "polygon by keyword": lambda: PolygonDistance(vertices=KITE, point=-X, radius=2.0),
}


def both_ways(function, **arguments):
    by_position, by_keyword = function(*arguments.values()), function(**arguments)
    np.testing.assert_equal(by_keyword, by_position)
    return by_position


def described(sites):
    assert isinstance(sites, Sites)
    assert isinstance(sites.names, tuple)
    assert isinstance(sites.notes, tuple)
    ends = [0, len(sites) // 2, -1]
    return {
        "count": len(sites),
        "merged": sites.merged,
        "names": [sites.names[row] for row in ends],
        "xyz": sites.xyz[ends],
        "lon": sites.lon[ends],
        "lat": sites.lat[ends],
    }


def test_importing_loads_no_heavy_library():
    code = "import sys, sphcore; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "sphcore.planning" in loaded
    assert not {"pandas", "shapely", "panel", "pyvista", "typer", "pyproj"} & {*loaded}


def test_sites():
    lon, lat, names = [0, 90, 360, 270], [0, 0, 0, 0], ["a", None, "again", 7]
    sites = both_ways(Sites.from_lonlat, lon=lon, lat=lat, names=names)
    assert (len(sites), sites.merged, sites.notes) == (3, 1, ())
    assert sites.names == ("a", "Site 2", "7")
    assert (sites.lon.tolist(), sites.lat.tolist()) == ([0, 90, -90], [0, 0, 0])
    assert sites.xyz == approx(np.array([X, Y, -Y]))
    assert (repr(sites), repr(FOUR)) == ("<Sites: 3 (1 repeated merged)>", "<Sites: 4>")
    assert not any(array.flags.writeable for array in (sites.xyz, sites.lon, sites.lat))

    poles = both_ways(Sites.from_xyz, xyz=[2 * Z, -5 * Z], names=["N", "S"])
    assert (poles.lat.tolist(), poles.names) == ([90, -90], ("N", "S"))
    again = both_ways(Sites, xyz=FOUR.xyz, lon=FOUR.lon, lat=FOUR.lat, names=FOUR.names)
    assert {FOUR: "found"}[again] == "found"
    assert again != Sites.from_xyz(FOUR.xyz)


def test_reading_sites(files):
    with pytest.warns(InputWarning, match="Merged 1"):
        sites = read_sites("sites.csv")
    assert (sites, sites.merged) == (FOUR, 1)
    assert "Merged 1" in " ".join(sites.notes)
    for lat, lon, label in (("p", "q", "code"), (5, 6, 4)):
        chosen = read_sites(path=files / "book.xlsx", lat=lat, lon=lon, label=label, sheet="Second")
        assert chosen == Sites.from_xyz(FOUR.xyz, ["A", "B", "C", "D"])


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        *((f"sim{number}", {"count": 9, "rng": 3}) for number in (1, 2, 3)),
        ("fibonacci", {"count": 9}),
        ("ring", {"count": 5, "latitude": 30.0}),
        ("clusters", {"count": 9, "rng": 3}),
        ("cities", {"count": 9}),
        *((name, {}) for name in ("tetrahedron", "octahedron", "cube", "icosahedron")),
        *((name, {}) for name in ("dodecahedron", "airports")),
    ],
)
def test_layouts(name, arguments, as_released):
    make = getattr(layouts, name)
    as_released([len(make()), described(both_ways(make, **arguments))])


def test_clusters_from_a_generator(as_released):
    as_released(described(layouts.clusters(9, np.random.default_rng(4), groups=2, spread=1.5)))


@pytest.mark.parametrize("name", LAWS)
def test_laws(name, as_released):
    law = LAWS[name]()
    low, high = law.support()
    r = low + (high - low) * np.array([[0.7, 0.2], [1.5, np.nan]])
    assert isinstance(law.cdf(high), float)
    assert isinstance(law.icdf(0.5), float)
    assert law.sample((2, 3), np.random.default_rng(1)).shape == (2, 3)
    assert law.sample(4).shape == (4,)
    figures = {
        "radius": law.radius,
        "support": law.support(),
        "cdf": both_ways(law.cdf, r=r),
        "ccdf": both_ways(law.ccdf, r=r),
        "icdf": both_ways(law.icdf, p=[0.9, 0.25, 2, np.nan]),
        "mean": law.mean(),
        "variance": law.variance(),
        "moment": both_ways(law.moment, k=2.5),
        "cos_moment": both_ways(law.cos_moment, k=3),
        "sample": both_ways(law.sample, n=4, rng=7),
        "repr": repr(law),
    }
    if name != "points":
        figures["pdf"] = both_ways(law.pdf, r=r)
    if isinstance(law, NearestSiteDistance):
        figures["cell_areas"] = law.cell_areas()
        far = law.farthest_point()
        assert isinstance(far, tuple)
        figures["farthest_point"] = far[1:] if name == "lone site" else far
    # A region's edges may become other arcs, within its tolerance.
    as_released(figures, 1e-5 if "region" in name or name == "name" else 1e-9)


def test_a_law_keeps_what_it_was_given():
    region = read_region("band:0,50")
    assert NearestSiteDistance(FOUR).over is None
    assert NearestSiteDistance(FOUR).sites is FOUR
    assert NearestSiteDistance(FOUR, region).over is region
    assert NearestSiteDistance(FOUR, TOWNS).over is TOWNS
    assert isinstance(NearestSiteDistance(FOUR, "Peru").over, Region)
    assert isinstance(NearestSiteDistance(FOUR, "cities").over, WeightedPoints)
    assert isinstance(TriangleDistance(X, Y, Z), PolygonDistance)
    assert not isinstance(TOWNS, Region)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("used", [False, True])
def test_laws_pickle_and_copy(name, used):
    law = LAWS[name]()
    if used:
        repr(law), law.sample(2, 0)
    for twin in (pickle.loads(pickle.dumps(law)), copy.deepcopy(law)):
        assert (type(twin), repr(twin)) == (type(law), repr(law))
        assert twin.sample(3, 0).tolist() == law.sample(3, 0).tolist()
        assert repr(getattr(twin, "over", None)) == repr(getattr(law, "over", None))


def test_inputs_and_results_pickle():
    gap = planning.gaps(NearestSiteDistance(FOUR))[0]
    for thing in (FOUR, gap, planning.Improvement(FOUR, 2.0, 1.0, 0, ("a note",))):
        assert pickle.loads(pickle.dumps(thing)) == thing
    for over in (read_region("Peru"), TOWNS):
        twin = pickle.loads(pickle.dumps(over))
        assert (repr(twin), twin.notes) == (repr(over), over.notes)
        assert NearestSiteDistance(FOUR, twin).mean() == NearestSiteDistance(FOUR, over).mean()


@pytest.mark.parametrize(
    "source",
    [
        *("land", "ocean", "around", "square.geojson"),
        *("box:170,-20,-170,0", "band:30,60", "cap:10,20,30", "cap:2.35,48.85,50km"),
    ],
)
def test_regions(source, files, as_released):
    region = read_region(source=source, sites=Sites.from_lonlat([0, 20, 10], [0, 0, 30]))
    assert isinstance(region, Region)
    assert isinstance(region.notes, tuple)
    assert 0 < region.tolerance < 2.1e-5
    as_released([region.name, region.area, repr(region)], 1e-5)


@pytest.mark.parametrize("source", ["Peru", "DE", "USA, Canada"])
def test_countries(source):
    """The release drew them at 1:50 million, so only the size of the country is held."""
    region, (name, area, _) = read_region(source=source), RECORDED[f"test_regions {source}"]
    assert (type(region), region.name) == (Region, name)
    assert region.area == approx(area, rel=FINER_OUTLINES, abs=0)
    assert 0 < region.tolerance < 2.1e-5


def test_regions_from_shapes():
    box, area = shapely.box(0, 0, 90, 30), np.pi / 4

    class Feature:
        __geo_interface__ = box.__geo_interface__

    assert [read_region(shape).area for shape in (box, Feature())] == approx([area, area])
    for region in (
        Region(box, "plot", ("a note",)),
        Region(shape=box, name="plot", notes=("a note",), spec="box:0,0,90,30", tolerance=1e-7),
    ):
        assert (region.name, region.notes) == ("plot", ("a note",))
        assert (region.area, region.tolerance) == approx((area, 1e-7))
        rest = region.complement()
        assert (type(rest), rest.name) == (Region, "outside plot")
        assert rest.area == approx(4 * np.pi - area)
    assert Region(box, "coarse", tolerance=1e-4).tolerance == approx(1e-4)


def test_weighted_points(files, as_released):
    given = {"lon": [0, 270], "lat": [5, 6], "weights": [0, 2], "name": "two", "notes": ("a note",)}
    for points in (WeightedPoints(*given.values()), WeightedPoints(**given)):
        arrays = [array.tolist() for array in (points.lon, points.lat, points.weights)]
        assert arrays == [[0, -90], [5, 6], [0, 2]]
        assert (points.name, points.notes) == ("two", ("a note",))
    with pytest.warns(InputWarning):  # of the town at 0°, 0°
        read = [read_region("towns.csv", weight=weight) for weight in (None, "beds", 4)]
    assert [points.weights[0] for points in read] == [1, 5, 5]
    as_released([repr(points) for points in (TOWNS, read[0], read_region("cities"))])


@pytest.mark.parametrize("name", ["sphere", "name", "points"])
def test_gaps_and_site_figures(name, as_released):
    law = LAWS[name]()
    gaps = both_ways(planning.gaps, law=law, count=2)
    assert gaps == planning.gaps(law)[:2]
    lon, lat, distance, sites = gap = gaps[0]
    assert (gap.lon, gap.lat, gap.distance, gap.sites) == (lon, lat, distance, sites)
    assert isinstance(sites, tuple)
    assert gap == planning.Gap(lon, lat, distance, sites) == planning.Gap(**gap._asdict())

    figures = both_ways(planning.site_figures, law=law)
    assert isinstance(figures, planning.SiteFigures)
    names = ("served", "mean", "largest", "mean_if_lost", "largest_if_lost")
    assert all(getattr(figures, name) is array for name, array in zip(names, figures, strict=True))
    as_released([gaps, figures], 1e-5 if name == "name" else 1e-9)


def test_coverage():
    reach = both_ways(planning.footprint, altitude=3.0, elevation=0, radius=3.0)
    assert reach == approx(np.pi)
    assert planning.footprint(550, 25) == approx(941, abs=0.5)
    cap = {"count": [1, 2, 5], "r": np.pi, "radius": 3.0}  # a quarter of the sphere
    assert both_ways(planning.best_coverage, **cap) == approx([0.25, 0.5, 1])
    assert both_ways(planning.random_coverage, **cap) == approx(1 - 0.75 ** np.array([1, 2, 5]))


PLOTS = Sites.from_lonlat([22, -110, 100], [12, -50, 45], ["near", "far", "east"])
SEARCHES = {
    "move": {"goal": "max"},
    "lock": {"goal": "mean", "locked": [0, 1, 3], "radius": 3.0},
    "add": {"goal": "mean", "add": 1, "over": "box:-10,-20,80,40"},
    "cover": {"goal": "coverage", "within": 0.9, "add": 1},
    "target": {"goal": "max", "target": 0.7, "over": TOWNS},
    "confine": {"goal": "mean", "add": 1, "confine": "box:100,30,120,50"},
    "candidates": {"goal": "mean", "add": 2, "confine": PLOTS},
}


@pytest.mark.parametrize("name", SEARCHES)
def test_optimize(name, as_released):
    options = SEARCHES[name]
    sites, before, after, added, notes = found = planning.optimize(sites=FOUR, rng=0, **options)
    assert isinstance(found, planning.Improvement)
    assert (found.sites, found.before, found.after, found.added, found.notes) == found
    assert isinstance(notes, tuple)
    held = options.get("locked", range(4) if added else [])
    assert all((sites.xyz[row] == FOUR.xyz[row]).all() for row in held)

    law = NearestSiteDistance(sites, options.get("over"), options.get("radius", 1.0))
    exact = {"mean": law.mean(), "max": law.support()[1], "coverage": law.cdf(0.9)}
    assert after == approx(exact[options["goal"]])
    if name == "target":  # any layout that meets it will do
        assert after <= options["target"]
        after = None
    as_released([sites.names, before, after, added], 1e-4)


def test_progress_is_told_and_can_stop():
    heard = []

    def stop(sites, figure, done):
        heard.append((len(sites), figure > 0, 0 <= done <= 1))
        return True

    found = planning.optimize(FOUR, "mean", rng=np.random.default_rng(0), progress=stop)
    assert {*heard} == {(4, True, True)}
    assert found.after <= found.before


@pytest.mark.parametrize(
    "call",
    [
        lambda: Sites.from_lonlat([0], [91]),
        lambda: layouts.sim1(0),
        lambda: read_region("Atlantis"),
        lambda: read_sites("absent.csv"),
        lambda: WeightedPoints([0], [0], [-1]),
        lambda: NearestSiteDistance([Z]),
        lambda: NearestSiteDistance(FOUR, radius=0),
        lambda: NearestSiteDistance(FOUR, TOWNS).pdf(1),
        lambda: TriangleDistance(X, Y, Z).cos_moment(0.5),
        lambda: planning.optimize(FOUR, "coverage"),
        lambda: planning.optimize(FOUR, "mean", locked=range(4)),
    ],
)
def test_bad_input_is_an_input_error(call):
    assert issubclass(InputError, ValueError)
    assert issubclass(InputWarning, UserWarning)
    with pytest.raises(InputError):
        call()
