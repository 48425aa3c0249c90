import numpy as np
import pytest
from scipy.spatial import KDTree

from sphcore import NearestSiteDistance, Sites, layouts, plot, read_region
from tests.library.awkward import KINDS, awkward_sites

LAYOUTS = {
    "one": Sites.from_lonlat([10], [20]),
    "two": Sites.from_lonlat([10, 11], [20, 20]),
    "antipodal": layouts.ring(2),
    "three": Sites.from_lonlat([0, 5, 9], [0, 4, -3]),
    **{kind: awkward_sites(kind, 20, 1) for kind in KINDS},
    # Enough for small cells to be rings: all of them, beside large ones, and with corners of four.
    "many": layouts.sim1(5000, rng=0),
    "a town": Sites.from_lonlat(*np.random.default_rng(0).normal(40, 0.05, (2, 2500))),
    "a grid": Sites.from_lonlat(*np.mgrid[:100:2, -50:50:2].reshape(2, -1)),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_mesh_hugs_the_sphere_without_holes(name):
    law = NearestSiteDistance(LAYOUTS[name])
    surface, edges, _ = plot.fans(law)
    points, faces, site = (
        np.array(surface.points),
        surface.regular_faces,
        surface.point_data["site"],
    )
    a, b, c = points[faces].transpose(1, 0, 2)
    dots = 1 + (a * b).sum(1) + (b * c).sum(1) + (c * a).sum(1)
    areas = 2 * np.arctan2((a * np.cross(b - a, c - a)).sum(1), dots)
    assert ("ring_points" in surface.field_data) == (len(law.sites) > 2000)
    assert areas.min() > -1e-12
    np.testing.assert_allclose(np.bincount(site[faces[:, 0]], areas), law.cell_areas(), atol=1e-9)
    assert np.linalg.norm(np.concatenate([a + b, b + c, c + a]) / 2, axis=1).min() > 0.993
    on_edges = points[edges.lines.reshape(-1, 3)[:, 1:].ravel()]
    two_nearest = KDTree(law.sites.xyz).query(on_edges, k=2)[0]
    np.testing.assert_allclose(two_nearest[:, 0], two_nearest[:, 1], atol=1e-8)


@pytest.mark.parametrize(
    ("region", "length"), [("band:0,90", 2 * np.pi), ("box:0,-90,180,90", 2 * np.pi)]
)
def test_an_outline_has_no_seams_of_the_map(region, length):
    drawn = plot.outline(read_region(region))
    ends = drawn.points[drawn.lines.reshape(-1, 3)[:, 1:]]
    assert np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum() == pytest.approx(length, rel=1e-3)


@pytest.mark.parametrize("lon", [-133.7, -20.1, 49.3, 170])
@pytest.mark.parametrize("lat", [75, -60])
def test_the_outline_of_a_cap_round_a_pole_is_its_circle_alone(lon, lat):
    lines = plot.outline(read_region(f"cap:{lon},{lat},40")).compute_cell_sizes()
    assert lines["Length"].sum() == pytest.approx(2 * np.pi * np.sin(np.radians(40)), rel=1e-4)
