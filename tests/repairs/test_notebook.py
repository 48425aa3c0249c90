"""No repair, cache or tuning reaches the kernel of a notebook."""

import json
import subprocess
import sys

from tests.support import ROOT


def test_a_notebook_is_left_as_it_was_though_our_server_is_not():
    command = [sys.executable, "-m", "tests.repairs.notebook_kernel"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    by_notebook, by_server = json.loads(run.stdout)
    assert by_notebook == []
    assert {"gc", "logging", "warnings", "panel.io.server:DocHandler.get"} <= set(by_server)
