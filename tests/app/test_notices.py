"""Notices, and users' text in the widgets."""

import re

import pytest
from bokeh.document import Document

from dashboard.model.state import Button
from dashboard.parts import controls
from sphcore import InputError
from tests.app.visitor import Visitor

ICON = ":material/home:"


def test_an_error_can_have_several_buttons():
    visitor, pressed = Visitor("layout=cube"), []
    buttons = [Button(name, lambda name=name: pressed.append(name)) for name in ("One", "Two")]
    visitor.state.report(InputError("No."), *buttons)
    visitor.press("Two")
    assert (pressed, visitor.state.notice) == (["Two"], None)


def test_a_press_meant_for_an_earlier_notice_does_nothing():
    visitor = Visitor("layout=cube")
    toast = visitor.app._views[1].layout
    visitor.state.tell("First", Button("Go", pytest.fail))
    value = re.search(r'data-action="act" data-value="([^"]*)"', toast.html)[1]
    visitor.state.tell("Second", Button("Go", pytest.fail))
    toast._handle_msg({"kind": "act", "value": value})
    assert visitor.state.notice.text == "Second"


def sent(widget):
    return widget.get_root(Document()).data


@pytest.mark.parametrize("options", [["a", ICON], {"a": 0, ICON: ICON}], ids=["list", "dict"])
def test_an_option_named_like_an_icon_is_text_and_can_be_chosen(options):
    menu = controls.select(ICON, options)
    shown = sent(menu)
    texts = [shown.label, shown.options[1]]
    assert [(ICON in text, text.replace("\u200b", "")) for text in texts] == [(False, ICON)] * 2
    menu._process_events({"value": shown.options[1]})
    assert menu.value == ICON
    menu.param.update(options=[ICON + "2", "b"], value=ICON + "2")
    assert ICON not in shown.value
    assert shown.value == shown.options[0]


def test_labels_and_titles_stay_text():
    dialog, box = controls.dialog(), controls.field(ICON, ICON, helper_text=ICON)
    title, field = sent(dialog), sent(box)
    dialog.title = ICON
    button = sent(controls.button(ICON, print, print))
    for text in (title.title, field.label, field.helper_text, button.label):
        assert (ICON in text, text.replace("\u200b", "")) == (False, ICON)
    assert field.value == ICON


@pytest.mark.parametrize(
    ("seconds", "buttons", "returns"),
    [(1, [], True), (60, [], False), (60, [Button("Go", pytest.fail)], True)],
)
def test_a_notice_that_has_faded_stays_away_after_slow_work(seconds, buttons, returns, monkeypatch):
    visitor = Visitor("layout=cube")
    monkeypatch.setattr("dashboard.views.header.monotonic", lambda: 0)
    visitor.state.tell("Opened", *buttons)
    monkeypatch.setattr("dashboard.views.header.monotonic", lambda: seconds)
    visitor.state.busy = "Working"
    visitor.state.busy = ""
    assert ("Opened" in visitor.app._views[1].layout.html) == returns
