"""The built-in layouts by name."""

from __future__ import annotations

import inspect
from typing import Any, NamedTuple

from sphcore import layouts
from sphcore._errors import InputError, whole_number
from sphcore._sites import Sites, in_degrees

_TITLES = {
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


class Recipe(NamedTuple):
    """A layout of fixed size takes no notice of `size`, nor a regular one of `seed`."""

    layout: str = "sim1"
    size: Any = 100  # None is the layout's usual size
    seed: int = 0

    @staticmethod
    def titles() -> dict[str, str]:
        return _TITLES

    @property
    def is_of_paper(self) -> bool:
        return self.layout in ("sim1", "sim2", "sim3")

    def takes(self, argument: str) -> bool:
        """Whether the layout has a `count`, or an `rng`."""
        return argument in inspect.signature(getattr(layouts, self.layout)).parameters

    def sites(self) -> Sites:
        if self.layout not in _TITLES:
            raise InputError(f"No layout is called {self.layout[:40]!r}. Use {', '.join(_TITLES)}.")
        given = {"count": self.size, "rng": whole_number(self.seed, "The seed", least=0)}
        taken = {key: given[key] for key in given if given[key] is not None and self.takes(key)}
        return getattr(layouts, self.layout)(**taken)

    def made(self, most: int) -> tuple[Sites, Recipe]:
        """The sites as a saved layout has them, and the recipe with their true number."""
        size = whole_number(self.size, "The number of sites", least=1, most=most)
        seed = whole_number(self.seed, "The seed", least=0, most=2**53)
        sites = in_degrees(Recipe(self.layout, size, seed).sites())
        return sites, Recipe(self.layout, size if self.takes("count") else len(sites), seed)
