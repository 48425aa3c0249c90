"""Servers to measure ours against: the first release's, and the plainest Panel app with a plot."""

import subprocess
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.browser.harness import BIN, Server
from tests.support import ROOT

RELEASE = "8041a05"
_PLAIN = """
import holoviews as hv, panel as pn
hv.extension("bokeh")
pn.panel(hv.Curve([1, 3, 2])).servable()
"""


def server_of(tree=ROOT):
    """The dashboard in that folder, whichever one is installed."""
    return Server(cwd=tree, environment={"PYTHONPATH": str(tree), "PYTHONDONTWRITEBYTECODE": ""})


@contextmanager
def release_tree(commit=RELEASE):
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.tar")
        subprocess.run(["git", "archive", "-o", archive, commit], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(folder, filter="data")
        yield folder


@contextmanager
def plain_server():
    """One that has yet to be started."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plain.py").write_text(_PLAIN)
        command = [BIN / "panel", "serve", "plain.py", "--address", "127.0.0.1"]
        yield Server(command, cwd=folder, app="plain")
