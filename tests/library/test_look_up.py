"""`sphcore nearest`: the table comes back as it was, with the figures of a geodesic peer."""

import codecs
import csv
import gzip
import io
import json
import re

import numpy as np
import pytest
from pyproj import Geod
from typer.testing import CliRunner

from sphcore import InputError, NearestSiteDistance, Sites
from sphcore._cli.main import app
from sphcore._files.lookup import LookUp
from sphcore._files.reading.point_table import read_point_table
from sphcore._units import Scale

SITES = {"Paris": (2.35, 48.85), "Lima": (-77.03, -12.05), "Łódź, PL": (19.45, 51.76)}
SPHERE = Geod(a=6371008.8, f=0)


def law_of(sites=SITES):
    return NearestSiteDistance(Sites.from_lonlat(*zip(*sites.values(), strict=True), list(sites)))


def km(lon, lat, site="Paris"):
    return SPHERE.inv(lon, lat, *SITES[site])[2] / 1000


def looked_up(content, sites=SITES, **choices):
    """The file's bytes, and all that is said of it."""
    content = content.encode() if isinstance(content, str) else content
    table = read_point_table(content, **choices)
    written, notes = LookUp(table, law_of(sites)).written(Scale())
    return written, " ".join([*table.warnings, *notes])


def cells(content, delimiter=","):
    text = io.StringIO(content.decode("utf-8-sig"), newline="")
    return list(csv.reader(text, delimiter=delimiter))


# Brackets mark what is added. D is the distance from 48.5, 2.5, and C the same with a comma.
KEPT = {
    "text": (
        "id,lat,lon,note[,nearest_site,distance]\r\n007,48.500,2.50,NA[,Paris,D]\r\n"
        '12345678901234567890,48.5,2.5,"a ""b"",\r\nc\n"[,Paris,D]\r\n'
        '007,48.500,2.50,=1+1[,Paris,D]\r\n 1e5 ,"48.5",2.5,5" pipe[,Paris,D]'
    ),
    "no position": "id,lat,lon[,nearest_site,distance]\na,,[,,]\n,,[,,]\n\nb,NA,NA[,,]\n"
    "c,48.5,[,,]\nd,-999,-999[,,]\ne,48.5,2.5[,Paris,D]\n",
    "unreadable": "id,lat,lon[,nearest_site,distance]\na,north,2[,,]\nb,95,2[,,]\n"
    "c,48.5,2.5[,Paris,D]\nSmith, J,48.5,2.5[,,]\n".replace("[,", "[,,", 4),
    "short rows": "lat,lon,a,b[,nearest_site,distance]\n48.5,2.5[,,,Paris,D]\n",
    "long rows": "lat,lon,a[,,nearest_site,distance]\n"
    "48.5,2.5,x[,,Paris,D]\n48.5,2.5,x,y[,Paris,D]",
    "odd headers": "lat,lon,,a,a[,nearest_site,distance]\n48.5,2.5,1,2,3[,Paris,D]\n",
    "taken": "lat,lon,Distance,distance_2[,nearest_site,distance_3]\n48.5,2.5,1,2[,Paris,D]\n",
    "titles": "Customers, 2024\n\n# by hand\nid,lat,lon[,nearest_site,distance]\n"
    "a,48.5,2.5[,Paris,D]\n# more\nid,lat,lon[,nearest_site,distance]\n#12,48.5,2.5[,Paris,D]\n",
    "marks": "id,lat,lon[,nearest_site,distance]\n#A1,48.5,2.5[,Paris,D]\n% b,48.5,2.5[,Paris,D]\n"
    "#N/A,#N/A,#N/A[,,]\n-,-,-[,,]\n# a remark, no more\n",
    "header in a comment": "# lat,lon[,nearest_site,distance]\n48.5,2.5[,Paris,D]\n",
    "units": "id,lat,lon[,nearest_site,distance]\n,deg,deg\na,48.5,2.5[,Paris,D]\n",
    "no header": "a,48.5N,2.5E[,Paris,D]\n",
    "semicolons": "sep=;\nid;Breite;Länge[;nearest_site;distance]\n01;48,5;2,5[;Paris;C]\n",
    "commas elsewhere": "lat;lon;t[;nearest_site;distance]\n48°30'N;2°30'E;1,5[;Paris;C]\n",
    "semicolons and points": "lat;lon[;nearest_site;distance]\n48.5;2.5[;Paris;D]\n",
    "quoted commas": 'id,lat,lon[,nearest_site,distance]\na,"48,5","2,5"[,Paris,"C"]\n',
    "tabs": 'id\tlat\tlon[\tnearest_site\tdistance]\r"a\t48.5\t2.5[\tParis\tD]\r',
    "pairs": 'id,lat lon[,nearest_site,distance]\na,"48.5, 2.5"[,Paris,D]\nb,[,,]\n',
    "points in WKT": "id|WKT[|nearest_site|distance]\na|POINT (2.5 48.5)[|Paris|D]\n",
    "lines in quotes": '"id,lat,lon"[,nearest_site,distance]\n"a,48.5,2.5"[,Paris,D]\n',
    "a quote left open": 'id,lat,lon[,nearest_site,distance]\n"a,48.1,2.1\nb,48.5,2.5[,Paris,D]\n',
}


def check(marked, encoding="utf-8", mark=b""):
    given = mark + re.sub(r"\[.*?\]", "", marked).encode(encoding)
    written, said = looked_up(given)
    number = f"{km(2.5, 48.5):.12g}"
    figures = {ord("D"): number, ord("C"): number.replace(".", ",")}
    expected = re.sub(r"\[(.*?)\]", lambda new: new[1].translate(figures), marked)
    assert written == mark + expected.encode(encoding)
    return said


@pytest.mark.parametrize("case", KEPT)
def test_delimited_text_only_grows(case):
    check(KEPT[case])


@pytest.mark.parametrize("case", KEPT)
def test_the_reader_of_large_files_agrees(case, monkeypatch):
    monkeypatch.setattr("sphcore._files.formats.text.LARGE_LINES", 1)
    check(KEPT[case])


def test_a_return_in_a_cell_of_a_large_file_shifts_no_row(monkeypatch):
    monkeypatch.setattr("sphcore._files.formats.text.LARGE_LINES", 1)
    rows = "a,48.5,2.5[,Paris,D]\n" * 4000
    check(f'id,lat,lon[,nearest_site,distance]\n{rows}"b\rc",48.5,2.5[,Paris,D]\nd,,[,,]\n{rows}')


@pytest.mark.parametrize(
    ("encoding", "mark"),
    [("utf-8", codecs.BOM_UTF8), ("utf-16-le", codecs.BOM_UTF16_LE), ("utf-16-be", b""),
     ("cp1252", b"")],
)  # fmt: skip
def test_the_encoding_stays(encoding, mark):
    check("Ort,Breite,Länge[,nearest_site,distance]\nZürich,48.5,2.5[,Paris,D]\n", encoding, mark)


def test_a_name_that_the_encoding_lacks_changes_it():
    written, said = looked_up("Ort,Breite,Länge\nZürich,51.5,19.5\n".encode("cp1252"))
    assert cells(written)[1][:4] == ["Zürich", "51.5", "19.5", "Łódź, PL"]
    assert "now UTF-8" in said


def test_nothing_passes_in_silence():
    assert re.search("5 rows have no position.*rows 2, 3, 5, 6, 7", check(KEPT["no position"]))
    assert re.search("3 rows could not be read. Row 2: 'north'", check(KEPT["unreadable"]))
    assert "the new one is distance_3" in check(KEPT["taken"])
    assert "fewer cells than row 3" in check(KEPT["long rows"])
    assert "no header" in check(KEPT["no header"])
    assert "quotation mark is never closed" in check(KEPT["a quote left open"])
    written, said = looked_up("lat,lon\n0,0\n")
    assert float(cells(written)[1][3]) == pytest.approx(km(0, 0), rel=1e-11, abs=0)
    assert "0, 0 often stands for an unknown place" in said


def test_a_name_is_never_a_formula():
    written, said = looked_up("lat,lon\n1.5,1.5\n", {'=HYPERLINK("x")': (0, 0)})
    assert cells(written)[1][2] == '\'=HYPERLINK("x")'
    assert "apostrophe" in said


def feature(geometry, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def test_every_feature_gets_a_row():
    point = {"type": "Point", "coordinates": [2.5, 48.5]}
    line = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}
    features = [
        feature(line, id="01", road="A1"),
        feature(point, id="=A1"),
        feature(None, id="+44"),
    ]
    document = json.dumps({"type": "FeatureCollection", "features": features})
    written, said = looked_up(gzip.compress(document.encode()))
    assert [row[2:5] for row in cells(written)] == [
        ["id", "road", "nearest_site"], ["01", "A1", ""], ["'=A1", "", "Paris"], ["+44", "", ""],
    ]  # fmt: skip
    assert "2 features have no position" in said


def test_shapes_in_a_column_keep_their_rows():
    shapes = [
        "LINESTRING (0 0, 1 1)",
        "MULTIPOINT ((2.5 48.5))",
        "MULTIPOINT (1 1, 2 2)",
        "POINT (x)",
    ]
    written, said = looked_up("id,WKT\n" + "".join(f'0{n},"{s}"\n' for n, s in enumerate(shapes)))
    assert [row[:3] for row in cells(written)[1:]] == [
        [f"0{n}", shape, "Paris" * (n == 1)] for n, shape in enumerate(shapes)
    ]
    assert "Row 4 has several points" in said


def test_a_sheet_keeps_its_titles_and_empty_rows():
    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["Customers"], [], ["id", "lat", "lon"], ["007", 48.5, 2.5], [], ["NA"]):
        book.active.append(row)
    book.save(file)
    assert [row[:4] for row in cells(looked_up(file.getvalue())[0])] == [
        ["Customers", "", ""],
        [],
        ["id", "lat", "lon", "nearest_site"],
        ["007", "48.5", "2.5", "Paris"],
        [],
        ["NA", "", "", ""],
    ]


@pytest.mark.parametrize("large", [False, True])
def test_spaced_text_becomes_csv(large, monkeypatch):
    monkeypatch.setattr("sphcore._files.formats.text.LARGE_LINES", 1 if large else 99)
    rows = cells(looked_up("id   lat     lon\n007  48.500  2.50\n008  -12.10  -77.0\n")[0])
    assert [row[:4] for row in rows] == [
        ["id", "lat", "lon", "nearest_site"],
        ["007", "48.500", "2.50", "Paris"],
        ["008", "-12.10", "-77.0", "Lima"],
    ]


def test_the_limit_is_named():
    with pytest.raises(InputError, match="limit of 2 points"):
        read_point_table(b"lat,lon\n" + b"1.5,2.5\n" * 3, max_rows=2)


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lon, lat = np.random.default_rng(0).uniform(-80, 80, (2, 200)).round(5)
    sites = "".join(f'"{name}",{y},{x},{name[0]}\n' for name, (x, y) in SITES.items())
    (tmp_path / "sites.csv").write_text("name,lat,lon,kind\n" + sites, "utf-8")
    points = tmp_path / "points.csv"
    points.write_text("a,b\n" + "".join(f"{x},{y}\n" for x, y in zip(lon, lat, strict=True)))

    def run(*arguments):
        return CliRunner().invoke(app, ["nearest", "sites.csv", "points.csv", *arguments])

    assert "--points-lat and --points-lon" in str(run().exception)
    chosen = "--points-lat", "b", "--points-lon", "1"
    rows = cells(run(*chosen, "--unit", "mi").stdout_bytes)[1:]
    for row, x, y in zip(rows, lon, lat, strict=True):
        least, name = min((km(x, y, name), name) for name in SITES)
        assert (row[2], float(row[3])) == (name, pytest.approx(least / 1.609344, rel=1e-10, abs=0))
    assert "200 points" in run(*chosen, "--where", "kind=L", "-o", "out.csv").stderr
    assert {row[2] for row in cells((tmp_path / "out.csv").read_bytes())[1:]} == {"Lima"}
    (tmp_path / "link.csv").hardlink_to(points)
    for output in ("points.csv", "sites.csv", "link.csv"):
        assert "is an input" in str(run(*chosen, "-o", output).exception)
    assert "only CSV" in str(run(*chosen, "-o", "out.xlsx").exception)
