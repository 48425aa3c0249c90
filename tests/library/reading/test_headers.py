"""What a column's name says about its values, and what a neighbouring column does not."""

import pytest

from sphcore._errors import InputError
from sphcore._files.reading import read_table_of_sites


def read(text):
    return read_table_of_sites(text.encode())


def first_place(reading):
    return reading.sites.lat[0], reading.sites.lon[0]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("stop,lat,lon,direction\nA,48.1,2.3,W\nB,48.2,2.4,E\n", (48.1, 2.3)),
        ("stop,lat,lon,wind_dir\nA,48.1,2.3,S\nB,48.2,2.4,N\n", (48.1, 2.3)),
        ("name,lat,lon,min,max\nA,48,2,5,25\n", (48, 2)),
        ("name,lat,lon,hemisphere\nA,48.1,2.3,S\n", (-48.1, 2.3)),
        ("name,lat,lon,lat_ref,lon_ref\nA,48.1,2.3,S,W\n", (-48.1, -2.3)),
        ("name,lat,lon,dir1,dir2\nA,48.1,2.3,S,W\n", (-48.1, -2.3)),
        ("name,lat,min,lon,min\nA,48,30,2,15\n", (48.5, 2.25)),
    ],
)
def test_only_columns_that_belong_to_a_coordinate_change_it(text, place):
    assert first_place(read(text)) == place


@pytest.mark.parametrize(
    ("header", "signs"),
    [
        ("Latitud Norte;Longitud Oeste", (1, -1)),
        ("Latitud (S);Longitud (O)", (-1, -1)),
        ("Latitude Sul;Longitude Leste", (-1, 1)),
        ("Latitude Nord;Longitude Ouest", (1, -1)),
        ("südliche Breite;westliche Länge", (-1, -1)),
        ("Breite (N);Länge (O)", (1, 1)),
        ("Latitud (N/S);Longitud (E/O)", (1, 1)),
        ("Breite (N/S);Länge (O/W)", (1, 1)),
        ("zuiderbreedte;westerlengte", (-1, -1)),
        ("南緯;西経", (-1, -1)),
    ],
)
def test_south_and_west_in_a_name(header, signs):
    reading = read(f"{header}\n19.5;99.25\n")
    assert first_place(reading) == (19.5 * signs[0], 99.25 * signs[1])
    assert len(reading.warnings) == signs.count(-1)


@pytest.mark.parametrize(
    ("form", "lat", "lon"),
    [
        ("DD.MMSS", "48.5127", "-2.2100"),
        ("ddmmss", "485127", "-22100"),
        ("DDMM.MMMM", "4851.45", "-221.0"),
        ("DD.MMmm", "48.5145", "-2.21"),
        ("dd mm ss", "48 51 27", "-2 21 0"),
        ("DD.DDDD", "48.8575", "-2.35"),
        ("gon", "54.286111111111", "-2.611111111111"),
    ],
)
def test_the_unit_in_a_name(form, lat, lon):
    reading = read(f"Latitude ({form}),Longitude ({form})\n{lat},{lon}\n")
    assert first_place(reading) == pytest.approx((48.8575, -2.35), abs=1e-11)


def test_values_that_contradict_their_packing_are_refused():
    with pytest.raises(InputError, match=r"Row 2: 48.85 is not of the form DD\.MMSS"):
        read("lat DD.MMSS,lon DD.MMSS\n48.85,2.35\n")


def test_points_that_name_their_system():
    assert "Positions are from column 2" in read("id,geom\na,SRID=4326;POINT(20 48)\n").notes[0]
    metres = read("id,geom\na,SRID=3857;POINT(20 48)\n").sites
    assert metres.lon[0] == pytest.approx(20 / 111319.490793)


def test_rows_inside_a_stray_quotation_are_told_of():
    stray = read('name,lat,lon\nZ,1,1\n"Big pipe,48,2\nB,50,3\nC 6",51,4\nD,52,5\n')
    assert "Row 3 has a quoted cell" in stray.warnings[0]
    assert read('name,lat,lon\n"Old mill,\nMain St, 12",51,4\nD,52,5\n').warnings == ()
