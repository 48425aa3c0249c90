"""The count of sites within r, and the lines from the pointer, against brute force."""

import re

import numpy as np
import pytest
from bokeh.palettes import interp_palette
from playwright.sync_api import expect
from scipy.ndimage import binary_erosion, distance_transform_edt

from dashboard.theme import GLOBE_INKS, PALETTES
from sphcore import NearestSiteDistance, Sites, layouts, to_lonlat, to_xyz
from tests.browser.pixels import angles, canvas, channels
from tests.browser.test_flat_map import is_even, places_under
from tests.support import EARTH_KM

K, REACH = 3, np.radians(38)
COLOURS = channels(interp_palette(tuple(PALETTES["count"]), K + 1))


def ground(tab, shape):
    """Each pixel's longitude and latitude, whether it is on the map, and its light."""
    if tab.globe.get_attribute("data-projection") == "flat":
        return *places_under(tab, shape), np.ones(shape[:2])
    radius, (rows, columns) = float(tab.globe.get_attribute("data-radius")), np.indices(shape[:2])
    x, y = (columns + 0.5 - shape[1] / 2) / radius, (shape[0] / 2 - rows - 0.5) / radius
    height = np.sqrt((1 - x * x - y * y).clip(0))
    lon, lat = np.degrees([np.arctan2(x, height), np.arcsin(y.clip(-1, 1))])  # seen from 0°, 0°
    return lon, lat, height > 0.3, 0.87 + 0.13 * np.sqrt(height)


def check_counts(tab, sites):
    pixels = canvas(tab, "cells")
    lon, lat, on_map, light = ground(tab, pixels.shape)
    within = angles(lon, lat, sites) <= REACH
    counts = within.sum(axis=-1).clip(max=K)
    # Rims are smoothed, even where two run so close that the count is the same on both sides.
    clear = binary_erosion(on_map & is_even(within @ 2 ** np.arange(len(sites))))
    assert clear.sum() > 0.7 * on_map.sum()
    assert set(counts[clear]) == set(range(K + 1))
    assert np.abs(pixels[..., :3] - COLOURS[counts] * light[..., None])[clear].max() <= 3


def check_lines(tab, sites, place):
    tab.page.mouse.move(*tab.screen(*place))
    distances = angles(*place, sites)
    nearest = distances.argsort()[:K]
    expect(tab["pointer"]).to_contain_text(f"to the 3rd nearest site{sites.names[nearest[-1]]}")
    count, told = tab["pointer"].inner_text().splitlines()[1:3]
    assert count.startswith(f"{(distances <= REACH).sum()} site")
    kilometres = float(told.split()[0].replace(",", ""))
    assert kilometres == pytest.approx(distances[nearest[-1]] * EARTH_KM, rel=0.02)

    pixels = canvas(tab, "lines")
    lon, lat, on_map, _ = ground(tab, pixels.shape)
    seen, shares = to_xyz(lon[on_map], lat[on_map]), np.linspace(0, 1, 40)[:, None]
    on_arcs = np.zeros(on_map.shape, bool)
    for site in nearest:
        arc = to_xyz(*to_lonlat((1 - shares) * to_xyz(*place) + shares * sites.xyz[site]))
        spots = tuple(np.argwhere(on_map)[(seen @ arc.T).argmax(axis=0)].T)
        on_arcs[spots] = True
        along = pixels[spots][8:-10]  # clear of the pointer and the marker
        is_orange = np.abs(along[:, :3] - channels([GLOBE_INKS[False]["kth"]])).max(axis=1) < 30
        assert along[:, 3].min() > 150
        assert (is_orange == (site == nearest[-1])).all()
    assert distance_transform_edt(~on_arcs)[pixels[..., 3] > 0].max() < 12  # the ring's radius


def test_counts_and_lines_are_right_on_both_maps_and_follow_a_drag(visit):
    query = f"layout=fibonacci&count=14&k={K}&r=38deg&colour=count&layers=cells,sites&view=0,0"
    tab = visit(query, wired=True)
    sites = layouts.fibonacci(14)
    site = int(angles(0, 0, sites).argmin())
    lon, lat = sites.lon.copy(), sites.lat.copy()
    expect(tab["count-key"]).to_have_text("0123+")

    before = tab.figure()
    with tab.holding((lon[site], lat[site]), (30, -25)):
        tab.until(lambda: tab.figure() != before)  # before it is let go
    tab.wire.expect_sent('"dropped",true')
    lon[site], lat[site] = re.findall(r'"at",\[(.*?),(.*?)\]', tab.wire.sent)[-1]
    assert (lon[site], lat[site]) == pytest.approx((30, -25), abs=0.3)  # a pixel
    sites = Sites.from_lonlat(lon, lat)
    mean = NearestSiteDistance(sites, radius=EARTH_KM, k=K).mean()
    tab.until(lambda: tab.figure() == pytest.approx(mean, rel=1e-5))

    for title, projection in (("Globe", "globe"), ("Flat map", "flat")):
        tab.click(title)
        expect(tab.globe).to_have_attribute("data-projection", projection)
        check_counts(tab, sites)
        check_lines(tab, sites, (10, 15))
