"""The table of districts as downloads."""

from __future__ import annotations

from functools import partial

from dashboard.exports.downloads import Download, Export
from dashboard.exports.snapshot import Snapshot
from sphcore import InputError


def _districts(format: str, shot: Snapshot) -> Download:
    districts, baseline, scale = shot.analysis.scene.districts, shot.analysis.baseline, shot.scale
    if districts is None:
        raise InputError("There are no districts. Choose them under Districts, in the Plan tab.")
    within = [r * scale.per_radian for r in shot.reaches]
    table = districts.table(shot.law_in_unit(), within, baseline and baseline.law)
    write = table.to_csv if format == "csv" else table.to_geojson
    return Download(write(scale.unit), table.warnings)


CSV = Export("Districts (CSV)", "-districts.csv", partial(_districts, "csv"))
GEOJSON = Export("Districts (GeoJSON)", "-districts.geojson", partial(_districts, "geojson"))
