"""Gaps, and new and moved sites: as records for JSON, and as lists for people."""

from collections.abc import Sequence
from typing import Any

from sphcore._atlas.towns import describe_place
from sphcore._cli import terminal
from sphcore._cli.saving import Ranked
from sphcore._domains.domain import Domain
from sphcore._geometry.vectors import angle_between
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._planning.gaps import Gap
from sphcore._sites import Sites
from sphcore._text import nth_nearest, of_sites, position, readable
from sphcore._units import Scale

Record = dict[str, Any]
_MOST_CHANGES, _MOST_NAMES = 20, 4  # in a list for people


def in_words(
    lon: Sequence[float], lat: Sequence[float], over: Domain, scale: Scale
) -> Sequence[str | None]:
    """Other spheres have no towns."""
    if scale.body != "Earth":
        return [None] * len(lon)
    return describe_place(lon, lat, scale.unit, over=over)


def gap_records(gaps: Sequence[Gap], sites: Sites, over: Domain, scale: Scale) -> list[Record]:
    words = in_words([gap.lon for gap in gaps], [gap.lat for gap in gaps], over, scale)
    return [
        {
            "longitude": gap.lon,
            "latitude": gap.lat,
            "distance": gap.distance,
            "place": place,
            "sites": [sites.names[site] for site in gap.sites],
            **({} if gap.gain is None else {"gain": gap.gain}),
        }
        for gap, place in zip(gaps, words, strict=True)
    ]


def gain_records(
    law: NearestSiteDistance, ranked: Ranked, radii: Sequence[float], scale: Scale
) -> list[Record]:
    """For each distance, the gaps by the weight that they would bring within it."""
    return [
        {"within": r, "gaps": gap_records(ranked(r), law.sites, law.domain, scale)}
        for r in radii
        if r and law.discrete
    ]


def change_records(before: Sites, after: Sites, over: Domain, scale: Scale) -> list[Record]:
    rows, origins, _ = after.changes(before)
    moves = angle_between(before.xyz[origins.clip(0)], after.xyz[rows]) * scale.per_radian
    lon, lat = after.lon[rows].tolist(), after.lat[rows].tolist()
    words = in_words(lon, lat, over, scale)
    return [
        {
            "name": after.names[row],
            "longitude": east,
            "latitude": north,
            "moved": move if origin >= 0 else None,
            "place": place,
        }
        for row, origin, move, east, north, place in zip(
            rows, origins, moves.tolist(), lon, lat, words, strict=True
        )
    ]


def show_gaps(gaps: list[Record], k: int, scale: Scale) -> None:
    rows = [
        (
            str(rank),
            f"{readable(gap['distance'])} {scale.unit}",
            *_where(gap),
            _around(gap["sites"]),
        )
        for rank, gap in enumerate(gaps, 1)
    ]
    which = "the sites around them" if k == 1 else f"their {nth_nearest(k)} sites"
    if rows:
        terminal.show_list(f"The largest gaps, and {which}", rows, flush_right=(0, 1))


def show_gains(ranked: list[Record], law: NearestSiteDistance, scale: Scale) -> None:
    over = law.domain
    for each in ranked:
        rows = [
            (str(rank), f"+{over.amount(gap['gain'])}", *_where(gap))
            for rank, gap in enumerate(each["gaps"], 1)
        ]
        reach = f"{each['within']:,g} {scale.unit}{of_sites(law.k)}"
        title = f"Where a new site brings the most {over.counts} within {reach}, after those above"
        if rows:
            terminal.show_list(title, rows, flush_right=(0, 1))


def show_changes(changes: list[Record], scale: Scale) -> None:
    rows = [
        (change["name"], _move(change["moved"], scale), *_where(change))
        for change in changes[:_MOST_CHANGES]
    ]
    part = f" (the first {len(rows)} of {len(changes):,}; --json has all)"
    if rows:
        terminal.show_list("New and moved sites" + part * (len(rows) < len(changes)), rows)


def _where(record: Record) -> tuple[str, str]:
    return position(record["longitude"], record["latitude"], 4), record["place"] or ""


def _around(names: list[str]) -> str:
    rest = len(names) - _MOST_NAMES
    return "; ".join(names[:_MOST_NAMES]) + f" and {rest:,} more" * (rest > 0)


def _move(distance: float | None, scale: Scale) -> str:
    return "new" if distance is None else f"moved {readable(distance)} {scale.unit}"
