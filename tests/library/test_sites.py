import numpy as np
import pytest
from numpy.testing import assert_allclose

from sphcore import InputError, NearestSiteDistance, Sites, layouts
from sphcore._text import percent, readable
from sphcore._units import Scale


def test_repeats_merge_into_the_first():
    sites = Sites.from_lonlat(
        [0, 360, 180, -180, 5, 77], [0, 0, 10, 10, 90, 90], ["a", "b", "c", "d", "e", "f"]
    )
    assert (sites.names, sites.merged) == (("a", "c", "e"), 3)


@pytest.mark.parametrize(("gap", "count"), [(0.9e-9, 1), (1.1e-9, 2)])
def test_the_merge_distance(gap, count):
    assert len(Sites.from_xyz([[1, 0, 0], [1, gap, 0]])) == count


def test_sites_cannot_be_changed():
    lon = np.array([1.0, 2.0])
    sites = Sites.from_lonlat(lon, [3, 4])
    lon[0] = 99
    assert sites.lon[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        sites.xyz[0] = 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Sites.from_lonlat([0, 0], [0, 95]), "Row 2: the latitude is 95"),
        (lambda: Sites.from_lonlat([np.nan], [0]), "Row 1: the longitude is nan"),
        (lambda: Sites.from_lonlat([], []), "empty"),
        (lambda: Sites.from_lonlat([1, 2], [1]), "2 longitudes but 1 lat"),
        (lambda: Sites.from_lonlat([1], [1], ["a", "b"]), "2 names"),
        (lambda: Sites.from_xyz([[1, 0, 0], [0, 0, 0]]), "Row 2"),
        (lambda: layouts.sim1(2_000_001), "limit is 2,000,000"),
    ],
)
def test_bad_sites_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("solid", "count", "covering_degrees"),
    [
        (layouts.tetrahedron, 4, 70.52878),
        (layouts.octahedron, 6, 54.73561),
        (layouts.cube, 8, 54.73561),
        (layouts.icosahedron, 12, 37.37737),
        (layouts.dodecahedron, 20, 37.37737),
    ],
)
def test_the_solids_are_regular(solid, count, covering_degrees):
    law = NearestSiteDistance(solid())
    assert_allclose(law.cell_areas(), np.full(count, 4 * np.pi / count), rtol=1e-13)
    assert np.degrees(law.support()[1]) == pytest.approx(covering_degrees, abs=1e-5)


def test_the_papers_layouts():
    assert (layouts.sim2(100, rng=0).lat > 0).sum() == 75
    z = layouts.sim3(100, rng=0).xyz[:, 2]
    assert ((z >= 0.9).sum(), (z <= -0.9).sum()) == (50, 50)
    assert layouts.sim1(7, rng=3) == layouts.sim1(7, rng=3) != layouts.sim1(7, rng=4)


def test_real_networks():
    assert len(layouts.airports()) > 800
    assert "Shanghai" in layouts.cities(10).names


def test_units():
    assert Scale("mi").distance(1) == "3,959 mi"
    assert Scale("deg").distance(np.pi) == "180.0°"
    assert Scale("km", 1737.4).amount(4 * np.pi) == "37,932,328 km²"
    assert Scale().parse("60 nmi") == pytest.approx(np.radians(1), rel=1e-3)
    assert (readable(-1.23456e-7), percent(0.99999)) == ("−1.235×10⁻⁷", ">99.9%")


def test_a_missing_name_gets_a_number():
    assert Sites.from_lonlat([0, 1, 2], [0, 0, 0], ["A", float("nan"), 7]).names == (
        "A",
        "Site 2",
        "7",
    )
