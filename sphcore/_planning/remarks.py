"""What a user should know of a finished layout: sites that serve nothing, or stand together."""

import numpy as np

from sphcore._geometry.vectors import Flags
from sphcore._laws.nearest import NearestSiteDistance, TrialLaw
from sphcore._planning.constraints import Anywhere
from sphcore._planning.stacks import TOGETHER, Stacks
from sphcore._sites import Sites
from sphcore._text import counted, nth_nearest

_MOST_NAMED = 12
_CLOSE = 0.01  # of the mean distance


def idle_count(law: NearestSiteDistance, first: int) -> int:
    """How many sites from the `first` on are not among the k nearest of any place."""
    idle = law.cell_areas()[first:] == 0
    for k in range(1, law.k):
        if idle.any():
            idle &= TrialLaw(law.sites, law.domain, k=k).cell_areas()[first:] == 0
    return int(idle.sum())


def stack_notes(sites: Sites, placed: Flags, law: NearestSiteDistance) -> list[str]:
    """A sentence on the `placed` sites that stand with another, if any do. `law` is the layout's,
    with its sites in any order."""
    width = max(_CLOSE * law.mean() / law.radius, TOGETHER)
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
