"""The sites' own reach and capacity in a saved layout, with what the baseline needs for its own."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from sphcore._columns.columns import Columns
from sphcore._errors import InputError
from sphcore._planning.capacity import Capacity
from sphcore._planning.reach import Reach
from sphcore._rows import Rows
from sphcore._saved.limits import Limits
from sphcore._saved.rows import as_lists, checked_columns
from sphcore._sites import Sites, repeats_of, with_repeats


def rule_members(
    reach: Reach | None, capacity: Capacity | None = None, baseline: Sites | None = None
) -> dict[str, Any]:
    """Those of the stamp. The baseline's sites and their repeats keep the rules' columns."""
    rules = {"reach": reach, "capacity": capacity}
    members: dict[str, Any] = {key: rule.saved() for key, rule in rules.items() if rule}
    names = {reach.column, reach.own_column} if reach else set()
    names |= capacity.columns if capacity else set()
    if baseline and (names := names & baseline.columns.keys()):
        members["baseline_rows"] = saved_rows_of(baseline, sorted(names))
    return members


def saved_rows_of(sites: Sites, names: Iterable[str]) -> dict[str, Any]:
    """Those columns, for the sites and then for their repeats."""
    repeats, site = repeats_of(sites)
    columns = Columns.join(sites.columns, repeats.columns)
    kept = Columns({name: columns[name] for name in names})
    return {"repeats": site.tolist(), "columns": as_lists(kept)}


def reach_of(stamp: dict[str, Any], sites: Sites) -> Reach | None:
    return Reach.from_saved(stamp["reach"], sites.columns) if "reach" in stamp else None


def capacity_of(stamp: dict[str, Any]) -> Capacity | None:
    return Capacity.from_saved(stamp["capacity"]) if "capacity" in stamp else None


def with_saved_rows(baseline: Sites, saved: dict[str, Any] | None, limits: Limits) -> Sites:
    if not saved:
        return baseline
    count, site = len(baseline), np.array(saved["repeats"], dtype=np.intp)
    if site.ndim != 1 or not ((site >= 0) & (site < count)).all():
        raise InputError("The baseline's rows are incomplete.")
    columns = checked_columns(saved["columns"], count + len(site), limits)
    rows = Rows.of(baseline).take(np.append(np.arange(count), site))._replace(columns=columns)
    sites, repeats = (rows.take(part) for part in np.split(np.arange(columns.count), [count]))
    return with_repeats(sites.sites(), repeats.as_repeats())
