"""Delimited and spaced text, in the shapes people write it."""

import codecs
import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sphcore._errors import InputError
from sphcore._files.reading import ColumnsUnclear, read_table_of_sites

LAT, LON = [10.5, -33.25, 61.75], [120.25, -70.5, 5.5]
NAMES = ("Red Hill", "Cove", "Far North Cape")
ROWS = "Red Hill,10.5,120.25\nCove,-33.25,-70.5\nFar North Cape,61.75,5.5\n"
PLAIN = "name,lat,lon\n" + ROWS


def read(text, **options):
    return read_table_of_sites(text.encode(), **options)


def each(template, header=""):
    rows = zip(NAMES, LAT, LON, strict=True)
    return header + "".join(template.format(name=n, lat=a, lon=o) + "\n" for n, a, o in rows)


NAMED = {
    "commas": PLAIN,
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "pipes behind a hash": "#" + PLAIN.replace(",", " | "),
    "padded": PLAIN.replace(",", " , "),
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "empty rows": "\n\n" + PLAIN.replace("\n", "\n,,\n\n"),
    "titles": "Survey,2024,12\nMade by us,,\n" + PLAIN,
    "comments": "# lon and lat of our masts\n" + PLAIN + "# the end\n",
    "separator hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "units row": "name,lat,lon\n,degrees_north,degrees_east\n" + ROWS,
    "repeated header": PLAIN.replace("Cove", "name,lat,lon\nCove"),
    "trailing separators": "name,lat,lon\n" + ROWS.replace("\n", ",\n"),
    "quoted decimal commas": each('"{name}";"{lat}";"{lon}"', "n;lat;lon\n")
    .replace(".", ",")
    .replace(";", ","),
    "true minus": PLAIN.replace("-", "−"),
    "markdown": each("| {name} | {lat} | {lon} |", "| name | lat | lon |\n|---|---:|---:|\n"),
    "German": "Ort,Breite,Länge\n" + ROWS,
    "Russian": "Название,Широта,Долгота\n" + ROWS,
    "Chinese": "名称,纬度,经度\n" + ROWS,
    "units in names": "Site,Latitude (deg N),LONGITUDE [°E]\n" + ROWS,
    "camel case": "name,decimalLatitude,decimalLongitude\n" + ROWS,
    "x and y": each("{lon},{lat},{name}", "X,Y,Name\n"),
    "x, y and height": each("{lon},{lat},250,{name}", "x,y,z,name\n"),
    "decoys": each(
        "{name},1.5,2.5,0.1,3,{lat},{lon}", "name,dme_lat,dme_lon,lat_err,plate,lat,lng\n"
    ),
    "empty decoys": each("{name},,,{lat},{lon}", "name,lat,lon,gps_lat,gps_lon\n"),
    "degrees beside metres": each("{name},4e5,5e6,{lat},{lon}", "name,x,y,lat,long\n"),
    "unknown names": "a,b,c\n" + ROWS,
    "no header": ROWS,
    "no header, longitude first": each("{lon}\t{lat}\t0.25\t{name}"),
    "no header, more numbers": each('7,"{name}",\\N,{lat},{lon},120,3'),
    "one cell": each('{name},"{lat}, {lon}"', "name,coordinates\n"),
    "one cell, named order": each("{name};{lon} {lat}", "name;lonlat\n"),
    "one cell in brackets": each("{name}\t({lat}, {lon})"),
    "WKT": each("POINT ({lon} {lat}),{name}", "WKT,name\n"),
    "spaces": PLAIN.replace(",", " "),
    "spaces, no header": ROWS.replace(",", " "),
    "spaces and decimal commas": ROWS.replace(",", " ").replace(".", ","),
    "spaces, names last": each("{lat} {lon} {name}", "# lat lon name\n"),
    "pasted from a map": each("{name} {lat}, {lon}"),
    "fixed columns": each("{name:16}{lat:8}{lon:9}", "Station Name    Lat (deg) Lon (deg)\n"),
    "fixed, a column with gaps": "Name             Elev    Lat     Lon\n"
    "--------------   ----  ------  ------\n"
    "Red Hill         12.5   10.50  120.25\n"
    "Cove                   -33.25  -70.50\n"
    "Far North Cape   80.0   61.75    5.50\n",
    "tabs that line up": "name\t\tlat\tlon\nRed Hill\t10.5\t120.25\nCove\t\t-33.25\t-70.5\n"
    "Far North Cape\t61.75\t5.5\n",
    "0 to 360": PLAIN.replace("-70.5", "289.5"),
    "lettered, spaced": "Red Hill 10° 30′ N 120° 15′ E\nCove 33° 15′ S 70° 30′ W\n"
    "Far North Cape 61° 45′ N 5° 30′ E\n",
    "letters first": "Red Hill N 10 30 E 120 15\nCove S 33 15 W 70 30\n"
    "Far North Cape N 61 45 E 5 30\n",
    "ISO 6709": "Red Hill\t+1030+12015\nCove\t-331500-0703000\nFar North Cape\t+61.75+005.5/\n",
    "split angles": "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW,City\n10,30,0,N,120,15,0,E,Red Hill\n"
    "33,15,0,S,70,30,0,W,Cove\n61,45,0,N,5,30,0,E,Far North Cape\n",
    "split angles, no header": "Red Hill,10,30,N,120,15,E\nCove,33,15,S,70,30,W\n"
    "Far North Cape,61,45,N,5,30,E\n",
    "hemisphere columns": "name,lat,ns,lon,ew\nRed Hill,10.5,N,120.25,E\nCove,33.25,S,70.5,W\n"
    "Far North Cape,61.75,N,5.5,E\n",
    "row numbers from R": "name,lat,lon\n"
    + "".join(f"{n},{row}\n" for n, row in enumerate(ROWS.splitlines(), 1)),
}


@pytest.mark.parametrize("text", NAMED.values(), ids=NAMED)
def test_each_shape_gives_the_same_sites(text):
    sites = read(text).sites
    assert (sites.lat.tolist(), sites.lon.tolist(), sites.names) == (LAT, LON, NAMES)


@pytest.mark.parametrize(
    ("text", "lat", "lon"),
    [
        ("12.5 130.25", 12.5, 130.25),
        ("12,130", 12, 130),
        ("12.5, 30.25\n1.5, -100.5", 12.5, 30.25),
        ("lat,lon\n1,2", 1, 2),
        ("# lon lat\n1.5 2.5", 2.5, 1.5),
        ("# Columns: longitude, latitude, depth\n1.5 2.5 7", 2.5, 1.5),
        ("12°30'36\"S 30°15'W", -12.51, -30.25),
        ("30.25E,12.5N", 12.5, 30.25),
        ("123036N 0301500W", 12.51, -30.25),
        ("+1230-03015", 12.5, -30.25),
        ("POINT(1 2)", 2, 1),
        ("Pier 5 12.5 N 30.25 E", 12.5, 30.25),
        ("Pier 5 12.5 130.25\nOld Town Hall 1.5 2.5\nGate 3.5 4.5", 12.5, 130.25),
        ("lat,lon\n-0 30 0,-0:15", -0.5, -0.25),
        ("lat_rad,lon_rad\n0.5,1", np.degrees(0.5), np.degrees(1)),
        ("Lat (N),Lon (W)\n40,75", 40, -75),
        ("RA;Dec\n02:30:00;-10:30:00", -10.5, 37.5),
        ("RAJ2000,DEJ2000\n2h30m00s,+10d30m00s", 10.5, 37.5),
        ("Star RA Dec\nA 02 30 00.0 -10 30 00", -10.5, 37.5),
        ("ra,dec\n200.5,10", 10, -159.5),
        ("ra,dec\n200:30:00,10", 10, -159.5),
        ("ra_hours,dec\n2.5,10", 10, 37.5),
        ("RA (deg),Dec\n2.5,10", 10, 2.5),
        ("x,y,z\n0,1,0\n1,0,0", 0, 90),
        ("x y z\n1 1 0\n-1 0 1\n0 -1 -1", 0, 45),
        ("A 0 4510000 4510000\nB 6378000 0 0", 45, 90),
        ("0.6 0 0.8\n0 1 0", np.degrees(np.arctan2(4, 3)), 0),
    ],
)
def test_first_position(text, lat, lon):
    sites = read(text).sites
    assert (sites.lat[0], sites.lon[0]) == pytest.approx((lat, lon), abs=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10.5,20.5\n30.5,40.5", "cannot be told"),
        ("# the latitude and longitude of masts\n10.5 20.5", "cannot be told"),
        ('name,coordinates\nA,"10.5, 20.5"', "cannot be told"),
        ("x,y\n500000,4649776\n510000,4650000", "projected"),
        ("x,y,z\n500000,6360000,12\n510000,6361000,40", "projected"),
        ("A 500000.1 4649776.2 12.5 0.3\nB 510000.4 4650000.9 100.5 0.4", "projected"),
        ("lat,lon\n120,10\n130,20", "Row 2.*exchanged"),
        ("lat,lon\n10E,20N", "Row 2.*letter"),
        ("x,y,z\n2,0,0\n0,5,1", "one sphere"),
        ("ra,dec\n2.5,10", "hours or in degrees"),
        ("item,price,stock\npen,2,150\nink,3,40", "No columns"),
        ("150.5,10.5,20.5,170.5\n20.5,11.5,21.5,30.5", "Several pairs"),
    ],
)
def test_what_is_unclear_is_not_guessed(text, cause):
    with pytest.raises(ColumnsUnclear, match=cause) as caught:
        read(text)
    assert caught.value.preview.rows
    assert caught.value.preview.lat is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# note\nlat,lon\n\n1,2\n95,3", "Row 5: the latitude is 95"),
        ("lat lon\n1 2\n3 400", "Row 3: the longitude is 400"),
        ("lat,lon\n1,2\nNaN,3", "Row 3: 'NaN' is not a valid latitude"),
        ("lat lon\n1 2\nNaN 3", "Row 3: 'NaN'"),
        ("lat,lon\n1,inf", "Row 2: 'inf'"),
        ("lat,lon\n1,1e999", "Row 2: '1e999'"),
        ("lat,lon\n1_0,2", "Row 2: '1_0'"),
        ("lat,lon\nabc,def", "Row 2: 'abc'"),
        ("lat,lon\n12°75',2", "Row 2"),
        ("lat,lon\n2020-01-02,2", "Row 2"),
        ("oops,120.5\n1.5,130.5\n2.5,140.5", "Row 1: 'oops'"),
        ('name,lat,lon\n"two\nlines",1,2\nB,91,2', "Row 4"),
        ('name,lat,lon\nA,1,2\n"B,3,4\nC,5,6', "Row 3: a quotation mark"),
        ("lat,lon\n48,85,2,35", "Row 2 has 4 cells"),
        ("name,elev,lat,lon\nA,1.5,2.5,3.5\nB, C,1.5,2.5,3.5", "Row 3 has 5 cells"),
        ("x,y,z\n1,0,0\n0,0,0", "Row 3"),
        ("", "empty"),
        ("lat,lon\n", "empty"),
        ("name,lat,lon\nA,,", "empty"),
        ("Just some words.", "No positions"),
    ],
)
def test_errors_name_the_row_and_value(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_reading_accounts_for_every_row():
    reading = read("name,lat,lon\nA,1,2\nB,,\nC,\\N,NA\nD,1,2\nE,0,0\nF,0,0\nG,-999,-999\nH,5,\n")
    assert (reading.positions, reading.sites.names) == (4, ("A", "E"))
    assert reading.warnings == (
        "Skipped 4 rows with no position: rows 3, 4, 8, 9.",
        "2 positions are at 0, 0, which often stands for an unknown place; "
        "they were kept: rows 6, 7.",
        "Merged 2 repeated positions, leaving 2 distinct sites.",
    )
    assert set(reading.warnings) < set(reading.notes)
    preview = reading.preview
    assert (preview.columns, preview.lat, preview.lon) == (("name", "lat", "lon"), 2, 3)
    assert (len(preview.rows), preview.rows[0], preview.label) == (6, ("A", "1", "2"), 1)


def test_a_commented_row_is_reported_but_a_numbered_name_is_kept():
    reading = read("name,lat,lon\n#1,1,2\nA,3,4\n#old,5,6\n")
    assert reading.sites.names == ("#1", "A")
    assert "rows 4" in reading.warnings[0]


@pytest.mark.parametrize(
    "options", [{"lat": "B", "lon": "a"}, {"lat": 2, "lon": "1"}, {"lat": 2}, {"lon": "A"}]
)
def test_chosen_columns(options):
    sites = read("a,b,c\n10.25,20.25,7\n", label=3, **options).sites
    assert (sites.lat[0], sites.lon[0], sites.names) == (20.25, 10.25, ("7",))


def test_the_picker_can_order_the_halves_of_one_cell():
    text = 'name,where\nA,"10.5, 20.5"'
    with pytest.raises(ColumnsUnclear) as caught:
        read(text)
    assert caught.value.preview.rows == (("A", "10.5, 20.5", "10.5", "20.5"),)
    assert read(text, lat=4, lon=3).sites.lat[0] == 20.5


@pytest.mark.parametrize("wanted", ["height", 0, 4])
def test_an_unknown_column_lists_the_known(wanted):
    with pytest.raises(InputError, match="'name', 'lat', 'lon'"):
        read(PLAIN, lat=wanted, lon="lon")


def test_a_specfem_list_is_known_by_its_name_and_shape():
    assert read("AAA XX 10.5000 20.5000 100.0 0.0", name="STATIONS").sites.lat[0] == 10.5


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8-sig", ("Zürich", "東京")),
        ("utf-16", ("Zürich", "東京")),
        ("utf-16-le", ("Zürich", "Łódź")),
        ("utf-16-be", ("Zürich", "Łódź")),
        ("utf-32", ("Zürich", "東京")),
        ("cp1252", ("Zürich", "São Tomé")),
        ("cp1251", ("Нижний Новгород", "Екатеринбург")),
    ],
)
def test_encodings(encoding, names):
    data = f"name,lat,lon\n{names[0]},1°,2\n{names[1]},3,4\n".encode(encoding)
    reading = read_table_of_sites(data)
    assert reading.sites.names == names
    assert any("guessed" in note for note in reading.warnings) == encoding.startswith("cp")


def test_a_cut_utf16_file_is_refused():
    with pytest.raises(InputError, match="UTF-16"):
        read_table_of_sites(codecs.BOM_UTF16_LE + PLAIN.encode("utf-16-le")[:-1])


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("lat,lon,Population\n1,2,30\n,,9\n1,2,0.5", [30, 0.5]),
        ('lat,lon,pop_2020\n1.5,2,"1,200"\n1.5,2,"3,000,000"', [1200, 3e6]),
        ("lat;lon;Einwohner\n1,5;2;1.200\n1,5;2;3 000", [1200, 3000]),
        ("lat;lon;weight\n1,5;2;1,200\n1,5;2;3", [1.2, 3]),
    ],
)
def test_weights_stay_unmerged(text, weights):
    reading = read(text, weight=True)
    lon, _, found = reading.weighted
    assert (len(reading.sites), lon.tolist(), found.tolist()) == (1, [2, 2], weights)


def test_a_missing_weight_is_reported():
    reading = read("lat,lon,n\n1,2,\n3,4,5", weight="N")
    assert reading.weighted[2].tolist() == [0, 5]
    assert reading.warnings == ("Gave weight 0 to 1 row with no weight: row 2.",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon,pop_min,pop_max\n1,2,3,4", "Several.*'pop_min', 'pop_max'"),
        ("lat,lon,pop\n1,2,-3", "Row 2: the weight is '-3'"),
        ("lat,lon,pop\n1,2,many", "Row 2: the weight is 'many'"),
        ("lat,lon,pop\n1,2,0", "all zero"),
    ],
)
def test_bad_weights(text, message):
    with pytest.raises(InputError, match=message):
        read(text, weight=True)


AWKWARD = ["NA", "007", "1e5", "=1+1", "'=x", "''-", "'tis", "# 5", "// a", " a ", "a\r\n#b", "\tx"]
AWKWARD += ["name", "1, 2", "-", '"', "lat", "POINT (1 2)", '#a "b', "#a\nb", "10N 20E", "%", "N"]


@given(
    st.lists(
        st.tuples(
            st.sampled_from(AWKWARD)
            | st.text(st.characters(exclude_categories=["Cs", "Cc"]), min_size=1),
            st.floats(-80, 80),
            st.floats(-180, 180),
        ),
        min_size=1,
        max_size=12,
        unique_by=lambda row: round(row[1], 3),
    ).filter(lambda rows: np.all(np.diff(sorted(row[1] for row in rows)) > 1e-6))
)
def test_an_export_reads_back_exactly(rows):
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(["name", "latitude", "longitude"])
    for name, lat, lon in rows:
        guard = "'" * name.lstrip("'").startswith(tuple("=+-@\t\r"))
        writer.writerow([guard + name, repr(lat), repr(lon)])
    sites = read(out.getvalue()).sites
    assert list(zip(sites.names, sites.lat.tolist(), sites.lon.tolist(), strict=True)) == rows
