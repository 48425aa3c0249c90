"""The installed commands, from another folder. `.ci/wheel` points these at a wheel's own."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.harness import BIN, Server

COMMANDS = Path(os.environ.get("SPHCORE_INSTALLED", BIN))


def test_the_commands_work_from_any_folder_and_a_restart_loses_nothing(new_tab, tmp_path):
    def run(line):
        return subprocess.check_output([COMMANDS / "sphcore", *line.split()], cwd=tmp_path)

    run("generate fibonacci --count 400 --output sites.csv")
    summary = json.loads(run("summary sites.csv --over land --json"))
    server, tab = (
        Server([COMMANDS / "sphcore-dashboard", "sites.csv"], cwd=tmp_path),
        new_tab(),
    )
    with server:
        tab.go(server.url + "?over=land")
        assert tab.figure() == pytest.approx(summary["mean"], rel=1e-12, abs=0)
        tab.globe.press("Enter")
        expect(tab.globe).to_have_attribute("data-sites", "401")
        tab.until(lambda: "draft=" in tab.page.url)
        mean = tab.figure()
    expect(tab.page.get_by_role("alert")).to_contain_text("connection to the server was lost")
    with server:
        tab.page.reload()
        expect(tab.globe).to_have_attribute("data-sites", "401")
        assert tab.figure() == mean
        for name, sign in (("Learn", "case"), ("Plan", "gaps"), ("Validate", "moments-table")):
            tab.click(name, "tab")
            expect(tab[sign]).to_be_visible()
        tab.page.goto("about:blank")
    tab.faults[:] = [
        fault for fault in tab.faults if "WebSocket" not in fault and "onnect" not in fault
    ]
    assert server.faults() == []


def test_the_launcher_refuses_a_bad_file(tmp_path):
    (tmp_path / "bad.csv").write_text("lat,lon\n95,0\n")
    ended = subprocess.run(
        [COMMANDS / "sphcore-dashboard", "bad.csv"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (ended.returncode, "95" in ended.stderr, "Traceback" in ended.stderr) == (2, True, False)
