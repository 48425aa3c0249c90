"""Data that are probably wrong get a warning, and their sound neighbours get none."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from rasterio.transform import Affine

import sphcore
from tests.library.reading.test_misleading_files import heard


def listing(lon, lat):
    return "".join(["lat,lon\n", *(f"{y},{x}\n" for x, y in zip(lon, lat, strict=True))]).encode()


@pytest.mark.parametrize(
    ("stray", "words"),
    [
        ((34.1, 13.2), "the latitude's sign changed"),
        ((-13.2, 34.1), "exchanged"),
        ((0, 0), "If that is a mistake"),
        ((36.5, -13), ""),
    ],
)
def test_a_stray_site_is_named_by_its_row(stray, words):
    lon, lat = np.random.default_rng(0).uniform([33, -15], [35, -11], (40, 2)).T
    lon[6], lat[6] = stray
    said = heard(sphcore.read_sites, listing(lon, lat))[1]
    assert ("other sites: row 8." in said and words in said) if words else (said == "")


def test_towns_of_one_country_are_no_strays():
    for country in ("Chile", "Japan", "Australia", "Canada", "Malawi", "Indonesia", "Italy"):
        towns = sphcore.read_region("cities", inside=country)
        assert "Far from" not in heard(sphcore.read_sites, listing(towns.lon, towns.lat))[1]


@pytest.mark.parametrize(
    ("heading", "weights", "is_doubted"),
    [
        ("people", ["35.400", "870", "12000"], True),
        ("people", ["35.400", "1.020"], True),
        ("people", ["35.4", "870", "95"], True),
        ("weight", ["35.400", "870", "95"], True),
        ("people", ["35.4", "870.2", "1200.5", "95"], False),
        ("people", ["35.0", "870", "95"], False),
        ("weight", ["1.250", "2.500"], False),
        ("weight", ["0.5", "1", "2"], False),
    ],
)
def test_a_dot_that_may_separate_thousands(heading, weights, is_doubted):
    rows = "".join(f"50.5,{n}.5,{weight}\n" for n, weight in enumerate(weights))
    points, said = heard(sphcore.read_region, f"lat,lon,{heading}\n{rows}".encode())
    assert (points.weights.tolist(), "thousands" in said) == (list(map(float, weights)), is_doubted)


def grid(path, values, size=0.01, nodata=None, corner=(34, -13)):
    shape = dict(zip(("height", "width"), values.shape, strict=True))
    about = {
        "crs": "EPSG:4326",
        "transform": Affine(size, 0, corner[0], 0, -size, corner[1]),
        "nodata": nodata,
    }
    with rasterio.open(path, "w", "GTiff", count=1, dtype=values.dtype, **shape, **about) as file:
        file.write(values, 1)
    return heard(sphcore.read_region, path)


@pytest.mark.parametrize(("mark", "dtype"), [(9999, "int16"), (99999, "float32"), (65535, "int32")])
def test_an_undeclared_mark_stands_out_even_below_true_counts(mark, dtype, tmp_path):
    values = np.random.default_rng(1).lognormal(7, 1.5, (200, 200)).clip(0, 30_000).astype(dtype)
    values[0, 0] = 9999  # as a true count may be
    assert grid(tmp_path / "a.tif", values)[1] == ""
    values[-1] = mark
    assert f"gdal_translate -a_nodata {mark}" in grid(tmp_path / "a.tif", values, nodata=0)[1]
    assert grid(tmp_path / "a.tif", values, nodata=mark)[1] == ""


def test_a_density_is_told_from_counts_by_the_cities_in_it(tmp_path):
    # About 18 million people on and around Malawi, and none in the cities of its neighbours.
    lon, lat = np.meshgrid(25.05 + np.arange(120) / 10, -5.05 - np.arange(140) / 10)
    per_km2 = np.float32(150 * sphcore.read_region("Malawi").contains(lon, lat))
    where = {"size": 0.1, "corner": (25, -5)}
    assert "density=True" in grid(tmp_path / "a.tif", per_km2, **where)[1]
    assert heard(sphcore.read_region, tmp_path / "a.tif", density=True)[1] == ""
    assert grid(tmp_path / "a.tif", per_km2 * 120, **where)[1] == ""


def test_a_density_in_small_pixels_is_more_than_any_city(tmp_path):
    per_km2 = np.full((40, 40), 5000, "float32")
    assert "density=True" in grid(tmp_path / "a.tif", per_km2, size=0.001)[1]
    assert grid(tmp_path / "a.tif", per_km2 / 80, size=0.001)[1] == ""


def test_only_a_rings_larger_side_is_told():
    corners = [(-170, -60), (0, -60), (170, -60), (170, 60), (0, 60), (-170, 60)]
    share = 340 / 360 * np.sin(np.radians(60))
    assert (
        f"larger of its two sides, {share:.0%}"
        in heard(sphcore.read_region, shapely.Polygon(corners))[1]
    )
    typed = sphcore.read_region("polygon:" + ",".join(map(str, np.ravel(corners))))
    assert "larger" in typed.notes[0]
    for shape in (shapely.box(-180, -60, 180, 60), shapely.Polygon(np.divide(corners, [1, 3]))):
        assert heard(sphcore.read_region, shape)[1] == ""


@pytest.mark.parametrize(
    ("header", "row", "first"),
    [
        ("name,facility", "{rare},Health Post {n}", "Health Post 0"),
        ("name,name_en", "{rare},Post {n}", "Post 0"),
        ("name,@id", "{rare},node/{n}", "Annex 0"),
        ("name,kind", "{rare},health post", "Annex 0"),
    ],
)
def test_names_come_from_a_column_that_is_filled(header, row, first):
    rows = (
        row.format(n=n, rare="" if n % 4 else f"Annex {n}") + f",50.{n},9.5\n" for n in range(9)
    )
    assert sphcore.read_sites("".join([f"{header},lat,lon\n", *rows]).encode()).names[0] == first


def test_districts_come_from_a_layer_of_several(tmp_path):
    parts = gpd.GeoDataFrame(
        {"name": ["A", "B"]}, geometry=shapely.box([0, 1], 0, [1, 2], 1), crs=4326
    )
    for layer, frame in (("a_outline", parts.dissolve()), ("parts", parts)):
        frame.to_file(tmp_path / "map.gpkg", layer=layer)
        frame.to_file(tmp_path / "map.shp.zip", layer=layer, driver="ESRI Shapefile")
    for name in ("map.gpkg", "map.shp.zip"):
        assert heard(sphcore.read_districts, tmp_path / name)[0].names == ("A", "B")
