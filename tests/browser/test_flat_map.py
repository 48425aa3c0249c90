"""The flat map, pixel by pixel against PROJ's Equal Earth."""

import re

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect
from pyproj import Proj
from scipy.ndimage import binary_erosion, maximum_filter, minimum_filter

from dashboard.theme import PALETTES
from sphcore import NearestSiteDistance, Sites, layouts, read_region
from tests.browser.pixels import angles, canvas, channels
from tests.support import EARTH_KM

LAYOUTS = {
    "sites on both poles and on the edge": layouts.octahedron(),
    "one site": Sites.from_lonlat([170], [60]),
    "an edge through both poles": Sites.from_lonlat([100, -60], [0, 0]),
    "a corner on each pole": Sites.from_lonlat([0, 120, -120], [0, 0, 0]),
    "random": layouts.sim1(60, rng=1),
}


def places_under(tab, shape):
    """Longitude and latitude of each pixel, and whether it is on the map."""
    radius, (rows, columns) = float(tab.globe.get_attribute("data-radius")), np.indices(shape[:2])
    x, y = (columns + 0.5 - shape[1] / 2) / radius, (shape[0] / 2 - rows - 0.5) / radius
    projection = Proj(proj="eqearth", R=1, lon_0=tab.view()[0])
    lon, lat = np.nan_to_num(projection(x, y, inverse=True), posinf=0, neginf=0)
    back = projection(lon, lat)
    return lon, lat, np.hypot(back[0] - x, back[1] - y) < 1e-6


def is_even(values):
    """Away from any change of value."""
    return maximum_filter(values, 3) == minimum_filter(values, 3)


def test_cells_and_caps_are_right_across_the_edge_and_at_the_poles(visit):
    tab = visit("projection=flat&layers=cells,caps&colour=cell&r=40deg&count=4")
    for title, sites in LAYOUTS.items():
        tab.upload(sites.to_pandas().to_csv(index=False))
        expect(tab.globe).to_have_attribute("data-sites", str(len(sites)))
        tab.type("r (km)", 2500)
        expect(tab.page.get_by_text("Within 2,500 km")).to_be_visible()
        tab.click("Show all the sites")
        tab.until(lambda: tab.view()[2] == 1)
        pixels = canvas(tab, "cells")
        lon, lat, on_map = places_under(tab, pixels.shape)
        distances = angles(lon, lat, sites)
        owner, within = distances.argmin(-1), distances.min(-1) < 2500 / EARTH_KM
        expected = channels(PALETTES["cell"])[owner % 8]
        expected = np.where(within[..., None], 0.7 * expected + 0.3 * 255, expected)
        # A cap's own line is two or three pixels wide.
        clear = binary_erosion(on_map & is_even(owner) & is_even(within), iterations=2)
        assert clear.sum() > 0.5 * on_map.sum(), title
        assert np.abs(pixels[..., :3] - expected)[clear].max() <= 3, title
        assert pixels[binary_erosion(on_map), 3].min() == 255, title
        assert pixels[binary_erosion(~on_map), 3].max() == 0, title


@pytest.mark.parametrize("name", ["cap:170,75,40", "Antarctica,Russia,Fiji,Brazil"])
def test_a_region_is_left_clear_across_the_edge_and_round_a_pole(visit, name):
    tab, region = visit(f"projection=flat&layers=cells&over={name}&view=-40,0"), read_region(name)
    for _ in range(2):
        pixels = canvas(tab, "map")
        lon, lat, on_map = places_under(tab, pixels.shape)
        inside = region.contains(lon, lat)
        # An island or an inlet may lie between the middles of pixels.
        corners = shapely.get_coordinates(shapely.geometry.shape(region))
        x, y = Proj(proj="eqearth", R=1, lon_0=tab.view()[0])(*corners.T)
        radius, (height, width) = float(tab.globe.get_attribute("data-radius")), on_map.shape
        on_map[(height / 2 - radius * y).astype(int), (width / 2 + radius * x).astype(int)] = False
        clear = binary_erosion(on_map & is_even(inside), iterations=2)
        assert pixels[clear & inside, 3].max() == 0
        assert pixels[clear & ~inside, 3].min() == 255
        tab.drag((tab.view()[0] - 80, 0), (tab.view()[0] + 80, 0))


def pointed_at(tab):
    expect(tab["pointer"]).to_be_visible()
    return [float(degrees) for degrees in re.findall(r"([\d.]+)°", tab["pointer"].inner_text())]


def test_every_gesture_works_and_moving_the_view_sends_no_mesh(visit):
    tab = visit("layout=octahedron&view=20,0", wired=True, flights=True)
    tab.wire.forget()
    tab.click("Flat map")
    tab.until(lambda: "projection=flat" in tab.page.url)
    tab.drag((45, 30), (95, 30))
    tab.until(lambda: tab.view()[0] == pytest.approx(-30, abs=1))
    x, y = map(round, tab.screen(16, 78))
    tab.page.mouse.move(x, y)
    aim = pytest.approx(pointed_at(tab), abs=0.2)
    for _ in range(12):
        tab.page.mouse.wheel(0, -120)
    tab.until(lambda: tab.view()[2] > 6)  # eleven of them make 5.4
    tab.wire.expect_heard('"basemap"')
    tab.page.mouse.move(x + 1, y)
    tab.page.mouse.move(x, y)
    assert pointed_at(tab) == aim
    assert '"triangles"' not in tab.wire.heard
    tab.click("Show all the sites")
    tab.until(lambda: tab.view()[2] == 1)

    lon, lat = layouts.octahedron().lon.tolist(), layouts.octahedron().lat.tolist()

    def expect_the_mean():
        mean = NearestSiteDistance(Sites.from_lonlat(lon, lat), radius=EARTH_KM).mean()
        tab.until(lambda: tab.figure() == pytest.approx(mean, rel=1e-3))

    behind = lon.index(180)  # the globe would hide it
    tab.drag((180, 0), (-150, 40))
    lon[behind], lat[behind] = -150, 40
    expect_the_mean()
    assert '"triangles"' in tab.wire.heard
    tab.page.mouse.dblclick(*tab.screen(130, -40))
    lon, lat = [*lon, 130], [*lat, -40]
    expect_the_mean()
    tab.page.mouse.click(*tab.screen(0, 0), button="right")
    lon, lat = lon[1:], lat[1:]
    expect_the_mean()

    tab.until(lambda: "sites=" in tab.page.url)
    tab.page.reload()
    expect(tab.ready()["globe"]).to_have_attribute("data-projection", "flat")
