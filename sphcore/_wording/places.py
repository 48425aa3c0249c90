"""Lists of places: gaps, new and moved sites, and the sites that matter most."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sphcore._changes import NEW
from sphcore._laws.nearest import workings_of
from sphcore._planning.gaps import Gap
from sphcore._planning.site_figures import site_figures
from sphcore._sites import Sites
from sphcore._study.results import new_reach
from sphcore._study.study import Study, distances_of, is_r_automatic
from sphcore._study.summary import places_in_words
from sphcore._text import listed, of_sites, position, shortened
from sphcore._wording.phrases import LONGEST_NAME, NO_CHANGE, limit_text, signed
from sphcore._wording.reach import amount_text
from sphcore._wording.subject import Subject

GAPS_SHOWN, CHANGES_SHOWN = 10, 50
_MOST_WEIGHED = 20_000  # sites times k; the losses take several times as long as the law


class GapRow(NamedTuple):
    place: str  # in words; empty off the Earth
    position: str
    distance: str
    sites: str
    gain: str = ""  # what a site there would bring within the reach


class ChangeRow(NamedTuple):
    name: str
    place: str
    position: str
    move: str


class Change(NamedTuple):
    """A site that is new or has moved. `moved` is how far, if it is known where it was."""

    site: int
    is_new: bool
    moved: float | None
    row: ChangeRow


class LossRow(NamedTuple):
    name: str
    place: str
    position: str
    mean_rise: str
    largest_rise: str
    uncovered: str = ""  # the area or the people who would lose cover


def places(
    subject: Subject, lonlat: Sequence[tuple[float, float]], decimals: int = 0
) -> list[tuple[str, str]]:
    """Each in words and in degrees, with more decimals for a dense network."""
    if not decimals:
        decimals = 2 if subject.law.icdf([0.5, 0.95])[0] > 0.01 * subject.law.radius else 4
    lon, lat = np.reshape(lonlat, (-1, 2)).T.tolist()
    words = places_in_words(lon, lat, subject.study.over, subject.scale)
    return [(text, position(*at, decimals)) for text, at in zip(words, lonlat, strict=True)]


def gap_rows(
    subject: Subject, gaps: Sequence[Gap], radius: float, decimals: int = 0, separator: str = ", "
) -> list[GapRow]:
    """`radius` is that of the law in which the gaps were found."""
    study, found = subject.study, places(subject, [(gap.lon, gap.lat) for gap in gaps], decimals)
    return [
        GapRow(
            *place,
            subject.scale.distance(gap.distance / radius),
            listed([site_name(study.sites, site) for site in gap.sites], 4, separator),
            "" if gap.gain is None else study.over.amount(gap.gain),
        )
        for gap, place in zip(gaps, found, strict=True)
    ]


def gains_title(subject: Subject, reach: str) -> str:
    study, site = subject.study, "a new site"
    if reach == limit_text(None, subject.scale):
        site += f" that reaches {subject.scale.length(new_reach(study), trim=True)}"
    return (
        f"Where {site} would bring the most {study.over.counts} within {reach}{of_sites(study.k)}"
    )


def changes(subject: Subject, before: Sites, most: int | None = None) -> tuple[list[Change], int]:
    """The first so many of the sites that are new or have moved, and how many there are."""
    sites, found = subject.study.sites, []
    changed, origins, _ = sites.changes(before)
    shown, origins = changed[:most], origins[:most]
    moves = (
        workings_of(subject.law).index.metric.between(before.xyz[origins.clip(0)], sites.xyz[shown])
        * subject.scale.per_radian
    )
    each = shown.tolist(), origins.tolist(), moves.tolist(), places_of(subject, shown, 4)
    for site, origin, moved, place in zip(*each, strict=True):
        move = f"moved {subject.scale.length(moved)}"
        if origin < 0:
            move, moved = "new" if origin == NEW else "new or moved", None
        found.append(
            Change(site, origin == NEW, moved, ChangeRow(site_name(sites, site), *place, move))
        )
    return found, len(changed)


def loss_rows(subject: Subject, most: int) -> list[LossRow]:
    """The sites without which most would lose cover; or, with no r or reach, the mean rise most."""
    law, sites = subject.law, subject.law.sites
    if len(sites) * law.k > _MOST_WEIGHED:
        return []
    figures = site_figures(law)
    mean, largest = figures.mean_if_lost - law.mean(), figures.largest_if_lost - law.support()[1]
    coverage = subject.study.coverage if is_cover_asked(subject.study) else None
    lost = coverage.losses() if coverage else np.zeros(len(sites))
    shown = [site for site in np.lexsort((-mean, -lost))[:most] if lost[site] or mean[site] > 0]

    def uncovered(site: int) -> str:
        return amount_text(subject.study, lost[site]) if coverage else ""

    def rise(step: float) -> str:
        if np.isnan(step):  # too few sites would be left
            return "–"
        is_rounding = step <= 1e-10 * law.support()[1]
        return NO_CHANGE if is_rounding else signed(step, subject.scale.length(step))

    return [
        LossRow(
            site_name(sites, site), *place, rise(mean[site]), rise(largest[site]), uncovered(site)
        )
        for site, place in zip(shown, places_of(subject, shown), strict=True)
    ]


def is_cover_asked(study: Study) -> bool:
    """Whether the user set a reach or r. The dashboard's own choice of r does not count."""
    if study.reach is not None:
        return True
    return bool(distances_of(study)) and not is_r_automatic(study)


def site_name(sites: Sites, site: int) -> str:
    return shortened(sites.names[site], LONGEST_NAME)


def places_of(subject: Subject, rows: Iterable[int], decimals: int = 0) -> list[tuple[str, str]]:
    sites = subject.study.sites
    return places(subject, [(float(sites.lon[i]), float(sites.lat[i])) for i in rows], decimals)
