"""Who a file of points counts."""

import io

import pytest

from sphcore import InputError, InputWarning, read_region

pytestmark = pytest.mark.filterwarnings("error::sphcore.InputWarning")


def opened(columns):
    return io.StringIO(f"lat,lon,{columns}\n1,2,3,4\n1,2,5,6\n7,8,9,10\n")


def test_points_without_weights_count_once_each_with_their_repeats():
    points = read_region(opened("id,zip"))
    assert (points.counts, points.lat.tolist(), points.total) == ("points", [1, 1, 7], 3)
    assert points.notes[-1].startswith("Each point counts once, even where positions repeat")


def test_a_column_of_numbers_is_offered():
    with pytest.warns(InputWarning, match="numbers in 'homes'. To weigh them .* pass weight="):
        assert read_region(opened("id,homes")).total == 3


@pytest.mark.parametrize(
    ("columns", "weight", "counts", "total"),
    [
        ("Population,x1", None, "people", 17),
        ("pop_2010,pop_2020", "pop_2020", "people", 20),
        ("pop_2010,pop_2020", False, "points", 3),
        ("weight,x1", None, "weight", 17),
        ("pop (thousands),x1", None, "weight", 17),
        ("pop,homes", "homes", "weight", 20),
    ],
)
def test_a_column_named_like_people_counts_people(columns, weight, counts, total):
    points = read_region(opened(columns), weight=weight)
    assert (points.counts, points.total) == (counts, total)


def test_of_several_likely_columns_none_is_guessed():
    with pytest.raises(InputError, match=r"Choose one with weight=.*pass weight=False"):
        read_region(opened("pop_min,pop_max"))


def test_points_cannot_cut_a_region():
    with pytest.raises(InputError, match="holds points, which have no area"):
        read_region("land", inside=opened("id,zip"))


def test_on_the_command_line(run, tmp_path):
    (tmp_path / "towns.csv").write_text(opened("pop_min,pop_max").read())
    assert "add --weight none" in run("summary poles.csv --over towns.csv", status=2).err
    text = run("summary poles.csv --over towns.csv --weight none --within 85deg").out
    assert "33.3% (1 point)" in text
    assert "66.7% (2 points)" in text
