"""Sites, cells and tables as the text of a file."""

from __future__ import annotations

import csv
import io
import json
import os
import re
import secrets
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sphcore._errors import InputError
from sphcore._geometry.vectors import Flags, Floats
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._regions.region import Region
from sphcore._regions.weighted import WeightedPoints
from sphcore._sites import Sites
from sphcore._units import Scale, counted

if TYPE_CHECKING:
    from sphcore._geometry.cell_maps import CellMap

_FORMULA = re.compile(r"'*[-=+@\t\r]")


def table_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe; our reader strips it."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    content = text.getvalue()
    # Without the mark, Excel reads accented names in the local code page.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", "replace")


def sites_csv(sites: Sites) -> bytes:
    rows = zip(sites.names, sites.lat.tolist(), sites.lon.tolist(), strict=True)
    return table_csv(("name", "latitude", "longitude"), rows)


def point_features(sites: Sites) -> list[dict[str, Any]]:
    return [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
        }
        for name, lon, lat in zip(sites.names, sites.lon.tolist(), sites.lat.tolist(), strict=True)
    ]


def sites_geojson(sites: Sites) -> bytes:
    return json.dumps({"type": "FeatureCollection", "features": point_features(sites)}).encode()


def mapped_cells(law: NearestSiteDistance) -> CellMap:
    """The cells as polygons, cut to the law's region."""
    from sphcore._geometry.cell_maps import Within, cell_map  # needs shapely

    over = law.over
    if not isinstance(over, Region):
        return cell_map(law._cells)
    return cell_map(law._cells, Within(over._shape, over.tolerance, law._arcs, law._figures.amount))


def cells_geojson(law: NearestSiteDistance, scale: Scale) -> tuple[bytes, tuple[str, ...]]:
    """The cells, cut to the law's region, with their figures; and notes on any that are left out,
    or drawn less accurately than stated."""
    import shapely

    sites, figures, drawn = law.sites, law._figures, mapped_cells(law)
    kept = np.flatnonzero(~shapely.is_empty(drawn.shapes))
    weighted = isinstance(law.over, WeightedPoints)
    amount = figures.amount if weighted else drawn.targets.areas
    columns = {
        "site": np.arange(1, len(sites) + 1),
        "longitude": sites.lon,
        "latitude": sites.lat,
        "weight" if weighted else "area": amount * (1 if weighted else scale.per_radian**2),
        "share": amount / (amount.sum() or 1),
        "mean": figures.mean * scale.per_radian,
        "max": figures.largest * scale.per_radian,
    }
    values = zip(*(column[kept].tolist() for column in columns.values()), strict=True)
    geometries = shapely.to_geojson(drawn.shapes[kept])
    features = []
    for row, numbers, geometry in zip(kept.tolist(), values, geometries, strict=True):
        known = {key: None if x != x else x for key, x in zip(columns, numbers, strict=True)}
        properties = json.dumps({"name": sites.names[row], **known, "unit": scale.unit})
        features.append(f'{{"type":"Feature","properties":{properties},"geometry":{geometry}}}')
    text = '{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n"
    off = ~(drawn.errors <= drawn.targets.allowed())
    idle = int((shapely.is_empty(drawn.shapes) & ~off).sum())
    note = f"{idle:,} of the {len(sites):,} sites serve none of the region, and have no cell."
    notes = accuracy_notes(sites, off, drawn.errors, drawn.targets.areas, drawn.stray)
    return text.encode(), (note, *notes) if idle else notes


def accuracy_notes(
    sites: Sites, off: Flags, errors: Floats, areas: Floats, stray: float
) -> tuple[str, ...]:
    """On the cells that are `off`, by their errors of area, and on edges that stray too far."""
    from sphcore._geometry.cell_maps import STRAY

    notes = []
    if len(rows := np.flatnonzero(off)):
        shares = errors[rows] / areas[rows]
        notes.append(
            f"{counted(len(rows), 'cell')} could not be drawn to the stated accuracy. The worst is "
            f"that of {sites.names[rows[shares.argmax()]]}, whose shape's area is off by "
            f"{100 * shares.max():.3g}%. The figures in the file do not depend on the shapes."
        )
    if stray > STRAY:
        notes.append(
            "To keep the file small, the longest edges are drawn only to within "
            f"{np.degrees(stray):.2g}°."
        )
    return tuple(notes)


def write_whole(path: Path, content: bytes) -> None:
    """The file is either complete or as it was before."""
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be swapped
            path.write_bytes(content)
            return
        target = path.resolve()
        draft = target.with_name(f".sphcore-{secrets.token_hex(6)}")
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
