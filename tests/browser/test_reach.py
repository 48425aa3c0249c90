"""Caps of their own sizes on both maps, against brute force; and a rim under the hand."""

import numpy as np
import pytest
from bokeh.palettes import interp_palette
from playwright.sync_api import expect
from scipy.ndimage import binary_erosion

from dashboard.theme import PALETTES
from sphcore import Coverage, Sites
from tests.browser.pixels import angles, canvas, channels
from tests.browser.test_flat_map import is_even
from tests.browser.test_kth_map import ground
from tests.support import EARTH_KM

SITES = Sites.from_lonlat([0, 30, -40, 150], [0, 10, -20, 70])
FILE = "lat,lon,kind\n0,0,small\n10,30,large\n-20,-40,small\n70,150,large\n"
COLOURS = channels(interp_palette(tuple(PALETTES["count"]), 3))


def check_counts(tab, km):
    pixels = canvas(tab, "cells")
    lon, lat, on_map, light = ground(tab, pixels.shape)
    within = angles(lon, lat, SITES) <= np.array(km) / EARTH_KM
    counts = within.sum(axis=-1).clip(max=2)
    clear = binary_erosion(on_map & is_even(within @ 2 ** np.arange(len(SITES))), iterations=2)
    assert clear.sum() > 0.7 * on_map.sum()
    assert set(counts[clear]) == {0, 1, 2}
    assert np.abs(pixels[..., :3] - COLOURS[counts] * light[..., None])[clear].max() <= 3


def expect_share(tab, km):
    share = Coverage(SITES, km, radius=EARTH_KM).share
    tab.until(lambda: tab.figure("within") == pytest.approx(share, rel=1e-5))


def test_types_get_their_caps_and_a_rim_is_dragged(visit):
    tab = visit("layers=cells,sites")
    tab.upload(FILE)
    tab.choose("Reach", "By type")
    tab.type("small (km)", 1500)
    tab.type("large (km)", 4000)
    km = [1500, 4000, 1500, 4000]
    expect_share(tab, km)
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.click("Copy link")
    expect(tab.page.get_by_text("copied")).to_be_visible()
    link = tab.page.evaluate("navigator.clipboard.readText()")
    tab.go(link.split("&view=")[0] + "&view=0,0")
    expect(tab["count-key"]).to_have_text("012+")
    for title, projection in (("Flat map", "flat"), ("Globe", "globe")):
        tab.click(title)
        expect(tab.globe).to_have_attribute("data-projection", projection)
        check_counts(tab, km)

    tab.click("Caps")
    tab.page.mouse.click(*tab.screen(0, 0))
    own = tab.page.get_by_role("textbox", name="Its reach (km)")
    expect(own).to_have_value("1500")
    before = tab.figure("within")
    with tab.holding((-np.degrees(1500 / EARTH_KM), 0), (-30, 0)):
        tab.until(lambda: tab.figure("within") > before)  # before it is let go
    tab.until(lambda: float(own.input_value()) == pytest.approx(3336, abs=30))
    dragged = [float(own.input_value()), *km[1:]]
    expect_share(tab, dragged)
    tab.click("Undo")
    expect_share(tab, km)
