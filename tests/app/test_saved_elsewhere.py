"""What the dashboard saved gives the same figures in a script and on the command line."""

import csv
import io
import json
import re
import sys

import pytest

import sphcore
from dashboard.actions.editing import toggle_lock
from dashboard.actions.from_script import opened_study
from dashboard.exports.districts import CSV
from dashboard.exports.snapshot import Snapshot
from sphcore._cli.main import main
from sphcore._wording.headline import headline
from tests.app.visitor import Visitor
from tests.support import DATA

VERSIONS = sorted(DATA.glob("version_*.geojson"))
each_version = pytest.mark.parametrize("path", VERSIONS, ids=lambda path: path.stem)
MASTS = "name,lat,lon,owner\na,0,0,N\nb,10,40,S\nc,0,0,N\nd,-20,90,N\ne,50,-60,S\nf,-5,-120,N\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        monkeypatch.setattr(sys, "argv", ["sphcore", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        output = capsys.readouterr()
        assert ended.value.code == status, output.err
        return json.loads(output.out) if "--json" in words else output

    return run


def opening(path):
    visitor = Visitor()
    visitor.upload(path.read_bytes(), "saved.geojson")
    assert not visitor.error
    return visitor


def on_page(visitor):
    return [figure.value for figure in headline(visitor.state.subject)]


def in_summary(summary):
    distances = [summary[key] for key in ("mean", "median", "q95", "max")]
    covered = summary.get("coverage") or summary["within"][0]
    return pytest.approx([*distances, covered["share"]], rel=1e-12, abs=0)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Filtered, locked, with a baseline and districts, and in miles on Mars."""
    visitor = Visitor("unit=mi&body=Mars&r=2000&k=2&over=band:-30,60&projection=flat")
    visitor.upload(MASTS, "masts.csv")
    visitor.state.edit(lambda scene: scene.pinned().filtered({"owner": ("N",)}))
    toggle_lock(visitor.state, 1, visitor.state.scene.numbering)
    visitor.settle()
    folder = tmp_path_factory.mktemp("saved")
    (folder / "masts.csv").write_text(MASTS)
    (folder / "masts.geojson").write_text(visitor.export("Save layout and settings"))
    assert visitor.state.scene.locked == {1}
    return folder / "masts.geojson"


@each_version
def test_every_version_gives_the_pages_figures(path, run):
    shown, study = on_page(opening(path)), sphcore.read_study(path)
    assert shown == in_summary(study.summary())
    assert run("summary", path, "--as-saved", "--json") == study.summary()


@each_version
def test_a_script_loses_nothing_of_any_version(path, tmp_path):
    sphcore.read_study(path).save(tmp_path / "again.geojson")
    first, again = (opening(each) for each in (path, tmp_path / "again.geojson"))
    before, after = (json.loads(each.export("Save layout and settings")) for each in (first, again))
    assert after == before
    given, written = (json.loads(each.read_text()) for each in (path, tmp_path / "again.geojson"))
    assert written["features"] == given["features"]
    assert written["sphcore"]["settings"].items() >= given["sphcore"]["settings"].items()


@each_version
def test_a_notebook_shows_a_study_whole(path):
    page, shown = opening(path), Visitor(start=opened_study(sphcore.read_study(path), "Notebook"))
    assert on_page(shown) == pytest.approx(on_page(page), rel=1e-12, abs=0)
    assert shown.state.scene.locked == page.state.scene.locked
    assert shown.state.scene.aside.names.tolist() == page.state.scene.aside.names.tolist()


def test_the_page_opens_what_a_script_saved(tmp_path):
    sites = sphcore.layouts.sim1(9, rng=0)
    study = sphcore.Study(sites, "cap:0,0,900km", k=2, within=[800, 90], unit="nmi", body="Moon")
    study.save(tmp_path / "mine.geojson")
    visitor = opening(tmp_path / "mine.geojson")
    assert on_page(visitor) == in_summary(study.summary())
    assert [r * visitor.state.scale.per_radian for r in visitor.state.further] == pytest.approx(
        [90]
    )


def test_the_report_is_the_pages(saved, run, tmp_path):
    def words(page):
        """Without the pictures, whose ids differ."""
        return re.sub(r'src="data:[^"]*"', "", page)

    run("report", saved, "--as-saved", "-o", "report.html")
    page = words((tmp_path / "report.html").read_text())
    assert "masts.csv (owner: N)" in page
    assert "Against the baseline" in page
    ours, theirs = (
        re.findall(r"<t[dh].*|<dd class=.*", each)
        for each in (page, words(opening(saved).export("Report (HTML)")))
    )
    assert [re.sub(' data-value="[^"]*"', "", row) for row in ours] == [
        re.sub(' data-value="[^"]*"', "", row) for row in theirs
    ]


def test_the_districts_are_the_pages(run, tmp_path):
    path = DATA / "version_4.geojson"
    run("districts", path, "--as-saved", "-o", "districts.csv")
    visitor = opening(path)
    state = visitor.state
    made = CSV.make(Snapshot(state.analysis, None, state.scale, state.r, state.settings())).content
    ours, theirs = (
        sorted(csv.reader(io.StringIO(each.decode("utf-8-sig"))))
        for each in ((tmp_path / "districts.csv").read_bytes(), made)
    )
    assert len(ours) > 2
    assert ours == theirs


FLAGS = {
    "--unit": "mi",
    "--body": "Mars",
    "--k": 2,
    "--over": "band:-30,60",
    "--within": 2000,
    "--where": "owner=N",
}


@pytest.mark.parametrize(
    "flags",
    [
        {},
        {"--k": 1},
        {"--over": "sphere"},
        {"--inside": "box:0,-90,100,90"},
        {"--within": "900km"},
        {"--body": "Moon"},
        {"--where": "owner=S"},
        {"--where": "owner!=X"},
        {"--where": "name!=d"},
    ],
    ids=str,
)
def test_a_flag_outranks_the_saved_layout(flags, saved, run):
    def words(given):
        return [word for pair in given.items() for word in pair]

    found = run("summary", saved, "--as-saved", *words(flags), "--json")
    assert found == run("summary", saved.with_suffix(".csv"), *words(FLAGS | flags), "--json")


@pytest.mark.parametrize("over", ["around", "around:40km inside land"])
def test_an_area_around_the_sites_follows_a_new_filter(over, run, tmp_path):
    table = "lat,lon,type\n0,30,A\n4,31,A\n1,38,A\n-3,35,B\n-2,36,B\n-4,37,B\n"
    (tmp_path / "few.csv").write_text(table)
    sphcore.Study(sphcore.read_sites("few.csv"), over).save("few.geojson")
    found = run("summary", "few.geojson", "--as-saved", "--where", "type=B", "--json")
    assert found == run("summary", "few.csv", "--over", over, "--where", "type=B", "--json")


@pytest.mark.filterwarnings("ignore:2 positions are at 0, 0")
def test_sites_that_fail_the_saved_filter_end_it(saved, tmp_path):
    every, study = sphcore.read_sites(saved.with_suffix(".csv")), sphcore.read_study(saved)
    with pytest.warns(sphcore.InputWarning, match="do not pass the saved filter"):
        study = study.replace(sites=every, k=1)
    study.save(tmp_path / "every.geojson")
    scene = opening(tmp_path / "every.geojson").state.scene
    assert (scene.where, scene.value_counts("owner")) == ({}, {"N": 4, "S": 2})
    assert [scene.sites.names[site] for site in scene.locked] == ["d"]


def test_added_sites_leave_the_filter_and_bring_their_repeats(saved, tmp_path):
    more = sphcore.Sites.from_lonlat([0, 90, 5, 5], [0, -20, 5, 5], ["a", "d", "x", "y"])
    sphcore.read_study(saved).replace(sites=more, k=1).save(tmp_path / "more.geojson")
    scene = opening(tmp_path / "more.geojson").state.scene
    assert (scene.where, scene.filtered_out) == ({"owner": ("N",)}, 2)
    assert [scene.names_at(site) for site in range(3)] == [["c"], [], ["y"]]


def test_a_study_with_no_distance_takes_none_from_the_page(tmp_path):
    sphcore.Study(sphcore.layouts.cube()).save(tmp_path / "cube.geojson")
    visitor = Visitor("r=200&further=5,25")
    visitor.upload((tmp_path / "cube.geojson").read_bytes(), "cube.geojson")
    assert (visitor.state.r, visitor.state.further) == (
        opening(tmp_path / "cube.geojson").state.r,
        [],
    )


def test_another_unit_keeps_the_saved_length(saved, run):
    (reach,) = run("summary", saved, "--as-saved", "--unit", "km", "--json")["within"]
    assert reach["distance"] == pytest.approx(3218.688, rel=1e-14, abs=0)


def test_without_the_flag_only_the_sites_count(saved, run):
    figures = run("summary", saved, "--json")
    assert [figures[key] for key in ("sites", "k", "unit", "within")] == [3, 1, "km", []]
    assert "add --as-saved" in run("summary", saved).err


def test_every_command_takes_it(saved, run, tmp_path):
    (tmp_path / "points.csv").write_text("lat,lon\n0,0\n")
    row = run("nearest", saved, "points.csv", "--as-saved").out.splitlines()[1].split(",")
    assert float(row[3]) == pytest.approx(3389.5 / 1.609344 * 1.5707963267949)
    run("cells", saved, "--as-saved", "-o", "cells.geojson")
    cell = json.loads((tmp_path / "cells.geojson").read_text())["features"][0]["properties"]
    assert (cell["unit"], cell["k"]) == ("mi", 2)
    run("plot", saved, "--as-saved", "--distribution", "--lower", "-o", "plot.svg")
    assert (
        run("validate", saved, "--as-saved", "--repetitions", 2, "--samples", 50, "--json")["k"]
        == 2
    )
    better = run("optimize", saved, "--as-saved", "--goal", "coverage", "-o", "out.csv", "--json")
    with pytest.warns(sphcore.InputWarning, match="count once"):
        share = sphcore.read_study(saved).summary()["within"][0]["share"]
    assert better["before"] == pytest.approx(share)
    assert {change["name"] for change in better["changes"]} == {"a", "f"}  # "d" is locked


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["summary", "--lat", "y"], "leave --lat or --as-saved out"),
        (["summary", "--weight", "w"], "--over must give one"),
        (["summary", "--k", 4], "has only 3 sites"),
        (["summary", "--where", "owner=X"], "No row has the value 'X'"),
        (["districts"], "holds no districts"),
    ],
)
def test_what_cannot_hold_is_refused(words, cause, saved, run):
    assert cause in run(words[0], saved, "--as-saved", *words[1:], status=2).err


def test_a_plain_file_is_not_taken_for_a_saved_layout(saved, run):
    refusal = run("summary", saved.with_suffix(".csv"), "--as-saved", status=2).err
    assert "masts.csv is not a saved layout" in refusal
    assert "leave --as-saved out" in refusal
