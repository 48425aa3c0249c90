"""One made-up file for each kind that is easy to misread, with the right result beside it."""

import json
import warnings

import pytest

import sphcore
from tests.support import DATA, EARTH_KM

FOLDER = DATA / "awkward"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))
REFUSED = {"one_typo.txt": "minutes", "neighbour_as_latitude.json": "named as the latitude"}
# What the warning must say. Any other file must give none.
WARNED = {
    "date_line_small.geojson": "short way round",
    "degrees_dot_minutes.txt": r"reaches \.60.*pass angles='DD\.MM'",
    "levels.zip": "layer 'land_0', not 'land_1'.*pass layer=",
    "mars.zip": "Mars.*radius=3389.5",
    "missing_mark_98.txt": "Skipped 1 row with no position: row 6",
    "names_repeat.dat": "going by their values",
    "root_document.kmz": "'main.kml', not 'files/legend.kml'",
    "wkt_mixed.csv": "ignored 1 line",
}


def read(name, **options):
    reader = sphcore.read_sites if EXPECTED[name]["kind"] == "sites" else sphcore.read_region
    if name in WARNED and "angles" not in options:
        with pytest.warns(sphcore.InputWarning, match=WARNED[name]):
            return reader(FOLDER / name, **options)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return reader(FOLDER / name, **options)


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - REFUSED.keys()))
def test_read_right(name):
    expected = EXPECTED[name]
    found = read(name, **expected.get("options", {}))
    if "must_warn" in expected:
        found = read(name, angles="DD.MM")
    if expected["kind"] == "region":
        assert found.area * EARTH_KM**2 == pytest.approx(expected["area_km2"], rel=1e-3, abs=0)
        return
    for axis in ("lon", "lat"):
        assert getattr(found, axis) == pytest.approx(
            expected[axis], abs=expected.get("degrees", 1e-6)
        )
    if "names" in expected:
        assert list(found.names) == expected["names"]


@pytest.mark.parametrize("name", REFUSED)
def test_refused_by_cause(name):
    with pytest.raises(sphcore.InputError, match=REFUSED[name]):
        read(name)
