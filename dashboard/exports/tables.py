"""Plan's tables, and the areas within and beyond r, as downloads."""

from __future__ import annotations

import io
from functools import partial

from dashboard.exports.downloads import Download, Export, in_order
from dashboard.exports.snapshot import Snapshot
from dashboard.model.changed_sites import earlier_label, earlier_sites
from dashboard.model.figures import gap_reach
from sphcore import InputError, Sites, Study, planning, write_sites
from sphcore._wording import counted, zone_phrase
from sphcore._wording.places import GAPS_SHOWN, changes
from sphcore._wording.subject import Subject


def _gaps(shot: Snapshot) -> Download:
    reach = gap_reach(shot.analysis.law, shot.settings["ranking"], shot.r)
    study, scale = shot.study(reach or shot.r), shot.scale
    gaps = planning.gaps(study.law, GAPS_SHOWN, within=reach and _reach_of(study))
    return Download(gaps.to_csv(study.law, scale.unit, places=scale.body == "Earth"))


def _reach_of(study: Study) -> float:
    return Subject(study).reaches[0]


def _site_figures(shot: Snapshot, shown: tuple[int, list[int]] | None = None) -> Download:
    law = shot.study().law
    table = planning.site_figures(law).to_csv(law, shot.scale.unit)
    if shown and shown[0] == shot.analysis.scene.numbering:
        table = in_order(table, [site for site in shown[1] if site < len(law.sites)])
    return Download(table)


def site_figures_in_order(numbering: int, sites: list[int]) -> Export:
    return SITE_FIGURES._replace(make=partial(_site_figures, shown=(numbering, sites)))


def _changed_sites(shot: Snapshot) -> Download:
    scene = shot.analysis.scene
    found, count = changes(Subject(shot.study()), earlier_sites(scene))
    against = f"against {earlier_label(scene)}"
    if scene.filtered_out:
        against += ". Any that the filter hides are not counted"
    if not count:
        raise InputError(f"No site is new or has moved, {against}.")
    sites = scene.sites[[change.site for change in found]]
    own = {"change": ["new" if change.is_new else "moved" for change in found]}
    if shot.scale.body == "Earth":
        own["place"] = [change.row.place for change in found]
    columns = own | dict(sites.columns.avoiding(own))
    file = io.BytesIO()
    write_sites(Sites.from_lonlat(sites.lon, sites.lat, sites.names, columns), file, "csv")
    return Download(file.getvalue(), [f"It has {counted(len(sites), 'site')}, {against}."])


def _zone(side: str, shot: Snapshot) -> Download:
    study = shot.study()
    zone = getattr(study.law, side)(_reach_of(study))
    which = zone_phrase(side, shot.scale.distance(shot.r, trim=True), study.k)
    return Download(zone.to_json(study.unit).encode(), [f"It is {which}.", *zone.notes])


GAPS = Export("Gaps (CSV)", "-gaps.csv", _gaps)
SITE_FIGURES = Export("Sites with their figures (CSV)", "-site-figures.csv", _site_figures)
CHANGED_SITES = Export("New and moved sites (CSV)", "-new-sites.csv", _changed_sites)
WITHIN = Export("Area within r (GeoJSON)", "-within.geojson", partial(_zone, "within"))
BEYOND = Export("Area beyond r (GeoJSON)", "-beyond.geojson", partial(_zone, "beyond"))
