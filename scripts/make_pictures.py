"""Remake the manual's pictures: `python -m scripts.make_pictures [NAME ...]`.

Without names it makes them all. The screenshots need the `dev` extra, and Chromium or Chrome.
"""

import importlib
import io
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import sphcore
from scripts import draw_kth_nearest, draw_rims, draw_time_against_error, draw_wedge

# The tests' harness has no annotations, and a plain import would have mypy ask for them.
harness = importlib.import_module("tests.browser.harness")
Tab = Any

FOLDER = Path(__file__).parent.parent / "docs" / "pictures"
TIMED = "time-against-error.svg"  # a measurement, so make it on a quiet machine
NIGERIA = "layout=airports&over=cities+inside+Nigeria&r=100"
STATES = "layout=airports&over=mainland+United+States&r=300"
CLOSER = "view=-97,38&zoom=2.4"
RADARS = """name,lat,lon,type
Madrid,40.2,-3.7,Long range
Seville,37.7,-6.3,Short range
Zaragoza,41.7,-0.5,Long range
Oviedo,43.4,-6.3,Short range
Murcia,38.3,-1.2,Short range
Granada,37.1,-3.6,Short range
"""  # made up


def printed_map() -> Figure:
    """As in the first example of docs/figures.md."""
    law = sphcore.NearestSiteDistance(sphcore.layouts.airports(), "Nigeria", radius=6371)
    return cast(Figure, sphcore.plot.map(law, within=100, pyplot=False).figure)


def nothing(_: Tab) -> None:
    pass


def throw_points(tab: Tab) -> None:
    tab.click("Throw 100")
    expect(tab.page.get_by_text("of the 100 thrown")).to_be_visible()


def await_gaps(tab: Tab) -> None:
    expect(tab["gaps"]).to_be_visible()


def await_districts(tab: Tab) -> None:
    expect(tab["districts"].locator("tbody tr").first).to_be_visible()


def add_three_sites(tab: Tab) -> None:
    tab.choose("Goal", "Most within r")
    tab.choose("Where", "At candidates from a file")
    cities = sphcore.layouts.cities(5000).to_pandas().to_csv(index=False)
    tab.upload(cities, "cities.csv", "Open candidates")
    tab.click("Dismiss")
    tab.type("New sites", 3)
    tab.click("Improve")
    expect(tab.page.get_by_text("Every point is proven best")).to_be_visible()
    expect(tab.page.get_by_text("Stop the curve")).to_be_hidden()


def sort_by_loss(tab: Tab) -> None:
    expect(tab["most-important"]).to_contain_text("matters most")
    heading = tab.page.get_by_role("columnheader", name=re.compile("If lost: uncovered"))
    heading.dispatch_event("click")  # a pointer there would leave its tooltip in the picture
    expect(heading).to_have_attribute("aria-sort", "descending")


def give_reaches(tab: Tab) -> None:
    tab.upload(RADARS, "radars.csv")
    tab.choose("Reach", "By type")
    tab.type("Long range (km)", 300)
    tab.type("Short range (km)", 170)
    expect(tab["holes"]).to_be_visible()


def give_capacities(tab: Tab) -> None:
    tab.choose("Capacity", "The same for all")
    tab.type("Each site", 4_000_000)
    tab.click("Hide the form")
    expect(tab.page.get_by_text("red is below")).to_be_visible()


def await_verdict(tab: Tab) -> None:
    expect(tab["pattern"]).to_be_visible()


def await_validation(tab: Tab) -> None:
    expect(tab.page.get_by_text(": mean KS")).to_be_visible()


DRAWINGS: dict[str, Callable[[], Figure]] = {
    "wedge.svg": draw_wedge.draw,
    "kth-nearest.svg": draw_kth_nearest.draw,
    "rims.svg": draw_rims.draw,
    "printed-map.png": printed_map,
}
# The query of the page's address, and what to do there before the picture is taken.
SCREENS: dict[str, tuple[str, Callable[[Tab], None]]] = {
    "airports.png": (f"{STATES}&{CLOSER}", nothing),
    "explore.png": ("", nothing),
    "learn.png": ("tab=learn&step=1", nothing),
    "plan.png": (f"{NIGERIA}&tab=plan&tool=gaps", await_gaps),
    "validate.png": ("tab=validate", await_validation),
    "octahedron.png": ("layout=octahedron&unit=deg&r=30", nothing),
    "thrown-points.png": ("tab=learn&step=4", throw_points),
    "districts.png": (
        f"{NIGERIA}&tab=plan&tool=districts&districts=states+in+Nigeria",
        await_districts,
    ),
    "new-site.png": (f"{NIGERIA}&tab=plan&tool=improve", add_three_sites),
    "two-in-reach.png": (f"{STATES}&{CLOSER}&k=2&colour=count&curves=all", nothing),
    "own-reach.png": ("over=mainland+Spain&tab=plan", give_reaches),
    "workload.png": (f"{NIGERIA}&tab=plan&tool=workload", give_capacities),
    "randomness.png": ("layout=airports&over=Australia&tab=plan&tool=chance", await_verdict),
    "if-lost.png": (f"{STATES}&tab=plan&tool=sites", sort_by_loss),
}


def save_png(content: bytes, name: str) -> None:
    """With a palette of 256 colours, which takes a third of the room."""
    pixels = np.array(Image.open(io.BytesIO(content)).convert("RGBA"))
    colours, where, counts = np.unique(pixels.view("u4"), return_inverse=True, return_counts=True)
    # By the root of its count, neither a wide background nor a small mark loses its hue.
    votes = np.sqrt(counts).astype(int)
    ballot = np.repeat(colours, votes).view("u1").reshape(1, -1, 4)
    chosen = Image.fromarray(ballot[..., :3]).quantize(256, Image.Quantize.MEDIANCUT, kmeans=1)
    entries = np.array(chosen)[0, votes.cumsum() - 1]
    image = Image.fromarray(entries[where].reshape(pixels.shape[:2]))
    image.putpalette(chosen.getpalette() or [])
    image.save(FOLDER / name, optimize=True)


def save_drawing(name: str) -> None:
    """Each has its own white ground, so that it can be read on a dark page."""
    if name.endswith(".svg"):
        with mpl.rc_context({"svg.hashsalt": "sphcore", "svg.fonttype": "none"}):
            undated = dict.fromkeys(("Date", "Creator", "Format", "Type"))
            DRAWINGS[name]().savefig(FOLDER / name, metadata=undated)
    else:
        file = io.BytesIO()
        DRAWINGS[name]().savefig(file, format="png", dpi=130)
        save_png(file.getvalue(), name)


def at_rest(tab: Tab) -> bytes:
    """A screenshot once the camera has landed, and the map's details and the plots have come."""
    tab.page.mouse.move(800, 20)  # off the map, which would show a tooltip
    shots = [b""]

    def is_unchanged() -> bool:
        tab.page.wait_for_timeout(1500)
        shots.append(tab.page.screenshot())
        return shots[-1] == shots[-2]

    tab.until(is_unchanged)
    return shots[-1]


def save_screens(names: list[str]) -> None:
    chromium = harness.find_chromium() or sys.exit("Install Chromium, or set SPHCORE_CHROMIUM.")
    with harness.Server() as server, sync_playwright() as playwright:
        flags = [*harness.FLAGS, "--disable-gpu-compositing"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        context = browser.new_context(viewport={"width": 1440, "height": 900})
        for name in names:
            query, act = SCREENS[name]
            tab = harness.Tab(context).go(f"{server.url}?{query}")
            act(tab)
            save_png(at_rest(tab), name)
            tab.page.close()
            if faults := tab.faults + server.faults():
                sys.exit(f"{name}: {faults}")
            print(name, flush=True)


def main() -> None:
    known = [TIMED, *DRAWINGS, *SCREENS]
    names = sys.argv[1:] or known
    if unknown := set(names) - set(known):
        sys.exit(f"No picture is called {min(unknown)}. Use {', '.join(known)}.")
    if TIMED in names:
        with mpl.rc_context():
            draw_time_against_error.main()
    for name in DRAWINGS.keys() & names:
        save_drawing(name)
    if screens := [name for name in names if name in SCREENS]:
        save_screens(screens)


if __name__ == "__main__":
    main()
