"""What makes a page quick to build changes nothing in it, and shares nothing between visitors."""

import asyncio
import gc
import json
import subprocess
import sys
import time

from bokeh.document import Document
from bokeh.models import UIElement

from dashboard.parts.turns import in_turn
from tests.app.visitor import Visitor
from tests.browser.client import finished
from tests.support import ROOT


def opened(address=""):
    visitor, document = Visitor(address), Document()
    visitor.app.page.server_doc(document)
    return visitor, document


def contents(document):
    return str(document.to_json(deferred=False)["roots"])


def test_the_shortcuts_send_what_panel_and_bokeh_would():
    command = [sys.executable, "-m", "tests.app.plain_page"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    plain, first, second = json.loads(run.stdout)
    assert all(name in str(plain["roots"]) for name in ("GlyphRenderer", "Globe", "Select"))
    assert first == plain
    assert second == plain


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


def test_those_who_are_there_are_answered_between_new_pages():
    done = []

    async def answer():
        for _ in range(3):  # a message is read in parts
            await asyncio.sleep(0)
        done.append("answer")

    async def arrive():
        answers = []

        @in_turn
        async def build(fails):
            time.sleep(0.005)
            done.append("page")
            answers.append(asyncio.create_task(answer()))
            assert not fails

        await asyncio.gather(*map(build, (False, True, False)), return_exceptions=True)
        await asyncio.gather(*answers)

    usual = gc.get_threshold()
    finished(arrive())
    assert gc.get_threshold() == usual
    assert done == ["page", "answer"] * 3
