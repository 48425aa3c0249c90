"""Plan's tables, and the areas within and beyond r, as downloads."""

from __future__ import annotations

from functools import partial

from dashboard.exports.downloads import Download, Export
from dashboard.exports.snapshot import Snapshot
from dashboard.model.figures import GAPS_SHOWN
from sphcore import planning


def _gaps(shot: Snapshot) -> Download:
    law, scale = shot.law_in_unit(), shot.scale
    gaps = planning.gaps(law, GAPS_SHOWN)
    return Download(gaps.to_csv(law, scale.unit, places=scale.body == "Earth"))


def _site_figures(shot: Snapshot) -> Download:
    law = shot.law_in_unit()
    return Download(planning.site_figures(law).to_csv(law, shot.scale.unit))


def _zone(side: str, shot: Snapshot) -> Download:
    law, scale = shot.law_in_unit(), shot.scale
    # A typed distance has been to radians and back, which leaves rounding in its last digit.
    r = float(f"{shot.r * scale.per_radian:.15g}")
    zone = law.within(r) if side == "within" else law.beyond(r)
    which = f"It is the area {side} {scale.distance(shot.r, trim=True)} of the sites."
    return Download(zone.to_json(scale.unit).encode(), [which, *zone.notes])


GAPS = Export("Gaps (CSV)", "-gaps.csv", _gaps)
SITE_FIGURES = Export("Sites with their figures (CSV)", "-site-figures.csv", _site_figures)
WITHIN = Export("Area within r (GeoJSON)", "-within.geojson", partial(_zone, "within"))
BEYOND = Export("Area beyond r (GeoJSON)", "-beyond.geojson", partial(_zone, "beyond"))
