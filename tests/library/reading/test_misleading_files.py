"""One made-up file for each kind that misleads, with the right result beside it."""

import json
import re
import warnings

import numpy as np
import pytest

import sphcore
from tests.support import DATA, EARTH_KM, SHARED, needs_shared

FOLDER = DATA / "misleading"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))
READERS = {
    "sites": sphcore.read_sites,
    "region": sphcore.read_region,
    "districts": sphcore.read_districts,
}
# What the warning must say. Any other file must give none.
WARNED = {
    "attributes_off_shapes.gpkg": "13,962 people in 'POP90' were spread evenly within each of 6",
    "both_poles.geojson": "larger of its two sides, 73%",
    "districts_layer.topojson": "layer 'countries', not 'land'",
    "dot_thousands.csv": r"'12\.345' was read as a decimal.*thousands",
    "local_system.gpkg": "undefined Cartesian.*degrees.*pass crs=",
    "one_stray_site.csv": "other sites: row 9. With the longitude's sign changed",
    "people_2020.tif": "cities inside the grid.*density=True",
    "polygons_with_people.gpkg": "by their area.*pass weight='population'",
    "shapes_swapped.geojson": "mirror.*'latitude'",
    "survey_geopoint.csv": "Latitude is from the first value",
    "undeclared_mark.tif": "64 pixels with the value 99999",
}


def heard(work, *arguments, **options):
    """The result, and all its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = work(*arguments, **options)
    return result, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - {"no_positions.csv"}))
def test_read_right(name):
    expected = EXPECTED[name]
    usual = sphcore.read_districts if name.endswith("geojson") else sphcore.read_sites
    reader = READERS.get(expected["kind"], usual)
    found, said = heard(reader, FOLDER / name, **expected.get("options", {}))
    assert re.search(WARNED[name], said) if name in WARNED else said == ""
    if "names" in expected:
        assert list(found.names) == expected["names"]
    if "total" in expected:
        assert found.total == pytest.approx(expected["total"], rel=1e-12, abs=0)
        middles = sphcore.Sites.from_lonlat(expected["lon"], expected["lat"])
        own = sphcore.NearestSiteDistance(middles).nearest(found.lon, found.lat)[1]
        for axis in ("lon", "lat"):
            means = np.bincount(own, getattr(found, axis)) / np.bincount(own)
            assert means == pytest.approx(expected[axis], abs=expected["degrees"])
    elif "lon" in expected:
        for axis in ("lon", "lat"):
            near = pytest.approx(expected[axis], abs=expected.get("degrees", 1e-6))
            assert getattr(found, axis) == near


@pytest.mark.parametrize(
    "text",
    [
        (FOLDER / "no_positions.csv").read_text(),
        "school,opened,postcode\nA,1990,10115\nB,2004,80331\n",
        "firm,code,turnover\nA,501234,880000\nB,702211,1250000\n",
        "A,1990,10115\nB,2004,80331\nC,2011,50667\n",
    ],
)
def test_years_and_codes_are_not_called_projected(text):
    with pytest.raises(sphcore.InputError, match=r"No columns of .* were found") as caught:
        sphcore.read_sites(text.encode())
    assert "projected" not in str(caught.value)


def test_a_list_that_would_lie_in_the_region_if_exchanged():
    sites = sphcore.read_sites(FOLDER / "swapped_for_region.csv")
    right = sphcore.Sites.from_lonlat(sites.lat, sites.lon)
    towns = sphcore.WeightedPoints([33, 35, 34], [-12, -16, -13], [1, 2, 3], "towns")
    cities = sphcore.read_region("cities", inside="Malawi")
    for over in ("Malawi", sphcore.read_region("box:33,-15,35,-13"), towns, cities):
        assert "exchanged" in heard(sphcore.NearestSiteDistance, sites, over)[1]
        assert heard(sphcore.NearestSiteDistance, right, over)[1] == ""
    assert "exchanged" in heard(sphcore.read_region, "Malawi", sites=sites)[1]
    for elsewhere in ("Peru", "land", "cities"):
        assert heard(sphcore.NearestSiteDistance, sites, elsewhere)[1] == ""


def test_exchanged_in_a_country_that_overlaps_its_mirror_image():
    lon, lat = sphcore.to_lonlat(sphcore.read_region("Kenya").random_points(40, 0))
    assert heard(sphcore.NearestSiteDistance, sphcore.Sites.from_lonlat(lon, lat), "Kenya")[1] == ""
    lon, lat = sphcore.to_lonlat(sphcore.read_region("Turkey").random_points(60, 0))
    said = heard(sphcore.NearestSiteDistance, sphcore.Sites.from_lonlat(lat, lon), "Turkey")[1]
    assert "Many of the sites lie outside" in said


def test_districts_smaller_than_a_pixel():
    sites = sphcore.read_sites(FOLDER / "small_districts_sites.csv")
    grid = sphcore.read_region(FOLDER / "small_districts_grid.tif")
    law = sphcore.NearestSiteDistance(sites, grid, EARTH_KM)
    blocks = sphcore.read_districts(FOLDER / "small_districts.geojson")
    said = heard(sphcore.planning.by_district, law, blocks, [10])[1]
    assert "16 districts, such as Block 0-0, are each smaller than a pixel" in said
    # The Vatican is smaller too, but far from this grid.
    assert heard(sphcore.planning.by_district, law, sphcore.read_districts("countries"))[1] == ""


def test_sites_metres_apart_count_twice_with_a_warning():
    lon, lat, names = [10, 10.00004, 10.3, 10.1], [50, 50, 50.2, 50.4], list("ABCD")
    sites = sphcore.Sites.from_lonlat(lon, lat, names)
    law, said = heard(sphcore.NearestSiteDistance, sites, k=2)
    assert "2 sites lie within 10 metres of another, such as A and B" in said
    assert law.notes == (said,)
    assert heard(sphcore.NearestSiteDistance, sites)[1] == ""
    room = sphcore.Sites.from_lonlat([0, 0, 3e-5, 3e-5], [0, 3e-5, 0, 3e-5])
    assert heard(sphcore.NearestSiteDistance, room, k=2)[1] == ""


@needs_shared
def test_real_files_gain_no_false_warning():
    folders = ("site-files", "people", "decisions", "reference/regions")
    files = [f for each in folders for f in (SHARED / each).iterdir() if f.stem != "expected"]
    phrases = (
        "Far from",
        "mirror",
        "exchanged",
        "thousands",
        "density",
        "marks",
        "larger",
        "datum",
    )
    read = 0
    for file in files:
        for reader in (sphcore.read_sites, sphcore.read_region):
            try:
                said = heard(reader, file, skip_bad_rows=True)[1].replace("quotation marks", "")
            except sphcore.InputError:
                continue
            read += 1
            assert not [phrase for phrase in phrases if phrase in said], (file.name, said)
    assert read > 50
