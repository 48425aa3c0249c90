"""The public reader of districts. The work, and the libraries it needs, load on first use."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sphcore._files.api import Column, _advising, _warn

if TYPE_CHECKING:
    from sphcore._districts.districts import Districts


def read_districts(
    source: Any,
    label: Column = None,
    where: Mapping[str, Any] | None = None,
    *,
    layer: str | None = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
    crs: Any = None,
) -> Districts:
    """Read districts for `planning.by_district`: one for each feature, up to 10,000.

    Overlaps, repeated names, repairs and features that were left out are told in an
    `InputWarning`, and the districts' `notes` say all that the reader did.

    Args:
        source: A file of polygons in any format that `read_region` reads, an open file, a
            GeoDataFrame, or the built-in "countries" or "states".
        label: The column of names, by name or by number from 1. It is found unaided otherwise.
        where: Keep only some features, as in `read_sites`: `{"area_level": 3}`. The built-in
            districts have the columns `continent`, `country` and `name`.
        layer, sheet, skip_bad_rows, crs: As in `read_sites`.

    Returns:
        The districts in the file's order, with `names`, `shapes`, `regions` and `notes`.

    Accuracy:
        Edges are straight in longitude and latitude, as a `Region`'s are.

    Example:
        >>> import sphcore
        >>> sphcore.read_districts("states", where={"country": "Belgium"}).names[0]
        'Brussels'
    """
    from sphcore._files.districts import load_districts

    with _advising():
        districts, account = load_districts(
            source,
            where,
            label=label,
            layer=layer,
            sheet=sheet,
            skip_bad_rows=skip_bad_rows,
            crs=crs,
        )
    _warn(account)
    return districts
