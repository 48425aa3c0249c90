"""Long computations in a process of their own, at low priority.

A thread would hold Python's lock against everyone's drags.

The two sides take turns: the server answers each report of progress with whether to go on, and the
end of input, if the server dies, means no. So the worker has one thread, and never waits on its
input while it computes. On Windows, loading SciPy's or NumPy's libraries inspects standard input,
and hangs for as long as another thread is reading it (numpy/numpy#24290).
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from dashboard.model.jobs import Job
from sphcore import InputError

_GO_ON, _STOP = b"+", b"-"
_slots = threading.Semaphore(max(2, (os.cpu_count() or 1) - 1))


def in_subprocess(job: Job, function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """`function` takes `progress=`. None, if the job is stopped while it waits for its turn."""
    while not _slots.acquire(timeout=0.1):
        if job.stopping.is_set():
            return None
    try:
        return _converse(job, (function, args, options))
    finally:
        _slots.release()


def _converse(job: Job, request: object) -> Any:
    paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"}
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment) as process:
        assert process.stdin and process.stdout
        try:
            process.stdin.write(pickle.dumps(request))
            process.stdin.flush()
            threading.Thread(target=_end_if_cancelled, args=(job, process), daemon=True).start()
            while (answer := pickle.load(process.stdout))[0] == "progress":
                os.write(process.stdin.fileno(), _STOP if job.report(*answer[1]) else _GO_ON)
        except (EOFError, OSError):
            raise InputError("The computation ended early, perhaps for lack of memory.") from None
        finally:
            process.kill()
    if answer[0] == "refused":
        raise InputError(answer[1])
    return answer[1]


def _end_if_cancelled(job: Job, process: subprocess.Popen[bytes]) -> None:
    while process.poll() is None:
        if job.cancelled:
            process.kill()
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.1)


def _serve() -> None:
    if hasattr(os, "nice"):
        os.nice(15)
    output, sys.stdout = sys.stdout.buffer, sys.stderr
    function, args, options = pickle.load(sys.stdin.buffer)

    def send(kind: str, content: object) -> None:
        output.write(pickle.dumps((kind, content)))
        output.flush()

    def should_stop(*news: object) -> bool:
        send("progress", news)
        return sys.stdin.buffer.read(1) != _GO_ON

    try:
        send("done", function(*args, **options, progress=should_stop))
    except InputError as error:
        send("refused", str(error))


if __name__ == "__main__":
    with suppress(BrokenPipeError, KeyboardInterrupt):
        _serve()
