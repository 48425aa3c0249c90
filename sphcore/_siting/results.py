"""The finished layout: named `Sites` in the order given, and what a user should know of them."""

from itertools import count

import numpy as np
from scipy.spatial import KDTree

from sphcore._columns.columns import Columns
from sphcore._geometry.vectors import Flags, Floats, Ints, norm, to_lonlat
from sphcore._laws.nearest import NearestSiteDistance, QuietLaw
from sphcore._planning.constraints import Anywhere
from sphcore._planning.stacks import STACK_WIDTH, Stacks
from sphcore._sites import Sites, given_names
from sphcore._siting.task import Offers, Task
from sphcore._text import counted, nth_nearest

_MOST_MATCHED = 400  # an optimal assignment takes cubic time
_MOST_NAMED = 12
_CLOSE = 0.01  # of the mean distance


def layout_of(task: Task, picks: Offers) -> tuple[Sites, Floats, Ints]:
    """The sites, the reach of each in radians, and by pick the site that it has become."""
    sites, reach, candidates = task.sites, task.reach.copy(), task.candidates
    if task.way == "choose":
        kept = np.union1d(np.flatnonzero(task.stays), picks.row)
        return sites[kept], reach[kept], kept.searchsorted(picks.row)
    if task.way == "move":
        rows, free = np.flatnonzero(~task.stays), picks.xyz.copy()
        for kind in np.unique(picks.kind):
            own, places = task.kinds == kind, picks.xyz[picks.kind == kind]
            free[own] = places[_pairing(sites.xyz[rows[own]], places)]
        return with_moved(sites, rows, free, candidates), reach, rows
    is_new, placed = picks.replaces < 0, picks.replaces.copy()
    if candidates is not None and not is_new.all():
        sites = _with_upgrades(sites, placed[~is_new], candidates, picks.row[~is_new])
    reach[placed[~is_new]] = picks.reach[~is_new]
    placed[is_new] = len(sites) + np.arange(is_new.sum())
    sites = with_added(sites, picks.xyz[is_new], candidates) if is_new.any() else sites
    return sites, np.append(reach, picks.reach[is_new]), placed


def _with_upgrades(given: Sites, sites: Ints, candidates: Sites, rows: Ints) -> Sites:
    """Each takes its candidate's name and values, and keeps its own where that has none."""
    source, names, labels = np.arange(len(given)), list(given.names), given_names(candidates)
    source[sites] = len(given) + np.arange(len(sites))
    for site, row in zip(sites, rows, strict=True):
        names[site] = labels[row] or names[site]
    both = Columns.join(given.columns, candidates.columns.take(rows))
    own, theirs = both.take(slice(len(given))), both.take(source)
    columns = {name: np.where(theirs.texts(name) == "", own[name], theirs[name]) for name in both}
    return Sites(given.xyz, given.lon, given.lat, names, Columns(columns, len(given)))


def with_added(given: Sites, free: Floats, candidates: Sites | None) -> Sites:
    taken = set(given.names)
    chosen = [""] * len(free)
    columns = Columns(count=len(free))
    if candidates is not None:
        rows = _rows_in(candidates, free)
        columns = candidates.columns.take(rows)
        labels, names = given_names(candidates), candidates.names
        # An unnamed candidate is called "Site 3", which an unnamed network may hold already.
        chosen = [names[row] if labels[row] or names[row] not in taken else "" for row in rows]
    taken.update(chosen)
    fresh = (name for number in count(1) if (name := f"New {number}") not in taken)
    lon, lat = _degrees(free, candidates)
    return Sites(
        np.concatenate([given.xyz, free]),
        np.concatenate([given.lon, lon]),
        np.concatenate([given.lat, lat]),
        [*given.names, *(name or next(fresh) for name in chosen)],
        Columns.join(given.columns, columns),
    )


def with_moved(given: Sites, rows: Ints, free: Floats, candidates: Sites | None) -> Sites:
    moved = (free != given.xyz[rows]).any(axis=1)
    rows, free = rows[moved], free[moved]
    xyz, lon, lat = given.xyz.copy(), given.lon.copy(), given.lat.copy()
    xyz[rows] = free
    lon[rows], lat[rows] = _degrees(free, candidates)
    return Sites(xyz, lon, lat, given.names, given.columns)


def _pairing(old: Floats, new: Floats) -> Ints:
    """For each old position a new one, so that they travel least. Large sets are halved."""
    from scipy.optimize import linear_sum_assignment

    if len(old) <= _MOST_MATCHED:
        return linear_sum_assignment(norm(old[:, None] - new) ** 2)[1]
    axis, pairing = np.ptp(new, axis=0).argmax(), np.empty(len(old), dtype=np.intp)
    halves = (np.array_split(np.argsort(points[:, axis]), 2) for points in (old, new))
    for before, after in zip(*halves, strict=True):
        pairing[before] = after[_pairing(old[before], new[after])]
    return pairing


def _rows_in(candidates: Sites, free: Floats) -> Ints:
    return KDTree(candidates.xyz, balanced_tree=False).query(free)[1]


def _degrees(free: Floats, candidates: Sites | None) -> tuple[Floats, Floats]:
    """A candidate keeps the digits of its file."""
    if candidates is None:
        return to_lonlat(free)
    rows = _rows_in(candidates, free)
    return candidates.lon[rows], candidates.lat[rows]


def idle_count(law: NearestSiteDistance, sites: Ints) -> int:
    """How many of those sites are not among the k nearest of any place."""
    idle = law.cell_areas()[sites] == 0
    for k in range(1, law.k):
        if idle.any():
            idle &= (
                QuietLaw(law.sites, law.domain, k=k, ellipsoid=law.ellipsoid).cell_areas()[sites]
                == 0
            )
    return int(idle.sum())


def stack_notes(sites: Sites, placed: Flags, law: NearestSiteDistance) -> list[str]:
    """A sentence on the `placed` sites that stand with another, if any do."""
    width = max(_CLOSE * law.mean() / law.radius, STACK_WIDTH)
    leader = Stacks(sites.xyz[:0], Anywhere(), law.k).leaders(sites.xyz, width)
    shared = np.intersect1d(leader[placed], np.flatnonzero(np.bincount(leader) > 1))
    if not len(shared):
        return []
    total = np.isin(leader, shared).sum()
    which = f"{total:,} sites end up together, at {counted(len(shared), 'place')}"
    if total <= _MOST_NAMED:
        names = sites.names
        stacks = ([names[row] for row in np.flatnonzero(leader == first)] for first in shared)
        which += ": " + "; ".join(f"{', '.join(rest)} and {last}" for *rest, last in stacks)
    return [
        f"{which}. That often suits the distance to the {nth_nearest(law.k)} site. "
        "They are kept just apart, so that each counts."
    ]
