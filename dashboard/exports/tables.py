"""Plan's tables, and the areas within and beyond r, as downloads."""

from __future__ import annotations

import io
from functools import partial

from dashboard.exports.downloads import Download, Export, in_order
from dashboard.exports.snapshot import Snapshot
from dashboard.model.changed_sites import earlier_label, earlier_sites
from dashboard.model.figures import gap_ranking, ranked_gaps
from sphcore import InputError, Sites, _study, planning, write_sites
from sphcore._wording import counted, zone_phrase
from sphcore._wording.decision import Verdict
from sphcore._wording.failures import failures_csv
from sphcore._wording.options import by_district, district_figures, overall
from sphcore._wording.phrases import limit_text
from sphcore._wording.places import changes
from sphcore._wording.reach import holes_csv
from sphcore._wording.subject import Subject


def _gaps(shot: Snapshot) -> Download:
    study, ranking = shot.study(), gap_ranking(shot.analysis, shot.settings["ranking"])
    if ranking == "holes":
        return Download(holes_csv(study))
    gaps = ranked_gaps(study, ranking)
    return Download(gaps.to_csv(study.law, study.unit, places=shot.scale.body == "Earth"))


def _site_figures(shot: Snapshot, shown: tuple[int, list[int]] | None = None) -> Download:
    """With one r, only the table's own button adds the cover: programs read the menu's file."""
    study = shot.study()
    law, coverage = study.law, study.coverage if shown or study.reach is not None else None
    table = planning.site_figures(law).to_csv(law, study.unit, coverage)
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


def _zone(side: str, shot: Snapshot, *, by_hole: bool = False) -> Download:
    study = shot.study()
    limit = Subject(study).limits[0]
    if limit is None or by_hole:
        zone = getattr(study.coverage, side)()
    else:
        zone = getattr(study.law, side)(limit)
    which = zone_phrase(side, limit_text(limit, shot.scale), study.k)
    holes = f", as {counted(len(zone), 'hole')}" if by_hole else ""
    return Download(zone.to_json(study.unit).encode(), [f"It is {which}{holes}.", *zone.notes])


def _steps(shot: Snapshot) -> Download:
    study = shot.study()
    if not ((decision := _study.decision_of(study)) and decision.steps):
        raise InputError(
            "These sites are not the result of a search, so they have no order of building."
        )
    return Download(Verdict(study, decision).steps_csv())


def _options(figure: str | None, shot: Snapshot) -> Download:
    subject = Subject(shot.study())
    layouts = _study.layouts_of(subject.study)
    if figure is None:
        return Download(overall(subject, layouts).to_csv())
    if subject.study.districts is None or figure not in district_figures(subject):
        raise InputError("The table has changed just before that. Please try again.")
    return Download(by_district(subject, layouts, figure).to_csv())


def options_by_district(figure: str) -> Export:
    return Export(
        "Options by district (CSV)", "-options-by-district.csv", partial(_options, figure)
    )


STEPS = Export("Order of building (CSV)", "-order.csv", _steps)
OPTIONS = Export("Options (CSV)", "-options.csv", partial(_options, None))
FAILURES = Export(
    "Failures (CSV)", "-failures.csv", lambda shot: Download(failures_csv(shot.study()))
)
GAPS = Export("Gaps (CSV)", "-gaps.csv", _gaps)
SITE_FIGURES = Export("Sites with their figures (CSV)", "-site-figures.csv", _site_figures)
CHANGED_SITES = Export("New and moved sites (CSV)", "-new-sites.csv", _changed_sites)
WITHIN = Export("Area within r (GeoJSON)", "-within.geojson", partial(_zone, "within"))
BEYOND = Export("Area beyond r (GeoJSON)", "-beyond.geojson", partial(_zone, "beyond"))
WITHIN_REACH = WITHIN._replace(label="Area within reach (GeoJSON)")
HOLES = Export(
    "Holes in the cover (GeoJSON)", "-holes.geojson", partial(_zone, "beyond", by_hole=True)
)
