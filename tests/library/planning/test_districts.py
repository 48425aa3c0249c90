"""The table by district, against closed forms, single regions, GeoPandas and reference values."""

import csv
import gc
import io
import json
import pickle
import warnings
import weakref

import geopandas
import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

import sphcore
from sphcore import (
    InputError,
    InputWarning,
    NearestSiteDistance,
    Sites,
    WeightedPoints,
    layouts,
    read_districts,
    read_region,
    read_sites,
    to_xyz,
)
from sphcore._districts.districts import cut_ahead
from sphcore._errors import kind_of
from sphcore.planning import by_district
from tests.library.shape_checker import great_circle_area, straight_area
from tests.support import EARTH_KM, SHARED, needs_shared

REST = "In no district"
POLE = Sites.from_lonlat([0], [90])
box = shapely.box


def districts_of(*shapes, names=None):
    names = names or [f"D{row}" for row in range(len(shapes))]
    return read_districts(geopandas.GeoDataFrame({"name": names}, geometry=list(shapes), crs=4326))


def mosaic(count, frame, seed=0, step=1e9):
    """Irregular districts that tile a frame."""
    seeds = np.random.default_rng(seed).uniform(frame.bounds[:2], frame.bounds[2:], (count, 2))
    cells = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=frame)
    return shapely.segmentize(shapely.intersection(shapely.get_parts(cells), frame), step)


def figures_of(law, r):
    return [law.total, law.mean(), law.support()[1], float(law.cdf(r))]


def test_bands_round_a_pole_have_closed_forms():
    edges = np.radians([10, 40, 100, 180])
    bands = [box(-180, 90 - b, 180, 90 - a) for a, b in [(10, 40), (40, 100), (100, 180)]]
    table = by_district(NearestSiteDistance(POLE, radius=2), districts_of(*bands), [2, 0])
    near, far = np.append(edges[:-1], 0), np.append(edges[1:], edges[0])
    area = 2 * np.pi * (np.cos(near) - np.cos(far))
    integral = 2 * np.pi * (np.sin(far) - far * np.cos(far) - np.sin(near) + near * np.cos(near))
    beyond = 2 * np.pi * (np.cos(np.clip(1, near, far)) - np.cos(far))
    assert table.name.tolist() == ["D0", "D1", "D2", REST]
    assert table.area.tolist() == pytest.approx(4 * area, rel=2e-6)
    assert table["mean"].tolist() == pytest.approx(2 * integral / area, rel=1e-6)
    assert table["max"].tolist() == pytest.approx(2 * far, rel=1e-6)
    assert table.beyond_2.tolist() == pytest.approx(4 * beyond, rel=1e-6)
    assert table.within_2[[0, 2, 3]].tolist() == [1, 0, 1]
    assert table.within_0.tolist() == [0, 0, 0, 0]
    assert table.sites.tolist() == [0, 0, 0, 1]


def test_borders_may_run_along_cells_edges_and_through_sites():
    octants = [box(x, y, x + 90, y + 90) for x in range(-180, 180, 90) for y in (-90, 0)]
    for sites in (layouts.octahedron(), layouts.cube(), layouts.ring(4), layouts.ring(2)):
        law = NearestSiteDistance(sites)
        table = by_district(law, districts_of(*octants), 0.5)
        expected = np.array([figures_of(law, 0.5)] * 8) / [8, 1, 1, 1]
        assert table.iloc[:, 1:5].to_numpy() == pytest.approx(expected, rel=1e-12, abs=0)
        assert table.sites.sum() == len(sites)


@pytest.mark.parametrize(("count", "step"), [(1, 9), (2, 0.05), (40, 0.02), (3000, 9)])
@pytest.mark.parametrize("over", [None, "polygon:-12,31,25,38,33,62,8,49,-15,58"])
def test_each_row_is_the_law_over_its_own_region(count, step, over):
    frame, rng = box(-10, 35, 30, 60), np.random.default_rng(count)
    shapes = mosaic(6, frame, count, step)
    sites = Sites.from_lonlat(rng.uniform(-20, 40, count), rng.uniform(25, 70, count))
    law, r = NearestSiteDistance(sites, over), 0.3 / count**0.5
    table = by_district(law, districts_of(*shapes), r)
    ground = shapely.geometry.shape(law.domain.__geo_interface__)
    for row, shape in enumerate([*shapes, ground - frame]):
        own = NearestSiteDistance(sites, read_region(shape & ground), reuse=law)
        assert table.iloc[row, 1:5].tolist() == pytest.approx(figures_of(own, r), 1e-5, 1e-7)
    assert table.area.sum() == pytest.approx(law.total, rel=1e-12, abs=0)
    assert table.area @ table["mean"] == pytest.approx(law.total * law.mean(), rel=1e-12, abs=0)


def test_the_rule_for_short_arcs_agrees_with_wedges():
    law = NearestSiteDistance(layouts.sim1(300, rng=1))
    districts = read_districts("countries", where={"name": ["Norway", "Chad", "Fiji", "Vatican"]})
    table = by_district(law, districts, 0.1)
    for row in range(4):
        expected = figures_of(districts.law_in(law, row), 0.1)
        assert table.iloc[row, 1:5].tolist() == pytest.approx(expected, rel=1e-8)


def test_a_speck_far_from_its_site_keeps_its_digits():
    sites, speck = Sites.from_lonlat([-60, -70], [10, 20]), box(30, 40, 30.00001, 40.00001)
    law = NearestSiteDistance(sites)
    middle = law.nearest(30.000005, 40.000005)[0]
    row = by_district(law, districts_of(speck), middle).iloc[0]
    assert row.iloc[1] == pytest.approx(np.radians(1e-5) ** 2 * np.cos(np.radians(40)), rel=1e-6)
    assert (row["mean"], row.iloc[4]) == (
        pytest.approx(middle, abs=1e-12),
        pytest.approx(0.5, 1e-5),
    )


def test_points_agree_with_geopandas_and_a_tree():
    rng, shapes = np.random.default_rng(3), mosaic(30, box(0, 0, 20, 10))
    shapes[0] = shapes[0] - shapes[0].centroid.buffer(0.3)
    lon, lat, weight = rng.uniform([-1, -1, -0.2], [21, 11, 1], (5000, 3)).T
    weight = weight.clip(0)
    sites = Sites.from_lonlat(lon[:50], lat[:50])
    law = NearestSiteDistance(sites, WeightedPoints(lon, lat, weight))
    districts = districts_of(*shapes)
    table = by_district(law, districts, 0.02)

    distance = 2 * np.arcsin(KDTree(sites.xyz).query(to_xyz(lon, lat))[0] / 2)
    columns = {"w": weight, "wd": weight * distance, "d": distance * (weight > 0)}
    columns |= {"far": weight * (distance > 0.02), "site": np.arange(5000) < 50}
    points = geopandas.GeoDataFrame(columns, geometry=shapely.points(lon, lat))
    joined = points.sjoin(geopandas.GeoDataFrame.from_features(districts), how="left")
    groups = joined.groupby(joined.index_right.fillna(30))
    sums = groups[list(columns)].sum()
    expected = [
        sums.w,
        sums.wd / sums.w,
        groups.d.max(),
        1 - sums.far / sums.w,
        sums.far,
        sums.site,
    ]
    assert table.iloc[:, 1:].to_numpy() == pytest.approx(np.transpose(expected), abs=1e-9)
    for row in (0, 30):
        own = figures_of(districts.law_in(law, row), 0.02)
        assert own == pytest.approx(table.iloc[row, 1:5].tolist())


def test_what_lies_on_a_border_or_the_date_line_counts_once():
    lon, lat = [1, 1, 0, -180, 180, 0], [0.5, 1, 0, 5, 6, 90]
    shapes = box(0, 0, 1, 1), box(1, 0, 2, 1), box(170, 0, 180, 10), box(-180, 80, 180, 90)
    law = NearestSiteDistance(Sites.from_lonlat(lon, lat), WeightedPoints(lon, lat, np.ones(6)))
    table = by_district(law, districts_of(*shapes))
    assert table.weight.tolist() == table.sites.tolist() == [3, 0, 2, 1]


def test_slivers_raise_no_warning_and_count_once():
    points = WeightedPoints([0.5, 1.0005, 1.5], [0.5] * 3, [1, 2, 4])
    with warnings.catch_warnings(action="error"):
        districts = districts_of(box(0, 0, 1.001, 1), box(1, 0, 2, 1))
        assert by_district(NearestSiteDistance(POLE, points), districts).weight[:2].tolist() == [
            3,
            4,
        ]
        law = NearestSiteDistance(POLE, "box:0,0,2,1")
        assert by_district(law, districts).area.sum() == pytest.approx(law.total, rel=1e-6)
    assert "1 border" in districts.notes[-1]


def test_overlapping_districts_each_count_what_they_share():
    with pytest.warns(InputWarning, match="3 districts overlap"):
        districts = districts_of(box(0, 0, 2, 1), box(0, 0, 1, 1), box(1, 0, 2, 1))
    points = WeightedPoints([0.5, 1, 1.5, 3], [0.5] * 4, [1, 2, 4, 7])
    with pytest.warns(InputWarning, match="add up to 50.0% more"):
        table = by_district(NearestSiteDistance(POLE, points), districts)
    assert table.weight.tolist() == [7, 3, 4, 7]
    law = NearestSiteDistance(POLE, "box:0,0,4,1")
    with pytest.warns(InputWarning, match="add up to 50.0% more"):
        shares = by_district(law, districts).area / law.total
    assert shares.tolist() == pytest.approx([0.5, 0.25, 0.25, 0.5], rel=1e-5)
    assert [kind_of(note) for note in districts.table(law).warnings] == ["overlap"]


@pytest.mark.parametrize("over", ["box:0,0,1,1", WeightedPoints([0.5], [0.5], [3])])
def test_a_district_with_nothing_to_measure_keeps_an_empty_row(over):
    law = NearestSiteDistance(Sites.from_lonlat([1.5], [0.5]), over)
    districts = districts_of(box(1, 0, 2, 1), box(50, 0, 51, 1))
    table = districts.table(law, 0.1)
    assert table.frame.iloc[:2, [1, 5, 6]].to_numpy().tolist() == [[0, 0, 1], [0, 0, 0]]
    assert table.frame.iloc[:2, 2:5].isna().all(axis=None)
    assert table.frame.iloc[2, 1:5].tolist() == pytest.approx(figures_of(law, 0.1), rel=1e-6)
    assert districts.law_in(law, 0) is None
    assert "2 of the districts" in table.notes[0]


def test_built_in_districts_with_nothing_in_them_are_left_out():
    law = NearestSiteDistance(Sites.from_lonlat([35], [-15]), "Malawi")
    districts = read_districts("countries")
    table = by_district(law, districts)
    assert table.name.tolist() == [districts.names[row] for row in table.index] == ["Malawi"]
    assert table.area.sum() == pytest.approx(law.total, rel=1e-9)


def test_the_rounding_of_built_in_outlines_makes_no_row():
    law = NearestSiteDistance(Sites.from_lonlat([4.35], [50.85]), "Belgium")
    table = by_district(law, read_districts("states in Belgium;France;Netherlands"))
    assert table.name.str.endswith("(Belgium)").tolist() == [True] * 3
    assert table.area.sum() == pytest.approx(law.total, rel=1e-6)


@pytest.mark.parametrize("over", ["cities", "cities inside Europe", "cities inside land"])
def test_a_coastal_city_counts_in_its_country(over):
    table = by_district(NearestSiteDistance(POLE, over), read_districts("countries in Norway"))
    assert table.weight[0] == read_region("cities", inside="Norway").total


def test_the_change_is_from_the_baseline_in_the_laws_unit():
    districts = districts_of(*mosaic(3, box(0, 0, 60, 60)))
    law, before = (NearestSiteDistance(layouts.fibonacci(n), radius=10) for n in (50, 20))
    table = by_district(law, districts, 2, baseline=NearestSiteDistance(before.sites))
    expected = (
        by_district(law, districts, 2).iloc[:, 2:] - by_district(before, districts, 2).iloc[:, 2:]
    )
    assert table[[f"{key}_change" for key in expected]].to_numpy() == pytest.approx(
        expected.to_numpy()
    )


def test_the_cutting_is_kept_but_keeps_no_domain_alive(monkeypatch):
    districts, over = districts_of(box(0, 0, 1, 1)), read_region("box:0,0,2,2")
    for domain in (None, over):
        by_district(NearestSiteDistance(POLE, domain), districts)
    assert pickle.loads(pickle.dumps(districts)).shapes == districts.shapes
    monkeypatch.setattr("sphcore._districts.division.AreaDivision", None)
    for domain in (None, over):
        assert len(by_district(NearestSiteDistance(layouts.cube(), domain), districts)) == 2
    alive = weakref.ref(over)
    del over, domain
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize("over", [None, "box:175,-5,-170,20"])
def test_the_files_hold_the_table_and_shapes_of_its_areas(over):
    shapes = box(170, 0, 185, 10), box(-175, 0, -160, 60) - box(-174, 1, -173, 2)
    law = NearestSiteDistance(layouts.fibonacci(99), over, EARTH_KM)
    table = districts_of(*shapes, names=["=1+1", "Ñ, é"]).table(law, 500)
    rows = list(csv.DictReader(io.StringIO(table.to_csv("km").decode("utf-8-sig"))))
    assert [row["name"] for row in rows] == ["'=1+1", "Ñ, é", REST]
    assert [float(row["area_km2_beyond_500_km"]) for row in rows] == table.frame.beyond_500.tolist()
    written = geopandas.read_file(io.BytesIO(table.to_geojson("km")))
    assert written.name.tolist() == table.names
    assert written.is_valid.all()
    for area_of in (straight_area, great_circle_area):
        areas = [area_of(shape) * EARTH_KM**2 for shape in written.geometry]
        assert areas == pytest.approx(written["area"].tolist(), rel=1e-4)
    ground = shapely.geometry.shape(law.domain.__geo_interface__)
    assert shapely.area(written.geometry.array).sum() == pytest.approx(ground.area)
    assert (written.union_all() ^ ground).area < 1e-9


def test_over_points_the_last_shape_holds_those_in_no_district():
    law = NearestSiteDistance(POLE, WeightedPoints([0.5, -1, 2], [0.5] * 3, [1, 2, 4]))
    written = geopandas.read_file(io.BytesIO(districts_of(box(0, 0, 1, 1)).table(law).to_geojson()))
    assert shapely.contains_xy(written.geometry[1], [0.5, -1, 2], 0.5).tolist() == [0, 1, 1]


def test_bad_arguments_are_named():
    law, districts = NearestSiteDistance(POLE), districts_of(box(0, 0, 1, 1))
    points = NearestSiteDistance(POLE, WeightedPoints([0], [0], [1]))
    for arguments, options, message in [
        ((law, "countries"), {}, "pass it to read_districts"),
        ((POLE, districts), {}, "A NearestSiteDistance is needed"),
        ((law, districts, [1, np.nan]), {}, "zero or more"),
        ((law, districts), {"baseline": points}, "both be over area"),
    ]:
        with pytest.raises(InputError, match=message):
            by_district(*arguments, **options)


@needs_shared
@pytest.mark.filterwarnings("ignore::sphcore.InputWarning")
def test_malawis_districts_have_the_reference_figures():
    folder = SHARED / "people"
    expected = json.loads((folder / "expected.json").read_text())["districts"]["rows"]
    sites = read_sites(folder / "mwi_health_facilities_maina2019.csv")
    districts = read_districts(
        folder / "mwi_areas_naomi_district28.geojson", where={"area_level": 3}
    )
    grid = read_region(folder / "mwi_ppp_2020_1km_Aggregated_UNadj.tif")
    people, area = (
        by_district(NearestSiteDistance(sites, over, EARTH_KM), districts, 5).set_index("name")
        for over in (grid, None)
    )
    assert set(people.index) == {*expected, REST}
    assert (round(people.weight[REST]), people.sites.sum()) == (433_907, 638)
    for name, known in expected.items():
        assert people.loc[name].iloc[:4].tolist() == pytest.approx(
            [*known["people"].values()], 1e-6
        )
        *amounts, share = known["area"].values()
        assert area.loc[name].iloc[:2].tolist() == pytest.approx(amounts, rel=5e-3)
        assert area.within_5[name] == pytest.approx(share, abs=3e-3)


def test_the_first_cutting_reports_its_progress_and_can_be_stopped():
    districts, told = sphcore.read_districts("states in Belgium"), []
    box = sphcore.read_region("box:3,50,5,51")
    assert not cut_ahead(districts, box, lambda share: told.append(share) or share > 0.2)
    assert told == [0, 0.15, 0.45]
    assert cut_ahead(districts, box, told.append)
    assert told[3:] == [0, 0.15, 0.45, 0.75, 0.9]
    assert cut_ahead(districts, box, pytest.fail)  # nothing is left to do
