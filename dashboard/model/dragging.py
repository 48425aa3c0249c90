"""How many visitors of this process are dragging. It is the one thing that they share: a process
answers them in turn, so work that can wait makes way for them."""

import time

_REST = 0.5  # seconds without a move, after which a drag no longer counts
_last_moves: dict[object, float] = {}


def note_move(gesture: object, dropped: bool) -> None:
    now = time.monotonic()
    _last_moves[gesture] = now
    for other, then in list(_last_moves.items()):
        if now - then > _REST or (dropped and other is gesture):
            _last_moves.pop(other, None)


def moving() -> int:
    now = time.monotonic()
    return sum(now - then <= _REST for then in list(_last_moves.values()))
