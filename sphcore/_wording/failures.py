"""The worst failures, of one site and of two, as sentences and lists."""

from __future__ import annotations

from typing import NamedTuple

from sphcore._study.failures import Loss, worst_losses
from sphcore._study.study import Study
from sphcore._tables import heading, table_csv
from sphcore._text import percent, shortened
from sphcore._wording.reach import amount_text, loss_phrase

MOST_PAIRED = 20_000  # sites, for a page or a report; more would keep its reader waiting
_SHOWN = 5


class FailureRow(NamedTuple):
    sites: list[tuple[int, str]]  # each one's index and name
    lost: str
    left: str


class FailureList(NamedTuple):
    title: str
    sentence: str
    rows: list[FailureRow]


def failure_sentence(study: Study, loss: Loss) -> str:
    if not loss.lost:
        which = "site fails" if len(loss.sites) == 1 else "two sites fail"
        return f"No cover is lost, whichever {which}."
    names = " and ".join(shortened(name, 60) for name in loss.names)
    return f"Without {names}, {loss_phrase(study, loss.lost)}, which leaves {percent(loss.share)}."


def failure_lists(study: Study) -> list[FailureList]:
    found = []
    for title, losses in zip(("If one fails", "If two fail"), _losses(study), strict=False):
        rows = [
            FailureRow(
                [(site, shortened(name, 60)) for site, name in zip(*loss[:2], strict=True)],
                amount_text(study, loss.lost),
                percent(loss.share),
            )
            for loss in losses
            if loss.lost
        ]
        found.append(FailureList(title, failure_sentence(study, losses[0]), rows))
    if len(study.sites) > MOST_PAIRED:
        text = (
            f"Pairs are weighed here for up to {MOST_PAIRED:,} sites. The command line takes more."
        )
        found.append(FailureList("If two fail", text, []))
    return found


def failures_csv(study: Study) -> bytes:
    lost = heading("area_lost", study.unit, 2) if study.over.area else "weight_lost"
    rows = (
        [*(*loss.names, "")[:2], loss.lost, loss.share]
        for losses in _losses(study)
        for loss in losses
        if loss.lost
    )
    return table_csv(["site", "second_site", lost, "share_left"], rows)


def _losses(study: Study) -> list[list[Loss]]:
    counts = (1, 2) if 1 < len(study.sites) <= MOST_PAIRED else (1,)
    return [worst_losses(study, count, _SHOWN) for count in counts]
