"""Pages are built one at a time, and the visitors who are already there go in between.

A server would otherwise build all the pages of a class that arrives together before it answered a
single drag, or sent the first of them its content.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import cache, wraps
from typing import Any

from panel.io.server import DocHandler

_MOMENT = 0.001  # seconds
_ROUNDS_OF_A_MESSAGE = 10  # of the loop, which reads a message in parts
_LONGEST_PAUSE = 0.1  # so that a busy server still lets newcomers in
Handler = Callable[..., Awaitable[None]]


@cache  # Panel runs the hooks more than once
def build_pages_in_turn() -> None:
    DocHandler.get = in_turn(DocHandler.get)  # type: ignore[method-assign,arg-type]


def in_turn(handle: Handler) -> Handler:
    turn = asyncio.Lock()

    @wraps(handle)
    async def handle_in_turn(*arguments: Any, **options: Any) -> None:
        async with turn:
            await _lull()
            await handle(*arguments, **options)

    return handle_in_turn


async def _lull() -> None:
    """This ends once the loop has found nothing else to do during a short sleep."""
    for _ in range(_ROUNDS_OF_A_MESSAGE):
        await asyncio.sleep(0)
    deadline = time.monotonic() + _LONGEST_PAUSE
    while time.monotonic() < deadline:
        worked = time.thread_time()
        await asyncio.sleep(_MOMENT)
        if time.thread_time() - worked < _MOMENT:
            return
