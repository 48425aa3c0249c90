import pytest
import shapely
from pyproj import Geod

from sphcore._assets import asset_path
from sphcore._atlas.basemap import basemap

WORLD = (-180, -90, 180, 90)
RESOLUTIONS = (0.2, 0.05, 0)


@pytest.mark.parametrize("resolution", RESOLUTIONS)
def test_land_lakes_and_borders_are_where_an_atlas_has_them(resolution):
    found = basemap(WORLD, resolution)
    area = Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(found.land))[0]
    assert area / 1e12 == pytest.approx(148, rel=0.015)  # million km²
    # The Sahara, the South Pole, the Atlantic and the Caspian.
    ashore = shapely.intersects_xy(found.land, [10, 0, -30, 51], [25, -90, 30, 42])
    assert ashore.tolist() == [True, True, False, False]
    assert found.lakes.contains(shapely.Point(33, -1))  # Victoria
    assert found.borders.distance(shapely.Point(-110, 49)) < 0.1
    assert found.states.distance(shapely.Point(-109.045, 37)) < 0.1  # the Four Corners
    assert found.states.distance(shapely.Point(-107, 49)) > 1
    # Neither the date line nor the pole is a coast.
    assert found.coasts.distance(shapely.multipoints([(180, 67), (0, -90), (-180, -88)])) > 1


def test_windows_add_up_to_the_whole():
    windows = [(x, y, x + 30, y + 30) for x in range(-180, 180, 30) for y in range(-90, 90, 30)]
    parts, whole = [basemap(bounds, 0.05) for bounds in windows], basemap(WORLD, 0.05)
    assert sum(part.land.area for part in parts) == pytest.approx(whole.land.area, rel=1e-12, abs=0)
    assert sum(part.lakes.area for part in parts) == pytest.approx(
        whole.lakes.area, rel=1e-12, abs=0
    )


def test_more_names_come_with_the_zoom():
    far, near = (
        [label.name for label in basemap((32, -17, 36, -9), size).labels] for size in (0.1, 0)
    )
    assert far[:2] == near[:2] == ["Malawi", "Lilongwe"]
    assert {"Mzuzu", "Zomba"} <= set(near) > set(far)


def test_the_assets_stay_under_15_megabytes():
    assert sum(file.stat().st_size for file in asset_path("").rglob("*")) < 15e6
