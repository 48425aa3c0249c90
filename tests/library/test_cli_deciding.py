"""Decisions, worst losses and options on the command line."""

import json
from pathlib import Path

import pytest

import sphcore
from tests.support import SHARED, needs_shared

EXPECTED = json.loads((SHARED / "decisions/expected.json").read_text()) if SHARED.is_dir() else {}
OVER = "--over towns.csv --weight people"
BY_TYPE = f"{OVER} --reach type=Hospital:200 --reach type=Post:20"


@pytest.fixture
def files(run):
    Path("sites.csv").write_text(
        "name,lat,lon,type,price\nH,0,0,Hospital,9\nP,0,5,Post,2\nQ,0,10,Post,1\n"
    )
    Path("towns.csv").write_text("lat,lon,people\n0,1,50\n0,5,10\n0,5.5,15\n0,10.5,20\n0,20,5\n")


def shared(args):
    return [SHARED / arg if "/" in str(arg) and (SHARED / arg).exists() else arg for arg in args]


@needs_shared
@pytest.mark.parametrize("case", EXPECTED.get("siting", [None]))
def test_real_decisions_are_proven(case, run):
    found = json.loads(run(["optimize", *shared(case["args"]), "-o", "out.csv", "--json"]).out)
    assert found["after"] == pytest.approx(case["after"], rel=1e-7, abs=0)
    assert (found["proven"], found["bound"]) == (True, found["after"])
    assert (len(found["steps"]), found["steps"][-1]["after"]) in [
        (n, found["after"]) for n in case["args"]
    ]
    if "gain" in case:
        assert sum(step["weight_gained"] for step in found["steps"]) == pytest.approx(case["gain"])


@needs_shared
@pytest.mark.parametrize("count", ["1", "2"])
def test_the_real_worst_loss(count, run):
    (case,) = EXPECTED["worst_loss"]
    found = json.loads(run(["summary", *shared(case["args"]), "--worst-loss", count, "--json"]).out)
    assert found["worst_loss"]["share"] == pytest.approx(case["share_after"][count], abs=1e-7)
    assert len(found["worst_loss"]["sites"]) == int(count)


def test_an_upgrade_is_written_so_that_the_same_flags_measure_it(files, run):
    upgrade = "--candidates sites.csv --candidates-where type=Post --new-reach 100 --add 1"
    outputs = "-o out.csv --report r.html --curve 2"
    told = run(f"optimize sites.csv {BY_TYPE} {upgrade} --goal coverage {outputs}")
    assert "With 1 upgrade to 100 km, the share within reach rises from 60.0% to 80.0%" in told.out
    assert "Proven best: no choice of 1 among the 2 candidates (type=Post) covers more." in told.out
    assert told.out.split()[-9:] == [
        "0",
        "60.000%",
        "proven",
        "1",
        "80.000%",
        "proven",
        "2",
        "95.000%",
        "proven",
    ]
    assert sphcore.read_sites("out.csv").columns.texts("Own reach").tolist() == ["", "", "100 km"]
    sides = json.loads(run(f"summary out.csv {BY_TYPE} --baseline sites.csv --json").out)["options"]
    assert [each["coverage"]["share"] for each in sides] == pytest.approx([0.6, 0.8])
    page = Path("r.html").read_text()
    assert "<h1>Which site should be upgraded, to bring the most people" in page
    assert page.index("towns.csv") > page.index("Appendix")


@pytest.mark.parametrize(
    ("flags", "names", "after"),
    [
        ("--choose 1", ["H"], 0.5),
        ("--choose 2 --lock Q", ["H", "Q"], 0.7),
        ("--choose fewest --target 75%", ["H", "P"], 0.75),
        ("--cost price --budget 3", ["P", "Q"], 0.45),
        ("--cost price --choose fewest --target 0.4", ["P", "Q"], 0.45),
    ],
)
def test_choosing(flags, names, after, files, run):
    line = f"optimize sites.csv {OVER} --within 120 --goal coverage {flags} -o out.csv --json"
    found = json.loads(run(line).out)
    assert (found["after"], found["proven"], found["added"]) == (pytest.approx(after), True, 0)
    assert list(sphcore.read_sites("out.csv").names) == names


def test_several_baselines_stand_side_by_side(files, run):
    Path("one.csv").write_text("lat,lon\n0,0\n")
    Path("two.csv").write_text("lat,lon\n0,0\n0,10\n")
    asked = (
        f"sites.csv {OVER} --within 120 --baseline one.csv --baseline two.csv --baseline-name Today"
    )
    sides = json.loads(run(f"summary {asked} --json").out)["options"]
    assert [(each["name"], each["within"][0]["share"]) for each in sides] == [
        ("Today", 0.5),
        ("two", 0.7),
        ("Now", 0.95),
    ]
    by = json.loads(run(f"districts {asked} --by countries --json").out)["options"]
    assert {row["name"]: row["values"] for row in by["districts"]}["Gabon"] == [0, 1, 1]
    run(f"report {asked} --by countries --sites-name Clinics -o r.html")
    assert all(
        text in Path("r.html").read_text()
        for text in ("The options, by district", "Sites: Clinics (3)")
    )
    assert "limit is 5" in run("summary sites.csv" + 6 * " --baseline one.csv", 2).err


def test_a_report_names_the_districts_that_do_worst(run):
    Path("one.csv").write_text("lat,lon\n6.5,3.4\n")
    asked = ["one.csv", "--over", "Nigeria", "--by", "states in Nigeria", "--within", "900"]
    run(["report", *asked, "-o", "r.html"])
    assert "do worst (within 900 km) are Borno (0.0%), " in Path("r.html").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("summary sites.csv --worst-loss 1", "add --within R"),
        ("summary sites.csv --within 5 --worst-loss 3", "the limit is 2"),
        ("summary sites.csv --baseline-name A", "add --baseline"),
        ("optimize sites.csv --goal mean -o o.csv --choose some", "or fewest"),
        (
            "optimize sites.csv --goal mean -o o.csv --add 1 --candidates-where a=b",
            "add --candidates",
        ),
        ("optimize sites.csv --goal mean -o o.csv --curve 3", "--add N or --choose N"),
        ("optimize sites.csv --goal mean -o o.csv --report r.pdf", "end in .html"),
    ],
)
def test_refusals(line, message, files, run):
    assert message in run(line, 2).err
    assert not Path("o.csv").exists()
