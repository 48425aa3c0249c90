"""How a scene is shown. Links and saved layouts hold these; undo leaves them alone."""

from __future__ import annotations

import math
from typing import Any

import param

from dashboard.limits import MAX_DASHBOARD_SAMPLES, MAX_REACHES, MAX_SIMULATIONS
from sphcore import InputError, _study, planning
from sphcore._wording import Scale

LAYERS = (
    "cells",
    "edges",
    "triangles",
    "sites",
    "coasts",
    "graticule",
    "points",
    "caps",
    "farthest",
)
DETAILS = ("borders", "names")  # of the coasts and the sites, shown with them unless hidden
COLOURINGS = ("distance", "cell", "area", "count", "people")  # the last is for a grid only
PROJECTIONS = ("globe", "flat")
TABS = ("explore", "learn", "plan", "validate")
TOOLS = (
    "gaps",
    "coverage",
    "districts",
    "fairness",
    "sites",
    "workload",
    "failures",
    "lookup",
    "improve",
    "compare",
    "report",
    "chance",
)
LEAST_MAP_SHARE = 0.25
CURVES = ("one", "all")  # on the CDF: that of k alone, or those of 1 to k
RANKINGS = ("people", "distance", "holes")
ACCESS_MAPS = ("places", "districts", "sites")
SAMPLE_SIZES = (100, 1_000, 10_000, 100_000, 1_000_000, MAX_DASHBOARD_SAMPLES)
QUICK_SAMPLES = 10_000  # up to here, the same points follow a drag
LESSON_STEPS = 6
MOST_SEED = 2**31
RADIUS_KM_BOUNDS = (1e-6, 1e12)
MOST_FURTHER = MAX_REACHES - 1  # distances besides r, in the table of districts
_IN_WORDS = {
    "radius_km": "The sphere's radius",
    "chosen_r": "r",
    "auto_r": "r",
    "sample_seed": "The seed of the random points",
    "test_seed": "The seed of the test",
}
_WHOLE = ("sample_seed", "simulations", "test_seed")
_FIGURE = "amount|mean|max|sites|(within|beyond)[2-4]?"  # its columns


class Settings(param.Parameterized):
    unit: Any = param.Selector(default="km", objects=list(Scale.UNITS))
    radius_km = param.Number(Scale.BODIES["Earth"], bounds=RADIUS_KM_BOUNDS)
    ellipsoid = param.Boolean(False, doc="Whether the Earth is WGS 84, and not its sphere.")
    chosen_r = param.Number(None, bounds=(0, math.pi), doc="Radians; None follows the median.")
    auto_r = param.Number(None, bounds=(0, math.pi), doc="Where edits have left that median.")
    samples: Any = param.Selector(default=10_000, objects=list(SAMPLE_SIZES))
    sample_seed = param.Integer(0, bounds=(0, MOST_SEED))
    colour: Any = param.Selector(objects=list(COLOURINGS))
    curves: Any = param.Selector(objects=list(CURVES))
    projection: Any = param.Selector(objects=list(PROJECTIONS))
    layers = param.ListSelector([name for name in LAYERS if name != "points"], objects=list(LAYERS))
    hide = param.ListSelector([], objects=list(DETAILS))
    tab: Any = param.Selector(objects=list(TABS))
    step = param.Integer(1, bounds=(1, LESSON_STEPS))
    tool: Any = param.Selector(objects=list(TOOLS), doc="The one that is open in Plan.")
    divider = param.Number(0.5, bounds=(LEAST_MAP_SHARE, 1), doc="The map's share of Plan's width.")
    ranking: Any = param.Selector(objects=list(RANKINGS), doc="Of gaps; see `gap_ranking`.")
    further = param.List([], item_type=(int, float), bounds=(0, MOST_FURTHER), doc="In radians.")
    shade = param.String("within", regex=rf"^(none|{_FIGURE})\Z", doc="What shades the districts.")
    sort = param.String(
        "within", regex=rf"^-?(name|({_FIGURE})(_change)?)\Z", doc="Of their table."
    )
    access_map: Any = param.Selector(objects=list(ACCESS_MAPS), doc="What a workload shades.")
    load: Any = param.Selector(objects=["nearest", "in_reach"], doc="What ranks its sites.")
    simulations = param.Integer(_study.SIMULATIONS, bounds=(1, MAX_SIMULATIONS))
    test_seed = param.Integer(0, bounds=(0, MOST_SEED), doc="Of the test of randomness.")
    test: Any = param.Selector(objects=["none", "reported", "unreported"], doc="Once it has run.")
    altitude = param.Number(550, bounds=(0, 1e15), inclusive_bounds=(False, True), doc="In km.")
    elevation = param.Number(10, bounds=(0, 90), doc="The satellite's least, in degrees.")
    view: Any = param.NumericTuple((10.0, 20.0, 1.0), doc="Longitude, latitude and zoom.")

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SETTING_NAMES}


SETTING_NAMES = tuple(name for name in Settings.param if name != "name")
DEFAULTS = Settings().settings()


def scale_in(settings: dict[str, Any]) -> Scale:
    return _study.saved_scale(DEFAULTS | settings)


def satellite_r(altitude: float, elevation: float, radius_km: float) -> float:
    return planning.footprint(altitude, elevation, radius_km) / radius_km


def checked_settings(values: dict[str, Any]) -> dict[str, Any]:
    """Values from outside, or an error that names the first bad one."""
    trial = Settings()
    for name, value in values.items():
        try:
            if name not in SETTING_NAMES or isinstance(value, bool) != (name == "ellipsoid"):
                raise ValueError
            if name in _WHOLE and value == int(value):  # another program may write 0.0
                value = int(value)
            setattr(trial, name, tuple(value) if name == "view" else value)
            if name in ("layers", "hide") and len(value) > 2 * len(LAYERS):
                raise ValueError
            if not all(type(r) in (int, float) and 0 <= r <= math.pi for r in trial.further):
                raise ValueError
            lon, lat, zoom = trial.view
            if not (abs(lon) <= 360 and abs(lat) <= 90 and 0 < zoom < 1e6):
                raise ValueError
        except (TypeError, ValueError, OverflowError):
            what = _IN_WORDS.get(name, str(name)[:40])
            raise InputError(f"{what} cannot be {str(value)[:40]}.") from None
    return {name: getattr(trial, name) for name in values}
