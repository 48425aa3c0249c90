"""A country's population grid in the dashboard: from upload to screen, and a drag over it."""

import asyncio
import math
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio
from playwright.sync_api import expect, sync_playwright

import sphcore
from dashboard.model.scene import Scene
from dashboard.storage.layout_file import layout_file
from tests.benchmarks.timing import ratio_row, seconds
from tests.browser.client import Client, mean_in
from tests.browser.harness import FLAGS, Server, Tab, find_chromium
from tests.support import SHARED

PEOPLE = SHARED / "people"
PAINTED = """() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"""


def made_up_grid(path, columns, rows):
    people = np.random.default_rng(0).lognormal(4, 1.5, (1, rows, columns)).astype("float32")
    corner = rasterio.Affine(2 / columns, 0, 33, 0, -4 / rows, -11)
    profile = {"width": columns, "height": rows, "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", "GTiff", crs="EPSG:4326", transform=corner, **profile) as grid:
        grid.write(people)
    return path


def country(folder):
    """Malawi's own files if they are here, or else others of their size."""
    if PEOPLE.is_dir():
        sites = PEOPLE / "mwi_health_facilities_maina2019.csv"
        return "Malawi", sites, PEOPLE / "mwi_ppp_2020_1km_Aggregated_UNadj.tif"
    lon, lat = np.random.default_rng(1).uniform([33, -15], [35, -11], (638, 2)).T
    sphcore.write_sites(sphcore.Sites.from_lonlat(lon, lat), folder / "sites.csv")
    return "a made-up country", folder / "sites.csv", made_up_grid(folder / "grid.tif", 235, 470)


def upload_to_screen(browser, sites, grid):
    """On a new server, which has yet to load rasterio."""
    with Server() as server, browser.new_context() as context:
        tab = Tab(context).go(server.url)
        tab.upload(sites.read_bytes())
        expect(tab.globe).to_have_attribute("data-sites", "638")
        tab.click("Count people instead")
        expect(tab.page.get_by_role("button", name="Open a grid or points")).to_be_visible()
        start = time.perf_counter()
        tab.upload(grid.read_bytes(), grid.name, "Open a grid or points")
        tab.page.locator("canvas.overlay:visible").wait_for()
        tab.page.evaluate(PAINTED)
        return time.perf_counter() - start


async def steps(*urls):
    """The same site along the same way, at each address by turns."""
    clients = [await Client().open(url) for url in urls]
    times = [[] for _ in clients]
    for step in range(150):
        at = 34 + 0.4 * math.cos(step / 20), -13.5 + 0.4 * math.sin(step / 20)
        for client, taken in zip(clients, times, strict=True):
            elapsed, answer = await client.move(3, *at)
            assert mean_in(answer) > 0  # a refusal would be quick too
            taken.append(elapsed)
    return list(map(statistics.median, times))


def drag(folder, sites, grid):
    layout = folder / "layout.geojson"
    layout.write_bytes(layout_file(Scene(sites, "Sites", over=grid), {}))
    with Server(options=("--args", str(layout))) as server:
        times = asyncio.run(steps(server.url, f"{server.url}?over=sphere"))
    return f"A drag step over {grid.size:,} pixels at {len(sites)} sites, against the sphere", times


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        name, sites_file, grid_file = country(folder)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
            times = [upload_to_screen(browser, sites_file, grid_file) for _ in range(3)]
        taken = statistics.median(times)
        yield (
            f"Upload to screen, for {name}",
            seconds(taken),
            "at most 3 s",
            taken <= 3,
        )
        sites, grid = sphcore.read_sites(sites_file), sphcore.read_region(grid_file)
        for chosen in (sites, sites[:: len(sites) // 27]):
            work, times = drag(folder, chosen, grid)
            yield ratio_row(work, *times, 3)
        million = sphcore.read_region(made_up_grid(folder / "million.tif", 700, 1400))
        work, times = drag(folder, sites, million)
        yield *ratio_row(work, *times, 3)[:2], "", None
