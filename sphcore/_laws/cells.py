"""A law's cells as GeoJSON features."""

from typing import Any

import numpy as np

from sphcore._domains.domain import Domain
from sphcore._geometry.vectors import Flags, Floats
from sphcore._laws.features import Features, entries
from sphcore._laws.workings import Workings
from sphcore._sites import Sites
from sphcore._text import counted


class Cells(Features):
    """One feature a site. `notes` tell of cells that are empty, or less accurate than stated."""

    def __init__(self, sites: Sites, workings: Workings, domain: Domain, radius: float) -> None:
        import shapely

        from sphcore._laws.drawing import cell_shapes, served

        drawn, figures, k = cell_shapes(workings), workings.figures, workings.ranking.k
        amount = served(workings, drawn.targets)
        columns = {
            "site": np.arange(1, len(sites) + 1),
            "longitude": sites.lon,
            "latitude": sites.lat,
            domain.quantity: amount * radius**domain.dimension,
            "share": amount / (amount.sum() or 1),
            "mean": figures.mean * radius,
            "max": figures.largest * radius,
            **({"k": np.full(len(sites), k)} if k > 1 else {}),
        }
        super().__init__(list(drawn.shapes), {"name": list(sites.names)} | entries(columns))
        self._own = sites.columns.avoiding(["name", "unit", "geometry", *columns])
        off = ~(drawn.errors <= drawn.targets.allowed())
        idle = int((shapely.is_empty(drawn.shapes) & ~off).sum())
        note = f"{idle:,} of the {len(sites):,} sites serve none of the region, and have no cell."
        notes = accuracy_notes(sites, off, drawn.errors, drawn.targets.areas, drawn.stray)
        self.notes = (note, *notes) if idle else notes

    def _properties(self, common: dict[str, str]) -> list[dict[str, Any]]:
        rows = zip(super()._properties(common), self._own.records(), strict=True)
        return [ours | own for ours, own in rows]

    def __repr__(self) -> str:
        return f"<Cells of {counted(len(self), 'site')}>"


def accuracy_notes(
    sites: Sites, off: Flags, errors: Floats, areas: Floats, stray: float
) -> tuple[str, ...]:
    """Tell of the cells that are `off` in area, and of edges that stray too far."""
    from sphcore._drawing.cell_maps import STRAY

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
