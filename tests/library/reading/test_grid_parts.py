"""The steps of reading a grid, each against arithmetic of its own."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from sphcore import InputError
from sphcore._files.content.account import Notes, Preview
from sphcore._files.grids.blocks import Blocks, windows
from sphcore._files.grids.counts import Counter
from sphcore._files.grids.finding import Sidecar
from sphcore._files.grids.header import PER_KM2, Header
from sphcore._files.grids.placement import Placement
from tests.support import EARTH_KM

PLAIN = Header(
    width=360,
    height=180,
    tile=(1, 360),
    dtype="float32",
    colours=("gray",),
    images=1,
    transform=(1, 0, -180, 0, -1, 90),
    has_control_points=False,
    crs="EPSG:4326",
    nodata=None,
    scale=1,
    offset=0,
    labels=(),
)
LARGEST = float(np.finfo("float32").max)


def warnings_in(notes):
    return " ".join(notes.account(Preview((), ())).warnings)


@pytest.mark.parametrize(
    ("dtype", "nodata", "fill", "warning"),
    [
        ("float32", -3.40282e38, -LARGEST, ""),
        ("float32", -1.7976931348623157e308, -LARGEST, ""),
        ("float32", 9999.9, 9999.9, ""),
        ("float32", math.nan, math.nan, ""),
        ("float64", None, math.nan, ""),
        ("float32", None, -0.0, ""),
        ("uint16", 65535.0, 65535, ""),
        ("uint8", -9999.0, 0, ""),
        ("int32", -2147483647.0, -2147483647, ""),
        ("float32", -99999.0, -200, "1 pixel as empty.*-200"),
        ("int16", None, -9999, "-9999"),
        ("float32", None, math.inf, "inf"),
        ("float64", None, 1e20, "1e\\+20"),
        ("uint32", None, 2**32 - 1, "4294967295"),
    ],
)
def test_missing_data_holds_nobody(dtype, nodata, fill, warning):
    counter, notes = Counter(replace(PLAIN, dtype=dtype, nodata=nodata)), Notes()
    assert counter.people(np.array([[5, fill]], dtype), None).tolist() == [[5, 0]]
    counter.report(notes)
    assert re.search(warning or "^$", warnings_in(notes))


def test_the_largest_short_number_is_counted_with_a_warning():
    counter, notes = Counter(replace(PLAIN, dtype="uint16")), Notes()
    assert counter.people(np.array([[65535]], "uint16"), None) == 65535
    counter.report(notes)
    assert "often marks missing data" in warnings_in(notes)


def test_a_stored_zero_is_not_empty_under_an_offset():
    zero = np.zeros((1, 1), "float32")
    assert [Counter(replace(PLAIN, offset=n)).is_empty(zero) for n in (0, 2)] == [True, False]


@pytest.mark.parametrize("seed", range(30))
def test_blocks_are_the_finest_that_fit_and_lie_at_their_centroids(seed, monkeypatch):
    monkeypatch.setattr("sphcore._files.grids.blocks._WINDOW_PIXELS", 200)
    rng = np.random.default_rng(seed)
    (height, width), limit = rng.integers(1, 90, 2).tolist(), int(10 ** rng.uniform(0, 3.5))
    people = rng.random((height, width)) * (rng.random((height, width)) < rng.random())
    people[-1, -1] = 1
    blocks = Blocks(limit)
    for each in windows(height, width, [(1, width), (16, 16), (7, width)][seed % 3], limit):
        blocks.add(each, people[each.top :, each.left :][: each.height, : each.width])

    def summed(side):
        sums = {}
        for row, column in np.argwhere(people).tolist():
            moments = people[row, column] * np.array([row + 0.5, column + 0.5, 1])
            sums[row // side, column // side] = sums.get((row // side, column // side), 0) + moments
        return np.array([(y / all_, x / all_, all_) for y, x, all_ in sums.values()])

    found, expected = np.column_stack(blocks.pixels()), summed(blocks.side)
    assert found[found[:, 2].argsort()] == pytest.approx(expected[expected[:, 2].argsort()])
    assert len(found) <= limit
    assert blocks.side == 1 or len(summed(blocks.side // 2)) > limit
    assert blocks.populated == np.count_nonzero(people)


def placed(**changes):
    header = replace(PLAIN, **changes)
    row, column = np.indices((header.height, header.width)).reshape(2, -1) + 0.5
    placement = Placement(header, None, Notes())
    return *placement.centres(row, column), placement.areas_km2(row, column)


def test_pixels_on_the_poles_and_past_180_cover_the_sphere_once():
    lon, lat, areas = placed(height=181, transform=(1, 0, -0.5, 0, -1, 90.5))
    assert (lon.min(), lon.max(), lat.min(), lat.max()) == (-179, 180, -90, 90)
    assert areas.sum() == pytest.approx(4 * math.pi * EARTH_KM**2, rel=1e-12, abs=0)


def test_mollweide_keeps_the_pixels_on_its_rim_and_no_others():
    step, radius = 1e6, math.sqrt(2) * 6378137
    transform = (step, 0, -19e6, 0, -step, 10e6)
    lon, _, areas = placed(width=38, height=20, transform=transform, crs="ESRI:54009")
    y, x = np.abs(np.indices((20, 38)).reshape(2, -1) + 0.5 - [[10], [19]]) * step
    touches = np.hypot((x - step / 2) / 2, y - step / 2) < radius
    assert (np.isfinite(lon) == touches).all()
    assert areas[touches] == pytest.approx(1e6)


def test_feet_and_grads():
    km = 3937 / 1.2
    feet = placed(width=1, height=1, transform=(km, 0, 1e6, 0, -km, 2e5), crs="EPSG:2263")
    assert np.ravel(feet) == pytest.approx([-73.937, 40.711, 1], abs=1e-3)
    # From Paris, and 100 to the right angle.
    grads = placed(width=1, height=1, transform=(1, 0, -0.5, 0, -1, 50.5), crs="EPSG:4807")
    area = (EARTH_KM * math.pi / 200) ** 2 * math.cos(math.pi / 4)
    assert np.ravel(grads) == pytest.approx([2.337, 45, area], rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"colours": ("red", "green", "blue", "alpha")}, "a picture"),
        ({"colours": ("palette",), "dtype": "uint8"}, "a picture"),
        ({"dtype": "complex64"}, "complex"),
        ({"width": 50_000, "height": 40_001}, "limit of 2,000,000,000"),
        ({"width": 20_000, "height": 20_000, "tile": (20_000, 20_000)}, "800 MB"),
        ({"width": 10**9, "height": 1, "tile": (512, 512)}, "overhang"),
        ({"transform": None, "has_control_points": True}, "control points"),
        ({"transform": (0, 0, 0, 0, 0, 0)}, "no size"),
        ({"transform": (100, 0, 5e5, 0, -100, 8e6), "crs": None}, "not degrees"),
        ({"transform": (100, 0, 5e5, 0, -100, 8e6)}, "says that it is in degrees"),
    ],
)
def test_refusals_before_any_pixel_is_read(changes, message):
    header = replace(PLAIN, **changes)
    with pytest.raises(InputError, match=message):
        header.check(Notes())
        Placement(header, None, Notes())


@pytest.mark.parametrize(
    ("name", "is_density"),
    [
        ("gpw_v4_population_density_rev11_2020_15_min.tif", True),
        ("ken_pd_2020_1km_UNadj.tif", True),
        ("PopDens.tif", True),
        ("people_per_sq_km.tif", True),
        ("mwi_ppp_2020_1km_Aggregated.tif", False),
        ("GHS_POP_E2020_GLOBE_R2023A_54009_1000_V1_0.tif", False),
        ("odense_updated_1km2.tif", False),
    ],
)
def test_names_that_suggest_a_density(name, is_density):
    assert bool(PLAIN.sign_of(PER_KM2, name)) == is_density


def test_an_aux_file_outranks_the_grid_and_a_world_file_does_not():
    world = {"world": Sidecar("a.tfw", "2 0 0 -2 1 1")}
    assert PLAIN.with_sidecars(world, Notes()) == PLAIN
    text = "<SRS a='1'>EPSG:3857</SRS><GeoTransform>1, 2, 3, 4, 5, 6</GeoTransform><Scale>7</Scale>"
    header = PLAIN.with_sidecars({"aux": Sidecar("a.aux.xml", text)}, Notes())
    assert header == replace(PLAIN, crs="EPSG:3857", transform=(2, 3, 1, 5, 6, 4), scale=7)
    with pytest.raises(InputError, match=r"'a\.tfw' is damaged"):
        replace(PLAIN, transform=None).with_sidecars({"world": Sidecar("a.tfw", "1 2")}, Notes())
