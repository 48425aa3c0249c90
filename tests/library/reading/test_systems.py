"""Files that are not in degrees, or that give their positions twice."""

import io
import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from rasterio.transform import Affine

import sphcore
from sphcore._files.positions.system_search import landing, search
from sphcore._files.reading import Account, read_table_of_sites
from tests.library.reading.test_misleading_files import heard

# Ordnance Survey's worked example, Caister water tower, and its position in ETRS89.
CAISTER, CAISTER_DEGREES = (651409.903, 313177.270), (1.716052, 52.657979)
BRITAIN = np.array([CAISTER, (363337, 151468), (312019, 376298)])


def degrees(crs, xy):
    return np.transpose(pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*xy.T))


def lonlat(sites):
    return np.column_stack([sites.lon, sites.lat])


def table(header, row, xy=BRITAIN):
    lines = (row.format(x=x, y=y, n=n) for n, (x, y) in enumerate(xy.tolist(), 1))
    return "\n".join([header, *lines]).lstrip().encode()


@pytest.mark.parametrize("crs", ["EPSG:27700", "epsg:27700", 27700, "27700", pyproj.CRS(27700)])
def test_a_national_grid_lands_where_its_surveyors_say(crs):
    sites, said = heard(sphcore.read_sites, table("name,E,N", "S{n},{x},{y}"), crs=crs)
    assert (lonlat(sites)[0], said) == (pytest.approx(CAISTER_DEGREES, abs=5e-5), "")
    assert "Great Yarmouth" in " ".join(sites.notes)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("name,Northing,Easting", "S{n},{y},{x}"),
        ("name,POINT_X,POINT_Y,Z", "S{n},{x},{y},12.5"),
        ("name,X Coordinate (State Plane),Y Coordinate (State Plane)", "S{n},{x},{y}"),
        ("pcd,oseast1m,osnrth1m,year", "S{n},{x},{y},2020"),
        ("name,latitude,longitude", "S{n},{y},{x}"),
        ("name,lat,lon,easting,northing", "S{n},0.5,0.5,{x},{y}"),
        ("name,wkt", "S{n},POINT ({x} {y})"),
        ("name,GKODE,GKODN,year", "S{n},{x},{y},2020"),
        ("", "S{n} {x} {y}"),
        ("name,x,y", 'S{n},"{x:,}","{y:,}"'),
        ("name;x;y", "S{n};{x:_};{y:_}"),
    ],
)
def test_the_forms_of_such_a_table(header, row):
    content = table(header, row).replace(b"_", b" " if ";" in header else b"_")
    if "0.5" not in row:
        with pytest.raises(sphcore.InputError, match="crs="):
            sphcore.read_sites(content)
    sites = heard(sphcore.read_sites, content, crs=27700)[0]
    assert lonlat(sites) == pytest.approx(degrees(27700, BRITAIN), abs=1e-12)
    assert sites.names == ("S1", "S2", "S3")


@pytest.mark.parametrize("is_large", [False, True])
def test_whole_metres_with_grouped_thousands(is_large, monkeypatch):
    monkeypatch.setattr("sphcore._files.formats.text.LARGE_LINES", 2 if is_large else 100)
    content = b"name;x;y\nA;363.337;151.468\nB;312.019;376.298\n"
    sites, said = heard(sphcore.read_sites, content, crs=27700)
    assert lonlat(sites) == pytest.approx(degrees(27700, BRITAIN[1:]))
    assert "separating thousands" in said


def test_swiss_apostrophes():
    sites = sphcore.read_sites("name;E;N\nBern;2’600’000;1'200'000\n".encode(), crs=2056)
    assert lonlat(sites)[0] == pytest.approx([7.438632, 46.951083], abs=2e-5)


def test_x_may_be_the_northing():
    xy = np.array([(3513000.0, 5403000), (3477000, 5553000)])
    sites, said = heard(sphcore.read_sites, table("X,Y", "{y},{x}", xy), crs=31467)
    assert lonlat(sites) == pytest.approx(degrees(31467, xy))
    assert "only that order fits" in said
    prague = b"X,Y\n-1043000,-742900\n"
    assert "only the other order fits" in heard(sphcore.read_sites, prague, crs=5514)[1]
    assert sphcore.read_sites(prague, crs=5514, lat="X").lat[0] == pytest.approx(50.087, abs=0.01)
    # Poland is square, so either order fits.
    poland = table("X,Y", "{x},{y}", np.array([(486000.0, 637000)]))
    assert "calls its northing X" in heard(sphcore.read_sites, poland, crs=2180)[1]
    sites, said = heard(sphcore.read_sites, poland, crs=2180, lat="X", lon="Y")
    assert (lonlat(sites)[0], said) == (pytest.approx([21.0, 52.23], abs=0.02), "")


def test_a_system_that_does_not_fit_is_told():
    content = table("x,y", "{x},{y}")
    for wrong in (2154, 2263):
        assert "outside the area" in heard(sphcore.read_sites, content, crs=wrong)[1]
    assert "kilometres" in heard(sphcore.read_sites, b"x,y\n463.3,151.4\n", crs="epsg 27700")[1]
    # Berlin lies in zone 33, but Germany's maps use zone 32 throughout.
    assert heard(sphcore.read_sites, b"x,y\n798000,5828000\n", crs=25832)[1] == ""
    sites, said = heard(sphcore.read_sites, b"x,y\n10.5,50.5\n", crs=27700)
    assert (sites.lon[0], "look like degrees" in said) == (10.5, True)
    for wrong in ("EPSG:99999999", "metres", "+proj=utm +zone=3 +nadgrids=/etc/passwd", 4978):
        with pytest.raises(sphcore.InputError, match="is not known"):
            sphcore.read_sites(content, crs=wrong)
    assert "is not a file" in heard(sphcore.read_region, "France", crs=27700)[1]


def test_bad_and_unknown_rows_in_a_grid():
    content = b"x,y\n363337,151468\n0,0\n,\nnear,151468\n312019,376298\n"
    with pytest.raises(sphcore.InputError, match="Row 5: 'near'"):
        sphcore.read_sites(content, crs=27700)
    with pytest.raises(sphcore.InputError, match="Row 5: its coordinates look like degrees"):
        sphcore.read_sites(content.replace(b"near,151468", b"-2.5,51.3"), crs=27700)
    sites, said = heard(sphcore.read_sites, content, crs=27700, skip_bad_rows=True)
    assert (len(sites), "no position: row 3" in said) == (2, True)


def test_a_row_of_totals_is_no_site():
    sites, said = heard(
        sphcore.read_sites, b"name,x,y\nA,3e5,1e5\nB,1e5,2e5\nTotal,4e5,3e5\n", crs=27700
    )
    assert (sites.names, "Row 4 is a total" in said) == (("A", "B"), True)


def test_degrees_on_an_older_datum_are_shifted():
    sites = sphcore.read_sites(b"lat,lon\n40,-100\n", crs="EPSG:4267")
    assert lonlat(sites) == pytest.approx(degrees(4267, np.array([[-100.0, 40]])), abs=1e-12)
    assert abs(sites.lon[0] + 100) > 3e-4


def shapefile(frame, folder):
    frame.to_file(folder / "a.shp")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for end in ("shp", "shx", "dbf"):
            archive.write(folder / f"a.{end}", f"a.{end}")
    return packed.getvalue()


def test_shapes_with_no_system_take_the_given_one_and_others_keep_theirs(tmp_path):
    points = gpd.GeoDataFrame({"name": list("ABC")}, geometry=shapely.points(BRITAIN), crs=27700)
    squares = points.set_geometry(points.buffer(500, cap_style="square"))
    geojson = json.dumps(points.__geo_interface__).encode()
    mislabelled = points.set_crs(4326, allow_override=True)
    for source in (shapefile(points, tmp_path), geojson, mislabelled, points):
        sites, said = heard(sphcore.read_sites, source, crs=27700)
        assert (lonlat(sites), said) == (pytest.approx(degrees(27700, BRITAIN)), "")
    sites, said = heard(sphcore.read_sites, points, crs=2154)
    assert lonlat(sites) == pytest.approx(degrees(27700, BRITAIN))
    assert "system of their own" in said
    polygons = shapefile(squares, tmp_path)
    assert sphcore.read_region(polygons, crs=27700).area * 6371**2 == pytest.approx(
        3, rel=6e-3, abs=0
    )
    assert sphcore.read_districts(polygons, crs=27700).names == ("A", "B", "C")
    people = table("x,y,population", "{x},{y},{n}")
    assert sphcore.read_region(people, crs=27700, inside=polygons).total == 6


@pytest.mark.parametrize(
    ("crs", "place", "datum"),
    [
        (3148, (105.85, 21.03), "Indian 1960"),
        (3148, (107.0, 16.0), ""),
        (4267, (10.0, 40.0), "North American Datum 1927"),
        (4214, (116.4, 39.9), "Beijing 1954"),
        (4490, (116.4, 39.9), ""),
        (2263, (-74.0, 40.7), ""),
    ],
)
def test_a_datum_that_is_not_shifted_is_named(crs, place, datum):
    own = pyproj.CRS(crs)
    x, y = pyproj.Transformer.from_crs(own.geodetic_crs, own, always_xy=True).transform(*place)
    point = gpd.GeoSeries([shapely.Point(x, y)], crs=crs)
    square = gpd.GeoSeries([shapely.box(x, y, x + 0.01, y + 0.01)], crs=crs)
    for reader, shapes in ((sphcore.read_sites, point), (sphcore.read_region, square)):
        found, said = heard(reader, shapes)
        assert (f"datum, '{datum}'" in said) if datum else ("datum" not in said)
        assert any(note.endswith(" to WGS 84.") for note in found.notes) == (not datum)


def geotiff(path, crs, left=10.0, top=50.0, size=1.0, **tags):
    shape = {"width": 2, "height": 2, "count": 1, "dtype": "int32"}
    with rasterio.open(
        path, "w", "GTiff", crs=crs, transform=Affine(size, 0, left, 0, -size, top), **shape
    ) as grid:
        grid.write(np.full((1, 2, 2), 10**6, "int32"))
        grid.update_tags(**tags)
    return path


def test_a_grid_of_points_takes_its_system_from_a_prj_or_from_the_user(tmp_path):
    path = geotiff(tmp_path / "a.tif", None, 363000, 152000, 1000, AREA_OR_POINT="Point")
    first = degrees(27700, np.array([[363500.0, 151500]]))[0]
    with pytest.raises(sphcore.InputError, match="crs="):
        sphcore.read_region(path)
    assert lonlat(sphcore.read_region(path, crs=27700))[0] == pytest.approx(first)
    path.with_suffix(".prj").write_text(pyproj.CRS(27700).to_wkt("WKT1_ESRI"))
    assert lonlat(sphcore.read_region(path))[0] == pytest.approx(first)


def test_a_null_shift_names_no_file(tmp_path):
    sinusoidal = "+proj=sinu +R=6371007.181 +nadgrids=@null +wktext"
    grid, said = heard(sphcore.read_region, geotiff(tmp_path / "a.tif", sinusoidal, 0, 1e6, 1e3))
    assert (grid.lat[0], said) == (pytest.approx(np.degrees(999_500 / 6371007.181)), "")
    sites = sphcore.read_sites(b"x,y\n0,999500\n", crs=sinusoidal)
    assert sites.lat[0] == pytest.approx(grid.lat[0])
    with pytest.raises(sphcore.InputError, match="another file"):
        sphcore.read_region(geotiff(tmp_path / "b.tif", sinusoidal.replace("@null", "@null,a.gsb")))


@pytest.mark.parametrize(
    ("address", "crs", "is_north_first"),
    [
        ("http://www.opengis.net/def/crs/EPSG/0/4258", 4258, True),
        ("http://www.opengis.net/def/crs/OGC/1.3/CRS84", 4326, False),
        ("http://www.opengis.net/def/crs/EPSG/0/28992", 28992, False),
        ("urn:ogc:def:crs:EPSG::3035", 3035, True),
    ],
)
def test_wkt_after_an_address_keeps_to_that_systems_order(address, crs, is_north_first):
    shapes = gpd.GeoSeries([shapely.Point(4.7, 52.1), shapely.box(4, 52, 4.01, 52.01)], crs=4326)
    flip = slice(None, None, -1 if is_north_first else 1)
    point, box = shapely.transform(shapes.to_crs(crs).array, lambda xy: xy[:, flip])
    records = json.dumps([{"name": "A", "shape": f"<{address}> {point}"}])
    for text in (f"name,wkt\nA,<{address}> {point}\n", f"<{address}> {point}", records):
        assert lonlat(sphcore.read_sites(text.encode()))[0] == pytest.approx([4.7, 52.1])
    region = sphcore.read_region(f'name,wkt\nA,"<{address}> {box}"\n'.encode())
    assert region.contains(4.005, 52.005)


@pytest.mark.parametrize("header", ["name,geopoint", "name,Record the place", "name;where"])
@pytest.mark.parametrize("rest", ["1203.4000244 4.0", "-3.5 12.25", "0 0", "35.5"])
def test_a_surveys_height_is_never_its_latitude(header, rest):
    mark = header[4]
    rows = f"{header}\nClinic A{mark}-13.9626 33.7741 {rest}\nB{mark}-15.7861 35.0058 {rest}\n"
    if " " not in rest:  # three numbers may be x, y and z
        with pytest.raises(sphcore.InputError, match="cannot be told"):
            sphcore.read_sites(rows.encode())
        return
    sites = heard(sphcore.read_sites, rows.encode())[0]
    assert lonlat(sites).tolist() == [[33.7741, -13.9626], [35.0058, -15.7861]]
    assert sites.names == ("Clinic A", "B")


def test_x_and_y_never_override_shapes():
    boxes = [shapely.box(-76, 42, -75.9, 42.1), shapely.box(-75.9, 42, -75.8, 42.1)]
    frame = gpd.GeoDataFrame(
        {"X": [5.25, 9.25], "Y": [-58.5, -54.5], "pop": [3, 4]}, geometry=boxes
    )
    text = frame.to_wkt().to_csv(index=False).encode()
    for source in (frame, text):
        with pytest.raises(sphcore.InputError, match=r"far from the file's own.*outlines=True"):
            sphcore.read_sites(source)
        assert sphcore.read_sites(source, outlines=True).lon == pytest.approx([-75.95, -75.85])
        assert heard(sphcore.read_region, source)[0].contains(-75.95, 42.05)
        assert heard(sphcore.read_region, source, weight="pop")[0].lat.min() > 42
        assert heard(sphcore.read_sites, source, lat="Y", lon="X")[0].lat[0] == -58.5
    own = frame.assign(X=[-75.95, -75.85], Y=42.05)
    assert heard(sphcore.read_sites, own)[0].lon.tolist() == [-75.95, -75.85]


def test_shapes_that_mirror_their_columns():
    lat, lon = np.array([45.41, 45.44]), np.array([-75.6, -75.68])
    for x, y, is_mirrored in ((lat, lon, True), (lon, lat, False)):
        points = gpd.GeoDataFrame({"lat": lat, "lon": lon}, geometry=shapely.points(x, y))
        discs = points.set_geometry(points.buffer(0.01))
        readings = [
            heard(sphcore.read_sites, points),
            heard(sphcore.read_sites, points.to_wkt().to_csv().encode()),
            heard(sphcore.read_sites, discs, outlines=True),
            heard(sphcore.read_region, discs),
        ]
        assert ["mirror" in said for _, said in readings] == [is_mirrored] * 4


def test_a_geopackages_log_is_read(tmp_path):
    path = tmp_path / "sites.gpkg"
    frame = gpd.GeoDataFrame({"name": list("ABC")}, geometry=shapely.points(BRITAIN), crs=27700)
    frame.to_file(path, SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode=WAL")
        database.execute("DELETE FROM sites WHERE name = 'B'")
        with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
            for name in ("sites.gpkg", "sites.gpkg-wal"):
                archive.write(tmp_path / name, name)
        before = path.read_bytes()
        for source in (path, tmp_path / "both.zip"):
            sites, said = heard(sphcore.read_sites, source)
            assert (sites.names, said) == (("A", "C"), "")
        assert path.read_bytes() == before
        alone, said = heard(sphcore.read_sites, before)
        assert (len(alone), "-wal" in said) == (3, True)
    assert heard(sphcore.read_sites, path)[1] == ""


@pytest.mark.parametrize("form", ["frame", "arrow", "gpkg", "fgb", "shp.zip", "parquet", "geojson"])
def test_long_whole_numbers_and_short_floats_keep_their_values(form, tmp_path):
    codes = [2**53 + 1, None, 617700169958293503]
    columns = {"cell": pd.array(codes, "Int64"), "share": np.float32([0.1, np.nan, 2.7])}
    source = gpd.GeoDataFrame(columns, geometry=shapely.points([1, 2, 3], 5), crs=4326)
    if form == "arrow":
        source = source.astype({"cell": "int64[pyarrow]", "share": "float[pyarrow]"})
    elif form != "frame":
        source, frame = tmp_path / f"a.{form}", source
        frame.to_parquet(source) if form == "parquet" else frame.to_file(source)
    sites = sphcore.read_sites(source)
    order = np.argsort(sites.lon)
    assert sites.columns["cell"][order].tolist() == codes
    if form != "shp.zip":  # whose writer stores the longer number
        assert sites.columns["share"][order].tolist() == [0.1, None, 2.7]
    assert sites.to_pandas()["cell"].tolist()[order[0]] == 2**53 + 1


def test_the_search_puts_the_systems_that_fit_first():
    with pytest.raises(sphcore.InputError) as caught:
        read_table_of_sites(b"x,y\n987000,211000\n")
    (offer,) = Account.of(caught.value).offers
    found = dict(search("state plane long island", offer.sample))
    assert "New York" in next(iter(found.values()))
    assert "New York" in found["EPSG:2263 NAD83 / New York Long Island (ftUS)"]
    assert found["EPSG:32118 NAD83 / New York Long Island"] == "outside its area"
    assert search("2263", offer.sample)[0][0].startswith("EPSG:2263 ")
    for typed in ("long island feet", "Brooklyn", "NAD_1983_StatePlane_New_York_Long_Island"):
        assert "New York" in search(typed, offer.sample)[0][1]
    assert search("102718", offer.sample)[0][0].startswith("ESRI:102718 ")
    assert "zone 36S" in search("utm zone 36 south", offer.sample._replace(xy=()))[0][0]
    crs, (row,), warnings = landing("EPSG:2263 NAD83 / New York Long Island (ftUS)", offer.sample)
    assert (crs, row[2], warnings) == ("EPSG:2263", "40.7458°N 73.9901°W", ())
