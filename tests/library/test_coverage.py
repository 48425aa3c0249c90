"""Coverage by unequal caps, against references, the law's wedges, and plain counting."""

import json
import math

import numpy as np
import pytest
import shapely

from sphcore import (
    Coverage,
    InputError,
    NearestSiteDistance,
    Sites,
    WeightedPoints,
    layouts,
    read_region,
    to_lonlat,
)
from sphcore._domains.domain import ground_of
from tests.library.shape_cases import LAYOUTS, REGIONS, hard_law
from tests.library.shape_checker import check_zones, shape, straight_area
from tests.support import DATA, EARTH_KM

pytestmark = pytest.mark.filterwarnings("ignore::sphcore.InputWarning")  # sites that merge
REFERENCE = json.loads((DATA / "caps.json").read_text())


def counted(sites, reach, points):
    """By brute force, with no formula of the library's."""
    chords = np.linalg.norm(points[:, None] - sites.xyz, axis=2)
    return chords <= 2 * np.sin(np.asarray(reach) / 2)


@pytest.mark.parametrize("name", REFERENCE)
def test_the_reference_shares(name):
    case = REFERENCE[name]
    sites = Sites.from_xyz(case["xyz"])
    for k, share in case["share"].items():
        allowed = 1e-11 if name == "street" else 1e-13  # as the manual states
        found = Coverage(sites, case["reach"], k=int(k)).share
        assert found == pytest.approx(share, rel=allowed, abs=0)


def hard_case(layout, region, seed):
    """Reaches that touch, that nest, and that meet at the cells' corners are all likely."""
    law, rng = hard_law(layout, region, seed, most=9), np.random.default_rng(seed)
    xyz = law.sites.xyz
    apart = 2 * np.arcsin(np.linalg.norm(xyz[:, None] - xyz, axis=2).ravel().clip(None, 2) / 2)
    sizes = np.concatenate([apart, apart / 2, law.icdf(rng.uniform(0, 1, len(apart)))])
    reach = rng.choice(rng.choice(sizes, 3), len(xyz)) * rng.choice([1, 1, 2], len(xyz))
    return law, np.minimum(reach, 1.57)


def rounding(law, reach):
    """Of an area: a strip along the rims and the outline, or the wedges' own from a far site."""
    return 2e-13 * (reach.sum() + law.support()[1] * (law.over is not None)) + 1e-25


def check_identities(layout, region, seed):
    law, reach = hard_case(layout, region, seed)
    sites, over, count = law.sites, law.domain, len(law.sites)
    slack = rounding(law, reach)
    covers = [Coverage(sites, reach, over, k=k) for k in range(1, min(count, 12) + 1)]
    if count <= 12:
        alone = (NearestSiteDistance(sites[[i]], over) for i in range(count))
        caps = sum(one.cdf(r) * one.total for one, r in zip(alone, reach, strict=True))
        assert sum(cover.amount for cover in covers) == pytest.approx(caps, rel=1e-9, abs=slack)
    for cover in covers[: 2 * (count > 1)]:
        rests = (np.delete(np.arange(count), site) for site in range(count))
        left = [Coverage(sites[rest], reach[rest], over, k=cover.k).amount for rest in rests]
        lost = cover.amount - np.array(left)
        assert cover.losses() == pytest.approx(lost, abs=slack + 1e-11 * cover.amount)
    for k in range(1, min(count, 3) + 1):
        equal = NearestSiteDistance(sites, over, k=k)
        share = Coverage(sites, reach[0], over, k=k).share
        assert share == pytest.approx(equal.cdf(reach[0]), rel=1e-9, abs=slack / over.area)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_hard_layouts_agree_with_the_wedges(layout):
    for seed in range(3):
        check_identities(layout, None, seed)


@pytest.mark.parametrize("region", REGIONS)
def test_hard_regions_agree_with_the_wedges(region):
    for seed, layout in enumerate(list(LAYOUTS)[len(region) % 5 :: 5]):
        check_identities(layout, region, seed)


@pytest.mark.long
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("region", [None, *REGIONS])
def test_many_more_hard_cases(layout, region):
    for seed in range(3, 9):
        check_identities(layout, region, seed)
        check_shapes(*hard_case(layout, region, seed), k=1 + seed % 2)


@pytest.mark.parametrize(
    ("lon", "degrees", "expected"),
    [
        pytest.param([0, 30], [10, 20], [(10, 20), ()], id="they touch outside"),
        pytest.param([0, 10], [30, 20], [(30,), (20,)], id="they touch inside"),
        pytest.param([0, 10, 50], [30, 20, 20], [(30, 20), (20,)], id="three touch at one point"),
        pytest.param([0, 180], [89, 80], [(89, 80), ()], id="antipodes"),
        pytest.param([0, 1, 2], [40, 0, 1e-4], [(40,), (1e-4,)], id="none, and a speck"),
    ],
)
def test_closed_forms(lon, degrees, expected):
    sites = Sites.from_lonlat(np.add(lon, 17.3), np.zeros(len(lon)))
    for k, caps in enumerate(expected, start=1):
        share = Coverage(sites, degrees, radius=math.degrees(1), k=k).share
        assert share == pytest.approx(np.sum(np.sin(np.radians(caps) / 2) ** 2), rel=1e-10, abs=0)


def test_all_and_nothing_are_exact():
    sites = layouts.octahedron()
    corner = math.acos(3**-0.5)
    for over in (None, "box:-10,-10,60,70", read_region("box:0,0,1e-4,1e-4").complement()):
        assert Coverage(sites, 1.0, over).share == 1
        assert Coverage(sites, 0, over).share == Coverage(sites, 1.0, over, k=7).share == 0
        assert Coverage(sites, corner - 1e-6, over).share == pytest.approx(1, abs=1e-10)
        assert Coverage(sites, 1e-6, over).share < 1e-11


def test_specks_far_apart_keep_their_digits():
    lon = np.add.outer([2.3, 151.2, -70.6], [0, 1e-5]).ravel()
    sites, reach = Sites.from_lonlat(lon, np.repeat([48.8, -33.8, -33.4], 2)), [2e-7, 1e-7] * 3
    each = [Coverage(sites[i : i + 2], reach[:2]).share for i in (0, 2, 4)]
    assert Coverage(sites, reach).share == pytest.approx(sum(each), rel=1e-8, abs=0)


def test_a_region_whose_corners_lie_on_a_rim():
    over, site = read_region("cap:20,50,300km"), Sites.from_lonlat([20], [50])
    assert Coverage(site, 300, over, EARTH_KM).share == pytest.approx(1, abs=1e-6)


def test_caps_smaller_than_the_stray_of_a_built_in_outline():
    over, rng = read_region("Iceland"), np.random.default_rng(0)
    ground = ground_of(over)
    middles = (ground.corners + ground.corners[ground.following])[::7] / 2
    sites = Sites.from_xyz(middles + 4e-6 * rng.normal(size=middles.shape))
    law = NearestSiteDistance(sites, over)
    assert Coverage(sites, 2e-6, over).share == pytest.approx(law.cdf(2e-6), rel=1e-5, abs=0)


@pytest.mark.parametrize("over", [None, "land", "box:150,-40,-160,30"])
def test_a_simulation_agrees(over):
    rng, sites = np.random.default_rng(1), layouts.sim1(150, rng=2)
    reach = 0.4 * rng.uniform(0, 1, 150) ** 2 + 0.15
    points = read_region(over or "sphere").random_points(20_000, rng)
    counts = counted(sites, reach, points).sum(axis=1)
    for k in (1, 2, 5, 8):
        share = Coverage(sites, reach, over, k=k).share
        assert abs((counts >= k).mean() - share) <= 4 * math.sqrt(share * (1 - share) / 20_000)


@pytest.mark.parametrize("k", [1, 12])
def test_caps_that_overlap_by_the_thousand(k):
    rng = np.random.default_rng(3)
    sites = Sites.from_lonlat(*rng.uniform(0, 0.3, (2, 3000)))
    share = NearestSiteDistance(sites, k=k).cdf(0.05)
    assert Coverage(sites, 0.05, k=k).share == pytest.approx(share, rel=1e-10, abs=0)


@pytest.mark.parametrize("k", [1, 2, 4])
def test_points_are_counted_as_by_brute_force(k):
    rng, sites = np.random.default_rng(k), layouts.sim1(60, rng=4)
    reach = 10 ** rng.uniform(-2, 0, 60)
    points = WeightedPoints(*to_lonlat(layouts.sim1(2000, rng=5).xyz), rng.uniform(0, 9, 2000))
    table = counted(sites, reach, ground_of(points).xyz)
    cover, counts = Coverage(sites, reach, points, k=k), table.sum(axis=1)
    assert cover.amount == pytest.approx(points.weights[counts >= k].sum(), rel=1e-12, abs=0)
    assert cover.losses() == pytest.approx((points.weights * (counts == k)) @ table, abs=1e-9)
    assert cover.count(points.lon, points.lat).tolist() == counts.tolist()


def test_a_point_at_the_very_reach_counts_as_in_the_law():
    points = WeightedPoints(*np.random.default_rng(6).uniform(0, 9, (2, 50)), np.ones(50))
    law = NearestSiteDistance(layouts.cube(), points, EARTH_KM)
    for r in law.point_distances():
        cover = Coverage(law.sites, r, points, EARTH_KM)
        assert cover.share == pytest.approx(law.cdf(r), abs=1e-12)
        assert (cover.count(points.lon, points.lat) > 0).sum() == round(50 * cover.share)


def test_no_reach_covers_not_even_the_site():
    cover = Coverage(Sites.from_lonlat([5], [5]), 0, WeightedPoints([5], [5], [1]))
    assert (cover.share, cover.count(5, 5), cover.count(np.nan, 5)) == (0, 0, -1)


def test_merged_positions_count_once_with_their_longest_reach():
    sites = Sites.from_lonlat([0, 0, 90], [0, 0, 0])
    assert Coverage(sites, [0.1, 0.3, 0.2]).reach.tolist() == [0.3, 0.2]
    assert Coverage(sites, [0.1, 0.3, 0.2], k=2).share == 0


@pytest.mark.parametrize(
    ("reach", "message"),
    [
        ([1, -1], "Row 2: the reach is -1, but a reach cannot be negative"),
        ([1, 2], "Row 2: .* under a quarter turn, which is 1.571. For kilometres"),
        ([np.inf, 1], "Row 1: .* quarter turn"),
        ([1, "far"], "Row 2: the reach is 'far', which is not a number"),
        ([None, 1], "1 site has no reach: Site 1"),
        ([1, 1, 1], "2 sites but 3 reaches"),
        ([[1, 1]], "Give one for all"),
        (True, "not True or False"),
    ],
)
def test_a_bad_reach_is_refused(reach, message):
    with pytest.raises(InputError, match=message):
        Coverage(layouts.ring(2), reach)


def check_shapes(law, reach, k):
    cover, over = Coverage(law.sites, reach, law.domain, k=k), law.over
    within, beyond = cover.within(), cover.beyond()
    assert all(note.startswith("No part") for note in (*within.notes, *beyond.notes))
    areas = np.array([cover.share, 1 - cover.share]) * law.domain.area
    ground = {"ground": ground_of(over).shape, "ground_stray": over.tolerance} if over else {}
    check_zones([within.to_json(), beyond.to_json()], areas, law.sites.xyz, reach, k=k, **ground)


@pytest.mark.parametrize(("layout", "region"), [*zip(LAYOUTS, [None, *REGIONS] * 2, strict=False)])
def test_the_shapes_pass_the_checker(layout, region):
    for k in (1, 2):
        check_shapes(*hard_case(layout, region, k), k)


def test_holes_come_one_by_one_with_their_areas_and_places():
    """Both poles are left, and the map cuts neither hole in two. One site leans north."""
    sites = Sites.from_lonlat([0, 60, 120, 180, 240, 300], [20, 0, 0, 0, 0, 0])
    cover = Coverage(sites, [6000, 4000] * 3, radius=EARTH_KM)
    south, north = holes = [hole["properties"] for hole in cover.beyond()]
    assert (south["rank"], north["rank"]) == (1, 2)
    assert south["latitude"] < -45 < 45 < north["latitude"]
    assert sum(hole["share"] for hole in holes) == pytest.approx(1 - cover.share, rel=1e-12, abs=0)
    drawn = [straight_area(shape(hole["geometry"])) * EARTH_KM**2 for hole in cover.beyond()]
    assert [hole["area"] for hole in holes] == pytest.approx(drawn, rel=1e-4, abs=0)
    assert all(hole["place"] for hole in holes)
    assert "place" not in Coverage(sites, [0.9, 0.6] * 3).beyond()[0]["properties"]


def test_a_hole_across_the_date_line_is_one():
    sites = Sites.from_lonlat([170, -170, 180, 180], [0, 0, 10, -10])
    _, inner = Coverage(sites, [8, 8, 7.5, 7.5], radius=math.degrees(1)).beyond()
    assert shape(inner["geometry"]).bounds[::2] == (-180, 180)


def test_people_rank_the_holes_and_add_up():
    sites = Sites.from_lonlat([-10, 10, 0, 0], [0, 0, 10, -10])
    points = WeightedPoints([0, 0.5, 60, 10], [0, 0, 0, 0], [5, 7, 3, 100], counts="people")
    cover = Coverage(sites, [8, 8, 7.5, 7.5], points, math.degrees(1))
    inner, outer = cover.beyond()
    assert [hole["properties"]["weight"] for hole in (inner, outer)] == [12, 3]
    assert inner["properties"]["longitude"] == pytest.approx(0.5)
    assert shapely.contains_xy(shape(inner["geometry"]), 0, 0)
    assert cover.within()[0]["properties"]["weight"] == pytest.approx(100)
