"""The report, and the commands `plot` and `report`."""

import base64
import json
import re
from pathlib import Path

import numpy as np
import pytest
import typer
from PIL import Image

from sphcore import NearestSiteDistance, Sites, layouts, planning, plot, report
from sphcore._cli import options
from sphcore._cli.main import app
from tests.library.figures import map_checker as reading
from tests.support import EARTH_KM

HOSTILE = '<img src=x onerror="alert(1)">'


def part(page, name):
    return re.search(rf'data-testid="{name}".*?</(table|p|dd)>', page, re.S)[0]


def test_a_comparison_in_words():
    before = Sites.from_lonlat([33.8, 35, 34], [-14, -15.8, -11.5], ["A", "B", HOSTILE])
    after = Sites.from_lonlat(
        [33.8, 35, 34, 34.2], [-14, -14.8, -11.5, -11.3], [*before.names, "C"]
    )
    law = NearestSiteDistance(after, "Malawi", EARTH_KM)
    made = report(
        law, 100, baseline=before, title=HOSTILE, where={"type": ["x", HOSTILE]}, notes=HOSTILE
    )
    assert [(row.name, row.move) for row in made.changes] == [("B", "moved 111.2 km"), ("C", "new")]
    assert made.changes[1].place.endswith("north-east of Mzuzu, Malawi")
    page = made.to_html()
    assert "<img src=x" not in page
    assert not re.search(r"<script|(src|href)=\"(?!data:)|url\(|@import", page)
    assert "type is one of x, &lt;img" in part(page, "filter")
    assert "+1" in part(page, "comparison")
    assert ", Malawi" in made.headline[3].detail
    assert made.headline[3].detail in part(page, "gaps")
    assert "Arithmetic check: inside the band ±" in part(page, "agreement")
    assert "not by road" in part(page, "straight")
    assert "Natural Earth&#39;s at" in page
    picture = base64.b64decode(re.search(r'testid="map".*?base64,(.*?)"', page)[1]).decode()
    listed = re.findall(r'class="rank chosen"><b>(\d+)', page)
    assert re.findall(r'id="(\w+)-(\d+)"', picture)[-2:] == [("site", "1"), ("site", "2")]
    assert listed == ["1", "2"]
    page = report(law).to_html()
    picture = base64.b64decode(re.search(r'testid="map".*?base64,(.*?)"', page)[1]).decode()
    assert re.findall(r'id="gap-(\d+)"', picture) == re.findall(r'"rank "><b>(\d+)', page) != []


@pytest.mark.parametrize(
    "sites",
    [layouts.ring(1), layouts.ring(9), layouts.octahedron(), layouts.sim2(40, 0)],
    ids=["cut", "poles", "regular", "scattered"],
)
def test_every_gap_is_numbered_where_it_lies(sites):
    law = NearestSiteDistance(sites)
    ax, gaps = plot.map(law, gaps=10, pyplot=False), planning.gaps(law)
    reading.check_sheet(ax)
    marks, projection = reading.numbered_gaps(ax), reading.stated_projection(ax, 1)
    assert sorted(marks) == list(range(1, len(gaps) + 1))
    for rank, gap in enumerate(gaps, 1):
        assert marks[rank][0].xy == pytest.approx(projection(gap.lon, gap.lat))


def test_the_figures_are_the_closed_forms_and_the_moon_has_no_towns():
    made = report(
        NearestSiteDistance(layouts.ring(2), radius=1737.4), [1737.4], unit="m", simulation=None
    )
    radians = [1, np.pi / 3, np.arccos(0.05), np.pi / 2]
    values = [figure.value for figure in made.headline]
    assert values == pytest.approx([*np.multiply(radians, 1737_400), 1 - np.cos(1)])
    assert made.moments[1].exact == pytest.approx((np.pi - 2) * 1737_400**2)
    assert made.gaps()[0].place == ""
    assert not re.search("Earth|GeoNames|imulated", re.sub(r'base64,.*?"', "", made.to_html()))


def test_the_report_command_agrees_with_summary(run):
    Path("towns.csv").write_text(
        "name,lat,lon,kind\n東京,48,2,a\nLyon,45,5,a\nNice,43,7,b\n", "utf-8"
    )
    asked = "towns.csv --over France --mainland --where kind=a --within 200 --unit mi"
    summary = json.loads(run(f"summary {asked} --json").out)
    assert run(f"report {asked} --baseline towns.csv -o r.html").err.endswith("report to r.html.\n")
    page = Path("r.html").read_text("utf-8")
    values = [float(value) for value in re.findall(r'data-value="(.*?)"', page)]
    expected = [summary[key] for key in ("mean", "median", "q95", "max")]
    assert values == pytest.approx([*expected, summary["within"][0]["share"]], rel=1e-9)
    assert "東京" in part(page, "gaps")
    assert "kind is a" in part(page, "filter")
    assert "−1" in part(page, "comparison")


def test_the_plot_command(run):
    run("plot poles.csv --body Moon --within 30deg -o map.PNG")
    picture = Image.open("map.PNG")
    assert picture.width / picture.info["dpi"][0] * 25.4 == pytest.approx(180, abs=0.2)
    assert round(picture.info["dpi"][0]) == 300
    run("plot poles.csv --distribution --unit deg --within 60 -o law.svg")
    assert "Within 60°: 50.0% of the area" in Path("law.svg").read_text("utf-8")


@pytest.mark.parametrize("name", ["plot", "report", "cells", "districts", "optimize"])
def test_they_read_as_summary_does(name):
    commands = typer.main.get_command(app).commands
    shared = {
        "as_saved",
        "k",
        "unit",
        "body",
        *options.Choices._fields,
        *options.OverChoices._fields,
    }
    for command in (commands["summary"], commands[name]):
        assert {"where", "mainland", "weight"} < shared < {each.name for each in command.params}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plot poles.csv -o x.jpg", "must end in .svg, .pdf or .png"),
        ("plot poles.csv -o none/x.svg", "there is no folder"),
        ("plot poles.csv --gaps 3 --distribution -o x.svg", "--gaps marks places on the map"),
        ("report poles.csv -o x.pdf", "must end in .html or .htm"),
        ("report poles.csv --within -4 -o x.html", "zero or more"),
        ("report bad.csv -o x.html", "95"),
    ],
)
def test_bad_input_writes_nothing(run, line, message):
    assert message in run(line, status=2).err
    assert not list(Path().glob("x.*"))


def test_a_filter_is_told_beside_the_mean_and_leaves_its_line_whole():
    law = NearestSiteDistance(layouts.octahedron())
    mean = report(law, where={"type": "x"}).headline[0]
    assert (mean.detail, mean.aside) == ("over the whole sphere", "filtered")
    assert report(law).headline[0].aside == ""


def test_a_report_on_the_unit_sphere_says_nothing_of_roads():
    assert "by road" not in report(NearestSiteDistance(layouts.cube()), simulation=None).to_html()
