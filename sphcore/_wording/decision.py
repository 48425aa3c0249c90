"""A decision in words: its question, its answer, how sure that is, and the order of building."""

from __future__ import annotations

from typing import NamedTuple

from sphcore._siting.decision import Decision
from sphcore._study.options import decision_of
from sphcore._study.study import Study, scale_of
from sphcore._tables import csv_with_columns, heading
from sphcore._text import (
    amount_of_money,
    counted,
    listed,
    of_sites,
    percent,
    readable,
    round_up,
    shortened,
    to_kth,
)
from sphcore._wording.phrases import limit_text
from sphcore._wording.places import places_of, site_name
from sphcore._wording.reach import amount_text
from sphcore._wording.subject import Subject

MOST_NUMBERED = 200
_NO_PROOF = {
    "sample": "the choice was made on a sample of the region",
    "search": "it comes from a search, and a better one may exist",
    "stopped": "the work was stopped before any bound was known",
}


class StepRow(NamedTuple):
    name: str
    place: str
    position: str
    gain: str
    after: str
    cost: str  # the running total; empty if there are no costs
    is_upgrade: bool  # among others that are new


class Verdict:
    """Of a decision about a study's sites, in the study's unit."""

    def __init__(self, study: Study, decision: Decision) -> None:
        self.study, self.decision, self._scale = study, decision, scale_of(study)
        self._is_cover = decision.goal == "coverage"
        self.factor = 1 if self._is_cover else self._scale.per_radian / decision.radius

    @property
    def title(self) -> str:
        """Of the goal's figure, as "Within 25 km" or "Mean distance"."""
        return self._figure.removeprefix("the ").removeprefix("share ").capitalize()

    def text(self, figure: float) -> str:
        return percent(figure) if self._is_cover else self._scale.length(figure * self.factor)

    @property
    def question(self) -> str:
        decision, (whole, kept) = self.decision, self.decision.counts
        if decision.target is not None:
            which = "fewest" if decision.spent is None else "cheapest"
            return f"Which are the {which} sites that bring {self._figure} to {self._target}?"
        aim, picked = f"to make {self._figure} least", counted(decision.picked, "site")
        if self._is_cover:
            aim = f"to bring the most {self.study.over.counts} {self._within}"
        verb = "added" if decision.way == "add" else "chosen"
        if decision.upgraded:
            verb = "upgraded" if decision.upgraded == decision.picked else "added or upgraded"
        if decision.budget is not None:
            budget = amount_of_money(decision.budget)
            return f"Which sites should be {verb} on a budget of {budget}, {aim}?"
        if decision.way == "move":
            return f"Where should the sites stand, {aim}?"
        if decision.way == "choose":
            return f"Which {kept:,} of the {whole:,} sites should be chosen, {aim}?"
        if decision.offered:
            return f"Which {picked if decision.picked > 1 else 'site'} should be {verb}, {aim}?"
        return f"Where should {picked} be added, {aim}?"

    @property
    def answer(self) -> str:
        decision, figure, (before, after) = self.decision, self._figure, self._texts_apart()
        if decision.way == "choose":
            some = f"{decision.counts[1]:,} of the {decision.counts[0]:,} sites"
            text = f"With {some}, {figure} is {after}; with all, it is {before}."
        elif decision.after == decision.before:
            text = f"{figure[0].upper()}{figure[1:]} stays at {after}."
        elif self._is_cover:
            more = self._more(decision.after - decision.before)
            text = f"With {self.action}, {figure} rises from {before} to {after}: {more}."
        else:
            text = f"With {self.action}, {figure} falls from {before} to {after}."
        if decision.spent is None:
            return text
        return f"{text} That costs {amount_of_money(decision.spent)}."

    @property
    def action(self) -> str:
        """As "10 upgrades"."""
        decision = self.decision
        if decision.way == "choose":
            return counted(decision.counts[1], "chosen site")
        if decision.way == "move":
            return "the sites moved"
        more = "more " if decision.is_further else ""
        parts = (decision.added, f"{more}new site"), (decision.upgraded, f"{more}upgrade")
        text = " and ".join(counted(*part) for part in parts if part[0]) or "no new site"
        if not decision.new_reach:
            return text
        return f"{text} {'of' if decision.added else 'to'} {self._length(decision.new_reach)}"

    @property
    def name(self) -> str:
        """For the layout as an option."""
        return self.action.removeprefix("the ").capitalize()

    @property
    def aim(self) -> str:
        """What it was chosen for, in a few words."""
        decision, aim = self.decision, self.title[0].lower() + self.title[1:]
        if decision.target is not None:
            return f"{aim}: {self._target}"
        if decision.budget is not None:
            return f"{aim}, budget {amount_of_money(decision.budget)}"
        return aim

    @property
    def order_notes(self) -> list[str]:
        """How to read the order of building."""
        decision, sites = self.decision, self.study.sites
        price = "" if decision.spent is None else ", for its cost,"
        notes = [
            f"Each adds the most{price} to those above it. The first few need not be the best few."
        ]
        if decision.way == "choose" and decision.locked:
            rest = sorted(set(range(len(sites))).difference(step.site for step in decision.steps))
            names = listed([site_name(sites, site) for site in rest], 5)
            notes.insert(0, f"Locked, and so counted before these: {names}.")
        return notes

    @property
    def axis_title(self) -> str:
        if self._is_cover:
            return "share covered (%)"
        return f"{'mean' if self.decision.goal == 'mean' else 'largest'} ({self.study.unit})"

    @property
    def proof(self) -> str:
        decision = self.decision
        if decision.way == "add" and not decision.picked:
            return ""
        if decision.proof in _NO_PROOF:
            return f"This is not proven to be the best: {_NO_PROOF[decision.proof]}."
        fewer = "no fewer sites" if decision.spent is None else "no cheaper choice"
        if decision.proof == "proven":
            better = f"{self._rivals} {'covers more' if self._is_cover else 'does better'}"
            least = "" if decision.target is None else f"{fewer} can meet the target, and "
            return f"Proven best: {least}{better}."
        gap = self.factor * abs((decision.bound or 0) - decision.after)
        text = f"Not proven best, but {self._rivals} {_margin(self.study, decision.goal, gap)}."
        if decision.target is None:
            return text
        proven = "proven" if decision.is_cheapest else "not proven"
        return f"{text} It is {proven} that {fewer} can meet the target."

    @property
    def _rivals(self) -> str:
        """The choices that a proof or a bound is about."""
        decision = self.decision
        size = decision.counts[1] if decision.way == "choose" else decision.picked
        limit = "" if decision.way == "move" else f" of {size:,}"
        if decision.budget is not None:
            limit = " within the budget"
        elif decision.target is not None and decision.spent is not None:
            limit = " at that cost"
        pool = "sites" if decision.way == "choose" else counted(decision.offered, "candidate")
        pool += f" ({shortened(decision.among, 80)})" if decision.among else ""
        rules = [f"the {decision.locked:,} locked"] if decision.locked else []
        rules += (
            [f"a separation of {self._length(decision.separation)}"] if decision.separation else []
        )
        keeps = f" that keeps {' and '.join(rules)}" if rules else ""
        return f"no choice{limit} among the {pool}{keeps}"

    def steps(self, most: int | None = None) -> list[StepRow]:
        steps, study, spent = self.decision.steps[:most], self.study, self._sunk
        rows, places = [], places_of(Subject(study), [step.site for step in steps])
        for step, place in zip(steps, places, strict=True):
            spent += step.cost or 0
            gain = "–" if step.gain is None else self._gain(step.gain)
            after = "–" if step.after is None else self._running(step.after)
            cost = "" if step.cost is None else amount_of_money(spent)
            rows.append(
                StepRow(
                    site_name(study.sites, step.site),
                    *place,
                    gain,
                    after,
                    cost,
                    step.is_upgrade and self.decision.added > 0,
                )
            )
        return rows

    @property
    def gain_heading(self) -> str:
        return f"{self.study.over.heading} gained" if self._is_cover else "Change"

    def steps_csv(self) -> bytes:
        study, steps, unit = self.study, self.decision.steps, self.study.unit
        rows, sites = [step.site for step in steps], study.sites
        figure = "share" if self._is_cover else heading(self.decision.goal, unit)
        change = "new" if self.decision.way == "add" else "chosen"

        def scaled(name: str, factor: float) -> list[float | None]:
            return [
                None if (x := getattr(step, name)) is None else float(f"{x * factor:.12g}")
                for step in steps
            ]

        own: dict[str, list] = {
            "order": list(range(1, len(steps) + 1)),
            "name": [sites.names[row] for row in rows],
            "latitude": sites.lat[rows].tolist(),
            "longitude": sites.lon[rows].tolist(),
            "change": ["upgrade" if step.is_upgrade else change for step in steps],
            f"gain_in_{figure}": scaled("gain", self.factor),
            f"{figure}_after": scaled("after", self.factor),
        }
        if self._is_cover:
            amount = heading("area_gained", unit, 2) if study.over.area else "weight_gained"
            own[amount] = scaled("gain", study.law.total)
        if self.decision.spent is not None:
            own["cost"] = scaled("cost", 1)
        return csv_with_columns(own, sites.columns.take(rows))

    @property
    def _target(self) -> str:
        target = self.decision.target or 0
        return f"{100 * target:g}%" if self._is_cover else self._length(target)

    @property
    def _sunk(self) -> float:
        return (self.decision.spent or 0) - sum(step.cost or 0 for step in self.decision.steps)

    @property
    def _within(self) -> str:
        within = self.decision.within * self._scale.per_radian / self.decision.radius
        return f"within {limit_text(within or None, self._scale)}{of_sites(self.decision.k)}"

    @property
    def _figure(self) -> str:
        if self._is_cover:
            return f"the share {self._within}"
        which = "mean" if self.decision.goal == "mean" else "largest"
        return f"the {which} distance{to_kth(self.decision.k)}"

    def _length(self, distance: float) -> str:
        return self._scale.distance(distance / self.decision.radius, trim=True)

    def _texts_apart(self) -> tuple[str, str]:
        """With more digits, where the usual ones would hide the change."""
        ends = self.decision.before, self.decision.after
        step = abs(ends[1] - ends[0])
        if self._is_cover and 0 < step < 0.01 and max(ends) < 0.9999:
            digits = 2 if step > 0.0005 else 4
            return f"{ends[0]:.{digits}%}", f"{ends[1]:.{digits}%}"
        return self.text(ends[0]), self.text(ends[1])

    def _running(self, figure: float) -> str:
        """Steps of less than a point need another digit."""
        is_fine = self._is_cover and any(
            0 < (step.gain or 0) < 0.002 for step in self.decision.steps
        )
        return f"{figure:.2%}" if is_fine and 1e-4 < figure < 0.9999 else self.text(figure)

    def _gain(self, gain: float) -> str:
        if not gain:
            return "0"
        if self._is_cover:
            return f"+{amount_text(self.study, gain * self.study.law.total)}"
        return f"−{self._scale.length(gain * self.factor)}"

    def _more(self, gain: float) -> str:
        amount, counts = (
            amount_text(self.study, gain * self.study.law.total),
            self.study.over.counts,
        )
        if counts == "area":
            return f"{amount} more"
        if counts == "weight":
            return f"a weight of {amount} more"
        return "1 more point" if (amount, counts) == ("1", "points") else f"{amount} more {counts}"


def chosen_sites(study: Study) -> list[int]:
    """Those that a map numbers, in their order of building."""
    decision = decision_of(study)
    return [step.site for step in decision.steps[:MOST_NUMBERED]] if decision else []


def standing(study: Study, goal: str, figure: float, bound: float | None) -> str:
    """While the work goes on. Distances are in the study's unit."""
    text = f"{figure:.2%}" if goal == "coverage" else scale_of(study).length(figure)
    if bound is None:
        return f"Best so far: {text}"
    return f"Best so far: {text}; no choice {_margin(study, goal, abs(bound - figure))}"


def _margin(study: Study, goal: str, gap: float) -> str:
    """What follows "no choice". It is rounded up, so that it stays true."""
    gap = round_up(max(gap, 1e-12) * (100 if goal == "coverage" else 1))
    if goal == "coverage":
        return f"covers more than {readable(gap, 2).removesuffix('.0')} points more"
    return f"is more than {scale_of(study).length(gap, trim=True)} better"
