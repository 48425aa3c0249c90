import asyncio
import socket
from types import SimpleNamespace
from urllib.parse import urlsplit

import panel as pn
from bokeh.document import Document
from panel.io import document as panel_document

from dashboard.repairs.connection import repair_connections, watch_the_queue
from tests.browser.client import Client, finished


class Connection:
    def __init__(self):
        self._socket, self.sent, self.written = self, [], asyncio.Future()
        self.protocol = SimpleNamespace(create=lambda _, events: events)

    def write(self, msg):
        self.sent += msg
        return [self.written]


async def two_messages(repaired):
    document, connection = Document(), Connection()
    if repaired:
        watch_the_queue(document, connection)
    panel_document.schedule_write_events(document, [connection], ["table"])
    await asyncio.sleep(0.01)
    assert connection.sent == ["table"]
    connection.written.set_result(None)
    panel_document.schedule_write_events(document, [connection], ["map"])
    for _ in range(10):
        await asyncio.sleep(0.01)
    return connection.sent


def test_a_message_that_is_queued_as_the_last_one_leaves_is_sent(monkeypatch, repaired):
    monkeypatch.setitem(panel_document.extra_socket_handlers, Connection, Connection.write)
    is_faulty = pn.__version__.startswith("1.9.") and not repaired
    assert finished(two_messages(repaired)) == (["table"] if is_faulty else ["table", "map"])


async def sends_at_once(origin, repaired):
    (server,) = (s for s, *_ in pn.state._servers.values() if s.port == urlsplit(origin).port)
    known, client = set(server.get_sessions()), Client()
    await client.pull(f"{origin}/class/tiny")
    (session,) = set(server.get_sessions()) - known
    if repaired:
        repair_connections(session.document)
    (connection,) = session._subscribed_connections
    stream = connection._socket.ws_connection.stream
    answer = stream.socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
    client.socket.close()
    return bool(answer)


def test_a_small_message_does_not_wait_for_more(tiny_server, repaired):
    assert finished(sends_at_once(tiny_server, repaired)) == repaired
