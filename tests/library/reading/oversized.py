"""Small files that stand for far more than a limit allows, for the tests and the benchmark."""

import gzip
import json
import subprocess
import sys

from tests.library.reading.samples import ods, zipped


def _many(unit, count, before="[", after="]"):
    return lambda: gzip.compress(f"{before}{unit * count}{after}".encode(), 1)


def _polygon(count):
    return _many("[1,2],", count, '{"type":"Polygon","coordinates":[[', "[1,2]]]}")


def _multipoint(count):
    return _many("[1,2],", count, '{"type":"MultiPoint","coordinates":[', "[1,2]]}")


_CELL = (
    '<table:table-cell office:value-type="float" office:value="1.5" '
    'table:number-columns-repeated="{}"/>'
)
_ROWS = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
_RING = "<kml><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>"
_RING_END = "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>"
_ARC = (
    '{"type":"Topology","arcs":[['
    + "[1,2]," * 9_999
    + '[1,2]]],"objects":{"a":{"type":"Polygon","arcs":[['
)

# Each is past a limit, as sites or as a region.
OVERSIZED = {
    "8 million JSON positions": _many("[1,2],", 8_000_000, after="[1,2]]"),
    "4 million JSON positions": _many("[1,2],", 4_000_000, after="[1,2]]"),
    "a MultiPoint of 8 million": _multipoint(8_000_000),
    "a MultiPoint of 4 million": _multipoint(4_000_000),
    "4,000 MultiPoints of 1,000": _many(
        '{"type":"MultiPoint","coordinates":[' + "[1,2]," * 999 + "[1,2]]},", 4_000, after="null]"
    ),
    "a polygon of 4 million": _polygon(4_000_000),
    "2.5 million JSON records": _many('{"lat":1,"lon":2},', 2_500_000, after="{}]"),
    "2.5 million JSON lines": _many('{"lat":1,"lon":2}\n', 2_500_000, "", ""),
    "16 million empty records": _many("{},", 16_000_000, after="{}]"),
    "JSON lists by field": _many(
        "1,", 10_000_000, '{"lat":[' + "1," * 10_000_000 + '1],"lon":[', "1]}"
    ),
    "a JSON row of 20 million": _many("1,", 20_000_000, "[[", "1]]"),
    "ESRI multipoint": _many("[1,2],", 4_000_000, '{"points":[', "[1,2]]}"),
    "TopoJSON with one arc used a million times": _many("0,", 1_000_000, _ARC, "0]]}}}"),
    "12 million CSV rows": _many("1,2\n", 12_000_000, "lat,lon\n", ""),
    "a CSV row of 20 million": _many("1,", 20_000_000, "lat,lon\n", "1"),
    "a row of 20 million with spaces": _many("1 ", 20_000_000, "", "1"),
    "a WKT MULTIPOINT of 10 million": _many("1 2,", 10_000_000, "MULTIPOINT (", "1 2)"),
    "a WKT polygon of 4 million": _many("1 2,", 4_000_000, "POLYGON ((", "1 2))"),
    "4 million placemarks": _many("<Placemark/>", 4_000_000, "<kml>", "</kml>"),
    "12 million XML elements": _many("<a/>", 12_000_000, "<kml>", "</kml>"),
    "a KML ring of 12 million": _many("1,2 ", 12_000_000, _RING, _RING_END),
    "a KML ring of 4 million": _many("1,2 ", 4_000_000, _RING, _RING_END),
    "an ods row repeated a million times": lambda: ods(_ROWS.format(10**6, _CELL.format(16_000))),
    "an ods sheet of 3 million rows": lambda: ods(_ROWS.format(10**6, _CELL.format(2)) * 3),
    "a zip of 20,000 files": lambda: zipped({f"{n}.csv": "" for n in range(20_000)}),
}

_READ_IN_2_GB = """
import json, resource, sys, time, warnings
resource.setrlimit(resource.RLIMIT_AS, (2_048_000_000,) * 2)
warnings.simplefilter("ignore")
import sphcore
from sphcore._files.sources.isolation import end_idle_processes
for path in sys.argv[2:]:
    start = time.perf_counter()
    try:
        outcome = type(getattr(sphcore, sys.argv[1])(path)).__name__
    except sphcore.InputError as error:
        outcome = str(error)
    seconds = time.perf_counter() - start
    end_idle_processes()  # only then is a reader's memory counted
    status = open("/proc/self/status").read()
    own = int(status.partition("VmHWM:")[2].split()[0])
    peak = max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1000
    print(json.dumps([outcome, seconds, peak]))
"""


def read_in_2_gb(reader, *paths):
    """For each file: the refusal or the result's type, the seconds, and the peak so far in MB."""
    command = [sys.executable, "-c", _READ_IN_2_GB, reader, *paths]
    return list(map(json.loads, subprocess.check_output(command, text=True).splitlines()))
