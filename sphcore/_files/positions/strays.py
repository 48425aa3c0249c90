"""A site far from all the others, which is more often a slip of the pen than an outpost."""

from collections.abc import Callable

import numpy as np

from sphcore._files.content.account import Notes
from sphcore._geometry.vectors import Floats, Ints, angle_between, from_lonlat, to_lonlat, unit
from sphcore._units import EARTH_KM

_LEAST_SITES, _MOST_STRAYS, _SITES_PER_STRAY = 6, 5, 20
_LEAST_ANGLE = 100 / EARTH_KM
# How many times as far from the middle as any other, with and without a slip that explains it.
_IF_EXPLAINED, _OTHERWISE = 3, 10


def warn_of_strays(xyz: Floats, which: Callable[[Ints], str], notes: Notes) -> None:
    """`which` words some of the sites' rows."""
    if len(xyz) < _LEAST_SITES:
        return
    some = xyz[:: len(xyz) // 1_000 + 1]
    middle = unit(np.median(some, axis=0))
    most = min(_MOST_STRAYS, len(xyz) // _SITES_PER_STRAY + 1)
    bound = np.sort(some @ middle)[most]  # at least so many lie that far, which spares a full sort
    if bound < np.cos(np.pi / _IF_EXPLAINED):
        return
    cosines = xyz @ middle
    farthest = np.flatnonzero(cosines <= bound + 1e-15)
    farthest = farthest[np.argsort(cosines[farthest])[: most + 1]]
    distance = angle_between(xyz[farthest], middle)
    for count in range(most, 0, -1):
        strays, nearest, radius = np.sort(farthest[:count]), distance[count - 1], distance[count]
        if nearest < max(_LEAST_ANGLE, _IF_EXPLAINED * radius) or radius == 0:
            continue
        slip = _slip(xyz[strays], middle, radius)
        if slip or nearest > _OTHERWISE * radius:
            notes.warn(
                f"Far from all the other sites: {which(strays)}.{slip} If that is a mistake, mend "
                "the position or remove the row.",
                "strays",
            )
            return


def _slip(strays: Floats, middle: Floats, radius: float) -> str:
    """A sentence on the mistake that would bring each of them among the others, if one would."""
    lon, lat = to_lonlat(strays)
    slips = {
        "the longitude's sign changed": (-lon, lat),
        "the latitude's sign changed": (lon, -lat),
        "both signs changed": (-lon, -lat),
        "latitude and longitude exchanged": (lat, lon),
    }
    fits = np.array([angle_between(from_lonlat(*each), middle) for each in slips.values()])
    fits = fits < 1.2 * radius
    if not fits.any(axis=0).all():
        return ""
    found = dict.fromkeys(list(slips)[slip] for slip in fits.argmax(axis=0))
    return f" With {' or '.join(found)}, {'it' if len(lon) == 1 else 'each'} would lie among them."
