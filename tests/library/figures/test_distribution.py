"""The plot of a law, against closed forms."""

import numpy as np
import pytest

from sphcore import InputError, NearestSiteDistance, TriangleDistance, WeightedPoints, layouts, plot
from sphcore.experiments import simulate
from tests.library.figures.map_checker import legend

POLES = NearestSiteDistance(layouts.ring(2), radius=6371)


def line(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label)).get_xydata().T


def test_the_curves_are_in_the_unit_shown():
    miles = 6371 / 1.609344
    ax = plot.distribution(POLES, unit="mi", within=6371, baseline=layouts.ring(1), pyplot=False)
    assert ax.get_xlabel() == "Distance to the nearest site (mi)"
    r, share = line(ax, "Exact")
    assert (r[0], r[-1]) == pytest.approx((0, miles * np.pi / 2))
    assert share == pytest.approx(1 - np.cos(r / miles))
    r, share = line(ax, "Baseline")
    assert share == pytest.approx((1 - np.cos(r / miles)) / 2)
    assert line(ax, "Median").ravel() == pytest.approx([miles * np.pi / 3, 0.5])
    assert legend(ax)[-1] == "Within 3,959 mi: 46.0% of the area"
    r, density = line(plot.distribution(POLES, unit="mi", curve="pdf", pyplot=False), "Exact")
    assert density[:-1] == pytest.approx(np.sin(r[:-1] / miles) / miles)


def test_weighted_points_give_steps():
    law = NearestSiteDistance(layouts.ring(1), WeightedPoints([10, 30], [0, 0], [3, 1]))
    ax = plot.distribution(law, unit="deg", simulation=simulate(law, 100), pyplot=False)
    assert line(ax, "Exact") == pytest.approx(np.array([[10, 10, 30], [0, 0.75, 1]]))
    assert ax.lines[0].get_drawstyle() == "steps-post"
    assert "Simulated, 100 points" in legend(ax)


def test_any_law_can_be_plotted():
    ax = plot.distribution(TriangleDistance([0, 0, 1], [1, 0, 0], [0, 1, 0]), pyplot=False)
    r, share = line(ax, "Exact")
    assert share == pytest.approx(1 - np.cos(r))
    assert ax.get_xlabel() == "Distance (rad)"


@pytest.mark.parametrize(
    ("law", "options", "message"),
    [
        (layouts.cube(), {}, "A law of a distance is needed, not Sites"),
        (POLES, {"curve": "sf"}, "both, cdf or pdf"),
        (POLES, {"simulation": simulate(NearestSiteDistance(layouts.cube()), 9)}, "another law"),
        (POLES.cell_law(0), {"baseline": layouts.cube()}, "Only a NearestSiteDistance"),
    ],
)
def test_bad_arguments(law, options, message):
    with pytest.raises(InputError, match=message):
        plot.distribution(law, **options)
