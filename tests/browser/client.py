"""A visitor without a browser: Bokeh's protocol on a loopback websocket."""

import asyncio
import json
import math
import re
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PLOTS_SHOWN = '"visible","new":false'  # the plots replace their placeholder
_ids = count()


class Client:
    async def open(self, url, token=None):
        self.components = {}  # each one's id, and its JSON
        self._note(await self.pull(url, token))
        globe = self.components[self.find('"Globe"')]
        self.numbering = int(re.search(r'"numbering", (\d+)', globe)[1])
        await self.report_ready()
        await self.components_until(PLOTS_SHOWN)
        return self

    async def pull(self, url, token=None):
        """Asks any Bokeh server for a page, and returns its document as text."""
        if token is None:
            browser = AsyncHTTPClient(force_instance=True)  # a shared one asks for ten at a time
            page = (await browser.fetch(url, request_timeout=300)).body.decode()
            browser.close()
            token = page.split('"token":"')[1].split('"')[0]
        address = url.replace("http", "ws", 1).split("?")[0] + "/ws"
        request = HTTPRequest(address, connect_timeout=300, request_timeout=300)
        self.socket = await websocket_connect(
            request, subprotocols=["bokeh", token], max_message_size=2**28
        )
        self.socket.protocol.set_nodelay(True)
        await self.read()
        await self.write("PULL-DOC-REQ", {})
        while '"roots"' not in (document := await self.read()):
            pass
        return document

    async def report_ready(self):
        await self.event({"name": "document_ready", "values": {"type": "map", "entries": []}})

    async def read(self):
        header, _, content = [await self._part() for _ in range(3)]
        for _ in range(2 * json.loads(header).get("num_buffers", 0)):
            await self._part()
        return content

    async def _part(self):
        """The end may come within a message, and is told only once."""
        if (part := await self.socket.read_message()) is None:
            raise ConnectionError("the server closed the connection")
        return part

    async def until(self, text):
        """Everything that arrives up to a message that holds `text`."""
        heard = await self.read()
        while text not in heard:
            heard += await self.read()
        return heard

    async def components_until(self, text):
        while text not in self.latest:
            self._note(await self.read())

    def _note(self, message):
        self.latest = message
        self.components |= _components(json.loads(message))

    def find(self, text):
        """The innermost component that holds `text`."""
        holders = (key for key, content in self.components.items() if text in content)
        return min(holders, key=lambda key: len(self.components[key]))

    async def write(self, kind, content):
        for part in ({"msgid": str(next(_ids)), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def event(self, event):
        message = {
            "kind": "MessageSent",
            "msg_type": "bokeh_event",
            "msg_data": {"type": "event", **event},
        }
        await self.write("PATCH-DOC", {"events": [message]})

    async def send(self, component, **message):
        await self._tell(f'"{component}"', "data_event", message)

    async def press(self, action, value):
        await self._tell(f'data-action=\\"{action}', "data_event", {"kind": action, "value": value})

    async def choose(self, label, value):
        await self.components_until(f'"label":"{label}"')
        data = json.loads(self.components[self.find(f'"label": "{label}"')])["attributes"]["data"]
        change = {
            "kind": "ModelChanged",
            "model": {"id": data["id"]},
            "attr": "value",
            "new": value,
        }
        await self.write("PATCH-DOC", {"events": [change]})
        await self.until('"attr":"visible"')  # the form has followed

    async def click(self, label):
        await self.components_until(f'"label":"{label}"')
        await self._tell(f'"label": "{label}"', "dom_event", {}, node="click")

    async def _tell(self, sign, name, data, **more):
        data = {"type": "map", "entries": list(data.items())}
        entries = [["model", {"id": self.find(sign)}], ["data", data], *more.items()]
        await self.event({"name": name, "values": {"type": "map", "entries": entries}})

    async def move(self, site, lon, lat, dropped=False):
        """Seconds until the answer, and the answer."""
        start = time.perf_counter()
        await self.send(
            "Globe",
            kind="move",
            site=site,
            numbering=self.numbering,
            at=[lon, lat],
            dropped=dropped,
        )
        heard = await self.until("answered")
        return time.perf_counter() - start, heard

    async def circle(self, step):
        return (await self.move(3, 20 + 30 * math.cos(step / 40), 10 + 30 * math.sin(step / 40)))[0]

    async def close(self):
        await self.send("Window", kind="leaving")
        self.socket.close()
        await asyncio.sleep(0)


def finished(visit):
    """A coroutine's result. It gets a thread, as Playwright may be running a loop in this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, asyncio.wait_for(visit, 200)).result()


def mean_in(answer):
    return float(re.findall(r'data-testid=\\"mean\\" data-value=\\"([^\\]+)', answer)[-1])


def _components(node):
    if isinstance(node, dict):
        if node.get("attributes", {}).get("class_name"):
            yield node["id"], json.dumps(node)
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _components(child)
