"""Each download, from a snapshot of the state, so that it can be made in a thread."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pyvista

from dashboard.globe.mesh import cell_mesh
from dashboard.model.analysis import Analysis
from dashboard.model.figures import moment_table
from dashboard.model.simulation import Simulation
from dashboard.storage.layout_file import layout_file
from sphcore import NearestSiteDistance, Region, WeightedPoints
from sphcore._files import writing
from sphcore._geometry.cell_maps import whole_targets
from sphcore._geometry.cell_triangles import (
    FLAT_ACCURACY,
    area_errors,
    shape_triangles,
    without_upright,
)
from sphcore._geometry.vectors import angle_between
from sphcore._units import Scale
from sphcore.planning import Gap

# What the writers said of each law's files, kept for the remark that follows the download.
_notes: WeakKeyDictionary[NearestSiteDistance, dict[str, tuple[str, ...]]] = WeakKeyDictionary()


class Snapshot(NamedTuple):
    analysis: Analysis
    simulation: Simulation | None
    scale: Scale
    r: float
    settings: dict[str, Any]
    picture: bytes = b""
    gaps: Sequence[Gap] = ()


class Export(NamedTuple):
    label: str
    ending: str
    make: Callable[[Snapshot], bytes]
    needs_picture: bool = False
    needs_gaps: bool = False  # and a picture with them
    remark: Callable[[Analysis], str] = lambda _: ""


def file_name(title: str, ending: str) -> str:
    stem = re.sub(r"\.\w{2,7}$|: .*", "", title).removesuffix("-layout")
    return (re.sub(r"\W+", "-", stem).strip("-").lower()[:60] or "sphcore") + ending


def _remark(kind: str, analysis: Analysis) -> str:
    return "".join(f" {note}" for note in _notes.get(analysis.law, {}).get(kind, ()))


def _curves(shot: Snapshot) -> bytes:
    law, unit, per_radian = shot.analysis.law, shot.scale.unit, shot.scale.per_radian
    if shot.analysis.discrete:
        r = np.unique(law._measure.distance)  # type: ignore[union-attr]
        columns = {f"distance_{unit}": r * per_radian, "cdf": law.cdf(r)}
    else:
        r, cdf, _, pdf = shot.analysis.curves
        columns = {
            f"distance_{unit}": r * per_radian,
            "cdf": cdf,
            f"pdf_per_{unit}": pdf / per_radian,
        }
    if baseline := shot.analysis.baseline:
        columns["baseline_cdf"] = baseline.law.cdf(r)
    return writing.table_csv(list(columns), np.column_stack(list(columns.values())).tolist())


def _moments(shot: Snapshot) -> bytes:
    rows = moment_table(shot.analysis, shot.simulation, shot.scale)
    return writing.table_csv(rows[0]._fields, rows)


def _cells(shot: Snapshot) -> bytes:
    content, notes = writing.cells_geojson(shot.analysis.law, shot.scale)
    _notes.setdefault(shot.analysis.law, {})["cells"] = notes
    return content


def _mesh(shot: Snapshot) -> bytes:
    content, notes = mesh_vtp(shot.analysis.law, shot.scale)
    _notes.setdefault(shot.analysis.law, {})["mesh"] = notes
    return content


def mesh_vtp(law: NearestSiteDistance, scale: Scale) -> tuple[bytes, tuple[str, ...]]:
    """On the unit sphere, with arrays in the chosen unit; and a note on any inaccurate cells."""
    if isinstance(law.over, Region):
        shapes, targets, _, stray = writing.mapped_cells(law)
        corners, owner = shape_triangles(shapes)
        points, site = corners.reshape(-1, 3), owner.repeat(3)
        faces: np.ndarray = np.arange(len(points)).reshape(-1, 3)
    else:
        fans, targets, stray = cell_mesh(law._cells).surface, whole_targets(law._cells), 0.0
        points, site = np.asarray(fans.points), np.asarray(fans.point_data["site"])
        faces = fans.regular_faces.astype(np.intp)
    points, faces, site = without_upright(points, faces, site)
    true, flat = area_errors(points, faces, site, targets.areas)
    off = ~((true <= targets.allowed()) & (flat <= targets.allowed(FLAT_ACCURACY)))
    notes = writing.accuracy_notes(law.sites, off, np.maximum(true, flat), targets.areas, stray)

    surface = pyvista.PolyData.from_regular_faces(points, faces)  # type: ignore[arg-type]
    surface.point_data["site"] = site
    surface.point_data["distance"] = angle_between(points, law.sites.xyz[site]) * scale.per_radian
    weighted = isinstance(law.over, WeightedPoints)
    served = law.cell_areas() if weighted else targets.areas * scale.per_radian**2
    surface.cell_data["served"] = served[site[faces[:, 0]]]
    with tempfile.TemporaryDirectory() as folder:
        surface.save(Path(folder, "mesh.vtp"))
        return Path(folder, "mesh.vtp").read_bytes(), notes


def _report(shot: Snapshot) -> bytes:
    from dashboard.storage.report import report  # it takes a Snapshot

    return report(shot)


EXPORTS = (
    Export(
        "Save layout and settings",
        "-layout.geojson",
        lambda shot: layout_file(shot.analysis.scene, shot.settings),
    ),
    Export("Report (HTML)", "-report.html", _report, needs_gaps=True),
    Export("Sites (CSV)", "-sites.csv", lambda shot: writing.sites_csv(shot.analysis.scene.sites)),
    Export(
        "Sites (GeoJSON)",
        "-sites.geojson",
        lambda shot: writing.sites_geojson(shot.analysis.scene.sites),
    ),
    Export("Cells (GeoJSON)", "-cells.geojson", _cells, remark=partial(_remark, "cells")),
    Export("Curves (CSV)", "-curves.csv", _curves),
    Export("Moments (CSV)", "-moments.csv", _moments),
    Export("Mesh (VTP)", "-mesh.vtp", _mesh, remark=partial(_remark, "mesh")),
    Export("Globe (PNG)", "-globe.png", lambda shot: shot.picture, needs_picture=True),
)
