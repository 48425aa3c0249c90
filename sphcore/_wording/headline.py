"""A study's main figures: rounded for a page, and in full for a terminal."""

from __future__ import annotations

from typing import Any, NamedTuple

from sphcore._domains.cautions import with_preposition
from sphcore._domains.domain import Domain, origin_of
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._study.summary import distances_in
from sphcore._text import counted, percent, position, readable, to_kth
from sphcore._units import Scale
from sphcore._wording.phrases import (
    NO_CHANGE,
    beyond_title,
    in_points,
    limit_in_full,
    limit_text,
    signed,
    verdict,
    within_title,
)
from sphcore._wording.places import places
from sphcore._wording.reach import amount_text
from sphcore._wording.subject import Subject

TITLES = {
    "mean": "Mean",
    "std": "Standard deviation",
    "median": "Median",
    "q95": "95th percentile",
    "max": "Largest",
}
_FARTHEST = "Farthest point"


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


def headline(subject: Subject) -> list[Figure]:
    study, scale, over = subject.study, subject.scale, subject.study.over
    ((place, far),) = places(subject, [subject.law.farthest_point()])
    nearer, farther = _halves(over)
    labels = [
        (
            "mean",
            f"{TITLES['mean']} distance",
            _scope(subject),
            "filtered" if subject.where else "",
        ),
        ("median", TITLES["median"], nearer, ""),
        ("q95", TITLES["q95"], farther, ""),
        ("largest", _FARTHEST, place or far, far if place else ""),
    ]
    for limit in subject.limits:
        title = within_title(limit_text(limit, scale), study.k)
        labels.append(("within", title, f"of {over.whole}", ""))
    laws = (subject.law, False), (subject.baseline, True)
    values = [_values(law, subject, is_baseline) for law, is_baseline in laws if law]
    figures = []
    for (key, title, detail, aside), value, *before in zip(labels, *values, strict=True):
        text = percent(value) if key == "within" else scale.length(value)
        figure = Figure(key, title, value, text, detail, aside=aside)
        if key == "within" and not over.area:
            amount = over.amount(value * over.total)
            whole = (
                f"a weight of {over.amount(over.total)}" if over.counts == "weight" else over.whole
            )
            figure = figure._replace(amount=amount, detail=f"{amount} of {whole}")
        figures.append(_compared(figure, before[0], subject) if before else figure)
    return figures


def with_surface(figures: list[Figure], subject: Subject) -> list[Figure]:
    """For a headline that stands alone: the first figure with room names the surface."""
    if not subject.surface_tag:
        return figures
    free = next(figure for figure in figures if not figure.aside)
    surface = "WGS 84" if subject.is_geodesic else "sphere"
    return [figure._replace(aside=surface) if figure is free else figure for figure in figures]


def summary_rows(summary: dict[str, Any], subject: Subject) -> list[tuple[str, str]]:
    """`Study.summary` as labels and texts, with digits enough to check against another program."""
    over, scale = subject.study.over, subject.scale
    far, place, k = summary["farthest"], summary["farthest_place"], summary["k"]
    rows = [("Sites", f"{summary['sites']:,}"), (over.heading, _in_full(over, over.total, scale))]
    rows += [(title, f"{readable(summary[key], 6)} {scale.unit}") for key, title in TITLES.items()]
    rows.append((_FARTHEST, position(far["longitude"], far["latitude"], 4)))
    if place:
        rows.append(("", place))
    shares = [(limit_in_full(each["distance"], scale), each["share"]) for each in summary["within"]]
    if "coverage" in summary:
        shares.append((limit_text(None, scale), summary["coverage"]["share"]))
    for reach, share in shares:
        if over.area:
            rows.append((within_title(reach, k), percent(share)))
            continue
        within, beyond = (_who(over, part * over.total, scale) for part in (share, 1 - share))
        rows.append((within_title(reach, k), f"{percent(share)} ({within})"))
        rows.append((beyond_title(reach, k), f"{percent(1 - share)} ({beyond})"))
    return [*rows, ("Measured on", subject.surface)] if scale.ellipsoid else rows


def _values(law: NearestSiteDistance, subject: Subject, before: bool) -> list[float]:
    shares = (subject.share_within(limit, before=before) for limit in subject.limits)
    return [*distances_in(law).values(), *shares]


def _halves(over: Domain) -> tuple[str, str]:
    """What the median and the 95th percentile mean."""
    if "people" in over.counts:
        return "half live nearer", "5% live farther"
    if over.counts == "points":
        return "half are nearer", "5% are farther"
    return f"half of {over.whole} is nearer", f"5% of {over.whole} is farther"


def _scope(subject: Subject) -> str:
    over = subject.study.over
    scope = f"over {subject.region.name}".replace("over the area around", "around")
    if over.pixel:  # a file's long name would leave no room for the rest
        area = origin_of(over).cut_to
        scope = f"over people {with_preposition(area)}" if area else f"over {over.whole}"
    return ", ".join(filter(None, [to_kth(subject.study.k).strip(), scope]))


def change_text(subject: Subject, before: float, now: float, *, is_share: bool) -> tuple[str, str]:
    """With its sign; and "better" or "worse". Both are empty if there is no change."""
    step = now - before
    # A new site a metre from an old one moves every distance a little, if k is above 1.
    if abs(step) <= (1e-10 if is_share or subject.study.k == 1 else 1e-5) * now:
        return "", ""
    size = in_points(step) if is_share else subject.scale.length(abs(step))
    return signed(step, size), verdict(step, is_share)


def _compared(figure: Figure, before: float, subject: Subject) -> Figure:
    over, is_share, step = subject.study.over, figure.key == "within", abs(figure.value - before)
    figure = figure._replace(baseline=percent(before) if is_share else subject.scale.length(before))
    change, judged = change_text(subject, before, figure.value, is_share=is_share)
    if change and figure.amount:
        noun = " people" if "people" in over.counts else ""
        change += f" ({over.amount(step * over.total)}{noun})"
    elif change and is_share and subject.cover:
        change += f" ({amount_text(subject.study, step * subject.law.total)})"
    return figure._replace(change=change or NO_CHANGE, verdict=judged)


def _who(over: Domain, weight: float, scale: Scale) -> str:
    if over.counts == "points":
        return counted(round(weight), "point")
    amount = _in_full(over, weight, scale)
    return f"a weight of {amount}" if over.counts == "weight" else f"{amount} {over.counts}"


def _in_full(over: Domain, value: float, scale: Scale) -> str:
    """People and points to the last one, so that they can be checked against their source."""
    if over.counts in ("area", "weight"):
        return scale.amount(value, over.dimension)
    return f"{value:,.0f}" if over.total >= 100 else f"{value:.3g}"
