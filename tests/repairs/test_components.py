"""The repairs of Material's page and menu that need no browser."""

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document
from bokeh.models import ImportedStyleSheet
from panel.io.resources import set_resource_mode
from panel.util import edit_readonly

from dashboard.parts import controls
from dashboard.parts.page import page
from dashboard.repairs.page import keep_style_sheets_local


def menu(repaired, options):
    return controls.select("", options) if repaired else pmui.Select(options=options)


def test_a_choice_that_was_withdrawn_on_its_way_is_ignored(repaired):
    widget = menu(repaired, {"One": 1, "Two": 2})
    widget.value = 2
    try:
        value = widget._process_property_change({"value": "Three"})["value"]
    except ValueError:
        value = None
    assert (value == 2) == repaired


def test_a_value_keeps_its_place_when_its_label_changes(repaired):
    widget = menu(repaired, {"One": 1, "Two": 2})
    model = widget.get_root(Document())
    widget.options = {"First": 1, "Second": 2}
    assert (model.data.value == "First") == repaired


def test_a_page_does_not_follow_the_work_of_other_visitors(repaired):
    made = page("", "", "", dark=False) if repaired else pmui.Page()
    with edit_readonly(pn.state), pn.state.param.update(busy=True):
        assert made.busy != repaired


def test_a_process_that_did_not_serve_the_page_links_to_no_other_host(repaired):
    document = Document()
    with set_resource_mode("server"):
        if repaired:
            keep_style_sheets_local(document)
        sheets = pn.Column().get_root(document).select({"type": ImportedStyleSheet})
        assert any(sheet.url.startswith("https://") for sheet in sheets) != repaired
