"""What a user is told where a figure over people could mislead."""

import io
import json
from pathlib import Path

import pytest

import sphcore
from sphcore import InputError, InputWarning, NearestSiteDistance, WeightedPoints, read_region
from tests.country import CLINICS, districts_file, grid_file


def test_a_coarse_grid_warns_where_an_outline_cuts_it():
    coarse = WeightedPoints([14.1, 20], [35.9, 0], [5, 5], counts="people", pixel=0.0044)
    with pytest.raises(InputError, match=r"pixels of 28 km.*small islands"):
        read_region(coarse, inside="Malta")
    with pytest.warns(InputWarning, match="pixels of 28 km"):
        read_region(coarse, inside="box:10,30,15,40")
    law = NearestSiteDistance(sphcore.layouts.cube(), coarse)
    with pytest.warns(InputWarning, match="pixels of 28 km"):
        sphcore.planning.by_district(law, sphcore.read_districts("states in Germany"))
    assert not any(
        "coast" in note
        for note in read_region(io.BytesIO(grid_file()), inside="box:30,-10,31,-9").notes
    )


def test_a_lone_point_at_zero_counts_with_a_warning():
    with pytest.warns(InputWarning, match="0, 0 .* in 1 row"):
        assert read_region(io.StringIO("lat,lon\n50,8\n51,9\n0,0\n52,7\n")).total == 4


def test_a_file_given_as_over_points_to_read_region(tmp_path):
    (tmp_path / "people.tif").write_bytes(grid_file())
    with pytest.raises(InputError, match="pass read_region"):
        NearestSiteDistance(sphcore.layouts.cube(), str(tmp_path / "people.tif"))


def test_a_baseline_has_a_filter_of_its_own(run):
    Path("clinics.csv").write_text(CLINICS)
    Path("areas.geojson").write_text(districts_file())
    by = "--by areas.geojson --by-where level=1 --output t.geojson"
    run(f"districts clinics.csv --baseline clinics.csv --baseline-where type=Hospital {by}")
    features = json.loads(Path("t.geojson").read_text())["features"]
    assert [each["properties"]["sites_change"] for each in features] == [1, 1, 1, 0]
