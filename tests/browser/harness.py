"""The real server on loopback, and a real Chromium with real mouse events."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import weakref
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import expect
from pyproj import Proj

from tests.support import ROOT

BIN = Path(sys.executable).parent
FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-quic",
    "--no-first-run",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


def find_chromium(prefer_shell=False):
    """The headless shell is the same engine without the window round it, which is slow to build."""
    whole = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
    shells = ["chromium-headless-shell", "chrome-headless-shell"]
    names = shells + whole if prefer_shell else whole + shells
    return os.environ.get("SPHCORE_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    def __init__(self, command=None, *, cwd=ROOT, app="dashboard", options=(), environment=None):
        self.port = free_port()
        self.origin = f"http://localhost:{self.port}"
        self.url = f"{self.origin}/{app}"
        command = command or [BIN / "panel", "serve", "dashboard", "--address", "127.0.0.1"]
        self._start = [*command, "--port", str(self.port), *options], cwd
        self._environment = os.environ | (environment or {})
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115 (it lives as long as the server)
        weakref.finalize(self, self._log.close)

    def __enter__(self):
        command, cwd = self._start
        self.process = subprocess.Popen(
            command, cwd=cwd, env=self._environment, stdout=self._log, stderr=subprocess.STDOUT
        )
        while True:
            try:
                socket.create_connection(("127.0.0.1", self.port)).close()
                return self
            except OSError:
                assert self.process.poll() is None, self.log()
                time.sleep(0.05)

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()

    def log(self):
        self._log.seek(0)
        return self._log.read()

    def faults(self):
        signs = ("Traceback", "Error", "ERROR", "WARNING", "Refused", "failed")
        return [line for line in self.log().splitlines() if any(sign in line for sign in signs)]


class Wire:
    """The page's connection to the server, as `wire.js` shows it."""

    def __init__(self, page):
        self._page = page

    def delay(self):
        """From now on the server's answers wait, so that the page stands still."""
        self._page.evaluate("wire.delay()")

    def deliver(self):
        self._page.evaluate("wire.deliver()")

    def forget(self):
        self._page.evaluate("wire.sent = wire.heard = ''")

    @property
    def sent(self):
        return self._page.evaluate("wire.sent")

    @property
    def heard(self):
        return self._page.evaluate("wire.heard")

    def expect_sent(self, pattern):
        self._page.wait_for_function("(text) => RegExp(text).test(wire.sent)", arg=pattern)

    def expect_heard(self, pattern):
        """Whether or not it is being delayed."""
        self._page.wait_for_function("(text) => RegExp(text).test(wire.heard)", arg=pattern)
        self.round_trip()  # its buffers follow the text

    def round_trip(self):
        """Returns whether the server has dealt with all that was sent, and had nothing to add."""
        return self._page.evaluate("wire.roundTrip()")


class Tab:
    """One visitor's page. `faults` gathers console errors, and requests to other hosts."""

    def __init__(self, context, wired=False):
        self.page, self.faults, self.wire = context.new_page(), [], None
        self._scripts = ExitStack()
        if wired:
            self.tap_the_wire()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on(
            "console", lambda m: m.type == "error" and self.faults.append(f"{m.text} {m.location}")
        )
        self.page.on("pageerror", lambda error: self.faults.append(f"{error} {error.stack}"))
        self.page.on("dialog", lambda dialog: self.faults.append(dialog.message))
        own = ("http://localhost:", "blob:", "data:", "file:")
        self.page.on("request", lambda r: r.url.startswith(own) or self.faults.append(r.url))

    def add_script(self, script):
        """From now on, it runs before each page's own scripts."""
        self._scripts.enter_context(self.page.add_init_script(script))

    def tap_the_wire(self):
        self.add_script(Path(__file__).with_name("wire.js").read_text("utf-8"))
        self.wire = Wire(self.page)

    def reset(self, origin):
        """Leaves the page, and forgets the visitor. Only the browser's cache is kept."""
        self._scripts.close()
        self.page.goto("about:blank")
        self.page.context.clear_permissions()
        self.page.mouse.move(0, 0)
        self.page.mouse.up()  # a test that failed may have left it down
        devtools = self.page.context.new_cdp_session(self.page)
        stores = {"origin": origin, "storageTypes": "cookies,indexeddb,local_storage"}
        devtools.send("Storage.clearDataForOrigin", stores)
        devtools.send("Page.resetNavigationHistory")
        devtools.detach()
        self.faults, self.wire = [], None

    def go(self, url):
        self.page.goto(url)
        return self.ready()

    def ready(self):
        self.page.locator("[data-sites]:visible, [data-testid=moments-table]").first.wait_for()
        self.page.wait_for_function("Bokeh.documents[0].is_idle && !document.body.inert")
        expect(self.page.locator("#loader")).to_be_hidden()
        expect(self.page.get_by_text("Drawing the plots")).to_be_hidden()
        return self

    @property
    def globe(self):
        return self.page.locator("[role=application]:visible")

    def view(self):
        return [float(part) for part in self.globe.get_attribute("data-view").split(",")]

    def screen(self, lon, lat):
        """Where a place is on the screen, by the orthographic formulas or by PROJ's Equal Earth."""
        self.globe.hover(trial=True)  # waits until it is uncovered and has stopped moving
        box, radius = self.globe.bounding_box(), float(self.globe.get_attribute("data-radius"))
        east, north, middle = np.radians([lon - self.view()[0], lat, self.view()[1]])
        x = np.cos(north) * np.sin(east)
        y = np.cos(middle) * np.sin(north) - np.sin(middle) * np.cos(north) * np.cos(east)
        if self.globe.get_attribute("data-projection") == "flat":
            assert self.view()[2] == 1, "zoomed in, the flat map is stretched to true shapes"
            x, y = Proj(proj="eqearth", R=1, lon_0=self.view()[0])(lon, lat)
        return box["x"] + box["width"] / 2 + radius * x, box["y"] + box["height"] / 2 - radius * y

    @contextmanager
    def holding(self, start, end):
        start, end = self.screen(*start), self.screen(*end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        yield
        self.page.mouse.up()

    def drag(self, start, end):
        with self.holding(start, end):
            pass

    def __getitem__(self, test_id):
        return self.page.get_by_test_id(test_id)

    def figure(self, name="mean"):
        return float(self[name].get_attribute("data-value"))

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).first.click()

    def choose(self, label, option, within=None):
        (within or self.page).get_by_role("combobox", name=label).click()
        self.page.get_by_role("menuitem", name=option).first.click()
        expect(self.page.get_by_role("menuitem")).to_have_count(0)

    def type(self, label, text):
        box = self.page.get_by_role("textbox", name=label, exact=True)
        box.fill(str(text))
        box.press("Enter")

    def upload(self, content, name="sites.csv", label="Open a file"):
        buffer = content.encode() if isinstance(content, str) else content
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": buffer}
        self.page.locator(f'input[aria-label="{label}"]').set_input_files(file)

    def export(self, label):
        self.click("Export")
        with self.page.expect_download() as download:
            self.click(label)
        return Path(download.value.path()).read_bytes()

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not condition():
            assert time.monotonic() < deadline, "it never came true"
            self.page.wait_for_timeout(100)

    def plotted(self):
        """The data of every plot's sources, as text."""
        return self.page.evaluate(
            """[...Bokeh.documents[0].all_models].filter(m => m.type == "ColumnDataSource")
               .map(m => [...(m.data.y ?? [])].join()).join(";")"""
        )
