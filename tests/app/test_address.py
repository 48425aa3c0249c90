"""An address shows what it showed, or says why not."""

import json
from dataclasses import replace
from urllib.parse import parse_qsl

import pytest

from dashboard.actions import measuring
from dashboard.actions.from_script import opened_law
from dashboard.parts.controls import TolerantSelect
from dashboard.storage.layout_file import layout_file
from sphcore import NearestSiteDistance, layouts
from sphcore._saved import limits as layout_limits
from sphcore._wording.headline import headline as figures_of
from tests.app.visitor import Visitor, stations
from tests.support import DATA, EARTH_KM


def field(visitor, label):
    return next(w for w in visitor.app.page.select() if getattr(w, "label", "").startswith(label))


def headline(visitor):
    state = visitor.state
    return {row.key: row for row in figures_of(state.subject)}


def test_each_layout_has_a_draft_of_its_own():
    visitor, drafts = Visitor(), []
    for step in (
        lambda: visitor.upload(stations(300, 1)),
        lambda: visitor.upload(stations(300, 2)),
        lambda: visitor.drag(0, (1, 2)),
        visitor.state.undo,
    ):
        step()
        drafts.append(visitor.last("draft"))
        assert f"draft={drafts[-1]['id']}&" in visitor.address
    first, second, edit, undone = (draft["id"] for draft in drafts)
    assert len({first, second, edit}) == 3
    assert undone == second
    # Only a step of editing may give way to later ones, and never another file.
    assert [draft["edited"] for draft in drafts] == ["", "", second, edit]


def test_the_page_hears_when_its_address_is_behind():
    visitor = Visitor()
    visitor.upload(stations(1500, 1))
    visitor.heard.clear()

    def said():
        return [m["kind"] for m in visitor.heard if m["kind"].startswith(("address", "draft"))]

    visitor.do("move", site=0, at=[1, 2], dropped=False)
    assert said() == ["address behind"]
    visitor.do("move", site=0, at=[1, 3], dropped=True)
    assert said() == ["address behind", "draft", "address"]
    assert "are gone" in Visitor("layout=cube&behind=1").error


def test_a_refused_draft_is_told_beside_the_file_s_own_notice_and_by_the_link_button():
    visitor = Visitor("over=Brazil")
    visitor.upload(stations(300, 1))
    visitor.window._handle_msg({"kind": "draft refused", "id": "an earlier one"})
    assert visitor.error == ""
    visitor.window._handle_msg({"kind": "draft refused", "id": visitor.last("draft")["id"]})
    assert "still over Brazil" in visitor.error
    assert "would not keep" in visitor.error
    assert visitor.state.notice.buttons
    visitor.state.notice = None
    visitor.app._views[0].layout._handle_msg({"kind": "copy link", "value": "copied"})
    assert "would not keep" in visitor.error


def test_a_layout_that_would_not_open_again_is_given_no_address(monkeypatch):
    monkeypatch.setattr(layout_limits, "MAX_UPLOAD_BYTES", 10_000)
    visitor = Visitor()
    visitor.upload(stations(300, 1))
    assert "will not show it" in visitor.error
    assert [m["kind"] for m in visitor.heard if m["kind"].startswith(("address", "draft"))] == [
        "address behind"
    ]


def test_a_missing_draft_says_that_it_is_gone():
    visitor = Visitor("draft=0123456789ab")
    visitor.window._handle_msg({"kind": "draft missing"})
    visitor.settle()
    assert ("gone" in visitor.error, visitor.state.busy) == (True, "")


def test_the_satellite_and_the_tool_come_back():
    visitor = Visitor("layout=cube&tab=plan&tool=coverage")
    field(visitor, "Altitude").value = "35,786"
    field(visitor, "Least elevation").value = "5.5"
    field(visitor, "Least elevation").value = "95"
    assert "from 0 to 90" in visitor.error
    follower, opener = Visitor(visitor.address), Visitor("tab=plan&tool=coverage")
    opener.upload(layout_file(visitor.state.scene, visitor.state.settings()))
    for again in (follower, opener):
        assert [field(again, name).value for name in ("Altitude", "Least")] == ["35786", "5.5"]

    follower.app.workbench.panes.views["plan"]._tabs._handle_msg(
        {"kind": "tool", "value": "compare"}
    )
    assert list(Visitor(follower.address).app.workbench.panes.views["plan"]._tools.views) == [
        "compare"
    ]


def test_a_saved_layout_has_only_the_settings_of_its_version():
    """A release that reads this version calls any other one damage."""
    state = Visitor("altitude=800&tool=compare&body=Mars&over=cap:1,2,300km").state
    stamp = json.loads(layout_file(state.scene, state.settings()))["sphcore"]
    frozen = json.loads((DATA / "version_11.geojson").read_text())["sphcore"]
    assert (stamp["version"], stamp["settings"].keys()) == (11, frozen["settings"].keys())
    assert float(stamp["over"].split(",")[2]) == pytest.approx(300 / 3389.5 * 57.29577951)


@pytest.mark.parametrize("edit", [False, True])
@pytest.mark.parametrize("body", ["Earth", "Mars"])
def test_a_cap_comes_back_as_it_was_typed(body, edit):
    visitor = Visitor(f"layout=octahedron&body={body}")
    measuring.measure_over(visitor.state, "cap:0,0,300 km")
    visitor.settle()
    if edit:
        visitor.do("add", at=[40, 40])
    opener = Visitor()
    opener.upload(layout_file(visitor.state.scene, visitor.state.settings()))
    for again in (Visitor(visitor.address), opener):
        assert field(again, "Radius (°").value == "300 km"
        assert "the cap of 300 km" in headline(again)["mean"].detail
        assert headline(again)["largest"].value == pytest.approx(300, rel=1e-6)


@pytest.mark.parametrize("edit", [False, True])
def test_on_another_sphere_a_cap_keeps_its_angle_and_says_so(edit):
    visitor = Visitor("layout=octahedron&over=cap:0,0,300km")
    if edit:
        visitor.do("add", at=[40, 40])
    visitor.state.radius_km = 1737.4
    for again in (visitor, Visitor(visitor.address)):
        assert field(again, "Radius (°").value.startswith("2.69796")
        assert "the cap of 2.698°" in headline(again)["mean"].detail
        assert again.state.analysis.largest == pytest.approx(300 / EARTH_KM, rel=1e-6)


@pytest.mark.parametrize(
    ("radius", "unit", "is_earth"),
    [
        (1, "rad", True),
        (57.29577951308232, "deg", True),
        (EARTH_KM, "km", True),
        (6371, "km", True),
        (6_378_137, "m", True),
        (3958.8, "mi", True),
        (3440.065, "nmi", True),
        (3396.2, "km", False),
        (1_737_400, "m", False),
        (12.5, "km", False),
    ],
)
def test_a_notebook_shows_the_figures_of_its_law(radius, unit, is_earth):
    law = NearestSiteDistance(layouts.sim1(20, rng=3), "band:0,60", radius)
    start = opened_law(law, "Notebook")
    visitor = Visitor(start=start)
    assert (visitor.state.unit, visitor.state.is_earth) == (unit, is_earth)
    assert ("taken to be in km" in visitor.state.notice.text) == (radius == 12.5)
    assert headline(visitor)["mean"].value == pytest.approx(law.mean(), rel=1e-12, abs=0)


def test_the_default_settings_survive_a_reload_on_a_server_that_starts_with_others():
    start = opened_law(NearestSiteDistance(layouts.cube(), radius=1_737_400), "Notebook")
    visitor = Visitor(start=start)
    visitor.state.param.update(unit="km", radius_km=EARTH_KM)
    assert Visitor(visitor.address, start).state.scale == visitor.state.scale
    assert Visitor("r=1737400", start).state.r == pytest.approx(1)


def test_an_address_names_the_sites_that_the_server_started_with():
    start = opened_law(NearestSiteDistance(layouts.cube()), "Notebook")
    visitor = Visitor("over=Peru", start)
    visitor.state.unit = "mi"
    assert "sites" in dict(parse_qsl(visitor.address))


JAPAN = "lat,lon\n35.7,139.7\n34.7,135.5\n43.1,141.3\n"


def over_brazil_with_a_baseline():
    visitor = Visitor("layout=cube&over=Brazil")
    visitor.state.edit(lambda scene: replace(scene, baseline=scene.sites))
    visitor.settle()
    visitor.upload(JAPAN)
    return visitor


def test_a_new_file_tells_of_the_old_region_and_baseline():
    visitor = over_brazil_with_a_baseline()
    state = visitor.state
    assert "still over Brazil, where none of these sites lies" in state.notice.text
    assert "the baseline of 8 sites" in state.notice.text
    visitor.press("Measure around the sites")
    assert state.analysis.mean * EARTH_KM < 400
    assert "Brazil" not in state.notice.text
    visitor.press("Clear the baseline")
    assert (state.scene.baseline, state.notice) == (None, None)


def test_the_offers_can_be_taken_in_the_other_order():
    visitor = over_brazil_with_a_baseline()
    visitor.press("Clear the baseline")
    visitor.press("Measure the whole sphere")
    assert (visitor.state.scene.over.spec, visitor.state.scene.baseline) == ("sphere", None)


def test_the_offer_goes_when_the_baseline_is_cleared_elsewhere():
    visitor = over_brazil_with_a_baseline()
    visitor.state.edit(lambda scene: replace(scene, baseline=None))
    visitor.settle()
    assert visitor.state.notice is None


def test_sites_all_over_the_world_are_offered_no_area_around_them():
    visitor = Visitor("over=land")
    visitor.upload(stations(40, 1))
    assert "still over land." in visitor.state.notice.text
    assert [button.label for button in visitor.state.notice.buttons] == ["Measure the whole sphere"]
    visitor.upload(JAPAN)
    visitor.press("Measure around the sites")
    visitor.upload(stations(40, 1))
    assert "for the whole sphere" in visitor.state.notice.text


def test_a_built_in_layout_and_a_saved_one_raise_no_question():
    visitor = Visitor("over=land")
    next(w for w in visitor.app.page.select(TolerantSelect) if w.label == "Layout").value = "cube"
    visitor.settle()
    assert visitor.state.notice is None
    visitor.upload((DATA / "version_1.geojson").read_bytes())
    assert visitor.state.notice is None
