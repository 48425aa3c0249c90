"""Rows of flat arrays in groups, as the edges of each cell or the corners of each ring are."""

import numpy as np

from sphcore._geometry.vectors import Flags, Floats, Ints


def sums_by(group: Ints, values: Floats, count: int) -> Floats:
    """The total of `values` in each of `count` groups; floats even where there are no values."""
    return np.bincount(group, values, count).astype(np.float64, copy=False)


def vector_sums(group: Ints, vectors: Floats, count: int) -> Floats:
    return np.stack([sums_by(group, column, count) for column in vectors.T], axis=1)


def largest_in_group(group: Ints, values: Floats) -> Ints:
    """The row of the largest value of each group that occurs, in the order of the groups."""
    best = np.full(group.max(initial=-1) + 1, -np.inf)
    np.maximum.at(best, group, values)
    winners = np.flatnonzero(values == best[group])
    chosen = np.full(len(best), -1)
    chosen[group[winners]] = winners
    return chosen[chosen >= 0]


def distinct(values: Ints) -> Ints:
    """As `np.unique`, which hashes integers, and so takes many times as long."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) != 0]


def among(values: Ints, ordered: Ints) -> Flags:
    """As `np.isin`, where the second array is sorted."""
    return ordered.searchsorted(values, "left") != ordered.searchsorted(values, "right")


def ragged_ranges(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of the given sizes: each item's group, and its place in that group."""
    group = np.arange(len(counts)).repeat(counts)
    return group, np.arange(len(group)) - (counts.cumsum() - counts).repeat(counts)


def next_in_group(group: Ints) -> Ints:
    """Each item's successor, where equal values of `group` stand together and form a cycle."""
    following = np.arange(1, len(group) + 1)
    if len(group):
        firsts = np.flatnonzero(np.diff(group, prepend=group[0] - 1))
        following[np.append(firsts[1:], len(group)) - 1] = firsts
    return following


def linked_groups(one: Ints, other: Ints, count: int) -> Ints:
    """A label for each of `count` items, the same for all that a chain of pairs links."""
    from scipy.sparse import coo_array, csgraph  # the graphs are slow to load

    links = coo_array((np.ones(len(one), dtype=bool), (one, other)), shape=(count, count))
    return csgraph.connected_components(links, directed=False)[1].astype(np.intp)
