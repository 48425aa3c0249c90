"""What makes a page cheap to build changes nothing in it, and shares nothing between visitors."""

import base64
import gzip
import json
import re

import panel as pn
import pytest
from bokeh.core.json_encoder import serialize_json
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.models import InlineStyleSheet, Spacer, UIElement
from panel.custom import ReactiveESM
from panel.io import server
from panel.io.resources import Resources
from panel.reactive import Syncable
from panel_material_ui.base import MaterialComponent

from dashboard.parts.controls import sparing_box
from dashboard.parts.fragment import Fragment
from dashboard.parts.server_caches import PANEL_VERSION, keep_answers
from dashboard.plots.charts import Chart, bars, line
from tests.app.visitor import Visitor

SERIAL = re.compile(r"(?<=[a-z])\d{5}$|(?<=__ref:).*|^[0-9a-f]{32}$")


def opened(address=""):
    visitor, document = Visitor(address), Document()
    visitor.app.page.server_doc(document)
    return visitor, document


def contents(document):
    return str(document.to_json(deferred=False)["roots"])


def comparable(node, numbers=None):
    """It renumbers the models, and drops the other serial numbers."""
    numbers = {} if numbers is None else numbers
    if isinstance(node, list):
        return [comparable(item, numbers) for item in node]
    if not isinstance(node, dict):
        return SERIAL.sub("", node) if type(node) is str else node
    if node.get("type") == "bytes":
        return gzip.decompress(base64.b64decode(node["data"]))
    if node.get("type") == "set":
        return sorted(node.get("entries", []))
    if node.get("type") == "map":
        entries = node.get("entries", [])
        node = {key: value for key, value in entries if key not in ("numbering", "serial")}
    if node.get("name") == "Selection":  # HoloViews spells out that nothing is selected
        node["attributes"] = {k: v for k, v in node.get("attributes", {}).items() if v != []}
    if "id" in node:
        node["id"] = numbers.setdefault(node["id"], len(numbers))
    # A glyph reads the column that is named after its property, whether or not it is told to.
    told = [key for key in sorted(node, key=str) if node[key] != {"type": "field", "field": key}]
    return {key: comparable(node[key], numbers) for key in told}


def test_one_visitor_changes_no_other_page():
    (busy, own), (idle, other) = opened(), opened()
    before, mean = contents(other), idle.state.simulation.moments[0]
    assert not {model.id for model in own.models} & {model.id for model in other.models}

    busy.drag(3, (10, 10), (20, 20))
    busy.state.param.update(unit="mi", dark=True, selected=2, samples=1000)
    busy.upload("name,lat,lon,kind\nSecret place,1,2,secret\nB,3,4,b\nC,50,60,c\n")
    for model in own.select({"type": UIElement}):
        model.css_classes.append("secret")
    assert "(mi)" in contents(own)

    assert contents(other) == before
    late, newest = opened()
    assert not any(sign in contents(newest).lower() for sign in ("secret", "(mi)"))
    assert late.state.simulation.moments[0] == mean


def test_a_link_gets_the_simulation_that_it_asks_for():
    usual, other = Visitor().state, Visitor("throw=5&samples=1000").state
    assert Visitor().state.simulation is usual.simulation
    assert (other.simulation.count, other.simulation.seed) == (1000, 5)


def test_a_page_has_few_models_and_each_style_sheet_once():
    _, document = opened()
    sheets = [sheet.css for sheet in document.select({"type": InlineStyleSheet})]
    assert len(sheets) == len(set(sheets)) > 2
    assert len(document.models) <= 180  # the time that a page takes grows with this


def test_what_is_hidden_joins_the_page_once_and_in_its_place():
    first, second, third, fourth = (Fragment(name, visible=name in "ad") for name in "abcd")
    model = sparing_box("", first, second, third, fourth).get_root(Document())

    def shown():
        return "".join(child.data.html for child in model.children)

    assert shown() == "ad"
    third.visible = True
    assert shown() == "acd"
    second.html = "B"
    for visible in (True, False, True):
        second.visible = visible
        assert shown() == "aBcd"


def test_a_copied_chart_draws_what_holoviews_would():
    def drawn(chart):
        chart.set_theme(dark=True)
        chart.set("upper", [1, 2], [3, 4])
        chart.set_bars("lower", [0, 1], [5])
        plot = chart.figure.properties_with_values()
        plot["renderers"] = [
            r for r in plot["renderers"] if any(map(len, r.data_source.data.values()))
        ]
        return comparable(json.loads(serialize_json(Serializer(deferred=False).encode(plot))))

    def new_chart():
        layers = {"lower": bars("simulation"), "unused": line("muted"), "upper": line("exact")}
        chart = Chart(layers, percent=True)
        chart.add_readout("upper")
        return chart

    copy = new_chart().copy()
    assert drawn(copy) == drawn(new_chart())
    assert len(copy.figure.renderers) == 2


@pytest.fixture
def replaced(monkeypatch):
    """It gives the names that the server's caches have replaced, and puts those back at the end."""
    owners = PropertyDescriptor, ReactiveESM, MaterialComponent, Syncable, server
    usual = [(owner, name, value) for owner in owners for name, value in vars(owner).items()]
    for parameter in MaterialComponent.param.objects(instance=False).values():
        monkeypatch.setattr(parameter, "per_instance", parameter.per_instance)

    def replaced():
        return [(owner, name, old) for owner, name, old in usual if vars(owner)[name] is not old]

    yield replaced
    for owner, name, value in replaced():
        setattr(owner, name, value)


def sent_page():
    visitor, document = opened("count=30&k=2")
    visitor.state.param.update(unit="mi", dark=True)
    visitor.drag(3, (-3, 40))
    scripts = server.bundle_resources(document.roots, Resources(mode="server"))
    written = json.loads(serialize_json(document.to_json(deferred=False)))
    return comparable(written), str(scripts.js_files), str(scripts.css_files)


def test_the_caches_send_what_panel_and_bokeh_would(replaced):
    plain = sent_page()
    assert all(name in str(plain) for name in ("GlyphRenderer", "Globe", "Select", "tabulator.min"))
    keep_answers()
    assert bool(replaced()) == pn.__version__.startswith(PANEL_VERSION)
    assert sent_page() == plain  # this one fills the caches
    assert sent_page() == plain


def test_a_kept_default_is_not_shared_and_gives_way_to_a_theme(replaced):
    keep_answers()
    first, second, changes = Spacer(), Spacer(), []
    second.on_change("tags", lambda attr, old, new: changes.append(list(new)))
    second.tags.append("mine")
    assert (first.tags, Spacer().tags, changes) == ([], [], [["mine"]])
    assert first.visible
    second.apply_theme({"visible": False})
    assert (first.visible, second.visible) == (True, False)


def test_other_versions_get_no_cache(replaced, monkeypatch):
    monkeypatch.setattr("bokeh.__version__", "3.90.0")
    monkeypatch.setattr("panel.__version__", "1.90.0")
    keep_answers()
    assert replaced() == []
