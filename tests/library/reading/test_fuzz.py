"""Seeded damage to files of every format. Only `InputError` may come out."""

import io
import json
import random
import re
import warnings
import zipfile

import pytest

from sphcore import InputError, InputWarning, read_region, read_sites
from tests.library.reading import test_formats, test_gis_formats
from tests.library.reading.samples import as_json, collection, feature, kml, opened, zipped
from tests.support import DATA

RING = [[176, -20], [-178, -20], [-178, -15], [176, -15], [176, -20]]
HOLE = [[179, -18], [-179, -18], [-179, -17], [179, -18]]
KML_RING = " ".join(f"{x},{y}" for x, y in RING)
OSM = (
    '<osm><node id="1" lat="1" lon="2"><tag k="name" v="A"/></node><node id="2" lat="2" lon="2"/>'
    '<node id="3" lat="2" lon="3"/><way id="4"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/>'
    '<tag k="amenity" v="clinic"/></way><relation id="5"><member type="way" ref="4" role="outer"/>'
    '<tag k="type" v="multipolygon"/></relation></osm>'
)
MAKERS = {
    **{path.name: path.read_bytes for path in sorted((DATA / "awkward").iterdir())},
    **test_gis_formats.SAME,
    **{f"region as {kind}": make for kind, make in test_gis_formats.REGIONS.items()},
    **{kind: data.__bytes__ for kind, data in test_formats.SAME.items()},
    "a hole on the date line": lambda: as_json(collection(feature("MultiPolygon", [[RING, HOLE]]))),
    "a KML polygon": lambda: kml(
        "<Placemark><Polygon><outerBoundaryIs><LinearRing>"
        f"<coordinates>{KML_RING}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
    ),
    "OpenStreetMap XML": lambda: OSM,
    "weights": lambda: "lat,lon,weight\n1.5,2.5,3\n4.5,5.5,6\n",
}
for slow in ("expected.json", "GTFS", "region as a long cell"):
    del MAKERS[slow]

VALUES = [None, True, 0, -1, 180, -90, 1e308, 10**400, float("nan"), float("inf"), "", "x", "1.5"]
VALUES += [[], {}, [[]], [None], [1], [1, 2], [[1, 2]], ["a", "b"], {"type": "Point"}, "\ud800"]
WORDS = ["", " ", "\n", "\0", ",", '"', "(", ")", "<", "-", "nan", "inf", "1e999", "9" * 5000]
WORDS += ["0", "90", "-180", "360", "٣", "²", "EMPTY", "POINT", "SRID=1;", "c(", "&#0;", "1,2"]


def damaged_tree(node, rng):
    if not isinstance(node, dict | list) or not node or rng.random() < 0.12:
        return rng.choice(VALUES)
    key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if rng.random() < 0.1:
        del node[key]
    else:
        node[key] = damaged_tree(node[key], rng)
    return node


def damaged(data, rng):
    if data.startswith(b"PK") and zipfile.is_zipfile(io.BytesIO(data)) and rng.random() < 0.85:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice(sorted(members))
        return zipped(members | {name: damaged(members[name], rng)})
    if data[:1] in (b"{", b"[") and rng.random() < 0.85:
        try:
            return as_json(damaged_tree(json.loads(data), rng))
        except ValueError:
            pass
    if b"\0" not in data and data and rng.random() < 0.8:
        words = re.findall(rb"[\w.]+|.", data, re.S)
        for _ in range(rng.randint(1, 3)):
            words[rng.randrange(len(words))] = rng.choice([*map(str.encode, WORDS), *words[:30]])
        return b"".join(words)
    at = rng.randint(0, len(data))
    return data[:at] + rng.choice([b"", rng.randbytes(4) + data[at + 4 :], data[at + 9 :]])


def is_compiled(data):
    """Those start a process for each read."""
    if data.startswith(b"PK"):
        return bool(re.search(rb"\.shp|workbook|mimetype|\.xlsx", data))
    return b"\0" in data


def fuzz(kind, rounds, compiled_rounds):
    sound = opened(MAKERS[kind]()).read()
    for seed in range(compiled_rounds if is_compiled(sound) else rounds):
        rng = random.Random(f"{kind} {seed}")
        data, options = damaged(sound, rng), {"skip_bad_rows": rng.random() < 0.5}
        is_region = ("region" in kind or "poly" in kind) != (rng.random() < 0.25)
        read = read_region if is_region else read_sites
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", InputWarning)
            try:
                read(opened(data), outlines=rng.random() < 0.5, **options)
            except InputError as error:
                assert len(str(error).encode()) < 1_000, f"seed {seed}"
            except Exception as error:
                pytest.fail(f"seed {seed}: {error!r} from {data[:2000]!r}")


@pytest.mark.parametrize("kind", MAKERS)
def test_damage_gives_a_result_or_a_short_refusal(kind):
    fuzz(kind, 60, 2)


@pytest.mark.long
@pytest.mark.parametrize("kind", MAKERS)
def test_far_more_damage(kind):
    fuzz(kind, 2_000, 40)
