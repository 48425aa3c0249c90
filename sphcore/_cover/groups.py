"""Ground that the same caps hold: the faces of their circles, or points that are alike."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from sphcore._cover.caps import Caps
from sphcore._cover.cover import boundary_areas
from sphcore._cover.edges import Edges
from sphcore._cover.rims import Rims, cut_by_caps, holders
from sphcore._geometry.vectors import SPHERE_AREA, Floats, Ints, blocks

_ROWS_PER_BLOCK = 20_000


def joined(table: sparse.csr_array, rows: Ints, label: Ints) -> tuple[Ints, Ints]:
    """Of those rows, the first of each group with one pattern and label; and each one's group.

    Patterns are told apart by two sums of random 64-bit numbers, which never collide in practice.
    """
    marks = np.random.default_rng(0).integers(2**64, size=(table.shape[1], 2), dtype=np.uint64)
    keys = np.empty((len(rows), 2), dtype=np.uint64)
    for block in blocks(len(rows), _ROWS_PER_BLOCK):
        keys[block] = table[rows[block]].astype(np.uint64) @ marks
    keys[:, 0] += label[rows].astype(np.uint64)
    _, first, group = np.unique(keys.view("V16"), return_index=True, return_inverse=True)
    return rows[first], group.ravel()


def faces(
    caps: Caps, edges: Edges | None, counted: int, most: int
) -> tuple[sparse.csr_array, Floats]:
    """By face within the `edges`, the caps that hold it, and its area.

    Faces in no cap are left out, and so are those in `most` or more of the first `counted` caps.
    """
    first, rest = (Caps(caps.xyz[part], caps.reach[part]) for part in np.s_[:counted, counted:])

    def cut(rims: Rims) -> Rims:
        return cut_by_caps(cut_by_caps(rims, first, most), rest, len(caps.xyz) + 1)

    rims = edges.inside(cut(Rims.round(caps)))[0] if edges else cut(Rims.round(caps))
    outside, count = _holding(rims, caps), len(rims.circle)
    own = sparse.csr_array((np.ones(count, bool), rims.circle, np.arange(count + 1)), outside.shape)
    # Each arc has a face on its left, which is within its circle, and another on its right.
    sides = [(rims, outside + own, 1), (rims, outside, -1)]
    if edges:
        outline = cut(edges.rims)
        sides.append((outline, _holding(outline, caps), 1))
    table = sparse.vstack([side[1] for side in sides], format="csr")
    is_kept = (np.diff(table.indptr) > 0) & (table[:, :counted].sum(axis=1) < most)
    rows, face = np.flatnonzero(is_kept), np.full(len(is_kept), -1)
    firsts, face[rows] = joined(table, rows, np.zeros_like(face))
    parts = [
        (arcs.take(of_arc >= 0), of_arc[of_arc >= 0], sign)
        for (arcs, _, sign), of_arc in zip(sides, np.split(face, [count, 2 * count]), strict=False)
    ]
    table, areas = table[firsts], boundary_areas(parts, len(firsts))
    # A boundary fixes an area only up to whole spheres. It must fit into any of its caps.
    whole = np.pi * caps.chord[table.indices[table.indptr[:-1]]] ** 2
    return table, (areas - SPHERE_AREA * np.rint((areas - whole / 2) / SPHERE_AREA)).clip(0)


def _holding(rims: Rims, caps: Caps) -> sparse.csr_array:
    parts = [sparse.csr_array((0, len(caps.xyz)), dtype=bool)]
    for block in blocks(len(rims.circle), _ROWS_PER_BLOCK):
        some = rims.take(block)
        row, site = holders(some, caps)
        shape = len(some.circle), len(caps.xyz)
        parts.append(sparse.csr_array((np.ones(len(row), dtype=bool), (row, site)), shape))
    return sparse.vstack(parts, format="csr")
