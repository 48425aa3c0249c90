"""What a notebook shows of sites and results, and their DataFrames."""

import html
import io
import json
import pickle
import re
from functools import cache

import pandas as pd
import pytest
import shapely

import sphcore
from sphcore import experiments, layouts, planning

NAME = "<img src=x>$a$\\(b"
SITES = sphcore.Sites.from_lonlat([0, 4, 9], [0, 1, 0], [NAME, "B", "C"], {NAME: [1, None, 3]})
TOWNS = sphcore.WeightedPoints([0, 1, 20], [0, 0, 0], [50, 30, 20], NAME)
STUDY = sphcore.Study(SITES, TOWNS, within=200, reach=150)
PLOTS = sphcore.Sites.from_lonlat([20, 30], [0, 0], [NAME, "far"])


@cache
def districts():
    shape = shapely.box(-1, -1, 5, 5).__geo_interface__
    feature = {"type": "Feature", "properties": {"name": NAME}, "geometry": shape}
    return sphcore.read_districts(io.StringIO(json.dumps(feature)))


def improved():
    return planning.optimize(SITES, "coverage", over=TOWNS, within=0.03, add=1, confine=PLOTS)


# What makes each; and a column of its DataFrame with its values, if it is like a table.
RESULTS = {
    "sites": (lambda: SITES, ("longitude", [0, 4, 9])),
    "columns": (lambda: SITES.columns, (NAME, [1, pd.NA, 3])),
    "points": (lambda: TOWNS, ("weight", [50, 30, 20])),
    "region": (lambda: sphcore.Region(shapely.box(0, 0, 9, 9), NAME), None),
    "study": (lambda: STUDY, None),
    "law": (lambda: STUDY.law, None),
    "coverage": (lambda: STUDY.coverage, ("loss", [80, 0, 0])),
    "cells": (lambda: STUDY.law.cells, ("weight", [80, 0, 20])),
    "gaps": (lambda: planning.gaps(STUDY.law, 2), ("sites_around", ["C", NAME])),
    "site figures": (lambda: planning.site_figures(STUDY.law), ("served", [80, 0, 20])),
    "improvement": (improved, ("longitude", [20])),
    "loss": (lambda: planning.worst_loss(STUDY), None),
    "workload": (lambda: planning.workload(STUDY, 40), ("in_reach", [80, 0, 0])),
    "districts": (districts, ("name", [NAME])),
    "by district": (lambda: districts().table(STUDY.law), ("weight", [80, 20])),
    "randomness": (lambda: experiments.randomness(STUDY, 19, 0), None),
}


def text_of(page):
    return html.unescape(re.sub("<.*?>", "", re.sub("</t[dh]>", " ", page)))


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_shows_as_a_table_in_which_text_stays_text(name):
    make, column = RESULTS[name]
    page = make()._repr_html_()
    assert "<table" in page
    assert NAME in text_of(page)
    assert not re.search(r"<img|\$a|\\\(", page)
    if column:
        assert make().to_pandas()[column[0]].tolist() == column[1]


def test_the_figures_of_a_law_and_a_study():
    study = sphcore.Study(layouts.ring(2), unit="deg", within=60)
    assert "median 60.00° 95% 87.13° max 90.00° within 60° 50.0%" in text_of(study._repr_html_())
    law = sphcore.NearestSiteDistance(study.sites)
    assert "in radiansmean 1 std 0.376288 median 1.0472 " in text_of(law._repr_html_())
    assert "distance 0.955317" in text_of(
        planning.gaps(sphcore.NearestSiteDistance(layouts.cube()))[0]._repr_html_()
    )


def test_a_large_table_shows_its_start_and_says_so():
    many = layouts.fibonacci(5000)
    columns = {f"c{number}": range(5000) for number in range(20)}
    page = sphcore.Sites.from_xyz(many.xyz, columns=columns)._repr_html_()
    assert (page.count("<tr>"), page.count("<th") - 1) == (11, 12)
    assert "the first 10 of 5,000 rows. There are 11 more columns." in page


def test_empty_results_have_tables_too():
    law = sphcore.NearestSiteDistance(layouts.ring(2))
    covered = sphcore.Study(SITES, TOWNS, within=5000)
    unchanged = planning.optimize(layouts.ring(1), "max", target=4)
    for result in (law.beyond(2), planning.gaps(covered.law, within=5000), unchanged):
        assert result.to_pandas().empty
        assert "<table" in result._repr_html_()


def test_experiments_give_their_tables():
    law = sphcore.NearestSiteDistance(layouts.ring(2))
    moments = experiments.simulate(law, 1000).to_pandas().set_index("Mean of")
    assert moments.loc[["L", "cos L"], "Exact"].tolist() == pytest.approx([1, 0.5])
    checked = experiments.validate(law.sites, repetitions=2, samples=100)
    for table in checked.tables():
        expected = pd.read_csv(io.BytesIO(table.to_csv()))
        pd.testing.assert_frame_equal(checked.to_pandas(table.name), expected)
        assert table.title in checked._repr_html_()
    with pytest.raises(sphcore.InputError, match="has: distribution, moments"):
        checked.to_pandas("other")


def test_results_keep_their_names_through_a_pickle():
    for result in (planning.site_figures(STUDY.law), planning.gaps(STUDY.law)):
        assert NAME in text_of(pickle.loads(pickle.dumps(result))._repr_html_())
