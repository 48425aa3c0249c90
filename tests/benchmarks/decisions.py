"""Proven choices: from the data in memory to the proof. It needs the third-party files.

spopt is no dependency of ours, so its row appears only where it is installed.
"""

import importlib.util
import resource
import time
import warnings
from functools import partial
from unittest import mock

import numpy as np

import sphcore
from sphcore._planning import gains
from sphcore._siting.deciding import Deciding
from sphcore._siting.problems import Problems
from sphcore._siting.request import Request, task_of
from sphcore.planning import gaps, optimize
from tests.benchmarks.timing import medians, ratio_row, seconds
from tests.support import EARTH_KM, SHARED

TYPE, POST = "Facility type", "Health Post/Dispensary"
HOSPITALS = [
    f"{kind} Hospital" for kind in ("Central", "District", "Mission", "Rural", "Community")
]
REACH = {TYPE: dict.fromkeys(HOSPITALS, 25) | {"Health Centre": 8, "Clinic": 8, POST: 5}}


def timed(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def search_alone(sites, goal, **asked):
    task = task_of(Request(sites, goal, **asked))
    deciding = Deciding(Problems(task), 0, None)
    deciding._search(task.offers)
    return task.to_figure(deciding.loss)


def with_spopt(sites, candidates, points, count):
    import pulp
    from spopt.locate import MCLP

    km = EARTH_KM * np.arccos(
        (sphcore.to_xyz(points.lon, points.lat) @ candidates.xyz.T).clip(-1, 1)
    )
    standing = (candidates.xyz @ sites.xyz.T).max(axis=1) > 1 - 1e-15
    model = MCLP.from_cost_matrix(
        km, points.weights, 0.1, count + standing.sum(), predefined_facilities_arr=standing * 1
    )
    return model.solve(pulp.PULP_CBC_CMD(msg=False), results=False).problem.objective.value()


def york():
    file = SHARED / "decisions/york_listed_buildings.csv"
    sites, candidates = sphcore.read_sites(file, where={"grade": "I"}), sphcore.read_sites(file)
    crimes = sphcore.read_region(SHARED / "decisions/york_crime.csv")
    asked = {"over": crimes, "radius": EARTH_KM, "within": 0.1, "add": 20, "confine": candidates}
    best = optimize(sites, "coverage", **asked)
    (ours,) = medians(partial(optimize, sites, "coverage", **asked))
    found, theirs = timed(partial(search_alone, sites, "coverage", **asked))
    assert best.proven and found <= best.after + 1e-12
    yield (
        "York's 20, against the search",
        f"{theirs / ours:.0f} times as fast ({seconds(ours)} against {seconds(theirs)})",
        "10 times",
        theirs > 10 * ours,
    )
    if importlib.util.find_spec("spopt"):
        covered, theirs = timed(partial(with_spopt, sites, candidates, crimes, 20))
        assert round(covered) == round(best.after * crimes.total)
        yield (
            "York's 20, against spopt with CBC",
            f"{theirs / ours:.0f} times as fast ({seconds(theirs)})",
            "50 times",
            theirs > 50 * ours,
        )


def malawi():
    file = SHARED / "people/mwi_health_facilities_maina2019.csv"
    every, posts = sphcore.read_sites(file), sphcore.read_sites(file, where={TYPE: POST})
    large = sphcore.read_sites(file, where={TYPE: HOSPITALS[:2]})
    people = sphcore.read_region(SHARED / "people/mwi_ppp_2020_1km_Aggregated_UNadj.tif")
    plots = sphcore.Sites.from_xyz(people.random_points(2400, 0))[:2000]
    solve = partial(optimize, over=people, radius=EARTH_KM, rng=0)
    cases = {
        "Malawi: add 10 hospitals": (
            10,
            large,
            "coverage",
            {"within": 25, "add": 10, "confine": every},
        ),
        "Upgrade 10 posts": (
            10,
            every,
            "coverage",
            {"reach": REACH, "new_reach": 8, "add": 10, "confine": posts},
        ),
        "Add 200 of 2,000 candidates": (
            10,
            every,
            "coverage",
            {"within": 5, "add": 200, "confine": plots},
        ),
        "Choose 20 of 638, for the mean": (60, every, "mean", {"choose": 20}),
        "The same, for the largest distance": (None, every, "max", {"choose": 20}),
    }
    for work, (most, sites, goal, asked) in cases.items():
        found, taken = timed(partial(solve, sites, goal, **asked))
        gap, peak = abs(found.bound / found.after - 1), resource.getrusage(0).ru_maxrss / 1e6
        text = (
            f"{seconds(taken)}, {'proven' if found.proven else f'within {gap:.2%}'}, {peak:.2f} GB"
        )
        is_met = most and taken < most and gap <= (0.01 if goal == "mean" else 0) and peak < 2
        yield work, text, f"{most} s" if most else "", is_met
    thousand = partial(gaps, sphcore.NearestSiteDistance(every, people, EARTH_KM), 1000, within=5)

    def by_the_tree_alone():
        with mock.patch.object(gains, "_MOST_PAIRS", 0):
            thousand()

    times = medians(thousand, by_the_tree_alone, repeats=3)
    yield ratio_row("1,000 gaps by people, against the tree alone", *times, 0.2)


def measure():
    if not SHARED.is_dir():
        return [("Decisions", "the third-party files are absent", "", None)]
    with warnings.catch_warnings(action="ignore"):
        return [*york(), *malawi()]
