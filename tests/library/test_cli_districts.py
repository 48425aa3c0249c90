"""`sphcore districts`, and districts in the report."""

import base64
import json
import re
from pathlib import Path

import geopandas
import pytest

import sphcore

SIDES = {"All": (0, 0, 3), "<b>West": (1, 0, 1), "East": (1, 1, 2), "Empty": (1, 2, 3)}
LINE = "sites.csv --by zones.csv --by-where level=1 --over people.csv --within 20"


@pytest.fixture(autouse=True)
def files(run):
    rows = (
        f'{name},{level},"POLYGON(({a} 0,{b} 0,{b} 1,{a} 1,{a} 0))"'
        for name, (level, a, b) in SIDES.items()
    )
    Path("zones.csv").write_text("\n".join(["name,level,wkt", *rows]))
    Path("sites.csv").write_text("lat,lon\n0.5,0.5\n")
    Path("before.csv").write_text("lat,lon\n0.5,1.5\n")
    Path("people.csv").write_text("lat,lon,population\n0.5,0.6,300\n0.5,1.5,500\n0.5,4,200\n")


def test_the_json_has_the_keys_of_summary(run):
    document = json.loads(run(f"districts {LINE} --json --unit mi --output t.geojson").out)
    west, east, empty, rest = document["districts"]
    Path("east.csv").write_text("lat,lon,population\n0.5,1.5,500\n")
    alone = json.loads(run("summary sites.csv --over east.csv --within 20 --unit mi --json").out)
    for key in ("weight", "mean", "max", "within"):
        assert east[key] == alone[key]
    assert (west["sites"], west["within"][0]["share"], rest["weight"]) == (1, 1, 200)
    assert (empty["weight"], empty["mean"], empty["within"][0]["share"]) == (0, None, None)
    assert geopandas.read_file("t.geojson").weight.tolist() == [300, 500, 0, 200]


def test_the_terminal_shows_the_worst_first_with_their_change(run):
    lines = run(f"districts {LINE} --baseline before.csv --output t.csv").out.splitlines()
    assert [line.split()[0] for line in lines[-4:]] == ["East", "<b>West", "Empty", "In"]
    assert "0.0% (−100 points)" in lines[-4]
    assert Path("t.csv").read_text().splitlines()[3] == "Empty,0.0,,,,0.0,0,,,,0.0,0"


def test_advice_is_in_flags(run):
    assert "add --by-where level=1." in run("districts sites.csv --by zones.csv").err
    assert "would be lost" in run(f"districts {LINE} --output zones.csv", 2).err
    assert "--by: The file holds no polygons" in run("districts sites.csv --by people.csv", 2).err
    assert "add --by." in run("report sites.csv --by-label name --output r.html", 2).err


def test_the_report_has_the_table_and_a_map(run):
    run(f"report {LINE} --baseline before.csv --output r.html")
    page = Path("r.html").read_text("utf-8")
    table = page.partition('data-testid="districts"')[2].partition("</table>")[0]
    assert re.findall('"row">(.*?)<', table) == ["East", "&lt;b&gt;West", "Empty", "In no district"]
    assert '<small class="better">+100 points' in table
    picture = re.search(r'"district-map".*?base64,(.*?)"', page)[1]
    assert b"within 20 km of a site" in base64.b64decode(picture)


def test_the_map_of_districts_stands_alone(run):
    run(f"plot {LINE} --output m.svg")
    assert "within 20 km of a site" in Path("m.svg").read_text("utf-8")
    assert "leave --distribution" in run(f"plot {LINE} --gaps 3 --output m.svg", 2).err
    far = "plot sites.csv --by zones.csv --over box:50,0,51,1 --output m.svg"
    assert "nothing to shade" in run(far, 2).err


def test_the_report_says_who_is_counted_and_when_pixels_are_too_coarse():
    grid = sphcore.WeightedPoints([40, 41], [5, 5], [900, 600], counts="people", pixel=0.001)
    law = sphcore.NearestSiteDistance(sphcore.read_sites("sites.csv"), grid, 6371.0088)
    districts = sphcore.read_districts("zones.csv", where={"level": 1})
    page = sphcore.report(law, [10, 30], districts=districts, simulation=None).to_html()
    assert "shares are of 1,500 people" in page
    assert re.findall(r'"coarse">(\d+) km is less than three pixels', page) == ["10"]
    assert "district-map" not in page  # there is no one in any district
