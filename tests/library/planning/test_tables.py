"""The tables of gaps and of sites, from the library and from the command line."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

from sphcore import InputError, NearestSiteDistance, Sites, layouts, planning, read_sites
from sphcore._domains.domain import ground_of
from tests.library.shape_checker import check_zones
from tests.support import EARTH_KM

CLINICS = (
    "name,lat,lon,share,depth\n"
    "=Karonga,-9.93,33.93,@home,-1.50\n"
    "Zómba,-15.38,35.33,b,007\n"
    '"Lilongwe, Area 18",-13.96,33.77,c,\n'
    "Oslo,59.9,10.7,d,4\n"
)


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.fixture
def law():
    return NearestSiteDistance(read_sites(io.BytesIO(CLINICS.encode())), "Malawi", EARTH_KM)


def test_the_table_of_sites_has_what_losing_each_would_cost(law):
    rows = rows_of(planning.site_figures(law).to_csv(law, "kilometres"))
    for site, row in enumerate(rows[:3]):
        rest = NearestSiteDistance(law.sites[np.arange(4) != site], law.domain, EARTH_KM)
        cell = law.cell_law(site)
        expected = {
            "area_km2": cell.total,
            "share": cell.total / law.total,
            "mean_km": cell.mean(),
            "largest_km": cell.support()[1],
            "mean_rise_if_lost_km": rest.mean() - law.mean(),
            "largest_rise_if_lost_km": rest.support()[1] - law.support()[1],
        }
        assert {key: float(row[key]) for key in expected} == pytest.approx(expected, abs=1e-6)
    assert (rows[3]["area_km2"], rows[3]["mean_km"]) == ("0.0", "")


def test_users_text_is_guarded_and_comes_back(law):
    content = planning.site_figures(law).to_csv(law, "km")
    first, second, *_ = rows_of(content)
    assert (first["name"], first["share_2"], first["depth"]) == ("'=Karonga", "'@home", "-1.50")
    assert second["depth"] == "007"
    again = read_sites(io.BytesIO(content))
    assert (again.names, again.lon.tolist()) == (law.sites.names, law.sites.lon.tolist())
    around = [row["sites_around"] for row in rows_of(planning.gaps(law).to_csv(law, "km"))]
    assert {"'=Karonga", "Zómba; Lilongwe, Area 18"} <= set(around)


@pytest.mark.parametrize(
    ("over", "unit", "served", "mean"),
    [
        (None, "rad", "area_sr", "mean_rad"),
        (None, None, "area", "mean"),
        ("cities", "mi", "weight", "mean_mi"),
    ],
)
def test_headings_carry_the_unit(over, unit, served, mean):
    law = NearestSiteDistance(Sites.from_lonlat([0], [0]), over)
    (row,) = rows_of(planning.site_figures(law).to_csv(law, unit))
    assert list(row)[3:6] == [served, "share", mean]
    assert list(row.values())[-2:] == ["", ""]  # a lone site cannot be lost


def test_figures_of_another_network_are_refused(law):
    other = NearestSiteDistance(layouts.cube())
    with pytest.raises(InputError, match="figures of 8 sites"):
        planning.site_figures(other).to_csv(law)


@pytest.mark.parametrize(
    ("radius", "unit", "places", "named"),
    [
        (EARTH_KM, "km", None, True),
        (3959, "mi", None, True),
        (3959, "km", None, False),
        (1, None, None, False),
        (1, "rad", True, True),
        (EARTH_KM, "km", False, False),
    ],
)
def test_gaps_are_named_only_on_the_earth(radius, unit, places, named):
    law = NearestSiteDistance(layouts.cube(), radius=radius)
    rows = rows_of(planning.gaps(law).to_csv(law, unit, places=places))
    assert [row["rank"] for row in rows] == list("123456")
    assert ("place" in rows[0]) == named
    distance = float(rows[0][f"distance_{unit}" if unit else "distance"])
    assert distance == pytest.approx(radius * np.arccos(3**-0.5))


def test_summary_lists_and_saves(run, law):
    Path("clinics.csv").write_text(CLINICS, "utf-8")
    line = "summary clinics.csv --over Malawi --within 100 --gaps 2"
    files = "--save-gaps g.csv --save-sites s.csv --save-within w.geojson --save-beyond b.geojson"
    document, text = json.loads(run(f"{line} {files} --json").out), run(line).out
    first, _ = document["gaps"]
    assert first["distance"] == document["max"]
    assert first["place"] == document["farthest_place"]
    assert first["place"].endswith(", Malawi")
    assert text.count(first["place"]) == 2
    saved = rows_of(Path("g.csv").read_bytes())
    assert [row["place"] for row in saved] == [gap["place"] for gap in document["gaps"]]
    assert Path("s.csv").read_bytes() == planning.site_figures(law).to_csv(law, "km")
    check_zones(
        [Path(name).read_text() for name in ("w.geojson", "b.geojson")],
        np.array([law.cdf(100), law.sf(100)]) * law.domain.area,
        law.sites.xyz,
        100 / EARTH_KM,
        ground_of(law.domain).shape,
        ground_stray=law.domain.tolerance,
    )


def test_mars_has_no_towns(run):
    document = json.loads(run("summary poles.csv --body Mars --gaps 1 --json").out)
    assert document["farthest_place"] is document["gaps"][0]["place"] is None


def test_an_empty_area_is_written_and_told(run):
    told = run("summary poles.csv --within 20000 --save-beyond none.geojson").err
    assert "No part of the whole sphere is beyond" in told
    assert json.loads(Path("none.geojson").read_text())["features"] == []


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        ("--save-within a.geojson", "give --within R exactly once"),
        ("--within 1 --within 2 --save-beyond a.geojson", "give --within R exactly once"),
        ("--within 1 --save-beyond a.csv", "only GeoJSON"),
        ("--save-gaps a.geojson", "writes CSV"),
        ("--save-gaps a.csv --save-sites a.csv", "both name a.csv"),
        ("--save-sites poles.csv", "Choose another --save-sites"),
    ],
)
def test_files_that_cannot_be_saved_are_refused_before_the_work(run, flags, told):
    assert told in run(f"summary poles.csv {flags}", 2).err
    assert not list(Path().glob("a.*"))


def test_optimize_names_what_it_changed(run):
    Path("two.csv").write_text("name,lat,lon\nA,-9.93,33.93\nB,-10,34\n")
    Path("plots.csv").write_text("name,lat,lon\nplot,-15,35\n")
    line = "optimize two.csv --goal mean --over Malawi --candidates plots.csv -o out.csv"
    (new,) = json.loads(run(f"{line} --add 1 --json").out)["changes"]
    place = planning.describe_place(35, -15)
    assert new == {"name": "plot", "longitude": 35, "latitude": -15, "moved": None, "place": place}
    moved = run(f"{line} --lock A").out.split("New and moved sites\n")[1].splitlines()[0]
    assert moved == f"  B  moved 566.5 km  15.0000°S 35.0000°E  {place}"
