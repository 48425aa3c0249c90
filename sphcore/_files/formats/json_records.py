"""Plain JSON as a table: a list of records, records keyed by name, or one list for each field."""

import ast
import json
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, quoted
from sphcore._files.content.angles import holds_position
from sphcore._files.content.features import check_position_count
from sphcore._files.content.headings import names_a_pair, names_two_axes
from sphcore._files.content.table import (
    ROOM_FOR_TITLES,
    Table,
    check_row_count,
    check_width,
    table_of_records,
    typed,
)
from sphcore._limits import MAX_SITES
from sphcore._text import listed

MOST_PROBES = 1_000  # a list whose first so many entries hold no sites is searched no further
_DEEPEST_FIELD = 4
_ONE_A_LINE = re.compile(r'[\s\x1e]*+\{"[^\n]*\},?\r?\n[\s\x1e]*+\{')
_DEEPEST_NESTING = 100
_LONGEST_LITERAL = 1_000_000  # characters; Python's parser needs far more memory than JSON's
_BETWEEN_DOCUMENTS = re.compile(r"[\s\x1e,]*")
_SURROGATE = re.compile("[\ud800-\udfff]")


class _Lone(list[Any]):
    """A single object that holds a position, as a list of one record."""


def parse_json(text: str, max_sites: int, notes: Notes | None = None) -> Any:
    """One document, or a list of them if there are several, as in JSON Lines."""
    # Lists that are no field's value are positions, but for a few.
    fields = text.count(":")
    check_position_count(text.count("[") - fields, max_sites)
    check_row_count(text.count("{") - fields - ROOM_FOR_TITLES, MAX_SITES, "record")
    try:
        documents = _documents(text, max_sites, notes or Notes())
    except json.JSONDecodeError as error:
        if literal := _python_literal(text):
            return literal
        cause = error.msg.removesuffix(" at").removesuffix(" starting").lower()
        if not text[error.pos :].strip() or cause.startswith("unterminated"):
            cause = "the file ends too early"
        raise InputError(
            f"The JSON is not valid at line {error.lineno}, column {error.colno}: {cause}."
        ) from None
    except RecursionError:
        raise InputError("The JSON is nested too deeply.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("The JSON holds a number with too many digits.") from None
    return documents[0] if len(documents) == 1 else documents


def _documents(text: str, max_sites: int, notes: Notes) -> list[Any]:
    decoder, documents = json.JSONDecoder(strict=False), []
    if _ONE_A_LINE.match(text):
        check_row_count(text.count("\n{") - ROOM_FOR_TITLES, max_sites, "record")
    end = _skip_gap(text, 0)
    while end < len(text):
        try:
            document, end = decoder.raw_decode(text, end)
        except json.JSONDecodeError:
            if not _ONE_A_LINE.match(text):
                raise
            return _sound_lines(text, decoder, notes)
        documents.append(document)
        check_row_count(len(documents) - ROOM_FOR_TITLES, max_sites, "record")
        end = _skip_gap(text, end)
    return documents


def _sound_lines(text: str, decoder: json.JSONDecoder, notes: Notes) -> list[Any]:
    documents = []
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            documents += [decoder.decode(bare)] if (bare := line.strip("\x1e\r\t ,")) else []
        except json.JSONDecodeError as error:
            notes.bad_row("line", number, f"the JSON is not valid at column {error.colno}.")
    return documents


def is_positions(node: Any) -> bool:
    """Whether it is a list of numbers, or of lists of them, which holds nothing further."""
    first = node[0] if isinstance(node, list) and node else None
    first = first[0] if isinstance(first, list) and first else first
    return type(first) in (int, float) and not any(
        isinstance(each, dict) or (isinstance(each, list) and _holds_lists(each[:20]))
        for each in node[:20]
    )


def _python_literal(text: str) -> Any:
    """A list copied from a program, with tuples, single quotes or a last comma; else None."""
    if len(text) > _LONGEST_LITERAL:
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return json.loads(json.dumps(ast.literal_eval(text.strip())))
    except (SyntaxError, ValueError, TypeError, MemoryError, RecursionError):
        return None


def _skip_gap(text: str, start: int) -> int:
    gap = _BETWEEN_DOCUMENTS.match(text, start)
    return gap.end() if gap else start


def entry_text(value: Any) -> str:
    if isinstance(value, str):
        # Half a surrogate pair is valid JSON, but cannot be printed or saved.
        return value if value.isascii() else _SURROGATE.sub("\ufffd", value)
    if isinstance(value, list):
        return ", ".join(
            "…" if isinstance(each, list | dict) else entry_text(each)
            for each in value[:MOST_PROBES]
        )
    return "" if value is None else "…" if isinstance(value, dict) else repr(value)


def typed_entry(value: Any) -> str:
    return entry_text(value) if isinstance(value, str) else typed(entry_text(value), value)


def flattened(record: dict[str, Any], prefix: str = "", depth: int = 0) -> dict[str, str]:
    entries = {}
    for key, value in record.items():
        name = prefix + entry_text(key)
        if not isinstance(value, dict) or depth == _DEEPEST_FIELD:
            entries[name] = typed_entry(value)
        elif value.get("type") == "Point" and isinstance(value.get("coordinates"), list):
            entries[name] = f"POINT ({' '.join(map(entry_text, value['coordinates']))})"
        else:
            entries.update(flattened(value, f"{name}.", depth + 1))
    return entries


def table_of_json(document: Any, max_sites: int, notes: Notes) -> Table:
    found, count = [], 0
    for each in _collections(document, "", 0, max_sites):
        found.append(each)
        count += len(each[2]) if each[0] == 2 else 0
        check_row_count(count - ROOM_FOR_TITLES, max_sites, "record")
    if not found:
        raise InputError("The list is empty: the JSON holds no records with a position.")
    # A lone position beside a list is its centre or origin, not one of the sites.
    longest = max(found, key=lambda each: (each[0], len(each[2])))
    if len(longest[2]) > 1:
        found = [each for each in found if not isinstance(each[2], _Lone)]
    # Records that name their coordinates come before mere lists of numbers, such as a bounding box.
    best = max(evidence for evidence, _, _ in found)
    groups = [(path, records) for evidence, path, records in found if evidence == best]
    path, records = max(groups, key=lambda group: len(group[1]))
    if len(groups) > 1 and best == 2:
        records = [record for _, group in groups for record in group]
        notes.warn(f"Several lists were read as one: {listed([quoted(p) for p, _ in groups])}.")
    elif len(groups) > 1:
        notes.warn(f"Only the longest list was read, {quoted(path)}.")
    check_row_count(len(records) - ROOM_FOR_TITLES, max_sites, "record")
    places = range(1, len(records) + 1)
    if all(isinstance(record, list) for record in records):
        check_width(max(map(len, records)))
        rows = [[typed_entry(value) for value in record] for record in records]
        header = _field_names(document, len(rows[0]))
        if names_two_axes(rows[0]) and not holds_position(rows[0]):
            header, rows, places = list(map(str, rows[0])), rows[1:], places[1:]
        return Table(header, rows, places, "record", exact_names=True, has_types=True)
    entries = [flattened(record) if isinstance(record, dict) else {} for record in records]
    if any("lat" in record for record in entries):
        for record in entries:  # OpenStreetMap gives a node a position, and a building a centre
            if "lat" not in record and {"center.lat", "center.lon"} <= record.keys():
                record["lat"], record["lon"] = record.pop("center.lat"), record.pop("center.lon")
    return table_of_records(entries, "record")


def _field_names(document: Any, width: int) -> list[str]:
    """The names that stand beside rows of bare values, as pandas and many services write them."""
    for key in ("columns", "fields") if isinstance(document, dict) else ():
        if isinstance(document.get(key), list) and len(document[key]) == width:
            return [entry_text(name) for name in document[key]]
    return []


def _evidence(records: list[Any]) -> int:
    """2 if the records name a position, 1 if they hold numbers that may be one, else 0."""
    best = 0
    for record in records[:20]:
        if isinstance(record, dict):
            entries = flattened(record)
            pairs = [value for name, value in entries.items() if names_a_pair(name.split(".")[-1])]
            if names_two_axes(list(entries)) or holds_position(pairs):
                return 2
            best = max(best, int(holds_position(list(entries.values()))))
        elif isinstance(record, list):
            best = max(best, int(holds_position([entry_text(value) for value in record[:200]])))
    return best


def _collections(
    node: Any, path: str, depth: int, max_sites: int
) -> Iterator[tuple[int, str, list[Any]]]:
    """Each part of the document that may be the list of sites, with the evidence for it."""
    if depth == _DEEPEST_NESTING or not node or not isinstance(node, list | dict):
        return
    records = node if isinstance(node, list) else _records_of_object(node, max_sites)
    if depth == 0 and all(isinstance(record, str) for record in records):
        check_row_count(len(records) - ROOM_FOR_TITLES, max_sites, "record")
        records = [[record] for record in records]
    evidence = _evidence(records)
    if evidence:
        yield evidence, path, records
    is_lone = isinstance(node, dict) and len(records) == 1
    if (evidence == 2 and not is_lone) or is_positions(node):
        return
    best = 0
    children = node.items() if isinstance(node, dict) else enumerate(node)
    for number, (key, child) in enumerate(children):
        if number == MOST_PROBES and best < 2:
            break
        if isinstance(child, list | dict) and (_holds_lists(child) or not evidence):
            for each in _collections(child, f"{path}.{key}".lstrip("."), depth + 1, max_sites):
                best = max(best, each[0])
                yield each


def _holds_lists(node: list[Any] | dict[str, Any]) -> bool:
    children = node.values() if isinstance(node, dict) else node
    return any(isinstance(child, list | dict) for child in islice(children, MOST_PROBES))


def _records_of_object(node: dict[str, Any], max_sites: int) -> list[Any]:
    check_row_count(len(node) - ROOM_FOR_TITLES, MAX_SITES, "record")
    values = list(node.values())
    # Keys such as "Long Beach" and "Lat Krabang" name sites if each has its own position.
    is_keyed = isinstance(values[0], dict) and names_two_axes(list(values[0])[:200])
    if names_two_axes(list(node)[:200]) and not is_keyed:
        if all(isinstance(value, dict) for value in values):  # pandas' default: field, then row
            check_row_count(len(values[0]) - ROOM_FOR_TITLES, max_sites, "record")
            return [{name: field.get(row) for name, field in node.items()} for row in values[0]]
        fields = {name: value for name, value in node.items() if isinstance(value, list)}
        if names_two_axes(list(fields)):
            if len({len(value) for value in fields.values()}) > 1:
                raise InputError("The JSON's lists of values differ in length.")
            longest = max(map(len, fields.values()))
            check_row_count(longest - ROOM_FOR_TITLES, max_sites, "record")
            rows = zip(*fields.values(), strict=True)
            return [dict(zip(fields, row, strict=True)) for row in rows]
        if not any(isinstance(value, dict) for value in values):
            return _Lone([node])
    keyed = [(key, value) for key, value in node.items() if isinstance(value, dict)]
    if len(keyed) > len(node) / 2 and not any(map(_wraps_records, values[:20])):
        return [{"key": key, **value} for key, value in keyed]
    if all(isinstance(value, list) and not _holds_lists(value) for value in values):
        return [[key, *value] for key, value in node.items()]
    if all(isinstance(value, str) for value in values):
        return [[key, value] for key, value in node.items()]
    return []


def _wraps_records(node: Any) -> bool:
    """Whether a value holds the records, and is not itself a record with nested fields."""
    if isinstance(node, list):
        return _evidence(node) == 2
    if not isinstance(node, dict) or any(map(names_a_pair, node)) or names_two_axes(list(node)):
        return False
    if any(isinstance(child, list) and _evidence(child) == 2 for child in node.values()):
        return True
    children = [child for child in list(node.values())[:20] if isinstance(child, dict)]
    return len(children) == min(len(node), 20) and _evidence(children) == 2
