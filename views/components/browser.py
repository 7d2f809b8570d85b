"""What only the visitor's browser can do: save a file, copy text, and change its address."""

import param

from .widgets import Widget


class Browser(Widget):
    """Invisible, but for the dialog in which `offer_text` shows what it copied."""

    script = "browser.js"
    query = param.String(default=None, doc="Replaces the address's query, without a history entry.")

    ticket = param.String(doc="With which the page comes back after a dropped connection.")

    def save(self, name: str, content: bytes) -> None:
        """Download `content` as a file."""
        self.send({"name": name, "content": content})

    def offer_text(self, title: str, text: str) -> None:
        """Copy `text` to the clipboard where the browser allows it, and show it."""
        self.send({"title": title, "text": text})
