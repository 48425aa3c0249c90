"""Small GeoTIFFs, written by rasterio."""

import warnings

import numpy as np
from rasterio.io import MemoryFile
from rasterio.transform import Affine

from sphcore._files.regions import region_from_file

PEOPLE = np.array([[1, 0, 2], [0, 30, 4]], dtype="float32")
HALF_DEGREES = Affine(0.5, 0, 30, 0, -0.5, 10)
# Longitude, latitude and people of the populated pixels of those two.
POINTS = [(30.25, 9.75, 1), (31.25, 9.75, 2), (30.75, 9.25, 30), (31.25, 9.25, 4)]


def geotiff(values=PEOPLE, then=None, **profile):
    """The file's bytes. `then` is given the open dataset."""
    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    count, height, width = bands.shape
    profile = {"crs": "EPSG:4326", "transform": HALF_DEGREES, "dtype": bands.dtype} | profile
    with MemoryFile() as file, warnings.catch_warnings(action="ignore"):
        with file.open(driver="GTiff", count=count, height=height, width=width, **profile) as grid:
            grid.write(bands)
            if then:
                then(grid)
        return file.read()


def read(content, name="people.tif", **options):
    """The grid and its account."""
    return region_from_file(content, name, **options)


def points(grid):
    return list(zip(grid.lon.tolist(), grid.lat.tolist(), grid.weights.tolist(), strict=True))
