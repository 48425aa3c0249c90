"""People within r of a site by district, from files to table, as an analyst might write it.

Each gives the people and the people within r, by the district's name. Each imports its own
libraries, so that it can be timed as a script too.
"""

from typing import NamedTuple

EARTH_KM = 6371.0088


class Job(NamedTuple):
    sites: str
    lon: str
    lat: str
    grid: str
    districts: str
    label: str
    level: tuple[str, int]
    km: float


def with_sphcore_on_wgs84(job):
    return with_sphcore(job, "WGS84")


def with_sphcore(job, body="Earth"):
    import sphcore

    sites = sphcore.read_sites(job.sites, skip_bad_rows=True)
    law = sphcore.Study(sites, sphcore.read_region(job.grid), body=body).law
    districts = sphcore.read_districts(job.districts, job.label, dict([job.level]))
    table = sphcore.planning.by_district(law, districts, job.km).set_index("name")
    within = table["weight"] - table[f"beyond_{job.km:g}"]
    return table.assign(people=table["weight"], within=within)[["people", "within"]]


def with_utm(job):
    return _with_sjoin_nearest(job, None)


def with_web_mercator(job):
    return _with_sjoin_nearest(job, "EPSG:3857")


def with_tree(job):
    import numpy as np
    from scipy.spatial import KDTree

    sites, pixels, districts = read(job)
    reach = 2 * np.sin(job.km / EARTH_KM / 2)
    tree = KDTree(unit_vectors(sites[job.lon], sites[job.lat]))
    chord, _ = tree.query(unit_vectors(pixels["lon"], pixels["lat"]), distance_upper_bound=reach)
    return _summed(job, _located(pixels, "lon", "lat"), np.isfinite(chord), districts)


def _with_sjoin_nearest(job, crs):
    sites, pixels, districts = read(job)
    sites, pixels = _located(sites, job.lon, job.lat), _located(pixels, "lon", "lat")
    crs = crs or sites.estimate_utm_crs()
    near = (
        pixels[["geometry"]]
        .to_crs(crs)
        .sjoin_nearest(sites[["geometry"]].to_crs(crs), max_distance=1000 * job.km)
    )
    return _summed(job, pixels, pixels.index.isin(near.index), districts)


def read(job):
    import geopandas
    import numpy as np
    import pandas as pd
    import rasterio

    with rasterio.open(job.grid) as grid:
        people = grid.read(1, masked=True).filled(0)
        row, column = np.nonzero(people > 0)
        lon, lat = grid.xy(row, column)
    pixels = pd.DataFrame({"lon": lon, "lat": lat, "people": people[row, column].astype(float)})
    districts = geopandas.read_file(job.districts, where="{} = {}".format(*job.level))
    return pd.read_csv(job.sites).dropna(subset=[job.lon, job.lat]), pixels, districts


def unit_vectors(lon, lat):
    import numpy as np

    lon, lat = np.radians(lon), np.radians(lat)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _located(frame, lon, lat):
    import geopandas

    points = geopandas.points_from_xy(frame[lon], frame[lat])
    return geopandas.GeoDataFrame(frame, geometry=points, crs="EPSG:4326")


def _summed(job, pixels, is_within, districts):
    """With "within", GeoPandas prepares the polygons, which is much the quickest join."""
    pixels = pixels.assign(within=pixels["people"] * is_within)
    joined = pixels.sjoin(districts[[job.label, "geometry"]], predicate="within")
    return joined.groupby(job.label)[["people", "within"]].sum()
