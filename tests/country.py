"""A small made-up country: its clinics, its people and its districts."""

import json

import numpy as np
from rasterio.io import MemoryFile
from rasterio.transform import Affine

WEST, NORTH, STEP = 30, -9.4, 0.01
CLINICS = """name,type,lat,lon
Hill,Hospital,-9.52,30.13
Ford,Hospital,-9.83,30.31
Mill,Hospital,-9.61,30.68
Well,Post,-9.93,30.08
Cross,Post,-9.47,30.42
Shore,Post,-9.88,30.72
"""
PEOPLE = np.random.default_rng(3).integers(1, 900, (60, 80)).astype(float)
PEOPLE[20:30, 45:55] = 0  # a lake
DISTRICTS = {"West": (30, 30.3), "Middle": (30.3, 30.55), "East": (30.55, 30.75)}


def grid_file():
    profile = {"width": 80, "height": 60, "count": 1, "dtype": "float32", "nodata": -99999}
    corner = Affine(STEP, 0, WEST, 0, -STEP, NORTH)
    with MemoryFile() as file:
        with file.open("GTiff", crs="EPSG:4326", transform=corner, **profile) as grid:
            grid.write(np.where(PEOPLE > 0, PEOPLE, -99999), 1)
        return file.read()


def pixel_centres():
    """Longitude, latitude and people."""
    rows, columns = np.nonzero(PEOPLE)
    return WEST + (columns + 0.5) * STEP, NORTH - (rows + 0.5) * STEP, PEOPLE[rows, columns]


def districts_file():
    """The country and its districts in one file. They leave out the grid's eastern edge."""
    areas = [("All", 0, 30, 30.75), *((name, 1, *sides) for name, sides in DISTRICTS.items())]
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "level": level},
            "geometry": {
                "type": "Polygon",
                "coordinates": [
                    [[west, -10], [east, -10], [east, NORTH], [west, NORTH], [west, -10]]
                ],
            },
        }
        for name, level, west, east in areas
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})
