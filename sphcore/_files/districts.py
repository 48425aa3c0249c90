"""Districts, and the column of their names, from a file, an upload, a layout or the atlas."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from sphcore._columns.columns import Columns, name_like
from sphcore._columns.filters import Where, checked_where
from sphcore._districts.built_in import built_in_districts, is_built_in
from sphcore._districts.districts import Districts, check_district_count, divider_of
from sphcore._domains.shapes import polygon_shape
from sphcore._errors import InputError, whole_number
from sphcore._files.content.account import Account, Notes, Offer, Preview, quoted
from sphcore._files.reading.polygons import read_polygon_features
from sphcore._files.sources.source import Source, is_frame
from sphcore._geometry.planar import polygons_of
from sphcore._geometry.vectors import Ints
from sphcore._immutable import replaced
from sphcore._limits import MAX_REGION_VERTICES
from sphcore._text import counted, listed

Loaded = tuple[Districts, Account]
_PREVIEW_ROWS = 5
_UNITS = (
    "ward|village|commune|municipality|municipio|lga|woreda|constituency|subcounty|district|distrito"
    "|county|department|departement|province|provincia|state|region|admin|country"
)
# Headings of names, the likeliest first. A number in one is its level, and the deepest wins.
_HEADINGS = (
    r"(?:shape|area|unit)?_?name|nom|nombre|nome|naam|namelsad|gen",
    r"name_?(\d)|adm(?:in)?_?(\d)_?(?:name|nm|en|name_en)",
    r"adm(?:in)?_?(\d)_?(?:name_?)?[a-z]{2}",
    r"name_?(?:en|latn|long)|label|title",
    rf"(?:{_UNITS})(?:_?(?:name|nam|nm|n))?",
    r"(?!var|nl_|alt|parent|iso).*(?:name|nombre|nom_|nm$).*",
)
_NOT_NAMES = re.compile(r".*(?:_id|_cd|_no|_pc|code)")
_NEARLY_AS_DISTINCT = 0.8
_MOST_LEVELS = 12


def load_districts(source: Any, where: Where | None = None, **options: Any) -> Loaded:
    """`options` are those of `districts_from_file`."""
    has_options = any(value not in (None, False) for value in options.values())
    if isinstance(source, Districts) and not (has_options or checked_where(where)):
        return source, Account(notes=source.notes)
    if is_frame(source):
        return districts_from_file(source, "the given districts", where=where, **options)
    if isinstance(source, str) and not os.path.isfile(source):  # noqa: PTH113 (never raises)
        if is_built_in(source):
            if any(options.get(key) is not None for key in ("label", "layer", "sheet")):
                raise InputError(f"A label or a layer was chosen, but {source!r} is not a file.")
            districts = built_in_districts(source, where)
            return districts, Account(notes=districts.notes)
        if not Path(source).suffix and len(Path(source).parts) < 2:
            raise InputError(
                f"There is no file {quoted(source)}. Districts are a file of polygons, countries "
                "or states, as in 'countries in Africa' or 'states in Malawi'.",
                kind="cannot_open",
                file=source,
            )
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    name = Path(path).name if isinstance(path, str | os.PathLike) else "the given file"
    return districts_from_file(source, name, where=where, **options)


def districts_from_file(
    source: Source, name: str, *, label: str | int | None = None, **options: Any
) -> Loaded:
    """A district for each feature. `options` are those of `read_polygon_features`."""
    features = read_polygon_features(source, name=name, use="districts", **options)
    notes, shapes, remarks = features.notes, {}, {}
    for row, polygons in features.polygons.items():
        found: list[str] = []
        if (shape := polygon_shape(polygons, name, found)).area > 0:
            shapes[row] = shape
        remarks[row] = found[:1]
    if not shapes:
        raise InputError(f"No polygon of {name} has any area.", file=name)

    columns = features.attributes()
    own = columns.take(list(shapes))
    column = _found_label(own) if label is None else _chosen_label(own, label)
    texts = [_one_line(text) for text in columns.texts(column)] if column else [""] * columns.count
    called = {row: f"{features.noun.capitalize()} {features.places[row]}" for row in remarks}
    names = {row: texts[row] or called[row] for row in remarks}
    if column:
        notes.tell(f"The districts are named by the column {quoted(column)}.")
        if blank := [called[row] for row in shapes if not texts[row]]:
            notes.warn(f"With no name there, and so called by number: {listed(blank)}.")
    else:
        notes.tell("No column names the districts, so they are called by number.")
    if flat := [quoted(names[row]) for row in names if row not in shapes]:
        notes.warn(f"Left out for having no area: {listed(flat)}.")
    if mended := [row for row in shapes if remarks[row]]:
        notes.warn(f"Invalid: {listed([quoted(names[row]) for row in mended])}.")
        notes.warn(remarks[mended[0]][0])

    districts = Districts(list(shapes.values()), [names[row] for row in shapes], name)
    offers = _warn_of_overlaps(districts, own, notes)
    _warn_of_repeats(districts.names, notes, can_choose=len(own) > 1 and not offers)
    account = features.account(_preview(own, column))
    return replaced(districts, notes=account.notes), account.plus(Account(offers=tuple(offers)))


def saved_districts(
    shapes: Sequence[Any], names: Sequence[str], name: str, notes: Iterable[str] = ()
) -> Districts:
    """The shapes are checked again, since they may have been tampered with."""
    check_district_count(len(shapes))
    if len(shapes) != len(names) or not len(shapes):
        raise InputError(f"There are {len(shapes):,} districts but {len(names):,} names.")
    if (vertices := shapely.get_num_coordinates(shapes).sum()) > 2 * MAX_REGION_VERTICES:
        raise InputError(f"{name} has {vertices:,} vertices; the limit is {MAX_REGION_VERTICES:,}.")
    checked = [polygon_shape(polygons_of(shape), name, []) for shape in shapes]
    for shape, own_name in zip(checked, names, strict=True):
        if not shape.area > 0:
            raise InputError(f"The district {quoted(own_name)} has no area.")
    return Districts(checked, map(str, names), name, notes)


def _warn_of_overlaps(districts: Districts, columns: Columns, notes: Notes) -> list[Offer]:
    """Returns the choice of level that would end them, if one would."""
    index = divider_of(districts).index
    overlaps, slivers = index.overlaps, index.slivers
    if slivers:
        notes.tell(
            f"Along {counted(slivers, 'border')}, neighbours share a sliver, which counts in the "
            "first of them only."
        )
    if not len(overlaps):
        return []
    first, second = (quoted(districts.names[row]) for row in overlaps[0])
    notes.warn(
        f"{counted(len(set(overlaps.ravel())), 'district')} overlap, such as {first} and {second}. "
        "Each counts what they share, so the rows add up to more than the whole.",
        "overlap",
    )
    if level := _level_column(columns, overlaps):
        counts = columns.counts(level)
        levels = [f"{quoted(value)} ({count:,})" for value, count in sorted(counts.items())]
        notes.warn(f"The column {quoted(level)} seems to hold levels: {listed(levels, 12)}.")
        return [Offer("where", {level: next(iter(counts))}, "keep one level")]
    return []


def _warn_of_repeats(names: Sequence[str], notes: Notes, *, can_choose: bool) -> None:
    if repeats := [quoted(name) for name, count in Counter(names).items() if count > 1]:
        notes.warn(f"Names are repeated, and each district keeps its own row: {listed(repeats)}.")
        if can_choose:
            notes.offer(Offer("label", None, "name them by another column"))


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f]+", " ", text).strip()


def _preview(columns: Columns, label: str | None) -> Preview:
    rows = zip(*(columns.texts(name)[:_PREVIEW_ROWS].tolist() for name in columns), strict=True)
    shown = Preview(tuple(columns), tuple(rows))
    return replace(shown, label=shown.columns.index(label) + 1) if label else shown


def _chosen_label(columns: Columns, label: str | int) -> str:
    """`label` is a column's name, or its number from 1."""
    if isinstance(label, str) and (label in columns or not label.isdecimal()):
        return name_like(columns, label)
    if not columns:
        raise InputError("A label was chosen, but the districts have no columns.")
    number = int(label) if isinstance(label, str) else label
    return list(columns)[whole_number(number, "The label's column", least=1, most=len(columns)) - 1]


def _found_label(columns: Columns) -> str | None:
    """The likeliest heading, unless its values repeat, as the names of a higher level do."""
    values = {name: {text.strip() for text in columns.texts(name)} - {""} for name in columns}
    worded = [name for name in columns if _share(values[name], r"[^\W\d_]") > 0.5]
    ranks = {name: rank for name in worded if (rank := _rank(name))}
    candidates = sorted(ranks, key=ranks.__getitem__)
    if max((len(values[name]) for name in candidates), default=0) <= columns.count / 2:
        candidates += sorted(worded, key=lambda name: _share(values[name], r"\d") > 0.5)
        candidates += [name for name in columns if re.search(r"(?i)id$|code|zip|^name$", name)]
    most = max((len(values[name]) for name in candidates), default=0)
    return next((n for n in candidates if len(values[n]) >= _NEARLY_AS_DISTINCT * most > 0), None)


def _level_column(columns: Columns, overlaps: Ints) -> str | None:
    """A column of few values, in which every two districts that overlap differ."""
    found: list[tuple[bool, int, int, str]] = []
    for name in columns:
        texts = columns.texts(name)
        count, is_named = len(set(texts)), bool(re.search(r"(?i)le?ve?l|type|year", name))
        is_few = count <= _MOST_LEVELS and (is_named or count < columns.count)
        if is_few and np.all(texts[overlaps[:, 0]] != texts[overlaps[:, 1]]):
            found.append((not is_named, count, len(found), name))
    return min(found)[-1] if found else None


def _rank(heading: str) -> tuple[int, int] | None:
    heading = re.sub(r"[\s:-]+", "_", heading.strip().casefold())
    for rank, pattern in enumerate(() if _NOT_NAMES.fullmatch(heading) else _HEADINGS):
        if match := re.fullmatch(pattern, heading):
            level = int(match[match.lastindex]) if match.lastindex else 0
            return (1, 3 * -level + rank) if match.lastindex else (rank, 0)
    return None


def _share(texts: set[str], pattern: str) -> float:
    return sum(bool(re.search(pattern, text[:200])) for text in texts) / max(len(texts), 1)
