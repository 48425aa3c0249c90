"""Runs a compiled reader in a process of its own, on a copy of the file in an empty folder.

A damaged file can crash such a reader, or make it run without end; here that ends in a message.
GDAL's settings also hold for a whole process, so ours must not reach the user's own pyogrio.
"""

from __future__ import annotations

import atexit
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, Self

from sphcore._errors import InputError
from sphcore._files.content.results import LimitExceeded, quoted

_SCRIPT = Path(__file__).with_name("native_readers.py")
_SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",  # the others reserve gigabytes of addresses
    "PROJ_NETWORK": "OFF",
    "OGR_ORGANIZE_POLYGONS": "SKIP",  # rings are nested later, once the date line is settled
    "OGR_GEOJSON_MAX_OBJ_SIZE": "0",
}
# What a reader may use: a base, and so much for each megabyte of the file.
_MEMORY, _MEMORY_PER_MB = 1_500_000_000, 60_000_000
_SECONDS, _SECONDS_PER_MB = 15, 4  # of processor time
_WAIT_PER_SECOND = 8  # by the clock, for a busy machine, and for Windows, which has no other limit
_PIPE_BYTES = 1 << 20
_REMOVALS, _PAUSE_SECONDS = 100, 0.05


@contextmanager
def scratch_folder() -> Iterator[str]:
    """A temporary folder for a child to read from. Removing it waits, and never raises.

    On Windows a venv's python is a launcher. The real child ends a moment after it, and until then
    nothing that it holds can be removed.
    """
    folder = tempfile.mkdtemp(prefix="sphcore-")
    remove = partial(shutil.rmtree, folder, ignore_errors=True)
    atexit.register(remove)  # for a thread that is still reading then, or if the waiting is in vain
    try:
        yield folder
    finally:
        for _ in range(_REMOVALS):
            remove()
            if not os.path.lexists(folder):
                atexit.unregister(remove)
                break
            time.sleep(_PAUSE_SECONDS)


def read_apart(
    what: str,
    files: dict[str, bytes],
    function: str,
    settings: dict[str, str] | None = None,
    **options: Any,
) -> Any:
    """Call that function of `native_readers` on the first of `files`, a `what` to the user."""
    megabytes = sum(map(len, files.values())) / 1e6
    memory = int(_MEMORY + _MEMORY_PER_MB * megabytes)
    seconds = int(_SECONDS + _SECONDS_PER_MB * megabytes)
    with Apart(
        what, memory, seconds, settings, files, "Save it again, or as CSV or GeoJSON."
    ) as child:
        return child.call(function, path=next(iter(files)), **options)


class Apart:
    """The child process, for the length of a `with` block. `seconds` holds for each answer."""

    def __init__(
        self,
        what: str,
        memory: int,
        seconds: int,
        settings: dict[str, str] | None = None,
        files: dict[str, bytes] | None = None,
        advice: str = "Download or save it again.",
    ) -> None:
        self._what, self._memory, self._seconds, self._advice = what, memory, seconds, advice
        try:
            with ExitStack() as stack:
                folder = stack.enter_context(scratch_folder())
                for name, data in (files or {}).items():
                    Path(folder, name).write_bytes(data)
                self._process = subprocess.Popen(
                    [sys.executable, "-P", _SCRIPT],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    cwd=folder,
                    env=os.environ | _SETTINGS | (settings or {}),
                )
                self._folder = stack.pop_all()
        except OSError as error:
            raise InputError(f"The {what} cannot be unpacked: {error.strerror}.") from None
        assert self._process.stdin and self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout
        with suppress(ImportError, AttributeError, OSError):  # only Linux can widen a pipe
            import fcntl

            fcntl.fcntl(self._answers, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._folder, suppress(OSError), self._process:
            self._process.kill()

    def call(self, function: str, **options: Any) -> Any:
        """What that function of `native_readers` returns, or the first thing that it yields."""
        paths = [os.path.realpath(entry) for entry in sys.path]
        self._send((paths, self._memory, self._seconds, function, options))
        return self._receive()

    def each(self, requests: list[Any]) -> Iterator[Any]:
        """What the function goes on to yield for each request. It works one ahead of the caller."""
        self._send(requests)
        return (self._receive() for _ in requests)

    def _send(self, request: object) -> None:
        with suppress(OSError):  # if it has ended, the lack of an answer will tell
            pickle.dump(request, self._requests)
            self._requests.flush()

    def _receive(self) -> Any:
        watchdog = threading.Timer(self._seconds * _WAIT_PER_SECOND, self._process.kill)
        try:
            watchdog.start()
            outcome, answer = pickle.load(self._answers)
        except (EOFError, pickle.UnpicklingError):
            raise InputError(
                f"The {self._what} is damaged, or needs far more time or memory than a file of its "
                f"size should. {self._advice}"
            ) from None
        finally:
            watchdog.cancel()
        if outcome == "too large":
            raise LimitExceeded(answer)
        if outcome == "refused":
            raise InputError(answer)
        if outcome == "damaged":
            raise InputError(
                f"The {self._what} is damaged or cut short: {quoted(answer, most=100)}."
            )
        return answer
