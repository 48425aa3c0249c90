"""The tables of who is left out, as downloads."""

from __future__ import annotations

from functools import partial

from dashboard.exports.downloads import Download, Export
from dashboard.exports.snapshot import Snapshot
from sphcore import planning
from sphcore._wording.fairness import lorenz_csv
from sphcore._wording.subject import Subject
from sphcore._wording.workload_files import workload_file

_ENDINGS = {"sites": "workload", "places": "access", "districts": "access-by-district"}


def _workload(part: str, kind: str, shot: Snapshot) -> Download:
    work, load = planning.workload(shot.study()), shot.settings["load"]
    return Download(workload_file(work, part, is_geojson=kind == "geojson", load=load))


LORENZ = Export(
    "Lorenz curve (CSV)", "-lorenz.csv", lambda shot: Download(lorenz_csv(Subject(shot.study())))
)
WORKLOADS = {
    f"{part} {kind}": Export(
        f"Workload: {part} ({kind})",
        f"-{ending}.{kind}",
        partial(_workload, part, kind),
        names_k=False,
    )
    for part, ending in _ENDINGS.items()
    for kind in ("csv", "geojson")
}
