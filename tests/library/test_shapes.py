"""L0 and L1 against 80-digit geometry, plain quadrature, simulation and the paper's theorem."""

import numpy as np
import pytest
from mpmath import mp
from scipy import stats
from scipy.spatial.transform import Rotation

from sphcore import InputError, PolygonDistance, TriangleDistance
from sphcore._geometry.vectors import from_lonlat
from tests.library.oracle import gauss

TURN = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()


def at(*lonlat):
    return from_lonlat(*np.array(lonlat, dtype=float).T)


def unit(a):
    return a / np.linalg.norm(a, axis=-1, keepdims=True)


def exact_curves(vertices, point, radii):
    """The CDF and PDF by bearing from the point, with the area from Girard's theorem.

    Everything is nudged by far less than float64 can show, which leaves no special case.
    """

    def vector(xyz, nudge):
        v = np.array(
            [mp.mpf(float(x)) + mp.sin(nudge * k + k) / 10**30 for k, x in enumerate(xyz, 1)]
        )
        return v / mp.sqrt(v @ v)

    with mp.workdps(80):
        p, corners = vector(point, 0), [vector(v, k) for k, v in enumerate(vertices, 1)]
        edges = list(zip(corners, corners[1:] + corners[:1], strict=True))
        poles = [np.cross(a, b) for a, b in edges]
        area = 2 * mp.pi - sum(
            mp.atan2(np.cross(poles[k - 1], pole) @ corners[k], poles[k - 1] @ pole)
            for k, pole in enumerate(poles)
        )
        radii = [mp.mpf(r) for r in radii] + [mp.pi - mp.mpf(10) ** -60]
        within, angle = np.zeros(len(radii), dtype=object), np.zeros(len(radii), dtype=object)
        for (a, b), pole in zip(edges, poles, strict=True):
            height = pole @ p / mp.sqrt(pole @ pole)
            sign, cos_h = mp.sign(height), mp.sqrt(1 - height**2)
            foot = -sign * (pole - (pole @ p) * p)
            start = sign * mp.atan2(np.cross(foot, a) @ p, foot @ a)
            end = start + abs(mp.atan2(pole @ p, a @ b - (a @ p) * (b @ p)))
            for k, r in enumerate(radii):
                half = mp.acos(max(-1, min(1, mp.cot(r) * abs(height) / cos_h)))
                free = end - start
                for centre in (0, 2 * mp.pi):
                    low, high = max(start, centre - half), min(end, centre + half)
                    if low < high:
                        ends = mp.asin(cos_h * mp.sin(high)) - mp.asin(cos_h * mp.sin(low))
                        within[k] += sign * (high - low - ends)
                        free -= high - low
                within[k] += sign * free * (1 - mp.cos(r))
                angle[k] += sign * free
        if area > 2 * mp.pi + 1e-12:
            area -= 4 * mp.pi
        to_antipode = (area - within[-1]) / 2
        cdf = [
            (s + to_antipode * (1 - mp.cos(r))) / area for s, r in zip(within, radii, strict=True)
        ]
        pdf = [(s + to_antipode) * mp.sin(r) / area for s, r in zip(angle, radii, strict=True)]
        return np.array(cdf[:-1], dtype=float), np.array(pdf[:-1], dtype=float)


ELL = np.array([(0, 0), (4, 0), (4, 1), (1, 1), (1, 3), (0, 3)])
# Each with its width in radians: moving a corner by rounding changes the law by 1e-16 / width.
SHAPES = {
    "acute": (at((0, 0), (30, 5), (10, 40)), 0.3),
    "obtuse": (at((0, 0), (50, 2), (100, 10)), 0.05),
    "octant": (np.eye(3), 1),
    "huge": (at((0, 5), (120, 8), (-120, 3)), 1),
    "nearly a hemisphere": (at((0, 1e-7), (120, 1e-7), (-120, 1e-7)), 1),
    "hemisphere of three": (at((0, 0), (120, 0), (-120, 0)), 1),
    "hemisphere of four": (at((0, 0), (90, 0), (180, 0), (-90, 0)), 1),
    "lune": (at((0, 90), (0, 0), (0, -90), (40, 0)), 0.7),
    "side of nearly half a turn": (at((0, 0), (179.999, 0), (90, 30)), 0.5),
    "sliver": (at((0, 0), (60, 0), (25, 1e-5)), 1e-7),
    "needle": (at((0, 0), (60, 0), (60, 1e-5)), 1e-7),
    "three metres": (at((0, 0), (3e-5, 0), (1e-5, 2e-5)), 3e-7),
    "three millimetres": (at((0, 0), (3e-8, 0), (1e-8, 2e-8)), 3e-10),
    "ell": (at(*ELL * 15), 0.2),
    "small ell": (at(*ELL * 0.02), 3e-4),
    "tiny ell": (at(*ELL * 1e-5), 2e-7),
    "band": (
        at(*[(55 * k, -10) for k in range(7)], *[(55 * k, 10) for k in range(6, -1, -1)]),
        0.3,
    ),
    "star": (at(*[(36 * k, (-20, 70)[k % 2]) for k in range(10)]), 0.3),
}


def points_round(vertices):
    """Inside or near, on an edge, at a corner, outside and far off; and the antipode of each."""
    a, b, c = vertices[:3]
    middle = vertices.sum(axis=0) + 0.01 * a
    points = unit(np.array([middle, a + b, a, 2 * a - 0.7 * b - 0.3 * c, [0.2, 0.8, -0.5]]))
    return np.concatenate([points, -points])


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("turned", [False, True], ids=["as given", "turned and reversed"])
def test_curves_and_support_match_exact_geometry(name, turned):
    vertices, width = SHAPES[name]
    vertices = vertices[::-1] @ TURN if turned else vertices
    tolerance = 2e-14 / width
    for point in points_round(vertices):
        law = PolygonDistance(vertices, point)
        low, high = law.support()
        r = low + (high - low) * np.array([0.003, 0.21, 0.47, 0.77, 0.996])
        cdf, pdf = exact_curves(vertices, point, [max(low, 1e-25), *r, high])
        np.testing.assert_allclose([0, *law.cdf(r), 1], cdf, rtol=0, atol=tolerance)
        np.testing.assert_allclose(law.pdf(r), pdf[1:-1], rtol=0, atol=2 * tolerance / (high - low))
        assert np.abs((law.icdf(cdf[1:-1]) - r) * pdf[1:-1]).max() < 2 * tolerance
        assert pdf[1] > 0 and pdf[-2] > 0  # the support is no wider than it need be


@pytest.mark.parametrize("name", SHAPES)
def test_simulation_agrees(name):
    vertices, width = SHAPES[name][0] @ TURN, SHAPES[name][1]
    for seed, point in enumerate(points_round(vertices)):
        law = PolygonDistance(vertices, point)
        distances = law.sample(4000, rng=seed)
        assert stats.kstest(distances, law.cdf).pvalue > 1e-4
        assert abs(distances.mean() - law.mean()) < 4.5 * distances.std() / np.sqrt(4000)
        assert law.variance() == pytest.approx(distances.var(), rel=0.15, abs=0)
        shares = np.array([0.05, 0.5, 0.95])
        assert np.abs(law.cdf(law.icdf(shares)) - shares).max() < min(4e-14 / width, 1e-5)


def triangle_rule(a, b, c):
    """Points and areas of a Gauss product rule, collapsed at `a`."""
    nodes, weights = gauss(64)
    u, v = (grid.reshape(-1, 1) for grid in np.meshgrid(nodes, nodes))
    flat = a + u * (b - a + v * (c - b))
    areas = np.outer(weights, weights).ravel() * u.ravel() / np.linalg.norm(flat, axis=1) ** 3
    return unit(flat), areas * (a @ np.cross(b - a, c - a))


@pytest.mark.parametrize("scale", [15, 2, 0.5, 0.02, 1e-5])
@pytest.mark.parametrize("where", ["corner", "antipode of the corner", "far", "near the antipode"])
def test_moments_match_plain_quadrature(scale, where):
    vertices = at(*ELL * scale) @ TURN
    point = {
        "corner": vertices[0],
        "antipode of the corner": -vertices[0],
        "far": at((-70, -30))[0] @ TURN,
        "near the antipode": -at((-2 * scale, -2 * scale))[0] @ TURN,
    }[where]
    rules = [triangle_rule(vertices[0], *vertices[k : k + 2]) for k in range(1, 5)]
    points, areas = map(np.concatenate, zip(*rules, strict=True))
    share = areas / areas.sum()
    distance = 2 * np.arctan2(*(np.linalg.norm(points - s * point, axis=1) for s in (1, -1)))
    radius = 2 / distance.max()  # or the highest power would be zero on both sides
    law = PolygonDistance(vertices, point, radius)
    for k in (1, 2, 3.5, 4, 20, 150):
        # Rounding a corner changes the distances from it by 1e-16 / width.
        tolerance = 1e-12 + (where == "corner") * k * 1e-17 / np.radians(scale)
        moment = (share * (radius * distance) ** k).sum()
        assert law.moment(k) == pytest.approx(moment, rel=tolerance, abs=0)
    for k in (1, 2, 3, 6, 9):
        assert law.cos_moment(k) == pytest.approx((share * np.cos(distance) ** k).sum(), abs=5e-15)
    variance = radius**2 * share @ (distance - share @ distance) ** 2
    assert law.variance() == pytest.approx(variance, rel=1e-10 + 1e-14 / scale, abs=0)


def triangle_on_equator(h, b, c):
    """P at the height h over the foot M; B and C at those signed distances from M."""
    return np.array([[np.cos(h), 0, np.sin(h)], *([np.cos(t), np.sin(t), 0] for t in (b, c))])


def papers_area_within(p, b, c, r):
    """S(r) / Ω by the theorem in the paper's section 3.1, for PB ≤ PC and a base on the equator."""

    def angle(corner, one, other):
        return np.arccos(unit(np.cross(corner, one)) @ unit(np.cross(corner, other)))

    m, b2 = np.array([1.0, 0, 0]), np.array([b[0], abs(b[1]), 0])
    h, pb, pc = (np.arccos(p @ x) for x in (m, b, c))
    alpha_p, alpha_b, g = angle(p, b, c), angle(b, p, c), 1 - np.cos(r)
    omega = alpha_p + alpha_b + angle(c, p, b) - np.pi
    if r > pc:
        return 1.0
    if r <= h:
        return alpha_p * g / omega
    alpha_r, beta_r = np.arccos(np.tan(h) / np.tan(r)), np.arcsin(np.sin(h) / np.sin(r))
    if r <= pb:
        eta = 2 if b[1] < 0 else 0
        wedge = alpha_r + beta_r - np.pi / 2 + (angle(p, m, b2) - alpha_r) * g
        return (angle(p, c, b2) * g + eta * wedge) / omega
    omega_r = angle(p, m, c) - alpha_r
    return (alpha_p + alpha_b + beta_r - np.pi - omega_r * np.cos(r)) / omega


@pytest.mark.parametrize(
    ("h", "b", "c"),
    [(0.3, -0.2, 0.5), (0.3, 0.2, 0.5), (1.0, -0.9, 1.4), (0.8, 0.6, 2.4), (0.7, -0.5, 2.2)],
    ids=["inside", "outside", "inside, large", "outside, past π/2", "inside, past π/2"],
)
def test_triangle_matches_the_papers_theorem(h, b, c):
    corners = triangle_on_equator(h, b, c)
    pb, pc = np.arccos(corners[1:] @ corners[0])
    breaks = [0, h, pb, pc, np.pi]
    r = np.linspace(breaks[:-1], breaks[1:], 7)[1:-1].ravel()  # five in each of the four cases
    cdf = [papers_area_within(*corners, x) for x in r]
    pdf = exact_curves(corners, corners[0], r)[1]
    for law in (TriangleDistance(*corners), TriangleDistance(*corners[[0, 2, 1]])):
        np.testing.assert_allclose(law.cdf(r), cdf, rtol=0, atol=1e-13)
        np.testing.assert_allclose(law.pdf(r), pdf, rtol=0, atol=3e-14)


def test_cosine_moments_where_the_papers_appendix_fails():
    law = TriangleDistance(*triangle_on_equator(0.3, -0.2, 0.5))
    assert law.cos_moment(2) == pytest.approx(0.92711373, abs=5e-9)
    assert law.cos_moment(4) == pytest.approx(0.8625561, abs=5e-8)


def test_a_hemisphere_is_the_left_side():
    eastward = SHAPES["hemisphere of four"][0]
    assert PolygonDistance(eastward, [0, 0, 1]).mean() == pytest.approx(1, abs=1e-14)
    assert PolygonDistance(eastward[::-1], [0, 0, 1]).mean() == pytest.approx(np.pi - 1, abs=1e-14)


def test_repeated_and_straight_corners_and_slits_change_nothing():
    point, r = at((50, 40))[0], np.linspace(0, 1.2, 9)
    plain = PolygonDistance(at((0, 0), (40, 0), (0, 30)), point)
    for corners in (
        [(0, 0), (40, 0), (40, 0), (0, 30), (0, 0)],
        [(0, 0), (10, 0), (25, 0), (40, 0), (0, 30)],
        [(0, 0), (10, 0), (10, 5), (10, 0), (40, 0), (0, 30)],
    ):
        law = PolygonDistance(5 * at(*corners), point)
        np.testing.assert_allclose(law.cdf(r), plain.cdf(r), rtol=0, atol=1e-14)
        assert stats.kstest(law.sample(2000, rng=0), plain.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("corners", "message"),
    [
        ([(0, 0), (10, 0)], "no area"),
        ([(0, 0), (10, 5), (10, 5)], "no area"),
        ([(0, 0), (10, 0), (70, 0)], "no area"),
        ([(0, 0), (1e-6, 0), (3e-6, 0)], "no area"),
        ([(0, 0), (100, 0), (179, 0)], "no area"),
        ([(0, 0), (20, 0), (0, 0), (0, 20)], "no area"),
        ([(0, 0), (180, 0), (90, 40)], "Corner 1 and the next are antipodal"),
        ([(0, 0), (20, 20), (20, 0), (0, 30)], "edges 1 and 3 meet"),
        ([(-20, -10), (0, 0), (30, 10), (30, -10), (0, 0), (-20, 10)], "crosses itself"),
        ([(0, 0), (30, 0), (20, 10), (10, 0), (5, -10)], "crosses itself"),
        ([(0, 0), (20, 0), (0, 20)] * 2, "more than once"),
    ],
)
def test_bad_shapes_are_refused(corners, message):
    for vertices in (at(*corners), at(*corners) @ TURN):
        with pytest.raises(InputError, match=message):
            PolygonDistance(vertices, [1, 2, 3])


@pytest.mark.parametrize("corner", [[0, 0, 0], [1, np.nan, 0], [1, 2], np.eye(3), "north"])
def test_a_bad_corner_is_named(corner):
    with pytest.raises(InputError, match="corner b"):
        TriangleDistance([1, 0, 0], corner, [0, 0, 1])


def test_a_refused_polygon_gives_its_fault_apart_from_the_details():
    with pytest.raises(InputError, match="itself: edges 1 and 3 meet") as refusal:
        PolygonDistance(from_lonlat([0, 10, 10, 0], [0, 10, 0, 10]), [0, 0, 1])
    assert refusal.value.fields == {"fault": "The polygon crosses itself"}
