"""A workload's three tables as CSV or GeoJSON: by site, by place and by district."""

from __future__ import annotations

from typing import Any

import numpy as np

from sphcore._laws.features import Features, entries
from sphcore._study.study import angles_of, scale_of
from sphcore._study.summary import surface_of
from sphcore._study.workload import PER, Workload
from sphcore._tables import heading, table_csv
from sphcore._units import as_typed
from sphcore._wording.workload import district_order, site_order

PARTS = ("sites", "places", "districts")


def workload_file(work: Workload, part: str, *, is_geojson: bool, load: str = "nearest") -> bytes:
    """The rows are in the order in which they are shown. `load` ranks the sites."""
    import shapely

    from sphcore._districts.districts import shapes_of  # these are slow to load

    columns = _columns(work, part, load)
    if not is_geojson:
        columns.pop("row", None)
        return table_csv(list(columns), zip(*entries(columns).values(), strict=True))
    if part == "districts":
        shapes = shapes_of(work.study.districts, work.study.over, columns.pop("row"))
    else:
        shapes = shapely.points(columns.pop("longitude"), columns.pop("latitude"))
    return Features(list(shapes), entries(columns)).to_json(keep_empty=True).encode()


def _columns(work: Workload, part: str, load: str) -> dict[str, np.ndarray]:
    """A file travels alone, so each row has the unit, the surface and any level."""
    over: Any = work.study.over
    about: dict[str, object] = {"capacity_unit": work.rule.unit, "level_per_1000": work.level}
    if part == "sites":
        order, about = site_order(work, load), {"capacity_unit": work.rule.unit}
        place = {"latitude": work.sites.lat, "longitude": work.sites.lon}
        reach = angles_of(work.study, None) * scale_of(work.study).per_radian
        place[heading("reach", work.study.unit)] = np.array([*map(as_typed, reach)])
        columns = {"name": work.by_site["name"], **place, **work.by_site}
    elif part == "districts":
        order, columns = district_order(work), work.by_district
    else:
        order = list(range(over.size))
        columns = {"latitude": over.lat, "longitude": over.lon, "weight": over.weights}
        columns |= {"access_per_1000": PER * work.access, "below_level": work.is_below()}
    about["surface"] = surface_of(work.study.over, work.study.law.ellipsoid)
    same = {name: np.full(len(order), value, dtype=object) for name, value in about.items()}
    return {name: values[order] for name, values in columns.items()} | same
