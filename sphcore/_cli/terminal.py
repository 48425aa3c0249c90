"""Results on standard output; notes and progress on standard error. Text is never markup."""

from __future__ import annotations

import json
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box, progress, table
from rich.console import Console
from rich.text import Text

from sphcore._columns.suggestions import printable
from sphcore._errors import InputWarning
from sphcore._tables import Table

_LOG_AFTER_SECONDS, _LOG_EVERY_SECONDS = 3, 15


def notes(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        print(printable(sentence), file=sys.stderr)


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Each of the library's warnings once, however many laws a command makes."""
    told, usual = set[str](), warnings.showwarning

    def show(message: Warning | str, *origin: Any, **more: Any) -> None:
        if not isinstance(message, InputWarning):
            usual(message, *origin, **more)
        elif str(message) not in told:
            told.add(str(message))
            notes([str(message)])

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def show_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def show_figures(title: str, figures: Iterable[tuple[str, str]]) -> None:
    rows = list(figures)
    width = max(len(name) for name, _ in rows)
    print(printable(title), *(f"  {name:<{width}}  {printable(v)}" for name, v in rows), sep="\n")


def show_list(title: str, rows: Sequence[Sequence[str]], flush_right: Container[int] = ()) -> None:
    """After other results: rows in columns, which are never folded, so that each is one line."""
    columns = [list(map(printable, column)) for column in zip(*rows, strict=True)]
    for place, column in enumerate(columns):
        width, pad = max(map(len, column)), str.rjust if place in flush_right else str.ljust
        column[:] = [pad(text, width) for text in column]
    lines = ("".join(f"  {text}" for text in row if text) for row in zip(*columns, strict=True))
    print("", title, *map(str.rstrip, lines), sep="\n")


def show_table(shown: Table) -> None:
    grid = table.Table(box=box.SIMPLE_HEAD)
    for column, numeric in zip(shown.columns, shown.numeric(), strict=True):
        grid.add_column(Text(column), justify="right" if numeric else "left", overflow="fold")
    for row in shown.texts():
        grid.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 200)
    console.print(Text(shown.title, style="bold"), grid)
    print(shown.note, end="\n\n")


@contextmanager
def working(what: str, *, stoppable: bool = False) -> Iterator[Callable[..., bool]]:
    """Yields a function that takes the share done and any news, and tells whether Ctrl+C asked for
    a stop."""
    console, stop = Console(stderr=True), threading.Event()
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    hint = " (Ctrl+C keeps the result so far)" if stoppable else ""
    task = bar.add_task(printable(what) + hint, total=None)
    # A log has no bar, so it gets one line if the work turns out long.
    line = threading.Timer(_LOG_AFTER_SECONDS, notes, [[] if console.is_terminal else [f"{what}…"]])

    logged = time.monotonic()

    def report(share: float, news: str = "") -> bool:
        nonlocal logged
        bar.update(task, total=1, completed=share, description=printable(news or what) + hint)
        if news and not console.is_terminal and time.monotonic() > logged + _LOG_EVERY_SECONDS:
            notes([news])
            logged = time.monotonic()
        return stop.is_set()

    usual = signal.getsignal(signal.SIGINT)
    if stoppable:
        signal.signal(signal.SIGINT, lambda *_: stop.set())
    line.start()
    if console.is_terminal:
        bar.start()
    try:
        yield report
    finally:
        line.cancel()
        if console.is_terminal:
            bar.stop()
        if stoppable:
            signal.signal(signal.SIGINT, usual)
