"""Between the corners that the page drags, and the name of a polygon or a box."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

SHAPES = ("polygon", "box")


def corners_of(name: str) -> dict[str, Any]:
    """For the page. A box's second corner lies east of its first, past 180° if need be."""
    shape, _, figures = name.partition(":")
    if shape not in SHAPES:
        return {}
    corners = np.array(figures.split(","), float).reshape(-1, 2)
    if shape == "box" and corners[1, 0] <= corners[0, 0]:
        corners[1, 0] += 360
    return {"kind": shape, "corners": corners.tolist()}


def name_of(shape: str, corners: Sequence[Sequence[float]]) -> str:
    """The page's longitudes run on past ±180°, the way that the hand went."""
    lon, lat = np.array(corners, float).reshape(-1, 2).T
    if shape == "box":
        lon, lat = np.sort(lon), np.sort(lat)
        if len(lon) == 2 and lon[1] - lon[0] >= 360:
            lon = np.array([-180.0, 180.0])
    lon = np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon)
    figures = np.column_stack([lon, lat]).round(7).ravel() + 0.0  # no "-0"
    return f"{shape}:" + ",".join(f"{figure:.10g}" for figure in figures)
