"""Small tables for a notebook to show. Whatever text is in them stays text."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sphcore._text import readable

MOST_ROWS, _MOST_COLUMNS, _MOST_LETTERS = 10, 12, 300
_LEFT = ' style="text-align: left"'


def figures_html(title: str, figures: Mapping[str, object], notes: Iterable[str] = ()) -> str:
    """A row for each figure."""
    rows = (f"<tr>{_cell(name, 'th')}{_cell(value)}</tr>" for name, value in figures.items())
    return _block(title, f"<tbody>{''.join(rows)}</tbody>", notes)


def rows_html(
    title: str,
    columns: Sequence[object],
    rows: Sequence[Sequence[object]],
    count: int | None = None,
    notes: Iterable[str] = (),
) -> str:
    """The first few of `count` rows, if `rows` are not all."""
    count, shown = len(rows) if count is None else count, rows[:MOST_ROWS]
    columns, more = columns[:_MOST_COLUMNS], len(columns) - _MOST_COLUMNS
    are_texts = [any(isinstance(row[at], str) for row in shown) for at in range(len(columns))]

    def line(row: Sequence[object], tag: str) -> str:
        cells = (_cell(row[at], tag, is_text) for at, is_text in enumerate(are_texts))
        return f"<tr>{''.join(cells)}</tr>"

    left_out = (
        [f"These are the first {len(shown)} of {count:,} rows."] if count > len(shown) else []
    )
    left_out += [f"There are {more:,} more columns."] if more > 0 else []
    body = "".join(line(row, "td") for row in shown)
    table = f"<thead>{line(columns, 'th')}</thead><tbody>{body}</tbody>"
    return _block(title, table, [" ".join(left_out), *notes])


def frame_html(title: str, frame: Any, count: int | None = None, notes: Iterable[str] = ()) -> str:
    """Of a DataFrame, without its index."""
    first = frame.head(MOST_ROWS).astype(object)
    rows = first.where(first.notna(), None).to_numpy().tolist()
    return rows_html(title, list(frame), rows, len(frame) if count is None else count, notes)


def _block(title: str, table: str, notes: Iterable[str]) -> str:
    """The classes keep MathJax from taking a name with two dollar signs for a formula."""
    remarks = "".join(f"<p>{_escaped(note)}</p>" for note in notes if note)
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto">'
        f'<p><b>{_escaped(title)}</b></p><table style="margin-left: 0">{table}</table>'
        f"{remarks}</div>"
    )


def _cell(value: object, tag: str = "td", is_left: bool = True) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        text = "–"
    elif isinstance(value, float):
        text = readable(value, 6)
        text = text.rstrip("0").rstrip(".") if "." in text and "×" not in text else text
    else:
        text = str(value)
    text = text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}…"
    return f"<{tag}{_LEFT if is_left else ''}>{_escaped(text)}</{tag}>"


def _escaped(text: str) -> str:
    """A mark of TeX in an element of its own starts no formula, where the classes are not known."""
    escaped = html.escape(text.encode(errors="replace").decode())
    return escaped.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
