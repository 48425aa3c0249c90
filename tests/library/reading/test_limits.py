"""Files past a limit are refused by it, in little memory. The benchmark times them."""

import re
import sys

import pytest

from sphcore import InputError, read_sites
from tests.library.reading.oversized import OVERSIZED, read_in_2_gb
from tests.library.reading.samples import kml, opened

# A region's file that shows no polygon goes on to the reader of sites, so that is tested with it.
READ_BY = {
    "read_region": list(OVERSIZED),
    "read_sites": [name for name in OVERSIZED if re.search("polygon|ring|TopoJSON|ods|zip", name)],
}


@pytest.mark.skipif(sys.platform != "linux", reason="the limit on memory is Linux's")
@pytest.mark.parametrize(("reader", "names"), READ_BY.items(), ids=READ_BY)
def test_oversized_files_are_refused_by_a_limit_in_2_gb(reader, names, tmp_path):
    for name in names:
        (tmp_path / name).write_bytes(OVERSIZED[name]())
    outcomes = read_in_2_gb(reader, *(tmp_path / name for name in names))
    said = {name: outcome for name, (outcome, *_) in zip(names, outcomes, strict=True)}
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
