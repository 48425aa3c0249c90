"""Each test here runs twice. Unrepaired, it must show the fault, or the repair can be deleted."""

import asyncio
import threading
from concurrent.futures import Future

import pandas as pd
import panel as pn
import panel_material_ui as pmui
import pytest
from panel.io.server import get_server
from tornado.ioloop import IOLoop

from dashboard.parts import controls, messages
from dashboard.parts.fragment import Fragment
from dashboard.parts.page import page
from dashboard.parts.window import Window


@pytest.fixture(scope="session", params=[False, True], ids=["unrepaired", "repaired"])
def repaired(request):
    return request.param


def tiny_page(repaired):
    """Its last line tells what the server has heard of an edit in the table."""
    heard = Fragment()
    rows = pd.DataFrame({"name": ["first", "second"], "numbering": 0}, index=[7, 3])
    options = {"editTriggerEvent": "dblclick", "renderVertical": "basic"}
    look = {"show_index": False, "theme": "simple", "pagination": "remote", "page_size": 5}
    table = pn.widgets.Tabulator(rows, configuration=options, **look)
    parts = [Fragment('<button data-action="press">Press</button>'), table, heard]
    parts[0].on_action("press", lambda _: heard.fill("pressed"))
    if not repaired:
        table.on_edit(lambda edit: heard.fill(f"edited {edit.row}"))
        menu = pmui.Select(label="Menu", options=["a", "b", "c"])
        builder = "the loop" if threading.current_thread().name == "loop" else "another thread"
        content = pn.Column(menu, pmui.Button(label=":material/home:"), *parts)
        return pmui.Page(main=[content], meta_description=f"built by {builder}")
    window = Window()
    window.on("cell edited", lambda site: heard.fill(f"edited {site}"), site=messages.index)
    window.on("cell clicked", lambda: None)
    window.on("leaving", lambda: None)
    menu = controls.select("Menu", ["a", "b", "c"])
    button = controls.button(":material/home:", lambda: None, print)
    return page(Fragment(), Fragment(), pn.Column(menu, button, *parts, window), dark=False)


@pytest.fixture(scope="session")
def tiny_server():
    """Panel's own server, in this process and under the prefix `/class`. It gives its origin."""
    started = Future()

    def serve():
        asyncio.set_event_loop(asyncio.new_event_loop())
        app = {"tiny": lambda: tiny_page("repaired" in pn.state.session_args)}
        server = get_server(app, address="127.0.0.1", loop=IOLoop.current(), prefix="/class")
        server.start()
        started.set_result(server)
        server.io_loop.start()

    threading.Thread(target=serve, name="loop", daemon=True).start()
    server = started.result(timeout=60)
    yield f"http://localhost:{server.port}"
    server.io_loop.add_callback(server.stop)
