"""Shapes with figures, in the forms that GIS libraries and files take."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sphcore._notebook import frame_html

if TYPE_CHECKING:  # they load on first use
    import pandas as pd
    import shapely

Feature = dict[str, Any]


def entries(columns: Mapping[str, np.ndarray]) -> dict[str, list[Any]]:
    """Give the figures as a file takes them, with None in place of NaN."""
    return {key: [None if x != x else x for x in each.tolist()] for key, each in columns.items()}


class Features(Sequence[Feature]):
    """A feature for each shape, with its row of `columns`. An empty shape has no geometry."""

    notes: tuple[str, ...]

    def __init__(self, shapes: Sequence[shapely.Geometry], columns: dict[str, list[Any]]) -> None:
        self._shapes, self._columns = shapes, columns

    def _properties(self, common: dict[str, str]) -> list[dict[str, Any]]:
        """By shape, with what is `common` to all."""
        rows = zip(*self._columns.values(), strict=True)
        return [dict(zip(self._columns, row, strict=True)) | common for row in rows]

    def properties(self) -> list[dict[str, Any]]:
        """Those of each feature, without the work of listing its points."""
        return self._properties({})

    def to_pandas(self) -> pd.DataFrame:
        """The properties as a table, without the shapes."""
        import pandas as pd

        return pd.DataFrame(self.properties() or self._columns)

    def _repr_html_(self) -> str:
        return frame_html(repr(self)[1:-1], self.to_pandas(), notes=self.notes)

    def to_json(self, unit: str | None = None, *, keep_empty: bool = False) -> str:
        """The text of a GeoJSON file, without the features that have no geometry.

        `unit` names that of the law's radius, and is written beside the figures. `keep_empty`
        keeps those features.
        """
        import shapely

        # GEOS writes the points far more quickly than `json` would.
        shapes = np.array(self._shapes, dtype=object)
        rows = np.flatnonzero(~shapely.is_empty(shapes) | keep_empty)
        shapes[shapely.is_empty(shapes)] = None
        properties = self._properties({"unit": unit} if unit else {})
        features = (
            f'{{"type":"Feature","properties":{json.dumps(properties[row])},'
            f'"geometry":{geometry or "null"}}}'
            for row, geometry in zip(rows, shapely.to_geojson(shapes[rows]), strict=True)
        )
        return '{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n"

    @cached_property
    def _features(self) -> list[Feature]:
        shapes = (None if shape.is_empty else shape.__geo_interface__ for shape in self._shapes)
        return [
            {"type": "Feature", "properties": properties, "geometry": geometry}
            for properties, geometry in zip(self.properties(), shapes, strict=True)
        ]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "FeatureCollection", "features": list(self._features)}

    def __getitem__(self, index: Any) -> Any:
        return self._features[index]

    def __len__(self) -> int:
        return len(self._shapes)
