"""A law's figures in words, as the report and the dashboard both show them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sphcore._atlas.towns import describe_place
from sphcore._changes import NEW, Changes
from sphcore._experiments.simulation import COSINE_POWERS, POWERS, Simulation
from sphcore._figures.subject import Subject
from sphcore._geometry.vectors import angle_between
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._planning.gaps import Gap, gaps
from sphcore._planning.site_figures import site_figures
from sphcore._sites import Sites
from sphcore._text import percent, position, readable

Network = Subject[NearestSiteDistance]

_RAISED = ["", "", "²", "³", "⁴", "⁵", "⁶"]
_ROUNDING = 1e-13  # a cosine moment this small is zero
_LONGEST_NAME = 80
_MOST_WEIGHED = 20_000  # sites times k; the losses take several times as long as the law


class Figure(NamedTuple):
    """One of the headline's. `value` is in the unit shown, or is a share."""

    key: str
    title: str
    value: float
    text: str
    detail: str
    baseline: str = ""
    change: str = ""
    verdict: str = ""  # "better" or "worse" than the baseline
    aside: str = ""  # beside the title
    amount: str = ""  # the people or the weight that a share stands for


class Moment(NamedTuple):
    moment: str
    unit: str
    exact: float
    simulated: float | None
    standard_error: float | None
    relative_error: float | None

    def texts(self) -> tuple[str, str, str]:
        """With the digits that the standard error gives meaning to."""
        if self.simulated is None or self.standard_error is None:
            return readable(self.exact, 6, 6), "–", "–"
        sharpness = abs(self.simulated) / self.standard_error if self.standard_error else 1e4
        digits = min(12, max(2, math.ceil(math.log10(sharpness or 1)) + 1))
        return (
            readable(self.exact, max(6, digits), 6),
            f"{readable(self.simulated, digits, 5)} ± {readable(self.standard_error, 2, 4)}",
            "–" if self.relative_error is None else f"{readable(100 * self.relative_error, 2)}%",
        )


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


class LossRow(NamedTuple):
    name: str
    place: str
    position: str
    mean_rise: str
    largest_rise: str


def headline(subject: Network, is_filtered: bool) -> list[Figure]:
    law, scale, whole = subject.law, subject.scale, subject.quantity
    domain = law.domain
    nearer, farther = f"half of {whole} is nearer", f"5% of {whole} is farther"
    if domain.counts == "points":
        nearer, farther = "half are nearer", "5% are farther"
    if subject.counts_people:
        nearer, farther = "half live nearer", "5% live farther"
    over = f"over {subject.describe(law.domain).name}".replace("over the area around", "around")
    if domain.pixel:  # a file's long name would leave no room for the rest
        over = f"over people {domain._cut_to._where}" if domain._cut_to else f"over {whole}"
    if law.k > 1:
        over = f"to the {subject.nearest} site, {over}"
    ((place, far),) = _places(subject, [law.farthest_point()])
    labels = [
        ("mean", "Mean distance", over),
        ("median", "Median", nearer),
        ("q95", "95th percentile", farther),
        ("largest", "Farthest point", place or far),
        *(
            ("within", f"Within {scale.distance(r, trim=True)}{subject.of_sites}", f"of {whole}")
            for r in subject.reaches
        ),
    ]
    values = [_values(subject, one) for one in (law, subject.baseline) if one]
    asides = {"mean": "filtered" * is_filtered, "largest": far if place else ""}
    figures = []
    for (key, title, detail), value, *before in zip(labels, *values, strict=True):
        is_share = key == "within"
        text_of = percent if is_share else scale.distance
        shown = value if is_share else value * scale.per_radian
        aside = asides.get(key, "")
        figure = Figure(key, title, shown, text_of(value), detail, aside=aside)
        is_counted = is_share and law.discrete
        if is_counted:
            amount = domain.amount(value * domain.total)
            of = (
                f"a weight of {domain.amount(domain.total)}" if domain.counts == "weight" else whole
            )
            figure = figure._replace(amount=amount, detail=f"{amount} of {of}")
        if before:
            step = value - before[0]
            size = f"{readable(100 * abs(step), 2)} points" if is_share else text_of(abs(step))
            if is_counted:
                noun = " people" * subject.counts_people
                size += f" ({domain.amount(abs(step) * domain.total)}{noun})"
            # A new site a metre from an old one moves every distance a little, if k is above 1.
            same = abs(step) <= (1e-10 if is_share or subject.k == 1 else 1e-5) * value
            figure = figure._replace(
                baseline=text_of(before[0]),
                change="no change" if same else f"{'+' if step > 0 else '−'}{size}",
                verdict="" if same else "better" if (step > 0) == is_share else "worse",
            )
        figures.append(figure)
    return figures


def moments(subject: Network, simulation: Simulation | None) -> list[Moment]:
    law, unit = subject.law, subject.scale.unit
    kinds = [
        (f"E[L{_RAISED[k]}]", unit + _RAISED[k], subject.factor**k, law.moment(k)) for k in POWERS
    ]
    kinds += [(f"E[cos{_RAISED[k] or ' '}L]", "", 1.0, law.cos_moment(k)) for k in COSINE_POWERS]
    rows = []
    for index, (name, unit, factor, moment) in enumerate(kinds):
        exact = 0.0 if not unit and abs(moment) < _ROUNDING else float(moment) * factor
        row = Moment(name, unit, exact, None, None, None)
        if simulation:
            value, error = (
                float(a[index]) * factor for a in (simulation.moments, simulation.errors)
            )
            row = Moment(name, unit, exact, value, error, abs(value / exact - 1) if exact else None)
        rows.append(row)
    return rows


def gap_rows(subject: Network, found: Sequence[Gap]) -> list[GapRow]:
    law, places = subject.law, _places(subject, [(gap.lon, gap.lat) for gap in found])
    return [
        GapRow(
            *place,
            subject.scale.distance(gap.distance / law.radius),
            listed([law.sites.names[site] for site in gap.sites], 4),
            "" if gap.gain is None else law.domain.amount(gap.gain),
        )
        for gap, place in zip(found, places, strict=True)
    ]


def gain_rows(subject: Network, count: int) -> dict[str, list[GapRow]]:
    law, scale = subject.law, subject.scale
    return {
        scale.distance(r, trim=True): gap_rows(subject, gaps(law, count, within=r * law.radius))
        for r in subject.reaches
        if r and law.discrete
    }


def change_rows(subject: Network, before: Sites, changes: Changes, most: int) -> list[ChangeRow]:
    sites, rows = subject.law.sites, []
    shown = changes.sites[:most]
    lonlat = list(zip(sites.lon[shown].tolist(), sites.lat[shown].tolist(), strict=True))
    for site, origin, place in zip(
        shown, changes.origins, _places(subject, lonlat, 4), strict=False
    ):
        move = "new" if origin == NEW else "new or moved"
        if origin >= 0:
            angle = float(angle_between(before.xyz[origin], sites.xyz[site]))
            move = f"moved {subject.scale.distance(angle)}"
        rows.append(ChangeRow(listed([sites.names[site]], 1), *place, move))
    return rows


def loss_rows(subject: Network, most: int) -> list[LossRow]:
    """The sites without which the mean would rise most."""
    law, sites = subject.law, subject.law.sites
    if len(sites) * law.k > _MOST_WEIGHED:
        return []
    figures = site_figures(law)
    mean, largest = figures.mean_if_lost - law.mean(), figures.largest_if_lost - law.support()[1]
    shown = [site for site in np.argsort(-mean, kind="stable")[:most] if mean[site] > 0]
    places = _places(subject, [(float(sites.lon[site]), float(sites.lat[site])) for site in shown])

    def rise(step: float) -> str:
        is_rounding = step <= 1e-10 * law.support()[1]
        return "no change" if is_rounding else f"+{subject.scale.distance(step / law.radius)}"

    return [
        LossRow(listed([sites.names[site]], 1), *place, rise(mean[site]), rise(largest[site]))
        for site, place in zip(shown, places, strict=True)
    ]


def kolmogorov_remark(simulation: Simulation) -> str:
    figures = simulation.kolmogorov, simulation.band
    digits = next((n for n in range(3, 6) if len({readable(x, n) for x in figures}) == 2), 6)
    gap, band = (readable(figure, digits) for figure in figures)
    is_inside = simulation.kolmogorov <= simulation.band
    verdict = f"inside the band ±{band}" if is_inside else "outside the band, as 1 in 20 is"
    return f"Arithmetic check: {verdict}; Kolmogorov distance {gap}"


def listed(texts: Sequence[str], most: int) -> str:
    shown = (
        text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"
        for text in texts[:most]
    )
    return ", ".join(shown) + f" and {len(texts) - most:,} more" * (len(texts) > most)


def _values(subject: Network, law: NearestSiteDistance) -> list[float]:
    """The headline's distances in radians, and then its shares."""
    distances = [law.mean(), *law.icdf([0.5, 0.95]), law.support()[1]]
    shares = [subject.share_within(reach, law) for reach in subject.reaches]
    return [float(distance) / law.radius for distance in distances] + shares


def _places(
    subject: Network, lonlat: list[tuple[float, float]], decimals: int = 0
) -> list[tuple[str, str]]:
    """Each in words, which only the Earth has, and in degrees."""
    law, words = subject.law, [""] * len(lonlat)
    decimals = decimals or (2 if law.icdf([0.5, 0.95])[0] > 0.01 * law.radius else 4)
    if subject.is_earth and lonlat:
        lon, lat = zip(*lonlat, strict=True)
        words = describe_place(lon, lat, subject.scale.unit, over=law.domain)
    return [(text, position(*at, decimals)) for text, at in zip(words, lonlat, strict=True)]
