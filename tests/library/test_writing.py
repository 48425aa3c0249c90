import csv
import io
import json

import pytest
from shapely.geometry import shape

from sphcore import (
    InputError,
    NearestSiteDistance,
    Sites,
    layouts,
    read_region,
    read_sites,
    write_sites,
)
from sphcore._files.writing import write_whole
from tests.library.awkward import KINDS, awkward_sites
from tests.library.shape_cases import cells_file
from tests.library.shape_checker import check_geojson, straight_area

NAMES = ["=1+1", "'=x", '<b a="1">&', "a,b\nc", "Zürich 東京", "-5", "@x"]
LAYOUTS = {
    "one": Sites.from_lonlat([10], [20]),
    "poles": Sites.from_lonlat([0, 0], [90, -90]),
    "halves": layouts.ring(2),
    "date line edge": Sites.from_lonlat([90, -90], [0, 0]),
    "two": Sites.from_lonlat([170, -160], [10, 30]),
    "three": layouts.ring(3),
    "three near": Sites.from_lonlat([0, 1, 2], [80, 82, 81]),
    "octahedron": layouts.octahedron(),
    "cube": layouts.cube(),
    "airports": layouts.airports(),
    **{f"{kind} {seed}": awkward_sites(kind, 12, seed) for kind in KINDS for seed in (0, 1)},
}


def features_of(sites, over=None):
    content, notes = cells_file(NearestSiteDistance(sites, over))
    return json.loads(content, parse_constant=pytest.fail)["features"], notes


@pytest.mark.parametrize("name", LAYOUTS)
def test_cells_cover_the_world_once(name):
    law = NearestSiteDistance(LAYOUTS[name])
    content, notes = cells_file(law)
    check_geojson(content, law.cell_areas(), sites=law.sites.xyz)
    assert not notes


def test_cells_are_cut_to_the_region():
    region = read_region("Russia")
    features, notes = features_of(layouts.cities(200), region)
    areas = [straight_area(shape(feature["geometry"])) for feature in features]
    assert sum(areas) == pytest.approx(region.area, rel=1e-4, abs=0)
    assert notes[0].startswith(f"{200 - len(features)} of the 200 sites serve none")


def test_cells_over_people_have_weights():
    features, _ = features_of(layouts.fibonacci(50), read_region("cities"))
    assert sum(f["properties"]["weight"] for f in features) == read_region("cities").weights.sum()


@pytest.mark.parametrize("ending", [".csv", ".geojson"])
def test_sites_come_back_exactly(ending, tmp_path):
    drawn = layouts.sim1(len(NAMES), rng=0)
    sites = Sites.from_lonlat(drawn.lon, drawn.lat, NAMES)
    write_sites(sites, tmp_path / f"sites{ending}")
    assert read_sites(tmp_path / f"sites{ending}") == sites


def test_no_name_is_a_formula():
    sites = Sites.from_lonlat(range(len(NAMES)), [-1] * len(NAMES), NAMES)
    write_sites(sites, file := io.BytesIO())
    rows = list(csv.reader(io.StringIO(file.getvalue().decode("utf-8-sig"))))
    assert not any(row[0].startswith(tuple("=+-@")) for row in rows)
    assert rows[1][1] == "-1.0"


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_whole(tmp_path / "out", b"new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out", "old")]


def test_a_file_that_takes_a_little_at_a_time_gets_it_all():
    class Slow(io.RawIOBase):
        def write(self, content):
            return taken.write(content[:7])

    taken, whole = io.BytesIO(), io.BytesIO()
    write_sites(layouts.cube(), Slow())
    write_sites(layouts.cube(), whole)
    assert taken.getvalue() == whole.getvalue()
