"""A distance in km that is given to a law in radians."""

import io
import json
import warnings
from contextlib import suppress

import numpy as np
import pytest
import shapely

import sphcore
from sphcore import InputError, InputWarning, NearestSiteDistance, Sites, planning
from sphcore._cli.main import main

SITES = Sites.from_lonlat([8, 12], [49, 52])
SHAPE = json.dumps(shapely.box(7, 48, 13, 53).__geo_interface__).encode()
PEOPLE = sphcore.WeightedPoints([9, 11], [50, 51], [70, 30], counts="people")
CALLS = {
    "cdf": lambda law, r: law.cdf(r),
    "sf": lambda law, r: law.sf([[0.01, r]]),
    "pdf": lambda law, r: law.pdf(r),
    "a cell": lambda law, r: law.cell_law(0).cdf(r),
    "within": lambda law, r: law.within(r),
    "beyond": lambda law, r: law.beyond(r),
    "gaps": lambda law, r: planning.gaps(NearestSiteDistance(SITES, PEOPLE, law.radius), within=r),
    "by_district": lambda law, r: planning.by_district(law, districts(), [0.01, r]),
    "table": lambda law, r: districts().table(law, r),
    "coverage": lambda law, r: planning.optimize(
        SITES, "coverage", over=PEOPLE, radius=law.radius, within=r, target=1e-3, rng=0
    ),
    "target": lambda law, r: planning.optimize(
        SITES, "max", over=PEOPLE, radius=law.radius, target=r, rng=0
    ),
}


def districts():
    return sphcore.read_districts(io.BytesIO(SHAPE))


def warnings_of(call, *arguments):
    with warnings.catch_warnings(record=True, action="always") as found:
        call(*arguments)
    return found


@pytest.mark.parametrize("name", CALLS)
def test_each_call_warns_once_at_the_callers_line(name):
    region, call = sphcore.read_region(io.BytesIO(SHAPE)), CALLS[name]
    law = NearestSiteDistance(SITES, region)
    (found,) = warnings_of(call, law, 500)
    assert (found.category, found.filename) == (InputWarning, __file__)
    assert found.lineno == call.__code__.co_firstlineno
    assert "radius=6371.0088" in str(found.message)
    assert warnings_of(call, law, 3.1416) == []
    assert warnings_of(call, NearestSiteDistance(SITES, region, 6371.0088), 500) == []


@pytest.mark.parametrize("over", ["Germany", PEOPLE, "cap:10,50,500km", "box:7,48,13,53"])
def test_a_place_warns_and_the_share_stays(over):
    law = NearestSiteDistance(SITES, over)
    with pytest.warns(InputWarning, match="The distance 100 is taken as radians"):
        assert law.cdf(100) == 1
    assert warnings_of(law.cdf, [np.inf, np.nan, -100]) == []


@pytest.mark.parametrize("over", [None, "sphere", "band:0,90", "cap:10,50,30"])
def test_a_figure_of_the_unit_sphere_does_not_warn(over):
    assert warnings_of(NearestSiteDistance(SITES, over).cdf, 100) == []


@pytest.mark.parametrize("show", [sphcore.plot.map, sphcore.report])
def test_plots_and_reports_refuse_with_the_same_advice(show):
    with pytest.raises(InputError, match=r"radius=6371\.0088"):
        show(NearestSiteDistance(SITES, PEOPLE), 100)


def test_the_command_line_means_its_radians(tmp_path, monkeypatch, capsys):
    sphcore.write_sites(SITES, tmp_path / "sites.csv")
    options = ["--over", "Germany", "--unit", "rad", "--within", "100"]
    monkeypatch.setattr("sys.argv", ["sphcore", "summary", str(tmp_path / "sites.csv"), *options])
    with suppress(SystemExit):
        main()
    printed = "".join(capsys.readouterr())
    assert "100.0%" in printed
    assert "taken as radians" not in printed
