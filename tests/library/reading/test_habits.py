"""Habits of data providers, spreadsheets and typists: each must be read, or refused by name."""

import gzip

import pytest

from sphcore._errors import InputError
from sphcore._files.reading import ColumnsUnclear, read_table_of_sites
from sphcore._files.reading.polygons import read_polygon_features
from tests.library.reading.samples import as_json, collection, feature, kml, workbook, zipped

SITES = [("A", 10.5, 120.25), ("B", -33.25, -70.5)]
CSV = "name,lat,lon\nA,10.5,120.25\nB,-33.25,-70.5\n"
RECORDS = [{"name": name, "lat": lat, "lon": lon} for name, lat, lon in SITES]


def read(data, **options):
    return read_table_of_sites(data if isinstance(data, bytes) else data.encode(), **options)


def rows(reading):
    sites = reading.sites
    return list(zip(sites.names, sites.lat.tolist(), sites.lon.tolist(), strict=True))


def headed(header):
    return CSV.replace("name,lat,lon", header)


SAME = {
    "a first row without the last cell": "A\t+1030+12015\nB\t-3315-07030\tremark\n",
    "a total": CSV + "Total,-22.75,49.75\n",
    "an average in a workbook": workbook(
        S=[["name", "lat", "lon"], *SITES, ["Average", -11.375, 24.875]]
    ),
    "a footnote": CSV + "\nSource: Survey, 2020, all rights reserved\n",
    "a remark after a row": CSV.replace("120.25", "120.25 # home"),
    "placeholders": CSV + "C,-99,-999\nD,-99.9,-999.9\n",
    "minutes named in a second row": "name,Latitude,,,Longitude,,\n,deg,min,sec,deg,min,sec\n"
    "A,10,30,0,120,15,0\nB,-33,15,0,-70,30,0\n",
    "minutes under a merged heading": "name,lat,,lon,\nA,10,30,120,15\nB,-33,15,-70,30\n",
    "minutes in German": "Ort;Breite Grad;Breite Minuten;Länge Grad;Länge Minuten\n"
    "A;10;30;120;15\nB;-33;15;-70;30\n",
    "minutes with decimals": "name,LatD,LatM,LonD,LonM\nA,10,30.0,120,15.0\nB,-33,15.0,-70,30.0\n",
    "minutes with no marks": "A 10 30 00 120 15 00\nB -33 15 00 -70 30 00\n",
    "a date in six columns": "A 21 1 15 12 30 45 10.50 120.25\nB 22 2 16 13 31 46 -33.25 -70.50\n",
    "O for ouest": "nom;lat;lon\nA;10°30'N;120°15'E\nB;33°15'S;70°30'O\n",
    "O for Ost": "A 10° 30' N 120° 15' O\nB 33° 15' S 70° 30' W\n",
    "O in its own column": "name,lat,ns,lon,eo\nA,10.5,N,120.25,E\nB,33.25,S,70.5,O\n",
    "a length and a width": "Name,Länge,Breite,Lat,Lon\nA,45,12,10.5,120.25\nB,30,9,-33.25,-70.5\n",
    "a box and its centre": "name,min_lat,min_lon,mid_lat,mid_lon\n"
    "A,1.5,2.5,10.5,120.25\nB,3.5,4.5,-33.25,-70.5\n",
    "Swedish": headed("Namn,Breddgrad,Längdgrad"),
    "Vietnamese": headed("Tên,Vĩ độ,Kinh độ"),
    "Arabic": headed("الاسم,خط العرض,خط الطول"),
    "Chinese compounds": headed("站名,站点纬度,站点经度"),
    "row names from R": headed("lat,lon"),
    "each line quoted": "".join(f'"{line}"\r\n' for line in CSV.splitlines()),
    "labelled values": "A lat: 10.5, lon: 120.25\nB, Longitude=-70.5 Latitude=-33.25\n",
    "PostGIS": "name,geom\nA,SRID=4326;POINT(120.25 10.5)\nB,SRID=4326;POINT(-70.5 -33.25)\n",
    "WKT multipoints": "WKT,name\nMULTIPOINT ((120.25 10.5)),A\nMULTIPOINT (-70.5 -33.25),B\n",
    "GeoJSON in a cell": 'name\t.geo\nA\t{"type":"Point","coordinates":[120.25,10.5]}\n'
    'B\t{"coordinates": [-70.5, -33.25], "type": "Point"}\n',
    "two notations": "Name\tCoordinates\nA\t10°30′N 120°15′E / 10.5°N 120.25°E\n"
    "B\t33.25 S 70.5 W (33°15' S 70°30' W)\n",
    "JSON in a code fence": f"```json\n{as_json(RECORDS).decode()}\n```\n",
    "Python dictionaries": repr(RECORDS).replace("]", ",]"),
    "Python tuples": repr(SITES),
    "features with no geometry": as_json(collection(*(feature(None, None, **r) for r in RECORDS))),
}


@pytest.mark.parametrize("data", SAME.values(), ids=SAME)
def test_each_habit_gives_the_same_sites(data):
    assert rows(read(data)) == SITES


def test_a_total_is_reported_but_a_site_of_that_name_is_kept():
    assert "Row 4 is a total" in read(SAME["a total"]).warnings[0]
    assert rows(read(CSV + "Total,1.5,2.5\n")) == [*SITES, ("Total", 1.5, 2.5)]


def test_a_column_that_was_passed_over_is_reported():
    assert "'Breite'" in read(SAME["a length and a width"]).warnings[0]
    assert read(SAME["minutes with decimals"]).warnings == ()


@pytest.mark.parametrize(("name", "lon"), [("Länge", 70.5), ("Longitud", -70.5)])
def test_the_language_of_the_header_settles_the_letter_o(name, lon):
    reading = read(f"lat;{name}\n10°30'N;70°30'O\n")
    assert reading.sites.lon.tolist() == [lon]
    assert "letter O" in reading.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "A 02:30:00.0 -00:30:00\nB 06:00:00.0 +20:15:00\n",
        "Name,R.A. (J2000),Decl. (J2000)\nA,02 30 00,-00 30 00\nB,06 00 00,+20 15 00\n",
        "Name,RAh,RAm,RAs,DE-,DEd,DEm,DEs\nA,2,30,0,-,0,30,0\nB,6,0,0,+,20,15,0\n",
        'Name;RAJ2000;DEJ2000\n;"h:m:s";"d:m:s"\n-;--;--\nA;02 30 00;-00 30 00\nB;06 00;+20 15\n',
    ],
)
def test_star_catalogues(text):
    assert rows(read(text)) == [("A", -0.5, 37.5), ("B", 20.25, 90)]


def test_directions_of_one_length_need_no_header():
    sites = read("1 1 1\n1 -1 -1\n-1 1 -1\n-1 -1 1\n").sites
    assert sites.lon == pytest.approx([45, -45, 135, -135], abs=1e-12)


@pytest.mark.parametrize(
    ("data", "names"),
    [
        ("name,lat,lon\nLyon, France,45.5,4.5\nRome,41.5,12.5\n", ("Lyon, France", "Rome")),
        ('name\tlat\tlon\n"Old mill\t1.5\t2.5\nB\t3\t4\n', ('"Old mill', "B")),
        (
            '{"Long Beach": {"lat": 33, "lon": -118}, "Lat Krabang": {"lat": 13, "lon": 100}}',
            ("Long Beach", "Lat Krabang"),
        ),
        ("name,lat,lon\nZürich,1,2\n".encode() + b"Malm\xf6,3,4\n", ("Zürich", "Malmö")),
        ("Nazwa;Szerokość;Długość\nŁódź;51,75;19,46\n".encode("cp1250"), ("Łódź",)),
        ("名称,经度,纬度\n北京,116.4,39.9\n".encode("gbk"), ("北京",)),
        ("name,lat,lon\nZürich,47°22'N,8°32'E\n".encode("cp850"), ("Zürich",)),
        ("name,lat,lon\nZürich,47°22'N,8°32'E\n".encode("mac_roman"), ("Zürich",)),
        (
            kml(
                "<Placemark><name>A & B &eacute;<![CDATA[ &amp;]]></name>"
                "<Point><coordinates>2,1</coordinates></Point></Placemark>"
            ),
            ("A & B é &amp;",),
        ),
    ],
)
def test_names(data, names):
    assert read(data).sites.names == names


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10.5,20.5\n95,30.5\n40.5,50.5\n", "Row 2: 95 is no latitude"),
        ("name,Easting,Northing\nA,35.5,12.5\n", "projected"),
        ("x (km),y (km)\n35.5,12.5\n", "projected"),
        ("x,y\n100,200\n", "Row 2.*x and y may not be"),
    ],
)
def test_what_is_unclear_can_be_settled_in_the_picker(text, cause):
    with pytest.raises(ColumnsUnclear, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NaN,NaN\n10.5,120.5\n20.5,30.5\n", "Row 1: 'NaN'"),
        ("A NaN NaN\nB 10.5 120.5\nC 20.5 30.5\n", "Row 1: 'NaN'"),
        ("name lat lon\nA 1.5 2.5\nOld Town NaN 4.5\nC 5.5 6.5\n", "Row 3: 'NaN'"),
        ("lat: 1.5, lon: 2.5\nlat: 95, lon: 2.5\n", "Row 2: the latitude is 95"),
        ("lat,lon\n10°30'N,70°30'O\n", "Row 2: the letter O may mean east"),
        ("lat,lon\n1,2\n3,4O\n", "Row 3: '4O'"),
    ],
)
def test_errors_name_the_row_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("reader", [read_table_of_sites, read_polygon_features])
@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"doc.kml": data})])
def test_max_bytes_also_holds_after_unpacking(reader, pack):
    with pytest.raises(InputError, match="unpacks to more than the limit of 1,000 bytes"):
        reader(pack(CSV.encode() * 100), max_bytes=1000)


def test_names_that_are_all_split_do_not_shift_the_columns_in_silence():
    text = "name,elev,lat,lon\nParis, FR,35,48.85,2.35\nOslo, NO,23,59.91,10.75\n"
    with pytest.raises(ColumnsUnclear, match="1 cell more than the header") as caught:
        read(text)
    assert caught.value.preview.rows[0][-1] == "2.35"
    assert rows(read(text, lat=4, lon=5, label=1)) == [
        ("Paris", 48.85, 2.35),
        ("Oslo", 59.91, 10.75),
    ]


def test_a_last_column_without_a_name_is_told():
    reading = read("name,lat,lon\nA,10.5,120.25,7\nB,-33.25,-70.5,8\n")
    assert rows(reading) == SITES
    assert "1 cell more than the header" in reading.warnings[0]


def test_exchanged_headings_are_suspected_in_a_short_file():
    with pytest.raises(ColumnsUnclear, match="may be exchanged"):
        read(headed("name,lon,lat"))


@pytest.mark.parametrize(
    "data",
    [
        "naam;breedtegraad;lengtegraad\nA;10,5 NB;120,25 OL\nB;33,25 Z.B.;70,5 WL\n",
        "nome;latitude;longitude\nA;10°30'N;120°15'L\nB;33°15'S;70°30'O\n",
        as_json([RECORDS[0], {"name": "B", "center": {"lat": -33.25, "lon": -70.5}}]),
    ],
    ids=["Dutch", "Portuguese", "OpenStreetMap centres"],
)
def test_more_ways_to_give_the_same_sites(data):
    assert rows(read(data)) == SITES


def test_a_row_of_units_is_not_called_unread():
    assert not any("Not read" in note for note in read(headed("name,lat,lon\n,deg,deg")).notes)


def test_one_split_name_is_refused_or_told():
    with pytest.raises(InputError, match="Row 4 has 6 cells"):
        read("name,elev,lat,lon,note\nA,1,2.5,3.5,x\nB,1,4.5,5.5,\nParis, TX,7,33.6,-95.5,\n")
    assert "More than 3 cells are in row 4" in read(CSV + "Pier, 12,33.5,44.25\n").warnings[0]
    assert read(CSV + "7,33.5,44.25,\n").warnings == ()


def test_an_unnamed_first_column_is_not_taken_for_the_latitude():
    with pytest.raises(ColumnsUnclear, match="first column may be the one without a name"):
        read("lat,lon\n7,10.5,20.25\n3,-33.25,-70.5\n")
