import numpy as np
import pyproj
import pytest
import shapely

from sphcore import InputWarning, read_region
from sphcore._errors import InputError
from sphcore._files.content.account import NoPolygons, Preview
from sphcore._files.reading import polygons, read_table_of_sites
from tests.library.reading.samples import (
    as_json,
    collection,
    feature,
    kml,
    zipped,
    zipped_shapefile,
)


def read_polygons(source):
    features = polygons.read_polygon_features(source)
    return features.all_polygons, features.account(Preview((), ()))


def square(low, high):
    return [[low, low], [high, low], [high, high], [low, high], [low, low]]


def boundary(side, ring):
    text = "\n".join(f"{x},{y},0" for x, y in ring)
    return f"<{side}><LinearRing><coordinates>{text}</coordinates></LinearRing></{side}>"


SHELL, HOLE = square(0, 10), square(2, 8)
GEOMETRY = {"type": "Polygon", "coordinates": [SHELL, HOLE]}
KML = kml(
    f"<Placemark><Polygon>{boundary('innerBoundaryIs', HOLE)}"
    f"{boundary('outerBoundaryIs', SHELL)}</Polygon></Placemark>"
)
SAME = {
    "geometry": as_json(GEOMETRY),
    "unclosed": as_json(feature("Polygon", [SHELL[:-1], HOLE[:-1]])),
    "nested": as_json(collection(collection(feature("MultiPolygon", [[SHELL, HOLE]])))),
    "collection": as_json({"type": "GeometryCollection", "geometries": [GEOMETRY]}),
    "in a record": as_json([{"name": "A", "outline": GEOMETRY}]),
    "KML": KML,
    "KMZ": zipped({"doc.kml": KML}),
    "shapefile": zipped_shapefile(rings=[HOLE, SHELL], prj=pyproj.CRS(4326).to_wkt("WKT1_ESRI")),
}


@pytest.mark.parametrize("data", SAME.values(), ids=SAME)
def test_a_polygon_keeps_its_corners_and_hole(data):
    found, account = read_polygons(data)
    assert (found, account.notes) == ([shapely.Polygon(SHELL, [HOLE])], ())


@pytest.mark.parametrize("step", [1, -1])
def test_shapefile_rings_nest_whatever_their_winding(step):
    rings = [square(4, 5), SHELL, square(20, 22), HOLE, square(9, 12)]
    found, account = read_polygons(zipped_shapefile(rings=[ring[::step] for ring in rings]))
    assert [polygon.area for polygon in found] == [1, 64, 4, 9]
    assert "no .prj" in account.notes[0]


def test_projected_edges_keep_their_course():
    prj = pyproj.CRS(32631).to_wkt("WKT1_ESRI")
    (polygon,), account = read_polygons(zipped_shapefile(rings=[square(4e5, 6e5)], prj=prj))
    back = pyproj.Transformer.from_crs(4326, 32631, always_xy=True)
    corners = np.column_stack(back.transform(*shapely.get_coordinates(polygon).T))
    assert np.abs(corners - 5e5).max(axis=1) == pytest.approx(1e5, abs=1e-3)
    assert np.linalg.norm(np.diff(corners, axis=0), axis=1).max() < 5001
    assert "UTM zone 31N" in account.notes[0]
    assert "5 km" in account.notes[1]


def test_legacy_crs_member():
    crs = {"type": "name", "properties": {"name": "EPSG:3857"}}
    (polygon,), _ = read_polygons(
        as_json(collection(feature("Polygon", [square(0, 1e5)]), crs=crs))
    )
    assert polygon.bounds[2] == pytest.approx(np.degrees(1e5 / 6378137))


@pytest.mark.parametrize(
    "data", [b"lat,lon,pop\n1,2,3", b'[{"lat": 1, "lon": 2}]', as_json(feature("Point", [1, 2]))]
)
def test_tables_and_points_hold_no_polygon(data):
    with pytest.raises(NoPolygons):
        read_polygons(data)


BAD = {
    "projected metres": as_json(feature("Polygon", [square(4e5, 6e5)])),
    "latitude beyond 90": as_json(feature("Polygon", [square(0, 95)])),
    "Feature 1.*nan": as_json(feature("Polygon", [square(0, float("nan"))])),
    "pairs of numbers": as_json(feature("Polygon", SHELL)),
    "three corners": as_json(feature("Polygon", [SHELL[:2]])),
    "'Site grid' cannot be converted": zipped_shapefile(rings=[SHELL], prj='LOCAL_CS["Site grid"]'),
    "damaged": zipped({"a.shp": b"junk"}),
}


@pytest.mark.parametrize("message", BAD)
def test_failures_name_their_cause(message):
    with pytest.raises(InputError, match=message) as caught:
        read_polygons(BAD[message])
    assert not isinstance(caught.value, NoPolygons)


def test_the_limit_on_vertices(monkeypatch):
    monkeypatch.setattr(polygons, "MAX_REGION_VERTICES", 7)
    with pytest.raises(InputError, match="8 vertices; the limit is 7"):
        read_polygons(SAME["geometry"])


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def test_holes_and_kml_edges_across_the_date_line(tmp_path):
    hole = box(-178, -15, -172, -5)
    shell = boundary("outerBoundaryIs", box(170, -20, -170, 0))
    (tmp_path / "a.kml").write_bytes(
        kml(f"<Placemark><Polygon>{shell}{boundary('innerBoundaryIs', hole)}</Polygon></Placemark>")
    )
    (tmp_path / "a.json").write_bytes(as_json(feature("Polygon", [box(170, -20, 190, 0), hole])))
    sines = np.sin(np.radians([20, 15, 5]))
    area = np.radians(20) * sines[0] - np.radians(6) * (sines[1] - sines[2])
    with pytest.warns(InputWarning, match="short way"):
        assert read_region(tmp_path / "a.kml").area == pytest.approx(area, rel=1e-5, abs=0)
    assert read_region(tmp_path / "a.json").area == pytest.approx(area, rel=1e-5, abs=0)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_that_does_not_name_its_encoding(encoding):
    reading = read_table_of_sites(
        zipped_shapefile(points={"Ynys Môn": (-4, 53)}, encoding=encoding)
    )
    assert reading.sites.names == ("Ynys Môn",)
    assert any("guessed" in warning for warning in reading.warnings) == (encoding != "utf-8")
