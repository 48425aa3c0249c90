"""The checks of a study's distances, and of the layouts that it is compared with."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from sphcore._columns.suggestions import quoted
from sphcore._errors import InputError, float_array
from sphcore._limits import MAX_OPTIONS
from sphcore._saved.record import Option, kept_options
from sphcore._sites import Sites, check_sites
from sphcore._text import counted, nth_nearest

Within = float | Sequence[float] | None


def checked_distances(within: Within) -> float | tuple[float, ...] | None:
    if within is None:
        return None
    distances = float_array(within, "The distances of within")
    if bad := [value for value in distances.ravel() if not 0 <= value < math.inf]:
        raise InputError(f"A distance must be zero or more, not {bad[0]:g}.")
    return float(distances) if distances.ndim == 0 else tuple(distances.ravel().tolist())


def checked_options(
    baseline: Sites | None, given: Mapping[str, Sites] | Sequence[Option] | None, k: int
) -> tuple[Sites | None, tuple[Option, ...]]:
    if isinstance(given, Mapping):
        given = [Option(str(name), sites) for name, sites in given.items()]
    if not isinstance(given, Sequence | None) or not all(type(x) is Option for x in given or ()):
        raise InputError("options must map names to Sites, as in {'Today': sites}.")
    options = tuple(given or ())
    baseline = options[0].sites if baseline is None and options else baseline
    kept = kept_options(baseline, options)
    if len(kept) > MAX_OPTIONS:
        raise InputError(
            f"There are {len(kept)} layouts to compare with; the limit is {MAX_OPTIONS}."
        )
    for place, (name, sites, *_) in enumerate(kept):
        what = f"The option {quoted(name)}" if place else "The baseline"
        check_sites(sites, what)
        if len(sites) < k:
            raise InputError(
                f"{what} has only {counted(len(sites), 'site')}, "
                f"so it has no {nth_nearest(k)} site to compare with."
            )
    return baseline, options
