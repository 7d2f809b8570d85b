"""A visitor without a browser: it speaks to the server as the page's own script does.

Twenty Chromiums would measure only Chromium.
"""

import asyncio
import base64
import gzip
import itertools
import json
import re
import urllib.request
from concurrent.futures import ThreadPoolExecutor

from tornado.httpclient import HTTPRequest
from tornado.ioloop import IOLoop
from tornado.websocket import websocket_connect


def run(coroutine, most_seconds=420):
    """In a thread, since Playwright holds this one's event loop."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, asyncio.wait_for(coroutine, most_seconds)).result()


def _objects(value):
    """The models in a message, and the changes of their attributes."""
    if isinstance(value, dict):
        if (value.get("type") == "object" and "id" in value) or value.get("kind") == "ModelChanged":
            yield value
        value = list(value.values())
    for each in value if isinstance(value, list) else ():
        yield from _objects(each)


def _encoded(value):
    if isinstance(value, dict):
        return {"type": "map", "entries": [[key, _encoded(x)] for key, x in value.items()]}
    if isinstance(value, bytes):
        return {"type": "bytes", "data": base64.b64encode(gzip.compress(value, 1)).decode()}
    return value


class Visitor:
    """`heard` is every message that the server has sent it."""

    def __init__(self):
        self.heard, self._numbers = [], itertools.count(1)
        self._models = {}  # The attributes of each, by its id.
        self.last_slid = None

    async def open(self, url):
        def fetch():
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as page:
                return page.read().decode()

        page = await IOLoop.current().run_in_executor(None, fetch)
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        address = url.replace("http", "ws", 1).partition("?")[0] + "/ws"
        request = HTTPRequest(address, connect_timeout=300, request_timeout=300)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)  # As browsers do.
        await self.until("ACK")
        await self._send("PULL-DOC-REQ", {})
        await self.until('"roots"')
        await self._event("document_ready", {})
        await self.until("run-status\\")
        return self

    async def until(self, *texts):
        """Wait for a message that holds one of `texts`."""
        while True:
            message = await self._socket.read_message()
            assert message is not None, "the server hung up"
            if isinstance(message, str):
                assert '"traceback"' not in message, message
                self.heard.append(message)
                if '"attributes"' in message or '"ModelChanged"' in message:
                    self._follow_models(json.loads(message))
                if any(text in message for text in texts):
                    return message

    def _follow_models(self, message):
        for each in _objects(message):
            if "id" in each:
                self._models[each["id"]] = each.get("attributes", {})
            elif each["model"]["id"] in self._models:
                self._models[each["model"]["id"]][each["attr"]] = each["new"]

    def _find(self, attribute, text):
        """The id of the newest model whose `attribute`, or that of its data, holds `text`."""
        data_of = {number: x["data"]["id"] for number, x in self._models.items() if "esm" in x}
        for number in reversed(self._models):
            if number in data_of.values():
                continue
            attributes = self._models[data_of.get(number, number)]
            if text in str(attributes.get(attribute)):
                return number
        raise LookupError(text)

    async def _set(self, number, attribute, value):
        change = {"kind": "ModelChanged", "model": {"id": number}, "attr": attribute, "new": value}
        await self._send("PATCH-DOC", {"events": [change]})

    async def _tell(self, number, /, **message):
        await self._event("data_event", {"model": {"id": number}, "data": message})

    async def choose(self, label, value):
        await self._set(self._find("title", label), "value", value)

    async def choose_in_menu(self, label):
        menu = self._find("labels", label)
        await self._set(menu, "active", self._models[menu]["labels"].index(label))

    async def open_tab(self, position):
        await self._tell(self._find("object", "tablist"), row=position)

    async def click(self, label):
        await self._event("button_click", {"model": {"id": self._find("label", label)}})

    async def slide(self, label, value):
        self.last_slid, slider = value, self._find("label", label)
        await self._tell(slider, value=value, number=next(self._numbers), is_held=False)

    async def upload(self, name, content):
        button = self._find("label", "Open or drop")
        pieces = [content[at : at + 2**22] for at in range(0, len(content), 2**22)]
        messages = [{"kind": "begin"}, {"kind": "file", "name": name}]
        for message in (*messages, *({"kind": "piece", "data": x} for x in pieces)):
            await self._tell(button, **message)
            await self.until("go_on")
        await self._tell(button, kind="end")

    def close(self):
        """As a browser does when its tab is closed."""
        self._socket.close(1001)

    async def _event(self, name, values):
        event = {"type": "event", "name": name, "values": _encoded(values)}
        entries = dict(event["values"]["entries"])
        if "model" in values:
            event["values"]["entries"] = list((entries | {"model": values["model"]}).items())
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        await self._send("PATCH-DOC", {"events": [sent]})

    async def _send(self, kind, content):
        for part in ({"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))
