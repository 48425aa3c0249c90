"""Sees that every change which the server makes for a page is also sent to it."""

from __future__ import annotations

from functools import cache

from bokeh.document import Document
from panel.io import document as panel_document


@cache
def repair_the_queue() -> None:
    """Panel 1.9 queues a message while its socket is busy. If that happens just as the queue's last
    sender ends, the next sender finds the queue marked as idle, and the message waits for some
    later change. Panel 1.11 has another queue, without that fault."""
    insides = vars(panel_document)
    if "_WRITE_MSGS" not in insides:
        return
    send, queued, marked = (
        insides["_dispatch_msgs"],
        insides["_WRITE_MSGS"],
        insides["_WRITE_BLOCK"],
    )

    async def send_all(document: Document) -> None:
        if document in queued:
            marked[document] = True
        await send(document)

    insides["_dispatch_msgs"] = send_all
