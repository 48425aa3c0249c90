"""Each format at a usual size and at ten times that, and the refusals past a limit. Linux only.

Every file is read in a fresh process that may use 2 GB of addresses.
"""

import json
import statistics
import tempfile
from pathlib import Path

import numpy as np
import shapely

from tests.benchmarks.timing import seconds
from tests.library.reading.oversized import OVERSIZED, read_in_2_gb
from tests.library.reading.samples import frame, kml, parquet, workbook, written, zipped

USUAL = 10_000
MOST_GROWTH, MOST_SECONDS = 15, 5


def _stations(count):
    rng = np.random.default_rng(0)
    lon, lat = rng.uniform([-180, -80], [180, 80], (count, 2)).round(5).T
    return frame(shapely.points(lon, lat), name=[f"S{n}" for n in range(count)], lon=lon, lat=lat)


def _each(stations, form):
    return [form(*row) for row in stations[["name", "lon", "lat"]].itertuples(index=False)]


def _json(key, form, **members):
    return lambda stations: json.dumps({**members, key: _each(stations, form)}).encode()


def _placemark(name, lon, lat):
    return f"<Placemark><name>{name}</name><Point><coordinates>{lon},{lat}</coordinates></Point>"


def _node(name, lon, lat):
    return {"type": "node", "id": name, "lon": lon, "lat": lat, "tags": {"name": name}}


def _topojson(stations):
    points = _each(stations, lambda _, *xy: {"type": "Point", "coordinates": xy})
    objects = {"all": {"type": "GeometryCollection", "geometries": points}}
    return json.dumps({"type": "Topology", "arcs": [], "objects": objects}).encode()


FORMATS = {
    "CSV": lambda s: s[["name", "lon", "lat"]].to_csv().encode(),
    "CSV with WKT": lambda s: s[["name", "geometry"]].to_csv().encode(),
    "xlsx": lambda s: workbook(S=[["name", "lon", "lat"], *_each(s, lambda *row: row)]),
    "GeoJSON": lambda s: s.to_json().encode(),
    "ESRI JSON": _json(
        "features", lambda name, x, y: {"attributes": {"name": name}, "geometry": {"x": x, "y": y}}
    ),
    "TopoJSON": _topojson,
    "Overpass JSON": _json("elements", _node),
    "KML": lambda s: kml("</Placemark>".join([*_each(s, _placemark), ""])),
    "KML, each placemark inside the last": lambda s: kml(
        "".join(_each(s, _placemark)) + "</Placemark>" * len(s)
    ),
    "Shapefile": lambda s: zipped(written("ESRI Shapefile", s=s)),
    "GeoPackage": lambda s: written("GPKG", s=s),
    "FlatGeobuf": lambda s: written("FlatGeobuf", s=s),
    "GeoParquet": parquet,
}


def _read(path, content, reader="read_sites", repeats=3):
    """The outcome, the median of the seconds, and the megabytes."""
    path.write_bytes(content)
    outcomes, times, peaks = zip(
        *(read_in_2_gb(reader, path)[0] for _ in range(repeats)), strict=True
    )
    return outcomes[0], statistics.median(times), max(peaks)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        for kind, make in FORMATS.items():
            (read, usual, less), (also_read, large, more) = (
                _read(path, make(_stations(count))) for count in (USUAL, 10 * USUAL)
            )
            assert read == also_read == "Sites"
            yield (
                f"{kind}: {10 * USUAL:,} sites, against {USUAL:,}",
                f"{large / usual:.1f}× ({seconds(large)} against {seconds(usual)}); "
                f"{more / less:.1f}× ({more:.0f} MB against {less:.0f} MB)",
                f"at most {MOST_GROWTH}×",
                large <= MOST_GROWTH * usual,
            )
        for kind, make in OVERSIZED.items():
            content = make()
            runs = [_read(path, content, reader, 1) for reader in ("read_sites", "read_region")]
            _, times, peaks = zip(*runs, strict=True)
            measured = f"{seconds(max(times))}, {max(peaks):.0f} MB"
            yield f"Refuse {kind}", measured, f"within {MOST_SECONDS} s", max(times) < MOST_SECONDS
