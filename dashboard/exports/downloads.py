"""What a download is; and those of the layout, the sites, the cells and the curves."""

from __future__ import annotations

import codecs
import csv
import io
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashboard.exports.snapshot import Snapshot
from dashboard.model.analysis import lower_laws
from dashboard.storage.layout_file import file_to_keep
from sphcore import plot, write_sites
from sphcore._wording.moments import moment_rows

_EVEN_POINTS = 200


class Download(NamedTuple):
    content: bytes
    notes: Sequence[str] = ()


class Export(NamedTuple):
    label: str
    ending: str
    make: Callable[[Snapshot], Download]
    needs_picture: bool = False
    names_k: bool = True  # whether its file's name gains "2nd-nearest"


def file_name(title: str, ending: str) -> str:
    stem = re.sub(r"\.\w{2,7}(?=$| \()|: .*", "", title).removesuffix("-layout")
    return (re.sub(r"\W+", "-", stem).strip("-").lower()[:60] or "sphcore") + ending


def in_order(table: bytes, first: Sequence[int]) -> bytes:
    """A CSV file with those of its rows at the top, in that order, and then any others."""
    encoding = "utf-8-sig" if table.startswith(codecs.BOM_UTF8) else "utf-8"
    header, *rows = csv.reader(io.StringIO(table.decode(encoding), newline=""))
    text = io.StringIO()
    order = dict.fromkeys([*first, *range(len(rows))])
    csv.writer(text).writerows([header, *(rows[row] for row in order)])
    return text.getvalue().encode(encoding)


def _layout(shot: Snapshot) -> Download:
    return Download(*file_to_keep(shot.analysis.scene, shot.settings))


def _sites(format: str, shot: Snapshot) -> Download:
    file = io.BytesIO()
    write_sites(shot.analysis.scene.sites, file, format)
    return Download(file.getvalue())


def _curves(shot: Snapshot) -> Download:
    law, unit, per_radian = shot.analysis.law, shot.scale.unit, shot.scale.per_radian
    r = law.steps() if law.discrete else shot.analysis.curves.r
    if shot.shows_lower:  # those curves begin sooner
        even = np.linspace(0, r[-1], _EVEN_POINTS)
        r = np.union1d(r, even) if law.discrete else even
    columns = {f"distance_{unit}": r * per_radian, "cdf": law.cdf(r)}
    if not law.discrete:
        columns[f"pdf_per_{unit}"] = law.pdf(r) / per_radian
    if baseline := shot.analysis.baseline:
        columns["baseline_cdf"] = baseline.law.cdf(r)
    if shot.shows_lower:
        columns |= {f"cdf_k{lower.k}": lower.cdf(r) for lower in lower_laws(law)}
    return _figures_csv(list(columns), np.column_stack(list(columns.values())).tolist(), law.k)


def _moments(shot: Snapshot) -> Download:
    rows = moment_rows(shot.analysis.law, shot.simulation, shot.scale)
    return _figures_csv(rows[0]._fields, rows, shot.analysis.law.k)


def _figures_csv(header: Sequence[str], rows: Iterable[Sequence[object]], k: int) -> Download:
    """Not for users' text, which would need guarding from a spreadsheet."""
    text = io.StringIO()
    writer = csv.writer(text)
    if k > 1:
        header, rows = [*header, "k"], ([*row, k] for row in rows)
    writer.writerows([header, *rows])
    return Download(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))


def _cells(shot: Snapshot) -> Download:
    cells = shot.study().law.cells
    return Download(cells.to_json(shot.scale.unit).encode(), cells.notes)


def _mesh(shot: Snapshot) -> Download:
    surface = plot.mesh(shot.study().law)
    with tempfile.TemporaryDirectory() as folder:
        surface.save(Path(folder, "mesh.vtp"))
        return Download(Path(folder, "mesh.vtp").read_bytes(), surface.user_dict.get("notes", ()))


LAYOUT = Export("Save layout and settings", "-layout.geojson", _layout, names_k=False)
SITES_CSV = Export("Sites (CSV)", "-sites.csv", partial(_sites, "csv"), names_k=False)
SITES_GEOJSON = Export(
    "Sites (GeoJSON)", "-sites.geojson", partial(_sites, "geojson"), names_k=False
)
CELLS = Export("Cells (GeoJSON)", "-cells.geojson", _cells)
CURVES = Export("Curves (CSV)", "-curves.csv", _curves)
MOMENTS = Export("Moments (CSV)", "-moments.csv", _moments)
MESH = Export("Mesh (VTP)", "-mesh.vtp", _mesh)
