"""Every released call still binds as it did. The table is frozen."""

import inspect
import pkgutil

import pytest

LAW = {
    "cdf": "r",
    "ccdf": "r",
    "pdf": "r",
    "icdf": "p",
    "support": "",
    "mean": "",
    "variance": "",
    "moment": "k",
    "cos_moment": "k",
    "sample": "n, rng=None",
}
SOLIDS = ("tetrahedron", "octahedron", "cube", "icosahedron", "dodecahedron")
SIGNATURES = {
    "sphcore:Sites": "xyz, lon, lat, names",
    "sphcore:Sites.from_lonlat": "lon, lat, names=None",
    "sphcore:Sites.from_xyz": "xyz, names=None",
    "sphcore:read_sites": "path, *, lat=None, lon=None, label=None, sheet=None",
    "sphcore:read_region": "source, *, sites=None, weight=None",
    "sphcore:Region": "shape, name, notes=(), *, spec=None, tolerance=1e-7",
    "sphcore:Region.complement": "self",
    "sphcore:WeightedPoints": "lon, lat, weights, name='weighted points', notes=()",
    "sphcore:NearestSiteDistance": "sites, over=None, radius=1.0",
    "sphcore:NearestSiteDistance.cell_areas": "self",
    "sphcore:NearestSiteDistance.farthest_point": "self",
    "sphcore:TriangleDistance": "p, b, c, radius=1.0",
    "sphcore:PolygonDistance": "vertices, point, radius=1.0",
    **{
        f"sphcore:{law}Distance.{method}": f"self, {arguments}"
        for law in ("NearestSite", "Triangle", "Polygon")
        for method, arguments in LAW.items()
    },
    **{f"sphcore.layouts:sim{number}": "count=100, rng=None" for number in (1, 2, 3)},
    **{f"sphcore.layouts:{name}": "" for name in (*SOLIDS, "airports")},
    "sphcore.layouts:fibonacci": "count=100",
    "sphcore.layouts:ring": "count=12, latitude=0.0",
    "sphcore.layouts:clusters": "count=100, rng=None, *, groups=5, spread=8.0",
    "sphcore.layouts:cities": "count=500",
    "sphcore.planning:Gap": "lon, lat, distance, sites",
    "sphcore.planning:Improvement": "sites, before, after, added, notes",
    "sphcore.planning:SiteFigures": "served, mean, largest, mean_if_lost, largest_if_lost",
    "sphcore.planning:gaps": "law, count=10",
    "sphcore.planning:site_figures": "law",
    "sphcore.planning:footprint": "altitude, elevation, radius=6371.0088",
    "sphcore.planning:best_coverage": "count, r, radius=1.0",
    "sphcore.planning:random_coverage": "count, r, radius=1.0",
    "sphcore.planning:optimize": "sites, goal, *, over=None, radius=1.0, within=None, add=None, "
    "target=None, locked=(), confine=None, rng=None, progress=None",
    "dashboard.notebook:show": "what=None, *, height=820",
}
OTHER_NAMES = ("InputError", "InputWarning", "layouts", "planning")


@pytest.mark.parametrize("name", SIGNATURES)
def test_only_optional_arguments_were_added(name):
    released = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    present = inspect.signature(pkgutil.resolve_name(name)).parameters
    kept = [p for p in present.values() if p.name in released or p.default is p.empty]
    assert {(p.name, p.kind, p.default) for p in kept} == {
        (p.name, p.kind, p.default) for p in released.values()
    }
    in_order = sum(p.kind != p.KEYWORD_ONLY for p in released.values())
    assert list(present)[:in_order] == list(released)[:in_order]


def test_a_star_imports_every_released_name():
    for path in (*SIGNATURES, *(f"sphcore:{name}" for name in OTHER_NAMES)):
        module, name = path.split(":")
        imported = {}
        exec(f"from {module} import *", imported)
        assert name.split(".")[0] in imported
