"""Sites at one place count once towards the k-th nearest, and those metres apart each count."""

import numpy as np
from scipy.spatial import KDTree

from sphcore._sites import Sites
from sphcore._text import counted, nth_nearest
from sphcore._units import EARTH_KM

_METRES = 10
_OF_SPACING = 0.02  # a layout that is itself only metres wide has no twins


def redundancy_notes(sites: Sites, tree: KDTree, k: int) -> tuple[str, ...]:
    """`tree` is that of the sites."""
    return (*_merged_notes(sites.merged, k), *_twin_notes(sites, tree))


def _merged_notes(merged: int, k: int) -> tuple[str, ...]:
    if not merged:
        return ()
    return (
        f"{counted(merged, 'repeated position')} {'was' if merged == 1 else 'were'} merged. Sites "
        f"at one position count once towards the {nth_nearest(k)}; to count each, set them a "
        "metre apart.",
    )


def _twin_notes(sites: Sites, tree: KDTree) -> tuple[str, ...]:
    """They are often one site that is listed twice."""
    spacing = np.linalg.norm(np.ptp(sites.xyz, axis=0)) / np.sqrt(len(sites))
    bound = min(_METRES / 1000 / EARTH_KM, _OF_SPACING * spacing)
    gaps, nearest = tree.query(sites.xyz, k=2, distance_upper_bound=bound)
    twins = np.flatnonzero(np.isfinite(gaps[:, 1]))
    if not len(twins):
        return ()
    first, second = (sites.names[row] for row in nearest[twins[0]])
    return (
        f"{counted(len(twins), 'site')} lie within {_METRES} metres of another, such as {first} "
        f"and {second}. Each counts as a site of its own, so if one place is listed twice, remove "
        "one of its rows.",
    )
