"""The choice of k: what follows it, what keeps it, and what happens when the sites forbid it."""

import csv
import io
import json
import warnings

import numpy as np
import pytest

from dashboard.actions import filtering, loading
from dashboard.actions.districts import use_built_in
from dashboard.actions.from_script import opened_law
from dashboard.actions.uploads import Upload
from dashboard.model import redundancy
from dashboard.model.analysis import is_live, is_quick
from dashboard.model.changed_sites import with_comparison
from dashboard.model.scene import Recipe, generated
from dashboard.storage import links
from dashboard.storage.layout_file import layout_file
from dashboard.views.k_panel import KPanel
from sphcore import InputError, InputWarning, NearestSiteDistance, Sites, to_xyz
from tests.app.test_storage import export
from tests.app.visitor import Visitor, stations

OPERATORS = "name,lat,lon,owner\nA,0,0,Big\nB,0,90,Big\nC,80,0,Big\nD,-40,200,Small\nE,0,90,Small\n"


def panel_of(visitor):
    return next(view for view in visitor.app._views if isinstance(view, KPanel)).layout


def choose(visitor, k):
    panel_of(visitor)._handle_msg({"kind": "k", "value": str(k)})
    visitor.settle()


def tool(visitor, name):
    visitor.state.param.update(tab="plan", tool=name)
    visitor.settle()
    return visitor.app.workbench.panes.views["plan"]._tools.views[name]


def plotted(chart, layer):
    return chart._renderers[layer].data_source.data


def kth_distance(sites, lon, lat, k):
    return np.sort(np.arccos((to_xyz(lon, lat) @ sites.xyz.T).clip(-1, 1)))[..., k - 1]


def test_k_is_one_step_of_undo_and_is_said_in_words():
    visitor = Visitor("layout=ring&count=2&unit=rad&r=2")
    state, headline = visitor.state, visitor.app.workbench._headline
    charts = visitor.app.workbench.panes.views["explore"].charts
    before = headline.html
    choose(visitor, 2)
    # Two opposite sites: the farther is π less the nearer, whose mean is 1.
    assert state.analysis.mean == pytest.approx(np.pi - 1)
    assert state.simulation.moments[0] == pytest.approx(np.pi - 1, abs=0.02)
    assert state.r == 2
    assert "to the 2nd nearest site" in headline.html and "of at least 2 sites" in headline.html
    assert charts.pdf.figure.xaxis[0].axis_label == "distance to the 2nd nearest site (rad)"
    assert "&k=2&" in visitor.address
    state.undo()
    visitor.settle()
    assert headline.html == before
    assert "k=" not in visitor.address


def test_a_link_a_draft_and_a_saved_layout_keep_k():
    visitor = Visitor("count=8&k=3&curves=all")
    visitor.drag(0, (1, 2))
    state, opener = visitor.state, Visitor("count=2")
    opener.upload(export(state, "Save"), "saved.geojson")
    for other in (opener.state, Visitor(visitor.address).state):
        assert (other.scene.k, other.curves) == (3, "all")
        assert other.analysis.mean == pytest.approx(state.analysis.mean, rel=1e-13, abs=0)
    assert links.unpacked(links.packed(state.scene)).k == 3

    # A k that is typed into the address outranks the packed one, through a reload too.
    retyped = Visitor(visitor.address.replace("&k=3", "&k=1"))
    retyped.state.unit = "mi"  # which writes the address
    assert retyped.state.scene.k == Visitor(retyped.address).state.scene.k == 1


@pytest.mark.parametrize(
    ("k", "shown", "message"),
    [
        *((bad, 1, "whole number from 1 to 12") for bad in (0, 13, -2, 2.5, "x", True, [2], "²")),
        (5, 4, "needs 5 sites, and the layout has only 4 sites"),
    ],
)
def test_a_bad_k_loses_nothing_else(k, shown, message):
    scene = generated(Recipe("tetrahedron"))
    document = json.loads(layout_file(scene, {}))
    document["sphcore"]["k"] = k
    linked = links.scene_from({"layout": "tetrahedron", "k": str(k)}, scene, 1)
    for opened in (linked, links.unpacked(json.dumps(document).encode())):
        assert (opened.sites, opened.k) == (scene.sites, shown)
        assert message in opened.k_remark


def test_the_visitor_is_told_of_a_bad_k():
    visitor = Visitor("layout=cube&unit=mi&k=two")
    assert "not 'two'. Distances are now to the nearest site." in visitor.error
    assert (len(visitor.state.scene.sites), visitor.state.unit) == (8, "mi")
    visitor.upload(layout_file(visitor.state.scene, {}).replace(b'"k":1', b'"k":9'))
    assert "Distances are now to the 8th nearest site." in visitor.state.notice.text


def test_the_last_k_sites_stay():
    visitor = Visitor("layout=ring&count=3&k=3")
    state, scene = visitor.state, visitor.state.scene
    visitor.do("delete", site=0)
    assert "3rd nearest site needs all 3 sites" in visitor.error
    assert state.scene is scene and not state.history.past
    visitor.drag(0, (float(scene.sites.lon[1]), float(scene.sites.lat[1])))
    assert (len(state.scene.sites), state.scene.k) == (3, 3)
    assert "a metre beside" in state.notice.text
    table = tool(visitor, "sites")._table.value
    assert table["mean_rise"].isna().all() and table["mean"].notna().any()


def test_fewer_sites_lower_k_and_say_so():
    visitor = Visitor("count=9&k=4")
    state = visitor.state
    visitor.upload(OPERATORS)
    assert state.scene.k == 4
    for change, k, words in (
        (lambda: filtering.keep_only(state, "owner", "Small"), 2, "2nd nearest"),
        (lambda: visitor.upload(stations(3, 0)), 3, "3rd nearest"),
        (lambda: loading.load_layout(state, Recipe("sim1", 1)), 1, "nearest"),
    ):
        change()
        visitor.settle()
        assert state.analysis.law.k == k
        assert f"Distances are now to the {words} site." in state.notice.text
        state.undo()
        assert (state.analysis.law.k, len(state.scene.sites), state.notice) == (4, 4, None)


def test_the_baseline_has_the_same_k_or_is_offered_for_clearing():
    visitor = Visitor("layout=ring&count=2")
    state = visitor.state
    state.edit(lambda scene: scene.pinned().added(0, 80))
    choose(visitor, 3)
    assert "the baseline has only 2 sites" in visitor.error
    assert state.scene.k == 1
    visitor.press("Use the 2nd nearest")
    assert state.analysis.baseline.mean == pytest.approx(np.pi - 1)
    choose(visitor, 3)
    visitor.press("Clear the baseline")
    assert (state.analysis.law.k, state.scene.baseline) == (3, None)


def test_the_limit_on_sites_times_k():
    full = generated(Recipe("sim1", 10_000)).with_k(4)
    for change in (lambda: full.with_k(5), lambda: full.added(1, 2)):
        with pytest.raises(InputError, match=r"limited to (8|10),000 sites.*command line"):
            change()
    larger = full.loading(generated(Recipe("sim1", 20_001)))
    assert larger.k == 1 and "limited to 10,000 sites" in larger.k_remark
    assert redundancy.highest_k(20_000) == 2


def test_costly_scenes_wait_for_a_thread_and_for_the_drop():
    hundred = generated(Recipe())
    assert is_live(hundred.with_k(4)) and is_quick(hundred.with_k(4), with_lower=True)
    assert not is_live(hundred.with_k(5)) and not is_quick(hundred.with_k(6))
    visitor = Visitor("count=60&k=6")
    scene = visitor.state.scene
    visitor.do("move", site=0, at=[1, 2], dropped=False)
    assert visitor.state.scene is scene and visitor.last("answered")
    visitor.do("move", site=0, at=[3, 4], dropped=True)
    assert visitor.state.analysis.law.sites.lat[0] == 4


def test_repeats_are_said_to_count_once_and_no_law_warns():
    def is_said(visitor):
        return redundancy.REPEATS_COUNT_ONCE in panel_of(visitor).html

    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        visitor = Visitor("count=3&k=2")
        assert not is_said(visitor)
        for content in ("lat,lon\n1,2\n1,2\n50,60\n", OPERATORS):  # only columns keep the rows
            visitor.upload(content)
            assert redundancy.REPEATS_COUNT_ONCE in visitor.state.notice.text
            visitor.drag(0, (5, 6))
            reopened = links.unpacked(links.packed(visitor.state.scene))
            assert is_said(visitor) and reopened.k_notes
        assert not visitor.state.scene.filtered({"owner": ("Big",)}).k_notes
        choose(visitor, 1)
        assert not is_said(visitor)


def test_a_notebook_s_law_brings_its_k_and_its_repeats():
    with pytest.warns(InputWarning):
        law = NearestSiteDistance(Sites.from_lonlat([0, 0, 9], [1, 1, 9]), k=2)
    scene = opened_law(law, "Notebook").scene
    assert (scene.k, scene.k_notes) == (2, (redundancy.REPEATS_COUNT_ONCE,))


@pytest.mark.parametrize("count", [6, 250])  # at once, and in a job
def test_the_curves_for_one_to_k(count):
    visitor = Visitor(f"count={count}&unit=rad")
    explore = visitor.app.workbench.panes.views["explore"]
    assert 'role="switch"' not in explore._cdf_caption.html
    choose(visitor, 3)
    assert 'role="switch"' in explore._cdf_caption.html
    explore._cdf_caption._handle_msg({"kind": "curves", "value": ""})
    visitor.settle()
    visitor.drag(0, (1, 2), (3, 4))
    lower, sites = plotted(explore.charts.cdf, "lower"), visitor.state.scene.sites
    for k, x, y in zip((1, 2), *(np.split(lower[axis], 2) for axis in "xy"), strict=True):
        assert y[:-1] == pytest.approx(NearestSiteDistance(sites, k=k).cdf(x[:-1]), abs=1e-11)
    assert plotted(explore.charts.cdf, "tags")["text"] == ["1st", "2nd", "3rd"]
    choose(visitor, 1)
    assert not len(plotted(explore.charts.cdf, "lower")["x"])


def test_plan_follows_k_and_drops_what_was_found_for_another():
    visitor = Visitor("count=7&unit=rad&r=1")
    state, sites = visitor.state, visitor.state.scene.sites
    gaps = tool(visitor, "gaps")
    panel_of(visitor)._handle_msg({"kind": "k", "value": "2"})
    assert not state.gaps and "Add a site" not in gaps._list.html
    visitor.settle()
    gap = state.gaps[0]
    assert gap.distance == pytest.approx(kth_distance(sites, gap.lon, gap.lat, 2))

    random = plotted(tool(visitor, "coverage")._chart, "random")
    cap = (1 - np.cos(random["x"].clip(max=np.pi))) / 2
    assert random["y"] == pytest.approx(1 - (1 - cap) ** 7 - 7 * cap * (1 - cap) ** 6)

    look_up = tool(visitor, "lookup")
    look_up._read(Upload(b"lat,lon\n10,20\n", "towns.csv"))
    visitor.settle()
    choose(visitor, 3)
    look_up._download()
    visitor.settle()
    assert "towns-3rd-nearest.csv" in state.notice.text
    [(*_, [distance])] = look_up._found.first_rows(1, state.scale)
    assert float(distance.split()[0]) == pytest.approx(kth_distance(sites, 20, 10, 3), rel=1e-3)

    districts = tool(visitor, "districts")
    use_built_in(state, "states in Malawi")
    visitor.settle()
    assert "at least 3 sites" in state.shading.title
    panel_of(visitor)._handle_msg({"kind": "k", "value": "2"})
    assert state.shading is None
    visitor.settle()
    assert districts._figures.law.k == 2


def test_a_search_is_for_k_and_is_forgotten_with_it():
    visitor = Visitor("layout=ring&count=2&k=2&unit=rad")
    state, improve = visitor.state, tool(visitor, "improve")
    improve._form._count.value = "1"
    improve._start()
    visitor.settle()
    assert "2nd nearest site falls from 2.14" in improve._status.html
    assert len(with_comparison(state.scene).baseline) == 2
    for idle in (2, 4):  # the same k, and one that is refused
        choose(visitor, idle)
        assert "from 2.14" in improve._status.html
    choose(visitor, 3)  # which the two sites from before could not be measured with
    assert "from 2.14" not in improve._status.html
    assert with_comparison(state.scene).baseline is None


def test_validate_runs_again_for_a_new_k():
    visitor = Visitor("layout=ring&count=2")
    visitor.state.tab = "validate"
    view = visitor.app._tabs.views["validate"]
    view._repetitions.value, view._samples.value = "2", "100"
    choose(visitor, 2)
    assert ", 2nd nearest" in view._accuracy.status.html
    assert view._result.grid[-1] == pytest.approx(np.pi)


def test_downloads_follow_k():
    state = Visitor("layout=ring&count=2&unit=rad&k=2&curves=all&r=2").state
    rows = list(csv.DictReader(io.StringIO(export(state, "Curves").decode())))
    r, cdf, first, k = np.array(
        [[float(row[key]) for row in rows] for key in ("distance_rad", "cdf", "cdf_k1", "k")]
    )
    assert cdf == pytest.approx((-np.cos(r)).clip(0), abs=1e-12)
    assert first == pytest.approx((1 - np.cos(r)).clip(max=1), abs=1e-12)
    assert (r[0], set(k)) == (0, {2})
    cells = json.loads(export(state, "Cells"))["features"]
    assert [cell["properties"]["mean"] for cell in cells] == pytest.approx([np.pi - 1] * 2)
