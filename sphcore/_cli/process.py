"""The command's own process: its standard streams and its signals. The library touches neither."""

from __future__ import annotations

import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sphcore._errors import InputError
from sphcore._files.writing import write_all


class _Output(io.FileIO):
    """Takes all that it is given, or raises. Python's own may drop the end in silence."""

    def write(self, content: Any) -> int:
        try:
            with open(self.fileno(), "wb", buffering=0, closefd=False) as file:
                write_all(file, content)
        except OSError as error:
            if self.fileno() == 2:  # notes that cannot be shown must not cost the result
                return len(content)
            if isinstance(error, BrokenPipeError):  # as after `| head`; Typer ends quietly
                raise
            cause = error.strerror if sys.__stdout__ else "it is closed"
            raise InputError(f"Cannot write all of the standard output: {cause}.") from None
        return len(content)


def check_streams() -> None:
    # The next file to be opened would take a closed stream's number, and get what is meant for it.
    while (spare := os.open(os.devnull, os.O_RDONLY)) <= 2:
        pass
    os.close(spare)
    for number, name in ((1, "stdout"), (2, "stderr")):
        usual = getattr(sys, name)
        if usual is not getattr(sys, f"__{name}__"):  # our caller is collecting it
            continue
        if usual and usual.isatty() and os.name == "nt":  # its console takes text, not bytes
            usual.reconfigure(errors="replace")
            continue
        encoding = usual.encoding if usual else "utf-8"  # which may lack ² and −
        file = _Output(number, "w", closefd=False)
        setattr(sys, name, io.TextIOWrapper(file, encoding, "replace", write_through=True))


@contextmanager
def tidy_endings() -> Iterator[None]:
    """A signal to end unwinds the work as Ctrl+C does, so that no copy, draft or child is left."""
    received: list[int] = []

    def end(number: int, _: object) -> None:
        if not received:  # a second one must not cut the cleaning short
            received.append(number)
            sys.exit(128 + number)

    names = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU", "SIGBREAK")
    known = [getattr(signal, name) for name in names if hasattr(signal, name)]
    caught = [each for each in known if signal.getsignal(each) == signal.SIG_DFL]  # not by nohup
    for each in caught:
        signal.signal(each, end)
    try:
        yield
    finally:
        if received:  # whatever another library has made of the exception
            sys.exit(128 + received[0])
        for each in caught:
            signal.signal(each, signal.SIG_DFL)
