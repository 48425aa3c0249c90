"""Every released option of `sphcore`, and what it prints and writes."""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest

from tests.released import second
from tests.released.conftest import FINER_OUTLINES
from tests.released.program import start

READING = "--lat --lon --sheet --weight --over"
MEASURING = f"{READING} --label --unit --body"
FLAGS = {
    "": "--version",
    "summary": f"{MEASURING} --within --json",
    "cells": f"{MEASURING} --output -o",
    "generate": "--output -o --count --seed",
    "optimize": f"{MEASURING} --goal --output -o --add --target --within --lock --confine "
    "--candidates --seed --json",
    "validate": f"{READING} --repetitions --samples --count --seed --efficiency --tables --json",
}
BOOK = "book.xlsx --sheet Second --lat p --lon 6 --over towns.csv --weight beds"
BRIEF = "--repetitions 3 --samples 200"


@pytest.fixture
def run(files, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "200")

    def run(line, status=0):
        ended = start(monkeypatch, "sphcore", *shlex.split(line))
        output = capsys.readouterr()
        assert ended == status, output.err
        return output.err if status else re.sub(r"\x1b\[[\d;]*m", "", output.out)

    return run


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.reader(lines))


def features_of(name):
    document = json.loads(Path(name).read_text(encoding="utf-8"))
    assert document["type"] == "FeatureCollection"
    return document["features"]


@pytest.mark.parametrize("command", FLAGS)
def test_help_lists_the_released_flags(command, run):
    listed = re.findall(r"(?<!\S)--?[a-z-]+", run(f"{command} --help"))
    assert {*listed} >= {*FLAGS[command].split()}
    assert run(f"{command} -h") == run(f"{command} --help")


def test_version(run):
    assert re.fullmatch(r"sphcore \d+\.\d+\S*\n", run("--version"))


@pytest.mark.parametrize(
    "line",
    [
        "sites.csv",
        "sites.csv --over sphere --within 3000 --within 3000mi --within 30deg",
        "sites.csv --over square.geojson --unit mi --body Mars",
        "sites.csv --over Peru,Chile --unit m",
        "sites.csv --over cap:0,0,500km --unit nmi --body Moon",
        "near.csv --over around --unit deg --body 100",
        f"{BOOK} --label code --unit rad --body Earth",
    ],
)
def test_summary(line, run, as_released):
    as_released(
        json.loads(run(f"summary {line} --json")), FINER_OUTLINES if "Peru" in line else 1e-5
    )


def test_summary_as_text(run, as_released):
    lines = run("summary sites.csv --within 3000").splitlines()
    del lines[-2]  # the farthest point in words, which came later
    as_released([line.split() for line in lines])


@pytest.mark.parametrize(
    "line",
    [
        "sites.csv --output",
        "sites.csv --over square.geojson -o",
        f"{BOOK} --label code --unit mi --body Moon -o",
    ],
)
def test_cells(line, run, as_released):
    assert run(f"cells {line} cells.geojson") == ""
    features = features_of("cells.geojson")
    assert {feature["geometry"]["type"] for feature in features} <= {"Polygon", "MultiPolygon"}
    as_released([feature["properties"] for feature in features], 1e-5)


def test_generate(run, as_released):
    names = "sim1 sim2 sim3 fibonacci clusters ring tetrahedron octahedron cube icosahedron"
    firsts = {}
    for name in (*names.split(), "dodecahedron", "airports", "cities"):
        run(f"generate {name} --output made.csv")
        header, (label, lat, lon), *rest = rows_of("made.csv")
        firsts[name] = [header, label, float(lat), float(lon), len(rest)]
    run("generate sim1 --count 2 --seed 5 -o made.geojson")
    as_released([firsts, features_of("made.geojson")])


@pytest.mark.parametrize(
    "line",
    [
        "sites.csv --goal max --lock a --lock b --lock d --seed 1 --unit deg",
        "sites.csv --goal mean --add 1 --confine box:100,30,120,50 --body Mars",
        "sites.csv --goal coverage --within 3000 --target 30% --candidates plots.csv",
        f"{BOOK} --label code --goal max --target 4000mi --candidates plots.csv",
    ],
)
def test_optimize_command(line, run, as_released):
    figures = json.loads(run(f"optimize {line} --output better.csv --json"))
    as_released([figures, [row[0] for row in rows_of("better.csv")]], 1e-4)


def test_optimize_as_text(run, as_released):
    text = run("optimize sites.csv --goal mean --add 1 --candidates plots.csv -o better.geojson")
    figures, _ = text.split("New and moved sites")  # a list that came later
    as_released([figures.split(), features_of("better.geojson")])


@pytest.mark.parametrize(
    "line", [f"sim3 --count 8 --seed 1 {BRIEF}", f"{BOOK} {BRIEF}", "tetrahedron"]
)
def test_validate(line, run, as_released):
    as_released(json.loads(run(f"validate {line} --json")), 1e-6)


def test_validate_with_tables_and_times(run, as_released):
    Path("tables").mkdir()
    study = json.loads(run(f"validate sim1 --count 8 {BRIEF} --efficiency --tables tables --json"))
    names = ("calibration", "distribution", "moments", "runtimes", "scaling")
    as_released(
        {
            "columns": {name: rows_of(f"tables/{name}.csv")[0] for name in names},
            "keys": {
                name: dict.fromkeys(study["efficiency"][name][0])
                for name in ("calibration", "runtimes", "scaling")
            },
        }
    )
    second.hold(
        "validate --efficiency",
        {
            "keys": [dict.fromkeys(study), dict.fromkeys(study["efficiency"])],
            "record": dict.fromkeys(study["time_against_error"][0]),
            "headings": {path.name: rows_of(path)[0] for path in Path("tables").iterdir()},
        },
    )
    assert "KS" in run(f"validate cube {BRIEF}")


@pytest.mark.parametrize(
    "line",
    [
        "summary absent.csv",
        "summary sites.csv --unit furlong",
        "cells square.geojson -o square.geojson",
        "generate cube --count 3 -o made.csv",
        "optimize sites.csv --goal coverage -o made.csv",
        "validate nothing",
    ],
)
def test_bad_input_exits_with_2(line, run):
    assert "Error" in run(line, status=2)
    assert not Path("made.csv").exists()
