"""Laws, domains and districts cannot be changed, and can still be copied, pickled and hashed."""

import copy
import pickle
import weakref

import numpy as np
import pytest

import sphcore
from sphcore import NearestSiteDistance, layouts, read_districts, read_region
from sphcore._immutable import replaced

MAKERS = {
    "sites": layouts.airports,
    "law": lambda: NearestSiteDistance(layouts.cube(), "box:0,0,50,40", k=2),
    "cell": lambda: NearestSiteDistance(layouts.cube()).cell_law(0),
    "triangle": lambda: sphcore.TriangleDistance([0, 0, 1], [1, 0, 0], [0, 1, 0]),
    "sphere": sphcore.WholeSphere,
    "cap": lambda: read_region("cap:10,50,500km"),
    "place": lambda: read_region("mainland Spain"),
    "points": lambda: sphcore.WeightedPoints([0, 90], [0, 0], [3, 1]),
    "cut points": lambda: read_region("cities inside Spain"),
    "districts": lambda: read_districts("states in Belgium"),
}
COPIERS = {
    "itself": lambda made: made,
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda made: pickle.loads(pickle.dumps(made)),
}


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("maker", MAKERS)
def test_nothing_can_be_changed(maker, copier):
    original = MAKERS[maker]()
    made = COPIERS[copier](original)
    for name in [name for name in dir(made) if not name.startswith("_")] + ["misspelt"]:
        with pytest.raises(AttributeError, match=f"is immutable, so {name} cannot be changed"):
            setattr(made, name, 5)
        with pytest.raises(AttributeError, match="is immutable"):
            delattr(made, name)
    for value in vars(made).values():
        if isinstance(value, np.ndarray):
            with pytest.raises(ValueError, match="read-only"):
                value[0] = 0
    assert repr(made) == repr(original)
    assert weakref.WeakKeyDictionary({made: 1})[made] == 1


def test_what_is_cached_is_kept_but_not_pickled():
    law, districts = MAKERS["law"](), read_districts("countries in Spain")
    table = districts.table(law)
    assert law.cells is law.cells
    law_again, districts_again = pickle.loads(pickle.dumps((law, districts)))
    assert "cells" not in vars(law_again)
    assert law_again.cells.to_json() == law.cells.to_json()
    assert districts_again.table(law_again).to_csv() == table.to_csv()


def test_a_replaced_attribute_leaves_the_original_as_it_was():
    region = read_region("box:0,0,10,10")
    noted = replaced(region, notes=("A note.",))
    assert (region.notes, noted.notes, noted.area) == ((), ("A note.",), region.area)
    with pytest.raises(AttributeError, match="is immutable"):
        noted.notes = ()
