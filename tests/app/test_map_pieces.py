"""What the map is sent for the k-th nearest site, against sorted distances."""

import numpy as np
import pytest

from dashboard.model.buffers import cell_buffers
from sphcore import NearestSiteDistance, Sites, layouts, to_xyz
from tests.app.visitor import Visitor

GRID = Sites.from_lonlat(*np.reshape(np.meshgrid(range(0, 50, 10), range(-20, 30, 10)), (2, -1)))
CASES = {
    "two sites": (layouts.sim1(2, rng=0), 2),
    "two of three": (layouts.sim1(3, rng=0), 2),
    "three of three": (layouts.sim1(3, rng=0), 3),
    "a ring": (layouts.ring(12), 4),
    "a grid": (GRID, 4),
    "random": (layouts.sim1(30, rng=1), 12),
}


def angles(places, sites):
    return 2 * np.arcsin(np.linalg.norm(places[:, None] - sites, axis=-1).clip(max=2) / 2)


def check_pieces(mesh, sites, k):
    """The triangles cover the sphere once, and each lists the k sites that are nearest to it."""
    points, corners = mesh["points"].reshape(-1, 3).astype(float), mesh["triangles"].reshape(-1, 3)
    assert points[: mesh["count"]] == pytest.approx(sites.xyz, abs=1e-7)
    a, b, c = points[corners.T]
    volumes = np.einsum("ij,ij->i", a, np.cross(b, c))
    areas = 2 * np.arctan2(np.abs(volumes), 1 + (a * b + b * c + c * a).sum(axis=1))
    assert areas.sum() == pytest.approx(4 * np.pi, rel=1e-5)
    pieces = mesh["pieces"][corners]
    assert (pieces == pieces[:, :1]).all()
    middles = (a + b + c) / np.linalg.norm(a + b + c, axis=1, keepdims=True)
    distances = angles(middles, sites.xyz)
    listed = np.take_along_axis(distances, mesh["nearest"].reshape(-1, k)[pieces[:, 0]], axis=1)
    listed[:, :-1].sort()
    np.testing.assert_allclose(listed, np.sort(distances)[:, :k], rtol=0, atol=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_every_triangle_knows_its_nearest_sites(case):
    sites, k = CASES[case]
    check_pieces(cell_buffers(NearestSiteDistance(sites, k=k)), sites, k)


def test_the_nearest_site_needs_no_lists():
    assert not {"k", "nth", "nearest"} & set(cell_buffers(NearestSiteDistance(GRID)))


def test_the_pieces_follow_a_drag_and_r_needs_no_new_mesh():
    visitor = Visitor("count=20&k=3&colour=count")
    visitor.do("move", site=4, at=[10, 10], dropped=False)
    mesh = visitor.globe.mesh
    assert mesh["points"][12:15] == pytest.approx(to_xyz(10, 10), abs=1e-7)
    check_pieces(mesh, visitor.state.scene.sites, 3)
    visitor.state.chosen_r = 0.5
    assert visitor.globe.mesh is mesh
    assert (visitor.globe.radius, visitor.globe.colour) == (0.5, "count")
    assert mesh["nth"] == "3rd nearest"


def test_the_colour_scale_spans_the_distances_to_the_kth():
    visitor = Visitor("layout=octahedron&k=2")
    mesh, places = visitor.globe.mesh, np.array([[10.0, 0], [30, 0]])
    assert np.degrees([mesh["least"], mesh["reach"]]) == pytest.approx([45, 90])
    assert np.abs(mesh["farthest"]).max() == pytest.approx(1)  # at a site
    visitor.do("sight", places=places.tobytes())
    assert np.degrees(visitor.globe.distances_in_view) == pytest.approx([60, 80])


def test_people_are_beyond_r_unless_k_sites_reach_them():
    visitor = Visitor("count=60&k=3&over=cities inside Texas")
    dots = visitor.globe.over["dots"].reshape(-1, 3).astype(float)
    reached = (angles(dots, visitor.state.scene.sites.xyz) <= visitor.state.r).sum(axis=1)
    beyond = np.unpackbits(visitor.globe.beyond["bits"], bitorder="little")[: len(dots)]
    assert 0 < beyond.sum() < len(dots)
    assert (beyond == (reached < 3)).all()


def test_cells_are_shaded_by_the_area_where_their_site_is_the_kth():
    visitor = Visitor("count=5&k=2&colour=area")
    owners = angles(layouts.fibonacci(20_000).xyz, visitor.state.scene.sites.xyz).argsort()[:, 1]
    sizes = np.log(np.bincount(owners))
    expected = (sizes - sizes.min()) / np.ptp(sizes)
    assert visitor.globe.shades["values"] == pytest.approx(expected, abs=0.02)
