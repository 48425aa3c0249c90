"""The flags that say how a file is read, and the advice that leads to them."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from sphcore import read_sites
from tests.library.reading.samples import workbook
from tests.support import DATA

HEAD = ["lat", "lon", "weight"]


@pytest.fixture
def files(run):
    shutil.copytree(DATA / "awkward", Path.cwd(), dirs_exist_ok=True)
    Path("book.xlsx").write_bytes(workbook(Near=[HEAD, [80, 0, 1]], Far=[HEAD, [30, 0, 1]]))


def summary(run, line):
    output = run(f"summary {line} --json")
    return json.loads(output.out), " ".join(output.err.split())


def test_bad_rows(run, files):
    assert "add --skip-bad-rows" in " ".join(run("summary one_typo.txt", 2).err.split())
    figures, notes = summary(run, "one_typo.txt --skip-bad-rows")
    assert figures["sites"] == 3
    assert "Skipped 1 bad row. Row 3" in notes


@pytest.mark.parametrize(
    ("file", "flag"),
    [
        ("facility_outlines.geojson", "--outlines"),
        ("degrees_dot_minutes.txt", "--angles DD.MM"),
        ("mars.zip", "--body Mars"),
    ],
)
def test_advice_goes_once_it_is_taken(run, files, file, flag):
    before, advice = summary(run, file)
    after, notes = summary(run, f"{file} {flag}")
    assert f"add {flag}" in advice
    assert "add --" not in notes
    assert after["mean"] != before["mean"]


def test_a_sheet_is_chosen_for_each_file(run, files):
    figures, notes = summary(run, "poles.csv --over book.xlsx --unit deg")
    assert figures["mean"] == pytest.approx(10)
    assert "add --over-layer NAME" in notes
    figures, _ = summary(run, "book.xlsx --layer Near --over book.xlsx --over-sheet Far --unit deg")
    assert figures["mean"] == pytest.approx(50)
    places = "--candidates book.xlsx --candidates-sheet Far"
    run(f"optimize poles.csv --goal mean --add 1 {places} -o better.csv")
    assert read_sites("better.csv").lat[-1] == pytest.approx(30)


def test_a_layer_that_is_not_there(run, files):
    message = run("summary poles.csv --over levels.zip --over-layer sea", 2).err
    assert "'land_0', 'land_1'" in " ".join(message.split())


def test_an_impossible_target_names_its_unit(run, files):
    line = "optimize poles.csv --goal max --target 1 --unit mi --candidates book.xlsx -o out.csv"
    assert " mi" in run(line, 2).err.splitlines()[-1]


MASTS = "name,lat,lon,owner,type,code\nA,90,0,X,big,007\nB,90,0,Y,big,008\nC,-90,0,Y,small,009\n"


@pytest.mark.parametrize(
    ("where", "sites", "mean"),
    [
        ("--where owner=X", 1, np.pi / 2),
        ("--where owner=Y", 2, 1),
        ("--where owner=Y --where type=big", 1, np.pi / 2),
        ("--where code=007 --where CODE=009", 2, 1),
    ],
)
def test_where_filters_before_merging(run, where, sites, mean):
    Path("masts.csv").write_text(MASTS)
    result = json.loads(run(f"summary masts.csv {where} --unit rad --json").out)
    assert (result["sites"], result["merged"], result["mean"]) == (sites, 0, pytest.approx(mean))


def test_every_command_that_reads_sites_filters_and_keeps_the_columns(run):
    Path("masts.csv").write_text(MASTS)
    run("cells masts.csv --where owner=Y -o cells.geojson")
    cells = json.loads(Path("cells.geojson").read_text())["features"]
    assert [cell["properties"]["code"] for cell in cells] == ["008", "009"]
    run("optimize masts.csv --where owner=X --goal mean --add 1 -o more.csv")
    assert [line.split(",")[3:] for line in Path("more.csv").read_text().splitlines()] == [
        ["owner", "type", "code"],
        ["X", "big", "007"],
        ["X", "", ""],
    ]
    checked = run("validate masts.csv --where type=small --repetitions 1 --json")
    assert json.loads(checked.out)["sites"] == 1
    assert json.loads(run("summary masts.csv --where owner=Y --json").out)["where"] == {
        "owner": ["Y"]
    }


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("ownr=X", "Did you mean 'owner'"),
        ("type=smal", "Did you mean 'small'"),
        ("owner", "COL=VALUE"),
        ("owner>=X", "only be compared with a number"),
        ("owner=X,Y", "repeat --where"),
        ("owner=X --where type=small", "'owner' is 'X'"),
    ],
)
def test_a_bad_filter_is_refused(run, where, message):
    Path("masts.csv").write_text(MASTS)
    assert message in run(f"summary masts.csv --where {where}", 2).err
