"""Sites as short lists, for a link. Those that some known sites have too are only counted.

docs/files.md describes it.
"""

from __future__ import annotations

import operator
from typing import Any

import numpy as np

from sphcore._errors import InputError
from sphcore._geometry.vectors import Floats
from sphcore._rows import NO_ROWS, Rows
from sphcore._saved.limits import check_count
from sphcore._saved.packed_arrays import packed_floats, unpacked_floats
from sphcore._sites import Sites

_OWN = -1  # as the start of a run
_MOST_DECIMALS = 9


def as_site_lists(sites: Sites, known: Sites | None) -> dict[str, Any]:
    source = Rows.of(sites).places_among(Rows.of(known) if known else NO_ROWS)
    is_own = source == _OWN
    goes_on = np.where(is_own[:-1], is_own[1:], source[1:] == source[:-1] + 1)
    starts = np.flatnonzero(np.append(True, ~goes_on))
    lengths, own = np.diff(starts, append=len(sites)), np.flatnonzero(is_own).tolist()
    return {
        "runs": np.column_stack([source[starts], lengths]).tolist(),
        **_packed_degrees(np.append(sites.lon[own], sites.lat[own])),
        "names": ["" if sites.names[i] == f"Site {i + 1}" else sites.names[i] for i in own],
    }


def from_site_lists(
    saved: dict[str, Any], known: Sites | None, most: int
) -> tuple[Floats, Floats, list[Any]]:
    """Longitudes, latitudes and names."""
    runs = [tuple(map(operator.index, run)) for run in saved["runs"]]
    check_count(sum(abs(length) for _, length in runs), most, "sites")
    source = np.concatenate(
        [np.full(n, _OWN) if start == _OWN else start + np.arange(n) for start, n in runs]
    )
    is_own, count, listed = source == _OWN, len(known or ()), len(saved["names"])
    if is_own.sum() != listed or not ((source >= _OWN) & (source < count)).all():
        raise InputError("Its sites are cut short or changed.")
    source[is_own] = count + np.arange(listed)
    own_lon, own_lat = _unpacked_degrees(saved, 2 * listed).reshape(2, -1)
    lon, lat, names = (known.lon, known.lat, known.names) if known else ((), (), ())
    all_names = [*names, *saved["names"]]
    return (
        np.append(lon, own_lon)[source],
        np.append(lat, own_lat)[source],
        [all_names[row] for row in source],
    )


def _packed_degrees(values: Floats) -> dict[str, Any]:
    """Those with few decimals become whole numbers, which pack far smaller. No bit is lost."""

    def packed(decimals: int) -> str:
        whole = np.round(values * 10**decimals)
        return packed_floats(np.where(whole / 10**decimals == values, whole, values), level=9)

    decimals = min(range(_MOST_DECIMALS + 1), key=lambda each: len(packed(each)))
    return {"decimals": decimals, "degrees": packed(decimals)}


def _unpacked_degrees(saved: dict[str, Any], count: int) -> Floats:
    values = unpacked_floats(saved["degrees"], count, "Its sites are")
    scale = 10 ** range(_MOST_DECIMALS + 1).index(saved["decimals"])
    return np.where(values == np.round(values), values / scale, values)
