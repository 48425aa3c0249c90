"""What `optimize` returns, and the plain facts of it that a saved layout keeps."""

from __future__ import annotations

import zlib
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sphcore._geometry.vectors import Floats
from sphcore._notebook import figures_html, frame_html
from sphcore._sites import Sites
from sphcore._text import counted

if TYPE_CHECKING:
    import pandas as pd

WAYS = ("add", "choose", "move")
PROOFS = ("proven", "bound", "sample", "search", "stopped")


class Step(NamedTuple):
    """One site of the order of building. A distance is None while there are fewer than k sites."""

    site: int  # its index in the result
    name: str
    gain: float | None  # what it adds to the share, or takes off the distance
    after: float | None  # the figure with it, and those before it
    cost: float | None = None
    is_upgrade: bool = False


class Decision(NamedTuple):
    """Distances are in the unit of `radius`.

    Attributes:
        within: 0 for the sites' own reaches, or for a goal of distance.
        proof: "proven" or "bound"; or why there is neither: "sample", "search" or "stopped".
        offered: How many candidates there were to pick from; 0 if the places were free.
        counts: Of the sites, before and after.
        stamp: Of the result's positions; see `stamp_of`.
    """

    goal: str
    way: str
    k: int
    radius: float
    within: float
    before: float
    after: float
    proof: str
    bound: float | None
    offered: int
    counts: tuple[int, int]
    stamp: int
    steps: tuple[Step, ...] = ()
    picked: int = 0
    upgraded: int = 0
    target: float | None = None
    is_cheapest: bool = False
    budget: float | None = None
    spent: float | None = None
    separation: float = 0.0
    new_reach: float = 0.0  # if the sites are unequal, and all the new ones have one reach
    among: str = ""  # the filter of the candidates, in words
    is_further: bool = False  # whether it adds to the result of an earlier decision
    locked: int = 0  # sites that could otherwise have been left out or moved

    @property
    def added(self) -> int:
        return max(self.counts[1] - self.counts[0], 0)


def stamp_of(sites: Sites) -> int:
    """It tells whether a decision is still about these sites."""
    return zlib.crc32((np.append(sites.lon, sites.lat) + 0.0).astype("<f8").tobytes())


class _Five(NamedTuple):
    sites: Sites
    before: float
    after: float
    added: int
    notes: tuple[str, ...]


class Improvement(_Five):
    """What `optimize` found. It is a named tuple of its first five attributes.

    Attributes:
        sites: The new layout, with any new sites last.
        before, after: The goal's figure: a distance in the unit of the radius, or a share.
        added: The number of new sites. An upgrade is not one.
        notes: Sentences for the user, such as which sites end up together.
        proven: Whether the solver has proven that no choice among the candidates is better. With
            a target, also that no fewer sites, or no cheaper ones, meet it.
        bound: No choice of that many has a better figure than this. None if no bound is known.
        steps: The new, upgraded or chosen sites in an order to build them. Each has its `site`
            among `sites`, its `name`, its `gain`, the figure `after` it, its `cost` and
            `is_upgrade`.
        reach: By site of the new layout, if `reach` or `new_reach` was given.

    Accuracy:
        The figures are exact. A proof holds to about 1e-9 of the figure.

    Example:
        >>> import sphcore
        >>> sphcore.planning.optimize(sphcore.layouts.ring(1), "max", target=4).notes
        ('The target is already met.',)
    """

    proven: bool = False
    bound: float | None = None
    steps: tuple[Step, ...] = ()
    reach: Floats | None = None

    def to_pandas(self) -> pd.DataFrame:
        """Give the `steps` as a table, with each site's position.

        Example:
            >>> import sphcore
            >>> result = sphcore.planning.optimize(sphcore.layouts.ring(1), "max", add=1)
            >>> list(result.to_pandas())[:5]
            ['site', 'name', 'latitude', 'longitude', 'gain']
        """
        import pandas as pd

        table, rows = pd.DataFrame(self.steps, columns=Step._fields), [x.site for x in self.steps]
        table.insert(2, "latitude", self.sites.lat[rows])
        table.insert(3, "longitude", self.sites.lon[rows])
        return table

    def _repr_html_(self) -> str:
        figures: dict[str, object] = {
            "before": self.before,
            "after": self.after,
            "added": self.added,
        }
        figures |= {"proven": "yes" if self.proven else "no", "bound": self.bound}
        shown = figures_html(f"A layout of {counted(len(self.sites), 'site')}", figures, self.notes)
        if not self.steps:
            return shown
        steps = self.to_pandas().dropna(axis=1, how="all")
        return shown + frame_html("In order of building", steps)
