"""Shapes for the globe to draw, and what a step hands to its view."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dashboard.arrays import Floats
from dashboard.model.analysis import Curves
from dashboard.model.buffers import flat
from dashboard.theme import PALETTES
from sphcore import InputError, NearestSiteDistance, Sites, to_xyz
from sphcore._geometry import vectors
from sphcore.experiments import Simulation

Item = dict[str, Any]
_POINTS_PER_ARC = 48


@dataclass
class Picture:
    """Distances are radians. `facts` go to the step's text."""

    curves: Curves
    facts: dict[str, Any]
    drawing: list[Item] = field(default_factory=list)
    mesh: dict[str, Any] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    marks: dict[str, float] = field(default_factory=dict)
    shares: Floats | None = None  # of the PDF, one row a part
    simulation: Simulation | None = None
    colour: str = "cell"  # of the mesh
    share_colours: list[str] = field(default_factory=PALETTES["cell"].copy)
    others: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)  # CDFs, by name


class Step(ABC):
    name: str
    choices: tuple[str, ...]
    choice: str | None = None
    opening_r = 30.0  # degrees, at which the step shows its point
    is_of_nearest = False  # whether it could be mistaken for the distance chosen in Explore
    handles: Floats  # the points that can be dragged

    @abstractmethod
    def choose(self, choice: str) -> None: ...

    @abstractmethod
    def rebuild(self, handles: Floats) -> None:
        """Raises `InputError`, and changes nothing, if the points make no shape."""

    @abstractmethod
    def picture(self, r: float) -> Picture: ...

    def move(self, handle: int, lon: float, lat: float) -> None:
        handles = self.handles.copy()
        handles[handle] = to_xyz(lon, lat)
        self.rebuild(handles)


def distinct_sites(points: Floats) -> Sites:
    sites = Sites.from_xyz(points)
    if sites.merged:
        raise InputError("Two sites cannot be in one place.", fault="Two sites would meet")
    return sites


def cell_shares(law: NearestSiteDistance, r: Floats) -> Floats:
    """Each cell's part of the PDF."""
    cells = map(law.cell_law, range(len(law.sites)))
    return np.array([cell.total * cell.pdf(r) if cell else 0 * r for cell in cells]) / law.total


def path(*corners: Floats) -> Floats:
    """Great circles from each corner to the next."""
    shares = np.linspace(0, 1, _POINTS_PER_ARC)
    starts, ends = np.array(corners[:-1]), np.array(corners[1:])
    return vectors.towards(starts[:, None], ends[:, None], shares).reshape(-1, 3)


def shape(ring: Floats, area: float) -> Item:
    """What lies to the left of the ring."""
    return {"points": flat(ring), "area": area}


def cap(centre: Floats, r: float) -> Item:
    return shape(vectors.circle(centre, r, 180), 4 * np.pi * np.sin(r / 2) ** 2)


def filled(what: Item, colour: str, opacity: float, clip: Item | None = None) -> Item:
    return {"kind": "area", **what, "colour": colour, "opacity": opacity, "clip": clip}


def line(
    points: Floats, colour: str, width: float, *, dashed: bool = False, opacity: float = 1
) -> Item:
    look = {"colour": colour, "width": width, "opacity": opacity, "dash": [7, 6] if dashed else []}
    return {"kind": "line", "points": flat(points), **look}


def rim(centre: Floats, r: float, colour: str) -> Item:
    ring = vectors.circle(centre, r, 180)
    return line(np.concatenate([ring, ring[:1]]), colour, 2.5)


def dots(points: Floats, colour: str, size: float) -> Item:
    return {"kind": "dots", "points": flat(points), "colour": colour, "size": size}


def label(point: Floats, text: str, colour: str, offset: tuple[int, int] = (0, -24)) -> Item:
    look = {"colour": colour, "offset": offset}
    return {"kind": "label", "points": flat(point), "text": text, **look}
