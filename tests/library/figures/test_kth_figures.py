"""Figures, reports, districts and look-ups of the k-th nearest site."""

import numpy as np
import pytest

from sphcore import (
    InputError,
    InputWarning,
    NearestSiteDistance,
    Sites,
    TriangleDistance,
    layouts,
    planning,
    plot,
    read_districts,
    report,
)
from sphcore._figures.distribution import Curves, draw_side_by_side
from sphcore._files.lookup import LookUp
from sphcore._files.reading.point_table import read_point_table
from sphcore._study.of_law import as_study
from sphcore._wording.subject import subject_of
from sphcore.experiments import simulate
from tests.library.figures import map_checker as reading

POLES = layouts.ring(2)
NEAREST, SECOND = NearestSiteDistance(POLES), NearestSiteDistance(POLES, k=2)
TOWNS = Sites.from_lonlat([4.35, 5.57, 3.22, 5.8], [50.85, 50.63, 51.21, 49.7])


def test_the_map_draws_its_line_where_k_sites_reach():
    sites = layouts.sim1(12, rng=3)
    ax = plot.map(NearestSiteDistance(sites, "cap:10,20,40", k=3), 0.9, pyplot=False)
    reading.check_sheet(ax)
    assert ax.get_title().startswith("Distance to the 3rd nearest of 12 sites")
    assert reading.colour_bar(ax).get_xlabel() == "Distance to the 3rd nearest site (rad)"
    assert any(" of at least 3 sites: " in text for text in reading.legend(ax))

    def sorted_angles(gid):
        corners = reading.tagged(ax, gid)[0].get_path().vertices
        places = Sites.from_lonlat(*reading.stated_projection(ax, 1)(*corners.T, inverse=True))
        return np.sort(np.arccos(places.xyz @ sites.xyz.T), axis=1)

    assert sorted_angles("reach")[:, 2] == pytest.approx(0.9, abs=2e-3)
    ties = np.diff(sorted_angles("cells")[:, 1:4]).min(axis=1)
    assert ties.max() < 2e-3


def test_a_dense_web_of_edges_is_left_out():
    sites = layouts.sim1(100, rng=0)
    for k, is_drawn in ((1, True), (4, False)):
        ax = plot.map(NearestSiteDistance(sites, k=k), pyplot=False)
        assert bool(reading.tagged(ax, "cells")) == is_drawn


def test_the_lower_ranks_share_the_plot():
    sites, points = layouts.sim1(7, rng=0), layouts.fibonacci(20_000).xyz
    angles = np.sort(np.arccos(points @ sites.xyz.T), axis=1)
    ax = plot.distribution(NearestSiteDistance(sites, k=3), lower=True, pyplot=False)
    curves = [*reading.tagged(ax, "rank-1"), *reading.tagged(ax, "rank-2"), ax.lines[0]]
    for curve, label, own in zip(curves, ax.texts, angles.T, strict=False):
        r, share = np.vstack([curve.get_xydata(), label.get_position()]).T
        assert share == pytest.approx((own <= r[:, None]).mean(axis=1), abs=2e-3)
    assert [text.get_text() for text in ax.texts] == ["1st", "2nd", "3rd"]
    assert ax.get_xlim()[0] == 0


def test_long_keys_stay_on_the_sheet():
    law = NearestSiteDistance(TOWNS, "cities", 6371, k=3)
    alone = plot.distribution(law, within=[2000, 9000], lower=True, pyplot=False)
    paired = draw_side_by_side(
        Curves.of(subject_of(as_study(law, [2000, 9000]))), simulate(law, 100)
    )
    for ax in (alone, paired):
        reading.rendered(ax, 72)
        box = (ax.get_legend() or ax.figure.legends[0]).get_window_extent()
        assert 0 < box.x0 < box.x1 < ax.figure.bbox.x1


def test_sites_as_a_baseline_are_measured_with_the_same_k():
    law = NearestSiteDistance(layouts.cube(), k=2)
    for baseline in (POLES, NearestSiteDistance(POLES, radius=2, k=2)):
        assert report(law, baseline=baseline).headline[0].baseline == "2.142 rad"  # π - 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: report(SECOND, baseline=NEAREST), "Make the baseline with k=2"),
        (lambda: plot.map(NEAREST, baseline=SECOND), "Make the baseline with k=1"),
        (lambda: report(SECOND, baseline=layouts.ring(1)), "The baseline has only 1 site"),
        (lambda: report(SECOND, simulation=simulate(NEAREST, 9)), "of another law"),
        (lambda: plot.distribution(SECOND, lower=True, curve="pdf"), "both or cdf"),
        (lambda: plot.distribution(TriangleDistance(*np.eye(3)), lower=True), "lower ranks"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_districts_keep_k():
    law = NearestSiteDistance(TOWNS, "Belgium", 6371, k=2)
    districts = read_districts("states", where={"country": "Belgium"})
    table, inner = planning.by_district(law, districts), districts.law_in(law, 0)
    points = inner.domain.random_points(20_000, rng=0)
    mean = np.sort(np.arccos(points @ TOWNS.xyz.T), axis=1)[:, 1].mean() * 6371
    assert [inner.mean(), table["mean"][0]] == pytest.approx([mean, mean], rel=2e-3)
    ax = plot.map(law, 100, districts=districts, pyplot=False)
    assert reading.colour_bar(ax).get_xlabel() == "Area within 100 km of at least 2 sites (%)"
    with pytest.raises(InputError, match="Make the baseline with k=2"):
        planning.by_district(law, districts, baseline=NearestSiteDistance(TOWNS, "Belgium"))


def test_the_report_says_k_and_that_repeats_count_once():
    with pytest.warns(InputWarning):
        law = NearestSiteDistance(Sites.from_lonlat([0, 0, 0], [90, -90, 90]), k=2)
    made = report(law, 2)
    assert made.title == "Distance to the 2nd nearest site"
    assert made.headline[4].title == "Within 2 rad of at least 2 sites"
    assert made.headline[4].value == pytest.approx(-np.cos(2))
    page = made.to_html()
    assert page.count(law.notes[0]) == 1
    assert "Voronoi" not in page
    assert "the nearest site" not in page
    assert "count once" in reading.legend(plot.distribution(law, pyplot=False))[-1]


def test_a_look_up_follows_a_change_of_k():
    found = LookUp(read_point_table(b"lat,lon\n60,10\n", name="points.csv"), NEAREST)
    again = found.with_law(SECOND)
    assert found.distance[-1] + again.distance[-1] == pytest.approx(np.pi)


def test_the_metre_between_twins_is_no_figure():
    twinned = Sites.from_lonlat([*TOWNS.lon, 3.22], [*TOWNS.lat, 51.20999])
    with pytest.warns(InputWarning, match="within 10 metres"):
        law = NearestSiteDistance(twinned, "box:3,49,9,52", 6371.0088, k=2)
    assert 0 < law.support()[0] < 1e-3
    assert reading.colour_bar(plot.map(law, pyplot=False)).get_xlim()[0] == 0
    moved = Sites.from_lonlat(twinned.lon + 1e-7, twinned.lat)
    with pytest.warns(InputWarning, match="within 10 metres"):  # the baseline has twins too
        changes = [figure.change for figure in report(law, baseline=moved, simulation=0).headline]
    assert changes[:4] == ["no change"] * 4
