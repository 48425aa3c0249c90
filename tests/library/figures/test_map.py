"""The map, held to what its own words, pyproj and the haversine formula say."""

import io
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pyproj
import pytest
from matplotlib.figure import Figure

from sphcore import InputError, NearestSiteDistance, Sites, WeightedPoints, layouts, plot
from sphcore._figures import context
from sphcore._figures.colours import WATER_VEIL
from tests.library.figures import map_checker as reading
from tests.support import EARTH_KM

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
MOON_KM = 1737.4
TOWN = Sites.from_lonlat(*np.random.default_rng(0).normal([103.8, 1.35], 0.03, (12, 2)).T)
PLACES = {
    "world": (layouts.sim1(20, 3), None),
    "pacific": (layouts.sim1(20, 3), "box:100,-60,-60,60"),
    "date line": (layouts.sim1(200, 3), "box:160,-40,-160,0"),
    "pole": (layouts.sim1(100, 3), "band:-90,-60"),
    "town": (TOWN, "around"),
}


def drawn(sites, over=None, radius=EARTH_KM, within=None, **options):
    return plot.map(NearestSiteDistance(sites, over, radius), within, pyplot=False, **options)


def rgb(colour):
    return 255 * np.array(matplotlib.colors.to_rgb(colour))


@pytest.fixture(scope="module", params=PLACES)
def moon(request):
    """A law and its map, with no land to hide the colours."""
    law = NearestSiteDistance(*PLACES[request.param], MOON_KM)
    ax = plot.map(law, law.icdf(0.4), gaps=5, pyplot=False)
    reading.check_sheet(ax)
    return law, ax, reading.rendered(ax)


def test_a_place_has_the_colour_of_its_distance_on_the_bar(moon):
    law, ax, pixels = moon
    rng = np.random.default_rng(1)
    x, y = rng.uniform(*ax.get_xlim(), 4000), rng.uniform(*ax.get_ylim(), 4000)
    projection = reading.stated_projection(ax, MOON_KM)
    lon, lat = np.nan_to_num(projection(x, y, inverse=True), posinf=0)
    on_map = np.hypot(*np.subtract(projection(lon, lat), (x, y))) < 1e-3
    inside, seen = law.domain.contains(lon, lat), reading.colours_at(ax, pixels, x, y)
    distance = reading.haversine(lon, lat, law.sites, MOON_KM)
    bar = reading.colour_bar(ax)
    assert bar.get_xlim() == pytest.approx(law.support())
    keyed = reading.colours_at(bar, pixels, distance.clip(*law.support()), np.full(len(x), 0.5))
    # The rest lie under lines, marks and lettering.
    assert (np.abs(seen - keyed).max(axis=1) <= 2)[on_map & inside].mean() > 0.8
    faded = (np.abs(seen - rgb(context.BARE)).max(axis=1) <= 2)[on_map & ~inside]
    assert faded.sum() >= 0.85 * len(faded)


def test_the_line_is_at_r_and_holds_the_stated_share(moon):
    law, ax, _ = moon
    r, projection = law.icdf(0.4), reading.stated_projection(ax, MOON_KM)
    assert reading.legend(ax)[-1].endswith(": 40.0% of the area")
    lon, lat = projection(*reading.tagged(ax, "reach")[0].get_path().vertices.T, inverse=True)
    lon, lat = lon[np.isfinite(lon)], lat[np.isfinite(lon)]
    error = np.abs(reading.haversine(lon, lat, law.sites, MOON_KM) / r - 1)
    assert np.quantile(error, 0.95) < 0.002
    # The projection is equal-area, so a share of the pixels is a share of the ground.
    values = ax.images[0].get_array()
    ends = ax.images[0].get_extent()
    x, y = np.meshgrid(
        np.linspace(*ends[:2], 2 * values.shape[1] + 1)[1::2][::2],
        np.linspace(*ends[2:], 2 * values.shape[0] + 1)[1::2][::2],
    )
    lon, lat = np.nan_to_num(projection(x, y, inverse=True), posinf=0)
    on_map = np.hypot(*np.subtract(projection(lon, lat), (x, y))) < 1e-3
    within = values[::2, ::2][on_map & law.domain.contains(lon, lat)] <= r
    assert within.mean() == pytest.approx(0.4, abs=0.003)


def test_the_scale_bar_and_the_farthest_point(moon):
    law, ax, _ = moon
    projection = reading.stated_projection(ax, MOON_KM)
    length = np.ptp(reading.tagged(ax, "scale-bar")[0].get_xdata())
    (west, east), (south, north) = projection([-length / 2, length / 2], [0, 0], inverse=True)
    km = pyproj.Geod(a=MOON_KM, f=0).inv(west, south, east, north)[2]
    number, unit = reading.tagged(ax, "scale")[0].get_text().replace(",", "").split()
    assert km == pytest.approx(float(number) / (1000 if unit == "m" else 1), rel=0.002)
    star = projection(*reading.tagged(ax, "farthest")[0].get_offsets().data[0], inverse=True)
    assert reading.haversine(*star, law.sites, MOON_KM) == pytest.approx(law.support()[1], 1e-6)


def test_the_degrees_stand_at_their_lines(moon):
    _, ax, _ = moon
    projection, foot = reading.stated_projection(ax, MOON_KM), ax.get_ylim()[0]
    assert len(ax.get_xticks()) >= 2
    for x, label in zip(ax.get_xticks(), ax.get_xticklabels(), strict=True):
        number, side = label.get_text().split("°")
        lon, _ = projection(x * (1 - 1e-9), foot * (1 - 1e-12), inverse=True)
        stated = float(number) * (-1 if side == "W" else 1)
        assert (lon - stated + 180) % 360 - 180 == pytest.approx(0, abs=0.02)


def test_land_differs_from_water_where_it_is_measured_and_where_not():
    ax = drawn(Sites.from_lonlat([0], [90]), "band:0,90")
    pixels, projection = reading.rendered(ax, 200), reading.stated_projection(ax, EARTH_KM)
    # On one parallel, and so at one distance: Libya and the Atlantic; Australia and the Pacific.
    places = projection(np.array([17, -45, 123, -105]), np.array([26, 26, -19.5, -19.5]))
    sahara, atlantic, australia, pacific = reading.colours_at(ax, pixels, *places)
    assert atlantic == pytest.approx(sahara + WATER_VEIL * (255 - sahara), abs=2)
    assert australia == pytest.approx(rgb(context.LAND), abs=1)
    assert pacific == pytest.approx(rgb(context.SEA), abs=1)


def test_distant_parts_get_insets_and_their_gaps_are_numbered():
    paris = Sites.from_lonlat([2.35, 5.4], [48.85, 43.3], ["Paris", "Marseille"])
    ax = drawn(paris, "France", gaps=10)
    reading.check_sheet(ax)
    assert np.ptp(ax.get_xlim()) < 2000
    assert len(reading.insets(ax)) >= 3
    assert reading.tagged(ax, "farthest")[0].axes is not ax
    assert {"Natural Earth", "GeoNames, CC BY 4.0"} <= set(
        re.split(r": |\. |\.$", reading.credit(ax))
    )
    assert {"Paris", "Bordeaux", "Cayenne"} <= {
        text.get_text() for text in ax.findobj(matplotlib.text.Text)
    }


def test_a_town_on_the_whole_sphere_is_enlarged():
    (inset,) = reading.insets(drawn(TOWN, radius=MOON_KM))
    assert np.ptp(inset.get_xlim()) < 10
    assert len(reading.tagged(inset, "sites")[0].get_offsets()) == len(TOWN)


def test_weighted_points_show_distance_by_colour_and_weight_by_area():
    lon, lat, weights = np.array([179, -179, 178.0]), np.array([0, 1, -2.0]), [8, 4, 2]
    sites = Sites.from_lonlat([180], [0])
    ax = drawn(sites, WeightedPoints(lon, lat, weights), MOON_KM, within=40)
    reading.check_sheet(ax)
    (dots,) = reading.tagged(ax, "points")
    assert dots.get_array().data == pytest.approx(reading.haversine(lon, lat, sites, MOON_KM))
    assert dots.get_sizes() / weights == pytest.approx(dots.get_sizes()[0] / 8)
    assert reading.legend(ax)[-1] == "Within 40 km: 57.1% of the weight"


def test_new_and_moved_sites_stand_out():
    before = Sites.from_lonlat([0, 40, 80], [0, 0, 0], ["a", "b", "c"])
    after = Sites.from_lonlat([0, 40, 90, -50], [0, 0, 20, 30], ["a", "b", "c", "d"])
    ax = drawn(after, radius=MOON_KM, baseline=before)
    projection = reading.stated_projection(ax, MOON_KM)
    for kind, place in {"new": (-50, 30), "moved": (90, 20), "vacated": (80, 0)}.items():
        (mark,) = reading.tagged(ax, kind)[0].get_offsets().data
        assert mark == pytest.approx(projection(*place))


@pytest.mark.parametrize(
    ("radius", "over", "options", "largest", "is_earth"),
    [
        (1, "band:80,90", {}, "0.1745 rad", False),
        (1, "band:80,90", {"body": "earth", "unit": "km"}, "1,112 km", True),
        (3958.8, "band:80,90", {}, "690.9 mi", True),
        (3389.5, "band:80,90", {"unit": "deg"}, "10.00°", False),
        (100, "band:80,90", {}, "17.45 units", False),
        (100, "band:80,90", {"unit": "m"}, "17.45 m", False),
        (1, "Iceland", {}, " rad", True),
    ],
)
def test_the_unit_and_the_body(radius, over, options, largest, is_earth):
    ax = drawn(Sites.from_lonlat([0], [90]), over, radius, **options)
    assert any(
        text.startswith("Farthest") and text.endswith(largest) for text in reading.legend(ax)
    )
    assert bool(reading.tagged(ax, "coasts")) == ("GeoNames" in reading.credit(ax)) == is_earth


def test_names_stay_text_in_any_script():
    names = [r"$\frac$ 5", "Москва", "東京", "\U00013000\x00", "القاهرة", "<b>&"]
    sites = Sites.from_lonlat(np.arange(6) * 50 - 120, np.zeros(6), names)
    ax = drawn(sites, WeightedPoints(sites.lon, sites.lat + 9, np.ones(6), "$\\x$ \U00013000"), 1)
    assert {names[0], names[1], names[5]} <= {text.get_text() for text in ax.texts}
    for format in ("svg", "pdf", "png"):  # a missing letter would warn
        ax.figure.savefig(io.BytesIO(), format=format, dpi=30)


def test_a_large_network_gives_small_files_with_truetype_fonts():
    ax = drawn(layouts.sim1(100_000, 1), within=50)
    files = {format: io.BytesIO() for format in ("pdf", "svg")}
    for format, file in files.items():
        ax.figure.savefig(file, format=format)
        assert file.tell() < 3_000_000
    assert b"/FontFile2" in files["pdf"].getvalue()
    assert b"/Type3" not in files["pdf"].getvalue()


def test_threads_draw_alike_and_leave_matplotlib_as_it_was():
    law = NearestSiteDistance(TOWN, "box:103.7,1.32,103.9,1.38", EARTH_KM)  # flat, so few pixels
    settings = dict(matplotlib.rcParams.copy())

    def pdf(_):
        ax, file = plot.map(law, 2), io.BytesIO()
        assert ax.figure.canvas.manager is None
        ax.figure.savefig(file, format="pdf", dpi=50, metadata={"CreationDate": None})
        return file.getvalue()

    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(pdf, range(3)))) == 1
    assert dict(matplotlib.rcParams.copy()) == settings


def test_pyplot_holds_a_new_figure_and_loads_only_then(tmp_path):
    script = """
import sys, sphcore
law = sphcore.NearestSiteDistance(sphcore.layouts.cube())
assert not {"matplotlib", "shapely", "jinja2"} & set(sys.modules)
sphcore.report(law, simulation=10).to_html()
assert "matplotlib.pyplot" not in sys.modules
import matplotlib.pyplot as plt
assert sphcore.plot.distribution(law) is plt.gca()
assert sphcore.plot.map(law) is plt.gca()
plt.savefig(sys.argv[1], dpi=30)
"""
    subprocess.run(
        [sys.executable, "-W", "error::UserWarning", "-c", script, tmp_path / "map.pdf"], check=True
    )
    assert b"/FontFile2" in (tmp_path / "map.pdf").read_bytes()


@pytest.mark.parametrize("over", [None, "cap:0,50,20"])
def test_in_given_axes_it_keeps_to_their_room(over):
    above, below = Figure(figsize=(5.5, 10)).subplots(2)
    assert drawn(layouts.sim1(30, 1), over, within=900, ax=above) is above
    reading.check_sheet(above)
    assert above.get_tightbbox().y0 > below.bbox.y1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": -1}, "zero or more, not -1"),
        ({"within": np.nan}, "zero or more"),
        ({"within": "far"}, "must be numbers"),
        ({"within": [0.1, 0.2, 0.3, 0.4, 0.5]}, "limit is 4"),
        ({"unit": "km"}, "body='Earth'"),
        ({"unit": "feet"}, "not a unit"),
        ({"body": "Pluto"}, "Earth, Moon, Mars, WGS84 or a radius"),
        ({"gaps": 51}, "limit is 50"),
        ({"baseline": "old.csv"}, "must be Sites"),
        ({"ax": Figure()}, "one plain matplotlib Axes"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        drawn(layouts.cube(), radius=1, **options)
