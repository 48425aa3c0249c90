"""A program can tell notes and refusals apart without reading them, in any process."""

import pickle

import pytest
import shapely

from sphcore import InputError, InputWarning, read_districts, read_region, read_sites
from sphcore._errors import kind_of
from sphcore._files.reading import Account, read_table_of_sites
from sphcore._files.reading.point_table import read_point_table
from tests.library.reading.rasters import geotiff
from tests.library.reading.samples import frame, opened, written, zipped

TABLE = "name,lat,lon,type\nA,1.5,2.5,x\nB,1.5,2.5,x\nC,95,2.5,x\nD,3.5,4.5,y\nE,5.5,6.5,x\n"


def carried(value):
    return pickle.loads(pickle.dumps(value))


def test_notes_and_their_warning_have_kinds():
    with pytest.warns(InputWarning) as heard:
        sites = read_sites(opened(TABLE), where={"type": "x"}, skip_bad_rows=True)
    assert {note.kind: note.fields for note in carried(sites.notes) if kind_of(note)} == {
        "kept": {"count": 3, "total": 5, "noun": "row"},
        "merged": {"count": 1},
        "skipped": {"count": 1, "noun": "row", "places": (4,)},
    }
    (warning,) = (carried(each.message) for each in heard)
    assert (warning.kind, warning.fields["count"]) == ("merged", 1)
    assert list(map(kind_of, warning.fields["notes"])) == ["merged", "skipped"]


@pytest.mark.parametrize(
    ("read", "data", "kind", "fields"),
    [
        (read_sites, TABLE, "bad_row", {"noun": "row", "place": 4}),
        (read_region, TABLE, "bad_row", {"place": 4}),
        (read_sites, zipped({"a.csv": TABLE, "b.csv": TABLE}), "bad_row", {"place": 4}),
        (read_sites, "a,b\n1.25,2.25\n", "columns_unclear", {"columns": ("a", "b")}),
        (read_region, "lat,lon,pop,people\n1.5,2.5,3,4\n", "weight_unclear", {"layers": ()}),
        (read_sites, "1," * 2_500 + "1", "limit", {"limit": 2_000}),
        (read_region, "1," * 2_500 + "1", "limit", {"limit": 2_000}),
        (read_sites, geotiff(), "grid", {}),
        (read_sites, "%PDF-1.4", "format", {}),
        (read_sites, b"fgb\3fgb\0 and no more", "damaged", {}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_refusals_have_kinds(read, data, kind, fields):
    with pytest.raises(InputError) as refusal:
        read(opened(data))
    error = carried(refusal.value)
    assert (error.kind, str(error)) == (kind, str(refusal.value))
    assert {name: error.fields[name] for name in fields} == fields


def test_a_refusal_keeps_its_offers_and_preview_between_processes():
    with pytest.raises(InputError) as refusal:
        read_table_of_sites(b"easting,northing\n530000,180000\n")
    account = Account.of(carried(refusal.value))
    assert (account.asks, account.preview.columns) == ("choice", ("easting", "northing"))
    assert [offer.option for offer in account.offers] == ["crs"]


@pytest.mark.parametrize("form", ["text", "compiled"])
def test_a_limit_on_points_speaks_of_points(form):
    points = frame(shapely.points([1, 2, 3], [4, 5, 6]))
    data = written("FlatGeobuf", a=points) if form == "compiled" else TABLE.encode()
    with pytest.raises(InputError, match=r"more rows than the limit of 2 points\.$") as refusal:
        read_point_table(data, max_rows=2)
    assert (refusal.value.kind, refusal.value.fields["limit"]) == ("limit", 2)


@pytest.mark.filterwarnings("error")
def test_a_regions_mere_notes_are_no_warnings():
    boxes = frame(shapely.box([0, 2000], 0, [1000, 3000], 1000), 3857, type=["a", "b"])
    kept, converted = read_region(boxes, where={"type": "a"}).notes
    assert (kept.kind, "converted" in converted) == ("kept", True)


def test_overlapping_districts_have_their_kind():
    with pytest.warns(InputWarning) as heard:
        districts = read_districts(frame(shapely.box([0, 1], 0, [2, 3], 1), name=["A", "B"]))
    assert heard[0].message.kind == "overlap"
    assert "overlap" in map(kind_of, districts.notes)
