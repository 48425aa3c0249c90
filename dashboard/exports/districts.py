"""The table of districts, and their shaded map, as downloads."""

from __future__ import annotations

from functools import partial
from typing import Any

from dashboard.exports.downloads import Download, Export, in_order
from dashboard.exports.pictures import district_map, in_each_format
from dashboard.exports.snapshot import Snapshot
from dashboard.model.district_figures import DistrictFigures
from sphcore import InputError, _study


def _districts_of(shot: Snapshot) -> Any:
    if (districts := shot.analysis.scene.districts) is None:
        raise InputError("There are no districts. Choose them under Districts, in the Plan tab.")
    return districts


def _table(format: str, shot: Snapshot) -> Download:
    _districts_of(shot)
    table, scale = _study.district_table(shot.compared().study(*shot.reaches)), shot.scale
    if format == "geojson":
        return Download(table.to_geojson(scale.unit), table.warnings)
    shown = DistrictFigures(table, scale)
    ranked = shown.ranked(shown.order(shot.settings["sort"]))
    rows = table.rows.searchsorted(ranked).tolist()
    return Download(in_order(table.to_csv(scale.unit), rows), table.warnings)


def _map(shot: Snapshot) -> Any:
    return district_map(shot, _districts_of(shot))


CSV = Export("Districts (CSV)", "-districts.csv", partial(_table, "csv"))
GEOJSON = Export("Districts (GeoJSON)", "-districts.geojson", partial(_table, "geojson"))
MAPS = in_each_format("District map", _map)
