"""Which polygons of a shape are its mainland, and which are distant territories."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from sphcore._geometry.groups import linked_groups
from sphcore._geometry.vectors import Flags, Floats, Ints, from_lonlat

_WIDEST_STRAIT = 0.05  # radians: about 300 km on the Earth
_CELL = _WIDEST_STRAIT / 10  # one corner stands for all those in a cell
_LEAST_SHARE = 0.25  # of the largest group: both halves of Malaysia count, but not Alaska


def distant_parts(parts: np.ndarray) -> Flags:
    """Marks the polygons that are neither in the largest group nor in one that rivals it."""
    group = groups_of(parts)
    areas = np.bincount(group, rough_areas(parts))
    return areas[group] < _LEAST_SHARE * areas.max()


def groups_of(parts: np.ndarray) -> Ints:
    """Numbers the polygons so that those with only straits between them share a number."""
    lonlat, part = shapely.get_coordinates(shapely.segmentize(parts, 0.25), return_index=True)
    corners = from_lonlat(*lonlat.T)
    cells = np.rint(corners / _CELL) @ [1, 1e3, 1e6]
    _, first, cell = np.unique(cells, return_index=True, return_inverse=True)
    near = KDTree(corners[first]).query_pairs(_WIDEST_STRAIT, output_type="ndarray")
    # The graph's nodes are the parts, and then the cells.
    links = np.concatenate([np.stack([part, cell + len(parts)], axis=1), near + len(parts)])
    return linked_groups(links[:, 0], links[:, 1], len(parts) + len(first))[: len(parts)]


def rough_areas(shapes: np.ndarray) -> Floats:
    """Give the areas on the unit sphere of shapes whose edges are short."""

    def equal_area(lonlat: Floats) -> Floats:
        lon, lat = np.radians(lonlat).T
        return np.stack([lon, np.sin(lat)], axis=1)

    return shapely.area(shapely.transform(shapes, equal_area))
