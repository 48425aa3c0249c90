"""From Improve to a decision, options side by side, and all of that kept."""

import io
import json

import pandas as pd
import pytest

import sphcore
from dashboard.actions import editing, filtering
from dashboard.model import options
from tests.app.test_planning_tools import downloaded, press, tool_of
from tests.app.visitor import Visitor
from tests.support import DATA

SITES = "name,lat,lon,type,price\nH,0,0,Hospital,9\n<b>P,0,5,Post,2\nQ,0,10,Post,1\nR,0,15,Post,4\n"
TOWNS = sphcore.WeightedPoints([1, 5, 5.5, 10.5, 20], [0] * 5, [50, 10, 15, 20, 5])


def planner(tmp_path, **question):
    sites = sphcore.read_sites(io.BytesIO(SITES.encode()))
    sphcore.Study(sites, TOWNS, **question).save(tmp_path / "a.geojson")
    visitor = Visitor()
    visitor.upload((tmp_path / "a.geojson").read_bytes(), "a.geojson")
    show(visitor, "improve")
    return visitor


def show(visitor, tool):
    visitor.state.param.update(tab="plan", tool=tool)
    visitor.settle()
    return tool_of(visitor)


def fill(visitor, *pairs):
    for label, value in zip(pairs[::2], pairs[1::2], strict=True):
        widget = visitor.widget(label)
        titles = getattr(widget, "options", {})
        visitor.set(label, next((titles[x] for x in titles if x.startswith(value)), value))


def share(visitor):
    return visitor.state.subject.study.coverage.share


def comebacks(visitor):
    reopened = Visitor()
    reopened.upload(visitor.export("Save layout and settings"), "saved.geojson")
    return reopened, Visitor(visitor.address)


def test_posts_are_upgraded_kept_as_options_and_come_back(tmp_path):
    visitor = planner(tmp_path, reach={"type": {"Hospital": 200, "Post": 20}})
    state, before = visitor.state, visitor.state.scene
    fill(visitor, "How", "Upgrade", "Filter the candidates", "type", "Only those", "Post")
    visitor.click("Improve")
    assert "a longer “New reach”" in visitor.error
    fill(visitor, "Sites to upgrade", "1", "New reach", "100")
    visitor.click("Improve")
    assert (
        "With 1 upgrade to 100 km, the share within reach rises from 60.0% to 80.0%" in visitor.text
    )
    assert (
        "Proven best: no choice of 1 among the 3 candidates (type: Post) covers more"
        in visitor.text
    )
    assert (len(state.scene.sites), visitor.globe.changes["added"]) == (4, [2])
    improve = tool_of(visitor)
    assert [point.figure for point in improve._improver.points] == pytest.approx(
        [0.6, 0.8, 0.95, 0.95]
    )
    for _ in range(2):
        visitor.click("Keep as an option")
    improve._curve._tapped(2.2)
    visitor.settle()
    assert (visitor.widget("Sites to upgrade").value, share(visitor)) == ("2", pytest.approx(0.95))
    press(visitor, improve._list, "steps")
    order = pd.read_csv(io.BytesIO(visitor.last("download")["content"]))
    assert (order.name.tolist(), order.weight_gained.round(9).tolist()) == (["Q", "<b>P"], [20, 15])
    assert "<b>P" not in improve._list.html
    visitor.click("Keep as an option")
    for each in (*comebacks(visitor), visitor):
        table = show(each, "compare")._table
        rows = downloaded(each, table)
        assert rows[0] == "Figure,Today,1 upgrade to 100 km,2 upgrades to 100 km"
        assert list(map(float, rows[2].split(",")[1:])) == pytest.approx([0.6, 0.8, 0.95])
        assert rows[-1] == "proof,,proven best,proven best"
        press(each, table, "switch", "1")
        assert (share(each), each.globe.changes["numbered"]) == (pytest.approx(0.8), 1)
        assert "Which site should be upgraded" in each.export("Report (HTML)")
        press(each, table, "switch", "0")
        assert (each.state.scene.sites, share(each)) == (before.sites, pytest.approx(0.6))
        assert each.state.scene.sites.columns.texts("price").tolist() == ["9", "2", "1", "4"]


def test_a_second_choice_is_among_all_the_sites_even_after_a_reload(tmp_path):
    visitor = planner(tmp_path, within=120)
    editing.toggle_lock(visitor.state, 3, visitor.state.scene.numbering)
    fill(visitor, "Goal", "Most within", "How", "Choose the best", "Sites to choose", "2")
    visitor.click("Improve")
    assert (visitor.state.scene.sites.names, visitor.state.scene.locked) == (("H", "R"), {1})
    for each in (Visitor(visitor.address), visitor):
        assert "With 2 of the 4 sites, the share within 120 km is 50.0%" in each.text
        fill(each, "Goal", "Most within", "How", "Choose within", "Cost", "price", "Budget", "7")
        each.click("Improve")
        assert each.state.scene.sites.names == ("<b>P", "Q", "R")
        assert "That costs 7." in each.text
    fill(visitor, "How", "Choose the fewest", "Target (%)", "99")
    visitor.click("Improve")
    assert "all 4 sites together give 95%" in visitor.error
    assert len(visitor.state.scene.sites) == 3
    visitor.state.undo()
    assert visitor.state.scene.sites.names == ("H", "R")


def test_a_later_lock_counts_and_a_further_result_says_so(tmp_path):
    visitor = planner(tmp_path, within=120)
    state = visitor.state
    fill(visitor, "Goal", "Most within", "How", "Choose the best", "Sites to choose", "3")
    visitor.click("Improve")
    editing.toggle_lock(state, 2, state.scene.numbering)
    fill(visitor, "Sites to choose", "2")
    visitor.click("Improve")
    assert state.scene.sites.names == ("H", "Q")
    assert "Locked, and so counted before these: Q." in visitor.text
    again = Visitor(visitor.address)
    assert [again.widget(label).value for label in ("How", "Sites to choose")] == ["choose", "2"]
    fill(visitor, "How", "Add new", "New sites", "1")
    visitor.click("Improve further")
    assert "With 1 more new site" in visitor.text


def test_a_decision_goes_with_what_it_was_made_for(tmp_path):
    visitor = planner(tmp_path, within=120)
    filtering.keep_only(visitor.state, "type", "Hospital")
    fill(visitor, "Goal", "Most within", "Where", "At the rows", "New sites", "2")
    visitor.click("Improve")
    assert (visitor.state.scene.sites.names, "Proven best" in visitor.text) == (
        ("H", "<b>P", "Q"),
        True,
    )
    state = visitor.state
    for edit in (lambda s: s.moved(1, 5, 0.01), lambda s: s.with_k(2), lambda s: s.removed(0)):
        state.edit(edit)
        visitor.settle()
        assert "Proven best" not in visitor.text + visitor.export("Report (HTML)")
        state.undo()
        visitor.settle()
        assert "Proven best" in visitor.text
    state.edit(lambda scene: scene.renamed(1, "North"))
    visitor.settle()
    assert "Proven best" in visitor.text and "North" in tool_of(visitor)._list.html


def test_options_are_named_limited_and_removed(tmp_path):
    visitor = planner(tmp_path, within=120)
    state, table = visitor.state, show(visitor, "compare")._table
    filtering.keep_only(state, "type", "Post")
    visitor.set("Name of this layout", "<i>Posts")
    visitor.click("Pin as the baseline")
    filtering.clear_column(state, "type")
    for number in range(5):
        visitor.do("add", at=[30 + number, 0])
        visitor.click("Keep as an option")
    assert "5 layouts are kept, which is the limit" in visitor.error
    press(visitor, table, "switch", "0")
    assert "had not been kept" in state.notice.text and "<i>" not in table.html
    assert (state.scene.sites.names, state.scene.where) == (("<b>P", "Q", "R"), {"type": ("Post",)})
    assert "H" in state.scene.aside.names
    visitor.set("New name", "Option 3")
    visitor.click("Rename")
    assert "Another option is called" in visitor.error
    press(visitor, table, "remove", "0")
    assert [each.name for each in options.kept(state.scene)] == [f"Option {n}" for n in range(2, 6)]
    assert len(state.scene.baseline) == 5


def test_failures_and_the_names_of_a_report(tmp_path):
    visitor = planner(tmp_path, within=120)
    rows = downloaded(visitor, show(visitor, "failures")._list)
    assert (
        "Without H and <b>P, a weight of 75.00 would lose cover, which leaves 20.0%" in visitor.text
    )
    assert (rows[1], rows[4]) == ("H,,50.0,0.45", "H,<b>P,75.0,0.2")
    show(visitor, "report")
    fill(visitor, "Title of", "<u>For the minister", "The sites are called", "Clinics")
    for each in comebacks(visitor):
        page = each.export("Report (HTML)")
        assert "<h1>&lt;u&gt;For the minister</h1>" in page and "Sites: Clinics (4)" in page


def test_version_9_still_opens():
    uploader = Visitor()
    uploader.upload((DATA / "version_9.geojson").read_bytes())
    for visitor in (uploader, Visitor((DATA / "version_9.link").read_text().strip())):
        kept = options.kept(visitor.state.scene)
        assert [each.name for each in kept] == ["Today", "1 upgrade to 100 km"]
        assert (visitor.state.divider, visitor.state.scene.names) == (0.6, {"sites": "Clinics"})
        assert kept[1].sites.columns.texts("Own reach").tolist() == ["", "", "100 km", ""]
        show(visitor, "improve")
        assert "rises from 60.0% to 80.0%" in visitor.text


@pytest.mark.parametrize(
    "damage",
    [
        lambda stamp: stamp["decision"].update(proof="sworn"),
        lambda stamp: stamp["decision"].update(after="x"),
        lambda stamp: stamp["decision"]["steps"][0].__setitem__(0, 99),
        lambda stamp: stamp["options"][1]["rows"].update(repeats=[99]),
        lambda stamp: stamp["options"][1].pop("name"),
        lambda stamp: stamp.update(baseline=None),
    ],
)
def test_damaged_options_and_decisions_are_refused(damage):
    document = json.loads((DATA / "version_9.geojson").read_text())
    damage(document["sphcore"])
    with pytest.raises(sphcore.InputError, match="damaged"):
        sphcore.read_study(io.BytesIO(json.dumps(document).encode()))


def test_a_script_keeps_the_options_and_the_decision(tmp_path):
    sphcore.read_study(DATA / "version_9.geojson").save(tmp_path / "again.geojson")
    study = sphcore.read_study(tmp_path / "again.geojson")
    assert "Proven best" in sphcore.report(study, simulation=0).to_html()
    assert "Proven best" not in sphcore.report(study.replace(k=2), simulation=0).to_html()
    assert [each.name for each in study.replace(baseline=study.sites[:2]).options] == [
        "1 upgrade to 100 km"
    ]
