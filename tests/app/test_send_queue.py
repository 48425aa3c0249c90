import asyncio
from types import SimpleNamespace

from bokeh.document import Document
from panel.io import document as panel_document

from dashboard.parts.send_queue import repair_the_queue
from tests.browser.client import finished


class Connection:
    def __init__(self):
        self._socket, self.sent, self.written = self, [], asyncio.Future()
        self.protocol = SimpleNamespace(create=lambda _, events: events)

    def write(self, msg):
        self.sent += msg
        return [self.written]


async def turns():
    for _ in range(10):
        await asyncio.sleep(0)


async def two_messages():
    document, connection = Document(), Connection()
    panel_document.schedule_write_events(document, [connection], ["table"])
    await turns()
    assert connection.sent == ["table"]
    connection.written.set_result(None)
    panel_document.schedule_write_events(document, [connection], ["map"])
    await turns()
    return connection.sent


def test_a_message_that_is_queued_as_the_last_one_leaves_is_sent(monkeypatch):
    monkeypatch.setitem(panel_document.extra_socket_handlers, Connection, Connection.write)
    repair_the_queue()
    assert finished(two_messages()) == ["table", "map"]
