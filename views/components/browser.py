"""The link to the visitor's browser: downloads, the clipboard, the URL, keys and lost edits."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

import param
from panel.custom import Children

from ..server.internals import Component


class Greeting(NamedTuple):
    """The secrets that a browser sends as its page opens. In a URL they would reach access logs."""

    ticket: str = ""
    """The ticket of the page that this tab showed before."""
    secret: str = ""
    """The key to this browser's saved work; "" if it may store nothing."""
    host: str = ""
    """The host name in its address bar."""


class Browser(Component):
    """An invisible component for what no Panel widget does. See scripts/browser.js.

    The browser keeps each edit until `last_edit` confirms it, and repeats the unconfirmed ones
    after a reload. `on_lost` gets the name of each edit that cannot be repeated.
    """

    _esm = "scripts/browser.js"
    query = param.String(None, doc="Replaces the URL's query, without a history entry.")
    open_view = param.String(doc="The name of the open view, for the page's style sheet.")
    dark = param.Boolean(doc="Whether the browser shows the dark theme.")
    ticket = param.String(doc="The token for restoring the page after a reload.")
    is_unsaved = param.Boolean(doc="Whether to ask before the visitor leaves the page.")
    is_resumed = param.Boolean(doc="Whether this page has the state of the tab's previous page.")
    last_edit = param.Integer(doc="The number of the last edit that reached the server.")
    preloaded = Children(
        doc="""Components that are never drawn, so that their scripts load with the page's frame.
        Widgets that wait to be drawn beside a loading script fail if they change meanwhile."""
    )

    def __init__(self, **options: Any) -> None:
        super().__init__(margin=0, **options)
        self.greeting: Future[Greeting] = Future()
        self.on_lost: Callable[[str], None] = lambda name: None

    def receive(self, message: dict[str, Any]) -> None:
        if "edit" in message:
            self.last_edit = int(message["edit"])
        elif "lost" in message:
            self.on_lost(str(message["lost"]))
        elif "dark" in message:
            self.dark = bool(message["dark"])
        elif not self.greeting.done():
            texts = (str(message.get(name) or "") for name in Greeting._fields)
            self.greeting.set_result(Greeting(*texts))

    def download(self, name: str, content: bytes) -> None:
        """Download `content` as a file."""
        self.send({"name": name, "content": content})

    def offer_text(self, title: str, text: str) -> None:
        """Copy `text` to the clipboard where the browser allows it, and show it."""
        self.send({"title": title, "text": text})
