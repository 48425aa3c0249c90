"""Where a file does not show a position, the reader asks. Where a row is bad, it says why."""

import numpy as np
import pytest

from sphcore import InputError, InputWarning, read_region, read_sites
from sphcore._files.reading import ColumnsUnclear, read_table_of_sites
from tests.library.reading.samples import as_json, collection, feature, kml, opened, rows


def read(text, **options):
    return read_table_of_sites(opened(text), **options)


BODY = "A,120.2512,21.5431\nB,-70.5033,33.2519\nC,10.1234,12.7512\n"


@pytest.mark.parametrize(
    "other", ["cos", "colatitude", "co-latitude", "CoLat", "cos(lat)", "sin_lat", "temp", "Wert"]
)
@pytest.mark.parametrize("form", ["commas", "a comment", "spaces"])
def test_one_named_coordinate_does_not_make_its_neighbour_the_other(other, form):
    text = f"name,lon,{other}\n{BODY}"
    text = {"commas": text, "a comment": f"# {text}", "spaces": f"# {text.replace(',', ' ')}"}[form]
    with pytest.raises(ColumnsUnclear, match="no column is named as the latitude"):
        read(text)
    with pytest.raises(ColumnsUnclear, match="Only one"):
        read(text, lon=2)


@pytest.mark.parametrize("header", ["name,RA,vel", "name,x,value", "name,pressure,temperature"])
def test_other_quantities_are_no_position(header):
    with pytest.raises(ColumnsUnclear):
        read(f"{header}\n{BODY}")


def test_what_does_show_the_other_coordinate():
    expected = [21.5431, 33.2519, 12.7512]
    assert read(f"name,lon,y\n{BODY}").sites.lat.tolist() == expected
    assert read(f"name,Wert,lat\n{BODY}", lon="Wert").sites.lat.tolist() == expected
    assert read("name,lon,Wert\nA,120.25 E,21.5 S\n").sites.lat.tolist() == [-21.5]
    chosen = read(f"name,lon,colatitude\n{BODY}", lat=3, lon=2)
    assert chosen.sites.lat == pytest.approx(90 - np.array(expected))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("latitudeE7,longitudeE7", "514821000,-31794000"),
        ("latE7,lngE7", f"514821000,{2**32 - 31794000}"),
        ("lat_e6,lon_e6", "51482100,-3179400"),
        ("latitudeE7,longitudeE7", "51.4821,-3.1794"),
    ],
)
def test_scaled_integers(header, cells):
    assert rows(read(f"{header}\n{cells}\n").sites) == [("Site 1", -3.1794, 51.4821)]


def listing(lat, lon, digits):
    return "lat,lon\n" + "".join(
        f"{a:.{digits}f},{b:.{digits}f}\n" for a, b in zip(lat, lon, strict=True)
    )


@pytest.mark.parametrize("form", ["DD.MM", "DD.MMSS"])
def test_minutes_written_as_a_fraction(form):
    rng = np.random.default_rng(1)
    degrees, (minutes, seconds) = rng.integers(50, 54, (2, 40)), rng.integers(0, 60, (2, 2, 40))
    seconds, sign = seconds * (form == "DD.MMSS"), np.array([[1], [-1]])
    text = listing(*(sign * (degrees + minutes / 100 + seconds / 1e4)), 4)
    with pytest.warns(InputWarning, match=f"minutes.*angles='{form}'"):
        read_sites(opened(text))
    assert read(text, angles="decimal").warnings == ()
    sites = read(text, angles=form).sites
    true = sign * (degrees + minutes / 60 + seconds / 3600)
    assert np.array([sites.lat, sites.lon]) == pytest.approx(true, abs=1e-9)
    with pytest.raises(InputError, match=r"Row 42: 52\.75 .* minutes pass 59"):
        read(text + "52.75,5.1\n", angles=form)
    with pytest.raises(InputError, match=r"Use DD\.MM"):
        read(text, angles="minutes")


def test_decimal_degrees_are_not_suspected():
    rng = np.random.default_rng(2)
    towns = rng.uniform(0, 0.2, (2, 500)) + np.array([[48.1, 52.3], [11.3, 13.2]]).repeat(250, 1)
    halves = np.mgrid[0:20:0.5, 0:20:0.5].reshape(2, -1)[:, 1:]
    for lat, lon in [towns, halves, *rng.uniform(-60, 60, (200, 2, 9))]:
        assert read(listing(lat, lon, 5)).warnings == ()


@pytest.mark.parametrize(
    ("header", "row", "names"),
    [
        ("country_name,station_name", "Norland,{}", "ABCD"),
        ("name,branch", "Corner Shop,{}", "ABCD"),
        ("city,clinic", "Town {1},{0}", "ABCD"),
        ("id,name", "X{2},{0}", "ABCD"),
        ("time,Wert", "2020-01-0{2}T10:00,{0}", "ABCD"),
        ("name,code", "{1},X{2}", "0011"),  # two of a name are ordinary
    ],
)
def test_names_come_from_the_column_that_differs(header, row, names):
    lines = [f"{row.format(name, n // 2, n)},{n}.5,7.5" for n, name in enumerate("ABCD")]
    assert read("\n".join([f"{header},lat,lon", *lines])).sites.names == tuple(names)


def test_a_name_may_repeat_in_the_rows_of_one_place():
    lines = [f"{'AB'[n % 2]},{'abcdefgh'[n]},{n % 2}.5,7.5" for n in range(8)]
    assert read("\n".join(["name,observer,lat,lon", *lines])).sites.names == ("A", "B")


def corners(lon, lat):
    steps = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return [{"lon": lon + x / 64, "lat": lat + y / 64} for x, y in steps]


def element(kind, number, name=None, **members):
    return {"type": kind, "id": number, **({"tags": {"name": name}} if name else {}), **members}


SQUARE = corners(10, 20)
NODES = [element("node", n, **corner) for n, corner in enumerate(SQUARE[:4])]
BOUNDS = {"minlon": 9.5, "maxlon": 10.5, "minlat": 19.5, "maxlat": 20.5}
HALVES = [{"type": "way", "ref": n, "role": "outer"} for n in (7, 8)]
OVERPASS = {
    "center": [element("way", 1, "B", center={"lon": 10, "lat": 20}, nodes=[0, 1, 2, 3, 0])],
    "geom": [element("way", 1, "B", geometry=SQUARE, bounds=BOUNDS)],
    "bb": [element("way", 1, "B", bounds=BOUNDS)],
    "nodes": [element("way", 1, "B", nodes=[0, 1, 2, 3, 0]), *NODES, element("way", 1)],
    "a line": [element("way", 1, "B", nodes=[0, 2]), *NODES],
    "a relation": [
        element("relation", 1, "B", members=HALVES),
        element("way", 7, nodes=[0, 1, 2]),
        element("way", 8, nodes=[0, 3, 2]),
        *NODES,
    ],
    "a relation with geom": [
        element("relation", 1, "B", members=[HALVES[0] | {"geometry": SQUARE}])
    ],
}


@pytest.mark.parametrize("form", OVERPASS)
def test_overpass_gives_one_site_for_each_tagged_element(form):
    data = as_json({"elements": [element("node", 99, "A", lon=1, lat=2), *OVERPASS[form]]})
    reading = read(data)
    assert (rows(reading.sites), reading.warnings) == ([("A", 1, 2), ("B", 10, 20)], ())


def test_overpass_tells_of_elements_that_it_cannot_place():
    elements = [{"type": kind, "lat": 1, "lon": 2} for kind in ("node", "Node.", "count")]
    with pytest.warns(InputWarning, match="Ignored 1 element of another type.*'Node.'"):
        read_sites(opened(as_json({"elements": elements})))


def test_overpass_in_xml_and_as_a_region():
    nodes = "".join(f'<node id="{n["id"]}" lat="{n["lat"]}" lon="{n["lon"]}"/>' for n in NODES)
    way = "".join(f'<nd ref="{n}"/>' for n in (0, 1, 2, 3, 0))
    text = f'<osm version="0.6">{nodes}<way id="1">{way}<tag k="name" v="B"/></way></osm>'
    assert rows(read(text).sites) == [("B", 10, 20)]
    area = np.radians(1 / 32) ** 2 * np.cos(np.radians(20))
    for data in (text, as_json({"elements": OVERPASS["a relation"]})):
        region = read_region(opened(data))
        assert region.area == pytest.approx(area, rel=1e-5, abs=0)
        assert "tagged element" in region.notes[0]


GOOD = "".join(f"S{n},{n}.25,{n}.75\n" for n in range(1, 41))
POINTS = [feature("Point", [n + 0.75, n + 0.25]) for n in range(1, 41)]
MARK = "<Placemark><Point><coordinates>{}</coordinates></Point></Placemark>"
MARKS = "".join(MARK.format(f"{n}.75,{n}.25") for n in range(1, 41))
RECORDS = "".join(f'{{"lat": {n}.25, "lon": {n}.75}}\n' for n in range(1, 41))
SHAPES = "".join(f"MULTIPOINT ({n}.75 {n}.25, {n}.75 {n}.25)\n" for n in range(1, 41))
BAD_ROWS = {
    "Row 2: 'abc' is not a valid latitude": f"name,lat,lon\nX,abc,1\n{GOOD}",
    "Row 2: '41°77′N' .* minutes pass 59": f"name,lat,lon\nX,41°77′N,1\n{GOOD}",
    "Row 2: '410099N' .* seconds pass 59": f"name,lat,lon\nX,410099N,1\n{GOOD}",
    "Row 2: the latitude is 95": f"name,lat,lon\nX,95,1\nY,96,1\n{GOOD}",
    "Row 2: the longitude is 400": f"name,lat,lon\nX,5,400\n{GOOD}",
    "Row 2: the latitude '5 E' has the other": f"name,lat,lon\nX,5 E,4 N\n{GOOD}",
    "Row 42 has 4 cells": f"name,lat,lon\n{GOOD}X,Y,5.5,6\n",
    "Row 2: a quotation mark": f'name,lat,lon\n"X,5,4\n{GOOD}',
    "Feature 1: the point '.1.' has one": as_json(collection(feature("Point", [1]), *POINTS)),
    "Feature 1: 'blob' is not a point": as_json(collection(feature("Blob", [1]), *POINTS)),
    "Placemark 1: 'x' is not": kml(MARK.format("x") + MARKS),
    "Line 41: the JSON is not valid": RECORDS + '{"lat": 1.',
    "Row 41: 'POLYGON ..1 2, x..' is not": SHAPES + "POLYGON ((1 2, x))\n",
}


@pytest.mark.parametrize("cause", BAD_ROWS)
def test_a_bad_row_is_refused_with_its_cause_or_skipped_and_listed(cause):
    with pytest.raises(InputError, match=f"{cause}.*pass skip_bad_rows=True"):
        read_sites(opened(BAD_ROWS[cause]))
    with pytest.warns(InputWarning, match=rf"Skipped \d bad \w+\. {cause}") as caught:
        sites = read_sites(opened(BAD_ROWS[cause]), skip_bad_rows=True)
    assert "with no position" not in str(caught[0].message)
    assert sites.lat.tolist() == [n + 0.25 for n in range(1, 41)]


def test_every_skipped_row_is_listed():
    (warning,) = read("name,lat,lon\n" + "X,?!,1\n" * 8 + GOOD, skip_bad_rows=True).warnings
    assert warning.startswith("Skipped 8 bad rows. Row 2: ")
    assert warning.endswith("The others: 7, 8, 9.")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lat,lon\n80.5,10.5\n100.5,20.5\n120.5,30.5\n", "may be exchanged"),
        ("lat,lon\n5400000,350000\n5400100,350100\n45.5,7.5\n", "projected"),
        ("lat,lon\nabc,1\n", "empty.*Row 2: 'abc'"),
    ],
)
def test_skipping_does_not_hide_a_fault_of_the_whole_file(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, skip_bad_rows=True)


def test_bad_weights_and_polygons_can_be_skipped():
    towns = "lat,lon,people\n1,2,many\n3,4,7\n"
    box = [[0, 0], [90, 0], [90, 90], [0, 90]]
    areas = as_json(collection(feature("Polygon", [[1, 2, 3]]), feature("Polygon", [box])))
    for data in (towns, areas):
        with pytest.raises(InputError, match="skip_bad_rows=True"):
            read_region(opened(data))
    with pytest.warns(InputWarning, match="Skipped 1 bad row. Row 2: the weight is 'many'"):
        assert read_region(opened(towns), skip_bad_rows=True).weights.sum() == 7
    with pytest.warns(InputWarning, match="Skipped 1 bad feature"):
        assert read_region(opened(areas), skip_bad_rows=True).area == pytest.approx(np.pi / 2)
