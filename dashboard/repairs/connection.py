"""Sees that every change which the server makes for a page is sent to it, and at once."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from typing import Any

from bokeh.document import Document
from panel.io import document as panel_document

_SECONDS_BETWEEN_LOOKS = 0.005


def repair_connections(document: Document) -> None:
    session = getattr(document.session_context, "session", None)
    for connection in getattr(session, "_subscribed_connections", ()):
        send_without_delay(connection)
        watch_the_queue(document, connection)


def send_without_delay(connection: Any) -> None:
    """Nagle's algorithm adds some 35 ms to each step of a drag, and Bokeh has no setting for it."""
    with suppress(AttributeError, AssertionError):  # the socket may have closed
        connection._socket.set_nodelay(True)


def watch_the_queue(document: Document, connection: Any) -> None:
    """Panel 1.9 queues a message while its socket is busy. If that happens just as the queue's last
    sender ends, the next sender finds the queue marked as idle, and the message waits for some
    later change. Panel 1.11 has another queue, without that fault."""
    insides = vars(panel_document)
    if "_WRITE_MSGS" not in insides:
        return
    queued, marked = insides["_WRITE_MSGS"], insides["_WRITE_BLOCK"]
    loop, create = asyncio.get_running_loop(), connection.protocol.create

    def look() -> None:
        if document in queued:
            if document not in marked:
                panel_document.schedule_write_events(document, [], [])  # starts a sender
            loop.call_later(_SECONDS_BETWEEN_LOOKS, look)

    def create_and_watch(*arguments: Any, **options: Any) -> Any:
        if document in marked:
            loop.call_later(_SECONDS_BETWEEN_LOOKS, look)
        return create(*arguments, **options)

    connection.protocol.create = create_and_watch
