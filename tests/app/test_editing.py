import numpy as np
import pytest
from scipy import stats

from dashboard.actions import editing, loading, measuring
from dashboard.actions.improving import Asked, Improver
from dashboard.model import dragging
from dashboard.model.scene import Recipe
from dashboard.parts.controls import TolerantSelect
from sphcore import NearestSiteDistance, Sites
from sphcore._laws.nearest import workings_of
from sphcore._wording.moments import moment_rows
from tests.app.visitor import Visitor


def test_a_drag_changes_the_law_at_each_step_and_undoes_as_one():
    visitor = Visitor("layout=octahedron")
    state, before, means = visitor.state, visitor.state.scene, []
    for lon in (10, 20, 30):
        visitor.do("move", site=0, at=[lon, 5], dropped=lon == 30)
        means.append(state.analysis.mean)
        assert state.simulation.law is state.analysis.law
    assert len(set(means)) == 3
    assert sum(message["kind"] == "answered" for message in visitor.heard) == 3
    after = state.scene
    state.undo()
    assert state.scene is before
    state.undo(forward=True)
    assert state.scene is after


@pytest.mark.parametrize("over", ["", "land", "cities", "Chile", "band:0,90"])
def test_a_long_drag_ends_at_the_figures_of_a_fresh_law(over):
    visitor = Visitor(f"count=40&over={over}")
    for step in range(12):
        visitor.do("move", site=7, at=[-100 + 9 * step, 45 - 8 * step], dropped=False)
        analysis, simulation = visitor.state.analysis, visitor.state.simulation
        fresh = NearestSiteDistance(analysis.scene.sites, over or None)
        np.testing.assert_allclose(
            analysis.moments[:4], [fresh.moment(k) for k in (1, 2, 3, 4)], rtol=1e-11
        )
        np.testing.assert_allclose(analysis.law.cell_areas(), fresh.cell_areas(), atol=1e-11)
        np.testing.assert_allclose(
            analysis.law.cdf(analysis.curves.r), fresh.cdf(analysis.curves.r), atol=1e-11
        )
        np.testing.assert_allclose(
            [analysis.q95, analysis.largest], [fresh.icdf(0.95), fresh.support()[1]], rtol=1e-9
        )
        np.testing.assert_array_equal(
            simulation.distances, workings_of(fresh).ranking.nearest(simulation.points)[0]
        )


def test_the_simulation_against_scipy():
    state = Visitor("layout=sim2&samples=1000").state
    distances = state.simulation.distances
    rows = {
        row.moment: row for row in moment_rows(state.analysis.law, state.simulation, state.scale)
    }
    assert state.simulation.kolmogorov == pytest.approx(
        stats.kstest(distances, state.analysis.law.cdf).statistic
    )
    assert state.simulation.band == pytest.approx(stats.kstwo(1000).ppf(0.95), rel=1e-3)
    assert rows["E[L²]"].simulated == pytest.approx(np.mean((distances * 6371.0088) ** 2))
    assert rows["E[cos⁴L]"].standard_error == pytest.approx(stats.sem(np.cos(distances) ** 4))


def test_a_large_sample_is_hidden_until_it_is_drawn_for_the_new_layout():
    visitor = Visitor("layout=cube&samples=100000")
    assert visitor.state.simulation.count == 100_000
    visitor.do("move", site=0, at=[1, 2], dropped=False)
    assert visitor.state.simulation is None
    visitor.do("move", site=0, at=[1, 2], dropped=True)
    assert visitor.state.simulation.law is visitor.state.analysis.law


def test_dropping_a_site_on_another_keeps_both():
    visitor = Visitor("layout=octahedron")
    visitor.drag(0, (90, 0))
    visitor.drag(2, (90, 0))
    assert len(visitor.state.scene.sites) == 6
    assert "beside" in visitor.state.notice.text


def test_adding_deleting_and_locking():
    visitor = Visitor("layout=ring&count=2")
    state = visitor.state
    visitor.do("add", at=[0, 90])
    editing.toggle_lock(state, 2, state.scene.numbering)
    visitor.do("delete", site=0)
    assert (state.scene.sites.names, state.scene.locked) == (("Site 2", "New 1"), {1})
    visitor.drag(1, (3, 4))
    assert "New 1 is locked" in visitor.error
    assert (visitor.last("answered"), state.moving) == ({"kind": "answered"}, False)
    editing.toggle_lock(state, 1, state.scene.numbering)
    visitor.do("delete", site=1)
    visitor.do("delete", site=0)
    assert "last site" in visitor.error


def test_an_edit_from_a_page_that_is_behind_is_refused():
    visitor = Visitor("layout=cube")
    old = visitor.state.scene.numbering
    visitor.do("delete", site=0)
    visitor.do("delete", site=1, numbering=old)
    assert len(visitor.state.scene.sites) == 7
    assert "changed" in visitor.error


def test_slow_edits_apply_in_order():
    visitor = Visitor()
    loading.load_layout(visitor.state, Recipe("fibonacci", 5000))
    measuring.measure_over(visitor.state, "Peru")
    editing.add_site(visitor.state, -75, -10)
    visitor.settle()
    scene = visitor.state.scene
    assert (len(scene.sites), scene.over.name, len(visitor.state.history.past)) == (5001, "Peru", 3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon\n1,2\n95,3\n", "95"),
        ("lat,lon\n", "empty"),
        (b"\x89PNG....", "picture"),
        ("lat,lon\n" + "1,2\n" * 100_001, "100,000"),
        ('{"sphcore": {"version": 999}, "features": []}', "newer version"),
        ('{"sphcore": {"version": 1}, "features": [7]}', "damaged"),
    ],
    ids=range(6),
)
def test_a_bad_file_leaves_the_layout(content, message):
    visitor = Visitor()
    before = visitor.state.scene
    visitor.upload(content)
    assert message in visitor.error
    assert visitor.state.scene is before


def test_a_local_network_is_brought_into_view_with_an_offer():
    visitor = Visitor()
    visitor.upload("lat,lon\n1.30,103.8\n1.35,103.9\n1.40,103.7\n")
    lon, lat, zoom = visitor.state.view
    assert (round(lon, 1), round(lat, 2), zoom > 200) == (103.8, 1.35, True)
    visitor.press("Measure around the sites")
    assert visitor.state.analysis.mean * 6371 < 10


@pytest.mark.parametrize(
    "message",
    [
        None,
        [],
        {"kind": []},
        {"kind": "nothing"},
        {"kind": "add", "at": [0, float("nan")]},
        {"kind": "add", "at": "here"},
        {"kind": "move", "site": -1, "numbering": 1, "at": [0, 0]},
        {"kind": "delete", "site": 2.5},
        {"kind": "chunk", "number": 3, "content": b"x", "last": True, "name": "a"},
        {"kind": "chunk", "number": 0, "content": bytes(50_000_001), "last": True, "name": "a"},
    ],
    ids=range(10),
)
def test_malformed_messages_are_refused(message, caplog):
    visitor = Visitor("layout=cube")
    before = visitor.state.scene
    (visitor.window if "content" in (message or ()) else visitor.globe)._handle_msg(message)
    assert "Refused" in caplog.text
    assert visitor.state.scene is before


def test_the_radius_and_the_view_send_no_mesh():
    visitor = Visitor()
    mesh = visitor.globe.mesh
    visitor.state.param.update(chosen_r=0.3, unit="mi", colour="area")
    visitor.do("view", view=[5, 6, 2])
    visitor.do("hover", site=3)
    visitor.do("select", site=3)
    assert visitor.globe.mesh is mesh
    assert (visitor.globe.radius, visitor.last("tooltip")["lines"][0]) == (0.3, "Site 4")


def test_visitors_share_nothing():
    one, other = Visitor(), Visitor()
    sites = other.state.scene.sites.xyz.copy()
    one.drag(0, (1, 2))
    one.state.param.update(layers=["cells"], unit="mi")
    np.testing.assert_array_equal(other.state.scene.sites.xyz, sites)
    assert (other.state.unit, len(other.globe.layers)) == ("km", 8)


def test_a_search_is_one_undo_step():
    visitor = Visitor("count=4")
    state, before = visitor.state, visitor.state.scene
    Improver(state).start(Asked("mean", {"rng": 0}, {}))
    visitor.settle()
    assert state.analysis.mean == pytest.approx(0.690737281, abs=1e-6)
    assert (state.history.past, state.moving) == ([before], False)


def test_a_stopped_search_keeps_its_best():
    visitor = Visitor("count=60")
    state, before = visitor.state, visitor.state.analysis
    improver = Improver(state)
    improver.start(Asked("max", {"rng": 0}, {}))
    visitor.settle(until=lambda: state.analysis is not before)
    improver.stop()
    visitor.settle()
    assert "Stopped early" in improver.result.outcome.notes[-1]
    assert state.analysis.largest < before.largest


def test_an_impossible_search_changes_nothing():
    visitor = Visitor("layout=cube")
    Improver(visitor.state).start(
        Asked("mean", {"add": 3, "confine": Sites.from_lonlat([0], [0])}, {})
    )
    visitor.settle()
    assert "candidate" in visitor.error
    assert (visitor.state.history.past, visitor.state.moving) == ([], False)


def test_an_unchanged_cell_is_no_edit():
    state = Visitor("layout=octahedron").state
    for column, value in (("lat", "0"), ("name", "Site 1")):
        editing.set_entry(state, 0, state.scene.numbering, column, value, pytest.fail)
    assert state.history.past == []


def test_in_a_crowd_the_simulation_waits_for_the_drop(monkeypatch):
    monkeypatch.setattr(dragging, "_last_moves", {})
    monkeypatch.setattr(dragging, "_REST", 1000)
    visitors = [Visitor() for _ in range(3)]
    for visitor in visitors:
        visitor.do("move", site=0, at=[10, 10], dropped=False)
    assert [visitor.state.simulation is None for visitor in visitors] == [False, False, True]
    visitors[2].do("move", site=0, at=[12, 10], dropped=True)
    assert visitors[2].state.simulation.law is visitors[2].state.analysis.law
    assert dragging.moving() == 2


def test_choosing_an_option_just_after_it_was_withdrawn_changes_nothing():
    visitor = Visitor("layout=octahedron")
    scene = visitor.state.scene
    menu = next(w for w in visitor.app.page.select(TolerantSelect) if w.label == "Layout")
    menu._process_events({"value": "Edited layout"})
    assert (menu.value, visitor.state.scene) == ("octahedron", scene)
    menu._process_events({"value": "Tetrahedron"})
    visitor.settle()
    assert len(visitor.state.scene.sites) == 4


def test_one_site_over_people_shows_the_whole_globe():
    for seed in range(4):
        assert Visitor(f"count=1&seed={seed}&over=cities").state.view[2] == 1


def test_undo_in_the_lesson_leaves_the_sites_alone():
    visitor = Visitor("layout=octahedron")
    visitor.drag(0, (10, 10))
    visitor.state.tab, scene = "learn", visitor.state.scene
    visitor.state.undo()
    assert visitor.state.scene is scene


@pytest.mark.parametrize("over", ["cap:45,0,50m", "cap:2.35,48.85,50km", "Chile", ""])
def test_the_first_radius_is_near_the_median(over):
    state = Visitor(f"layout=octahedron&over={over}").state
    assert state.analysis.law.cdf(state.r) == pytest.approx(0.5, abs=0.2)
