"""The released links, `sphcore-dashboard` with its routes, and the notebook's frame."""

import os
import sys
from urllib.request import urlopen

import pytest

from dashboard.notebook import show
from sphcore import InputError, NearestSiteDistance, Sites
from tests.app.visitor import Visitor
from tests.browser.client import Client, finished, mean_in
from tests.browser.harness import BIN, Server
from tests.released.program import start
from tests.support import DATA, EARTH_KM, ROOT

LAYERS = "cells,edges,triangles,sites,coasts,graticule,points,caps,farthest"


def opened(link):
    visitor = Visitor(link)
    assert visitor.error == ""
    return visitor.state


@pytest.mark.parametrize(
    "link",
    [
        "layout=sim2&count=7&seed=3&over=band:0,50&unit=mi&body=Mars&r=500&view=20,5&zoom=2",
        f"layout=cube&unit=deg&body=100&r=1rad&colour=cell&layers={LAYERS}&samples=100&throw=4",
        "layout=ring&count=5&unit=nmi&body=Moon&colour=area&layers=none&tab=learn&step=4",
        "layout=cities&count=4&unit=m&body=Earth&colour=distance&tab=plan&over=Peru&view=1,2",
        "layout=tetrahedron&unit=rad&tab=validate",
        "count=5&unit=km&tab=explore&theme=dark",
    ],
)
def test_links(link, as_released):
    state = opened(link)
    over = state.scene.over
    name = None if over.spec == "sphere" else over.name
    as_released([state.settings(), state.scene.sites.lat, name])


def test_a_link_with_its_sites():
    state = opened((DATA / "version_1.link").read_text().strip())
    assert state.scene.sites.names == ("Quito", "Zürich", "Pole")
    assert (state.unit, state.radius_km) == ("mi", 3389.5)


def test_a_link_to_a_draft():
    visitor = Visitor("draft=0123456789ab")
    visitor.upload((DATA / "version_1.geojson").read_bytes(), name="")  # the browser's answer
    assert visitor.state.scene.sites.names == ("Quito", "Zürich", "Pole")


def test_a_bad_link_says_why_and_shows_the_default():
    visitor = Visitor("layout=cube&unit=furlong")
    assert "furlong" in visitor.error
    assert len(visitor.state.scene.sites) == 100


@pytest.mark.parametrize(
    "line",
    [
        "",
        "--show --port 5007",
        "--address 192.0.2.1 --port 5006 --allow-websocket-origin 192.0.2.1:5006",
        "--num-procs 4",
        "--address=127.0.0.2 --port=5008",
        "--unix-socket dashboard.sock",
        "--basic-auth password --cookie-secret secret",
        "--prefix /sphcore --allow-websocket-origin class.example.org --use-xheaders",
    ],
)
def test_options_reach_panel_serve(line, monkeypatch):
    passed = []
    monkeypatch.setattr("panel.command.main", lambda: passed.extend(sys.argv))
    assert start(monkeypatch, "sphcore-dashboard", *line.split()) == 0
    assert passed[1] == "serve"
    assert line in " ".join(passed)
    is_placed = "--address" in line or "--unix-socket" in line
    assert ("--address 127.0.0.1" in " ".join(passed)) != is_placed


def test_help_and_a_bad_file(files, monkeypatch, capsys):
    for flag in ("-h", "--help"):
        assert start(monkeypatch, "sphcore-dashboard", flag) == 0
        assert "sphcore-dashboard [FILE]" in capsys.readouterr().out
    assert start(monkeypatch, "sphcore-dashboard", "absent.csv") == 2
    assert "absent.csv" in capsys.readouterr().err


def mean_shown(url):
    """In km, with the first site put at 0°, 0°."""

    async def visit():
        client = await Client().open(url)
        _, answer = await client.move(0, 0, 0, dropped=True)
        await client.close()
        return mean_in(answer)

    return finished(visit())


def test_the_server_starts_from_a_file_under_a_prefix(files, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    command, options = [BIN / "sphcore-dashboard", "plots.csv"], ["--prefix", "/sphcore"]
    with Server(command, cwd=files, app="sphcore/dashboard", options=options) as server:
        shown = mean_shown(server.url)
        with urlopen(server.url.removesuffix("dashboard") + "?layout=cube") as answer:
            assert answer.url == server.url + "?layout=cube"
        with urlopen(server.url.removesuffix("/dashboard") + "?k=2") as answer:
            assert answer.url == server.url + "?k=2"
        light, dark = (urlopen(server.url + query).read() for query in ("", "?theme=dark"))
    sites = Sites.from_lonlat([0, -110, 100], [0, -50, 45])
    assert shown == pytest.approx(NearestSiteDistance(sites, radius=EARTH_KM).mean())
    assert dark.count(b"dark") > light.count(b"dark")


def test_the_notebook_serves_a_law():
    law = NearestSiteDistance(Sites.from_lonlat([20, 100], [10, 30]), "band:0,50", EARTH_KM)
    frames = [show(what=law, height=500), show(law.sites), show()]
    moved = Sites.from_lonlat([0, 100], [0, 30])
    try:
        shown = mean_shown(frames[0].url.rstrip("/"))
        assert shown == pytest.approx(NearestSiteDistance(moved, law.over, EARTH_KM).mean())
        for frame, height in zip(frames, (500, 820, 820), strict=True):
            assert frame.url.startswith("http://localhost:")
            assert repr(frame) == f"<sphcore dashboard at {frame.url}>"
            assert f'src="{frame.url}"' in frame._repr_html_()
            assert f"height: {height}px" in frame._repr_html_()
    finally:
        for frame in frames:
            frame.stop()
    with pytest.raises(InputError):
        show("sites.csv")
