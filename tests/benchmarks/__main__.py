"""`make bench`, or `make bench ARGS="library drag"` for some parts. Prints Markdown tables."""

import importlib
import os
import platform
import sys

PARTS = (
    "library",
    "kth",
    "reach",
    "paper",
    "analyst",
    "reading",
    "formats",
    "drag",
    "map",
    "places",
    "page",
    "first_screen",
    "classroom",
    "memory",
    "planning",
    "decisions",
    "workload",
    "randomness",
    "grids",
    "tracts",
    "people",
    "districts",
    "lookup",
)

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"No benchmark is called {unknown.pop()}. Use {', '.join(PARTS)}.")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for part in sys.argv[1:] or PARTS:
    module = importlib.import_module(f"tests.benchmarks.{part}")
    if hasattr(module, "report"):  # it has tables of its own
        print(f"\n## {part}\n", *module.report(), sep="\n", flush=True)
        continue
    print(f"\n## {part}\n\n| Work | Measured | Target | |\n|---|---|---|---|")
    for *cells, met in module.measure():
        verdict = "" if met is None else "met" if met else "**missed**"
        print("|", " | ".join([*cells, verdict]), "|", flush=True)
