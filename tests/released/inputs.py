"""Tiny files for the second release's cases. They mislead, so that a lost option shows."""

import json
from zipfile import ZipFile

import numpy as np
import rasterio
import shapely
from openpyxl import Workbook


def boxes(*rows):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "code": name.upper(), "kind": kind},
            "geometry": shapely.box(*bounds).__geo_interface__,
        }
        for name, kind, *bounds in rows
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


WARDS = boxes(("West", "x", 0, 0, 4, 9), ("East", "y", 4, 0, 9, 9))
LAYERS = {
    "first.geojson": boxes(*((f"Plot {n}", "x", n, 3, n + 1, 4) for n in (2, 4, 6))),
    "wards.geojson": WARDS,
    "yards.geojson": boxes(("Ash", "x", 1, 1, 2, 2), ("Elm", "y", 6, 5, 7, 8)),
}
SHEETS = {
    "First": [("name", "lat", "lon"), ("Only", 1, 2)],
    "Clinics": [
        ("name", "lat", "lon", "code", "p", "q", "kind"),
        ("Ash", 1, 1, "ASH", 1.30, 1.15, "x"),
        ("Elm", 2, 2, "ELM", 2.45, 7.30, "x"),
        ("Fir", 3, 3, "FIR", 6.20, 3.10, "x"),
        ("Oak", 4, 4, "OAK", 8.05, 8.40, "y"),
        ("Bad", 5, 5, "BAD", 95.0, 3.00, "x"),
    ],
    "Towns": [
        ("lat", "lon", "population", "beds", "kind"),
        *[(4.1, 0.5, 10, 7, "x"), (4.2, 5.3, 20, 5, "x"), (8.4, 2.1, 30, 3, "x")],
        *[(0.5, 3.5, 40, 2, "y"), (5.5, 8.5, 50, 9, "x")],
    ],
}
TEXTS = {
    "sites.csv": "name,lat,lon,kind\nAsh,1,1,x\nElm,2,7,x\nFir,6.5,3,y\nOak,8,8,x\n",
    "towns.csv": "lat,lon,population\n4,0.5,10\n4.2,5,20\n5,8.5,30\n8.7,2,45\n",
    "torn.csv": "lat,lon\n4.30,1.15\n95,2\n5.45,6.20\n",
    "torn_wards.csv": 'name,wkt\nWest,"POLYGON((0 0,4 0,4 9,0 0))"\nEast,"POLYGON((4 0,9"\n',
    "mixed.csv": 'population,wkt\n1,POINT(1 2)\n2,"POLYGON((0 0,4 0,4 9,0 0))"\n',
    # On the Dutch mainland twice, in the IJsselmeer, and on Bonaire.
    "dutch.csv": "lat,lon,population\n52.1,5.1,1\n51.5,5.5,2\n52.85,5.25,4\n12.2,-68.26,8\n",
}


def write_inputs(folder):
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
    with ZipFile(folder / "layers.zip", "w") as archive:
        for name, text in LAYERS.items():
            archive.writestr(name, text)
    book = Workbook(write_only=True)
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.5, 0, 3, 0, -0.5, 6)}
    with rasterio.open(
        folder / "grid.tif", "w", "GTiff", 2, 2, 1, dtype="float32", **place
    ) as grid:
        grid.write(np.array([[[1, 0], [30, 4]]], "float32"))
    (folder / "out").mkdir()
    return folder
