"""What each flag of each command did in the second release: its status, output and files."""

import re
import shlex

import pytest
from matplotlib.figure import Figure

from tests.released import second
from tests.released.digest import content, figure, mentions, written
from tests.released.program import start
from tests.released.second import SECOND

# Between them, these inputs need every flag that the commands share.
CLINICS = "book.xlsx --sheet Clinics --lat p --lon q --label code --angles DD.MM --skip-bad-rows"
BOOK = f"{CLINICS} --where kind=x --k 2"
TOWNS = "--over book.xlsx --over-sheet Towns --weight beds --over-where kind=x"
YARDS = "layers.zip --layer yards.geojson --outlines"
WARDS = "--over layers.zip --over-layer wards.geojson --inside box:0,0,8,7"
DUTCH = "--over dutch.csv --inside Netherlands --mainland --no-lakes"
MARS = "--unit mi --body Mars"
BY_SHEET = "--by layers.zip --by-sheet wards.geojson --by-label code --by-where kind=x"
BY_LAYER = "--by layers.zip --by-layer wards.geojson"
BASELINE = "--baseline book.xlsx --baseline-where code=ASH --baseline-where code=OAK"
SAVED = "--save-gaps out/gaps.csv --save-sites out/sites.csv"
BRIEF = "--repetitions 2 --samples 30"
DENSITY = "sites.csv --over towns.csv --density"  # only a grid has one, so this is refused
LINES = [
    f"summary {BOOK} {TOWNS} {MARS} --within 150 --gaps 2 {SAVED} "
    "--save-gains out/gains.csv --json",
    f"summary {YARDS} {WARDS} --within 200 {SAVED} --save-within out/in.geojson "
    "--save-beyond out/beyond.geojson --gaps 1 --json",
    f"summary sites.csv {DUTCH} --within 5000 --within 5100 --gaps 1",
    "summary sites.csv --over grid.tif --density --json",
    f"districts {BOOK} {TOWNS} {MARS} {BY_SHEET} {BASELINE} --within 150 -o out/a.csv --json",
    f"districts {YARDS} {WARDS} {BY_LAYER} --within 200 --output out/a.geojson --json",
    f"districts sites.csv {DUTCH} {BY_LAYER} --within 5000",
    f"districts {DENSITY} {BY_LAYER}",
    f"nearest {BOOK} book.xlsx --points-sheet Clinics --points-lat q --points-lon p "
    f"--points-angles DD.MM {MARS} -o out/a.csv",
    f"nearest {YARDS} layers.zip --points-layer first.geojson --points-outlines --output out/a.csv",
    "nearest sites.csv torn.csv",
    f"cells {BOOK} {TOWNS} {MARS} -o out/a.geojson",
    f"cells {YARDS} {WARDS} --output out/a.geojson",
    f"cells sites.csv {DUTCH} -o out/a.geojson",
    f"cells {DENSITY} -o out/a.geojson",
    f"plot {BOOK} {TOWNS} {MARS} {BASELINE} --within 150 --gaps 2 -o out/a.svg",
    f"plot {YARDS} {WARDS} {BY_SHEET} --body Mars --within 100 --output out/a.png",
    "plot sites.csv --by states --by-layer absent -o out/a.svg",
    f"plot sites.csv {DUTCH} --distribution --lower --k 2 --within 5100 -o out/a.pdf",
    "plot layers.zip --layer absent --outlines --over towns.csv --distribution -o out/a.svg",
    f"plot {DENSITY} -o out/a.svg",
    f"report {BOOK} {TOWNS} {MARS} {BASELINE} {BY_SHEET} --within 150 --title GivenTitle "
    "-o out/a.html",
    f"report {YARDS} {DUTCH} --body Mars --output out/a.html",
    "report sites.csv --over towns.csv --over-layer absent -o out/a.html",
    "report sites.csv --by states --by-layer absent -o out/a.html",
    f"report {DENSITY} -o out/a.html",
    "generate sim2 --count 3 --seed 4 -o out/a.geojson",
    "generate cities --count 2 --output out/a.csv",
    f"optimize {BOOK} {TOWNS} {MARS} --goal coverage --within 150 --add 1 --candidates book.xlsx "
    "--candidates-sheet Towns -o out/a.csv --json",
    f"optimize {YARDS} {WARDS} --goal mean --lock Ash --candidates layers.zip "
    "--candidates-layer first.geojson --output out/a.geojson --json",
    f"optimize sites.csv {DUTCH} --goal max --target 50 --candidates dutch.csv -o out/a.csv",
    "optimize sites.csv --over torn.csv --skip-bad-rows --goal mean --add 1 --confine layers.zip "
    "--confine-layer yards.geojson --seed 1 -o out/a.csv --json",
    f"optimize {DENSITY} --goal mean --add 1 --candidates towns.csv -o out/a.csv",
    f"validate {BOOK} {TOWNS} {BRIEF} --json",
    f"validate {YARDS} {WARDS} {BRIEF} --json",
    f"validate sim1 --count 4 --seed 2 {DUTCH} {BRIEF} --tables out",
    f"validate {DENSITY} {BRIEF}",
]
ELSEWHERE = {" --version", "validate --efficiency"}  # in test_commands.py
UNFELT = {
    "optimize --seed",  # so small a search has one answer
    "districts --label",  # these two show no names of sites
    "validate --label",
}


@pytest.fixture
def outcome(in_folder, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "200")
    figures, save = [], Figure.savefig

    def noted(drawn, *arguments, **options):
        save(drawn, *arguments, **options)
        figures.append(figure(drawn))

    def outcome(words):
        figures.clear()
        with monkeypatch.context() as patch:
            if words[0] == "plot":  # the letters in its file may be outlines
                patch.setattr(Figure, "savefig", noted)
            status = start(patch, "sphcore", *words)
        text = re.sub(r"\x1b\[[\d;]*m", "", capsys.readouterr().out)
        is_data = text and ("--json" in words or words[0] == "nearest")
        printed = content(text) if is_data else mentions(text) if text else None
        return {"status": status, "printed": printed, "files": written(), "figure": figures[-1:]}

    return outcome


@pytest.mark.parametrize("line", LINES)
def test_commands(line, outcome):
    second.hold(line, outcome(shlex.split(line)))


def released_flags():
    flags = SECOND["flags"]
    return {f"{c} {flag}" for c in flags for flag in flags[c] if flag.startswith("-")} - ELSEWHERE


def test_every_flag_has_a_case():
    given = {f"{line.split()[0]} {word}" for line in LINES for word in line.split()}
    assert released_flags() - given == set()


@pytest.mark.long
def test_every_flag_is_missed_when_it_is_left_out(outcome):
    """This checks the cases, so run it when they change."""
    unfelt = released_flags()
    for line in LINES:
        command, *words = line.split()
        for word in words:
            if (flag := f"{command} {word}") in unfelt:
                value = "" if SECOND["flags"][command][word] == "switch" else r" \S+"
                rest = re.sub(rf" {word}{value}(?!\S)", "", line)
                if not second.is_held(line, outcome(rest.split())):
                    unfelt.remove(flag)
    assert unfelt == UNFELT, sorted(unfelt ^ UNFELT)
