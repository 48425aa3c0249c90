"""Filters with != and comparisons, and the command line's coordinate systems."""

import csv
import json

import pytest

import sphcore
from tests.library.reading.test_misleading_files import FOLDER, heard

ROWS = """name,lat,lon,type,beds,wow!,age<
A,1,1,post,9,x,5
B,2,2,clinic,10,y,6
C,3,3,Clinic,"100,5",x,7
D,4,4,,,y,5
E,5,5,closed,n/a,x,5
F,6,6,post,9007199254740993,y,5
"""


@pytest.mark.parametrize(
    ("where", "flags", "names"),
    [
        ({"type!=": ["post", "closed"]}, ["type!=post", "type!=closed"], "BCD"),
        ({"type !=": ""}, ["type !="], "ABCEF"),
        ({"beds>=": 10}, ["beds>=10"], "BCF"),
        ({"BEDS >": "10", "beds<": 1e3}, ["BEDS > 10", "beds<1e3"], "C"),
        ({"beds<=": 2**53}, [f"beds<={2**53}"], "ABC"),
        ({"beds>": [5, 9.5], "type": "post"}, ["beds>5", "beds>9.5", "type=post"], "F"),
        ({"lat<": 2.5}, ["lat<2.5"], "AB"),
        ({"wow!": "x"}, ["wow!=x"], "ACE"),
        ({"wow!!=": "x"}, ["wow!!=x"], "BDF"),
        ({"age<": 6}, ["age<=6"], "B"),
        ({"age<>": 5}, ["age<>5"], "BC"),
    ],
)
def test_a_filter_keeps_these(where, flags, names, run, tmp_path):
    (path := tmp_path / "a.csv").write_text(ROWS)
    assert "".join(heard(sphcore.read_sites, path, where=where)[0].names) == names
    given = [part for flag in flags for part in ("--where", flag)]
    assert json.loads(run(["summary", path, "--json", *given]).out)["sites"] == len(names)


def test_what_a_filter_passes_over_is_told():
    def said(where):
        return heard(sphcore.read_sites, ROWS.encode(), where=where)[1]

    assert "left out 2 rows with no number in 'beds': blank, 'n/a'" in said({"beds>": 0})
    assert "also holds 'Clinic', which the filter kept" in said({"type!=": "clinic"})
    assert "leaves out nothing. Did you mean 'closed'" in said({"type!=": "closd"})
    for where, cause in [
        ({"type>": 3}, "holds no numbers"),
        ({"beds>": "many"}, "only be compared with a number"),
        ({"beds": ">=10"}, "as in 'beds>='"),
        ({"beds<": 0}, "no row where 'beds' is below 0"),
    ]:
        with pytest.raises(sphcore.InputError, match=cause):
            said(where)


@pytest.mark.parametrize(("beds", "count", "read"), [("1,200", 2, "1200"), ("1.200", 1, "1.2")])
def test_a_mark_that_may_separate_thousands(beds, count, read):
    rows = f"lat;lon;beds\n1;1;{beds}\n2;2;30\n".encode()
    sites, said = heard(sphcore.read_sites, rows, where={"beds>=": 10})
    assert (len(sites), f"was read as {read}." in said) == (count, True)


def test_the_report_words_a_comparison():
    where = {"beds>=": 10, "type!=": "post"}
    sites = heard(sphcore.read_sites, ROWS.encode(), where=where)[0]
    page = sphcore.report(sphcore.NearestSiteDistance(sites), where=where).to_html()
    assert "beds is at least 10, and type is not post" in page


def test_every_file_of_a_command_may_be_in_a_national_grid(run, tmp_path):
    grid, out = FOLDER / "national_grid.csv", tmp_path / "out.csv"
    assert "add --crs with its code" in run(["summary", grid], status=2).err
    (degrees := tmp_path / "one.csv").write_text("name,lat,lon\nHome,51.3,-2.5\n")
    assert "add --over-crs" in run(["summary", degrees, "--over", grid], status=2).err
    crs = ["--crs", "EPSG:27700"]
    found = json.loads(
        run(["summary", grid, *crs, "--over", grid, "--over-crs", "27700", "--json"]).out
    )
    assert (found["max"], found["weight"]) == (0, 5)
    rows = list(csv.DictReader(run(["nearest", grid, grid, *crs]).out.splitlines()))
    assert [(row["Easting"], row["nearest_site"]) for row in rows][1] == ("312019", "Halt 1")
    assert "add --points-crs" in run(["nearest", degrees, grid], status=2).err
    search = ["--goal", "max", "--add", "1", "--over", "box:-1,52.5,0,53.5", "-o", out]
    run(["optimize", degrees, *search, "--candidates", grid, *crs])
    assert sphcore.read_sites(out).lon.tolist() == pytest.approx([-2.5, -0.646739], abs=1e-4)


def test_the_command_line_offers_the_people_and_tells_of_an_exchange(run):
    sites, over = FOLDER / "swapped_for_region.csv", FOLDER / "polygons_with_people.gpkg"
    assert "add --weight population." in run(["summary", sites, "--over", over]).err
    counted = run(["summary", sites, "--over", over, "--weight", "population", "--json"])
    assert json.loads(counted.out)["weight"] == pytest.approx(7724)
    assert run(["summary", sites, "--over", "Malawi"]).err.count("exchanged") == 1
