"""In place of the compiled readers: what they might do with a damaged file, on request."""

import os
import signal
import time
from pathlib import Path

SEEN = []


def seen():
    """What this process has been shown, who it is, and who started it."""
    SEEN.extend(path.name for path in Path().iterdir())
    return SEEN, os.environ.get("A_SETTING"), os.getpid(), os.getppid()


def crash():
    os.kill(os.getpid(), signal.SIGSEGV)


def spin():
    while True:
        pass


def wait():
    time.sleep(600)


def take_2_gb():
    return len(bytes(2 * 10**9))


def answers(function, options):
    yield "read", globals()[function](**options)
    yield "done", None
