"""No CSV file that we write holds a formula, however a spreadsheet splits it."""

import csv
import io
import shutil
import subprocess
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sphcore import NearestSiteDistance, Sites, planning, read_sites, write_sites
from sphcore._tables import guarded, lightly_guarded, unguarded
from tests.library.reading.samples import as_json, collection, feature

FORMULAS = [
    *("=1+1", "x;=1+1;", "x,=1+1,", "x\t=1+1\t", "\n=1+1", "x\r\n=1+1\n", " =1+1", "x; =1+1;"),
    *('x;"=1+1";', "\0=1+1", "＝1+1", "＋SUM(1)", "x;－SUM(1);", "＠SUM(1)", "x;-1+SUM(1);"),
    *("x;'=1+1", "\u3000=1+1"),
]


@pytest.fixture
def written(run):
    """From each kind of writer, with formulas as names, entries and headings."""
    places = range(len(FORMULAS))
    sites = Sites.from_lonlat(places, places, FORMULAS, dict.fromkeys(FORMULAS, FORMULAS))
    write_sites(sites, "sites.csv")
    law = NearestSiteDistance(sites)
    Path("figures.csv").write_bytes(planning.site_figures(law).to_csv(law))
    Path("gaps.csv").write_bytes(planning.gaps(law).to_csv(law))
    points = [feature("Point", [n, n], **{FORMULAS[n]: FORMULAS[n]}) for n in places]
    Path("points.geojson").write_bytes(as_json(collection(*points)))
    run("nearest sites.csv points.geojson -o looked-up.csv")
    boxes = [
        feature("Polygon", [[[n, 0], [n + 1, 0], [n, 1], [n, 0]]], name=FORMULAS[n]) for n in places
    ]
    Path("boxes.geojson").write_bytes(as_json(collection(*boxes)))
    run("districts sites.csv --by boxes.geojson -o districts.csv")
    return sites, ["sites.csv", "figures.csv", "gaps.csv", "looked-up.csv", "districts.csv"]


def is_formula(entry):
    text = unicodedata.normalize("NFKC", entry).strip("\0").strip()
    return text.startswith(tuple("=+-@")) and ("1+1" in text or "SUM" in text)


def test_no_way_of_splitting_finds_a_formula(written):
    assert sum(map(is_formula, FORMULAS)) == 8
    for name in written[1]:
        text = Path(name).read_bytes().decode("utf-8-sig")
        for delimiter in ",;\t":
            rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
            assert [entry for row in rows for entry in row if is_formula(entry)] == [], name


def test_names_entries_and_headings_come_back(written):
    sites, back = written[0], read_sites("sites.csv")
    assert (back, back.columns) == (sites, sites.columns)
    assert list(read_sites("figures.csv").names) == FORMULAS


@settings(max_examples=300)
@given(st.text("'\"=-＋1x ,;\t\n", max_size=8))
def test_the_guard_can_always_be_undone(text):
    assert unguarded(guarded(text)) == text


@pytest.mark.parametrize("text", ["12.5, -3.25", "1;-2e-3;-4", "LINESTRING (1 2, -3 -4)", "a-b=c"])
def test_numbers_inside_an_entry_are_left_alone(text):
    assert guarded(text) == text


@pytest.mark.parametrize("text", ["-5", "-12°30'", "+44 20-7946; +1-555", "-", "a, - b", "\tx"])
def test_harmless_entries_of_a_users_own_table_are_left_alone(text):
    assert lightly_guarded(text) == text


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("separators", ["44", "59", "9", "44/59/9"])
def test_libreoffice_finds_no_formula(written, tmp_path, separators):
    with Path("unguarded.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([0, text] for text in FORMULAS)
    # In UTF-8, with spaces trimmed and formulas evaluated.
    reading = f"--infilter=CSV:{separators},34,76,1,,1033,false,true,false,false,true,,true"
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    names = [*written[1], "unguarded.csv"]
    command = ["soffice", profile, "--headless", reading, "--convert-to", "fods", *names]
    subprocess.run(command, check=True, capture_output=True)
    sheets = {name: Path(name).with_suffix(".fods").read_bytes() for name in names}
    assert [name for name in names if b"table:formula=" in sheets[name]] == ["unguarded.csv"]
