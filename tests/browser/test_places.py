"""The search box, the warning of a coarse outline, and picking features, in the browser."""

import json

import pytest
import shapely
from playwright.sync_api import expect

from sphcore import NearestSiteDistance, layouts, read_region
from tests.support import EARTH_KM


@pytest.mark.filterwarnings("ignore:The built-in outline")
def test_from_a_name_to_a_finer_outline(visit):
    tab = visit("layout=octahedron")
    search = tab.page.get_by_role("combobox", name="Search for a place")

    def expect_figures_over(region):
        mean = NearestSiteDistance(layouts.octahedron(), region, EARTH_KM).mean()
        tab.until(lambda: tab.figure() == pytest.approx(mean))

    for name in ("Africa", "EU", "Singapore"):
        expect(tab["coarse"]).to_be_hidden()
        search.fill(name)
        search.press("Enter")
        expect_figures_over(name)
    tab.click("Upload one")

    shapes = {"East": shapely.box(103.8, 1.2, 104, 1.5), "West": shapely.box(103, 1.2, 103.8, 1.5)}
    features = [
        {"type": "Feature", "properties": {"side": side}, "geometry": shape.__geo_interface__}
        for side, shape in shapes.items()
    ]
    file = json.dumps({"type": "FeatureCollection", "features": features})
    tab.upload(file, "sides.geojson", "Open a region")
    tab.choose("Features", "By side")
    tab.click("Choose a value", "combobox")
    tab.click("West 1 feature", "option")
    expect_figures_over(read_region(shapes["West"]))
    expect(tab["coarse"]).to_be_hidden()
