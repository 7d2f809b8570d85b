"""What only the visitor's browser can do: save a file, copy text, and change its address."""

import param

from .widgets import Widget


class Browser(Widget):
    """Invisible, but for the dialog in which `offer_text` shows what it copied."""

    query = param.String(default=None, doc="Replaces the address's query, without a history entry.")

    ticket = param.String(doc="With which the page comes back after a dropped connection.")

    _esm = "browser.js"

    def save(self, name: str, content: bytes) -> None:
        """Download `content` as a file."""
        self._send_msg({"name": name, "content": content})

    def offer_text(self, title: str, text: str) -> None:
        """Copy `text` to the clipboard where the browser allows it, and show it."""
        self._send_msg({"title": title, "text": text})
