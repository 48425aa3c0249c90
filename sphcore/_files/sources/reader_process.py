"""The other end of `isolation`: a script that imports one library, and reads each file in a child.

It imports nothing of sphcore, so that it starts quickly. It never sees a file's content, so each
child starts clean. The two share their pipes, which works as each message awaits its answer.
"""

import gc
import importlib
import os
import pickle
import runpy
import select
import shutil
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_SLOW_TO_IMPORT = {"pandas", "geopandas", "pyarrow", "pyproj"}  # and only used if they are there


def _send(message: object) -> None:
    pickle.dump(message, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
    sys.stdout.buffer.flush()


def _receive() -> Any:
    return pickle.load(sys.stdin.buffer)


def _limit_this_process(memory: int, seconds: int) -> None:
    """Windows has no such limits, macOS refuses the one on memory, and a lower one stays."""
    with suppress(ImportError):
        import resource

        limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_AS: memory, resource.RLIMIT_CPU: seconds}
        for kind, most in limits.items():
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (most, most))


def _read(answers: Callable[..., Any], job: dict[str, Any]) -> None:
    """Answers the calls about one file, until the caller sends None."""
    os.chdir(job["folder"])
    _limit_this_process(job["memory"], job["seconds"])
    _send(("done", None))
    while call := _receive():
        for answer in answers(*call):
            _send(answer)


def _read_in_child(answers: Callable[..., Any], job: dict[str, Any], inherited: set[str]) -> bool:
    """Whether the child ended well. It is killed if the caller goes, or sends SIGTERM."""
    ended, held_by_child = os.pipe()
    if not (child := os.fork()):
        try:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            for name in inherited - job["environment"].keys():
                os.environ.pop(name, None)
            os.environ.update(job["environment"])
            _read(answers, job)
            os._exit(0)
        finally:
            os._exit(1)
    try:
        os.close(held_by_child)
        hang_ups = select.poll()
        for pipe in (ended, sys.stdin):
            hang_ups.register(pipe, select.POLLHUP)
        hang_ups.poll()
    finally:
        os.kill(child, signal.SIGKILL)
        status = os.waitpid(child, 0)[1]
        os.close(ended)
    return status == 0


def _serve() -> None:
    gc.disable()
    job, inherited = _receive(), set(os.environ)
    try:
        sys.path[:], library = job["path"], job["library"]
        sys.modules.update(dict.fromkeys(_SLOW_TO_IMPORT - {library.partition(".")[0]}))  # type: ignore[arg-type]
        with suppress(ImportError):  # the reader will say so
            importlib.import_module(library)
        answers = runpy.run_path(job["readers"])["answers"]
        if not job["idle_seconds"]:
            _read(answers, job)
            return
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])
        while _read_in_child(answers, job, inherited):
            shutil.rmtree(job["folder"], ignore_errors=True)
            _send(("done", None))
            if not select.select([sys.stdin], [], [], job["idle_seconds"])[0]:
                return
            job = _receive()
    finally:  # the caller may have been killed, and so cannot do it
        os.chdir(os.sep)
        shutil.rmtree(job["folder"], ignore_errors=True)


if __name__ == "__main__":
    try:
        _serve()
    finally:
        os._exit(0)  # the libraries take long to unload
