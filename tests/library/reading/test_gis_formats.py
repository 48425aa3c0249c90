"""The formats of GIS programs and station networks, their layers and coordinate systems."""

import gzip
import importlib.util
import math
import re

import pandas as pd
import pyproj
import pytest
import shapely

from sphcore import InputError, InputWarning, read_region, read_sites
from sphcore._files.formats import packages
from sphcore._files.reading import read_table_of_sites
from tests.library.reading.samples import (
    as_json,
    collection,
    feature,
    frame,
    kml,
    opened,
    parquet,
    rows,
    workbook,
    written,
    zipped,
    zipped_shapefile,
)

pytestmark = pytest.mark.filterwarnings("ignore::sphcore.InputWarning")

SITES = [("A", 2.5, 1.5), ("B", -4.25, -0.5)]
NAMES, LON, LAT = map(list, zip(*SITES, strict=True))
POINTS = frame(shapely.points(LON, LAT), name=NAMES, built=pd.to_datetime(["2020-01-02", None]))
R = 6378137
# Web Mercator by its own formulas.
X = [R * math.radians(lon) for lon in LON]
Y = [R * math.asinh(math.tan(math.radians(lat))) for lat in LAT]
MERCATOR = frame(shapely.points(X, Y), 3857, name=NAMES)
TABLE = pd.DataFrame({"name": NAMES, "lon": LON, "lat": LAT})
CSV = TABLE.to_csv(index=False)
BOX = shapely.box(10, 0, 13, 30)
BOX_AREA = math.radians(3) / 2
AREAS = frame([BOX], name=["Park"], opened=[pd.Timestamp("2020-01-02")])


def esri(geometries, reference, **members):
    pairs = zip(NAMES, geometries, strict=False)
    features = [{"attributes": {"NAME": name}, "geometry": shape} for name, shape in pairs]
    return as_json({"spatialReference": reference, "features": features, **members})


def topology(arcs=(), **objects):
    transform = {"scale": [0.25, 0.5], "translate": [-10, -5]}
    return as_json({"type": "Topology", "transform": transform, "arcs": arcs, "objects": objects})


TOPO_POINTS = {
    "type": "GeometryCollection",
    "geometries": [
        {"type": "Point", "coordinates": [50, 13], "properties": {"name": "A"}},
        {"type": "MultiPoint", "coordinates": [[23, 9]], "properties": {"name": "B"}},
    ],
}
TOPO_ARCS = [[[80, 10], [12, 0], [0, 60]], [[80, 10], [0, 60], [12, 0]]]
TOPO_BOX = {"type": "MultiPolygon", "arcs": [[[0, -2]]]}
ESRI_XY = [{"x": x, "y": y} for x, y in zip(X, Y, strict=True)]
SINEX = """%=SNX 2.02 XQX
+SITE/ID
*CODE PT __DOMES__ T _STATION DESCRIPTION__ APPROX_LON_ APPROX_LAT_ _APP_H_
 A     A 99000M001 P Hill 12                  2 30  0.0   1 30  0.0   100.5
 B     A --------- P Vale                   355 45  0.0  -0 30  0.0   -20.5
-SITE/ID
"""


def station(code, lon, lat, start="2020"):
    channel = "<Channel><Latitude>9</Latitude><Longitude>9</Longitude></Channel>"
    position = f"<Latitude>{lat}</Latitude><Longitude>{lon}</Longitude>"
    return f'<Station code="{code}" startDate="{start}">{channel}{position}</Station>'


STATIONS = (
    '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1"><Network code="XQ">'
    f"{station(*SITES[0])}{station('A', 7, 7, '1999')}{station(*SITES[1])}"
    "</Network></FDSNStationXML>"
)
SAME = {
    "GeoPackage": lambda: written("GPKG", areas=AREAS, masts=POINTS),
    "projected GeoPackage": lambda: gzip.compress(written("GPKG", masts=MERCATOR)),
    "a GeoPackage's plain table": lambda: written("GPKG", masts=TABLE),
    "FlatGeobuf": lambda: written("FlatGeobuf", masts=MERCATOR),
    "shapefiles": lambda: zipped(
        written("ESRI Shapefile", areas=AREAS[["name", "geometry"]], masts=MERCATOR)
    ),
    "Parquet": lambda: parquet(TABLE.assign(at=pd.Timestamp("2020-01-02 03:04:05.000000006"))),
    "GeoParquet": lambda: parquet(MERCATOR),
    "GeoParquet as GeoArrow": lambda: parquet(POINTS, geometry_encoding="geoarrow"),
    "ESRI JSON": lambda: esri(ESRI_XY, {"wkid": 102100}),
    "ESRI JSON with a decimal code": lambda: esri(ESRI_XY, {"wkid": 3857.0}),
    "ESRI JSON with WKT": lambda: esri(ESRI_XY, {"wkt": pyproj.CRS(3857).to_wkt("WKT1_ESRI")}),
    "ESRI JSON by feature": lambda: esri(
        [xy | {"spatialReference": {"wkid": 3857}} for xy in ESRI_XY], None
    ),
    "ESRI multipoints": lambda: esri([{"points": [xy]} for _, *xy in SITES], {"wkid": 4326}),
    "TopoJSON": lambda: topology(TOPO_ARCS, park=TOPO_BOX, masts=TOPO_POINTS),
    "TopoJSON of single points": lambda: (
        topology(masts=TOPO_POINTS)
        .replace(b"MultiPoint", b"Point")
        .replace(b"[[23, 9]]", b"[23, 9]")
    ),
    "mixed WKT, unquoted": lambda: (
        "WKT,name\nPOLYGON ((0 0, 1 0, 1 1, 0 0)),C\n"
        "POINT Z (2.5 1.5 7),A\nGEOMETRYCOLLECTION (POINT (-4.25 -0.5), LINESTRING (0 0, 1 1)),B\n"
    ),
    "mixed WKT in a workbook": lambda: workbook(
        S=[["name", "shape"], ["C", BOX.wkt], ["A", "POINT (2.5 1.5)"], ["B", "POINT (-4.25 -0.5)"]]
    ),
    "WKT with an SRID": lambda: (
        "name;geom\n"
        + "".join(f"{n};SRID=3857;POINT({x} {y})\n" for n, x, y in zip(NAMES, X, Y, strict=True))
    ),
    "a route beside each site": lambda: TABLE.assign(way="LINESTRING (0 0, 1 1)").to_csv(),
    "R, unquoted": lambda: '"","name","geometry"\n"1","A",c(2.5, 1.5)\n"2","B",c(-4.25, -0.5)\n',
    "R in a workbook": lambda: workbook(
        S=[["name", "geometry"], ["A", "c(2.5, 1.5, 30)"], ["B", "c(-4.25, -0.5, 2)"]]
    ),
    "GTFS": lambda: zipped(
        {
            "feed/shapes.txt": "shape_id,shape_pt_lat,shape_pt_lon\n1,5.5,6.5\n",
            "feed/stop_times.txt": bytes(60_000_000),  # past the limit, but never unpacked
            "feed/stops.txt": "stop_id,stop_name,stop_lon,stop_lat\n7,A,2.5,1.5\n8,B,-4.25,-0.5",
        }
    ),
    "a zipped workbook": lambda: zipped({"a.xlsx": workbook(S=[list(TABLE), *SITES])}),
    "SINEX": lambda: SINEX,
    "SINEX with the sign on the minutes": lambda: SINEX.replace("-0 30", " 0-30"),
    "SINEX with old line ends": lambda: SINEX.replace("\n", "\r"),
    "StationXML": lambda: STATIONS,
}


def assert_sites(sites):
    assert list(sites.names) == NAMES
    assert [*sites.lon, *sites.lat] == pytest.approx(LON + LAT, abs=1e-9)


@pytest.mark.parametrize("kind", SAME)
def test_each_format_gives_the_same_sites(kind):
    assert_sites(read_sites(opened(SAME[kind]())))


@pytest.mark.parametrize("kind", [k for k in SAME if re.search("WKT|R[, ]|SINEX|XML|route", k)])
def test_confirming_the_columns_that_were_found_changes_nothing(kind):
    content = opened(SAME[kind]()).read()
    found = read_table_of_sites(content).preview
    assert_sites(read_table_of_sites(content, lat=found.lat, lon=found.lon).sites)


@pytest.mark.parametrize(
    "given", [POINTS, MERCATOR, TABLE, TABLE.set_index("name"), MERCATOR.set_index("name").geometry]
)
def test_frames_give_the_same_sites(given):
    assert_sites(read_sites(given))


RINGS = [list(BOX.exterior.coords)]
LONG_WKT = shapely.segmentize(BOX, 0.005).wkt
REGIONS = {
    "GeoPackage": lambda: written("GPKG", masts=POINTS, areas=AREAS),
    "FlatGeobuf": lambda: written("FlatGeobuf", areas=AREAS.to_crs(3857)),
    "shapefiles": lambda: zipped(
        written("ESRI Shapefile", a=POINTS[["geometry"]], b=AREAS[["geometry"]])
    ),
    "GeoParquet": lambda: parquet(AREAS),
    "GeoArrow": lambda: parquet(AREAS, geometry_encoding="geoarrow"),
    "TopoJSON": lambda: topology(TOPO_ARCS, masts=TOPO_POINTS, park=TOPO_BOX),
    "ESRI rings": lambda: as_json({"rings": RINGS, "spatialReference": {"wkid": 4326}}),
    "a WKT file": lambda: BOX.wkt.replace(", ", ",\n"),
    "WKT lines": lambda: f"{shapely.box(10, 0, 11, 30)}\n{shapely.box(11, 0, 13, 30)}\n",
    "WKT with an SRID": lambda: f"SRID=3857;{AREAS.to_crs(3857).geometry[0]}",
    "WKT with SRID 4326": lambda: f"id;geom\n1;SRID=4326;{BOX}",
    "a long cell": lambda: f'id,the_geom\n1,"{LONG_WKT}"\n2,"POINT (1 2)"\n',
    "WKT in JSON": lambda: as_json([{"name": "Park", "wkt": BOX.wkt}]),
    "WKT in a workbook": lambda: workbook(Read=[["me"]], Areas=[["name", "wkt"], ["P", BOX.wkt]]),
}


@pytest.mark.parametrize("kind", REGIONS)
def test_each_format_gives_the_same_region(kind):
    assert read_region(opened(REGIONS[kind]())).area == pytest.approx(BOX_AREA, rel=1e-6, abs=0)


@pytest.mark.parametrize("given", [AREAS, AREAS.to_crs(3857), AREAS.to_crs(3857).geometry, BOX])
def test_a_frame_with_a_crs_and_dates_is_a_region(given):
    assert read_region(given).area == pytest.approx(BOX_AREA, rel=1e-6, abs=0)


def test_a_frame_of_points_is_weighted_points():
    people = read_region(MERCATOR.assign(population=[3, 4]))
    assert [*people.lon, *people.weights] == pytest.approx([*LON, 3, 4])


def test_a_wkt_file_of_points():
    sites = read_sites(opened("MULTIPOINT ((2.5 1.5), (-4.25 -0.5))\nPOINT (7 8)\nPOINT EMPTY"))
    assert (sites.lon.tolist(), sites.lat.tolist()) == ([*LON, 7], [*LAT, 8])


def test_layers_are_offered_and_chosen():
    package = written("GPKG", old=POINTS[:1], areas=AREAS, new=POINTS)
    with pytest.warns(InputWarning, match="layer 'old', not 'areas', 'new'.*pass layer="):
        assert len(read_sites(opened(package))) == 1
    assert_sites(read_sites(opened(package), layer="NEW"))
    with pytest.raises(InputError, match=r"No layer is called 'nw'\. The file has 'old', 'areas'"):
        read_sites(opened(package), layer="nw")
    with pytest.raises(InputError, match=r"In the layer 'areas'.*outlines=True.*layer="):
        read_sites(opened(package), layer="areas")
    with pytest.raises(InputError, match="'new' was chosen, but the file has none"):
        read_sites(opened(CSV), layer="new")

    archive = zipped({"notes.txt": "Hello", "maps.gpkg": package, "more/masts.csv": CSV})
    assert_sites(read_sites(opened(archive)))
    assert_sites(read_sites(opened(archive), layer="masts"))
    reading = read_table_of_sites(archive, layer="maps.gpkg/new")
    assert_sites(reading.sites)
    assert reading.preview.layer == "maps.gpkg/new"
    assert {"maps.gpkg/old", "more/masts.csv"} < set(reading.preview.layers)


@pytest.mark.parametrize("option", ["sheet", "layer"])
def test_a_sheet_is_chosen_for_weights(option):
    head = ["lat", "lon", "people"]
    book = workbook(Old=[head, [1.5, 2.5, 7]], New=[head, [1.5, 2.5, 9]])
    assert read_region(opened(book), **{option: "New"}).weights.tolist() == [9]


def test_a_kmz_whose_root_only_links_to_its_placemarks():
    mark = "<Placemark><Point><coordinates>2.5,1.5</coordinates></Point></Placemark>"
    archive = zipped({"files/a.kml": kml(mark), "doc.kml": kml("<NetworkLink/>")})
    assert read_sites(opened(archive)).lon.tolist() == [2.5]


def test_parquet_without_pyarrow_says_what_to_install(monkeypatch):
    assert packages.find_spec is importlib.util.find_spec
    monkeypatch.setattr(packages, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"Parquet.*pip install pyarrow"):
        read_sites(opened(parquet(TABLE)))


@pytest.mark.parametrize(
    ("name", "encoding", "cpg", "language"),
    [
        ("Łódź", "iso8859-2", "ISO 88592", 0),
        ("Łódź", "cp1250", "ANSI 1250", 0x03),
        ("Тверь", "cp866", "OEM 866", 0),
        ("Тверь", "cp1251", None, 0xC9),
        ("東京", "cp932", None, 0x13),
        ("Århus", "cp865", "zlib", 0x66),
        ("Köln", "utf-8", None, 0x57),
    ],
)
def test_a_shapefile_names_its_encoding(name, encoding, cpg, language):
    data = zipped_shapefile(points={name: (1, 2)}, encoding=encoding, cpg=cpg, language=language)
    reading = read_table_of_sites(data)
    assert reading.sites.names == (name,)
    assert not any("guessed" in warning for warning in reading.warnings)


def test_a_shapefile_needs_only_its_shp():
    parts = written("ESRI Shapefile", a=POINTS[["geometry"]])
    assert read_sites(opened(zipped({"a.shp": parts["a.shp"]}))).lon.tolist() == LON
    with pytest.raises(InputError, match="cut short"):
        read_sites(opened(zipped(parts | {"a.dbf": parts["a.dbf"][:-9]})))


@pytest.mark.parametrize("reader", [read_sites, read_region])
def test_a_projected_shapefile_without_its_prj_is_told_to_bring_it(reader):
    shapes = MERCATOR if reader is read_sites else AREAS[["geometry"]].to_crs(3857)
    parts = written("ESRI Shapefile", a=shapes)
    del parts["a.prj"]
    with pytest.raises(InputError, match=r"projected metres.*together with its \.prj\. To .* crs="):
        reader(opened(zipped(parts)))


MOON = 1737400


@pytest.mark.parametrize(
    ("crs", "given", "lonlat", "body"),
    [
        ("IAU_2015:30100", (23.5, 0.7), (23.5, 0.7), "the Moon.*1737.4"),
        ("IAU_2015:30110", (MOON * math.pi / 4, MOON * math.pi / 6), (45, 30), "the Moon"),
        ("IAU_2015:49901", (222.6, -4.6), (137.4, -4.6), "Mars.*3389.5"),  # counts to the west
        ("IAU_2015:49902", (137.4, -4.6), (137.4, -4.6), "Mars"),
        ("ESRI:104905", (137.4, -4.6), (137.4, -4.6), "Mars"),
        ("IAU_2015:29900", (10, 20), (10, 20), "another body.*6051.8"),
    ],
)
def test_other_bodies_keep_their_own_degrees(crs, given, lonlat, body):
    with pytest.warns(InputWarning, match=body):
        sites = read_sites(frame([shapely.Point(given)], crs))
    assert (sites.lon[0], sites.lat[0]) == pytest.approx(lonlat, abs=1e-9)


def test_a_truncated_answer_of_a_service_is_told():
    with pytest.warns(InputWarning, match="only its first 2 features"):
        read_sites(opened(esri(ESRI_XY, {"wkid": 3857}, exceededTransferLimit=True)))


def test_outlines_count_as_sites_on_request():
    notched = shapely.box(0, 0, 4, 2).difference(shapely.box(0.5, 0.5, 1.5, 1.5))
    across = [[[179, 4], [-177, 4], [-177, 6], [179, 6]]]
    data = as_json(
        collection(
            feature("Point", [7, 8], name="A"),
            feature("Polygon", shapely.geometry.mapping(notched)["coordinates"], name="B"),
            feature("MultiPolygon", [across], name="C"),
        )
    )
    with pytest.warns(InputWarning, match="ignored 2 polygons.*pass outlines=True"):
        assert len(read_sites(opened(data))) == 1
    middle = (8 * 2 - 1 * 1) / 7
    assert rows(read_sites(opened(data), outlines=True)) == [
        ("A", 7, 8),
        ("B", pytest.approx(middle), pytest.approx(1)),
        ("C", pytest.approx(-179), pytest.approx(5)),
    ]
    parts = written(
        "ESRI Shapefile",
        a=frame([shapely.affinity.scale(notched, R, R / 1e3, origin=(0, 0))], 3857),
    )
    sites = read_sites(opened(zipped(parts)), outlines=True)
    assert sites.lon[0] == pytest.approx(math.degrees(middle))


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"\x89HDF\r\n\x1a\n", "HDF"),
        (f"name,geom\nA,{shapely.Point(1, 2).wkb_hex}\n", "WKB"),
        (b"CDF\x01\0\0\0\0", "NetCDF"),
        (gzip.compress(b"X\n\0\0\0\x03\0\x04"), "R data"),
        (b"7z\xbc\xaf\x27\x1c", "7z"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader", "PBF"),
        (b'Version 300\nCharset "Neutral"\nColumns 1\nData\nPoint 1.5 2.5\n', "MapInfo"),
        (b"  0\nSECTION\n  2\nENTITIES\n", "DXF"),
        (b"\x03\x7e\x0c\x17\x02\0\0\0A\0)\0\0\0", "dBASE"),
        (b'<?xml version="1.0"?>\n<ogr:FeatureCollection xmlns:ogr="a"/>', "GML"),
        (b"<OGRVRTDataSource><OGRVRTLayer/></OGRVRTDataSource>", "VRT"),
        (zipped({"a.gdb/a00000001.gdbtable": "", "a.gdb/gdb": ""}), "File Geodatabase"),
        (zipped({"word/document.xml": "<a/>", "[Content_Types].xml": "<a/>"}), "Word"),
        (b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"), "Word"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(data, name):
    for reader in (read_sites, read_region):
        with pytest.raises(InputError, match=f"The file is .*{re.escape(name)}.*not read"):
            reader(opened(data))
