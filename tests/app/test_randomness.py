"""The test of randomness in Plan and in Learn, and Export's "As code"."""

import contextlib
import html
import io
import json
import re
import shlex
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import sphcore
from dashboard.actions import editing
from dashboard.model import randomness as model
from sphcore._cli.main import main
from tests.app.test_deciding import SITES, comebacks, fill, planner, show
from tests.app.test_planning_tools import press, tool_of
from tests.app.visitor import Visitor
from tests.support import DATA

SPIRAL = "layout=fibonacci&count=30&tab=plan&tool=chance&simulations=39"
BOX = "layout=fibonacci&count=200&over=box:0,0,60,60&simulations=19&r=700&tab=plan"


def of_library(visitor):
    state = visitor.state
    return sphcore.experiments.randomness(state.subject.study, state.simulations, state.test_seed)


def test_the_page_has_the_librarys_result_and_a_drag_needs_no_new_layouts():
    visitor = Visitor(SPIRAL)
    test = visitor.state.randomness
    assert of_library(visitor).verdict in visitor.text
    assert "More regular than chance" in visitor.text
    kept = test.kept
    for site in range(12):
        visitor.drag(site, (site, -80))
    visitor.set("Unit", "mi")
    assert "More clustered" in visitor.text
    assert of_library(visitor).verdict in visitor.text
    assert test.kept is kept
    editing.add_site(visitor.state, 5, 5)
    fill(visitor, "Seed of the test", "3")
    assert "The 31 sites are set against 39 random layouts" in visitor.text
    press(visitor, tool_of(visitor)._rest, "download", "csv")
    curves = pd.read_csv(io.BytesIO(visitor.last("download")["content"]))
    pd.testing.assert_frame_equal(curves.iloc[:, :7], of_library(visitor).to_pandas())
    press(visitor, tool_of(visitor)._rest, "download", "pdf")
    assert visitor.last("download")["content"].startswith(b"%PDF")


def test_the_test_is_in_links_saved_layouts_and_the_report_until_it_is_unticked(tmp_path):
    visitor = Visitor(f"{SPIRAL}&test_seed=8")
    for other in comebacks(visitor):
        assert (other.state.simulations, other.state.test_seed, other.state.test) == (
            39,
            8,
            "reported",
        )
    assert "with seed 8" in visitor.export("Report (HTML)")
    (tmp_path / "a.geojson").write_text(visitor.export("Save layout and settings"))
    saved = sphcore.read_study(tmp_path / "a.geojson")
    assert "39 random layouts" in sphcore.report(saved, simulation=None).to_html()
    too_few = saved.replace(over="box:0,0,1,1")
    assert "randomness is left out" in sphcore.report(too_few, simulation=None).to_html()
    press(visitor, tool_of(visitor)._rest, "report")
    visitor.drag(0, (3, 3))
    assert "Is it chance?" not in visitor.export("Report (HTML)")


@pytest.mark.parametrize("setting", [{"simulations": "many"}, {"test_seed": None}])
def test_a_damaged_setting_is_refused_by_the_command(setting, monkeypatch, tmp_path, capsys):
    saved = json.loads((DATA / "version_11.geojson").read_text())
    saved["sphcore"]["settings"] |= setting
    (tmp_path / "a.geojson").write_text(json.dumps(saved))
    monkeypatch.setattr(sys, "argv", ["", "randomness", str(tmp_path / "a.geojson"), "--as-saved"])
    with pytest.raises(SystemExit):
        main()
    assert "The saved layout's" in capsys.readouterr().err


def test_version_11_opens_whole():
    from_file = Visitor()
    from_file.upload((DATA / "version_11.geojson").read_bytes(), "saved.geojson")
    for visitor in (from_file, Visitor((DATA / "version_11.link").read_text().strip())):
        show(visitor, "chance")
        assert "The 4 sites are set against 39 random layouts" in visitor.text
        assert (visitor.state.test_seed, visitor.state.test) == (7, "reported")


def test_a_long_run_waits_for_its_button_and_can_be_stopped():
    visitor = Visitor("count=50&tab=plan&tool=chance&simulations=9999&test=reported")
    test = visitor.state.randomness
    assert "Press Run to set them against 9,999 random layouts. That takes about" in visitor.text
    assert "Is it chance?" not in visitor.export("Report (HTML)")
    assert "The test of randomness is left out" in visitor.state.notice.text
    for _ in range(2):
        visitor.widget("Run").clicks += 1
    visitor.settle(until=lambda: (test.progress or 0) > 0.005)
    visitor.state.unit = "mi"  # which must not start it again
    visitor.settle(until=lambda: "randomness" not in visitor.state.jobs.names())
    assert test.progress > 0.005
    press(visitor, tool_of(visitor)._status, "stop")
    count = visitor.state.simulations
    assert f"Stopped after {count:,} of 9,999 layouts" in visitor.text
    assert f"simulations={count}&" in visitor.address
    assert of_library(visitor).verdict in visitor.text
    assert " mi " in tool_of(visitor)._rest.html


@pytest.mark.parametrize("text", ["0", "10000", "19.5", "many"])
def test_a_bad_number_is_refused_and_the_result_stays(text):
    visitor = Visitor(SPIRAL)
    visitor.set("Random layouts", text)
    visitor.click("Run")
    assert "Random layouts" in visitor.error
    assert "against 39 random layouts" in visitor.text


def test_too_few_sites_get_a_word_that_goes_with_its_cause():
    visitor = Visitor("count=2&tab=plan&tool=chance&simulations=19")
    assert "needs at least 3 sites, but there are only 2" in visitor.text
    assert visitor.state.test == "none"
    visitor.set("Count", "12")
    assert "needs at least" not in visitor.text
    assert "The 12 sites" in visitor.text
    visitor.upload("lat,lon\n0,0\n0,0\n9,9\n9,50\n")
    assert "Rows at one position count once, which leaves out 1." in visitor.text


def test_coverage_has_the_band_over_a_region(monkeypatch):
    visitor = Visitor(f"{BOX}&tool=coverage")
    result, chart = of_library(visitor), tool_of(visitor)._chart
    middle, count = np.interp(700, result.r, result.middle), result.summary()["sites"]
    assert f"{count} random sites would cover {middle:.1%} within r" in visitor.text
    assert f"also has the {200 - count} outside" in visitor.text
    band = chart._renderers["band"].data_source
    assert np.array_equal(band.data["y"], np.append(result.low, result.high[::-1]))
    assert visitor.state.test == "none"
    monkeypatch.setattr(model, "UNASKED_SECONDS", 0)
    visitor.state.test_seed = 1
    visitor.settle()
    assert ("Compare with random sites" in visitor.text, len(band.data["y"])) == (True, 0)
    press(visitor, tool_of(visitor)._reference, "run")
    assert "random sites would cover" in visitor.text
    fill(visitor, "Region", "The whole sphere")
    assert ("(band: " in visitor.text, len(band.data["y"])) == (False, 0)


def test_the_lessons_last_step():
    visitor = Visitor("tab=learn&step=6")
    view, sites = visitor.app._tabs.views["chance"], sphcore.layouts.fibonacci(21)

    def choose(*choices):
        for choice in choices:
            press(visitor, view._choices, "choose", choice)

    for place in (0, 0, 1):
        view._globe._handle_msg(
            {"kind": "add", "at": [sites.lon.item(place), sites.lat.item(place)]}
        )
    choose("Take one back", "Regular", "Throw all")
    assert "1 placed, 19 to go" in visitor.text
    for lon, lat in zip(sites.lon[1:].tolist(), sites.lat[1:].tolist(), strict=True):
        view._globe._handle_msg({"kind": "add", "at": [lon, lat]})
    assert view._globe.mesh["count"] == 20
    choose("Random", "Throw 1", "Throw 10")
    assert "11 of 199 layouts thrown" in visitor.text
    dots = sphcore.Sites.from_xyz(np.reshape(view._globe.mesh["drawing"][0]["points"], (20, 3)))
    latest = view._charts.curve._renderers["latest"].data_source.data
    drawn = sphcore.Study(dots, unit="deg").law.cdf(latest["x"][:-1])
    assert latest["y"][:-1] == pytest.approx(drawn, abs=1e-5)  # the page has single precision
    assert "95% band" not in view._caption.html
    choose("Throw 10")
    assert "95% band" in view._caption.html
    choose("Throw all")
    expected = sphcore.experiments.randomness(sphcore.Study(sites[:20]), rng=0)
    assert f"More regular than chance (p = {expected.p_value}). You guessed random." in visitor.text
    visitor.state.step = 2
    visitor.state.step = 6
    assert view.shown
    assert "You guessed random" in visitor.text
    press(visitor, view._text, "sheet")
    assert visitor.last("download")["content"].decode().count("<li>") == 12
    choose("Start again", "Bring the last ones back")
    assert "You guessed random" in visitor.text
    choose("Start again", "Let chance place them")
    assert "All 20 are placed" in visitor.text
    assert len(visitor.state.scene.sites) == 100


def run_as_code(visitor, monkeypatch, folder):
    """What the Python and the command print, and the Python's variables."""
    press(visitor, visitor.header, "as code")
    dialog = next(x for x in visitor.app.page.select() if "<pre" in getattr(x, "html", ""))
    python, command = map(html.unescape, re.findall("<pre.*?>(.*?)</pre>", dialog.html, re.S))
    press(visitor, dialog, "download")
    monkeypatch.chdir(folder)
    Path(visitor.last("download")["name"]).write_bytes(visitor.last("download")["content"])
    variables = {}
    with contextlib.redirect_stdout(io.StringIO()) as by_python:
        exec(python, variables)
    plt.close("all")
    with contextlib.redirect_stdout(io.StringIO()) as by_command:
        for line in command.splitlines():
            for made in re.findall(r"-o (\S+)", line):
                Path(made).unlink()  # the Python wrote it too
            monkeypatch.setattr(sys, "argv", shlex.split(line))
            with pytest.raises(SystemExit) as end:
                main()
            assert end.value.code == 0
    summary = variables["study"].summary()
    assert summary["mean"] == pytest.approx(visitor.state.subject.law.mean(), rel=1e-12, abs=0)
    return by_python.getvalue(), by_command.getvalue()


def test_as_code_repeats_the_test_of_randomness(monkeypatch, tmp_path):
    visitor = Visitor(f"{BOX}&tool=chance&test_seed=2&k=2&unit=mi")
    visitor.drag(100, (30, 30))
    verdict = re.search("More regular.*? smaller p.", visitor.text)[0]
    by_python, by_command = run_as_code(visitor, monkeypatch, tmp_path)
    assert verdict in by_python
    assert verdict in " ".join(by_command.replace("Evidence", "").split())
    assert (tmp_path / "randomness.pdf").stat().st_size


@pytest.mark.parametrize("reach", [None, {"type": {"Hospital": 120, "Post": 120}}])
@pytest.mark.parametrize(
    ("settings", "in_python", "in_command"),
    [
        ({"tab": "validate"}, "'share': 0.95", "95.0%"),
        ({"tool": "gaps", "ranking": "distance"}, "555.975", "556.0 km"),
        ({"tool": "gaps", "ranking": "people"}, "5.0", "+5.000"),
        ({"tool": "gaps", "ranking": "holes"}, "0.05", "holes.geojson"),
        ({"tool": "districts"}, "In no district", "In no district"),
        ({"tool": "fairness"}, "\n0.", "Gini"),
        ({"tool": "sites"}, "<b>P", "site-figures.csv"),
        ({"tool": "workload"}, "85.00 can be served", "85.00"),
        ({"tool": "failures"}, "('H', '<b>P')", "H and <b>P"),
    ],
)
def test_as_code_for_each_tool(settings, in_python, in_command, reach, monkeypatch, tmp_path):
    east = {"type": "Polygon", "coordinates": [[[9, -1], [16, -1], [16, 1], [9, 1], [9, -1]]]}
    districts = sphcore.read_districts(io.BytesIO(json.dumps(east).encode()))
    question = {"within": None if reach else 120, "reach": reach, "districts": districts}
    visitor = planner(
        tmp_path, **question, capacity=40, baseline=sphcore.read_sites(io.StringIO(SITES))[:2]
    )
    visitor.state.param.update(further=[0.1], **settings)
    visitor.settle()
    by_python, by_command = run_as_code(visitor, monkeypatch, tmp_path)
    for expected, printed in ((in_python, by_python), (in_command, by_command)):
        assert expected in printed or (tmp_path / expected).stat().st_size


@pytest.mark.parametrize(
    ("query", "files"),
    [("", ["map.pdf", "distribution.pdf"]), ("tab=plan&tool=report", ["report.html"])],
)
def test_as_code_draws_the_figures_and_the_report(query, files, monkeypatch, tmp_path):
    visitor = Visitor(f"body=Mars&{query}")
    visitor.upload("lat,lon\n0,0\n5,5\n", '$(it\'s) "so".csv')
    run_as_code(visitor, monkeypatch, tmp_path)
    assert {file.name for file in tmp_path.iterdir()} == {"it-s-so-layout.geojson", *files}
