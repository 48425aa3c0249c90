"""The second release, commit f1ed551: its public objects, and what it answered.

`data/released_second.json` was recorded from that commit's code: never record it again.
"""

import io
import json
from dataclasses import replace

import numpy as np

import sphcore
from dashboard import notebook
from tests.released.conftest import assert_holds
from tests.released.inputs import WARDS
from tests.support import DATA, EARTH_KM

SECOND = json.loads((DATA / "released_second.json").read_text(encoding="utf-8"))
TOLERANCE = 1e-5  # a region's edges may become other arcs
MODULES = ("sphcore", "layouts", "planning", "experiments", "plot", "notebook")


# One of each kind of object that a caller can get hold of.
OBJECTS = {
    "sites": "Sites.from_lonlat([1, 7, 3, 8], [1, 2, 6.5, 8], [*'abcd'], {'kind': [*'xxyx']})",
    "columns": "Columns({'kind': ['x', 'y', 'x'], 'beds': [3, 4, 5]})",
    "changes": "sites.changes(earlier)",
    "sphere": "WholeSphere()",
    "region": "read_region('box:0,0,9,9')",
    "points": "WeightedPoints([0.5, 5, 8.5, 2], [4, 4.2, 5, 8.7], [10, 20, 30, 45], "
    "counts='people', pixel=0.01)",
    "law": "NearestSiteDistance(sites, region, EARTH_KM)",
    "people": "NearestSiteDistance(sites, points, EARTH_KM, k=2)",
    "triangle": "TriangleDistance([0, 0, 1], [1, 0, 0], [1, 2, 0.5], 2.0)",
    "polygon": "PolygonDistance([[1, 0, 0.2], [1, 1, 0], [1, 0.3, 0.3], [1, 0.2, 1]], [0, 1, 0])",
    "cell": "law.cell_law(1)",
    "cells": "law.cells",
    "zone": "law.within(200)",
    "districts": "read_districts(io.StringIO(WARDS))",
    "district_table": "districts.table(law, [300])",
    "description": "region.describe(EARTH_KM)",
    "gaps": "planning.gaps(people, 2, within=400)",
    "gap": "gaps[0]",
    "site_figures": "planning.site_figures(law)",
    "improvement": "planning.optimize(sites, 'mean', over=points, add=1, confine=plots)",
    "findings": "report(people, 400, baseline=earlier, simulation=50, where={'kind': 'x'})",
    "figure": "findings.headline[0]",
    "moment": "findings.moments[0]",
    "gap_row": "findings.gaps()[0]",
    "change_row": "findings.changes[0]",
    "simulation": "experiments.simulate(law, 50)",
    "validation": "experiments.validate(sites, repetitions=2, samples=50)",
    "table": "validation.tables()[0]",
    "efficiency": "experiments.efficiency({'four': sites}, progress=stop)",
    "race": "steady(experiments.time_against_error(sites, progress=lambda done: done > 0.2))",
    "run": "race.runs[0]",
    "frame": "stopped(notebook.show(sites))",
}
INPUTS = {
    "earlier": "Sites.from_lonlat([1, 7, 4], [1, 2, 5], [*'abc'])",
    "before": "NearestSiteDistance(earlier, points, EARTH_KM, k=2)",
    "on_mars": "NearestSiteDistance(sites, points, 3389.5)",
    "outside": "NearestSiteDistance(sites, 'box:0,0,1,1').cells",
    "plots": "Sites.from_lonlat([5, 8.4, 0], [4, 5, 9], ['mid', 'east', 'far'])",
}


def steady(race):
    """The study with times that do not vary."""
    timed = [("Exact", 1e-14, 0.5), ("Monte Carlo", 1e-2, 0.1), ("Monte Carlo", 1e-3, 4.0)]
    runs = [race.runs[0]._replace(method=m, error=e, seconds=s) for m, e, s in timed]
    return replace(race, runs=runs, checked=4)


def stopped(frame):
    frame.stop()
    return frame


class Names(dict):
    """What the expressions may name. An object is made when it is first asked for."""

    def __missing__(self, name):
        self[name] = evaluated((OBJECTS | INPUTS)[name])
        return self[name]


NAMES = Names(
    {name: getattr(sphcore, name) for name in sphcore.__all__},
    **{"sphcore": sphcore, "notebook": notebook, "io": io, "np": np, "stopped": stopped},
    **{"EARTH_KM": EARTH_KM, "WARDS": WARDS, "stop": lambda *_: True, "steady": steady},
)


def evaluated(expression):
    return eval(expression, NAMES)


def hold(key, found):
    assert_holds(found, SECOND[key], TOLERANCE, key)


def is_held(key, found):
    try:
        assert_holds(found, SECOND[key], TOLERANCE, key)
    except AssertionError:
        return False
    return True
