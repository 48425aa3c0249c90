"""What losing each site would add to the distances.

Without a site, the places that had it among their k nearest go to their (k + 1)-th, and nothing
else changes. So the partition of the next order answers for every site.
"""

from collections.abc import Callable

import numpy as np

from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Flags, Floats, Ints, angle_between
from sphcore._measures.measure import CellFigures, Measure
from sphcore._partition.partition import Partition
from sphcore._partition.ranking import Ranking, kth_partition


def lost_over_points(ranking: Ranking, points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """By site: how much the mean grows without it, and how far its points then are at most."""
    count = len(ranking.sites)
    ranked = ranking.index.sites_of_rank(points, [*range(1, ranking.k + 2)])
    now, then = angle_between(points[:, None], ranking.sites[ranked[:, -2:]]).T
    growth = _sums(ranked[:, :-1], weights * (then - now), count)
    return growth / weights.sum(), _largest(ranked[:, :-1], then, count)


def lost_over_area(
    partition: Partition, now: CellFigures, measure_pieces: Callable[[Partition], Measure]
) -> tuple[Floats, Floats]:
    """By site: how much the integral of the distance grows without it, and how far its places then
    are at most. `now` goes by piece."""
    count, sites = len(partition.sites), _in_question(partition, now.amount > 0)
    # The two sums are over the same ground, so a distance that is taken off both cannot cancel.
    least = np.nanmin(now.mean, initial=np.pi)
    growth = -_sums(partition.ranked, np.nan_to_num(now.amount * (now.mean - least)), count)
    if not len(sites):
        return growth, np.zeros(count)
    following = kth_partition(partition.sites[sites], partition.k + 1)
    then, nearer = measure_pieces(following).by_site(len(following.xyz)), following.ranked[:, :-1]
    growth += _sums(sites[nearer], np.nan_to_num(then.amount * (then.mean - least)), count)
    return growth, _largest(sites[nearer], np.nan_to_num(then.largest), count)


def _in_question(partition: Partition, pieces: Flags) -> Ints:
    """The sites that are among the k nearest in those pieces, or may come next."""
    is_near = np.bincount(partition.ranked[pieces].ravel(), minlength=len(partition.sites)) > 0
    ends = partition.owner[[partition.edges.site, partition.neighbour]]
    is_near[ends[:, is_near[ends].any(axis=0)]] = True
    return np.flatnonzero(is_near)


def _sums(sites: Ints, values: Floats, count: int) -> Floats:
    """Each row's value goes to all of its sites."""
    return np.sum([sums_by(column, values, count) for column in sites.T], axis=0)


def _largest(sites: Ints, values: Floats, count: int) -> Floats:
    largest = np.zeros(count)
    for column in sites.T:
        np.maximum.at(largest, column, values)
    return largest
