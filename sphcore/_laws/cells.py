"""A law's cells as GeoJSON features."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sphcore._domains.domain import Domain
from sphcore._geometry.vectors import Flags, Floats
from sphcore._measures.measure import CellFigures
from sphcore._sites import Sites
from sphcore._units import counted

if TYPE_CHECKING:  # shapely loads on first use
    import shapely

    from sphcore._geometry.cell_maps import CellMap

Feature = dict[str, Any]


class Cells(Sequence[Feature]):
    """One feature a site. `notes` tell of cells that are empty, or less accurate than stated."""

    def __init__(
        self, sites: Sites, drawn: CellMap, figures: CellFigures, domain: Domain, radius: float
    ) -> None:
        import shapely

        self._sites, self._shapes = sites, drawn.shapes
        self._is_drawn = ~shapely.is_empty(drawn.shapes)
        self._figures = {
            "site": np.arange(1, len(sites) + 1),
            "longitude": sites.lon,
            "latitude": sites.lat,
            domain.quantity: figures.amount * radius**domain.dimension,
            "share": figures.amount / (figures.amount.sum() or 1),
            "mean": figures.mean * radius,
            "max": figures.largest * radius,
        }
        off = ~(drawn.errors <= drawn.targets.allowed())
        idle = int((~self._is_drawn & ~off).sum())
        note = f"{idle:,} of the {len(sites):,} sites serve none of the region, and have no cell."
        notes = accuracy_notes(sites, off, drawn.errors, drawn.targets.areas, drawn.stray)
        self.notes = (note, *notes) if idle else notes

    def to_json(self, unit: str | None = None) -> str:
        """The text of a GeoJSON file, without the sites that have no cell.

        `unit` names that of the law's radius, and is written beside the figures.
        """
        rows, named = np.flatnonzero(self._is_drawn), {"unit": unit} if unit else {}
        properties = self._properties(named)
        return feature_collection([properties[row] for row in rows], list(self._shapes[rows]))

    def _properties(self, common: dict[str, str]) -> list[dict[str, Any]]:
        columns = self._sites.columns.avoiding(["name", "unit", "geometry", *self._figures])
        figures = zip(*(column.tolist() for column in self._figures.values()), strict=True)
        return [
            {"name": name}
            | {key: None if x != x else x for key, x in zip(self._figures, row, strict=True)}
            | common
            | own
            for name, row, own in zip(self._sites.names, figures, columns.records(), strict=True)
        ]

    @cached_property
    def _features(self) -> list[Feature]:
        shapes = (None if shape.is_empty else shape.__geo_interface__ for shape in self._shapes)
        return [
            {"type": "Feature", "properties": properties, "geometry": geometry}
            for properties, geometry in zip(self._properties({}), shapes, strict=True)
        ]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "FeatureCollection", "features": list(self._features)}

    def __getitem__(self, index: Any) -> Any:
        return self._features[index]

    def __len__(self) -> int:
        return len(self._sites)

    def __repr__(self) -> str:
        return f"<Cells of {counted(len(self), 'site')}>"


def feature_collection(properties: list[dict[str, Any]], shapes: list[shapely.Geometry]) -> str:
    """GeoJSON, a feature to a line. GEOS writes the points far more quickly than `json` would."""
    import shapely

    features = (
        f'{{"type":"Feature","properties":{json.dumps(own)},"geometry":{geometry}}}'
        for own, geometry in zip(properties, shapely.to_geojson(shapes), strict=True)
    )
    return '{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n"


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
