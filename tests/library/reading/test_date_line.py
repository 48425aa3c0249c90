"""Polygons that step across 180° without being cut, against areas in closed form."""

import numpy as np
import pyproj
import pytest
import shapely

from sphcore import InputWarning, read_region
from tests.library.reading.samples import as_json, feature, kml, opened, zipped_shapefile


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def area(width, south, north):
    return np.radians(width) * (np.sin(np.radians(north)) - np.sin(np.radians(south)))


def parallel(latitude, start, stop, step):
    return [[lon, latitude] for lon in range(start, stop + 1, step)]


FIJI, HOLE = box(176, -20, -178, -15), box(179, -18, -179, -17)
SHORT, POLAR, LONG = "short way round", "Pole was taken to enclose it", "long way round"
# The polygons, each a list of rings; their area; and what the notice must say.
CASES = {
    "Fiji": ([[FIJI]], area(6, -20, -15), SHORT),
    "a hole across 180": ([[FIJI, HOLE]], area(6, -20, -15) - area(2, -18, -17), SHORT),
    "a hole on each side": (
        [[FIJI, box(177, -18, 178, -17), box(-179.5, -18, -178.5, -17)]],
        area(6, -20, -15) - area(2, -18, -17),
        SHORT,
    ),
    "several parts": (
        [[FIJI], [box(170, 0, 172, 5)], [box(172, 51, -170, 54)]],
        area(6, -20, -15) + area(2, 0, 5) + area(18, 51, 54),
        SHORT,
    ),
    "a vertex on 180": (
        [[[[176, -20], [180, -20], [-178, -20], [-178, -15], [-180, -15], [176, -15]]]],
        area(6, -20, -15),
        SHORT,
    ),
    "a vertex on both 180s": (
        [[[[176, 0], [180, 0], [-180, 0], [-178, 0], [-178, 5], [-180, 5], [180, 5], [176, 5]]]],
        area(6, 0, 5),
        SHORT,
    ),
    "an edge on 180": ([[box(176, -20, -180, -15)]], area(4, -20, -15), SHORT),
    "the Pacific": ([[box(150, -30, -120, 30)]], area(90, -30, 30), SHORT),
    "a sector to the pole": ([[box(160, -90, -150, -70)]], area(50, -90, -70), SHORT),
    "the same, pointed": ([[[[160, -70], [-150, -70], [0, -90]]]], area(50, -90, -70), SHORT),
    "across 0 in 0 to 360": ([[box(355, 50, 2, 58)]], area(7, 50, 58), SHORT),
    "the world": ([[box(-179, -70, 179, 70)]], area(358, -70, 70), LONG),
    "most of it": ([[box(-170, -60, 170, 60)]], area(340, -60, 60), LONG),
    "the Arctic": ([[box(-179, 66, 179, 90)]], area(358, 66, 90), LONG),
    "the tropics": ([[box(-180, -23, 180, 23)]], area(360, -23, 23), None),
    "a thin belt": ([[box(-180, 0, 180, 1)]], area(360, 0, 1), None),
    "a belt drawn finely below": (
        [[[*parallel(60, -180, 180, 10), [180, 70], [-180, 70]]]],
        area(360, 60, 70),
        None,
    ),
    "the world less Fiji": (
        [[box(-180, -80, 180, 80), FIJI]],
        area(360, -80, 80) - area(6, -20, -15),
        SHORT,
    ),
    "continued past 180": ([[box(176, -20, 182, -15)]], area(6, -20, -15), None),
    "round the North Pole": ([[parallel(70, -135, 135, 90)]], area(360, 70, 90), POLAR),
    "round the South Pole": ([[parallel(-60, -180, 180, 10)]], area(360, -90, -60), POLAR),
    "round a pole, with a hole": (
        [[parallel(60, -170, 180, 10), box(175, 70, -165, 75)]],
        area(360, 60, 90) - area(20, 70, 75),
        POLAR,
    ),
    "a ring round a pole": (
        [[parallel(60, -170, 180, 10), parallel(80, -135, 135, 90)]],
        area(360, 60, 80),
        POLAR,
    ),
}


def as_kml(polygons):
    def boundary(ring, side):
        text = " ".join(f"{x},{y}" for x, y in ring)
        return f"<{side}><LinearRing><coordinates>{text}</coordinates></LinearRing></{side}>"

    shapes = "".join(
        f"<Polygon>{boundary(shell, 'outerBoundaryIs')}"
        f"{''.join(boundary(hole, 'innerBoundaryIs') for hole in holes)}</Polygon>"
        for shell, *holes in polygons
    )
    return kml(f"<Placemark><MultiGeometry>{shapes}</MultiGeometry></Placemark>")


FORMATS = {
    "GeoJSON": lambda polygons: as_json(feature("MultiPolygon", polygons)),
    "KML": as_kml,
    "WKT": lambda polygons: shapely.MultiPolygon([(p[0], p[1:]) for p in polygons]).wkt,
    "ESRI": lambda polygons: as_json({"rings": [ring for p in polygons for ring in p]}),
}


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("case", CASES)
def test_the_shape_that_was_meant(case, form, recwarn):
    polygons, expected, notice = CASES[case]
    for step, start in ((1, 0), (-1, 0), (1, 1), (-1, 2)):
        turned = [[(ring[start:] + ring[:start])[::step] for ring in rings] for rings in polygons]
        region = read_region(opened(FORMATS[form](turned)))
        assert region.area == pytest.approx(expected, rel=1e-5, abs=0), (step, start)
        assert notice in " ".join(region.notes) if notice else region.notes == ()


def test_a_wavy_ring_round_a_pole_encloses_it():
    ring = [[-135, 70], [-45, 75], [45, 75], [135, 70]]
    with pytest.warns(InputWarning, match=POLAR):
        region = read_region(opened(as_json(feature("Polygon", [ring]))))
    assert area(360, 75, 90) < region.area < area(360, 70, 90)


@pytest.mark.parametrize(
    ("crs", "ring", "expected"),
    [
        (3857, FIJI, area(6, -20, -15)),  # whose x jumps from one edge of the map to the other
        (3832, FIJI, area(6, -20, -15)),  # a Mercator centred on the Pacific
        (3031, [[lon / 4, -70] for lon in range(-720, 720)], area(360, -90, -70)),
    ],
)
def test_projected_rings(crs, ring, expected):
    xy = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*np.transpose(ring))
    data = zipped_shapefile(rings=[np.transpose(xy).tolist()], prj=pyproj.CRS(crs).to_wkt())
    with pytest.warns(InputWarning):
        assert read_region(opened(data)).area == pytest.approx(expected, rel=1e-5, abs=0)
