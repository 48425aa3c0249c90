"""One real job, people within r by district, against what an analyst would write instead."""

import os
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.path import Path as Ring
from pyproj import Geod

from tests import country
from tests.benchmarks import analyst_scripts as scripts
from tests.benchmarks.analyst_scripts import EARTH_KM, Job
from tests.benchmarks.timing import medians, seconds
from tests.support import ROOT, SHARED

WAYS = {
    "sphcore on WGS 84": scripts.with_sphcore_on_wgs84,
    "sphcore on the sphere": scripts.with_sphcore,
    "k-d tree and `sjoin`": scripts.with_tree,
    "`sjoin_nearest` in UTM": scripts.with_utm,
    "`sjoin_nearest` in Web Mercator": scripts.with_web_mercator,
}
KM = 5


def chosen_job(folder):
    people = SHARED / "people"
    if not people.is_dir():
        return "A made-up country", made_up_job(folder)
    return "Malawi", Job(
        str(people / "mwi_health_facilities_maina2019.csv"),
        "Long",
        "Lat",
        str(people / "mwi_ppp_2020_1km_Aggregated_UNadj.tif"),
        str(people / "mwi_areas_naomi_district28.geojson"),
        "area_name",
        ("area_level", 3),
        KM,
    )


def made_up_job(folder):
    sites, grid, districts = (folder / name for name in ("s.csv", "g.tif", "d.geojson"))
    sites.write_text(country.CLINICS)
    grid.write_bytes(country.grid_file())
    districts.write_text(country.districts_file())
    return Job(str(sites), "lon", "lat", str(grid), str(districts), "name", ("level", 1), KM)


def references(job):
    """On the sphere and on the ellipsoid, from every pair of a pixel and a site.

    No tree, no projection and no GEOS has a part in them.
    """
    sites, pixels, districts = scripts.read(job)
    lon, lat, people = pixels.to_numpy().T
    on_sphere, on_ellipsoid = np.zeros((2, len(lon)), bool)
    for east, north in sites[[job.lon, job.lat]].to_numpy():
        across = np.cos(np.radians(lat)) * np.cos(np.radians(north))
        halves = np.sin(np.radians([lat - north, lon - east]) / 2) ** 2
        km = 2 * EARTH_KM * np.arcsin(np.sqrt(halves[0] + across * halves[1]))
        on_sphere |= km <= job.km
        (near,) = np.nonzero(km < 1.02 * job.km)  # the two differ by less than 0.6%
        ends = np.broadcast_arrays(east, north, lon[near], lat[near])
        on_ellipsoid[near] |= Geod(ellps="WGS84").inv(*ends)[2] <= 1000 * job.km
    inside = np.zeros((len(districts), len(lon)), bool)
    for row, ring in districts.boundary.reset_index(drop=True).explode().items():
        west, south, east, north = ring.bounds
        (near,) = np.nonzero((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north))
        inside[row, near] ^= Ring(ring.coords).contains_points(np.c_[lon[near], lat[near]])
    return [
        pd.DataFrame(
            {"people": inside @ people, "within": inside @ (people * is_within)},
            districts[job.label],
        )
        for is_within in (on_sphere, on_ellipsoid)
    ]


def errors(table, reference):
    """The largest difference in a district's share, and the districts' miscounts added up."""
    table = table.loc[reference.index]
    shares = table["within"] / table["people"] - reference["within"] / reference["people"]
    return shares.abs().max(), (table["within"] - reference["within"]).abs().sum()


def as_script(way, job, folder):
    """With compiled bytecode, as an installed library has."""
    settings = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
    code = f"from {scripts.__name__} import *; {way.__name__}({job!r})"
    command = [sys.executable, "-W", "ignore", "-c", code]
    subprocess.run(command, cwd=ROOT, env=os.environ | settings, check=True)


def worded(share, people):
    points = "under 1e-12" if share < 1e-14 else f"{100 * share:.2g}"
    return f"{points} points, {people:,.0f} people"


def report():
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        name, job = chosen_job(Path(folder))
        sphere, ellipsoid = references(job)
        tables = [way(job) for way in WAYS.values()]
        loaded = medians(*(partial(way, job) for way in WAYS.values()), repeats=7)
        programs = [partial(as_script, way, job, folder) for way in WAYS.values()]
        medians(*programs, repeats=1)  # compiles them
        fresh = medians(*programs)
    people, within = sphere.sum()
    yield f"{name}: {within:,.0f} of the districts' {people:,.0f} people are within {KM} km.\n"
    yield "| Method | As a script | In a notebook | Error on the sphere | Error on the ellipsoid |"
    yield "|---|---|---|---|---|"
    for way, table, *times in zip(WAYS, tables, fresh, loaded, strict=True):
        wrong = (worded(*errors(table, reference)) for reference in (sphere, ellipsoid))
        yield f"| {' | '.join([way, *map(seconds, times), *wrong])} |"


if __name__ == "__main__":
    print(*report(), sep="\n")
