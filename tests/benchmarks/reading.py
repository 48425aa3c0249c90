"""Reading a million rows, against pandas.read_csv on the same file in the same run."""

import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from sphcore._files.reading import read_table_of_sites

ROWS = 1_000_000
RUNS = 9
MOST_RATIO = 3
WIDE = "ten further columns"

# The header, the form of a row, and what pandas must be told to read it.
FILES = {
    "name, lat, lon": ("name,lat,lon", "S{0},{1:.6f},{2:.6f}", {}),
    "lat, lon only": ("lat,lon", "{1:.6f},{2:.6f}", {}),
    "semicolons, decimal commas": (
        "name;lat;lon",
        "S{0};{1:.6f};{2:.6f}",
        {"sep": ";", "decimal": ","},
    ),
    "spaces": ("name lat lon", "S{0} {1:.6f} {2:.6f}", {"sep": r"\s+"}),
    WIDE: (
        "name,lat,lon,type,owner,status,id,code,beds,year,served,height,share",
        "S{0},{1:.6f},{2:.6f},{3},{4} Co,{5},X-{6:08},{0:07},{7},{8},{6},{9:.2f},{10:.6f}",
        {},
    ),
}


def _write(path, header, row, decimal):
    rng = np.random.default_rng(0)
    lat, lon = np.degrees(np.arcsin(rng.uniform(-1, 1, ROWS))), rng.uniform(-180, 180, ROWS)
    kinds = (["A", "B", "clinic"], ["North", "South"], ["open", "closed", ""])
    further = [rng.choice(values, ROWS) for values in kinds]
    further += [rng.permutation(ROWS), rng.integers(0, 500, ROWS), rng.integers(1900, 2025, ROWS)]
    further += [rng.uniform(0, 3000, ROWS), rng.random(ROWS)]
    lines = map(row.format, range(ROWS), *(each.tolist() for each in (lat, lon, *further)))
    path.write_text("\n".join([header, *lines, ""]).replace(".", decimal))


def _seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _read_and_touch(path):
    sites = read_table_of_sites(path).sites
    return sites.names, dict(sites.columns)


def _compared(kind, ours, theirs, has_target=True):
    # In turns, so that other load on the machine falls on both alike.
    runs = [[_seconds(ours), _seconds(theirs)] for _ in range(RUNS)]
    ours, theirs = map(statistics.median, zip(*runs, strict=True))
    return (
        f"Read {ROWS:,} rows ({kind})",
        f"{ours / theirs:.1f} × pandas.read_csv ({ours:.2f} s, {theirs:.2f} s)",
        f"at most {MOST_RATIO} ×" if has_target else "none",
        ours <= MOST_RATIO * theirs or not has_target,
    )


def measure() -> list[tuple[str, str, str, bool]]:
    """For each kind of file: the work, what was measured, the target, and whether it was met."""
    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sites.csv"
        for kind, (header, row, options) in FILES.items():
            _write(path, header, row, options.get("decimal", "."))
            ours, theirs = partial(read_table_of_sites, path), partial(pd.read_csv, path, **options)
            results.append(_compared(kind, ours, theirs))
            if kind == WIDE:
                keep = partial(read_table_of_sites, path, where={"type": "A"})
                results.append(_compared(f"{kind}, filtered", keep, theirs, has_target=False))
                touch = partial(_read_and_touch, path)
                results.append(_compared(f"{kind}, all used", touch, theirs, has_target=False))
            with pd.option_context("mode.string_storage", "python"):
                results.append(_compared(f"{kind}, strings without pyarrow", ours, theirs))
    return results


if __name__ == "__main__":
    for work, measured, target, met in measure():
        print(f"{work}: {measured}; target {target}: {'met' if met else 'MISSED'}")
