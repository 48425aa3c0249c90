"""Random use of every tab, and an audit of what each one shows."""

import json
import random

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from sphcore import NearestSiteDistance, Sites
from sphcore._units import Scale
from tests.browser.wanderer import Wanderer

ACTIONS = 300
STOPS = [
    "Explore",
    *(
        f"Learn/{step}"
        for step in (
            "1 Triangle",
            "2 Polygon",
            "3 Sphere",
            "4 Simulation",
            "5 Overlaps",
            "6 Chance",
        )
    ),
    *(
        f"Plan/{tool}"
        for tool in (
            "Gaps",
            "Coverage",
            "Improve",
            "Options",
            "Sites",
            "Failures",
            "Randomness",
            "Report",
        )
    ),
    "Validate",
]


@pytest.mark.long
def test_random_actions_leave_no_error_and_true_figures(visit):
    tab = visit("count=20", wired=True, viewport={"width": 1120, "height": 720})
    wanderer, done = Wanderer(tab, random.Random(0)), set()
    for number in range(ACTIONS):
        if number % 12 == 0:  # chance alone would leave some out
            for name in STOPS[number // 12 % len(STOPS)].split("/"):
                wanderer.go_to(name)
        done.add(wanderer.act())
    assert len(done) == 9

    wanderer.go_to("Explore")
    tab.choose("What counts", "Area")
    wanderer.settle()
    tab.choose("Region", "A latitude band")
    wanderer.settle()
    tab.choose("Region", "Land")
    expect(tab.page.get_by_text("over land", exact=True)).to_be_visible()
    wanderer.settle()
    saved = json.loads(tab.export("Save layout and settings"))
    assert saved["sphcore"]["over"] == "land"
    settings = saved["sphcore"]["settings"]
    sites = Sites.from_lonlat(
        *np.transpose([f["geometry"]["coordinates"] for f in saved["features"]])
    )
    radius = Scale(settings["unit"], settings["radius_km"]).per_radian
    law = NearestSiteDistance(sites, "land", radius, k=saved["sphcore"]["k"])
    shown = [tab.figure(name) for name in ("mean", "median", "q95", "largest")]
    assert shown == pytest.approx([law.mean(), *law.icdf([0.5, 0.95, 1])], rel=1e-9)


@pytest.mark.parametrize("theme", ["default", "dark"])
def test_axe_finds_nothing_serious_in_our_markup(visit, theme):
    tab, found = visit(f"theme={theme}&over=land"), set()
    for name, sign in (
        ("Explore", "moments"),
        ("Learn", "case"),
        ("Plan", "gaps"),
        ("Validate", "moments-table"),
    ):
        tab.click(name, "tab")
        expect(tab[sign]).to_be_visible()
        tab.page.wait_for_timeout(700)  # colours are still in transition
        for fault in Axe().run(tab.page).response["violations"]:
            ours = [
                n["html"][:150]
                for n in fault["nodes"]
                if "Mui" not in n["html"] and "tabulator" not in n["html"]
            ]
            if fault["impact"] in ("serious", "critical"):
                found |= {(fault["id"], html) for html in ours}
    assert found == set()
