"""Pages are built one at a time, and the visitors who are already there go in between.

A server would otherwise build all the pages of a class that arrives together before it answered a
single drag, or sent the first of them its content.
"""

from __future__ import annotations

import asyncio
import gc
import time
from collections.abc import Awaitable, Callable
from functools import wraps
from typing import Any

_MOMENT = 0.001  # seconds
_ROUNDS_OF_A_MESSAGE = 10  # of the loop, which reads a message in parts
_LONGEST_PAUSE = 0.1  # so that a busy server still lets newcomers in
_CROWD = 3  # requests
_RARELY = 20  # collections of young objects for each of all objects
Handler = Callable[..., Awaitable[None]]


def in_turn(handle: Handler) -> Handler:
    turn, waiting, usual = asyncio.Lock(), 0, gc.get_threshold()

    @wraps(handle)
    async def handle_in_turn(*arguments: Any, **options: Any) -> None:
        nonlocal waiting, usual
        waiting += 1
        if waiting == _CROWD:  # a search of all memory for garbage can wait until they are in
            usual = gc.get_threshold()
            gc.set_threshold(*usual[:2], _RARELY)
        try:
            async with turn:
                await _lull()
                await handle(*arguments, **options)
        finally:
            if waiting == _CROWD:
                gc.set_threshold(*usual)
            waiting -= 1

    return handle_in_turn


async def _lull() -> None:
    """Ends once the loop has found nothing else to do during a short sleep."""
    for _ in range(_ROUNDS_OF_A_MESSAGE):
        await asyncio.sleep(0)
    deadline = time.monotonic() + _LONGEST_PAUSE
    while time.monotonic() < deadline:
        worked = time.thread_time()
        await asyncio.sleep(_MOMENT)
        if time.thread_time() - worked < _MOMENT:
            return
