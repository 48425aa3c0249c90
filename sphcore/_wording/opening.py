"""How a report opens: the question, the answer, and what the data are called."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from sphcore._domains.cautions import with_preposition
from sphcore._domains.domain import origin_of
from sphcore._study.study import record_of
from sphcore._text import counted, of_sites
from sphcore._wording.decision import Verdict
from sphcore._wording.headline import Figure
from sphcore._wording.phrases import NO_CHANGE, limit_text
from sphcore._wording.places import is_cover_asked
from sphcore._wording.subject import Subject


class Opening(NamedTuple):
    question: str
    answer: str
    proof: str = ""


class Source(NamedTuple):
    title: str
    called: str  # never a file's name
    origin: str  # a file's name, or that of built-in data


def opening(subject: Subject, figures: list[Figure], verdict: Verdict | None) -> Opening:
    if verdict:
        return Opening(verdict.question, verdict.answer, verdict.proof)
    study, over, (mean, _, _, largest, *shares) = subject.study, subject.study.over, figures
    sites = f"the {subject.nearest} of {counted(len(study.sites), 'site')}"
    question = f"How far is it to {sites if len(study.sites) > 1 else 'the one site'}?"
    answer, lead = f"The mean distance is {mean.text}, and the largest is {largest.text}.", mean
    if shares and is_cover_asked(study):
        lead = shares[-1 if subject.cover else 0]
        within = f"within {limit_text(subject.limits[-1 if subject.cover else 0], subject.scale)}"
        question = (
            f"How much of {over.whole} is"
            if over.counts in ("area", "weight")
            else f"How many {over.counts} are"
        )
        question += f" {within}{of_sites(study.k) or ' of a site'}?"
        verb = "is" if over.counts in ("area", "weight") else "are"
        answer = f"{lead.text} of {over.whole} {verb} {within}{of_sites(study.k)}. {answer}"
    if lead.change and lead.change != NO_CHANGE:
        answer += f" The baseline’s {'mean' if lead is mean else 'share'} is {lead.baseline}."
    return Opening(question, answer)


def sources(subject: Subject, names: Mapping[str, str]) -> list[Source]:
    study, over, record = subject.study, subject.study.over, record_of(subject.study)
    count, cut_to = f"{len(study.sites):,}", origin_of(over).cut_to
    region = subject.region.name
    if not (over.area or over.spec):
        region = (
            f"{over.whole} {with_preposition(cut_to)}" if cut_to and cut_to.spec else over.whole
        )
    elif not over.spec:
        region = subject.scale.amount(over.area)
    found = [
        Source("Sites", _called(names, "sites", count), record.label),
        Source("Measured over", _called(names, "over", region), subject.region.name),
    ]
    if (districts := study.districts) is not None:
        usual = districts.name if districts.spec else f"{len(districts):,}"
        found.append(Source("Districts", _called(names, "districts", usual), districts.name))
    return [*found, *([Source("Baseline", "", record.baseline_label)] if study.baseline else [])]


def _called(names: Mapping[str, str], key: str, usual: str) -> str:
    return f"{names[key]} ({usual})" if names.get(key) else usual
