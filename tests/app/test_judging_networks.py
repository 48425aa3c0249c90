"""What another network adds, which site matters most, and what the exports say of them."""

import html
import math
import re

import numpy as np
import pytest

from dashboard.actions import editing, filtering
from dashboard.exports import downloads, pictures
from dashboard.views.downloading import download
from tests.app.test_planning_tools import press, tool_of
from tests.app.visitor import Visitor

NORTH = "name,lat,lon,band\nPole,90,0,S\nGulf,0,0,X\n"
SOUTH = "name,lat,lon,dish\nIce,-90,0,9\nShared,0,0,13\n"


def exported(visitor, export):
    download(visitor.state, visitor.window, export)
    visitor.settle()
    return visitor.last("download")["content"].decode()


def words(markup):
    return " ".join(html.unescape(re.sub("<.*?>", " ", markup)).split())


def test_a_second_file_is_added_to_the_first_and_compared_with_it():
    visitor = Visitor("unit=deg&r=30")
    state = visitor.state
    visitor.upload(NORTH, "north.csv")
    assert not any("earlier" in button.label for button in state.notice.buttons)
    visitor.upload(SOUTH, "south.csv")
    visitor.press("Add to the earlier 2 sites")
    assert state.scene.sites.names == ("Pole", "Gulf", "Ice")
    assert state.scene.names_at(1) == ["Shared"]
    cap = (1 - math.cos(math.radians(30))) / 2
    shares = [each.law.cdf(state.r) for each in (state.analysis.baseline, state.analysis)]
    assert shares == pytest.approx([2 * cap, 3 * cap])

    reopened = Visitor()
    reopened.upload(exported(visitor, downloads.LAYOUT))
    filtering.keep_only(reopened.state, "Source file", "south.csv")
    reopened.settle()
    assert reopened.state.scene.sites.names == ("Ice", "Shared")
    assert reopened.state.scene.sites.columns.texts("dish").tolist() == ["9", "13"]

    visitor.upload("lat,lon\n0,90\n", "east.csv")
    visitor.press("Add to the earlier 3 sites")
    sites = state.scene.sites
    assert sites.names[-1] == "Site 4"
    sources = ["north.csv", "north.csv", "south.csv", "east.csv"]
    assert sites.columns.texts("Source file").tolist() == sources
    assert state.scene.names_at(1) == ["Shared"]
    assert "north.csv: Names are from column 1 ('name')." in state.scene.notes
    state.undo()
    assert state.scene.title == "east.csv"


def test_adding_a_small_file_brings_back_the_rank_that_it_lowered():
    visitor = Visitor("k=2")
    visitor.upload(NORTH, "north.csv")
    visitor.upload("lat,lon\n0,90\n", "east.csv")
    assert visitor.state.scene.k == 1
    visitor.press("Add to the earlier 2 sites")
    assert (visitor.state.scene.k, visitor.error) == (2, "")


def test_undo_pin_and_redo_compares_a_change_with_before_it():
    visitor = Visitor("tab=plan&tool=compare&layout=octahedron")
    state = visitor.state
    editing.add_site(state, 45, 35)
    state.undo()
    press(visitor, tool_of(visitor)._table, "pin")
    state.undo(forward=True)
    assert (len(state.scene.baseline), len(state.scene.sites)) == (6, 7)
    state.undo()
    press(visitor, tool_of(visitor)._table, "unpin")
    state.undo(forward=True)
    assert (state.scene.baseline, len(state.scene.sites)) == (None, 7)


def test_the_table_and_the_report_name_the_site_that_matters_most():
    """Two poles give a mean of 1 radian, and one alone π/2. The twin changes neither by much."""
    visitor = Visitor("tab=plan&tool=sites&unit=rad")
    visitor.upload("name,lat,lon\nNorth,90,0\nTwin,89.9999,0\n<b>South,-90,0\n")
    line = tool_of(visitor)._foremost
    rise = f"{math.pi / 2 - 1:.4f} rad"
    assert (
        words(line.html) == f"<b>South matters most: without it, the mean distance rises by {rise}."
    )
    press(visitor, line, "show")
    assert visitor.state.selected == 2
    table = re.search('"losses".*?</thead>(.*?)</tr>', exported(visitor, pictures.REPORT), re.S)[1]
    assert re.fullmatch(rf"<b>South .* \+{rise} \+{math.pi / 2:.3f} rad", words(table))

    visitor.upload("name,lat,lon\nA,90,0\nB,-90,0\n")
    assert words(line.html).startswith("A and 1 more matter most: without one, the mean")
    visitor.upload("lat,lon\n0,0\n")
    assert words(line.html) == ""


def test_the_report_names_the_satellite_while_r_is_its_reach():
    visitor = Visitor("tab=plan&tool=coverage&layout=octahedron&altitude=800&elevation=0&body=Mars")
    tool_of(visitor)._use_satellite()
    radius = visitor.state.radius_km
    horizon = radius * np.arccos(radius / (radius + 800))
    said = f"A satellite at 800 km stands at least 0° high within {horizon:,.0f} km"
    assert said in exported(visitor, pictures.REPORT)
    visitor.state.chosen_r = 1000 / radius
    assert "satellite" not in exported(visitor, pictures.REPORT)


def test_the_printed_map_numbers_the_gaps_that_the_screen_does():
    visitor = Visitor("tab=plan&layout=tetrahedron&body=Mars")
    svg = next(export for export in pictures.MAPS if "SVG" in export.label)
    assert len(visitor.state.gaps) == 4
    assert re.findall(r'id="gap-(\d+)"', exported(visitor, svg)) == ["1", "2", "3", "4"]
    visitor.state.tab = "explore"
    assert 'id="gap-' not in exported(visitor, svg)
