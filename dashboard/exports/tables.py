"""Plan's tables, and the areas within and beyond r, as downloads."""

from __future__ import annotations

import io
from functools import partial

import numpy as np

from dashboard.exports.downloads import Download, Export, in_order
from dashboard.exports.snapshot import Snapshot
from dashboard.model.changed_sites import NEW, earlier_label, earlier_sites
from dashboard.model.figures import GAPS_SHOWN, gap_reach
from sphcore import InputError, Sites, planning, write_sites
from sphcore._wording import counted


def _in_unit(r: float, shot: Snapshot) -> float:
    # A typed distance has been to radians and back, which leaves rounding in its last digit.
    return float(f"{r * shot.scale.per_radian:.15g}")


def _gaps(shot: Snapshot) -> Download:
    law, scale = shot.law_in_unit(), shot.scale
    reach = gap_reach(law, shot.settings["ranking"], shot.r)
    gaps = planning.gaps(law, GAPS_SHOWN, within=reach and _in_unit(reach, shot))
    return Download(gaps.to_csv(law, scale.unit, places=scale.body == "Earth"))


def _site_figures(shot: Snapshot, shown: tuple[int, list[int]] | None = None) -> Download:
    law = shot.law_in_unit()
    table = planning.site_figures(law).to_csv(law, shot.scale.unit)
    if shown and shown[0] == shot.analysis.scene.numbering:
        table = in_order(table, [site for site in shown[1] if site < len(law.sites)])
    return Download(table)


def site_figures_in_order(numbering: int, sites: list[int]) -> Export:
    return SITE_FIGURES._replace(make=partial(_site_figures, shown=(numbering, sites)))


def _changed_sites(shot: Snapshot) -> Download:
    scene, scale = shot.analysis.scene, shot.scale
    changed, origins, _ = scene.sites.changes(earlier_sites(scene))
    against = f"against {earlier_label(scene)}"
    if scene.filtered_out:
        against += ". Any that the filter hides are not counted"
    if not len(changed):
        raise InputError(f"No site is new or has moved, {against}.")
    sites = scene.sites[changed]
    own = {"change": np.where(origins == NEW, "new", "moved")}
    if scale.body == "Earth":
        own["place"] = np.array(
            planning.describe_place(sites.lon, sites.lat, scale.unit, over=scene.over)
        )
    columns = own | dict(sites.columns.avoiding(own))
    file = io.BytesIO()
    write_sites(Sites.from_lonlat(sites.lon, sites.lat, sites.names, columns), file, "csv")
    return Download(file.getvalue(), [f"It has {counted(len(sites), 'site')}, {against}."])


def _zone(side: str, shot: Snapshot) -> Download:
    law, scale = shot.law_in_unit(), shot.scale
    r = _in_unit(shot.r, shot)
    zone = law.within(r) if side == "within" else law.beyond(r)
    reach = scale.distance(shot.r, trim=True)
    which = f"It is the area {side} {reach} of the sites."
    if law.k > 1:
        how_many = "at least" if side == "within" else "fewer than"
        which = f"It is the area within {reach} of {how_many} {law.k} sites."
    return Download(zone.to_json(scale.unit).encode(), [which, *zone.notes])


GAPS = Export("Gaps (CSV)", "-gaps.csv", _gaps)
SITE_FIGURES = Export("Sites with their figures (CSV)", "-site-figures.csv", _site_figures)
CHANGED_SITES = Export("New and moved sites (CSV)", "-new-sites.csv", _changed_sites)
WITHIN = Export("Area within r (GeoJSON)", "-within.geojson", partial(_zone, "within"))
BEYOND = Export("Area beyond r (GeoJSON)", "-beyond.geojson", partial(_zone, "beyond"))
