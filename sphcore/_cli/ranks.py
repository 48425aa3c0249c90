"""`--k`: which of the nearest sites a command measures to."""

from contextlib import suppress
from typing import Annotated

from typer import Option

from sphcore._errors import InputError, whole_number
from sphcore._limits import MAX_K
from sphcore._sites import Sites
from sphcore._text import counted, nth_nearest


def _rank(text: str) -> int:
    with suppress(ValueError):
        return whole_number(float(text), "k", least=1, most=MAX_K)
    raise InputError(f"--k must be a whole number from 1 to {MAX_K}, not {text!r}.")


K = Annotated[
    int,
    Option(
        "--k",
        metavar="K",
        parser=str,  # Typer's own refusal would not say what is allowed
        callback=_rank,
        help=f"Measure to the K-th nearest site, up to {MAX_K}. "
        "A place is then covered if at least K sites reach it.",
        rich_help_panel="What to measure",
    ),
]


def check(k: int, sites: Sites, name: str, where: list[str] | None) -> None:
    """Before the region is read, and naming the file that falls short."""
    if k > len(sites):
        which = f" ({', '.join(where)})" if where else ""
        merged = ", once its repeats are merged" * bool(sites.merged)
        raise InputError(
            f"--k {k} asks for the {nth_nearest(k)} site, but {name}{which} has only "
            f"{counted(len(sites), 'site')}{merged}."
        )
