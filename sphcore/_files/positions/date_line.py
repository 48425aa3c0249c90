"""Rings with an edge that spans more than 180° of longitude: the long way, or a step across 180°?

GeoJSON's edges never cross the date line, but many files' do. docs/regions.md has the rules.
"""

import numpy as np
import shapely

from sphcore._files.content.account import Notes
from sphcore._geometry.planar import unwrapped_ring
from sphcore._geometry.vectors import Flags, Floats

_SHORT = (
    "Edges that jump across longitude 180° were taken the short way round. "
    "If the long way is meant, add a corner in the middle of each."
)
_POLAR = "A ring that circles the {} Pole was taken to enclose it."
_LONG = (
    "An edge spans more than 180° of longitude and was taken the long way round. "
    "To cross the date line, continue past 180° (170 to 190, say)."
)
# In degrees: the most that counts as a small shape, and as one that only touches 180°.
_WIDEST, _TALLEST, _WIDEST_TOUCHING = 120, 75, 30
_FINE_JUMP = 20
_SLIT = 10  # a tall shape no wider than this is the gap left by a box round the world
_ROUNDING = 1e-6


def continued(ring: Floats, notes: Notes, *, likely: bool = False, sure: bool = False) -> Floats:
    """The closed ring as it stands, or with its longitudes continued past 180° if that is meant.

    `likely` and `sure` say how far the file's format leans that way.
    """
    steps = np.diff(ring[:, 0])
    at_pole = np.abs(ring[:, 1]) > 90 - _ROUNDING
    jumps = (np.abs(steps) > 180) & ~(at_pole[1:] & at_pole[:-1])
    if not jumps.any():
        return ring
    turns = -np.rint(steps / 360) * jumps
    if at_pole.any() and turns.sum():  # on the map a pole is a line, of any length
        along = np.flatnonzero(at_pole[1:] & at_pole[:-1])
        if not len(along):
            pole = int(at_pole.argmax())
            doubled = np.insert(ring, pole, ring[pole], axis=0)
            doubled[pole : pole + 2, 0] = ring[pole - 1 - (pole == 0), 0], ring[pole + 1, 0]
            doubled[-1] = doubled[0]
            short = continued(doubled, notes, likely=likely, sure=sure)
            return ring if short is doubled else short
        turns[along[0]] -= turns.sum()
    short = ring + np.outer(np.append(0, turns.cumsum()), [360, 0])
    if turns.sum():
        if sure or _circles_a_pole(ring, short, jumps, likely):
            return _centred(_closed_over_the_pole(short, notes))
    elif sure or _steps_across(ring, short, jumps, likely):
        notes.warn(_SHORT)
        return _centred(short)
    if (np.abs(steps[jumps]) < 360 - _ROUNDING).any():
        notes.warn(_LONG)
    return ring


def _steps_across(ring: Floats, short: Floats, jumps: Flags, likely: bool) -> bool:
    if not _is_simple(short):
        return False
    if not _is_simple(ring):
        return True
    strides = np.abs(np.diff(short[:, 0]))
    longest = strides[~jumps].max(initial=0)
    # A finely drawn outline has no edge that runs most of the way round the world.
    if len(ring) > 9 and 0 < strides[jumps].max() < min(_FINE_JUMP, 3 * longest):
        return True
    width, long_width, height = np.ptp(short[:, 0]), np.ptp(ring[:, 0]), np.ptp(ring[:, 1])
    narrowing = max(np.cos(np.radians(ring[:, 1].min() + height / 2)), 0.5)
    is_compact = height < narrowing * np.sqrt(width * long_width)  # more so than the long way
    if likely:
        return bool(is_compact or (height <= _TALLEST and width > _SLIT))
    west, east = (short[:, 0].min() + 180) / 360, (short[:, 0].max() + 180) / 360
    only_touches = west % 1 == 0 or east % 1 == 0
    widest = _WIDEST_TOUCHING if only_touches else _WIDEST
    return bool(is_compact and width <= widest and height <= _TALLEST)


def _circles_a_pole(ring: Floats, short: Floats, jumps: Flags, likely: bool) -> bool:
    strides, rises = np.abs(np.diff(short, axis=0)).T
    moves = (strides > 0) | (rises > 0) | jumps
    strides, jumps = strides[moves], jumps[moves]
    # A long edge between two meridians closes a belt or a box.
    upright = strides < _ROUNDING
    if (jumps & np.roll(upright, 1) & np.roll(upright, -1)).any() and _is_simple(ring):
        return False
    if not shapely.LineString(short).is_simple:
        return False
    if likely or not _is_simple(ring):
        return True
    longest, jump = strides[~jumps].max(initial=0), strides[jumps].max()
    if len(ring) > 9 and jump < _FINE_JUMP:
        return True
    is_polar = ring[:, 1].min() >= 40 or ring[:, 1].max() <= -40
    return bool(is_polar and jump <= 1.5 * longest)


def _closed_over_the_pole(path: Floats, notes: Notes) -> Floats:
    """Closes the path over the pole that leaves it the smaller side."""
    runs = np.diff(path[:, 0])
    north = bool(runs @ (path[1:, 1] + path[:-1, 1]) / runs.sum() > 0)
    notes.warn(_POLAR.format("North" if north else "South"))
    return shapely.get_coordinates(unwrapped_ring(path[:-1], north=north))


def _centred(ring: Floats) -> Floats:
    middle = (ring[:, 0].min() + ring[:, 0].max()) / 2
    return ring - [360 * np.rint(middle / 360), 0]


def _is_simple(ring: Floats) -> bool:
    return bool(shapely.Polygon(ring).is_valid)
