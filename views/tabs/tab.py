"""What every tab does alike."""

from typing import Any

import panel as pn
from panel.viewable import Viewable

from subclust_core.interpretation.overview import Overview

from ..plots.card import Card
from ..store import Store


class Tab:
    """Calls `show` whenever it is open and has not yet shown the store's result."""

    title: str

    def __init__(
        self, store: Store, *contents: Viewable, cards: tuple[Card, ...] = (), grid: str = ""
    ) -> None:
        self.store, self.cards = store, cards
        # Out of the flow, the contents scroll within the tab and can never widen the page.
        styles = {"position": "absolute", "inset": "0", "overflow": "auto"}
        styles |= {"display": "grid", "grid-template": grid} if grid else {}
        inner = pn.Column(*contents, sizing_mode="stretch_both", styles=styles)
        self.panel = pn.Column(inner, sizing_mode="stretch_both", styles={"position": "relative"})
        self._drawn: Overview | None = None
        store.param.watch(self.follow, ["shown", "tab"])

    def follow(self, *events: Any) -> None:
        """Catch up with the store."""
        self.panel.visible = self.store.tab == self.title
        if self.panel.visible and self.store.shown and self.store.shown is not self._drawn:
            self._drawn = self.store.shown
            self.show(self._drawn)

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        raise NotImplementedError
