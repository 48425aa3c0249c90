"""The most people that sites with capacities can serve: a maximum flow, and its minimum cut.

Who goes where is not unique, so it is never given. The total is, and so is the least set of sites
that hold it back. docs/method.md explains both.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from sphcore._cover.groups import joined
from sphcore._errors import InputError
from sphcore._geometry.groups import linked_groups, sums_by
from sphcore._geometry.vectors import Flags, Floats

MOST_LINKS = 10_000_000  # from a group of points to a site; the flow then takes under 2 GB
_WHOLE = 2**29  # SciPy's flows are 32-bit whole numbers, and an edge may carry two such
_TOLERANCE, _MOST_ROUNDS = 1e-13, 12


class Shortage(NamedTuple):
    """Full sites, linked by the people who can reach no others. It is short by what is left."""

    sites: tuple[int, ...]
    people: float
    capacity: float

    @property
    def short(self) -> float:
        return self.people - self.capacity


def unserved(
    table: sparse.csr_array, weights: Floats, capacity: Floats
) -> tuple[float, list[Shortage]]:
    """The least weight within reach that must go without, and the shortages, the largest first.

    `table` has a row for each point, and a column for each site that may reach it.
    """
    reached = np.flatnonzero((np.diff(table.indptr) > 0) & (weights > 0))
    if not len(reached):
        return 0.0, []
    first, group = joined(table, reached, np.zeros(len(weights), dtype=np.intp))
    if (links := int(np.diff(table.indptr)[first].sum())) > MOST_LINKS:
        raise InputError(
            f"To find who can be served would take {links:,} pairs of a site and a group of points."
            f" The limit is {MOST_LINKS:,}: 2 GB. Use a shorter reach, or a coarser grid.",
            kind="too many pairs",
            limit=MOST_LINKS,
        )
    flow = _Flow(table[first], sums_by(group, weights[reached], len(first)), capacity)
    return flow.solve()


class _Flow:
    """From a source to each group, along its links to sites, and from those to a sink."""

    def __init__(self, table: sparse.csr_array, need: Floats, capacity: Floats) -> None:
        self.need, self.capacity, self.groups = need, capacity, len(need)
        self.group: np.ndarray = np.arange(len(need), dtype=np.int32).repeat(np.diff(table.indptr))
        self.site, self.sent = table.indices.astype(np.int32), np.zeros(table.nnz)
        self.source = len(need) + len(capacity)  # the groups are numbered first, and then the sites

    def solve(self) -> tuple[float, list[Shortage]]:
        """Each round sends what the last left, in finer whole numbers. A cut bounds the rest."""
        total = float(self.need.sum())
        short, gap = 0.0, total
        for _ in range(_MOST_ROUNDS):
            step = self._send(gap)
            short = max(short, self._short(self._behind(step)))
            gap = total - short - float(self.sent.sum())
            if gap <= _TOLERANCE * total:
                break
        noise = 2 * max(gap, _TOLERANCE * total)  # what is exactly full must not seem short
        found = [each for each in self._shortages(self._behind(noise)) if each.short > noise]
        return short * (short > noise), sorted(found, key=lambda each: -each.short)

    def _send(self, gap: float) -> float:
        """As much more as whole steps allow. The step, a power of two, keeps counts exact."""
        room = (self.capacity - sums_by(self.site, self.sent, len(self.capacity))).clip(0, gap)
        waiting, used = self._waiting.clip(0, gap), np.flatnonzero(self.sent)
        step = 2.0 ** np.ceil(np.log2(max(waiting.max(), room.max(), gap / _WHOLE) / _WHOLE))
        site, groups, sink = self.site + self.groups, np.arange(self.groups), self.source + 1
        graph = self._graph(
            (self.source, groups, waiting // step),
            (self.group, site, _WHOLE),
            (site[used], self.group[used], (self.sent[used] // step).clip(0, _WHOLE)),
            (np.arange(self.groups, self.source), sink, room // step),
        )
        flow = csgraph.maximum_flow(graph, self.source, sink).flow
        self.sent += step * np.ravel(flow[self.group, site])
        return float(step)

    @property
    def _waiting(self) -> Floats:
        return self.need - sums_by(self.group, self.sent, self.groups)

    def _behind(self, least: float) -> Flags:
        """The sites that those who wait can reach, if need be by taking the place of others."""
        site, used = self.site + self.groups, np.flatnonzero(self.sent >= least)
        graph = self._graph(
            (self.source, np.flatnonzero(self._waiting >= least), 1),
            (self.group, site, 1),
            (site[used], self.group[used], 1),
        )
        found = csgraph.breadth_first_order(graph, self.source, return_predecessors=False)
        return np.isin(np.arange(self.groups, self.source), found)

    def _confined(self, sites: Flags) -> Flags:
        """The groups that reach none but those."""
        return np.bincount(self.group[~sites[self.site]], minlength=self.groups) == 0

    def _short(self, sites: Flags) -> float:
        """However the people go, at least so many are left."""
        return float(self.need[self._confined(sites)].sum() - self.capacity[sites].sum())

    def _shortages(self, sites: Flags) -> list[Shortage]:
        links = np.flatnonzero(self._confined(sites)[self.group])
        label = linked_groups(self.group[links], self.site[links] + self.groups, self.source)
        people = sums_by(label[: self.groups], self.need * self._confined(sites), self.source)
        members: dict[int, list[int]] = {}
        for site in np.flatnonzero(sites).tolist():
            members.setdefault(label[self.groups + site], []).append(site)
        return [
            Shortage(tuple(own), float(people[key]), float(self.capacity[own].sum()))
            for key, own in members.items()
        ]

    def _graph(self, *edges: tuple[ArrayLike, ArrayLike, ArrayLike]) -> sparse.csr_array:
        """From tails, heads and capacities."""
        parts = zip(*(np.broadcast_arrays(*each) for each in edges), strict=True)
        tails, heads, sizes = (np.concatenate(x, dtype=np.int32, casting="unsafe") for x in parts)
        return sparse.csr_array((sizes, (tails, heads)), shape=(self.source + 2,) * 2)
