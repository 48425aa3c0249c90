"""The layouts by name."""

import inspect

from sphcore import layouts
from sphcore._errors import InputError, whole_number
from sphcore._sites import Sites

LAYOUT_NAMES = tuple(layouts.__all__)
PAPER_LAYOUTS = ("sim1", "sim2", "sim3")


def takes(name: str, argument: str) -> bool:
    """Whether a layout has a `count`, or an `rng`."""
    return argument in inspect.signature(getattr(layouts, name)).parameters


def make_layout(name: str, count: int | None = None, seed: int = 0) -> Sites:
    """A layout of fixed size takes no notice of `count`, nor a regular one of `seed`."""
    if name not in LAYOUT_NAMES:
        raise InputError(f"No layout is called {name[:40]!r}. Use {', '.join(LAYOUT_NAMES)}.")
    given = {"count": count, "rng": whole_number(seed, "The seed", least=0)}
    options = {key: value for key, value in given.items() if value is not None and takes(name, key)}
    return getattr(layouts, name)(**options)
