"""Which sites are new, moved or gone, against earlier ones."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.vectors import Floats, Ints

NEW, UNKNOWN = -1, -2  # as an origin


class Changes(NamedTuple):
    sites: Ints
    origins: Ints
    vacated: Ints


def changes_between(
    before: Floats, earlier: tuple[str, ...], xyz: Floats, names: tuple[str, ...], tolerance: float
) -> Changes:
    """From the positions and the names, as they were and as they are."""
    changed = np.flatnonzero(KDTree(before).query(xyz)[0] > tolerance)
    vacated = np.flatnonzero(KDTree(xyz).query(before)[0] > tolerance)
    left = Counter(earlier[row] for row in vacated)
    rows = {earlier[row]: row if left[earlier[row]] == 1 else UNKNOWN for row in vacated.tolist()}
    # An edit keeps the order, which tells apart sites of one name.
    is_edit, gone = names[: len(earlier)] == earlier, set(vacated.tolist())
    origins = [
        site if is_edit and site in gone else rows.get(names[site], NEW)
        for site in changed.tolist()
    ]
    # Another operator's sites are not news, even if a few stand on the same masts.
    if 2 * len(changed) > len(xyz) and not is_edit:
        distinct = {name for name, uses in Counter(earlier).items() if uses == 1}
        if distinct.isdisjoint(names):
            changed, origins = changed[:0], []
    return Changes(changed, np.array(origins, dtype=np.intp), vacated)
