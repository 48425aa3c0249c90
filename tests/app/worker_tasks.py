"""What `test_worker.py` has the worker do. The worker imports this, so it imports little."""

import sys


def count_threads(progress):
    counts = [len(sys._current_frames())]
    progress()
    return [*counts, len(sys._current_frames())]


def count_until_stopped(progress):
    return next((step for step in range(1000) if progress(step)), None)
