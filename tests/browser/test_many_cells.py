"""Small cells, whose triangles and lines the page makes from their corners."""

import numpy as np
from scipy.ndimage import binary_erosion
from scipy.spatial import KDTree

from dashboard.theme import PALETTES
from sphcore import layouts, to_xyz
from tests.browser.pixels import canvas, channels
from tests.browser.test_flat_map import is_even, places_under


def test_each_pixel_has_the_colour_of_its_nearest_site_and_lines_lie_between(visit):
    tab = visit("count=3000&projection=flat&layers=cells&colour=cell")
    tab.page.locator('[data-sites="3000"]').wait_for()
    plain = canvas(tab, "cells")
    lon, lat, on_map = places_under(tab, plain.shape)
    owner = KDTree(layouts.sim1(3000, rng=0).xyz).query(to_xyz(lon, lat))[1]
    inside = binary_erosion(on_map, iterations=2)
    clear = inside & is_even(owner)
    assert clear.sum() > 0.3 * on_map.sum()
    assert plain[inside, 3].min() == 255
    assert np.abs(plain[..., :3] - channels(PALETTES["cell"])[owner % 8])[clear].max() <= 3

    tab.go(tab.page.url.replace("layers=cells", "layers=cells,edges"))
    tab.page.locator('[data-sites="3000"]').wait_for()
    is_lined = np.abs(canvas(tab, "cells") - plain).max(axis=2) > 3
    assert is_lined[inside & ~clear].mean() > 0.4
    assert is_lined[clear].mean() < 0.01


def test_cells_of_a_few_pixels_are_coloured_by_their_distances(visit):
    tab = visit("count=40000&projection=flat&layers=cells")
    tab.page.locator('[data-sites="40000"]').wait_for()
    pixels = canvas(tab, "cells")
    lon, lat, on_map = places_under(tab, pixels.shape)
    chords = KDTree(layouts.sim1(40_000, rng=0).xyz).query(to_xyz(lon, lat))[0]
    inside = binary_erosion(on_map, iterations=2)
    assert pixels[inside, 3].min() == 255
    assert pixels[binary_erosion(~on_map, iterations=2), 3].max() == 0
    assert np.corrcoef(pixels[inside, 0], chords[inside])[0, 1] < -0.9  # red falls along the scale
