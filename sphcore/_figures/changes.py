"""Which sites are new, moved or gone, against a baseline."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.vectors import Flags, Ints
from sphcore._sites import MERGE_DISTANCE, Sites

NEW, UNKNOWN = -1, -2  # as an origin; unknown if several of the baseline's sites have its name


class Changes(NamedTuple):
    sites: Ints  # those that are not where one of the baseline's is
    origins: Ints  # by those: the baseline's site of the same name
    vacated: Ints  # the baseline's sites where there is none now


def changes(sites: Sites, before: Sites) -> Changes:
    uses = Counter(before.names)
    rows = {name: row if uses[name] == 1 else UNKNOWN for row, name in enumerate(before.names)}
    changed = np.flatnonzero(_apart(sites, before))
    # Another operator's sites are not news, even if a few stand on the baseline's masts.
    if 2 * len(changed) > len(sites) and all(rows.get(name, NEW) < 0 for name in sites.names):
        changed = changed[:0]
    origins = np.array([rows.get(sites.names[site], NEW) for site in changed], dtype=np.intp)
    return Changes(changed, origins, np.flatnonzero(_apart(before, sites)))


def _apart(sites: Sites, others: Sites) -> Flags:
    return KDTree(others.xyz).query(sites.xyz)[0] > MERGE_DISTANCE
