"""Programs written against release 0.1.0 keep working. `second.py` adds the next release.

These tests pass on that release too. `data/released.json` holds its answers: never record it again.
"""

import json

import numpy as np
import pytest

from tests.released.inputs import write_inputs
from tests.support import DATA

RECORDED = json.loads((DATA / "released.json").read_text(encoding="utf-8"))
FINER_OUTLINES = 3e-3  # how far a country's figures at 1:10 million lie from those at 1:50 million
DRAWN = 2e-3  # a drawn shape may get other corners, within the accuracy that the manual states


def assert_holds(found, released, tolerance, path):
    """Keys and mentions may be added, and nothing else may change."""
    if isinstance(released, dict):
        assert isinstance(found, dict), path
        assert released.keys() - found.keys() == set(), path
        for key in released:
            allowed = DRAWN if key == "drawn" else tolerance
            assert_holds(found[key], released[key], allowed, f"{path}.{key}")
    elif path.endswith(".mentions"):
        gone = {*released.split()} - {*found.split()}
        # Less than a kilometre is now worded in metres.
        gone = {f"{1000 * float(text):.0f}m" if text[:2] == "0." else text for text in gone}
        assert gone - {*found.split()} == set(), path
    elif isinstance(released, list):
        assert (type(found), len(found)) == (list, len(released)), path
        for place, pair in enumerate(zip(found, released, strict=True)):
            assert_holds(*pair, tolerance, f"{path}[{place}]")
    elif isinstance(released, float):
        assert found == pytest.approx(released, rel=tolerance, abs=1e-12, nan_ok=True), path
    else:
        assert (type(found), found) == (type(released), released), path


@pytest.fixture
def as_released(request):
    """Holds a test's result to the release's. The tolerance leaves room for another processor."""
    case = [*request.node.callspec.params.values()][:1] if "[" in request.node.name else []
    key = " ".join([request.node.originalname, *case])  # pytest's own ids vary with its version

    def check(found, tolerance=1e-9):
        plain = json.loads(json.dumps(found, default=lambda array: np.asarray(array).tolist()))
        assert_holds(plain, RECORDED[key], tolerance, key)

    return check


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Small inputs in the current folder. Their columns mislead, so a lost option shows."""
    from openpyxl import Workbook

    monkeypatch.chdir(tmp_path)
    rows = [("a", 10, 20), ("b", -35, 60), ("c", 50, -70), ("d", -5, 170), ("again", 10, 20)]
    lines = "".join(f"{name},{lat},{lon}\n" for name, lat, lon in rows)
    (tmp_path / "sites.csv").write_text("name,lat,lon\n" + lines)
    (tmp_path / "towns.csv").write_text(
        "lat,lon,population,beds\n0,0,1,5\n40,100,2,3\n-60,-120,3,1\n70,30,4,2\n"
    )
    (tmp_path / "plots.csv").write_text("name,lat,lon\nnear,12,22\nfar,-50,-110\neast,45,100\n")
    (tmp_path / "near.csv").write_text("lat,lon\n0,0\n3,20\n30,8\n")
    square = [[[0, 0], [40, 0], [40, 30], [0, 30], [0, 0]]]
    (tmp_path / "square.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": square}))
    book = Workbook()
    for row in (("name", "lat", "lon", "code", "p", "q"), ("only", 1, 2, "ONLY", 3, 4)):
        book.active.append(row)
    sheet = book.create_sheet("Second")
    sheet.append(("name", "lat", "lon", "code", "p", "q"))
    for place, (name, lat, lon) in enumerate(rows[:4]):
        sheet.append((name, place, place, name.upper(), lat, lon))
    book.save(tmp_path / "book.xlsx")
    return tmp_path


@pytest.fixture
def in_folder(second_inputs, monkeypatch):
    monkeypatch.chdir(second_inputs)


@pytest.fixture(scope="session")
def second_inputs(tmp_path_factory):
    return write_inputs(tmp_path_factory.mktemp("released"))
