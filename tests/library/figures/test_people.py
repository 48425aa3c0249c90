"""A population grid on paper."""

import math

import numpy as np
import pytest

from sphcore import NearestSiteDistance, Sites, WeightedPoints, plot
from tests.support import EARTH_KM


def law_over(side):
    """A square degree of 100 people per km², with a site in its middle."""
    lon, lat = ((np.indices((side, side)) + 0.5) / side - 0.5).reshape(2, -1)
    pixel = math.radians(1 / side)
    people = np.full(side**2, 100 * (pixel * EARTH_KM) ** 2)
    grid = WeightedPoints(lon, lat, people, "a.tif", counts="people", pixel=pixel)
    return NearestSiteDistance(Sites.from_lonlat([0], [0]), grid, EARTH_KM)


def texts(ax):
    return [text.get_text() for text in (*ax.get_legend().get_texts(), *ax.texts)]


def test_people_beyond_the_reach_are_red_in_an_image_of_one_size():
    shapes = set()
    for side in (40, 400):
        ax = plot.map(law_over(side), within=30, pyplot=False)
        (image,) = ax.get_images()
        colours, (left, right, bottom, top) = image.get_array(), image.get_extent()
        rows, columns = colours.shape[:2]
        x, y = np.meshgrid(np.linspace(left, right, columns), np.linspace(bottom, top, rows))
        is_red, distance = colours[..., 0] > colours[..., 2], np.hypot(x, y)
        assert not is_red[distance < 27].any()
        assert is_red[(distance > 33) & (distance < 50)].all()
        # An even density has one colour, the strongest, with no stripes.
        assert np.ptp(colours[distance < 22], axis=0).max() < 0.02
        (bar,) = ax.child_axes
        assert bar.get_xlabel() == "People per km²"
        assert bar.get_xticklabels()[-1].get_text() == "100+"
        (beyond,) = (text for text in texts(ax) if text.startswith("Beyond 30 km: "))
        expected = 100 * (math.radians(EARTH_KM) ** 2 - math.pi * 30**2)
        assert int(beyond.split()[3].replace(",", "")) == pytest.approx(expected, rel=0.01)
        assert not any(len(dots.get_offsets()) > 9 for dots in ax.collections)
        shapes.add(round(rows / 100))
    assert len(shapes) == 1
    assert "1.24 million people of a.tif" in ax.get_title().replace("\n", " ")


def test_without_a_reach_the_median_divides_the_people():
    assert any("Within the median" in text for text in texts(plot.map(law_over(9), pyplot=False)))


def test_a_reach_of_few_pixels_is_warned_of():
    ax = plot.distribution(law_over(9), within=30, pyplot=False)
    written = " ".join(texts(ax)).replace("\n", " ")
    assert "30 km is less than three pixels" in written
