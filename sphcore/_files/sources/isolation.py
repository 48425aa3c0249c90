"""Runs a compiled reader in a process of its own, on a copy of the file in an empty folder.

A damaged file can crash such a reader, or make it run without end; here that ends in a message.
GDAL's settings also hold for a whole process, so ours must not reach the user's own pyogrio.

Loading a library takes far longer than reading a small file. So on Linux the process that loaded
it waits a while, and forks a new child for each file. Elsewhere forking is missing or unsafe.
"""

from __future__ import annotations

import atexit
import os
import pickle
import shutil
import signal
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
from sphcore._files.content.account import LimitExceeded, quoted, too_many

_SCRIPT = Path(__file__).with_name("reader_process.py")
_READERS = _SCRIPT.with_name("native_readers.py")
_SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",  # the others reserve gigabytes of addresses
    "JE_ARROW_MALLOC_CONF": "background_thread:false",  # a process that forks has one thread
    "PROJ_NETWORK": "OFF",
    "OGR_ORGANIZE_POLYGONS": "SKIP",  # rings are nested later, once the date line is settled
    "OGR_GEOJSON_MAX_OBJ_SIZE": "0",
}
# What a reader may use: a base, and so much for each megabyte of the file.
_MEMORY, _MEMORY_PER_MB = 1_500_000_000, 60_000_000
_SECONDS, _SECONDS_PER_MB = 15, 4  # of processor time
_WAIT_PER_SECOND = 8  # by the clock, for a busy machine, and for Windows, which has no other limit
_IDLE_SECONDS = 60 if sys.platform == "linux" else 0
_PIPE_BYTES = 1 << 20
_REMOVALS, _PAUSE_SECONDS = 100, 0.05

# By our own process's id, since a fork of it must not share them, and by library. A thread takes
# one out while it reads.
_idle: dict[tuple[int, str], subprocess.Popen[bytes]] = {}


@contextmanager
def reader_of(
    what: str, library: str, files: dict[str, bytes], settings: dict[str, str] | None = None
) -> Iterator[IsolatedReader]:
    """A reader whose folder holds those files, with limits that suit their size."""
    megabytes = sum(map(len, files.values())) / 1e6
    memory = int(_MEMORY + _MEMORY_PER_MB * megabytes)
    seconds = int(_SECONDS + _SECONDS_PER_MB * megabytes)
    advice = "Save it again, or as CSV or GeoJSON."
    with IsolatedReader(what, library, memory, seconds, advice, settings or {}) as reader:
        with unpacking(what):
            for name, data in files.items():
                (reader.folder / name).write_bytes(data)
        yield reader


class IsolatedReader:
    """A new process for one file, a `what` to the user, for the length of a `with` block."""

    def __init__(
        self, what: str, library: str, memory: int, seconds: int, advice: str, settings: dict
    ) -> None:
        self._what, self._seconds, self._advice = what, seconds, advice
        self._key, self._is_busy = (os.getpid(), library), True
        with unpacking(what), ExitStack() as stack:
            self.folder = stack.enter_context(_scratch_folder())
            environment = os.environ | _SETTINGS | settings
            job = {
                "readers": str(_READERS),
                "library": library,
                "path": [os.path.realpath(entry) for entry in sys.path],
                "environment": environment,
                "folder": str(self.folder),
                "memory": memory,
                "seconds": seconds,
                "idle_seconds": _IDLE_SECONDS,
            }
            idle = _idle.pop(self._key, None)
            self._process = idle or _start(environment)
            stack.callback(self._release)
            if not self._accepts(job):  # it has just given up waiting
                _end(self._process)
                self._process = _start(environment)
                list(self._answers_to(job))
            self._cleanup = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def call(self, function: str, **options: Any) -> Any:
        """What that function of `native_readers` returns."""
        (answer,) = self.each(function, **options)
        return answer

    def each(self, function: str, **options: Any) -> Iterator[Any]:
        """What that function of `native_readers` yields. It works ahead of the caller."""
        return self._answers_to((function, options))

    def _release(self) -> None:
        process = self._process
        with ExitStack() as stack:
            stack.callback(_end, process)
            is_sound = _IDLE_SECONDS and not self._is_busy and self._accepts(None)
            if is_sound and _idle.setdefault(self._key, process) is process:
                stack.pop_all()

    def _accepts(self, request: object) -> bool:
        with suppress(InputError):
            list(self._answers_to(request))
        return not self._is_busy

    def _answers_to(self, request: object) -> Iterator[Any]:
        assert self._process.stdin
        self._is_busy = True
        with suppress(OSError):  # if it has ended, the lack of an answer will tell
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
        outcome, answer = self._receive()
        while outcome == "read":
            yield answer
            outcome, answer = self._receive()
        self._is_busy = False
        match outcome:
            case "too many rows":
                raise too_many("row", answer)
            case "too large":
                raise LimitExceeded(answer[0], limit=answer[1])
            case "refused":
                raise InputError(answer)
            case "damaged":
                cause = f"The {self._what} is damaged or cut short: {quoted(answer, most=100)}."
                raise InputError(cause, kind="damaged")

    def _receive(self) -> tuple[str, Any]:
        assert self._process.stdout
        watchdog = threading.Timer(self._seconds * _WAIT_PER_SECOND, _time_out, [self._process])
        try:
            watchdog.start()
            return pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            raise InputError(
                f"The {self._what} is damaged, or needs far more time or memory than a file of its "
                f"size should. {self._advice}",
                kind="damaged",
            ) from None
        finally:
            watchdog.cancel()


def _start(environment: dict[str, str]) -> subprocess.Popen[bytes]:
    process = subprocess.Popen(
        [sys.executable, "-P", _SCRIPT],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd=Path(sys.executable).anchor,  # so that it keeps no folder of the user's in use
        env=environment,
        start_new_session=bool(_IDLE_SECONDS),  # to outlive a killed job, and clear up after it
    )
    with suppress(ImportError, AttributeError, OSError):  # only Linux can widen a pipe
        import fcntl

        fcntl.fcntl(process.stdout, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)  # type: ignore[arg-type]
    return process


def _time_out(process: subprocess.Popen[bytes]) -> None:
    if _IDLE_SECONDS:  # the whole group, since a child may have lost its parent
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGTERM)
    else:
        process.kill()


def _end(process: subprocess.Popen[bytes]) -> None:
    """One that forks is only told to end, since it must first kill its child."""
    with suppress(OSError), process:
        (process.terminate if _IDLE_SECONDS else process.kill)()


@atexit.register
def end_idle_processes() -> None:
    for key in list(_idle):
        if key[0] == os.getpid() and (process := _idle.pop(key, None)):
            _end(process)


@contextmanager
def unpacking(what: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"The {what} cannot be unpacked: {error.strerror}.") from None


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    """A temporary folder for a child to read from. Removing it waits, and never raises.

    On Windows a venv's python is a launcher. The real child ends a moment after it, and until then
    nothing that it holds can be removed.
    """
    folder = Path(tempfile.mkdtemp(prefix="sphcore-")).absolute()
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
