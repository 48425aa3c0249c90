"""The library's layouts, as the page names them."""

import inspect

from sphcore import InputError, Sites, layouts

LAYOUT_TITLES = {
    "sim1": "Sim1: uniform",
    "sim2": "Sim2: mostly northern",
    "sim3": "Sim3: two polar caps",
    "fibonacci": "Fibonacci spiral",
    "clusters": "Clusters",
    "ring": "Ring",
    "tetrahedron": "Tetrahedron",
    "octahedron": "Octahedron",
    "cube": "Cube",
    "icosahedron": "Icosahedron",
    "dodecahedron": "Dodecahedron",
    "airports": "International airports",
    "cities": "Largest cities",
}
PAPER_LAYOUTS = ("sim1", "sim2", "sim3")


def takes(name: str, argument: str) -> bool:
    """Whether the page should ask for a layout's `count`, or its `rng`."""
    return argument in inspect.signature(getattr(layouts, name)).parameters


def make_layout(name: str, count: int, seed: int) -> Sites:
    if name not in LAYOUT_TITLES:
        raise InputError(f"No layout is called {name[:40]!r}. Use {', '.join(LAYOUT_TITLES)}.")
    given = {"count": count, "rng": seed}
    return getattr(layouts, name)(**{key: given[key] for key in given if takes(name, key)})
