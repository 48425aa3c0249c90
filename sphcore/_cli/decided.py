"""What `optimize` prints."""

from typing import Any

from sphcore._cli import places, terminal
from sphcore._sites import Sites
from sphcore._siting.curve import Point
from sphcore._siting.decision import Decision
from sphcore._study.study import Study
from sphcore._text import of_sites, readable, to_kth
from sphcore._wording.decision import Verdict
from sphcore._wording.phrases import limit_in_full
from sphcore._wording.subject import Subject

_MOST_STEPS = 50  # in a list for people


def show_json(before: Sites, after: Study, decision: Decision, curve: list[Point]) -> None:
    sites, over = after.sites, after.over
    found: dict[str, Any] = {"goal": decision.goal, "k": decision.k, "unit": after.unit}
    found |= {"sites": len(sites), "added": decision.added, "upgraded": decision.upgraded}
    found |= {"before": decision.before, "after": decision.after}
    is_counted = decision.goal == "coverage" and not over.area
    if is_counted:
        found["weight_gained"] = (decision.after - decision.before) * over.total
    if decision.spent is not None:
        found["cost"] = decision.spent
    found |= {"proven": decision.proof == "proven", "bound": decision.bound}
    found["steps"] = [
        step._asdict()
        | {"longitude": float(sites.lon[step.site]), "latitude": float(sites.lat[step.site])}
        | ({"weight_gained": (step.gain or 0) * over.total} if is_counted else {})
        for step in decision.steps
    ]
    found["changes"] = places.change_records(Subject(after), before)
    terminal.show_json(found | ({"curve": [point._asdict() for point in curve]} if curve else {}))


def show(before: Sites, after: Study, decision: Decision, curve: list[Point]) -> None:
    subject, verdict, over = Subject(after), Verdict(after, decision), after.over
    is_cover, k = decision.goal == "coverage", decision.k

    def in_full(figure: float) -> str:
        return f"{figure:.3%}" if is_cover else f"{readable(figure, 6)} {after.unit}"

    rows = [("Before", in_full(decision.before)), ("After", in_full(decision.after))]
    if is_cover and not over.area and decision.way != "choose":
        gained = (decision.after - decision.before) * over.total
        rows.append((f"{over.heading} gained", over.amount(gained)))
    title = f"Goal: {decision.goal}"
    if k > 1 and is_cover:
        title += f" within {limit_in_full(decision.within or None, subject.scale)}{of_sites(k)}"
    elif k > 1:
        title += f" distance{to_kth(k)}"
    count = (
        ("Sites kept", len(after.sites))
        if decision.way == "choose"
        else ("Sites added", decision.added)
    )
    counts = [count, *([("Sites upgraded", decision.upgraded)] if decision.upgraded else [])]
    terminal.show_figures(title, [*rows, *((name, f"{number:,}") for name, number in counts)])
    places.show_changes(subject, before)
    terminal.show_list(
        verdict.question, [[text] for text in (verdict.answer, verdict.proof) if text]
    )
    if steps := verdict.steps(_MOST_STEPS):
        headings = "", "Site", verdict.gain_heading, verdict.title, "Spent" if steps[0].cost else ""
        listed = [
            (str(n), row.name, row.gain, row.after, row.cost) for n, row in enumerate(steps, 1)
        ]
        part = (
            f" (the first {len(steps)}; --json has all)" if len(steps) < len(decision.steps) else ""
        )
        terminal.show_list(f"In order of building{part}", [headings, *listed], (0, 2, 3, 4))
    if curve:
        best = [
            (f"{n:,}", in_full(x), "proven" if proven else "not proven") for n, x, proven in curve
        ]
        terminal.show_list("The best for each number of sites", best, (0, 1))
