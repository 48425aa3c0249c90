"""Files past a limit are refused by it, in little memory. The benchmark times them."""

import re
import sys

import pytest

from sphcore import InputError, read_sites
from tests.library.reading.oversized import OVERSIZED, read_in_2_gb
from tests.library.reading.samples import kml, opened


@pytest.mark.skipif(sys.platform != "linux", reason="the limit on memory is Linux's")
@pytest.mark.parametrize("reader", ["read_sites", "read_region"])
def test_oversized_files_are_refused_by_a_limit_in_2_gb(reader, tmp_path):
    for name, make in OVERSIZED.items():
        (tmp_path / name).write_bytes(make())
    outcomes = read_in_2_gb(reader, *(tmp_path / name for name in OVERSIZED))
    said = {name: outcome for name, (outcome, *_) in zip(OVERSIZED, outcomes, strict=True)}
    causes = "limit|holds no points, only 1 polygon"
    assert {name: text for name, text in said.items() if not re.search(causes, text)} == {}


def test_nested_placemarks_are_each_read_once():
    depth = 20_000
    point = "<Placemark><Point><coordinates>{},1</coordinates></Point>"
    nest = "".join(point.format(n / 1000) for n in range(depth)) + "</Placemark>" * depth
    sites = read_sites(opened(kml(nest)))
    assert (len(sites), sites.merged) == (depth, 0)


def test_running_out_of_memory_is_a_refusal(monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr("json.JSONDecoder.raw_decode", exhausted)
    with pytest.raises(InputError, match="not enough memory"):
        read_sites(opened("[[1, 2]]"))
