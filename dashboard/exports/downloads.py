"""Each download, from a snapshot of the state."""

from __future__ import annotations

import csv
import io
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashboard.exports.snapshot import Snapshot
from dashboard.model.figures import moment_table
from dashboard.storage.layout_file import check_reopens, layout_file
from dashboard.storage.layout_limits import LayoutTooLarge
from sphcore import NearestSiteDistance, plot, write_sites

_COMPACT = "To keep it small, its columns are in a form that only the dashboard reads."
_TOO_LARGE = "It is too large for the dashboard to open again: keep your own files."


class Download(NamedTuple):
    content: bytes
    notes: Sequence[str] = ()


class Export(NamedTuple):
    label: str
    ending: str
    make: Callable[[Snapshot], Download]
    needs_picture: bool = False
    needs_gaps: bool = False  # and a picture with them


def file_name(title: str, ending: str) -> str:
    stem = re.sub(r"\.\w{2,7}$|: .*", "", title).removesuffix("-layout")
    return (re.sub(r"\W+", "-", stem).strip("-").lower()[:60] or "sphcore") + ending


def _layout(shot: Snapshot) -> Download:
    scene = shot.analysis.scene
    for compact in (False, True):
        content = layout_file(scene, shot.settings, compact=compact)
        with suppress(LayoutTooLarge):
            check_reopens(scene, content)
            return Download(content, [_COMPACT] * compact)
    return Download(layout_file(scene, shot.settings), [_TOO_LARGE])


def _report(shot: Snapshot) -> Download:
    from dashboard.exports.report import report  # HoloViews is not imported for the first page

    return Download(report(shot))


def _sites(format: str, shot: Snapshot) -> Download:
    file = io.BytesIO()
    write_sites(shot.analysis.scene.sites, file, format)
    return Download(file.getvalue())


def _curves(shot: Snapshot) -> Download:
    law, unit, per_radian = shot.analysis.law, shot.scale.unit, shot.scale.per_radian
    r = law.steps() if law.discrete else shot.analysis.curves.r
    columns = {f"distance_{unit}": r * per_radian, "cdf": law.cdf(r)}
    if not law.discrete:
        columns[f"pdf_per_{unit}"] = law.pdf(r) / per_radian
    if baseline := shot.analysis.baseline:
        columns["baseline_cdf"] = baseline.law.cdf(r)
    return _figures_csv([list(columns), *np.column_stack(list(columns.values())).tolist()])


def _moments(shot: Snapshot) -> Download:
    rows = moment_table(shot.analysis, shot.simulation, shot.scale)
    return _figures_csv([rows[0]._fields, *rows])


def _figures_csv(rows: Iterable[Sequence[object]]) -> Download:
    """Not for users' text, which would need guarding from a spreadsheet."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return Download(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))


def _in_unit(shot: Snapshot) -> NearestSiteDistance:
    law = shot.analysis.law
    return NearestSiteDistance(law.sites, law.domain, shot.scale.per_radian, reuse=law)


def _cells(shot: Snapshot) -> Download:
    cells = _in_unit(shot).cells
    return Download(cells.to_json(shot.scale.unit).encode(), cells.notes)


def _mesh(shot: Snapshot) -> Download:
    surface = plot.mesh(_in_unit(shot))
    with tempfile.TemporaryDirectory() as folder:
        surface.save(Path(folder, "mesh.vtp"))
        return Download(Path(folder, "mesh.vtp").read_bytes(), surface.user_dict.get("notes", ()))


EXPORTS = (
    Export("Save layout and settings", "-layout.geojson", _layout),
    Export("Report (HTML)", "-report.html", _report, needs_gaps=True),
    Export("Sites (CSV)", "-sites.csv", partial(_sites, "csv")),
    Export("Sites (GeoJSON)", "-sites.geojson", partial(_sites, "geojson")),
    Export("Cells (GeoJSON)", "-cells.geojson", _cells),
    Export("Curves (CSV)", "-curves.csv", _curves),
    Export("Moments (CSV)", "-moments.csv", _moments),
    Export("Mesh (VTP)", "-mesh.vtp", _mesh),
    Export("Globe (PNG)", "-globe.png", lambda shot: Download(shot.picture), needs_picture=True),
)
