"""Population grids, from the file to the points. Each reading starts a process, so they are few."""

import gzip
import io
import json
import math

import numpy as np
import pyproj
import pytest
from rasterio.transform import Affine

from sphcore import InputError, InputWarning, NearestSiteDistance, read_region, read_sites
from sphcore._files.limited import LimitedReader
from sphcore._files.reading import Account
from tests.library.reading.rasters import PEOPLE, POINTS, geotiff, points, read
from tests.library.reading.samples import zipped
from tests.support import EARTH_KM, SHARED, needs_shared

NOWHERE = {"crs": None, "transform": None}


@needs_shared
@pytest.mark.filterwarnings("ignore::sphcore.InputWarning")
def test_the_reference_studies():
    studies = json.loads((SHARED / "people/expected.json").read_text())["whole"]
    grids = {name: read_region(SHARED / "people" / name) for name in {s["raster"] for s in studies}}
    for study in (each for each in studies if each["k"] == 1):
        sites, grid = (
            read_sites(SHARED / study["file"], where=study["where"]),
            grids[study["raster"]],
        )
        law = NearestSiteDistance(sites, grid, EARTH_KM)
        expected = [study[key] for key in ("sites", "weight", "mean_km", "max_km")]
        assert [len(sites), grid.total, law.mean(), law.support()[1]] == pytest.approx(expected)
        assert law.cdf(study["within_km"]) == pytest.approx(study["share"], abs=1e-5)


def test_each_pixel_is_a_weight_at_its_centre():
    grid = read_region(io.BytesIO(geotiff()))
    assert points(grid) == POINTS
    assert (grid.counts, grid.pixel) == ("people", pytest.approx(math.radians(0.5)))
    assert grid.notes == ("The grid holds 37 people, in 4 populated pixels of about 56 km.",)


def masked(grid):
    grid.write_mask(PEOPLE > 0)


def described(grid):
    grid.set_band_description(1, "poblacion")
    grid.update_tags(TIFFTAG_IMAGEDESCRIPTION="poblacion", about="poblacion")


def scaled_and_pointed(grid):
    grid.scales, grid.offsets = [0.5], [-5]
    grid.update_tags(AREA_OR_POINT="Point")


FORMS = {
    "south-up, big-endian BigTIFF": lambda: geotiff(
        PEOPLE[::-1], transform=Affine(0.5, 0, 30, 0, 0.5, 9), bigtiff="yes", endianness="big"
    ),
    "turned, a turn to the east, gzipped": lambda: gzip.compress(
        geotiff(PEOPLE.T.astype("int64"), transform=Affine(0, 0.5, 390, -0.5, 0, 10))
    ),
    "masked, in tiles": lambda: geotiff(
        np.where(PEOPLE, PEOPLE, 7),
        masked,
        tiled=True,
        blockxsize=16,
        blockysize=16,
        compress="zstd",
    ),
    "described in Latin-1": lambda: geotiff(then=described).replace(b"poblacion", b"poblaci\xf3n"),
    "alpha": lambda: geotiff([np.where(PEOPLE, PEOPLE, 7), PEOPLE], alpha="yes"),
    "scaled, pixel is point": lambda: geotiff(
        np.where(PEOPLE, 2 * PEOPLE + 10, 255).astype("uint8"), scaled_and_pointed, nodata=255
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_grid(form):
    grid, account = read(FORMS[form]())
    assert sorted(points(grid)) == sorted(POINTS)
    assert not account.warnings


def test_a_projected_density_gets_its_pixels_true_areas():
    corner = Affine(1000, 0, 500_000, 0, -1000, 8_400_000)  # near 60°N, where a km shows as two
    grid, account = read(geotiff(crs="EPSG:3857", transform=corner), "pd.tif", density=True)
    row, column = np.nonzero(PEOPLE)
    lon = np.degrees((500_500 + 1000 * column) / 6378137)
    lat = np.arctan(np.sinh((8_399_500 - 1000 * row) / 6378137))
    expected = np.column_stack([lon, np.degrees(lat), PEOPLE[row, column] * np.cos(lat) ** 2])
    assert np.array(points(grid)) == pytest.approx(expected, rel=1e-8, abs=0)
    assert grid.pixel * EARTH_KM == pytest.approx(0.5, rel=0.01, abs=0)
    assert not account.warnings


@pytest.mark.parametrize(
    ("name", "unit", "sign"),
    [
        ("mwi_pd_2020.tif", "", "its name"),
        ("a.tif", "persons per km2", "its tag 'persons per km2'"),
    ],
)
def test_a_likely_density_is_warned_of(tmp_path, name, unit, sign):
    (tmp_path / name).write_bytes(geotiff(then=lambda grid: grid.set_band_unit(1, unit)))
    with pytest.warns(InputWarning, match=f"Going by {sign}.*pass density=True"):
        assert read_region(tmp_path / name).total == 37


def test_a_zip_with_papers_side_cars_and_a_choice():
    utm = pyproj.CRS(32736)
    archive = zipped(
        {
            "pop/a-colorized.tif": geotiff(np.ones((3, 2, 3), "uint8")),
            "pop/a.tif": geotiff(**NOWHERE),
            "pop/a.TFW": "100\r\n0\r\n0\r\n-100\r\n500050\r\n8499950\r\n",
            "pop/a.prj": utm.to_wkt("WKT1_ESRI"),
            "pop/a.tif.aux.xml": "<PAMDataset><NoDataValue>3.0E+01</NoDataValue></PAMDataset>",
            "pop/a.tif.msk": "",
            "pop/b.tif": geotiff(),
            "sources.csv": "country,year\nMalawi,2018\n",
        }
    )
    grid, account = read(archive)
    to_degrees = pyproj.Transformer.from_crs(utm, 4326, always_xy=True).transform
    assert grid.weights.tolist() == [1, 2, 4]
    assert points(grid)[2][:2] == pytest.approx(to_degrees(500_250, 8_499_850), abs=1e-10)
    assert "From 'a.tif.aux.xml': the nodata value." in grid.notes
    assert "'a.tif.msk' was not read" in account.warnings[1]
    assert account.preview.layers == ("pop/a-colorized.tif", "pop/a.tif", "pop/b.tif")
    assert points(read(archive, layer="b")[0]) == POINTS


def test_side_cars_beside_a_path(tmp_path):
    (tmp_path / "a?.tif").write_bytes(geotiff(**NOWHERE))
    (tmp_path / "a?.wld").write_text("0.5 0 0 -0.5 30.25 9.75")
    with pytest.warns(InputWarning, match="taken as WGS 84"):
        assert points(read_region(tmp_path / "a?.tif")) == POINTS


def test_a_zip_of_points_and_a_grid_gives_the_points_and_offers_the_grid():
    archive = zipped({"a.tif": geotiff(), "b.csv": "lat,lon,pop\n1,2,3\n"})
    over, account = read(archive)
    assert (over.total, account.offers[0][:2]) == (3, ("layer", "a.tif"))
    assert len(read_sites(io.BytesIO(archive))) == 1


def test_a_fine_grid_is_read_only_inside_the_region():
    people = np.random.default_rng(0).random((1100, 2100), dtype="float32")
    content = geotiff(people, transform=Affine(0.01, 0, 170, 0, -0.01, 10), tiled=True)
    lon, lat = np.meshgrid(170.005 + 0.01 * np.arange(2100), 9.995 - 0.01 * np.arange(1100))
    # Across the date line, with a notch that is narrower than a block.
    area = read_region("polygon:179,1,-179,1,-179,3,179.51,3,179.51,2,179.49,2,179.49,3,179,3")
    inside = people[area.contains((lon + 180) % 360 - 180, lat)]
    for limit in (len(inside), 2000):
        shares = []
        grid, account = read(content, max_pixels=limit, inside=area, progress=shares.append)
        assert grid.total == pytest.approx(inside.sum(dtype=float), rel=1e-12, abs=0)
        assert area.contains(grid.lon, grid.lat).all()
        assert shares == [0, 1 / 3, 2 / 3, 1]  # three windows of the six
        assert (grid.size == len(inside)) == (not account.warnings) == (limit > 2000)
    assert "blocks of 8 × 8, about 8.9 km wide" in account.warnings[0]
    assert grid.pixel == pytest.approx(math.radians(0.08))


def test_an_upload_has_its_own_limits():
    reader = LimitedReader(max_bytes=5000, max_sites=10, max_pixels=3)
    assert reader.region(geotiff(), "a.tif")[0].weights.tolist() == [31, 6]
    large = geotiff(np.ones((99, 99)))
    for content in (large, gzip.compress(large), zipped({"a.tif": large})):
        with pytest.raises(InputError, match="limit of 5,000 bytes"):
            reader.region(content, "a")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (geotiff(**NOWHERE), {}, "has no position"),
        (geotiff([PEOPLE, PEOPLE]), {}, "has 2 bands"),
        (geotiff(PEOPLE * 0), {}, "holds no people"),
        (geotiff(np.ones((99, 99)))[:9000], {}, "damaged or cut short"),
        (geotiff(), {"progress": lambda share: True}, "was stopped"),
        (geotiff(), {"weight": "pop"}, "no columns"),
        (geotiff(), {"layer": "x"}, "has none"),
        (b"lat,lon\n1,2\n", {"density": True}, "Only a population grid"),
        (b"ncols 2\nnrows 2\nxllcorner 0\n", {}, "ASCII grid.*as GeoTIFF"),
        (zipped({"a.asc": "ncols 2\nnrows 2\n", "a.txt": "x"}), {}, "ASCII grid.*as GeoTIFF"),
        (zipped({"a/hdr.adf": "", "a/w001001.adf": ""}), {}, "binary grid.*as GeoTIFF"),
        (gzip.compress(zipped({"a.tif": geotiff()})), {}, "packed twice"),
        (b"ncols 2\nnrows 2\n", {"density": True}, "ASCII grid"),
        (b"CDF\x01\0\0", {}, "NetCDF.*as GeoTIFF"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize("content", [geotiff(), zipped({"a.tif": geotiff(), "a.tfw": ""})], ids=len)
def test_a_grid_given_as_sites_is_told_where_it_belongs(content):
    with pytest.raises(InputError, match="something to measure over") as refusal:
        read_sites(io.BytesIO(content))
    assert Account.of(refusal.value).asks == "grid"


def test_the_summary_counts_heads_and_warns_of_coarse_pixels(run, tmp_path):
    (tmp_path / "density.tif").write_bytes(geotiff())
    (tmp_path / "site.csv").write_text("lat,lon\n9.25,30.75\n")
    output = run("summary site.csv --over density.tif --within 60")
    assert "Within 60 km        91.9% (34 people)" in output.out
    assert "Beyond 60 km        8.1% (3 people)" in output.out
    assert "less than three pixels" in output.err
    assert "add --density" in output.err
    line = (
        "summary site.csv --over density.tif --density --inside box:31,0,40,20 --within 60 --json"
    )
    figures = json.loads(run(line).out)
    low, middle, high = np.sin(np.radians([9, 9.5, 10])) * EARTH_KM**2 * math.radians(0.5)
    (reach,) = figures["within"]
    assert figures["counts"] == "people"
    assert reach["weight_within"] == pytest.approx(4 * (middle - low))
    assert reach["weight_beyond"] == pytest.approx(2 * (high - middle))
