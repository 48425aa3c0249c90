"""`Study`, and the saved layout outside the dashboard."""

import json
import math
import pickle

import numpy as np
import pytest
import shapely

import sphcore
from sphcore import InputError, InputWarning, Sites, Study, layouts, read_study
from sphcore._sites import repeats_of
from tests.support import DATA

EARTH_KM, MILE_KM = 6371.0088, 1.609344
POLE = Sites.from_lonlat([0], [90])


def stamp(path):
    return json.loads(path.read_text())["sphcore"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.geojson"


@pytest.fixture
def masts():
    """Two of the five rows repeat a position."""
    columns = {"owner": list("ABACB"), "beds": [1, 2, 30, 4, 500]}
    return Sites.from_lonlat([0, 40, 0, 90, 40], [0, 10, 0, -20, 10], list("abcde"), columns)


@pytest.mark.parametrize(
    ("unit", "body", "radius"),
    [
        ("km", "Earth", EARTH_KM),
        ("miles", "moon", 1737.4 / MILE_KM),
        ("m", 2.5, 2500),
        ("deg", "Mars", 180 / math.pi),
    ],
)
def test_one_site_has_its_closed_form_in_any_unit(unit, body, radius):
    figures = Study(POLE, within=[radius, 2 * radius], unit=unit, body=body).summary()
    expected = {"mean": math.pi / 2, "median": math.pi / 2, "q95": math.acos(-0.9), "max": math.pi}
    for name, radians in expected.items():
        assert figures[name] == pytest.approx(radians * radius, rel=1e-12, abs=0)
    shares = [each["share"] for each in figures["within"]]
    assert shares == pytest.approx([(1 - math.cos(r)) / 2 for r in (1, 2)], abs=1e-14)
    assert figures["area"] == pytest.approx(4 * math.pi * radius**2, rel=1e-14, abs=0)
    assert json.loads(json.dumps(figures)) == figures


def test_nothing_is_guessed_from_a_radius():
    """In km, this sphere's radius is that of the Earth in miles, and that one's is a radian."""
    for radius_km in (EARTH_KM / MILE_KM, 1):
        figure = sphcore.report(Study(POLE, body=radius_km)).headline[3]
        assert figure.text.endswith(" km")
        assert figure.value == pytest.approx(math.pi * radius_km)
        assert "of" not in figure.detail  # a town of the Earth


def test_a_length_in_a_regions_name_is_on_the_studys_body():
    study = Study(POLE, "cap:0,90,500km", body="Moon")
    assert study.summary()["max"] == pytest.approx(500, rel=1e-5)


def test_it_is_immutable_and_keeps_its_results():
    study = Study(layouts.cube(), within=500)
    for name in ("k", "law", "unit", "other"):
        with pytest.raises(AttributeError):
            setattr(study, name, 2)
    assert study.law is study.law
    assert study.replace(within=9).law is study.law
    assert pickle.loads(pickle.dumps(study)).summary() == study.summary()


def test_a_new_unit_or_body_keeps_the_lengths():
    study = Study(POLE, within=[MILE_KM, 10 * MILE_KM])
    assert study.replace(unit="mi").within == (1, 10)
    assert study.replace(unit="mi", within=3).within == 3
    assert study.replace(body="Moon").within == study.within
    assert study.replace(unit="rad", body=MILE_KM).within == (1, 10)
    assert study.replace(unit="m").law.mean() == pytest.approx(1000 * study.law.mean())


@pytest.mark.parametrize(
    "changes", [{"k": 3}, {"over": "band:0,40"}, {"sites": layouts.ring(5)}, {"body": "Mars"}]
)
def test_a_replaced_study_answers_as_a_new_one(changes):
    given = {"sites": layouts.cube(), "over": "band:-10,80", "k": 2, "within": 4000}
    study = Study(**given)
    study.summary()
    found, expected = study.replace(**changes).law, Study(**given | changes).law
    assert (found.mean(), found.cdf(4000)) == pytest.approx((expected.mean(), expected.cdf(4000)))
    assert found.mean() != pytest.approx(study.law.mean())


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"sites": "sites.csv"}, "read_sites"),
        ({"k": 9}, "needs 9 sites"),
        ({"k": 1.5}, "whole number"),
        ({"within": -1}, "zero or more"),
        ({"within": [1, math.nan]}, "zero or more"),
        ({"within": "far"}, "must be numbers"),
        ({"unit": "furlong"}, "not a unit"),
        ({"unit": None}, "a name such as"),
        ({"body": "Pluto"}, "Earth, Moon, Mars"),
        ({"body": 0}, "positive"),
        ({"over": 3}, "read_region"),
        ({"districts": "countries"}, "read_districts"),
        ({"baseline": [1]}, "baseline must be Sites"),
        ({"baseline": POLE, "k": 2}, "baseline has only 1 site"),
    ],
)
def test_bad_arguments_are_refused_at_once(given, cause):
    with pytest.raises(InputError, match=cause):
        Study(**{"sites": layouts.cube()} | given)
    with pytest.raises(InputError, match=cause):
        Study(layouts.cube(), within=5).replace(**given)


def test_an_unknown_change_names_the_known_ones():
    with pytest.raises(InputError, match="no 'radius', only sites, over"):
        Study(POLE).replace(radius=2)


def test_reports_and_figures_take_a_study():
    before, now = layouts.tetrahedron(), layouts.cube()
    study = Study(now, "band:0,60", k=2, within=3000, unit="mi", baseline=before)
    law = sphcore.NearestSiteDistance(now, "band:0,60", EARTH_KM / MILE_KM, k=2)
    of_law = sphcore.report(law, 3000, baseline=before, simulation=0).headline
    assert [f.text + f.change for f in sphcore.report(study).headline] == [
        f.text + f.change for f in of_law
    ]
    assert sphcore.report(study, unit="km").headline[-1].title.startswith("Within 4,828 km")
    ax = sphcore.plot.distribution(study, pyplot=False)
    assert ax.get_xlabel() == "Distance to the 2nd nearest site (mi)"
    assert "Baseline" in [text.get_text() for text in ax.get_legend().get_texts()]
    assert "2nd nearest of 8 sites" in sphcore.plot.map(study, pyplot=False).get_title()


def test_a_simulation_in_another_unit_is_converted():
    study = Study(layouts.cube(), unit="m")
    thrown = sphcore.experiments.simulate(sphcore.NearestSiteDistance(study.sites), 5000)
    mean = sphcore.report(study, simulation=thrown).moments[0]
    assert mean.simulated == pytest.approx(mean.exact, abs=4 * mean.standard_error)
    assert mean.standard_error < mean.exact / 50


def test_merged_rows_keep_their_values(masts):
    repeats, site = repeats_of(masts)
    assert (site.tolist(), repeats.columns["beds"].tolist()) == ([0, 1], [30, 500])
    repeats, site = repeats_of(masts[[2, 1]])
    assert (site.tolist(), repeats.names.values.tolist()) == ([1], ["e"])


def test_a_scripts_study_comes_back_as_it_was(masts, path):
    people = sphcore.WeightedPoints([5, 50, 70], [5, 0, -30], [1, 2, 3], counts="people")
    squares = shapely.box(0, 0, 60, 20)
    given = {"within": [900, 300.5], "unit": "nmi", "body": 5000, "baseline": layouts.cube()}
    study = Study(masts, people, districts=sphcore.read_districts(squares), **given)
    study.save(path)
    again = read_study(path)
    assert again.summary() == study.summary()
    assert (again.sites, again.sites.columns) == (masts, masts.columns)
    assert repeats_of(again.sites)[0].columns["beds"].tolist() == [30, 500]
    assert np.allclose(again.baseline.xyz, study.baseline.xyz, rtol=0, atol=1e-15)
    assert again.districts.shapes[0].equals(study.districts.shapes[0])


@pytest.mark.parametrize(
    "over",
    [
        "around:300km",
        "mainland France without lakes",
        "cities inside box:170,-50,-170,0",
        "cap:10,80,2000km inside band:70,90",
        lambda: sphcore.read_region("box:-10,-10,40,30").complement(),
        lambda: sphcore.read_region(shapely.box(170, 0, 190, 10)),
        lambda: sphcore.WeightedPoints(
            [0, 9, 9], [0, 5, 5], [0, 2, 1], pixel=0.01, counts="people"
        ),
    ],
)
def test_any_domain_is_saved(over, path):
    sites = Sites.from_lonlat([0, 5, 3], [45, 47, 50])
    study = Study(sites, over() if callable(over) else over, within=400, body=6000)
    study.save(path)
    again, figures = read_study(path).summary(), study.summary()
    assert again["over"] == figures["over"]
    for name in (study.over.quantity, "mean", "max"):
        assert again[name] == pytest.approx(figures[name], rel=1e-9, abs=0)


def test_a_study_with_no_distance_gains_none(path):
    Study(layouts.cube()).save(path)
    assert read_study(path).within is None


@pytest.mark.parametrize(("within", "cause"), [(range(5), "up to 4"), (30_000, "20,015 km")])
def test_distances_that_a_layout_cannot_hold_are_refused(within, cause, path):
    with pytest.raises(InputError, match=cause):
        Study(POLE, within=within).save(path)
    assert not path.exists()


def test_a_layout_past_the_dashboards_limits_is_saved_with_a_warning(path, monkeypatch):
    from sphcore._saved import layout_file

    monkeypatch.setattr(layout_file, "IN_DASHBOARD", layout_file.IN_DASHBOARD._replace(sites=7))
    with pytest.warns(InputWarning, match="too large for the dashboard") as told:
        Study(layouts.cube()).save(path)
    assert told[0].message.kind == "limit"
    assert len(read_study(path).sites) == 8


def test_new_sites_keep_the_locks_and_rows_of_those_that_stay(masts, path):
    Study(masts).save(path)
    document = json.loads(path.read_text())
    document["features"][1]["properties"]["locked"] = True
    document["sphcore"]["settings"]["view"] = [1, 2, 3]
    path.write_text(json.dumps(document))
    # "b" has moved and comes first, "a" is gone, and none has its columns.
    read_study(path).replace(
        sites=Sites.from_lonlat([41, 7, 90], [11, 7, -20], ["b", "n", "d"])
    ).save(path)
    found = [each["properties"] for each in json.loads(path.read_text())["features"]]
    assert [(each["beds"], "locked" in each) for each in found] == [
        (2, True),
        (None, False),
        (4, False),
    ]
    repeats, site = repeats_of(read_study(path).sites)
    assert (site.tolist(), repeats.columns["beds"].tolist()) == ([0], [500])

    read_study(path).replace(sites=layouts.cube()).save(path)
    assert "locked" not in path.read_text()
    assert stamp(path)["settings"]["view"] == [1, 2, 3]


def test_the_pages_own_r_stays_automatic_until_it_would_change(path):
    study = read_study(DATA / "version_5.geojson")
    study.save(path)
    assert [stamp(path)["settings"][key] for key in ("chosen_r", "auto_r")] == [None, None]
    study.replace(k=1).save(path)
    assert stamp(path)["settings"]["chosen_r"] is None
    assert read_study(path).within == study.within
    study.replace(within=None).save(path)
    assert read_study(path).within is None


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 99}, "newer version"),
        ({"settings": {"unit": 5}}, "damaged"),
        ({"settings": {"radius_km": -1}}, "damaged"),
        ({"settings": {"chosen_r": "far"}}, "damaged"),
        ({"settings": {"further": 3}}, "damaged"),
        ({"settings": []}, "damaged"),
        ({"over": "/etc/hostname"}, "damaged"),
        ({"aside": {"lon": [1]}}, "damaged"),
    ],
)
def test_a_damaged_layout_is_refused(change, cause, path):
    Study(POLE).save(path)
    document = json.loads(path.read_text())
    document["sphcore"] |= change
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=cause):
        read_study(path)


@pytest.mark.parametrize(("saved", "k"), [(5, 2), ("two", 1), (0, 1), (True, 1), ([2], 1)])
def test_a_k_that_cannot_hold_does_not_cost_the_layout(saved, k, path):
    Study(layouts.ring(2)).save(path)
    path.write_text(path.read_text().replace('"k":1', f'"k":{json.dumps(saved)}'))
    with pytest.warns(InputWarning, match="Distances are now"):
        assert read_study(path).k == k


def test_other_files_are_told_from_saved_layouts(path):
    with pytest.raises(InputError, match=r"study\.geojson"):
        read_study(path)
    sphcore.write_sites(POLE, path)
    with pytest.raises(InputError, match="not a saved layout") as refused:
        read_study(path)
    assert refused.value.kind == "no layout"
