"""Links, drafts and saved layouts that are too large are refused before they cost much."""

import gzip
import json
import subprocess
import sys
import threading
from dataclasses import replace
from urllib.parse import urlencode

import numpy as np
import pytest

from dashboard.model.scene import scene_of
from dashboard.storage import layout_file, links
from sphcore import Sites, WeightedPoints
from tests.app.visitor import Visitor
from tests.support import ROOT

POINT = '{"geometry":{"coordinates":[1,2]}}'
REGION = '"over":{"name":"a","notes":[],"geometry":{"type":"%s","coordinates":%s}}'
# Each is the stamp's extra members and the features, and what the refusal names.
TOO_LARGE = {
    "brackets": (lambda: ("", repeated("[]", 16_000_000)), "limits of 100,000 sites"),
    "braces": (lambda: ("", repeated("{}", 16_000_000)), "limits of 100,000 sites"),
    "texts": (lambda: ("", repeated('"ab"', 7_000_000)), "limits of 100,000 sites"),
    "numbers": (lambda: ("", repeated("1e1", 12_000_000)), "limits of 100,000 sites"),
    "sites": (lambda: ("", repeated(POINT, 290_000)), "290,000 sites"),
    "notes": (lambda: ('"notes":' + repeated('""', 500_000), None), "500,000 notes"),
    "baseline": (
        lambda: ('"baseline":' + json.dumps(dict.fromkeys(("lon", "lat"), [0] * 1_900_000)), None),
        "1,900,000 baseline sites",
    ),
    "vertices": (
        lambda: (REGION % ("Polygon", f"[{repeated('[1.5,2.5]', 2_500_000)}]"), None),
        "2,500,000 vertices",
    ),
    "no polygon": (
        lambda: (REGION % ("MultiPoint", repeated("[1.5,2.5]", 2_500_000)), None),
        "not a valid polygon",
    ),
}
OPEN_IN_2_GB = """
import resource, sys, pathlib
resource.setrlimit(resource.RLIMIT_AS, (2_048_000_000,) * 2)
from dashboard.storage import layout_file, links
from sphcore import InputError
for path in sys.argv[1:]:
    for read in (layout_file.saved_layout, links.unpacked):
        try:
            print(read(pathlib.Path(path).read_bytes()))
        except InputError as error:
            print(error)
"""


def repeated(item, count):
    return "[" + ",".join([item] * count) + "]"


def layout(members="", features=None):
    stamp = ",".join(filter(None, ['"version":1', members]))
    return f'{{"sphcore":{{{stamp}}},"features":{features or repeated(POINT, 1)}}}'.encode()


def link(content):
    return urlencode(links.packed_query(gzip.compress(content)))


@pytest.mark.skipif(sys.platform != "linux", reason="the limit on memory is Linux's")
def test_saved_layouts_and_drafts_past_a_limit_are_refused_in_little_memory(tmp_path):
    for name, (make, _) in TOO_LARGE.items():
        (tmp_path / name).write_bytes(gzip.compress(layout(*make()), 1))
    command = [sys.executable, "-c", OPEN_IN_2_GB, *(tmp_path / name for name in TOO_LARGE)]
    said = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    wanted = [message for _, message in TOO_LARGE.values() for _ in range(2)]
    assert [line for line, message in zip(said, wanted, strict=True) if message not in line] == []


def test_a_link_that_unpacks_to_too_much_is_refused_unparsed(monkeypatch):
    monkeypatch.setattr(json, "loads", pytest.fail)
    with pytest.raises(links.LayoutTooLarge, match=r"more than the limit of 4\.6 MB"):
        links.scene_from(links.packed_query(gzip.compress(layout("", repeated("[]", 10**7)))), 0, 1)
    monkeypatch.undo()
    visitor = Visitor(link(layout("", repeated(POINT, 200_000))))
    assert "link is not valid. Its sites unpack to more than" in visitor.error
    assert visitor.state.scene.recipe == ("sim1", 100, 0)


def test_an_archive_inside_a_link_is_not_unpacked_in_its_turn():
    assert "damaged" in Visitor(link(gzip.compress(layout()))).error


def test_the_fullest_link_of_version_5_opens():
    count = 350_000
    same = WeightedPoints(np.zeros(count), np.zeros(count), np.ones(count))
    scene = replace(scene_of(Sites.from_lonlat([0], [0]), "One"), over=same)
    content = gzip.compress(layout_file.layout_file(scene, {}), 9)
    assert len(content) <= links.MOST_LINK_BYTES
    assert len(gzip.decompress(content)) > 0.9 * links.MOST_UNPACKED_LINK_BYTES
    assert len(links.scene_from(links.packed_query(content), scene, 1).over.lon) == count


MANY_COUNTRIES = "AF,AX,AL,DZ,AS,AD,AO,AI,AQ,AG,AR,AM"


@pytest.mark.parametrize(
    "address",
    [
        urlencode({"over": MANY_COUNTRIES}),
        link(layout(f'"over":{json.dumps(MANY_COUNTRIES)}')),
        link(layout("", repeated(POINT, 5_000))),
    ],
    ids=["countries", "packed countries", "packed sites"],
)
def test_a_slow_link_is_read_off_the_server_s_own_thread(address, monkeypatch):
    threads, read = [], links.scene_from

    def watched(*arguments):
        threads.append(threading.current_thread())
        return read(*arguments)

    monkeypatch.setattr(links, "scene_from", watched)
    visitor = Visitor(address + "&view=5,6")
    assert [thread is threading.current_thread() for thread in threads] == [False]
    assert (visitor.error, visitor.state.history.past, visitor.state.view) == ("", [], (5, 6, 1))
    assert visitor.state.scene.over.spec != "sphere" or len(visitor.state.scene.sites) == 1


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"r": "1" + " " * 300}, "r cannot be"),
        ({"over": "cap:0,0,1" + " " * 300 + "km"}, "Write a cap as"),
        ({"over": "Peru," * 5_000 + "Peru"}, "No region"),
        ({"layers": "cells," * 100 + "caps"}, "layers cannot be"),
        ({"seed": "9" * 400}, "seed cannot be"),
        ({"altitude": "-1"}, "altitude cannot be"),
        ({"elevation": "nan"}, "elevation cannot be"),
        ({"tool": "saw"}, "tool cannot be"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_value_that_no_real_link_has_is_refused(query, message):
    assert message in Visitor(urlencode(query)).error
