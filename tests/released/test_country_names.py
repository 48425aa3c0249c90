"""Every name and code of a country in release 0.1.0 keeps its meaning.

`data/released_countries.json` lists them, with the middle of each country's largest polygon.
"""

import json
from itertools import product

import pytest
import shapely

from sphcore import read_region
from sphcore._atlas.gazetteer import places_called
from tests.support import DATA

COUNTRIES = json.loads((DATA / "released_countries.json").read_text(encoding="utf-8"))


@pytest.mark.filterwarnings("ignore::sphcore.InputWarning")
def test_names_and_codes():
    for name, about in COUNTRIES.items():
        regions = {read_region(alias) for alias in (name, name.upper(), *about["aliases"])}
        assert [(region.name, region.spec) for region in regions] == [(name, name)]
        shape = shapely.geometry.shape(regions.pop())
        assert shape.distance(shapely.Point(about["middle"])) < 0.03, name


def test_two_countries_are_joined_whatever_else_their_text_spells():
    """As "US,CA" spells California's code, and "Georgia,United States" a state."""
    codes = {a: name for name, c in COUNTRIES.items() for a in c["aliases"] if len(a) == 2}
    pairs = [*product(codes, ("CA", "GF", "TN", "MS", "BY"))]
    pairs += [("Georgia", "United States"), ("Luxembourg", "Belgium"), ("Niger", "Nigeria")]
    pairs += [("Bonaire, Saint Eustatius and Saba", "France")]
    for pair, separator in product(pairs, ",;+"):
        expected = list(dict.fromkeys(codes.get(each, each) for each in pair))
        assert [place.title for place in places_called(separator.join(pair))] == expected
