"""Every polygon that we write agrees with the law."""

import json

import numpy as np
import pytest
import shapely
from shapely.geometry import mapping

from sphcore import NearestSiteDistance, Sites, layouts, read_region
from sphcore._domains.domain import ground_of
from sphcore._drawing import border_lines, cell_maps, region_maps
from sphcore._laws import drawing
from sphcore._laws.drawing import cell_shapes
from sphcore._laws.nearest import workings_of
from tests.library.shape_cases import LAYOUTS, METRE, REGIONS, cells_file, hard_law
from tests.library.shape_checker import check_geojson, check_stated_areas, shape, stated_areas

pytestmark = pytest.mark.filterwarnings("ignore::sphcore.InputWarning")  # sites that merge
MASTS = Sites.from_lonlat([24.9, 24.91, 24.92], [60.1] * 3)
# It has a part under a millimetre wide, which misses the stated accuracy.
TOO_THIN = ("two rows", "band", 7, (-9.887255249037374, 65.53304936517264))
# A band two metres wide, and a small cell beside a hole at the antipode. They miss it narrowly.
NEAR_MISSES = [("two rows", "band", 7), ("cluster", "outside", 8)]
SPECK = ("map row", "triangle", 9)  # a region of 0.2 cm² at a pole, in which the law finds no area


def written(law):
    """The file, once it has passed every check without a note on accuracy."""
    content, notes = cells_file(law)
    areas = stated_areas(content, len(law.sites))
    check_stated_areas(areas, law)
    ground = (
        {"ground": ground_of(law.over).shape, "ground_stray": law.over.tolerance}
        if law.over
        else {}
    )
    check_geojson(content, areas, sites=law.sites.xyz, k=law.k, **ground)
    assert all("serve none" in note for note in notes)
    return content


def shapes_of(content):
    return [shape(feature["geometry"]) for feature in json.loads(content)["features"]]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cells_of_hard_layouts(layout):
    for seed in range(2):
        written(hard_law(layout, None, seed, most=8))


@pytest.mark.parametrize("region", REGIONS)
def test_cells_cut_by_hard_regions(region):
    for seed, layout in enumerate(list(LAYOUTS)[len(region) % 3 :: 3]):
        written(hard_law(layout, region, seed, most=8))


@pytest.mark.long
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("region", [None, *REGIONS])
def test_many_more_layouts(layout, region):
    for seed in range(10):
        if (layout, region, seed) not in (*NEAR_MISSES, SPECK):
            written(hard_law(layout, region, seed))


def test_a_region_too_small_to_measure_has_no_cell_and_a_note():
    content, notes = cells_file(hard_law(*SPECK))
    assert json.loads(content)["features"] == []
    assert "have no cell" in notes[0]


def drawn_with_notes(case, monkeypatch):
    law = hard_law(*case)
    drawn = cell_shapes(workings_of(law))
    monkeypatch.setattr(drawing, "cell_shapes", lambda _: drawn)  # these take long to draw
    return drawn, law.cells.notes


@pytest.mark.parametrize("case", NEAR_MISSES)
def test_a_near_miss_gets_a_note(case, monkeypatch):
    drawn, notes = drawn_with_notes(case, monkeypatch)
    assert (drawn.errors <= 3 * drawn.targets.allowed()).all()
    assert "could not be drawn" in notes[-1]


def test_parts_too_thin_to_draw_get_a_note(monkeypatch):
    drawn, notes = drawn_with_notes(TOO_THIN, monkeypatch)
    off = drawn.errors > drawn.targets.allowed()
    widths = 2 * drawn.targets.areas[off] / drawn.targets.perimeters[off]
    assert widths.max() < np.radians(METRE) / 1000
    assert "could not be drawn" in notes[-1]


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(("astride", "box", 5), id="slivers that distances cannot tell apart"),
        pytest.param(("map grid", "outside", 10), id="a hole at the antipode of twins"),
        pytest.param(("meridian", "cap", 0), id="a few metres at the antipode"),
        pytest.param(("straight row", "triangle", 11), id="less than the law's rounding"),
        pytest.param(
            ("twins", "triangle", 4, (-70.94134200954447, -89.99338873247034)),
            id="a slanting edge into the pole",
        ),
        pytest.param(
            ("astride", "box", 0, (-163.8910627407199, -89.99999997979499)),
            id="a row's vertex at a pole",
        ),
        pytest.param(
            ("straight row", "triangle", 7, (38.15099605085113, 4.0241428718001355)),
            id="a row's vertex in a small region",
        ),
        pytest.param(("few", "band", 19), id="a thin band through the antipode"),
        pytest.param(("straight row", "band", 4), id="a thin band round the world"),
        pytest.param(("twins", None, 52), id="a sliver whose sides cross"),
    ],
)
def test_cases_that_each_need_their_own_care(case):
    written(hard_law(*case))


def test_the_cell_between_two_masts_is_a_sliver():
    content, notes = cells_file(NearestSiteDistance(MASTS), 6371.0088, "km")
    middle = json.loads(content)["features"][1]
    assert middle["properties"]["area"] == pytest.approx(14_168, abs=1)
    assert shape(middle["geometry"]).bounds == pytest.approx((24.905, -90, 24.915, 90))
    assert not notes


def test_a_long_row_stays_small_and_each_site_is_in_its_cell():
    steps = METRE * np.arange(100)
    sites = Sites.from_lonlat(10 + steps, 50 + steps)
    content = written(NearestSiteDistance(sites))
    assert len(content) < 100_000 * len(sites)
    assert shapely.contains_xy(shapes_of(content), sites.lon, sites.lat).all()


def test_many_cells_share_their_points_exactly():
    content = written(NearestSiteDistance(layouts.sim1(1200, rng=0)))
    assert shapely.coverage_is_valid(shapes_of(content))


def test_small_cells_on_a_coast_agree_with_the_law():
    """The law's arcs lie up to 130 m from a built-in outline, which is more than these cells."""
    region = read_region("Egypt")
    ring = shapely.get_coordinates(max(ground_of(region).shape.geoms, key=lambda part: part.area))
    longest = np.abs(np.diff(ring[:, 0])).argmax()
    lon, lat = ring[longest : longest + 2].mean(axis=0)[:, None] + 30 * METRE * (
        np.random.default_rng(0).standard_normal((2, 30))
    )
    written(NearestSiteDistance(Sites.from_lonlat(lon, lat), region))


def test_a_cell_that_cannot_be_drawn_gets_a_note(monkeypatch):
    monkeypatch.setattr(border_lines, "_MOST_ADDED_POINTS", 0)
    law = NearestSiteDistance(Sites.from_lonlat([0, 1, 2], [50, 51, 52], ["A", "B", "C"]))
    content, notes = cells_file(law)
    assert "could not be drawn to the stated accuracy. The worst is that of B" in notes[0]
    assert "drawn only to within" in notes[1]
    with pytest.raises(AssertionError, match="straight_area"):
        check_geojson(content, law.cell_areas())


def test_a_shape_that_is_lost_is_not_passed_off_as_idle(monkeypatch):
    monkeypatch.setattr(cell_maps, "parts_within", lambda shapes, _: [shapely.Polygon()] * 3)
    notes = cells_file(NearestSiteDistance(MASTS, "Finland"), 6371.0088, "km")[1]
    assert [note[:26] for note in notes] == ["3 cells could not be drawn"]


def _shifted(cell):
    return shapely.transform(cell, lambda xy: xy + np.array([0.001, 0]))


FAULTS = {
    "straight_area is 12.566": lambda _: shapely.segmentize(shapely.box(-180, -90, 180, 90), 10),
    "straight_area is": lambda _: shapely.segmentize(shapely.box(24.905, -90, 24.915002, 90), 10),
    "covered twice": _shifted,
    "clockwise": shapely.reverse,
    "different ways": lambda _: shapely.box(24.905, -90, 24.915, 90),
    "Self-intersection": lambda _: shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_checker_finds_faults(fault):
    law = NearestSiteDistance(MASTS)
    document = json.loads(written(law))
    middle = document["features"][1]
    middle["geometry"] = mapping(FAULTS[fault](shape(middle["geometry"])))
    with pytest.raises(AssertionError, match=fault):
        check_geojson(json.dumps(document), law.cell_areas())


def test_the_checker_adds_up_a_cell_of_several_features():
    law = NearestSiteDistance(MASTS)
    document = json.loads(written(law))
    middle = document["features"].pop(1)
    for south in (-90, 0):
        half = shape(middle["geometry"]).intersection(shapely.box(0, south, 90, south + 90))
        with pytest.raises(AssertionError, match="cell 1"):
            check_geojson(json.dumps(document), law.cell_areas())
        document["features"].append(middle | {"geometry": mapping(shapely.orient_polygons(half))})
    check_geojson(json.dumps(document), law.cell_areas())


def test_cutting_a_fine_region_in_parts_moves_no_point(monkeypatch):
    monkeypatch.setattr(region_maps, "_FEW_EDGES", 20)
    turn = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    ring = (30 + 8 * np.sin(7 * turn) + np.sin(300 * turn)) * np.exp(1j * turn)
    island = shapely.Polygon(np.c_[ring.real, ring.imag]) - shapely.box(-15, -3, 12, 4)
    seeds = shapely.multipoints(np.random.default_rng(0).uniform(-45, 45, (400, 2)))
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds))
    parts = region_maps.parts_within(cells, region_maps.IndexedRegion(island))
    for part, whole in zip(parts, shapely.intersection(cells, island), strict=True):
        assert set(map(tuple, shapely.get_coordinates(part))) == set(
            map(tuple, shapely.get_coordinates(whole))
        )
        assert part.area == pytest.approx(whole.area, rel=1e-12, abs=0)
