"""JSON, XML, workbooks and archives, and the failures and limits that all formats share."""

import gzip
import subprocess
import sys

import pytest

from sphcore._errors import InputError
from sphcore._files.reading import ColumnsUnclear, read_table_of_sites
from sphcore._limits import MAX_UPLOAD_BYTES
from tests.library.reading.samples import (
    as_json,
    collection,
    feature,
    kml,
    workbook,
    zipped,
    zipped_shapefile,
)

CSV = b"name,lat,lon\nA,1.5,2.5\nB,-3,4\n"
RECORDS = [{"name": "A", "lat": 1.5, "lon": 2.5}, {"name": "B", "lat": "-3", "lon": 4}]
POINTS = [feature("Point", [2.5, 1.5, 99], name="A"), feature("Point", [4, -3], name="B")]
KML = kml(
    "<Placemark><name>A</name><Point><coordinates> 2.5, 1.5,0 </coordinates></Point></Placemark>"
    "<Placemark><LineString><coordinates>0,0 1,1</coordinates></LineString></Placemark>"
    "<Placemark><name><![CDATA[B]]></name><LookAt><latitude>9</latitude></LookAt>"
    "<MultiGeometry><Point><coordinates>4,-3</coordinates></Point></MultiGeometry></Placemark>"
)
GPX = (
    b'<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">'
    b'<wpt lat="1.5" lon="2.5"><name>A</name></wpt><wpt lon="4" lat="-3"><name>B</name></wpt>'
    b'<trk><trkseg><trkpt lat="7" lon="8"/></trkseg></trk></gpx>'
)
SHEET = [["Our masts"], [], [None, "Name", "Lat", "Lon"], [None, "A", 1.5, 2.5], [None, "B", -3, 4]]
SAME = {
    "records": as_json(RECORDS),
    "wrapped records": as_json(
        {"bbox": [[0, 1], [2, 3], [4, 5]], "centre": {"lat": 0, "lon": 0}, "d": {"all": RECORDS}}
    ),
    "records beside a centre": as_json({"lat": 0, "lon": 0, "sites": RECORDS}),
    "grouped records": as_json({"east": RECORDS[:1], "west": RECORDS[1:]}),
    "keyed": as_json({"A": {"lat": 1.5, "lng": 2.5}, "B": {"lat": -3, "lng": 4}}),
    "keyed and wrapped": as_json({"s": {"A": {"y": 1.5, "x": 2.5}, "B": {"y": -3, "x": 4}}}),
    "nested fields": as_json([{"name": r["name"], "location": r | {"name": 0}} for r in RECORDS]),
    "a Point in each record": as_json([p["properties"] | {"at": p["geometry"]} for p in POINTS]),
    "lists by field": as_json({"name": ["A", "B"], "lat": [1.5, -3], "lon": [2.5, 4]}),
    "rows and columns": as_json(
        {"columns": ["name", "lat", "lon"], "data": [["A", 1.5, 2.5], ["B", -3, 4]]}
    ),
    "JSON Lines": b"\n".join(map(as_json, RECORDS)),
    "GeoJSON": as_json(collection(*POINTS, sphcore={"version": 1})),
    "GeoJSON with others": as_json(
        collection(feature(None, None), *POINTS, feature("LineString", [[0, 0], [1, 1]]))
    ),
    "wrapped GeoJSON": as_json({"result": collection(*POINTS)}),
    "GeoJSON sequence": b"\n".join(b"\x1e" + as_json(point) for point in POINTS),
    "KML": KML,
    "KML in UTF-16": ('<?xml version="1.0" encoding="UTF-16"?>' + KML.decode()).encode("utf-16"),
    "KMZ": zipped({"files/icon.png": b"\x89PNG", "doc.kml": KML}),
    "GPX": GPX,
    "xlsx": workbook(About=[["Read me"]], Sites=SHEET),
    "xlsx of unsplit lines": workbook(Sites=[[line] for line in CSV.decode().splitlines()]),
    "gzip": gzip.compress(CSV, mtime=0),
    "zip": zipped({"README.txt": "Hello", "__MACOSX/._a.csv": "x", "a.csv": CSV}),
    "shapefile": zipped_shapefile(points={"A": (2.5, 1.5), "B": (4, -3)}),
}


@pytest.mark.parametrize("data", SAME.values(), ids=SAME)
def test_format_is_found_from_the_content(data):
    sites = read_table_of_sites(data, name="misleading.csv").sites
    assert (sites.lat.tolist(), sites.lon.tolist()) == ([1.5, -3], [2.5, 4])
    assert sites.names == ("A", "B")


def test_a_sheet_is_chosen_by_name():
    book = workbook(About=[["Read me"]], Old=SHEET, New=[*SHEET, [None, "C", 5, 6]])
    assert read_table_of_sites(book).warnings == ("Read the sheet 'Old', not 'About', 'New'.",)
    chosen = read_table_of_sites(book, sheet="new")
    assert (chosen.sites.names, chosen.warnings) == (("A", "B", "C"), ())
    with pytest.raises(InputError, match="In the sheet 'About': No positions"):
        read_table_of_sites(book, sheet="About")
    with pytest.raises(InputError, match=r"called 'Nw'\. The workbook has 'About', 'Old', 'New'"):
        read_table_of_sites(book, sheet="Nw")
    with pytest.raises(InputError, match="not an xlsx workbook"):
        read_table_of_sites(CSV, sheet="New")


def test_what_was_left_out_is_reported():
    assert read_table_of_sites(SAME["GeoJSON with others"]).warnings == (
        "Only points are sites: ignored 1 line.",
        "Skipped 1 feature with no position: feature 1.",
    )
    assert read_table_of_sites(GPX).warnings == ("Only points are sites: ignored 1 track.",)


def test_geojson_keeps_names_and_digits_and_gives_weights():
    point = feature("Point", [0.1 + 0.2, 1 / 3], name=" '=007", population=12, lat=50, lon=60)
    reading = read_table_of_sites(as_json(point), weight=True)
    assert reading.sites.names == (" '=007",)
    assert [array.tolist() for array in reading.weighted] == [[0.1 + 0.2], [1 / 3], [12]]


def test_projected_points_are_converted():
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}}
    sites = read_table_of_sites(as_json(collection(feature("Point", [5e5, 0]), crs=crs))).sites
    assert (sites.lon[0], sites.lat[0]) == pytest.approx((3, 0), abs=1e-9)


def test_bare_pairs_in_json_have_no_default_order():
    with pytest.raises(ColumnsUnclear):
        read_table_of_sites(as_json({"A": [10.5, 20.5], "B": [30.5, 40.5]}))
    assert read_table_of_sites(b"[[120.5, 20.5], [30.5, 40.5]]").sites.lat.tolist() == [20.5, 40.5]


BAD = {
    "newer version": as_json(collection(*POINTS, sphcore={"version": 999})),
    "ends too early": as_json(RECORDS)[:-9],
    "nested too deeply": b"[" * 100_000,
    "empty": b"[]",
    "Record 1: 'nan'": b'[{"lat": NaN, "lon": 1}]',
    "Feature 2: the latitude is 95": as_json(collection(POINTS[0], feature("Point", [1, 95]))),
    "no points, only 1 polygon": as_json(feature("Polygon", [[[0, 0], [1, 0], [0, 1]]])),
    "entities": b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>',
    "XML is not valid": KML[:-9],
    "web page": b"<!DOCTYPE html><html><br></html>",
    "not text": bytes(range(256)) * 4,
    "damaged": SAME["KMZ"][:-30],
    "no file of a format that is read": zipped({"a.png": CSV, "b.png": CSV}),
    "Row 6: the latitude is 95": workbook(Sites=[*SHEET, [None, "C", 95, 1]]),
    "20,000,000 cells": zipped(
        {"xl/workbook.xml": "", "xl/worksheets/sheet1.xml": '<c r="XFD1048576"><v>1</v></c>'}
    ),
}


@pytest.mark.parametrize("message", BAD)
def test_failures_name_their_cause(message):
    with pytest.raises(InputError, match=message):
        read_table_of_sites(BAD[message])


def test_paths(tmp_path):
    with pytest.raises(InputError, match="folder"):
        read_table_of_sites(tmp_path)
    with pytest.raises(InputError, match="no file"):
        read_table_of_sites(str(tmp_path / "a.csv"))
    (tmp_path / "a.csv").write_bytes(CSV)
    assert read_table_of_sites(tmp_path / "a.csv", max_bytes=len(CSV)).positions == 2
    with pytest.raises(InputError, match="limit of 10 bytes"):
        read_table_of_sites(tmp_path / "a.csv", max_bytes=10)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"doc.kml": data})])
def test_an_archive_may_not_unpack_past_the_limit(pack):
    with pytest.raises(InputError, match="50 MB"):
        read_table_of_sites(pack(bytes(MAX_UPLOAD_BYTES + 1)))


@pytest.mark.parametrize(
    "data", [CSV, CSV + b"C,5,6\n" * 2000, SAME["GeoJSON"], SAME["xlsx"]], ids=range(4)
)
def test_the_limit_on_sites(data):
    with pytest.raises(InputError, match="limit of 1 sites"):
        read_table_of_sites(data, max_sites=1)


@pytest.mark.parametrize("kind", ["GeoJSON", "KML", "GPX"])
def test_too_many_points_are_refused_before_parsing(kind):
    with pytest.raises(InputError, match="more points than the limit of 1 sites"):
        read_table_of_sites(SAME[kind] + b"<not valid", max_sites=1)


def test_a_small_text_file_loads_no_heavy_library():
    script = (
        "import sys; from sphcore._files.reading import read_table_of_sites as read;"
        f"read({CSV!r});"
        "print(sorted({'pandas', 'pyproj', 'python_calamine'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
