"""The warning for a distance in km that is given to a law in radians."""

import sys
import warnings

import numpy as np
from numpy.typing import ArrayLike

from sphcore._errors import InputWarning
from sphcore._units import EARTH_KM

_LONGEST = 1.001 * np.pi  # so that 3.1416 passes
_OWN_PACKAGES = ("sphcore", "dashboard")  # which work in radians on purpose


def warn_of_radians(is_in_doubt: bool, r: ArrayLike) -> None:
    """`is_in_doubt` if the law is over a place, with a radius of 1. Call it from the public
    function itself, after `r` is checked, since the warning is for that function's caller."""
    if not is_in_doubt:
        return
    if sys._getframe(2).f_globals.get("__name__", "").partition(".")[0] in _OWN_PACKAGES:
        return
    distances = np.asarray(r, dtype=float)
    if len(long := distances[(distances > _LONGEST) & np.isfinite(distances)]):
        warnings.warn(
            f"The distance {long.max():g} is taken as radians, because the radius is 1, and no two "
            f"places are more than π apart. For kilometres on the Earth, give radius={EARTH_KM} "
            "along with the sites.",
            InputWarning,
            stacklevel=3,
        )
