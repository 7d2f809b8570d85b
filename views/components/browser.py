"""Actions that run in the visitor's browser: saving a file, copying text and updating the URL."""

import param

from .widgets import Widget


class Browser(Widget):
    """An invisible widget that runs these actions. Only `offer_text` shows a dialog."""

    script = "browser.js"
    query = param.String(default=None, doc="Replaces the URL's query, without a history entry.")
    ticket = param.String(doc="Token for restoring the page after a reload.")
    has_own_data = param.Boolean()
    can_resume = param.Boolean(doc="If not, leaving a page with the visitor's own data asks first.")

    def save(self, name: str, content: bytes) -> None:
        """Download `content` as a file."""
        self.send({"name": name, "content": content})

    def offer_text(self, title: str, text: str) -> None:
        """Copy `text` to the clipboard where the browser allows it, and show it."""
        self.send({"title": title, "text": text})
