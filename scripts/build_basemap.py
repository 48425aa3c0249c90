"""Rebuild the map that lies under the cells, from Natural Earth. docs/data.md has the commands."""

import csv
import gzip
import io
import sys
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely

from sphcore._atlas.basemap import LEVELS
from sphcore._geometry.planar import polygons_of, repaired, union

ASSETS = Path(__file__).parent.parent / "assets"
# By level: the last of Natural Earth's web zooms whose states, and whose lakes, are drawn.
STATE_ZOOMS, LAKE_ZOOMS = (3, 6.7, np.inf), (2, 5, np.inf)


def read(folder: Path, name: str) -> Any:
    return pyogrio.read_dataframe(next(folder.rglob(f"ne_10m_{name}.shp")))


def shared_edges(shapes: np.ndarray, groups: np.ndarray) -> shapely.Geometry:
    """The lines along which two shapes of one group meet."""
    parts, shape = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    corners, corner = np.unique(points.round(6), axis=0, return_inverse=True)
    first = np.flatnonzero((ring[:-1] == ring[1:]) & (corner[:-1] != corner[1:]))
    ends = np.sort([corner[first], corner[first + 1]], axis=0)
    group = np.unique(groups, return_inverse=True)[1][shape[part[ring[first]]]]
    edges, counts = np.unique(np.vstack([ends, group]).T, axis=0, return_counts=True)
    lines = shapely.linestrings(corners[edges[counts > 1, :2]])
    return shapely.line_merge(shapely.multilinestrings(lines))


def simplified(shape: shapely.Geometry, tolerance: float, grid: float) -> np.ndarray:
    """Its parts. A small island is simplified less, and a speck is left out."""
    if shapely.get_dimensions(shape) == 1:
        lines = shapely.set_precision(shapely.simplify(shapely.get_parts(shape), tolerance), grid)
        return shapely.get_parts(lines[~shapely.is_empty(lines)])
    parts = [part for part in polygons_of(shape) if part.area > 2 * tolerance**2]
    whole = union(part.simplify(min(tolerance, part.area**0.5 / 6)) for part in parts)
    return np.array(polygons_of(shapely.set_precision(whole, grid)))


def packed(parts: np.ndarray, grid: float) -> dict[str, np.ndarray]:
    """Steps on the grid, stored byte by byte, since their high bytes then pack to nothing."""
    _, points, offsets = shapely.to_ragged_array(parts)
    steps = np.diff(np.rint(points / grid), axis=0, prepend=0).astype("<i4")
    arrays = {"steps": np.ascontiguousarray(steps.view(np.uint8).T)}
    return arrays | dict(zip(("rings", "parts"), offsets, strict=False))


def write_outlines(countries: Any, states: Any, lakes: Any) -> None:
    land = union(map(repaired, countries.geometry))
    borders = shared_edges(countries.geometry.to_numpy(), np.zeros(len(countries)))
    zoom_of_states = states.groupby("adm0_a3").min_zoom.transform("median")
    with zipfile.ZipFile(ASSETS / "basemap.npz", "w") as archive:
        for level, (_, tolerance, grid) in enumerate(LEVELS):
            shown = states[zoom_of_states <= STATE_ZOOMS[level]]
            layers = {
                "land": land,
                "lakes": union(map(repaired, lakes.geometry[lakes.min_zoom <= LAKE_ZOOMS[level]])),
                "borders": borders,
                "states": shared_edges(shown.geometry.to_numpy(), shown.adm0_a3.to_numpy()),
            }
            for layer, shape in layers.items():
                for name, array in packed(simplified(shape, tolerance, grid), grid).items():
                    content = io.BytesIO()
                    np.save(content, array)
                    entry = zipfile.ZipInfo(f"{layer} {level} {name}.npy")  # with no date
                    archive.writestr(entry, content.getvalue(), zipfile.ZIP_DEFLATED, 9)


def write_labels(countries: Any, states: Any) -> None:
    """`zoom` is that of a web map from which Natural Earth would show the name."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["name", "longitude", "latitude", "kind", "zoom"])
    for row in countries.sort_values("POP_EST", ascending=False).itertuples():
        name = row.NAME_EN if "." in row.NAME else row.NAME  # not "Dem. Rep. Congo"
        name = {"United States of America": "United States"}.get(name, name)
        table.writerow([name, f"{row.LABEL_X:.2f}", f"{row.LABEL_Y:.2f}", "country", row.MIN_LABEL])
    for row in states[states.name.notna() & (states.min_label < 12)].itertuples():
        place = f"{row.longitude:.2f}", f"{row.latitude:.2f}"
        table.writerow([row.name, *place, "state", row.min_label])
    (ASSETS / "basemap_labels.csv.gz").write_bytes(gzip.compress(text.getvalue().encode(), mtime=0))


if __name__ == "__main__":
    names = "admin_0_countries", "admin_1_states_provinces_lakes", "lakes"
    tables = [read(Path(sys.argv[1]), name) for name in names]
    write_outlines(*tables)
    write_labels(*tables[:2])
