import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from sphcore import layouts, read_sites
from tests.library.reading.samples import workbook
from tests.support import EARTH_KM


def test_summary_as_json(run):
    output = run("summary poles.csv --within 1,000 --within 30deg --json")
    figures = json.loads(output.out)
    assert (figures["sites"], figures["unit"]) == (2, "km")
    assert figures["mean"] == pytest.approx(EARTH_KM)
    assert figures["max"] == pytest.approx(EARTH_KM * np.pi / 2)
    assert figures["area"] == pytest.approx(4 * np.pi * EARTH_KM**2)
    assert figures["within"][0] == {
        "distance": 1000,
        "share": pytest.approx(1 - np.cos(1000 / EARTH_KM)),
    }
    assert figures["within"][1]["share"] == pytest.approx(1 - np.cos(np.pi / 6))
    assert "Merged 1" in output.err


def test_a_sheet_is_chosen(run):
    rows = [["lat", "lon"], [90, 0], [-90, 0]]
    Path("book.xlsx").write_bytes(workbook(One=rows[:2], Two=rows))
    assert json.loads(run("summary book.xlsx --sheet Two --json").out)["sites"] == 2
    assert len(read_sites("book.xlsx", sheet="Two")) == 2


@pytest.mark.parametrize(
    ("options", "told"),
    [("land --body Moon", True), ("land --body 6378", False), ("band:0,9 --body Moon", False)],
)
def test_the_earths_map_on_another_sphere_is_pointed_out(run, options, told):
    assert ("Earth's map" in run(f"summary poles.csv --over {options}").err) == told


def test_summary_as_a_table(run):
    text = run("summary poles.csv --over band:30,90 --unit deg").out
    assert "latitudes 30° to 90°" in text
    assert "60.0000 deg" in text
    assert "  People in cities  " in run("summary poles.csv --over cities --body mars").out


def test_generate_then_cells(run):
    run("generate sim2 --count 9 --seed 3 --output sites.csv")
    np.testing.assert_array_equal(read_sites("sites.csv").lon, layouts.sim2(9, rng=3).lon)
    run("cells sites.csv --over box:0,0,90,90 --unit rad -o cells.geojson")
    features = json.loads(Path("cells.geojson").read_text())["features"]
    assert sum(feature["properties"]["area"] for feature in features) == pytest.approx(np.pi / 2)


def test_optimize_adds_sites(run):
    line = "optimize poles.csv --goal max --add 4 --unit deg --json -o better.csv"
    figures = json.loads(run(line).out)
    assert (figures["before"], figures["after"]) == pytest.approx((90, 54.7356), abs=1e-3)
    assert read_sites("better.csv").names[:2] == ("N", "S")


def test_validate(run):
    figures = json.loads(run("validate sim1 --repetitions 30 --samples 2500 --json --tables .").out)
    assert figures["distribution"]["ks"]["mean"] == pytest.approx(0.8687 / 50, rel=0.2)
    assert Path("moments.csv").read_text("utf-8-sig").startswith("Moment")
    assert "another random layout" in run("validate sim3 --repetitions 2").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("summary absent.csv", "absent.csv"),
        ("summary bad.csv", "95"),
        ("summary unclear.txt", "--lat and --lon"),
        ("summary poles.csv --over Frnace", "France"),
        ("summary poles.csv --unit furlong", "not a unit"),
        ("summary poles.csv --within -4", "zero or more"),
        ("summary poles.csv --body Pluto", "radius in km"),
        ("cells poles.csv -o poles.csv", "would be lost"),
        ("cells poles.csv -o no/where.geojson", "no folder"),
        ("generate cube --count 9 -o x.csv", "always has 8"),
        ("generate sim1 --count 3000000 -o x.csv", "2,000,000"),
        ("optimize poles.csv --goal coverage -o x.csv", "--within"),
        ("optimize poles.csv --goal mean --lock N --lock S -o x.csv", "locked"),
        ("optimize poles.csv --goal mean --lock Q -o x.csv", "no site is called"),
        ("validate nothing", "neither a file nor a layout"),
    ],
)
def test_bad_input_exits_with_2(run, line, message):
    output = run(line, status=2)
    assert message in output.err
    assert output.out == ""
    assert not Path("x.csv").exists()


def test_columns_can_be_named(run):
    assert json.loads(run("summary unclear.txt --lat 1 --lon 2 --json").out)["sites"] == 2


def test_it_starts_without_the_dashboard():
    heavy = "{'panel', 'bokeh', 'holoviews', 'pyvista', 'pandas'}"
    script = f"import sphcore._cli.main, sys; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("summary poles.csv --over France --over Spain", "France,Spain"),
        ("summary poles.csv --weight people", "--over must give one"),
        ("summary poles.csv --over poles.csv --density", "Only a population grid"),
        ("generate cube -o sites.kml", "Cannot write .kml"),
        ("cells poles.csv -o cells.csv", "only GeoJSON"),
        ("validate poles.csv --count 5", "built-in layout"),
        ("optimize poles.csv --goal coverage --within 9 --target 95 -o a.csv", "such as 95%"),
        ("optimize poles.csv --goal mean --target 95% -o a.csv", "is a distance"),
        ("optimize poles.csv --goal mean --lock N. -o a.csv", "Did you mean 'N'"),
    ],
)
def test_mistaken_options_are_not_passed_over(run, line, message):
    assert message in " ".join(run(line, status=2).err.split())


def test_optimize_keeps_the_locks_of_a_file(run):
    Path("two.csv").write_text("name,lat,lon,locked\nnowhere,,,\nFree,0,0,\nHeld,10,20,true\n")
    run("optimize two.csv --goal mean -o better.csv")
    better = read_sites("better.csv")
    assert (better.lat[1], better.lon[1]) == (10, 20)
    assert better.xyz[0] == pytest.approx(-better.xyz[1], abs=1e-4)
