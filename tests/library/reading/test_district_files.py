"""Reading districts: their names, levels and faults, and the built-in ones."""

import io
import json
import warnings

import geopandas
import numpy as np
import pytest
import shapely

from sphcore import InputError, InputWarning, read_districts, read_region
from sphcore._files.districts import saved_districts
from sphcore._files.limited import LimitedReader
from sphcore._geometry.shape_index import ShapeIndex

READER = LimitedReader(1_000_000, 1000, 1000)


def square(x, width=1):
    return shapely.box(x, 0, x + width, 1)


def geojson(shapes, **columns):
    features = [
        {
            "type": "Feature",
            "properties": {key: values[row] for key, values in columns.items()},
            "geometry": None if shape is None else shape.__geo_interface__,
        }
        for row, shape in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


@pytest.mark.parametrize(
    ("headings", "label"),
    [
        ("GID_2:code COUNTRY:same NAME_1:same NL_NAME_2 VARNAME_2 NAME_2 TYPE_2:same", "NAME_2"),
        ("NAME_1 NAME_2", "NAME_2"),
        ("shapeID:code shapeName shapeGroup:same", "shapeName"),
        ("ADM2_PCODE:code ADM2_AR ADM2_EN ADM1_EN", "ADM2_EN"),
        ("ADM1_FR:same ADM2_FR", "ADM2_FR"),
        ("admin1Name:same admin2Pcode:code admin2Name", "admin2Name"),
        ("area_id:code parent_name area_name", "area_name"),
        ("SOVEREIGNT ADMIN NAME_DE NAME", "NAME"),
        ("name:same DISTRICT", "DISTRICT"),
        ("LAD21CD:code LAD21NM", "LAD21NM"),
        ("kod:code gmina", "gmina"),
        ("people:number GEOID:number", "GEOID"),
    ],
)
def test_the_label_is_found_and_told(headings, label):
    values = {"": ["Ab", "Cd", "Ef"], "same": ["Gh"] * 3, "code": ["X1", "X2", "X3"]}
    values["number"] = [11, 12, 13]
    kinds = (heading.partition(":") for heading in headings.split())
    columns = {name: values[kind] for name, _, kind in kinds}
    districts = read_districts(io.BytesIO(geojson(map(square, range(3)), **columns)))
    assert districts.notes == (f"The districts are named by the column '{label}'.",)


def test_the_label_may_be_chosen():
    content = geojson([square(0)], name=["A"], code=["007"])
    for label in ("code", "CODE", 2, "2"):
        assert read_districts(io.BytesIO(content), label).names == ("007",)
    for label, message in (("kode", "no column 'kode'"), (3, "the limit is 2")):
        with pytest.raises(InputError, match=message):
            read_districts(io.BytesIO(content), label)
    assert read_districts(io.BytesIO(geojson([square(0)]))).names == ("Feature 1",)


def test_a_projected_frame_and_a_table_give_the_same_districts(tmp_path):
    frame = geopandas.GeoDataFrame({"name": ["A", "B"]}, geometry=[square(0), square(1)], crs=4326)
    frame.to_csv(tmp_path / "wkt.csv", index=False)
    for source in (frame.to_crs(3857), tmp_path / "wkt.csv"):
        districts = read_districts(source)
        assert districts.names == ("A", "B")
        assert shapely.bounds(districts.shapes) == pytest.approx(frame.bounds.to_numpy(), abs=1e-9)
    assert districts.regions[1].area == read_region("box:1,0,2,1").area


def test_mixed_levels_name_their_column_and_the_way_out():
    shapes = [square(0, 2), square(0), square(1)]
    content = geojson(shapes, name=["All", "A", "B"], people=[3, 1, 2], tier=[0, 1, 1])
    with pytest.warns(InputWarning, match=r"overlap.*'tier'.*pass where=\{'tier': '1'\}"):
        read_districts(io.BytesIO(content))
    (offer,) = READER.districts(content, "a.json")[1].offers
    districts, account = READER.districts(content, "a.json", **{offer.option: offer.value})
    assert (districts.names, account.warnings, account.preview.label) == (("A", "B"), (), 1)
    assert account.attributes().count == 3


def test_nothing_is_dropped_or_mended_in_silence():
    bow_tie = shapely.Polygon([(2, 0), (3, 1), (3, 0), (2, 1)])
    flat = shapely.Polygon([(5, 0), (6, 0), (7, 0)])
    shapes = [square(0), None, bow_tie, shapely.Point(9, 9), flat, square(10), square(11)]
    content = geojson(shapes, name=["A", "Gone", "Tie", "Dot", "Flat", " ", "A"])
    districts, account = READER.districts(content, "a.json")
    assert districts.names == ("A", "Tie", "Feature 6", "A")
    assert shapely.is_valid(districts.shapes).all()
    for told in ("no shape: 2", "1 point", "no area: 'Flat'", "'Tie'", "Feature 6", "row: 'A'"):
        assert told in " ".join(account.warnings)


def test_a_pile_of_districts_is_not_compared_pair_by_pair():
    index = ShapeIndex(np.array([square(0)] * 200))
    assert len(index.overlaps) < 20 * 200
    assert index.holders(np.array([0.5]), np.array([0.5]))[0].tolist() == list(range(200))


def test_too_many_districts_are_refused_unless_filtered():
    rows = (
        f'{row % 5000},"POLYGON(({row}e-2 0,{row}e-2 1,{row}1e-3 0,{row}e-2 0))"'
        for row in range(10_001)
    )
    text = "\n".join(["zone,wkt", *rows])
    with pytest.raises(InputError, match="10,001 districts; the limit is 10,000"):
        read_districts(io.StringIO(text))
    with warnings.catch_warnings(action="ignore"):
        assert len(read_districts(io.StringIO(text), where={"zone": 0})) == 3


def test_built_in_districts_are_filtered_by_any_name_of_a_place():
    states = read_districts("states", where={"country": "DE"})
    assert (len(states), states.spec) == (16, "states in Germany")
    assert READER.named_districts(states.spec) is states
    europe = read_districts("countries", where={"continent": "Europe"}).names
    assert {"France", "Russia", "Malta"} <= set(europe)
    assert not {"Turkey", "Morocco"} & set(europe)
    assert "Tirol (Austria)" in read_districts("states in Austria,Monaco").names


@pytest.mark.parametrize("text", ["countries", "states in UK;France;Spain;Norway;New Zealand"])
def test_built_in_districts_do_not_overlap(text):
    assert not len(ShapeIndex(np.array(read_districts(text).shapes)).overlaps)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("Malawi", {}, "states in Malawi"),
        ("absent.geojson", {}, "There is no file"),
        ("states", {"where": {"level": 1}}, "continent, country and name"),
        ("states", {"where": {"country": "Malawy"}}, "Did you mean Malawi"),
        ("countries in Texas", {}, "no countries in Texas"),
        ("countries", {"label": "name"}, "is not a file"),
        (b"lat,lon\n1,2\n", {}, "no polygons"),
        (7, {}, "not int"),
    ],
)
def test_refusals_name_their_cause(source, options, message):
    with pytest.raises(InputError, match=message):
        read_districts(source, **options)


def test_a_server_never_takes_text_for_a_path(tmp_path):
    (tmp_path / "a.json").write_bytes(geojson([square(0)]))
    with pytest.raises(InputError, match="built-in districts"):
        READER.named_districts(str(tmp_path / "a.json"))


def test_saved_districts_are_rebuilt_and_checked():
    first, _ = READER.districts(geojson([square(179.5), square(3)], name=["A", "B"]), "a.json")
    again = saved_districts(first.shapes, first.names, first.name, first.notes)
    assert (again.__geo_interface__, again.notes) == (first.__geo_interface__, first.notes)
    for shape in (None, shapely.Point(0, 0), shapely.box(0, 0, 1, 99)):
        with pytest.raises(InputError):
            saved_districts([shape], ["A"], "a.json")
