"""Carries a visitor's edits and filter over to the same file, read in another way."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dashboard.arrays import Flags, Ints
from dashboard.model.scene import Scene
from sphcore import Columns, _study
from sphcore._rows import Rows, matching
from sphcore._wording import name_and_sign


def with_edits(again: Scene, first: Scene, edited: Scene) -> Scene:
    """`first` and `again` are two readings of a file. `edited` is what became of the first."""
    if not (edited.opened or edited.where or edited.locked):
        return again
    now, before, after = edited.all_rows(), first.all_rows(), again.all_rows()
    for own in {edited.own_column, _study.OWN_CAPACITY} & edited.sites.columns.keys():
        before, after = before.with_column(own), after.with_column(own)
    was, becomes = now.counterparts(before), before.counterparts(after)
    if len(before.lon) == len(after.lon):  # with other names and other positions, by their order
        becomes[becomes < 0] = np.setdiff1d(np.arange(len(after.lon)), becomes)
    place = np.where(was >= 0, becomes[was], -1)
    stays = place >= 0
    rows = _changed(after, place[stays], before.take(was[stays]), now.take(stays))
    deleted = np.delete(becomes, was[was >= 0])
    rows = rows.take(~np.isin(np.arange(len(after.lon)), deleted))

    # Besides the new ones, any that were moved or renamed and that this reading lacks.
    added = now.take(~stays & (now.places_among(before) < 0))
    kept = {name: values for name, values in added.columns.items() if name in after.columns}
    is_site = np.append(np.zeros(len(rows.lon), bool), np.isin(added.number, edited.row_numbers))
    rows = rows.joined(added._replace(columns=Columns(kept, len(added.lon))))
    rows = rows._replace(number=np.arange(len(rows.lon)), merged_into=np.full(len(rows.lon), -1))

    names, asked = rows.columns, edited.where
    where = {key: asked[key] for key in asked if name_and_sign(key, names)[0] in names}
    chosen = matching(rows.columns, where) | is_site
    if not chosen.any():
        where, chosen = {}, ~chosen
    return replace(
        again.with_rows(rows, chosen),
        where=where,
        edited=edited.edited,
        opened=edited.opened and after,
        searched=edited.searched,
    )


def _changed(rows: Rows, places: Ints, old: Rows, new: Rows) -> Rows:
    """Whatever differs from `old` to `new` is written at those places of `rows`."""

    def written(values: np.ndarray, newer: np.ndarray, differs: Flags) -> np.ndarray:
        if differs.any():
            values = values.astype(values.dtype if values.dtype == newer.dtype else object)
            values[places[differs]] = newer[differs]
        return values

    columns = dict(rows.columns)
    for name in columns.keys() & new.columns.keys() & old.columns.keys():
        differs = old.columns.texts(name) != new.columns.texts(name)
        columns[name] = written(columns[name], new.columns[name], differs)
    is_moved = (old.lon != new.lon) | (old.lat != new.lat)
    return Rows.new(
        written(rows.lon, new.lon, is_moved),
        written(rows.lat, new.lat, is_moved),
        written(rows.names, new.names, old.names != new.names),
        Columns(columns, len(rows.lon)),
    )._replace(locked=written(rows.locked, new.locked, old.locked != new.locked))
