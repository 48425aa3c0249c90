"""The test of randomness as a figure, and as its curves."""

from __future__ import annotations

from dashboard.exports.downloads import Download, Export
from dashboard.exports.pictures import in_each_format
from dashboard.exports.snapshot import Snapshot
from sphcore._wording.randomness import Worded
from sphcore._wording.subject import Subject


def _curves(shot: Snapshot) -> Download:
    return Download(Worded(Subject(shot.study()), shot.finding()).to_csv())


_FIGURES = in_each_format("Randomness", lambda shot: shot.randomness().plot(pyplot=False))
DOWNLOADS = {export.ending.rpartition(".")[2]: export for export in _FIGURES} | {
    "csv": Export("Randomness (CSV)", "-randomness.csv", _curves)
}
