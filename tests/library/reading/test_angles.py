import pytest

from sphcore._files.content.angles import parse_angle, split_pair


@pytest.mark.parametrize(
    "text",
    [
        "-12.51",
        "−12,51°",
        "-1.251e1",
        "12.51 S",
        "s12.51",
        "12.51° South",
        "12°30'36\"S",
        "12° 30′ 36″ S",
        "12º30’36”S",
        "12°30'36''S",
        "12°30'36S",
        "S 12° 30.6'",
        "-12:30:36",
        "12 30 36 S",
        "12-30-36.0S",
        "-12d30m36s",
        "12d30m36sS",
        "12 deg 30' 36.00\" S",
        "-12°30'36\".0",
        "123036S",
        "1230.6S",
        "－１２．５１",
        "-1.251D+01",
        "'-12.51'",
        "12 degrees 30 minutes 36 seconds South",
        "12o30'36\"S",
        "12°, 30', 36\" S.",
        "12.30.36S",
        "12S30'36",
        "12,51° Süd",
        "12°30′36″ ю. ш.",
        "南纬12°30′36″",
    ],
)
def test_spellings_of_one_angle(text):
    assert parse_angle(text).value == pytest.approx(-12.51, abs=1e-13)


@pytest.mark.parametrize(
    "text", ["", "nan", "12.5 30", "12:61", "N12S", "-12N", "2020-01-02", "12 m", "1.2.3", "12O"]
)
def test_what_is_not_an_angle(text):
    assert parse_angle(text) is None


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("1.5,2.5", (1.5, 2.5)),
        ("1,5; 2,5", (1.5, 2.5)),
        ("1,5 2,5", (1.5, 2.5)),
        ("[1.5, 2.5, 100.0]", (1.5, 2.5)),
        ("geo:1.5,2.5", (1.5, 2.5)),
        ("1°30′N 2°30′W", (1.5, -2.5)),
        ("N 1 30 W 2 30", (1.5, -2.5)),
        ("1 30 00 N 2 30 00 W", (1.5, -2.5)),
        ("0130N00230W", (1.5, -2.5)),
        ("+0130-00230+100CRSWGS_84/", (1.5, -2.5)),
        ("SRID=4326;POINT Z (2.5 1.5 9)", (1.5, 2.5)),
    ],
)
def test_two_angles_in_one_cell(text, pair):
    assert tuple(parse_angle(half).value for half in split_pair(text)) == pair


@pytest.mark.parametrize("text", ["1,5", "12 30", "12 30 36", "12° 30.5'", "1/2", "1.5"])
def test_one_angle_is_not_a_pair(text):
    assert split_pair(text) is None
