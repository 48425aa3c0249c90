"""Columns on sites: against pandas, GeoPandas and plain Python."""

import datetime
import json
import pickle

import geopandas
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sphcore
from sphcore import Columns, InputError, Sites
from tests.support import with_columns

TABLE = {
    "code": ["007", "1.50", "", "NA"],
    "beds": [4, None, 35, 0],
    "share": [0.5, 2.0, None, 1e-300],
    "open": [True, False, None, True],
}


@pytest.fixture
def sites():
    return Sites.from_lonlat([0, 10, 20, 30], [5, -5, 15, 60], ["a", "b", "c", "d"], TABLE)


def as_lists(columns):
    return {name: values.tolist() for name, values in columns.items()}


def test_values_keep_their_types_and_cannot_be_changed(sites):
    assert json.dumps(as_lists(sites.columns)) == json.dumps(TABLE)
    with pytest.raises(ValueError, match="read-only"):
        sites.columns["code"][0] = "x"
    assert with_columns(pickle.loads(pickle.dumps(sites))) == with_columns(sites)


def test_pandas_types_become_plain_values():
    frame = pd.DataFrame(
        {
            "kind": pd.Categorical(["A", None]),
            "text": pd.array(["007", None], dtype="string"),
            "whole": pd.array([2**60 + 1, None], dtype="Int64"),
            "gappy": [3.0, np.nan],
            "day": pd.to_datetime(["2020-02-29", None]),
            "date": [datetime.date(1999, 12, 31), None],
            "list": [[1, "é"], None],
        },
        index=[7, 7],
    )
    assert Columns(frame).records() == [
        {
            "kind": "A",
            "text": "007",
            "whole": 2**60 + 1,
            "gappy": 3,
            "day": "2020-02-29",
            "date": "1999-12-31",
            "list": '[1, "é"]',
        },
        {"kind": "", "text": "", "whole": None, "gappy": None, "day": "", "date": "", "list": ""},
    ]


@pytest.mark.parametrize(
    "selection",
    [
        [3, 0],
        np.array([False, True, True, False]),
        [True, False, False, True],
        pd.Series([True, None, True, False], dtype="boolean"),
        slice(None, None, -2),
        np.array([-1]),
    ],
    ids=str,
)
def test_selection_agrees_with_pandas(sites, selection):
    table = sites.to_pandas()
    expected = table[selection] if isinstance(selection, pd.Series) else table.iloc[selection]
    assert Columns(sites[selection].to_pandas()) == Columns(expected)


def test_selected_sites_keep_the_names_they_were_known_by():
    assert Sites.from_lonlat([0, 1, 2], [0, 0, 0])[[2]].names == ("Site 3",)


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ([True, False], "The mask has 2 values for 4 sites"),
        ([4], "There is no index 4 among 4 sites"),
        ([False] * 4, "The selection is empty"),
        ("code", "selected by indices, a slice, or one boolean for each, not by 'code'"),
        ([0.5], "selected by indices"),
        (pd.Series([True, False, False, False], index=[3, 0, 1, 2]), "index is in another order"),
    ],
)
def test_a_bad_selection_is_named(sites, selection, message):
    with pytest.raises(InputError, match=message):
        sites[selection]


def test_a_repeat_takes_its_row_of_values_with_it():
    sites = Sites.from_lonlat([0, 360, 5], [0, 0, 5], columns={"owner": ["X", "Y", "Z"]})
    assert (sites.columns["owner"].tolist(), sites.rows.tolist()) == (["X", "Z"], [0, 2])


def test_to_pandas_is_a_copy_that_reads_back(sites):
    table = sites.to_pandas()
    assert list(table) == ["name", "latitude", "longitude", *TABLE]
    assert [str(table[name].dtype) for name in ("beds", "share", "open")] == [
        "Int64",
        "float64",
        "boolean",
    ]
    assert with_columns(sphcore.read_sites(table)) == with_columns(sites)
    table.loc[0, "code"] = "changed"
    assert sites.columns["code"][0] == "007"


def test_geopandas_takes_sites_and_gives_them_back(sites):
    frame = geopandas.GeoDataFrame.from_features(sites, crs=4326)
    assert (frame.geometry.x.tolist(), frame["code"].tolist()) == ([0, 10, 20, 30], TABLE["code"])
    assert with_columns(sphcore.read_sites(frame)) == with_columns(sites)
    projected = sphcore.read_sites(frame.to_crs(3857))
    assert projected.columns == sites.columns
    np.testing.assert_allclose(projected.xyz, sites.xyz, atol=1e-14)


def test_columns_named_like_our_own_lose_nothing():
    sites = Sites.from_lonlat([1], [2], ["a"], {"Name": ["x"], "latitude": ["y"], "name_2": ["z"]})
    assert sites.to_pandas().iloc[0].tolist() == ["a", 2, 1, "x", "y", "z"]
    assert list(sites.__geo_interface__["features"][0]["properties"].values()) == list("axyz")


letters = st.sampled_from(["A", "B", "C", ""])


@given(st.lists(st.tuples(letters, letters), min_size=1), st.data())
def test_a_filter_agrees_with_pandas(rows, data):
    frame = pd.DataFrame(rows, columns=["type", "owner"])
    where = {
        name: data.draw(st.lists(st.sampled_from(sorted(set(frame[name]))), min_size=1))
        for name in frame
    }
    columns = Columns(frame)
    assert columns.matches(where).tolist() == frame.isin(where).all(axis=1).tolist()
    assert columns.counts("type") == frame["type"].value_counts().to_dict()


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ({"code": "007"}, [0]),
        ({"code": 1.5}, [1]),
        ({"code": None}, [2]),
        ({" CODE": ["na", ""]}, [2, 3]),
        ({"beds": "35"}, [2]),
        ({"beds": np.array([0.0, 4.0])}, [0, 3]),
        ({"share": "2.0"}, [1]),
        ({"open": "true"}, [0, 3]),
        ({"open": True, "beds": 0}, [3]),
    ],
    ids=str,
)
def test_values_match_as_a_person_would_write_them(where, rows):
    assert np.flatnonzero(Columns(TABLE).matches(where)).tolist() == rows


def test_an_exact_spelling_wins_over_one_in_another_case():
    assert Columns({"net": ["iu", "IU"]}).matches({"net": "IU"}).tolist() == [False, True]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"cod": "007"}, "There is no column 'cod'. Did you mean 'code'?"),
        ({"zzz": 1}, "The columns are 'code', 'beds', 'share', 'open'."),
        ({"code": 7}, "No row has the value '7' in the column 'code'."),
        ({"code": "0007"}, "Did you mean '007'?"),
        ({"code": {"a": 1}}, "needs a value or a list of values"),
        ("code=007", "where must be a dict"),
    ],
)
def test_a_bad_filter_is_named(where, message):
    with pytest.raises(InputError) as refusal:
        Columns(TABLE).matches(where)
    assert message in str(refusal.value)


def test_the_nearest_value_is_found_among_very_many():
    columns = Columns({"id": [f"station-{n:06}" for n in range(50_000)]})
    with pytest.raises(InputError, match="Did you mean 'station-031415'"):
        columns.matches({"id": "staton-031415"})


def test_a_search_keeps_the_columns_and_leaves_new_sites_blank(sites):
    better = sphcore.planning.optimize(sites, "mean", add=1, rng=0).sites
    blank = {"code": "", "beds": None, "share": None, "open": None}
    assert better.columns.records() == [*sites.columns.records(), blank]
