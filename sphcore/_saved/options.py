"""Layouts that are kept side by side, and the decision behind each, in a saved layout."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from sphcore._errors import InputError
from sphcore._limits import MAX_OPTIONS
from sphcore._saved.limits import Limits, check_count
from sphcore._saved.reach import reach_of, rule_members, saved_rows_of, with_saved_rows
from sphcore._saved.record import NAMED, Option, Record
from sphcore._saved.site_lists import as_site_lists, from_site_lists
from sphcore._search.goals import GOALS
from sphcore._sites import Sites, in_degrees
from sphcore._siting.decision import PROOFS, WAYS, Decision, Step


def option_members(record: Record, known: Sites | None) -> dict[str, Any]:
    """Those of the stamp. Sites that the `known` ones have too are only counted."""
    options = [
        {
            "name": option.name,
            "sites": None
            if option.sites is record.baseline
            else as_site_lists(option.sites, known),
            "rows": saved_rows_of(option.sites, option.sites.columns),
            "where": option.where,
            **rule_members(option.reach),
            "decision": _saved(option.decision),
        }
        for option in record.options
    ]
    members = {"options": options, "decision": _saved(record.decision), "names": record.names}
    return {key: value for key, value in members.items() if value}


def with_options(record: Record, stamp: dict[str, Any], limits: Limits) -> Record:
    options, baseline = [], record.baseline
    check_count(len(stamp.get("options", ())), MAX_OPTIONS, "options")
    for saved in stamp.get("options", ()):
        if saved["sites"]:
            lists = from_site_lists(saved["sites"], record.sites, limits.sites)
            sites = with_saved_rows(in_degrees(Sites.from_lonlat(*lists)), saved["rows"], limits)
        elif record.baseline:
            sites = baseline = with_saved_rows(record.baseline, saved["rows"], limits)
        else:
            raise InputError("One of its options has no sites.")
        where = {str(key): tuple(map(str, texts)) for key, texts in saved["where"].items()}
        origin = where, _decision(saved["decision"]), reach_of(saved, sites)
        options.append(Option(str(saved["name"]), sites, *origin))
    names = {key: str(name) for key, name in stamp.get("names", {}).items() if key in NAMED}
    if options and not baseline:
        raise InputError("It has options, but no baseline.")
    decision = _decision(stamp.get("decision"))
    return replace(
        record, baseline=baseline, options=tuple(options), decision=decision, names=names
    )


def _saved(decision: Decision | None) -> dict[str, Any] | None:
    return decision and decision._asdict()


def _decision(saved: dict[str, Any] | None) -> Decision | None:
    if not saved:
        return None
    found = Decision(**saved)
    steps = tuple(Step(*step) for step in found.steps)
    counts = (
        *found.counts,
        found.k,
        found.offered,
        found.stamp,
        found.picked,
        found.upgraded,
        found.locked,
    )
    figures = [
        found.radius,
        found.within,
        found.before,
        found.after,
        found.separation,
        found.new_reach,
    ]
    optional = [found.bound, found.target, found.budget, found.spent]
    optional += [x for step in steps for x in (step.gain, step.after, step.cost)]
    if not (
        (found.goal in GOALS and found.way in WAYS and found.proof in PROOFS)
        and all(type(count) is int for count in counts)
        and all(map(math.isfinite, [*figures, *(x for x in optional if x is not None)]))
        and all(type(step.site) is int and 0 <= step.site < found.counts[1] for step in steps)
        and found.radius > 0
        and isinstance(found.among, str)
        and (found.bound is not None or found.proof != "bound")
    ):
        raise InputError("Its decision is incomplete.")
    return found._replace(steps=steps, counts=(found.counts[0], found.counts[1]))
