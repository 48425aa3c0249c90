"""Look up, and Gaps over people, as the page would drive them."""

import pytest

from dashboard.actions import editing
from dashboard.exports import downloads
from dashboard.views.downloading import download
from tests.app.visitor import Visitor


def tool_of(visitor):
    return visitor.app.workbench.panes.views["plan"]._tools.views[visitor.state.tool]


def press(visitor, fragment, action, value=""):
    fragment._handle_msg({"kind": action, "value": value})
    visitor.settle()


def downloaded(visitor, fragment):
    press(visitor, fragment, "download")
    return visitor.last("download")["content"].decode("utf-8-sig").splitlines()


def open_points(visitor, text):
    chunk = {"kind": "chunk", "number": 0, "last": True, "name": "<b>.csv"}
    tool_of(visitor)._opening._handle_msg(chunk | {"content": text.encode()})
    visitor.settle()


def test_a_look_up_follows_the_sites_and_the_unit():
    visitor = Visitor("tab=plan&tool=lookup&unit=deg")
    visitor.upload("name,lat,lon\n<i>A,0,0\nB,0,90\n")
    open_points(visitor, "id,lat,lon,weight\n007,0,10.0,5\n007,0,10.0,5\n<u>,,,\n")
    result = tool_of(visitor)._result
    assert "2 points: mean 10.00°, farthest 10.00°. 1 row left blank." in result.html
    assert not any(tag in result.html for tag in ("<b>", "<i>", "<u>"))
    assert downloaded(visitor, result)[1:] == ["007,0,10.0,5,<i>A,10"] * 2 + ["<u>,,,,,"]

    open_points(visitor, "nothing here")
    editing.add_site(visitor.state, 11, 0)
    visitor.state.unit = "nmi"
    visitor.settle()
    assert "mean 60.04 nmi" in result.html
    assert float(downloaded(visitor, result)[1].split(",")[-1]) == pytest.approx(60.0405, rel=1e-5)

    press(visitor, result, "measure")
    over = visitor.state.scene.over
    assert (over.counts, over.weights.tolist()) == ("points", [1, 1])


def test_gaps_rank_by_people_until_the_visitor_says_otherwise():
    visitor = Visitor("tab=plan&layout=octahedron&over=cities&r=100")
    listed, state = tool_of(visitor)._list, visitor.state
    first = state.gaps[0].gain
    assert "within 100 km" in listed.html
    assert float(downloaded(visitor, listed)[1].split(",")[4]) == first
    state.chosen_r *= 2
    visitor.settle()
    assert state.gaps[0].gain > first

    press(visitor, listed, "rank", "distance")
    assert state.gaps[0].distance == state.subject.study.law.support()[1]
    assert "gained" not in downloaded(visitor, listed)[0]
    assert "gaps=distance" in visitor.address
    download(state, visitor.window, downloads.LAYOUT)
    visitor.settle()
    other = Visitor("tab=plan")
    assert "Most people" not in tool_of(other)._list.html
    other.upload(visitor.last("download")["content"])
    assert other.state.ranking == "distance"


@pytest.mark.parametrize("over", ["sphere", "band:-30,30", "cities"])
def test_coverage_shows_the_spheres_best_curve_only_over_the_sphere(over):
    visitor = Visitor(f"count=20&simulations=19&tab=plan&tool=coverage&over={over}")
    caption = tool_of(visitor)._caption.html
    assert ("best" in caption, "band" in caption) == (over == "sphere", over != "sphere")
    for name in ("best", "band"):
        drawn = tool_of(visitor)._chart._renderers[name].data_source.data["x"]
        assert bool(len(drawn)) == (name in caption)
